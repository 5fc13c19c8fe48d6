"""Finding where each row of a layer joins the roads."""

from __future__ import annotations

from collections import deque
from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd
from pyproj import CRS

from geocentre.errors import InputError, caveat, suggest, warn
from geocentre.messages import Argument, Message, Rows, plain
from geocentre.metrics import projection
from geocentre.metrics.layer import Layer
from geocentre.metrics.projection import WGS84, transform
from geocentre.metrics.road.segments import Feet, SegmentTree
from geocentre.metrics.road.stops import PART_WAY, Access, Stops
from geocentre.metrics.road.streets import Streets
from geocentre.space import Bools, Floats, Ints
from geocentre.units import format_cost

if TYPE_CHECKING:
    from scipy.spatial import KDTree

# A road up to this much farther than the nearest may as well be a place's own.
DOUBT_METRES = 25
SUSPICIOUS_METRES = 1_000
NOWHERE_NEAR_METRES = 50_000
LAYERS_REMEMBERED = 6  # the demand, the candidates and the existing sites of two studies


@dataclass(frozen=True)
class NodeColumn:
    """Reads stops from a column of node ids."""

    streets: Streets
    column: Hashable

    def access(self, layer: Layer) -> Access:
        frame = layer.frame
        if self.column in frame.columns:
            ids = frame[self.column]
        elif self.column in frame.index.names:
            ids = frame.index.get_level_values(self.column)
        else:
            raise InputError(
                Argument(layer.name),
                f" has no node_column {self.column!r}.",
                remedy=suggest(self.column, frame),
            )
        ids, labels = pd.Index(ids, tupleize_cols=False), self.streets.labels
        nodes = labels.get_indexer(ids)
        if (unknown := nodes < 0).any():
            raise InputError(
                f"The road graph has no node {plain(ids[unknown][0])!r}, which {self.column!r} "
                "gives for ",
                layer.rows(unknown),
                ".",
                remedy=("It has ", Rows(labels, "node"), ": use those ids, of the same type."),
            )
        return Access.at(Stops.at_nodes(nodes))


class Snapped(NamedTuple):
    points: Floats
    crs: CRS | None
    access: Access
    is_cut_off: Bools


