"""The streets cut at a study's stops, so that every stop is a node."""

from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from geocentre.metrics.road.paths import Arcs, Spread
from geocentre.metrics.road.stops import PART_WAY, Access, Stops
from geocentre.metrics.road.streets import Streets
from geocentre.space import NO_CENTRE, Assignment, Floats, Ints

# A street and a fraction in one number, since complex numbers sort by one part and then the other.
Cuts = NDArray[np.complex128]


class Network:
    """Pieces of street, each from fraction `low` to fraction `high` of it.

    The graph's own nodes keep their numbers, and the cuts follow them.
    """

    def __init__(self, streets: Streets, stops: Stops) -> None:
        self.streets = streets
        self._cuts = _distinct_cuts(streets, np.sort(pd.unique(_cut_keys(stops))))
        n_streets, n_junctions = len(streets.starts), len(streets.labels)
        self.n_nodes = n_junctions + len(self._cuts)

        # Every street's start, and every cut, begins a piece; the next one along ends it.
        cut_streets = self._cuts.real.astype(int)
        self.street = np.insert(np.arange(n_streets), cut_streets + 1, cut_streets)
        self.low = np.insert(np.zeros(n_streets), cut_streets + 1, self._cuts.imag)
        self.starts = np.insert(
            streets.starts, cut_streets + 1, np.arange(n_junctions, self.n_nodes)
        )
        is_last = np.diff(self.street, append=n_streets) > 0
        self.high = np.where(is_last, 1.0, np.roll(self.low, -1))
        self.ends = np.where(is_last, streets.ends[self.street], np.roll(self.starts, -1))
        self.forward = streets.forward[self.street] * (self.high - self.low)
        self.backward = streets.backward[self.street] * (self.high - self.low)

    def nodes_of(self, stops: Stops) -> Ints:
        nodes = stops.node.copy()
        cuts = np.searchsorted(self._cuts, _cut_keys(stops), side="right") - 1
        nodes[nodes == PART_WAY] = len(self.streets.labels) + cuts
        return nodes

    def stops_at(self, nodes: Ints) -> Stops:
        stops, is_cut = Stops.at_nodes(nodes.copy()), nodes >= len(self.streets.labels)
        cuts = self._cuts[nodes[is_cut] - len(self.streets.labels)]
        stops.node[is_cut] = PART_WAY
        stops.street[is_cut], stops.fraction[is_cut] = cuts.real, cuts.imag
        return stops

    def costs_at(self, stops: Stops, node_costs: Floats) -> Floats:
        """The cost of stops at which the network need not be cut, from those of its nodes."""
        costs, is_part_way = node_costs[stops.node], stops.node == PART_WAY
        keys = _cut_keys(stops)
        piece = stops.street[is_part_way] + np.searchsorted(self._cuts, keys, side="right")
        along = (keys.imag - self.low[piece]) / (self.high[piece] - self.low[piece])
        with np.errstate(invalid="ignore"):  # No way at all against a one-way rule is free.
            ahead = np.where(along > 0, along * self.forward[piece], 0)
        behind = (1 - along) * self.backward[piece]
        costs[is_part_way] = np.minimum(
            node_costs[self.starts[piece]] + ahead, node_costs[self.ends[piece]] + behind
        )
        return costs

    def both_ways(self) -> tuple[Ints, Ints, Floats]:
        """Tails, heads and costs: every piece forwards, then every piece backwards."""
        return (
            np.concatenate([self.starts, self.ends]),
            np.concatenate([self.ends, self.starts]),
            np.concatenate([self.forward, self.backward]),
        )

    @cached_property
    def from_sites(self) -> Arcs:
        return Arcs.between(self.n_nodes, *self.both_ways())

    @cached_property
    def from_rows(self) -> Arcs:
        tails, heads, costs = self.both_ways()
        return Arcs.between(self.n_nodes, heads, tails, costs)


class Terminals:
    """Places at the nodes of a network. A trip starts or ends at one, and never passes through."""

    def __init__(self, network: Network, access: Access) -> None:
        self.access, self.nodes = access, network.nodes_of(access.stops)
        self._is_free = not access.extra.any()

    def sources(self, places: Ints) -> tuple[Ints, Floats, Ints]:
        """The nodes at which trips from `places` start, their costs, and whose each is."""
        at, owner = self.access.find(places)
        return self.nodes[at], self.access.extra[at], owner

    def spread(self, arcs: Arcs, places: Ints, limit: float = np.inf) -> Spread:
        return Spread(arcs).add(*self.sources(places), limit)

    def costs(self, node_costs: Floats, places: Ints | None = None) -> Floats:
        """The cost of some places, or all, each by its cheapest stop."""
        if places is None:
            costs, owner = node_costs.take(self.nodes), self.access.place
            if not self._is_free:
                costs += self.access.extra
        else:
            nodes, extra, owner = self.sources(places)
            costs = node_costs.take(nodes) + extra
        if self.access.has_one_stop_each:
            return costs
        least = np.full(len(self.access if places is None else places), np.inf)
        np.minimum.at(least, owner, costs)
        return least

    def assign(self, spread: Spread) -> Assignment:
        access, costs, labels = self.access, self.costs(spread.cost), spread.label.take(self.nodes)
        if not access.has_one_stop_each:
            is_cheapest = spread.cost.take(self.nodes) + access.extra == costs[access.place]
            labels[~is_cheapest] = np.iinfo(labels.dtype).max
            labels = np.minimum.reduceat(labels, access.first[:-1])
        if not self._is_free:
            labels[costs == np.inf] = NO_CENTRE
        return Assignment(labels, costs)


def _distinct_cuts(streets: Streets, cuts: Cuts) -> Cuts:
    """Make one of cuts that only rounding parts, lest one fall behind the other on a one-way."""
    if len(cuts) == 0:
        return cuts
    lengths = streets.segments.lengths[cuts.real.astype(int)]
    is_apart = np.diff(cuts.imag, prepend=0) * lengths > streets.same_place(lengths)
    return cuts[is_apart | (np.diff(cuts.real, prepend=-1) > 0)]


def _cut_keys(stops: Stops) -> Cuts:
    return (stops.street + 1j * stops.fraction)[stops.node == PART_WAY]
