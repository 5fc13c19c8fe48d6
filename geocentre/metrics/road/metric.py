"""The public face of the road metric."""

from __future__ import annotations

from collections.abc import Hashable
from copy import copy
from dataclasses import replace
from numbers import Real
from typing import TYPE_CHECKING, Literal

import numpy as np
import pandas as pd

from geocentre.errors import InputError, caveats_in, collecting_caveats, suggest
from geocentre.messages import Argument
from geocentre.metrics.base import Binding, Geography, Nowhere
from geocentre.metrics.layer import Layer, Layers
from geocentre.metrics.road import assumptions, checks
from geocentre.metrics.road.delays import Delay
from geocentre.metrics.road.doubts import SnapDoubts
from geocentre.metrics.road.graph import attribution, read_edges
from geocentre.metrics.road.names import StreetNames, names_of_edges
from geocentre.metrics.road.network import Network
from geocentre.metrics.road.outlines import RoadGeography
from geocentre.metrics.road.snapping import SUSPICIOUS_METRES, NodeColumn, Snapper
from geocentre.metrics.road.space import RoadSpace
from geocentre.metrics.road.stops import PART_WAY, Access, Stops
from geocentre.metrics.road.streets import join_streets
from geocentre.space import Sites

if TYPE_CHECKING:
    import networkx as nx

UNITS = {"length": "m", "travel_time": "s"}
DESCRIPTIONS = {"length": "road distance", "travel_time": "road travel time"}
DIRECTIONS = {"outbound": "", "inbound": " to the centre", "either": ", ignoring one-way rules"}