@dataclass(frozen=True)
class Snapper:
    """Finds stops by ground distance, keeping its trees and last answers for the next call."""

    streets: Streets
    to_edges: bool
    max_snap: float | None
    offroad: float
    slack: float
    joins_cut_off: bool
    _memory: deque[Snapped] = field(default_factory=lambda: deque(maxlen=LAYERS_REMEMBERED))

    def access(self, layer: Layer) -> Access:
        *_, access, is_cut_off = self._recall(layer)
        distance = access.nearest.distance
        self._judge(layer, distance, is_cut_off & (not self.joins_cut_off))
        if is_cut_off.any():
            self._tell_of_cut_off(layer, np.flatnonzero(is_cut_off), distance[is_cut_off])
        return access

    def _recall(self, layer: Layer) -> Snapped:
        """Snap a layer, unless the very same coordinates were snapped of late."""
        for snapped in self._memory.copy():  # Another thread may be adding to it.
            if np.array_equal(snapped.points, layer.points) and snapped.crs == layer.crs:
                break
        else:
            found = self.access_within(layer.points_in(self.streets.plane), self.slack)
            snapped = Snapped(layer.points, layer.crs, *found)
        self._memory.append(snapped)
        return snapped

    def access_within(self, points: Floats, slack: float) -> tuple[Access, Bools]:
        """Join every road at most `slack` metres beyond the nearest, and say who is cut off."""
        streets = self.streets
        metres = projection.metres_per_unit(streets.plane)
        margin = max(slack, DOUBT_METRES if streets.plane else 0) / metres
        stops = self._nearest(points)
        place, snapped = np.arange(points.shape[1]), stops.points(streets)
        reach = np.hypot(*(points - snapped))
        is_cut_off = self._is_cut_off(points, reach, margin)
        if slack:
            owner, others = self._within(points, (reach + slack / metres) * (1 + 1e-9))
            place, stops = _distinct(np.concatenate([place, owner]), Stops.join([stops, others]))
            points, snapped = points[:, place], stops.points(streets)
        distance = self._metres_between(points, snapped)
        access = Access(stops._replace(distance=distance), place, self.offroad * distance)
        if not self.joins_cut_off:
            access = access.plus(np.where(is_cut_off, np.inf, 0))
        return access, is_cut_off

    @property
    def _unit(self) -> str:
        return "m" if self.streets.plane else ""

    def _metres_between(self, points: Floats, snapped: Floats) -> Floats:
        plane = self.streets.plane
        distance: Floats = np.hypot(*(points - snapped)) * projection.metres_per_unit(plane)
        if plane is not self.streets.crs and (moved := distance > 0).any():
            ends = (transform(end[:, moved], plane, WGS84) for end in (points, snapped))
            distance[moved] = projection.ground_distances(*ends)
        return distance

    def _nearest(self, points: Floats) -> Stops:
        if not self.to_edges:
            node_tree, nodes = self._node_tree
            return Stops.at_nodes(nodes[node_tree.query(points.T, workers=2)[1]])
        return self._stops_on(self._joinable.nearest(points))

    def _within(self, points: Floats, reach: Floats) -> tuple[Ints, Stops]:
        """A stop on each road within `reach` of a point, and which point it is for."""
        if not self.to_edges:
            node_tree, nodes = self._node_tree
            near = node_tree.query_ball_point(points.T, reach)
            owner = np.repeat(np.arange(len(near)), list(map(len, near)))
            return owner, Stops.at_nodes(nodes[np.concatenate(near).astype(int)])
        feet = self._joinable.within(points, reach)
        return feet.point, self._stops_on(feet)

    def _stops_on(self, feet: Feet) -> Stops:
        streets, street, along = self.streets, feet.street, feet.along
        length = streets.segments.lengths[street]
        node = np.where(along <= length / 2, streets.starts[street], streets.ends[street])
        node[np.minimum(along, length - along) > streets.same_place(length)] = PART_WAY
        return Stops(node, street, along / np.where(length > 0, length, 1), np.zeros(len(node)))

    def _is_cut_off(self, points: Floats, reach: Floats, margin: float) -> Bools:
        """Whose nearest street is cut off, with no road to join within `margin` beyond it."""
        is_cut_off = np.zeros(len(reach), bool)
        if self._cut_off is None:
            return is_cut_off
        suspects = np.flatnonzero(reach > margin)
        suspects = suspects[self._cut_off.at_least(points[:, suspects]) + margin < reach[suspects]]
        if len(suspects):
            own, linked = (
                each.nearest(points[:, suspects]).distance for each in (self._cut_off, self._linked)
            )
            is_cut_off[suspects] = (own < linked) & (own + margin < reach[suspects])
        return is_cut_off

    @cached_property
    def _node_tree(self) -> tuple[KDTree, Ints]:
        from scipy.spatial import KDTree

        assert self.streets.points is not None
        nodes = np.flatnonzero(self.streets.usable)
        nodes = nodes[~pd.DataFrame(self.streets.points.T[nodes]).duplicated()]
        return KDTree(self.streets.points.T[nodes], balanced_tree=False), nodes

    @cached_property
    def _joinable(self) -> SegmentTree:
        if not self.streets.joinable.any():
            raise InputError(
                "No road can be joined: each is a motorway, a tunnel, or in too small a component.",
                remedy=(
                    "Pass ",
                    Argument("snap", "node"),
                    ", or lower ",
                    Argument("min_component"),
                    ".",
                ),
            )
        return SegmentTree(self.streets.segments, self.streets.joinable)

    @cached_property
    def _cut_off(self) -> SegmentTree | None:
        which = self.streets.cut_off & ~self.streets.barred
        return SegmentTree(self.streets.segments, which) if which.any() else None

    @cached_property
    def _linked(self) -> SegmentTree:
        streets = self.streets
        is_joined = ~streets.barred if self.to_edges else True
        return SegmentTree(streets.segments, ~streets.cut_off & is_joined)

    def _tell_of_cut_off(self, layer: Layer, rows: Ints, distance: Floats) -> None:
        farthest_first = layer.frame.index[rows[np.argsort(-distance, kind="stable")]]
        outcome = Message("No trip to or from there counts as possible.")
        if self.joins_cut_off:
            n_far, far = (distance > SUSPICIOUS_METRES).sum(), ""
            if 0 < n_far < len(rows):
                far = f" (over {format_cost(SUSPICIOUS_METRES, self._unit)} for {n_far:,} of them)"
            outcome = Message(
                "Trips there are measured to the nearest linked road, up to "
                f"{format_cost(distance.max(), self._unit)} away{far}, and may be far too short.",
                remedy=("To count no such trip, use ", Argument("cut_off", "unreachable"), "."),
            )
        caveat(
            "The street beside ",
            Rows(farthest_first, f"{layer.name} row"),
            " is cut off from the rest of the roads, as on an island or behind a gate. ",
            outcome,
        )

    def _judge(self, layer: Layer, distance: Floats, is_left_out: Bools) -> None:
        unit = self._unit
        if distance.min() > max(NOWHERE_NEAR_METRES, self.max_snap or 0):
            raise InputError(
                Argument(layer.name),
                " lies nowhere near the road graph: its closest row is "
                f"{format_cost(distance.min(), unit)} from a road.",
                remedy="The axes may be swapped (x is longitude), or one CRS may be wrong.",
            )
        distance = np.where(is_left_out, 0, distance)
        farthest = format_cost(distance.max(), unit)
        if self.max_snap is not None and (too_far := distance > self.max_snap).any():
            raise InputError(
                "No usable road is within ",
                Argument("max_snap", self.max_snap),
                " of ",
                layer.rows(too_far),
                f"; the worst is {farthest} away.",
                remedy=("Move them, widen the graph, or raise ", Argument("max_snap"), "."),
            )
        if (far := distance > SUSPICIOUS_METRES).any():
            counted = "is taken as straight" if self.offroad else "is not counted"
            warn(
                f"No usable road is within {format_cost(SUSPICIOUS_METRES, unit)} of ",
                layer.rows(far),
                f"; the worst is {farthest} away. The way to the road {counted}, so trips there "
                "may be longer than shown.",
                remedy="Check those locations.",
            )


def _distinct(place: Ints, stops: Stops) -> tuple[Ints, Stops]:
    """Each place's stops together and in their order, less those that it has already."""
    spot = np.where(stops.node == PART_WAY, PART_WAY - stops.street, stops.node)
    kept = np.flatnonzero(~pd.DataFrame({"place": place, "spot": spot}).duplicated())
    kept = kept[np.argsort(place[kept], kind="stable")]
    return place[kept], stops.take(kept)
