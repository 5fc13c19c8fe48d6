"""Checking a graph against itself: its lines, its costs and what its tags say."""

from collections.abc import Hashable
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from geocentre.errors import warn
from geocentre.messages import Argument, Either, Message
from geocentre.metrics.projection import WGS84, ground_distances, metres_per_unit, transform
from geocentre.metrics.road.graph import NO, Edges
from geocentre.space import Floats, Ints
from geocentre.units import UNITS, format_number

# A line may stop this many metres short of its node, as where junctions have been merged.
GAP_METRES = 25
EDGES_MEASURED = 2_000
FASTEST_KPH = 400
# Geofabrik's "F" means forwards.
TWO_WAY = {*NO, "b", "both"} - {"f"}
OR_EITHER = ", or pass ", Argument("direction", "either"), " if that is meant."


def without_stray_lines(edges: Edges) -> Edges:
    """The edges, with any whose line does not run between its nodes taken as straight."""
    drawn = np.flatnonzero(~shapely.is_missing(edges.shapes))
    if edges.points is None or len(drawn) == 0:
        return edges
    tail, head = edges.points[:, edges.tails[drawn]], edges.points[:, edges.heads[drawn]]
    lines = edges.shapes[drawn]
    vertices, counts = shapely.get_coordinates(lines).T, shapely.get_num_coordinates(lines)
    first, last = vertices[:, counts.cumsum() - counts], vertices[:, counts.cumsum() - 1]
    gap = np.minimum(
        np.maximum(np.hypot(*(first - tail)), np.hypot(*(last - head))),
        np.maximum(np.hypot(*(first - head)), np.hypot(*(last - tail))),
    )
    spans = np.hypot(*(head - tail))
    allowed = np.median(spans) / 4
    if edges.crs is not None:  # An angle's unit is given in radians.
        metres = metres_per_unit(edges.crs) * (6.4e6 if edges.crs.is_geographic else 1)
        allowed = GAP_METRES / metres
    is_stray = np.zeros(len(edges.shapes), bool)
    is_stray[drawn] = ~(gap <= np.maximum(allowed, spans / 10))
    if not is_stray.any():
        return edges
    warn(
        "The geometry of ",
        edges.name(is_stray),
        " does not run between the edge's own nodes, so a straight line stands in for it.",
        remedy="Put the lines in the same CRS as the nodes' x and y.",
    )
    return replace(edges, shapes=np.where(is_stray, np.full(len(is_stray), None), edges.shapes))


