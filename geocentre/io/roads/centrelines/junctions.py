"""Decide which vertices of a layer's lines are the same place, and report doubtful joins."""

import re

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from geocentre.errors import caveat, warn
from geocentre.io.files.limits import SHAPEFILE_LETTERS
from geocentre.io.roads.assemble import Pieces, Vertices, cut, line_ends
from geocentre.io.roads.columns import is_set, numbers, spelled, squash
from geocentre.messages import FileName, Rows
from geocentre.space import Floats, Ints
from geocentre.units import format_count

SAME_PLACE_METRES = 0.001  # forgives rounding; OpenStreetMap's finest step is ten times this
NEAR_MISS_METRES = 0.1
HEADROOM_METRES = 2.5
TALLEST_OVERPASS_METRES = 30
METRES_IN_A_RADIAN = 6_371_000
# Layers that are cut at every crossing tell an overpass by the level of each end.
LEVEL = re.compile(r"level|lvl|zlev|^[ft]elev$|gradese|startgrade|niveau")
START = re.compile(r"^(?:from|frm|fr|f|start|begin)|(?:from|f|start|begin)$|from|start")
END = re.compile(r"^(?:to|t|end)|(?:to|t|end)$|to|end")


def find_places(lines: np.ndarray, table: pd.DataFrame, crs: CRS) -> Vertices:
    """Join `lines`, which have a row each in `table`, where they meet on the same level."""
    xyz, line = shapely.get_coordinates(lines, include_z=True, return_index=True)
    vertices = Vertices(xyz[:, :2], line, same_places(xyz[:, :2], crs))
    if (nodes := stated_nodes(table, vertices)) is not None:
        return separate(vertices, nodes, gap=0.5, sure=True)
    if (levels := stated_levels(table, line)) is not None:
        return separate(vertices, levels, gap=0.5, sure=True)
    if np.isfinite(xyz[:, 2]).any():
        metres = xyz[:, 2] * (crs.axis_info[-1].unit_conversion_factor if crs.is_projected else 1)
        if np.nanmax(metres) > TALLEST_OVERPASS_METRES:
            metres[metres == 0] = np.nan  # in hilly country, 0 marks a line with no heights
        vertices = separate(vertices, metres, gap=HEADROOM_METRES, sure=False)
    decks = (is_set(table, "bridge").astype(float) - is_set(table, "tunnel"))[line]
    if decks.any():
        decks[line_ends(line) & (decks != 0)] = np.nan  # at its ends, a bridge meets anything
        vertices = separate(vertices, decks, gap=0.5, sure=False)
    return vertices


def part_motorways(vertices: Vertices, classes: np.ndarray, crs: CRS, name: str) -> Vertices:
    """Where a motorway and another road both carry on, and there is no ramp, one passes over.

    That is for layers such as TIGER's, which have a vertex at every crossing. In one that mostly
    draws an overpass without, a shared vertex means a junction.
    """
    if not (is_motorway := classes == "motorway").any():
        return vertices
    may_be_ramp = pd.Series(classes).str.fullmatch("|.*_link|road|services|rest_area")
    decks = np.where(may_be_ramp, np.nan, is_motorway)[vertices.line]
    parted = separate(vertices, decks, gap=0.5, sure=False)
    # Then motorways from one another, each that runs through a crossroads on a deck of its own.
    runs_through = (
        (decks == 1) & ~line_ends(vertices.line) & (parted.neighbours()[parted.place] > 3)
    )
    parted = separate(parted, decks + runs_through * (vertices.line + 1), gap=0.5, sure=False)
    if not (count := int((pd.Series(parted.place).groupby(vertices.place).nunique() > 1).sum())):
        return vertices
    pieces = cut(vertices, crs, name)
    lines, is_over = pieces.lines(), is_motorway[pieces.line]
    if shapely.STRtree(lines[~is_over]).query(lines[is_over], "crosses").shape[1] >= count:
        return vertices
    caveat(
        f"Roads are taken to pass over or under a motorway at {format_count(count, 'point')}.",
        remedy=("Where traffic can turn there, draw a ramp in ", FileName(name), "."),
    )
    return parted


def in_units(metres: float, crs: CRS) -> float:
    """Convert a short distance to the units of the coordinates, roughly if those are angles."""
    unit = crs.axis_info[0].unit_conversion_factor
    return metres / (unit * METRES_IN_A_RADIAN if crs.is_geographic else unit)


def same_places(xy: Floats, crs: CRS) -> Ints:
    """Number the distinct points in the order in which they occur."""
    x = np.where(xy[:, 0] == -180, 180, xy[:, 0]) if crs.is_geographic else xy[:, 0]
    # Whole steps of a fine grid, so that no point has more than a few within reach.
    steps = np.round((x + 1j * xy[:, 1]) / in_units(SAME_PLACE_METRES, crs))
    cell, cells = pd.factorize(steps + 0)  # the sum turns -0.0 into 0.0
    tree = KDTree(np.column_stack([cells.real, cells.imag]), balanced_tree=False)
    close = tree.query_pairs(1.5, output_type="ndarray")
    return components(close[:, 0], close[:, 1], len(cells))[cell]