class RoadNetwork:
    """The cost of the cheapest path through a graph, which is prepared once and can be reused.

    Parameters
    ----------
    graph
        Any NetworkX graph whose nodes have ``x`` and ``y`` in ``graph.graph["crs"]``, as OSMnx
        and `read_roads` make them. Later changes to it are not seen.
    cost
        The edge attribute to add up. Of parallel edges, the cheapest counts.
    unit
        Its unit: by default ``"m"`` for ``"length"`` and ``"s"`` for ``"travel_time"``.
    direction
        ``"outbound"`` is from site to demand, as fire engines go; ``"inbound"`` is from demand to
        site, as patients go; ``"either"`` ignores one-way rules.
    snap
        ``"edge"`` joins the nearest point of the nearest road, other than motorways, viaducts
        and tunnels. ``"node"`` joins the nearest node.
    max_snap
        Refuse any row that is more metres than this from its road.
    offroad
        The cost of each metre between a point and its road, paid at both ends of a trip.
    min_component
        Snap only to strongly connected components with at least this share of the largest's nodes.
    node_column
        A column, in every layer, that already holds node ids. Nothing is then snapped, and the
        graph needs no coordinates.
    delay
        Turnout time, added to every trip of a site: a cost such as ``80`` or ``"80 s"``, or the
        name of a column that every layer of sites has.
    snap_slack
        A point also joins every road at most this many metres farther than its nearest, and takes
        the cheapest. No trip passes through it from one road to another.
    cut_off
        For a point whose own street has no link to the rest, as on an islet: ``"join"`` the
        nearest linked road, with a caveat, or count it as ``"unreachable"``.
    """

    def __init__(
        self,
        graph: nx.Graph,
        *,
        cost: str = "length",
        unit: str | None = None,
        direction: Literal["outbound", "inbound", "either"] = "outbound",
        snap: Literal["edge", "node"] = "edge",
        max_snap: float | None = None,
        offroad: float = 0.0,
        min_component: float = 0.05,
        node_column: Hashable | None = None,
        delay: float | str = 0,
        snap_slack: float = 0,
        cut_off: Literal["join", "unreachable"] = "join",
    ) -> None:
        _check_choice("direction", direction, list(DIRECTIONS))
        if not isinstance(cost, Hashable):
            raise InputError(Argument("cost"), f" must name one edge attribute, not {cost!r}.")
        _check_choice("snap", snap, ["edge", "node"])
        _check_range("max_snap", 0 if max_snap is None else max_snap, np.inf)
        _check_range("offroad", offroad, np.finfo(float).max)
        _check_range("min_component", min_component, 1)
        _check_range("snap_slack", snap_slack, np.finfo(float).max)
        _check_choice("cut_off", cut_off, ["join", "unreachable"])
        if snap_slack and node_column is not None:
            raise InputError(
                "With ",
                Argument("node_column"),
                " nothing is snapped.",
                remedy=("Drop it, or drop ", Argument("snap_slack"), "."),
            )
        self._unit = UNITS.get(cost, "") if unit is None else unit
        self._delay = Delay.parse(delay, self._unit)
        with collecting_caveats() as caveats:
            edges = read_edges(graph, cost, needs_points=node_column is None)
            edges = checks.without_stray_lines(edges)
            self._streets = streets = join_streets(
                edges,
                is_directed=graph.is_directed(),
                direction=direction,
                min_component=min_component,
                snaps_to_edges=snap == "edge" and node_column is None,
            )
            checks.check_costs(edges, cost, self._unit)
            if direction != "either":
                checks.check_one_way_tags(edges, graph.is_directed())
            speeds = assumptions.tell_of_speeds(edges) if cost == "travel_time" else []
        self._assumptions = (*speeds, *assumptions.of_trips(direction, self._delay, offroad))
        self._names = StreetNames(streets, names_of_edges(edges.attributes)[streets.edge])
        self._caveats = (*caveats_in(graph.graph), *caveats)
        self._finder = (
            Snapper(
                streets, snap == "edge", max_snap, float(offroad), snap_slack, cut_off == "join"
            )
            if node_column is None
            else NodeColumn(streets, node_column)
        )
        self._uncut = Network(streets, Stops.at_nodes(np.empty(0, int)))
        self._is_metric = streets.is_symmetric and offroad == 0 and snap_slack == 0
        self._node_column = node_column
        measure = DESCRIPTIONS.get(cost, f"{cost} along the roads")
        self._description = measure + DIRECTIONS[direction] + self._delay.description
        self._attribution = attribution(graph.graph, edges)

    def __repr__(self) -> str:
        return f"RoadNetwork({len(self._streets.labels):,} nodes, by {self._description})"

    def _with_delay_scaled(self, scale: float) -> RoadNetwork:
        """The same prepared roads, and the same words, but with every delay multiplied."""
        other = copy(self)
        other._delay = self._delay.scaled(scale)
        return other

    def _bind(self, layers: Layers) -> Binding:
        rows = self._finder.access(layers.demand)
        candidates, new = self._candidates(layers, rows)
        old = [self._sites_of(layers.existing)] if layers.existing else []
        listed, network = Access.join([new, *old]), self._uncut
        if (rows.stops.node == PART_WAY).any() or (listed.stops.node == PART_WAY).any():
            network = Network(self._streets, Stops.join([rows.stops, listed.stops]))
        are_rows = candidates is layers.demand
        # In a metric a row costs nothing from itself, so no one may be delayed or cut off.
        are_metric = are_rows and self._is_metric and not (rows.extra.any() or listed.extra.any())
        sites = Sites(len(candidates), layers.n_existing, are_rows, are_metric)
        free_delay = self._delay.cost if layers.anywhere else None
        space = RoadSpace(network, rows, listed, sites, free_delay)
        binding = Binding(
            space=space,
            unit=self._unit,
            description=self._description,
            candidates=self._with_node_column(candidates),
            existing=layers.existing and self._with_node_column(layers.existing),
            geography=self._geography(space, layers.demand),
            demand_columns={"snap_distance": rows.nearest.distance.copy()},
            attribution=self._attribution,
            caveats=self._caveats,
            name_streets=lambda sites: self._names.near(space.access_of(sites).nearest),
            assumptions=self._assumptions,
        )
        if isinstance(self._finder, Snapper):
            doubts = SnapDoubts(space, self._finder, layers.demand, candidates, self._unit)
            is_far = rows.nearest.distance > SUSPICIOUS_METRES
            is_far &= rows.extra[rows.first[:-1]] < np.inf  # or no trip is claimed for it
            return replace(binding, doubts=doubts, doubtful=is_far if is_far.any() else None)
        if self._streets.points is None:  # No geometry will say where a free centre is.
            return replace(
                binding, name_free_sites=lambda new: space.access_of(new).stops.names(self._streets)
            )
        return binding

    def _candidates(self, layers: Layers, rows: Access) -> tuple[Layer, Access]:
        layer, access = layers.candidate_layer, rows
        if isinstance(layers.candidates, Layer):
            access = self._finder.access(layer)
        elif layers.candidates == "junctions":
            nodes = np.flatnonzero(self._streets.usable)
            junctions = pd.DataFrame(index=self._streets.labels[nodes])
            layer = Layer("candidates", junctions.rename_axis(self._node_column))
            access = Access.at(Stops.at_nodes(nodes))
        elif layers.anywhere:  # A free centre stands on the road, not at the row beside it.
            access = Access.at(rows.nearest)
        if not layers.adds_centres:  # None will open, so none needs the column of delays.
            delays = np.full(len(layer), self._delay.cost)
        elif isinstance(layers.candidates, str):
            delays = np.full(len(layer), self._delay.everywhere(layers.candidates))
        else:
            delays = self._delay.of(layer)
        return layer, access.plus(delays)

    def _sites_of(self, layer: Layer) -> Access:
        return self._finder.access(layer).plus(self._delay.of(layer))

    def _with_node_column(self, layer: Layer) -> Layer:
        """Keep ids from the index as a column, so that a plan's centres can be passed back in."""
        if self._node_column is None or self._node_column in layer.frame.columns:
            return layer
        frame = layer.frame.copy(deep=False)
        frame[self._node_column] = frame.index.get_level_values(self._node_column)
        return Layer(layer.name, frame)

    def _geography(self, space: RoadSpace, demand: Layer) -> Geography:
        if self._streets.points is None:
            return Nowhere()
        if not demand.has_geometry:
            return RoadGeography(space, self._streets.crs)
        if (demand.crs is None) != (self._streets.plane is None):
            return Nowhere()
        return RoadGeography(space, demand.crs)


def _check_choice(name: str, value: object, choices: list[str]) -> None:
    if value not in choices:
        raise InputError("There is no ", Argument(name, value), ".", remedy=suggest(value, choices))


def _check_range(name: str, value: object, most: float) -> None:
    if not isinstance(value, Real) or not 0 <= float(value) <= most:
        wanted = "from 0 to 1" if most == 1 else "of 0 or more"
        raise InputError(Argument(name), f" must be a number {wanted}, not {value!r}.")
