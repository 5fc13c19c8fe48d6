"""Which sites can serve a few rows within a trial value.

This is the only place where the solvers tell listed candidates from free placement.
"""

from __future__ import annotations

import copy
from collections.abc import Callable
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from geocentre.solvers.core import site_lists
from geocentre.solvers.core.listing import ask
from geocentre.solvers.core.sets import Sets
from geocentre.solvers.core.site_lists import Lists, ListStore, SiteClasses
from geocentre.solvers.core.task import Task
from geocentre.solvers.core.tolerances import LISTED
from geocentre.space import ROUNDING, Floats, Int32s, Ints, OverBudgetError

# Lists are cut down once the limit has fallen to this share of what they were listed for.
WORTH_TRIMMING = 0.93
WELL_PAST = 1.001  # a factor on a limit, for places that meet it only to within their rounding
NEARLY_FULL = 0.9  # of the budget: lists that a trim leaves longer would soon need another


class Reach(Protocol):
    def frozen(self, rows: Ints) -> Reach:
        """A copy that can answer `options` and `next_value` for `rows` on another thread."""

    def aim(self, limit: float) -> None:
        """Promise to ask about no value above `limit`, until the next call."""

    def options(self, rows: Ints, value: float) -> tuple[NDArray[Any], Sets]:
        """Enough sites that none other serves more, and which of `rows` each serves in `value`."""

    def site_of(self, option: Any) -> int:
        """The site that one of the `options` stands for."""

    def next_value(self, rows: Ints, value: float) -> float:
        """The least value above `value` at which `rows` may have more options."""

    def assign(self, rows: Ints, sites: Ints) -> Ints:
        """Which of `sites` is cheapest for each row, given that one is within the limit."""

    def one_centre(self, rows: Ints, limit: float) -> tuple[int, float]:
        """The best site for `rows` and its value, given that some site achieves `limit`."""


def reach_of(task: Task, check: Callable[[], None]) -> Reach:
    return FreeReach(task) if task.space.continuum else ListedReach(task, check)


class ListedReach:
    """Keeps, for each row asked about, the candidates within the limit and their weighted costs."""

    def __init__(self, task: Task, check: Callable[[], None]) -> None:
        self._task, self._check = task, check
        self._store = ListStore(len(task.weights))
        self._limit = self._trimmed_at = np.inf
        self._classes: SiteClasses | None = None

    def frozen(self, rows: Ints) -> Reach:
        self.lists_of(rows)
        return copy.copy(self)

    def aim(self, limit: float) -> None:
        limit *= LISTED
        if limit > self._limit * (1 + ROUNDING):
            self._store, self._trimmed_at = ListStore(len(self._task.weights)), limit
        self._limit = limit
        if limit < WORTH_TRIMMING * self._trimmed_at:
            self._trim()

    def options(self, rows: Ints, value: float) -> tuple[NDArray[Any], Sets]:
        classes = self._classes
        if classes is None or not classes.leads_to(rows, value):
            classes = SiteClasses.of_no_rows(self._task.space.sites.n_candidates, value)
        lists = self.lists_of(rows[len(classes.rows) :])
        self._classes = classes = classes.refined(rows, lists)
        return classes.first_sites, classes.rows_served

    def site_of(self, option: Any) -> int:
        return int(option)

    def next_value(self, rows: Ints, value: float) -> float:
        starts, ends, _, values = self.lists_of(rows)
        return site_lists.least_above(starts, ends, values, value, self._limit)

    def assign(self, rows: Ints, sites: Ints) -> Ints:
        order, best = np.argsort(sites), np.zeros(len(rows), np.int64)
        site_lists.find_cheapest(*self.lists_of(rows), sites[order].astype(np.int32), best)
        return order[best]

    def one_centre(self, rows: Ints, limit: float) -> tuple[int, float]:
        lists = self.lists_of(rows)
        shortest = (lists.ends - lists.starts).argmin()
        span = slice(lists.starts[shortest], lists.ends[shortest])
        sites, worst = lists.sites[span].copy(), lists.values[span].copy()
        count = site_lists.narrow(*lists, limit * (1 + ROUNDING), sites, worst)
        best = worst[:count].argmin()
        return int(sites[best]), float(worst[best])

    def lists_of(self, rows: Ints) -> Lists:
        task, missing = self._task, list(dict.fromkeys(rows[~self._store.is_listed[rows]].tolist()))
        for row, line in zip(missing, ask(task, self._list_of, missing, self._check), strict=True):
            self._store.add(row, *line)
            if self._store.n_pairs > task.limits.pairs:
                if self._limit < self._trimmed_at:
                    self._trim()
                if self._store.n_pairs > NEARLY_FULL * task.limits.pairs:
                    self._store = ListStore(len(task.weights))
                    raise OverBudgetError
        return self._store.of(rows)

    def _list_of(self, row: int) -> tuple[Int32s, Floats]:
        weight = self._task.weights[row]
        sites, costs = self._task.space.sites_within(row, self._limit / weight)
        return sites, weight * costs

    def _trim(self) -> None:
        # Copies of this object keep the longer lists.
        self._store, self._trimmed_at = self._store.trimmed(self._limit), self._limit


class FreeReach:
    """Has the space's continuum make sites to suit the rows and the value."""

    def __init__(self, task: Task) -> None:
        assert task.space.continuum is not None
        self._task, self._continuum = task, task.space.continuum
        self._limit = np.inf

    def frozen(self, rows: Ints) -> Reach:
        return copy.copy(self)

    def aim(self, limit: float) -> None:
        self._limit = limit

    def options(self, rows: Ints, value: float) -> tuple[NDArray[Any], Sets]:
        radii, budget = value / self._task.weights[rows], self._task.limits.pairs
        places, reached = self._continuum.places(rows, radii, budget)
        return places, Sets.of(reached)

    def site_of(self, option: Any) -> int:
        return self._continuum.add_site(option)

    def next_value(self, rows: Ints, value: float) -> float:
        return value

    def assign(self, rows: Ints, sites: Ints) -> Ints:
        farthest = WELL_PAST * self._limit / self._task.weights[rows].min()
        return np.argmin([self._task.space.costs(site, rows, farthest) for site in sites], axis=0)

    def one_centre(self, rows: Ints, limit: float) -> tuple[int, float]:
        place, value = self._continuum.one_centre(rows, self._task.weights[rows], limit)
        return self._continuum.add_site(place), value
