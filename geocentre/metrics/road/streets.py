"""The road graph as streets: lines with a cost each way, on a plane fit for measuring."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray
from pyproj import CRS

from geocentre.errors import InputError
from geocentre.messages import Either
from geocentre.metrics import projection
from geocentre.metrics.projection import WGS84, transform
from geocentre.metrics.road.bends import Bends
from geocentre.metrics.road.graph import Edges
from geocentre.metrics.road.segments import Segments
from geocentre.space import Bools, Floats, Ints


@dataclass(frozen=True)
class Streets:
    """Each street joins node `starts` to node `ends`.

    `forward` and `backward` are its costs for a trip that leaves a site, whichever way the traffic
    that it stands for really goes, and are infinite against a one-way rule.
    """

    labels: pd.Index
    usable: Bools
    """The nodes that a point could snap to."""
    starts: Ints
    ends: Ints
    forward: Floats
    backward: Floats
    joinable: Bools
    """The streets that a point may snap to."""
    barred: Bools
    """Motorways and the like, which are driven but not joined."""
    cut_off: Bools
    """The streets with no link, in either direction, to any that may be joined."""
    crs: CRS | None
    """The graph's own, whereas `points` and `bends` are in `plane`."""
    plane: CRS | None
    points: Floats | None
    bends: Bends
    edge: Ints
    """The first of the graph's edges that runs along each."""

    @property
    def is_symmetric(self) -> bool:
        return bool(np.isclose(self.forward, self.backward, rtol=1e-13, atol=0).all())

    def same_place(self, lengths: Floats) -> Floats | float:
        """How close two points on streets of these `lengths` must be to count as one.

        Otherwise the noise of a reprojection could put a point just inside a one-way street, a
        whole block's drive from the junction that it stands on.
        """
        return 1e-4 if self.plane else 1e-12 * lengths

    @cached_property
    def lines(self) -> NDArray[Any]:
        return self.lines_of(np.ones(len(self.starts), bool))

    @cached_property
    def segments(self) -> Segments:
        return Segments(*self.vertices_of(np.ones(len(self.starts), bool)))

    def lines_of(self, which: Bools) -> NDArray[Any]:
        xy, owner = self.vertices_of(which)
        return shapely.linestrings(xy.T, indices=owner) if len(owner) else np.empty(0, object)

    def vertices_of(self, which: Bools) -> tuple[Floats, Ints]:
        """The vertices of some streets, one after another, and which of those each belongs to."""
        assert self.points is not None
        bends = self.bends.take(np.flatnonzero(which))
        is_straight = bends.counts == 0
        owner = np.repeat(np.arange(len(is_straight)), np.maximum(bends.counts, 2))
        ends = np.column_stack([self.starts, self.ends])[which][is_straight]
        xy = np.empty((2, len(owner)))
        xy[:, is_straight[owner]], xy[:, ~is_straight[owner]] = (
            self.points[:, ends.ravel()],
            bends.xy,
        )
        return xy, owner


def join_streets(
    edges: Edges, *, is_directed: bool, direction: str, min_component: float, snaps_to_edges: bool
) -> Streets:
    """Merge the edges that run along one line, in either direction, keeping the cheapest."""
    is_reversed, courses = _orient(edges)
    starts, ends = np.minimum(edges.tails, edges.heads), np.maximum(edges.tails, edges.heads)
    same_street = pd.DataFrame({0: starts, 1: ends, 2: courses.fingerprints(), 3: edges.barred})
    street = same_street.groupby([0, 1, 2, 3], sort=False).ngroup().to_numpy()
    _, first = np.unique(street, return_index=True)

    costs = np.full((2, len(first)), np.inf)
    np.minimum.at(costs, (is_reversed.astype(int), street), edges.costs)
    if direction == "either" or not is_directed:
        costs[:] = costs.min(axis=0)
    forward, backward = costs[::-1] if direction == "inbound" else costs

    starts, ends = starts[first], ends[first]
    plane, points, bends = _flatten(edges, courses.take(first))
    usable, linked = _usable_and_linked(len(edges.labels), starts, ends, costs, min_component)
    joinable = usable[starts] & usable[ends] & ~edges.barred[first] & (costs.min(axis=0) < np.inf)
    if snaps_to_edges:  # A station cannot stand on a motorway any more than a row can join one.
        usable = np.isin(np.arange(len(usable)), [starts[joinable], ends[joinable]], kind="table")
    return Streets(
        labels=edges.labels,
        usable=usable,
        starts=starts,
        ends=ends,
        forward=forward,
        backward=backward,
        joinable=joinable,
        barred=edges.barred[first],
        cut_off=~(linked[starts] | linked[ends]),
        crs=edges.crs,
        plane=plane,
        points=points,
        bends=bends,
        edge=first,
    )


