"""A rising function laid over a space.

It keeps each row's order of sites, so the space beneath does every search, with all its pruning.
"""

from dataclasses import replace
from typing import Protocol

import numpy as np

from geocentre.space import Assignment, Floats, Int32s, Ints, Space, Traversal, weighted, worst_row

SHORTLIST = 64  # One row in so many is watched between two passes over them all.


class Rising(Protocol):
    def __call__(self, costs: Floats) -> Floats:
        """A value for each cost, which never falls as the cost rises. Infinity stays infinite."""

    def inverse(self, value: float) -> float:
        """A cost, 0 or more, beyond which every value is above `value`."""


class RisingSpace:
    """The costs of `space`, each put through `function`."""

    continuum = None

    def __init__(self, space: Space, function: Rising) -> None:
        self._space, self._function = space, function
        # A row need no longer cost nothing from itself.
        self.sites, self.query_size = replace(space.sites, are_metric=False), space.query_size

    def nearest(self, sites: Ints) -> Assignment:
        centre, cost = self._space.nearest(sites)
        return Assignment(centre, self._function(cost))

    def sites_within(self, row: int, limit: float) -> tuple[Int32s, Floats]:
        return self._within(*self._space.sites_within(row, self._function.inverse(limit)), limit)

    def rows_within(self, sites: Ints, limit: float) -> tuple[Int32s, Floats]:
        return self._within(*self._space.rows_within(sites, self._function.inverse(limit)), limit)

    def group_sites(self, leaders: Ints) -> Int32s:
        return self._space.group_sites(leaders)

    def costs(self, site: int, rows: Ints, limit: float = np.inf) -> Floats:
        return self._function(self._space.costs(site, rows, self._function.inverse(limit)))

    def traverse(self, weights: Floats) -> "RisingTraversal":
        return RisingTraversal(self._space.traverse(weights), self._function, weights)

    def _within(self, found: Int32s, costs: Floats, limit: float) -> tuple[Int32s, Floats]:
        values, limit = self._function(costs), min(limit, np.finfo(float).max)
        if values.max(initial=0) <= limit:
            return found, values
        return found[values <= limit], values[values <= limit]


class RisingTraversal:
    """With unequal weights the worst row is not the one beneath, so it is looked for here.

    Costs only fall. So while one of a shortlist of bad rows is worse than any other row was when
    the list was drawn up, the others need no look.
    """

    def __init__(self, traversal: Traversal, function: Rising, weights: Floats) -> None:
        self._traversal, self._function, self._weights = traversal, function, weights
        self._is_even = weights[weights > 0].min(initial=np.inf) == weights.max()
        self._shortlist, self._worst_of_others = np.empty(0, np.int64), np.inf

    def open(self, site: int) -> None:
        self._traversal.open(site)

    def worst(self) -> tuple[int, float]:
        rows = np.array([self._traversal.worst()[0]]) if self._is_even else self._shortlist
        if len(rows):
            at, value = worst_row(self._weights[rows], self.costs(rows))
            if self._is_even or value > self._worst_of_others:
                return int(rows[at]), value
        costs = self.costs(np.arange(len(self._weights)))
        values, rank = weighted(self._weights, costs), len(costs) - 1 - len(costs) // SHORTLIST
        self._worst_of_others = np.partition(values, rank)[rank]
        self._shortlist = np.flatnonzero(values > self._worst_of_others)
        return worst_row(self._weights, costs)

    def costs(self, rows: Ints) -> Floats:
        return self._function(self._traversal.costs(rows))

    def assignment(self) -> Assignment:
        centre, cost = self._traversal.assignment()
        return Assignment(centre, self._function(cost))
