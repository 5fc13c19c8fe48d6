"""The space of a road network."""

from collections.abc import Callable

import numpy as np

from geocentre.metrics.road.anywhere import Roadside
from geocentre.metrics.road.network import Network, Terminals
from geocentre.metrics.road.paths import Spread
from geocentre.metrics.road.stops import Access
from geocentre.space import Assignment, Floats, Int32s, Ints, Sites, worst_row

LATE = 1e-9  # of the longest limit


class RoadSpace:
    """Rows and sites at nodes of `network`.

    Centres may go anywhere if a `free_delay` is given, which trips from such a centre then pay.
    """

    def __init__(
        self,
        network: Network,
        rows: Access,
        listed: Access,
        sites: Sites,
        free_delay: float | None,
    ) -> None:
        self.network, self.sites, self.query_size = network, sites, network.n_nodes
        self.rows, self._listed = Terminals(network, rows), Terminals(network, listed)
        self._n_listed = len(listed)
        self.continuum = None
        if free_delay is not None:
            self.continuum = Roadside(network, self.rows, self._n_listed, free_delay)

    def access_of(self, sites: Ints) -> Access:
        if self.continuum is None or (sites < self._n_listed).all():
            return self._listed.access.take(sites)
        return Access.join(
            [
                self.continuum.access_of(site)
                if site >= self._n_listed
                else self._listed.access.take(np.array([site]))
                for site in sites
            ]
        )

    def sources(self, sites: Ints) -> tuple[Ints, Floats, Ints]:
        """The nodes at which trips from `sites` start, their costs, and whose each is."""
        if self.continuum is None or (sites < self._n_listed).all():
            return self._listed.sources(sites)
        exits = [
            self.continuum.exits_of(site)
            if site >= self._n_listed
            else self._listed.sources(np.array([site]))[:2]
            for site in sites
        ]
        nodes, costs = zip(*exits, strict=True)
        owner = np.repeat(np.arange(len(sites)), list(map(len, nodes)))
        return np.concatenate(nodes), np.concatenate(costs), owner

    def spread(self, sites: Ints, limit: float = np.inf) -> Spread:
        return Spread(self.network.from_sites).add(*self.sources(sites), limit)

    def nearest(self, sites: Ints) -> Assignment:
        return self.rows.assign(self.spread(sites))

    def sites_within(self, row: int, limit: float) -> tuple[Int32s, Floats]:
        to_row = self.rows.spread(self.network.from_rows, np.array([row]), limit)
        return _within(self._listed.costs(to_row.cost)[: self.sites.n_candidates], limit)

    def rows_within(self, sites: Ints, limit: float) -> tuple[Int32s, Floats]:
        return _within(self.rows.costs(self.spread(sites, limit).cost), limit)

    def rows_within_each(self, limits: Floats) -> Callable[[int], tuple[Int32s, Floats]]:
        """A search stops at each node that it reaches too late to be in time for any row."""
        nodes, extra, rows = self.rows.sources(np.flatnonzero(limits >= 0))
        # A little later than that, since the same path is summed here in the other direction.
        spare = limits[limits >= 0][rows] - extra + LATE * (limits.max() or 1)
        backwards = Spread(self.network.from_rows).add(nodes, -spare, rows, limit=0)
        too_late = np.maximum(-backwards.cost, 0)

        def rows_of(site: int) -> tuple[Int32s, Floats]:
            spread = Spread(self.network.from_sites)
            spread.cost[:] = too_late
            costs = self.rows.costs(spread.add(*self.sources(np.array([site]))).cost)
            found = np.flatnonzero(costs <= limits)
            return found.astype(np.int32), costs.take(found)

        return rows_of

    def group_sites(self, leaders: Ints) -> Int32s:
        nodes, costs, owner = self.sources(leaders)
        # Nearness is a matter of the roads alone, whatever the delays.
        spread = Spread(self.network.from_sites).add(nodes, np.zeros_like(costs), owner)
        candidates = self._listed.access.first[: self.sites.n_candidates]
        return np.maximum(spread.label[self._listed.nodes[candidates]], 0)

    def costs(self, site: int, rows: Ints, limit: float = np.inf) -> Floats:
        nodes, costs, _ = self.sources(np.array([site]))
        if len(rows) == 1:  # The heuristic asks what a row costs from itself, at every step.
            row_nodes, extra, _ = self.rows.sources(rows)
            if nodes[costs.argmin()] == row_nodes[extra.argmin()]:
                return np.array([costs.min() + extra.min()])
        spread = Spread(self.network.from_sites).add(nodes, costs, np.zeros_like(nodes), limit)
        found = self.rows.costs(spread.cost, rows)
        if not self.rows.access.has_one_stop_each:  # A stop beyond the limit may be the cheapest.
            found[found > limit] = np.inf
        return found

    def traverse(self, weights: Floats) -> "RoadTraversal":
        return RoadTraversal(self, weights)


class RoadTraversal:
    """Each new site's search stops wherever an earlier site is cheaper."""

    def __init__(self, space: RoadSpace, weights: Floats) -> None:
        self._space, self._weights = space, weights
        self._spread = Spread(space.network.from_sites)
        self._n_open = 0

    def open(self, site: int) -> None:
        nodes, costs, _ = self._space.sources(np.array([site]))
        self._spread.add(nodes, costs, np.full_like(nodes, self._n_open))
        self._n_open += 1

    def worst(self) -> tuple[int, float]:
        return worst_row(self._weights, self._space.rows.costs(self._spread.cost))

    def costs(self, rows: Ints) -> Floats:
        return self._space.rows.costs(self._spread.cost, rows)

    def assignment(self) -> Assignment:
        return self._space.rows.assign(self._spread)


def _within(costs: Floats, limit: float) -> tuple[Int32s, Floats]:
    found = np.flatnonzero(costs <= min(limit, np.finfo(float).max))
    return found.astype(np.int32), costs.take(found)
