"""Cut lines at their junctions, measure the pieces, and make them the edges of a graph."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray
from pyproj import CRS, Geod, Transformer

from geocentre.errors import InputError
from geocentre.io.gis.crs import WGS84, describe
from geocentre.messages import FileName
from geocentre.road_tables import RoadTables
from geocentre.space import Bools, Floats, Ints


@dataclass(frozen=True)
class Vertices:
    """The vertices of all lines, one line after another."""

    xy: Floats
    line: Ints
    place: Ints
    """Counts from 0. Lines are joined where their vertices have the same place."""

    def segments(self) -> Ints:
        """Return the first vertex of each step from one place to another along a line."""
        return np.flatnonzero((np.diff(self.line) == 0) & (np.diff(self.place) != 0))

    def neighbours(self) -> Ints:
        """Count the places next to each place. Lines that coincide count once."""
        start, size = self.segments(), len(self.place)
        here, there = self.place[start], self.place[start + 1]
        pairs = pd.unique(np.concatenate([here * size + there, there * size + here]))
        return np.bincount(pairs // size, minlength=size)


@dataclass(frozen=True)
class Pieces:
    """The stretches of line that run from one node to the next."""

    line: Ints
    tail: Ints
    head: Ints
    """Like `tail`, a place."""
    metres: Floats
    corners: Floats
    owner: Ints
    """The piece to which each of the `corners` belongs."""
    nodes: pd.DataFrame
    """The x and y of each place that is a node."""

    def lines(self, which: Bools | None = None) -> NDArray[Any]:
        """Return the lines of all the pieces, or of some, with None for the rest."""
        kept = slice(None) if which is None else which[self.owner]
        lines = np.full(len(self.line), None)
        if len(corners := self.corners[kept]):
            shapely.linestrings(corners, indices=self.owner[kept], out=lines)
        return lines

    def labelled(self, labels: Ints) -> "Pieces":
        """Return the pieces with `labels` in place of the index of `nodes`."""
        tail, head = (labels[self.nodes.index.get_indexer(end)] for end in (self.tail, self.head))
        return replace(self, tail=tail, head=head, nodes=self.nodes.set_axis(labels))


def line_ends(line: Ints) -> Bools:
    """Mark the first and the last vertex of each line."""
    return (np.diff(line, prepend=-1) != 0) | (np.diff(line, append=-1) != 0)


def cut(vertices: Vertices, crs: CRS, name: str) -> Pieces:
    """Cut lines wherever one ends or turns back, or there is a choice of ways to go."""
    xy, line, place = vertices.xy, vertices.line, vertices.place
    is_node = vertices.neighbours() != 2
    is_node[place[line_ends(line)]] = True

    start = vertices.segments()
    if len(start) == 0:
        raise InputError(FileName(name), " holds no road of any length.")
    turns_back = (np.diff(line[start]) == 0) & (place[start[:-1]] == place[start[1:] + 1])
    is_node[place[start[1:][turns_back]]] = True
    # A line that goes nowhere has no segment, and becomes a loop of length 0.
    beginnings = np.flatnonzero(np.diff(line, prepend=-1))
    start = np.sort(np.concatenate([start, beginnings[~np.isin(line[beginnings], line[start])]]))
    opens = is_node[place[start]]
    piece = np.cumsum(opens) - 1
    first, last = start[opens], start[np.roll(opens, -1)] + 1
    # A piece's vertices are its first, and then the end of each of its segments.
    at = np.flatnonzero(opens)
    corners, owner = np.insert(start + 1, at, first), np.insert(piece, at, piece[at])

    ends = np.concatenate([first, last])
    nodes, example = np.unique(place[ends], return_index=True)
    return Pieces(
        line=line[first],
        tail=place[first],
        head=place[last],
        metres=np.bincount(piece, ground_metres(xy, start, crs, name)).astype(float),
        corners=xy[corners],
        owner=owner,
        nodes=pd.DataFrame(xy[ends[example]], index=nodes, columns=["x", "y"]),
    )


def ground_metres(xy: Floats, start: Ints, crs: CRS, name: str) -> Floats:
    """Measure from each `start` vertex to the next on the ellipsoid, which no projection skews."""
    if crs.geodetic_crs is None:  # a local grid, tied to no place on Earth
        return np.hypot(*(xy[start + 1] - xy[start]).T) * crs.axis_info[0].unit_conversion_factor
    lon, lat = to_degrees(xy, crs)
    metres = Geod(ellps="WGS84").inv(lon[start], lat[start], lon[start + 1], lat[start + 1])[2]
    if not np.isfinite(metres).all():
        x, y = xy[start[np.argmin(np.isfinite(metres))]]
        raise InputError(
            f"The road at ({x:.10g}, {y:.10g}) in ",
            FileName(name),
            f" is not on the Earth in {describe(crs)}.",
            remedy="Check that x and y are not swapped, and that the file declares the right CRS.",
        )
    return np.asarray(metres)


def to_degrees(xy: Floats, crs: CRS) -> tuple[Floats, Floats]:
    return Transformer.from_crs(crs, WGS84, always_xy=True).transform(xy[:, 0], xy[:, 1])


def middle_in_degrees(xy: Floats, crs: CRS) -> tuple[float, float]:
    """Return the longitude and latitude of one of the vertices; NaN on a local grid."""
    if crs.geodetic_crs is None:
        return np.nan, np.nan
    lon, lat = to_degrees(xy[[len(xy) // 2]], crs)
    return lon[0], lat[0]


def lay_edges(
    pieces: Pieces, row_of_piece: Ints, roads: pd.DataFrame, additive: Collection[str], crs: CRS
) -> RoadTables:
    """Make an edge of each piece, for each direction in which its road may be driven.

    `roads` has a row for each such direction: its position in the source, `_row`; whether it is
    `reversed`; and the edges' attributes, of which the `additive` are shared out by length.
    """
    stretches = pd.DataFrame({"_row": row_of_piece, "_piece": np.arange(len(row_of_piece))})
    edges = stretches.merge(roads, on="_row")
    piece, row = edges.pop("_piece").to_numpy(), edges.pop("_row").to_numpy()
    whole = np.bincount(row_of_piece, pieces.metres)[row]
    share = np.divide(pieces.metres[piece], whole, out=np.ones(len(row)), where=whole > 0)
    for column in additive:
        edges[column] = edges[column] * share

    against = edges["reversed"].to_numpy()
    shapes = pieces.lines(np.bincount(pieces.owner) > 2)[piece]
    shapes[against] = shapely.reverse(shapes[against])
    edges["geometry"] = shapes
    start, end = (
        pieces.nodes.index.get_indexer(node)[piece] for node in (pieces.tail, pieces.head)
    )
    tails, heads = np.where(against, end, start), np.where(against, start, end)
    # As NetworkX lists edges, so that a study is the same whether or not a graph is built.
    order = np.lexsort([pd.factorize(tails * len(pieces.nodes) + heads)[0], tails])
    edges = edges.loc[:, edges.notna().any()].take(order)
    return RoadTables({"crs": crs_text(crs)}, pieces.nodes, edges, tails[order], heads[order])


def crs_text(crs: CRS) -> str:
    """Write a CRS as text, by its code where that loses nothing."""
    code = crs.to_authority(min_confidence=100)
    return ":".join(code) if code else crs.to_wkt()
