"""A table of places against themselves: whether it is one, and what it leaves unsaid.

Tools leave out the cost from a place to itself, or the way back. Read as unreachable, either gap
would give a wrong plan with a proof.
"""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from geocentre.errors import warn
from geocentre.ids import ABSENT, match_ids
from geocentre.messages import Either, Rows
from geocentre.metrics.matrix.tables import Long, Table
from geocentre.space import Bools, Floats, Int32s

# A wide table is judged by this many of its places, and a long one by all.
PLACES_JUDGED = 700
COUNTER = re.compile(r"(\D*)\d{1,5}(\.0)?")


@dataclass(frozen=True)
class Trips:
    """The costs given between `n_places` labels, each known by one number on both sides."""

    n_places: int
    start: Int32s
    end: Int32s
    cost: Floats
    back: Floats
    """The cost of the way back, or NaN."""
    own: Floats
    """The cost from each label to itself, or NaN."""

    @classmethod
    def between(cls, table: Table, places: pd.Index) -> "Trips":
        if not isinstance(table, Long):
            places = places[:: len(places) // PLACES_JUDGED + 1]
        of_row, of_column = (
            places.get_indexer(labels).astype(np.int32) for labels in (table.rows, table.columns)
        )
        row, column, cost = table.pairs(*(np.flatnonzero(of >= 0) for of in (of_row, of_column)))
        start, end, own = of_column[column], of_row[row], np.full(len(places), np.nan)
        is_own = start == end
        own[start[is_own]] = cost[is_own]
        start, end, cost = start[~is_own], end[~is_own], cost[~is_own]
        link = np.minimum(start, end).astype(np.int64) * len(places) + np.maximum(start, end)
        order, back = np.argsort(link), np.full(len(cost), np.nan)
        twins = np.flatnonzero(np.diff(link[order]) == 0)
        there, home = order[twins], order[twins + 1]
        back[there], back[home] = cost[home], cost[there]
        return cls(len(places), start, end, cost, back, own)

    @property
    def fill(self) -> float:
        """The share of all trips between two places that have a cost."""
        return len(self.cost) / max(1, self.n_places * (self.n_places - 1))

    @property
    def are_alike_both_ways(self) -> bool:
        return bool(len(self.cost) and np.isclose(self.cost, self.back, rtol=0.25).mean() >= 0.5)

    @property
    def has_only_free_stays(self) -> bool:
        return not (self.own > 0).any()

    @property
    def own_is_least(self) -> bool:
        """Whether nearly every place is served more cheaply by its namesake than by any other."""
        least = np.full(self.n_places, np.inf)
        np.minimum.at(least, self.end, self.cost)
        return bool((self.own > least).mean() <= 0.1)

    def run_one_way(self, which: Bools) -> bool:
        """Whether no chain of these trips leads back, as in one triangle of a table."""
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        arcs = np.ones(which.sum(), bool), (self.start[which], self.end[which])
        graph = coo_array(arcs, shape=(self.n_places, self.n_places))
        return bool(connected_components(graph, connection="strong")[0] == self.n_places)


def are_names(labels: pd.Index) -> bool:
    """Whether equal labels must mean one place, unlike two layers' 1, 2, 3 or "Location 1"."""
    counters = [COUNTER.fullmatch(str(label)) for label in labels[:100]]
    return not all(counters) or len({match[1] for match in counters if match}) > 1


def filled(table: Table) -> Table:
    """The table with what goes without saying put in, and a warning of each such step."""
    table = _with_numbers_alike(table)
    shared = table.rows[table.columns.get_indexer(table.rows) != ABSENT]
    if 2 * len(shared) < min(len(table.rows), len(table.columns)):
        return table
    places = table.rows.append(table.columns[table.rows.get_indexer(table.columns) == ABSENT])
    # A triangle with no diagonal lacks one place among its rows, and one among its columns.
    if len(places) >= 3 and 2 * len(shared) >= len(places) - 1:
        table = _with_ways_back(table, places)
        shared = table.rows[table.columns.get_indexer(table.rows) != ABSENT]
    return _with_free_stays(table, shared)


def _with_numbers_alike(table: Table) -> Table:
    """A file's header is text, although the same ids down its side are read as numbers."""
    if (table.rows.dtype.kind in "iuf") == (table.columns.dtype.kind in "iuf"):
        return table
    found = match_ids(table.columns, table.rows, one_to_one=True)
    if (found != ABSENT).sum() < max(len(table.rows) - 1, 2):
        return table
    labels = [
        own if at == ABSENT else table.rows[at]
        for own, at in zip(table.columns, found, strict=True)
    ]
    return replace(table, columns=pd.Index(labels, name=table.columns.name))


def _with_ways_back(table: Table, places: pd.Index) -> Table:
    trips = Trips.between(table, places)
    if not trips.has_only_free_stays:
        if trips.fill == 1 and (trips.own == np.inf).all() and (trips.cost < np.inf).all():
            warn(
                "The cost table says that no place can be reached from itself.",
                remedy="Unless that is meant, put 0 on its diagonal.",
            )
        return table
    is_paid = trips.cost > 0
    if trips.fill == 1 and is_paid.mean() == 0.5 and (trips.back[is_paid] == 0).all():
        if trips.run_one_way(is_paid):
            warn(
                "One triangle of the cost table is all 0, so those trips count as free.",
                remedy=(
                    "If costs are the same both ways, ",
                    Either("pass table + table.T.", "leave those rows out."),
                ),
            )
    elif np.isnan(trips.back).all() and trips.run_one_way(np.ones(len(trips.cost), bool)):
        if trips.fill == 0.5:
            warn(
                "The cost table holds each pair of places in one direction only, so the way back "
                "is taken to cost the same.",
                remedy="Where there is no way back, give it as inf.",
            )
            return table.among(places).mirrored()
        if len(trips.cost) >= len(places):
            warn(
                "The cost table holds no pair of places in both directions, so every way back "
                "counts as impossible.",
                remedy="If it costs the same, add each pair reversed.",
            )
    return table


def _with_free_stays(table: Table, shared: pd.Index) -> Table:
    rows, columns = table.rows.get_indexer(shared), table.columns.get_indexer(shared)
    own = table.at(rows, columns)
    is_left_out = np.isnan(own)
    if not is_left_out.any() or (own > 0).any():
        return table
    if not are_names(shared):
        trips = Trips.between(table, shared)
        is_all_else_given = trips.fill == 1 and is_left_out.all() and len(shared) >= 3
        if not (is_all_else_given or trips.are_alike_both_ways or (own == 0).sum() >= 3):
            return table
    warn(
        "The cost table has no cost from ",
        Rows(shared[is_left_out], "place"),
        f" to {'itself' if is_left_out.sum() == 1 else 'themselves'}, so that is taken as 0.",
        remedy="If a site cannot serve the place with its own label, give that cost as inf.",
    )
    return table.with_zeros(rows[is_left_out], columns[is_left_out])
