"""Roads and service areas as one table of straight segments.

Service areas overlap each other, and lie on the roads beneath them, so a street may occur a hundred
times in a sweep. Here it is stored once, and each service area is a list of positions in the table.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoSeries
from numpy.typing import NDArray
from scipy.spatial import KDTree

from geocentre.maps.layout.ground import Ground, Shapes, simple_parts
from geocentre.maps.layout.thinning import thin_outlines
from geocentre.space import Floats

MAX_SEGMENTS = 300_000

# A vertex is one complex number, x + iy in steps of a grid, so that it can be hashed and compared.
Vertices = NDArray[np.complex128]
Positions = NDArray[np.intp]


@dataclass(frozen=True)
class StreetTable:
    """Segments, of shape (n, 2, 2), and for each service area the sorted positions of its own.

    Their ends lie on a grid of `coarseness` × `step`.
    """

    segments: Floats
    reach: list[Positions]
    cropped: bool
    simplified: bool
    step: float
    coarseness: int

    def costs(
        self, pieces: Shapes, start: Floats, end: Floats, forward: Floats, backward: Floats
    ) -> Floats:
        """The cost at the dearer end of each segment, so that none looks better than it is.

        It is NaN off the `pieces`, which have these costs at their ends and for passing them.
        """
        lines, piece = simple_parts(pieces)
        xy, line = shapely.get_coordinates(lines, return_index=True)
        if not len(xy):
            return np.full(len(self.segments), np.nan)
        run = np.append(0, np.cumsum(np.hypot(*np.diff(xy, axis=0).T) * (np.diff(line) == 0)))
        ends = np.cumsum(np.bincount(line))
        first, last = run[np.append(0, ends[:-1])][line], run[ends - 1][line]
        piece = piece[line]
        with np.errstate(invalid="ignore"):
            along = (run - first) / (last - first)
            ahead = start[piece] + np.where(along > 0, along * forward[piece], 0)
            behind = end[piece] + np.where(along < 1, (1 - along) * backward[piece], 0)
        at_vertex = pd.Series(np.minimum(ahead, behind)).groupby(self._cells(xy), sort=False).min()
        found = at_vertex.index.get_indexer(self._cells(self.segments.reshape(-1, 2)))
        costs = np.append(at_vertex.to_numpy(), np.nan)[found]
        return np.fmax(costs[::2], costs[1::2])

    def _cells(self, xy: Floats) -> Vertices:
        return _as_vertices(np.round(xy / self.step) / self.coarseness)

    def owners(
        self, areas: Sequence[Positions], sites: Floats, places: Floats, centre: Positions
    ) -> Positions:
        """Choose whose colour each segment takes, among the centres that reach it; -1 if none does.

        It is the centre of the nearest demand (at `places`), so that streets and demand agree, or
        else the nearest of the `sites`.
        """
        owner = np.full(len(self.segments), -1)
        if not any(map(len, areas)):
            return owner
        middles = self.segments.mean(axis=1)
        known = np.isfinite(places[:, 0])
        local = centre[known][KDTree(places[known]).query(middles)[1]]
        nearest = np.full(len(self.segments), np.inf)
        for i, (area, site) in enumerate(zip(areas, sites, strict=True)):
            distance = np.where(local[area] == i, -1, np.hypot(*(middles[area] - site).T))
            closer = distance < nearest[area]
            owner[area[closer]], nearest[area[closer]] = i, distance[closer]
        return owner


def tabulate_streets(
    roads: GeoSeries | None, areas: Shapes, ground: Ground, bounds: Floats, step: float
) -> StreetTable:
    """Tabulate `roads` and the lines among `areas`, on the ground, to a precision of `step`."""
    lines = _lines(ground.place([] if roads is None else roads))
    cropped = False
    if len(lines) > 2 * MAX_SEGMENTS:
        margin = (bounds[2:] - bounds[:2]).max() / 2
        near = shapely.intersects(lines, shapely.box(*bounds[:2] - margin, *bounds[2:] + margin))
        lines, cropped = lines[near], not near.all()
    if len(lines) > 1:  # Neighbours in space become neighbours in the table, which packs better.
        lines = lines[np.argsort(GeoSeries(lines).hilbert_distance().to_numpy(), kind="stable")]

    # Drop the same bends from the service areas as from the roads, so that they still coincide.
    # Two-way streets come twice, hence twice the budget.
    simple = thin_outlines(lines, len(lines) + 2 * MAX_SEGMENTS, step)
    bends = pd.Index([], dtype=complex)
    if simple is not lines:
        bends = pd.Index(_vertices(lines, step)[0]).difference(_vertices(simple, step)[0], False)
    layers = [_segments(simple, step, bends)]
    for area in areas:
        is_lines = area is not None and shapely.get_dimensions(area) == 1
        layers.append(_segments(_lines(ground.place([area] if is_lines else [])), step, bends))

    # What is still too much is snapped to a coarser grid, which merges streets but leaves no gaps.
    finest, positions = _distinct(np.vstack(layers))
    table, merged, coarseness = finest, np.arange(len(finest)), 1
    while len(table) > MAX_SEGMENTS + len(areas) * 100:
        coarseness *= 2
        table, merged = _distinct(np.round(finest / coarseness) * coarseness)
    positions = np.append(merged, -1)[positions]
    reach = np.split(positions, np.cumsum([len(layer) for layer in layers])[:-1])[1:]
    segments = np.stack([table.real, table.imag], axis=-1) * step
    reach = [np.unique(area[area >= 0]) for area in reach]
    return StreetTable(segments, reach, cropped, coarseness > 1 or len(bends) > 0, step, coarseness)


def _lines(shapes: Shapes) -> Shapes:
    parts = simple_parts(shapes)[0]
    return parts[shapely.get_dimensions(parts) == 1]


def _as_vertices(xy: Floats) -> Vertices:
    return np.ascontiguousarray(np.round(xy) + 0.0).view(np.complex128).ravel()  # No -0.


def _vertices(lines: Shapes, step: float) -> tuple[Vertices, Positions]:
    xy, line = shapely.get_coordinates(lines, return_index=True)
    return _as_vertices(xy / step), line


def _segments(lines: Shapes, step: float, bends: pd.Index) -> Vertices:
    """List the (start, end) of each segment of `lines`, cutting the corner at `bends`."""
    vertices, line = _vertices(lines, step)
    if len(bends):
        is_end = (np.diff(line, prepend=-1) != 0) | (np.diff(line, append=-1) != 0)
        kept = is_end | (bends.get_indexer(vertices) < 0)
        vertices, line = vertices[kept], line[kept]
    return np.column_stack([vertices[:-1], vertices[1:]])[line[:-1] == line[1:]]


def _distinct(segments: Vertices) -> tuple[Vertices, Positions]:
    """List each segment once, whichever way it runs, and where each went: -1 if of no length."""
    ends, vertices = pd.factorize(segments.ravel())
    start, end = ends[::2], ends[1::2]
    real = np.flatnonzero(start != end)
    codes, keys = pd.factorize(
        (np.minimum(start, end) * len(vertices) + np.maximum(start, end))[real]
    )
    positions = np.full(len(segments), -1)
    positions[real] = codes
    first = np.full(len(keys), len(segments))
    np.minimum.at(first, codes, real)
    return segments[first], positions