def components(one: Ints, other: Ints, size: int) -> Ints:
    """Number the groups into which the pairs `one`, `other` link `size` items."""
    links = coo_array((np.ones(len(one), bool), (one, other)), shape=(size, size))
    return connected_components(links, directed=False)[1].astype(np.int64)


def stated_nodes(table: pd.DataFrame, vertices: Vertices) -> Floats | None:
    """Number the lines' ends by the nodes that OSMnx names, since two may lie at one point."""
    if not {"u", "v"} <= set(table.columns):
        return None
    line = vertices.line
    ids, names = pd.factorize(pd.concat([spelled(table["u"]), spelled(table["v"])]))
    ends = np.flatnonzero(line_ends(line))
    is_last = np.diff(line, append=-1)[ends] != 0
    nodes = np.full(len(line), np.nan)
    nodes[ends] = ids[line[ends] + is_last * len(table)]
    # After an edit in a GIS, the names may no longer fit the lines.
    places = pd.Series(vertices.place[ends]).groupby(nodes[ends]).nunique()
    return nodes if "" not in names and places.max() == 1 else None


def stated_levels(table: pd.DataFrame, line: Ints) -> Floats | None:
    """Return each vertex's level where the layer gives those of its lines' ends; NaN is unknown."""
    for pair in level_columns(table):
        both = pd.concat([spelled(table[column]) for column in pair])
        values = numbers(both)
        if np.isnan(values).all():  # levels may be lettered, with a sign such as * for none
            values = np.where(both.str.isalnum(), pd.factorize(both)[0], np.nan)
        start, end = values.reshape(2, -1)[:, line]
        if (np.nan_to_num([start, end]) % 1).any():  # surveyed heights, not levels
            continue
        levels = np.where(start == end, start, np.nan)
        levels = np.where(np.diff(line, prepend=-1) != 0, start, levels)
        return np.where(np.diff(line, append=-1) != 0, end, levels)
    return None


def level_columns(table: pd.DataFrame) -> list[tuple[str, str]]:
    """Pair the columns that name a level, and differ by a word for a line's start or end."""
    names = {column: squash(column) for column in table.columns if LEVEL.search(squash(column))}
    starts, ends = (
        {column: side.sub("", name, 1) for column, name in names.items() if side.search(name)}
        for side in (START, END)
    )
    return [
        (start, end)
        for start, stem in starts.items()
        for end, other in ends.items()
        if start != end
        and (stem == other or (len(start) == SHAPEFILE_LETTERS and other.startswith(stem)))
    ]


def separate(vertices: Vertices, heights: Floats, *, gap: float, sure: bool) -> Vertices:
    """Part the vertices of one place whose `heights` are more than `gap` apart.

    A place stays whole if a height there is unknown, or if, unless the heights are `sure`,
    parting it would leave a road with a dead end.
    """
    place = vertices.place
    order = np.lexsort([heights, place])
    is_new = (np.diff(place[order]) != 0) | (np.diff(heights[order]) > gap)
    parted = np.zeros_like(place)
    parted[order[1:]] = np.cumsum(is_new)
    doubtful = np.isnan(heights)
    if not sure:
        doubtful |= Vertices(vertices.xy, vertices.line, parted).neighbours()[parted] < 2
    whole = np.isin(place, place[doubtful])
    return Vertices(
        vertices.xy, vertices.line, pd.factorize(np.where(whole, -1 - place, parted))[0]
    )


def warn_of_gaps(vertices: Vertices, pieces: Pieces, rows: pd.Index, crs: CRS, name: str) -> None:
    """Warn where lines seem meant to join, but share no vertex. `rows` labels each line."""
    remedy = "Lines are joined only where they share a vertex: snap and node the layer in a GIS."
    loose = np.flatnonzero(vertices.neighbours()[vertices.place] == 1)
    end, piece = shapely.STRtree(pieces.lines()).query(
        shapely.points(vertices.xy[loose]), "dwithin", in_units(NEAR_MISS_METRES, crs)
    )
    end = loose[end]
    # A line's own piece and its twin end at that very point, as does a road on another level.
    corners = [pieces.nodes.loc[node[piece]].to_numpy() for node in (pieces.tail, pieces.head)]
    ends_there = np.any([(corner == vertices.xy[end]).all(axis=1) for corner in corners], axis=0)
    is_own = (pieces.line[piece] == vertices.line[end]) | (
        (pieces.tail[piece] == vertices.place[end]) | (pieces.head[piece] == vertices.place[end])
    )
    if len(missed := end[~ends_there & ~is_own]):
        x, y = vertices.xy[missed[0]]
        warn(
            "Some roads stop just short of another, so routes may go a long way round.",
            remedy=(
                ("In ", FileName(name), ", there is a dead end against another line on "),
                (Rows(rows[vertices.line[missed]].unique()), f", first at ({x:.10g}, {y:.10g}). "),
                remedy,
            ),
        )
        return
    part = components(pieces.tail, pieces.head, len(vertices.place))[pieces.tail]
    metres = np.bincount(part, pieces.metres)
    count, largest = np.count_nonzero(metres), metres.max() / metres.sum()
    if count >= 10 and largest < 0.5:
        warn(
            f"The roads fall into {count:,} separate parts, and the largest has only {largest:.0%} "
            "of their length.",
            remedy=("See ", FileName(name), f". {remedy}"),
        )