def _flatten(edges: Edges, bends: Bends) -> tuple[CRS | None, Floats | None, Bends]:
    """The graph on its own plane if that is true to scale, or else on a conformal one."""
    crs, points = edges.crs, edges.points
    if crs is None or points is None:
        return None, points, bends
    stretch = projection.worst_stretch(points, crs)
    if not crs.is_geographic and abs(stretch - 1) <= projection.TOLERATED_STRETCH:
        return crs, points, bends
    lonlat = transform(points, crs, WGS84)
    if not (np.abs(lonlat) <= [[360], [90]]).all():
        raise InputError(
            f"The road graph's nodes reach ({points[0].max():.10g}, {points[1].max():.10g}), off "
            f"the globe in {crs.name}.",
            remedy=(
                "Check ",
                Either("graph.graph['crs']", "its CRS"),
                ", and that x and y are not swapped.",
            ),
        )
    # Without the compiled kernel, which would take longer to load than the graph does.
    east, north = np.radians(lonlat)
    vectors = np.array([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
    plane = projection.local_plane(vectors, "stere")
    bends = replace(bends, xy=transform(bends.xy, crs, plane))
    return plane, transform(points, crs, plane), bends


def _orient(edges: Edges) -> tuple[Bools, Bends]:
    """Draw each line from its lower-numbered node, and say which edges run against that."""
    is_reversed, bends = edges.tails > edges.heads, Bends.of(edges.shapes)
    if edges.points is None:
        return is_reversed, bends
    bent = np.flatnonzero(bends.counts)
    tails, heads = edges.tails[bent], edges.heads[bent]
    first, last = bends.xy[:, bends.first[bent]], bends.xy[:, bends.first[bent + 1] - 1]
    low, high = (edges.points[:, end(tails, heads)] for end in (np.minimum, np.maximum))
    as_drawn = np.hypot(*(first - low)) + np.hypot(*(last - high))
    turned = np.hypot(*(first - high)) + np.hypot(*(last - low))
    turn = np.zeros(len(is_reversed), bool)
    turn[bent] = np.where(turned == as_drawn, is_reversed[bent], turned < as_drawn)
    # A loop's ends cannot tell its two directions apart, but its fingerprints can.
    loops = bent[tails == heads]
    rings = bends.take(loops)
    backwards = rings.turned(np.ones(len(loops), bool))
    is_reversed[loops] = turn[loops] = backwards.fingerprints() < rings.fingerprints()
    return is_reversed, bends.turned(turn)


def _usable_and_linked(
    n_nodes: int, starts: Ints, ends: Ints, costs: Floats, min_component: float
) -> tuple[Bools, Bools]:
    """The nodes of the large strong components, and those with any link to them."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    is_open = costs.ravel() < np.inf
    tails, heads = np.concatenate([starts, ends])[is_open], np.concatenate([ends, starts])[is_open]
    arcs = (np.ones(len(tails), bool), (tails.astype(np.int32), heads.astype(np.int32)))
    graph = coo_array(arcs, shape=(n_nodes, n_nodes)).tocsr()
    _, strong = connected_components(graph, connection="strong")
    _, weak = connected_components(graph, connection="weak")
    sizes = np.bincount(strong)
    usable = sizes[strong] >= min_component * sizes.max()
    return usable, np.isin(weak, weak[usable], kind="table")
