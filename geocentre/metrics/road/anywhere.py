"""Free placement along the roads: Kariv and Hakimi's absolute centre.

A centre on a one-way street loses nothing by moving to its end. One on a two-way street can slide
until it meets a node or is about to lose a row. So those are all the places that need be tried.

A place is (piece, fraction of the way along it), or (`AT_NODE`, node).
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from geocentre.metrics.road.network import Network, Terminals
from geocentre.metrics.road.stops import PART_WAY, Access, Stops
from geocentre.space import Bools, Floats, Ints, OverBudgetError

if TYPE_CHECKING:
    from scipy.sparse import csr_array

AT_NODE = -1
SLACK = 1e-8
COSTS_REMEMBERED = 20_000_000


class Roadside:
    """The `Continuum` of a road space, whose made sites are numbered from `first_site`."""

    centres_in_linear_time = False

    def __init__(self, network: Network, rows: Terminals, first_site: int, delay: float) -> None:
        self._network, self._rows, self._first_site, self._delay = network, rows, first_site, delay
        self._usable = np.ones(network.n_nodes, bool)
        self._usable[: len(network.streets.usable)] = network.streets.usable
        self._usable[rows.nodes] = True
        two_way = np.isfinite(network.forward + network.backward)
        self._pieces = np.flatnonzero(two_way & network.streets.joinable[network.street])
        self._made: list[Floats] = []
        self._remembered: dict[int, tuple[float, Ints, Floats]] = {}
        self._n_remembered = 0

    def add_site(self, place: Floats) -> int:
        self._made.append(place.copy())
        return self._first_site + len(self._made) - 1

    def exits_of(self, site: int) -> tuple[Ints, Floats]:
        """The nodes by which trips leave a made site, and the cost to each."""
        piece, along = self._made[site - self._first_site]
        if piece == AT_NODE:
            return np.array([int(along)]), np.array([self._delay])
        network, piece = self._network, int(piece)
        costs = [along * network.backward[piece], (1 - along) * network.forward[piece]]
        return np.array([network.starts[piece], network.ends[piece]]), self._delay + np.array(costs)

    def access_of(self, site: int) -> Access:
        return Access.at(self._stop_of(site)).plus(np.array([self._delay]))

    def _stop_of(self, site: int) -> Stops:
        piece, along = self._made[site - self._first_site]
        if piece == AT_NODE:
            return self._network.stops_at(np.array([int(along)]))
        network, pieces = self._network, np.array([int(piece)])
        fraction = network.low[pieces] + along * (network.high[pieces] - network.low[pieces])
        return Stops(np.array([PART_WAY]), network.street[pieces], fraction, np.zeros(1))

    def places(self, rows: Ints, radii: Floats, max_entries: int) -> tuple[Floats, csr_array]:
        from scipy.sparse import csc_array, vstack

        network = self._network
        radii = np.minimum(radii, 1e300) * (1 + SLACK)
        nodes, spares, ends = [], [], [0]
        for row, radius in zip(rows, radii, strict=True):
            near, costs = self._nodes_within(row, radius)
            nodes.append(near)
            spares.append(radius - costs)
            ends.append(ends[-1] + len(near))
            if 3 * ends[-1] > max_entries:
                raise OverBudgetError
        # What each row has to spare of its radius, at each node that reaches it.
        entries = np.concatenate(spares), np.concatenate(nodes), ends
        spare = csc_array(entries, shape=(network.n_nodes, len(rows))).tocsr()

        leaving = spare[network.starts[self._pieces]].tocoo()
        pieces = self._pieces[leaving.row]
        runs_out = leaving.data < network.backward[pieces]
        pieces = pieces[runs_out]
        along = leaving.data[runs_out] / network.backward[pieces]
        if 3 * np.diff(spare.indptr)[network.starts[pieces]].sum() > max_entries:
            raise OverBudgetError

        def reached(exits: Ints, exit_costs: Floats) -> csr_array:
            near = spare[exits]
            needed = np.repeat(exit_costs, np.diff(near.indptr)) - SLACK * radii[near.indices]
            near.data = near.data >= needed
            near.eliminate_zeros()
            return near

        junctions = np.flatnonzero(self._usable & (np.diff(spare.indptr) > 0))
        by_start = reached(network.starts[pieces], along * network.backward[pieces])
        by_end = reached(network.ends[pieces], (1 - along) * network.forward[pieces])
        at_nodes = np.column_stack([np.full(len(junctions), AT_NODE), junctions])
        places = np.vstack([at_nodes, np.column_stack([pieces, along])])
        return places, vstack(
            [reached(junctions, np.zeros(len(junctions))), by_start + by_end], "csr"
        )

    def one_centre(self, rows: Ints, weights: Floats, limit: float) -> tuple[Floats, float]:
        network = self._network
        starts, ends = network.starts[self._pieces], network.ends[self._pieces]

        def values_at_nodes(at: int) -> Floats:
            values = np.full(network.n_nodes, np.inf)
            near, costs = self._nodes_within(rows[at], limit / weights[at] * (1 + 1e-6))
            values[near] = weights[at] * costs
            return values

        node_values, piece_floors = np.where(self._usable, 0, np.inf), np.zeros(len(starts))
        for values in map(values_at_nodes, range(len(rows))):
            np.maximum(node_values, values, out=node_values)
            np.maximum(piece_floors, np.minimum(values[starts], values[ends]), out=piece_floors)
        best, best_value = np.array([AT_NODE, node_values.argmin()], float), node_values.min()

        hopeful = np.flatnonzero(piece_floors < best_value)
        hopeful = hopeful[np.argsort(piece_floors[hopeful], kind="stable")]
        exits = np.column_stack([starts[hopeful], ends[hopeful]])
        exit_values = np.array([values_at_nodes(at)[exits] for at in range(len(rows))])
        for at, index in enumerate(hopeful):
            if piece_floors[index] >= best_value:
                break
            piece = self._pieces[index]
            rise, fall = weights * network.backward[piece], weights * network.forward[piece]
            along, value = _lowest_point(exit_values[:, at, 0], exit_values[:, at, 1], rise, fall)
            if value < best_value:
                best, best_value = np.array([piece, along]), value
        return best, float(best_value)

    def _nodes_within(self, row: int, limit: float) -> tuple[Ints, Floats]:
        known_to, nodes, costs = self._remembered.get(row, (-1.0, np.empty(0, int), np.empty(0)))
        if known_to < limit:
            known_to = 1.1 * min(limit, 1e300)
            arcs = self._network.from_rows
            costs = self._rows.spread(arcs, np.array([row]), known_to - self._delay).cost
            nodes = np.flatnonzero(costs < np.inf)
            costs = costs[nodes] + self._delay
            if self._n_remembered > COSTS_REMEMBERED:
                self._remembered, self._n_remembered = {}, 0
            self._remembered[row] = known_to, nodes, costs
            self._n_remembered += len(nodes)
        within: Bools = costs <= limit
        return nodes[within], costs[within]


def _lowest_point(
    at_start: Floats, at_end: Floats, rise: Floats, fall: Floats
) -> tuple[float, float]:
    """Where along a piece the worst row is best off, and its value there.

    A row's value rises along the piece by way of the start, and falls by way of the end. The
    lowest point of their upper envelope is where some row's rise meets some row's fall.
    """
    with np.errstate(invalid="ignore", divide="ignore"):
        meetings = (at_end + fall - at_start[:, None]) / (rise[:, None] + fall)
    along = meetings[(meetings > 0) & (meetings < 1)]
    if len(along) == 0:
        return 0.0, np.inf
    worst = np.zeros(len(along))
    for start, end, up, down in zip(at_start, at_end, rise, fall, strict=True):
        np.maximum(worst, np.minimum(start + up * along, end + down * (1 - along)), out=worst)
    return float(along[worst.argmin()]), float(worst.min())