def check_costs(edges: Edges, cost: Hashable, unit: str) -> None:
    """Warn if costs said to be in a unit of distance or time do not fit the ground."""
    kind, size = UNITS.get(unit.strip().casefold(), ("", 1.0))
    crs = edges.crs
    if not kind or crs is None or not (crs.is_geographic or crs.is_projected):
        return
    sample = np.arange(0, len(edges.costs), len(edges.costs) // EDGES_MEASURED + 1)
    ground, latitudes = _measure(edges, sample)
    is_fit = (ground > 1) & (edges.costs[sample] > 0) & (edges.costs[sample] < np.inf)
    if not is_fit.any():
        return
    sample, ground, latitudes = sample[is_fit], ground[is_fit], latitudes[is_fit]
    amounts = edges.costs[sample] * size
    if kind == "distance":
        if fault := _fault(amounts / ground, latitudes, size, can_relabel=True):
            warn(f"The roads' {cost!r} is read as {unit}, but is ", fault)
    elif (kph := np.median(3.6 * ground / amounts)) > FASTEST_KPH:
        warn(
            f"The roads' {cost!r} is read as {unit}, which makes a typical speed of "
            f"{format_number(kph)} km/h.",
            remedy=(
                "Give its true unit, such as ",
                Argument("unit", "min"),
                ", or work it out again from lengths in metres.",
            ),
        )
    else:
        lengths, speeds = (edges.attributes.numbers(key, sample) for key in ("length", "speed_kph"))
        follows = np.isclose(3.6 * lengths, amounts * speeds, rtol=0.01)
        if follows.mean() > 0.5 and (
            fault := _fault((lengths / ground)[follows], latitudes[follows], 1, can_relabel=False)
        ):
            warn(f"The roads' {cost!r} comes from a 'length' that is ", fault)


def check_one_way_tags(edges: Edges, is_directed: bool) -> None:
    """Warn if what the edges say of one-way rules is not what the graph's arcs allow."""
    keys = (
        key for key in edges.attributes.keys if str(key).casefold().replace("_", "") == "oneway"
    )
    if (key := next(keys, None)) is None:
        return
    is_open = (edges.tails != edges.heads) & (edges.costs < np.inf)
    one_way = is_open & edges.attributes.tagged(key, lambda word: word not in TWO_WAY)
    two_way = is_open & edges.attributes.tagged(key, lambda word: word in ("no", "false"))
    if not is_directed:
        if one_way.any():
            warn(
                "The road graph is undirected, so ",
                edges.name(one_way),
                f" marked {key!r} can be driven both ways.",
                remedy=(
                    "Build a directed graph, as read_roads does from a layer of lines",
                    OR_EITHER,
                ),
            )
        return
    # One line drawn twice has the same ends and length, whereas two carriageways differ.
    lengths = np.nan_to_num(shapely.length(edges.shapes)).astype(np.float32)
    arcs = pd.MultiIndex.from_arrays([edges.tails, edges.heads, lengths])
    has_twin = pd.MultiIndex.from_arrays([edges.heads, edges.tails, lengths]).isin(arcs[is_open])
    if one_way.any() and has_twin[one_way].all():
        warn(
            "The road graph has an edge back along ",
            edges.name(one_way),
            f" marked {key!r}, so no one-way rule holds.",
            remedy=("Remove the reverse edges", OR_EITHER),
        )
    elif two_way.any() and not has_twin.any():
        warn(
            "The road graph has no edge back along ",
            edges.name(two_way),
            f", though {key!r} says they are two-way.",
            remedy=("Add the reverse edges", OR_EITHER),
        )


def _measure(edges: Edges, sample: Ints) -> tuple[Floats, Floats]:
    """The metres along some edges on the ground, and their latitudes."""
    assert edges.points is not None
    ends = edges.points.T[np.column_stack([edges.tails, edges.heads])[sample]]
    lines = edges.shapes[sample]
    lines = np.where(shapely.is_missing(lines), shapely.linestrings(ends), lines)
    vertices, line = shapely.get_coordinates(lines, return_index=True)
    lonlat = transform(vertices.T, edges.crs, WGS84)
    steps = np.where(np.diff(line) == 0, ground_distances(lonlat[:, :-1], lonlat[:, 1:]), 0)
    metres = np.bincount(line[1:], steps).astype(float)
    return metres, lonlat[1, np.searchsorted(line, np.arange(len(lines)))]


def _fault(ratios: Floats, latitudes: Floats, size: float, can_relabel: bool) -> Message | None:
    """What is amiss with lengths, in a unit of `size` metres, at these ratios to the ground.

    A road whose bends are not drawn is longer than its line, so a modest excess is a fault only
    where the straighter roads all show just that of some other unit.
    """
    low, middle = np.quantile(ratios, [0.25, 0.5])
    if 0.9 < low < 1.02:
        return None
    times = f"typically {format_number(middle)} times the length on the ground"
    in_utm = Either(python=", as in the CRS from estimate_utm_crs()")
    measure = "Measure every edge in metres", in_utm, "."
    for unit in ("m", "km", "ft", "yd", "mi"):
        if abs(low * UNITS[unit][1] / size - 1) < 0.01:
            relabel = "Pass ", Argument("unit", unit), ", or convert it."
            return Message(f"{times}, as if in {unit}.", remedy=relabel if can_relabel else measure)
    if abs(np.quantile(ratios * np.cos(np.radians(latitudes)), 0.25) - 1) < 0.01:
        return Message(f"{times}, as if measured in Web Mercator.", remedy=measure)
    if low < 0.9 <= middle:
        return Message("shorter than the ground on over a quarter of the edges.", remedy=measure)
    return None if 0.9 < low < 2 else Message(f"{times}.", remedy=measure)
