"""Colours that readers with any common colour blindness can tell apart."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from pyproj import CRS
from scipy.spatial import Delaunay, KDTree

from geocentre.maps.layout.ground import Shapes, flat_anchors
from geocentre.space import Floats, Int32s

# Okabe and Ito's palette, with Paul Tol's indigo for their yellow, which is lost on a pale map.
PALETTE = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#332288")
# Pairs of positions in it that share a hue, for everyone or for some: better not side by side.
AKIN = ((0, 4), (0, 6), (1, 5), (2, 3))
# Each step is darker than the last, so the order survives in grey.
RAMP = ("#f9d67a", "#f7a653", "#e9704f", "#c03f6a", "#832a7b", "#38155c")
# Streets by their cost: blues that fade towards a standard, and oranges that deepen beyond it.
WITHIN = ("#5b93c4", "#8db7d9", "#b9d3e8")
BEYOND = ("#f7c289", "#f2a05a", "#e67a35")
# The chance of being in time, from least to most.
LIKELIHOOD = ("#a50f20", "#e0603a", "#eeb04c", "#8db7d9", "#3b6f9f")
INK, MUTED, ROAD = "#1c2430", "#55606e", "#c3c8cd"
SEA, LAND, COAST = "#e4edf3", "#f7f7f4", "#b9c4cc"
MEANINGS = {
    "met": "#4a7fae",
    "missed": "#d11a2a",
    "better": "#0b57b0",
    "worse": "#e8710a",
    "a little better": "#a9c6e8",
    "a little worse": "#f5c592",
    "doubtful": "#8a5a00",
    "neutral": "#aab2bb",
    "unreachable": "#22262c",
}

ROWS_FOR_BORDERS = 10_000


class Territory(NamedTuple):
    """The centres of a plan, its demand, and each row's centre."""

    sites: Shapes
    places: Shapes
    centre: Int32s
    crs: CRS | None


def colour_plans(plans: Iterable[Territory]) -> Iterator[NDArray[np.intp]]:
    """Colour the centres of each plan, keeping the colours of the one before where they suit."""
    earlier: tuple[Floats, NDArray[np.intp]] | None = None
    for sites, places, centre, crs in plans:
        # While every centre has a colour to itself, borders only keep like hues apart.
        enough = ROWS_FOR_BORDERS if len(sites) > len(PALETTE) else ROWS_FOR_BORDERS // 10
        stride = math.ceil(len(places) / enough)
        xy = flat_anchors(np.concatenate([sites, places[::stride]]), crs)
        own, others = xy[: len(sites)], xy[len(sites) :]
        wanted = inherit_colours(own, *earlier) if earlier else {}
        earlier = own, colour_centres(own, others, centre[::stride].astype(np.intp), wanted)
        yield earlier[1]


def colour_centres(
    sites: Floats, places: Floats, centre: NDArray[np.intp], wanted: dict[int, int]
) -> NDArray[np.intp]:
    """Give each centre a position in `PALETTE` that none of its neighbours has.

    `places` and `centre` locate and assign the demand. A centre takes its `wanted` colour if it
    can. Smallest-last order needs at most six colours where each centre's territory is in one
    piece; where territories are scattered, the shortest borders are the ones left to clash.
    """
    borders = _borders(sites, places, centre)
    colours = np.full(len(sites), -1)
    used = Counter(wanted.values())
    few = len(sites) <= len(PALETTE)
    for site in range(len(sites)) if few else _smallest_last(borders):
        same: Counter[int] = Counter()
        for neighbour, length in borders[site].items():
            same[colours[neighbour]] += length
        akin: Counter[int] = Counter()
        for one, other in AKIN:
            akin.update({one: same[other], other: same[one]})
        ranks = [
            (same[c], c != wanted.get(site), few and used[c], akin[c], used[c], c)
            for c in range(len(PALETTE))
        ]
        colours[site] = colour = min(ranks)[-1]
        used[colour] += colour != wanted.get(site)
    return colours


def inherit_colours(sites: Floats, earlier: Floats, colours: NDArray[np.intp]) -> dict[int, int]:
    """Pass colours on from an earlier plan, between centres that are each other's nearest."""
    new, old = (np.flatnonzero(np.isfinite(xy[:, 0])) for xy in (sites, earlier))
    if not (len(new) and len(old)):
        return {}
    forward = KDTree(earlier[old]).query(sites[new])[1]
    back = KDTree(sites[new]).query(earlier[old])[1]
    return {int(new[i]): int(colours[old[j]]) for i, j in enumerate(forward) if back[j] == i}


def _smallest_last(borders: dict[int, dict[int, int]]) -> Iterable[int]:
    import networkx as nx

    return nx.coloring.strategy_smallest_last(nx.from_dict_of_lists(borders), None)


def _borders(sites: Floats, places: Floats, centre: NDArray[np.intp]) -> dict[int, dict[int, int]]:
    """Each centre's neighbours, with how many pairs of rows lie side by side across the border."""
    xy, owner = np.vstack([sites, places]), np.concatenate([np.arange(len(sites)), centre])
    known = np.isfinite(xy[:, 0]) & (owner >= 0)
    pairs = np.sort(owner[known][_side_by_side(xy[known])], axis=1)
    pairs, lengths = np.unique(pairs[pairs[:, 0] != pairs[:, 1]], axis=0, return_counts=True)
    borders: dict[int, dict[int, int]] = {site: {} for site in range(len(sites))}
    for (one, other), length in zip(pairs.tolist(), lengths.tolist(), strict=True):
        borders[one][other] = borders[other][one] = length
    return borders


def _side_by_side(xy: Floats) -> NDArray[np.intp]:
    if len(xy) < 5:
        return np.array(list(combinations(range(len(xy)), 2)), dtype=np.intp).reshape(-1, 2)
    # Jitter lets repeated points, and points in a line, be triangulated.
    unit = (xy - xy.min(axis=0)) / (np.ptp(xy, axis=0).max() or 1)
    triangles = Delaunay(unit + np.random.default_rng(0).normal(0, 1e-6, xy.shape)).simplices
    return triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)


def text_colour_on(colour: str) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return INK if 0.3 * red + 0.59 * green + 0.11 * blue > 140 else "#ffffff"


def curve_style(position: int) -> tuple[str, tuple[float, ...]]:
    """The colour and dashes of a plan's curve, which differ in grey too. The baseline is first."""
    if position == 0:
        return MUTED, (2, 1.5)
    dashes = (), (), (5, 1.5), (1, 1), (5, 1.5, 1, 1.5)
    return PALETTE[(position - 1) % len(PALETTE)], dashes[(position - 1) % len(dashes)]
