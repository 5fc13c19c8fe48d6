"""Row generation: a few rows that must be covered stand for all, and failed rows join them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from geocentre.solvers.core.choice import Choice
from geocentre.solvers.core.clock import Clock
from geocentre.solvers.core.reach import ListedReach
from geocentre.solvers.core.sets import Sets
from geocentre.solvers.core.task import NO_ROWS, Plan, worst_of_each
from geocentre.solvers.core.tolerances import LISTED
from geocentre.space import Floats, Ints


class Needs(NamedTuple):
    """Rows that must be covered: the sites that can cover each, and how many of them it needs."""

    sites_of: list[Ints]
    counts: Ints

    def by_set(self, set_of_site: Ints, n_sets: int) -> Sets:
        """The rows that each set holds. A site of no set has a negative one."""
        sets = [np.unique(set_of_site[sites]) for sites in self.sites_of]
        return Sets.joined([some[some >= 0] for some in sets], n_sets).transposed()


class MandatoryRows:
    """Rows that must have `depth` centres each within a value, which is `importance` × cost."""

    def __init__(self, choice: Choice, importance: Floats, depth: int, clock: Clock) -> None:
        self._choice, self._importance, self._depth = choice, importance, depth
        self._reach = ListedReach(replace(choice.task, weights=importance), clock.check)
        self._from_closable = np.empty((len(choice.task.rules.closable), 0))
        self._limit = np.inf
        self.rows = NO_ROWS

    def aim(self, limit: float) -> None:
        """Promise to ask about no value above `limit`, from now on."""
        self._limit = limit * LISTED
        self._reach.aim(limit)

    def add_failed(self, plan: Plan, value: float, random: Generator, extra: int) -> bool:
        """Add the worst row beyond `value` of each centre, and an `extra` few. Were there any?"""
        served = plan.backup if plan.backup and self._depth > 1 else plan.assignment
        worst, values = worst_of_each(self._importance, served, int(served.centre.max()) + 1)
        with np.errstate(invalid="ignore"):
            beyond = np.flatnonzero(self._importance * served.cost > value)
        others = random.choice(beyond, min(extra, len(beyond)), replace=False)
        failed = np.setdiff1d(np.concatenate([worst[values > value], others]), self.rows)
        self.add(failed)
        return len(failed) > 0

    def add(self, rows: Ints) -> None:
        if len(rows) == 0:
            return
        task, importance = self._choice.task, self._importance[rows]
        furthest = self._limit / importance.min()
        costs = [task.space.costs(site, rows, furthest) for site in task.rules.closable]
        values = importance * np.reshape(costs, (-1, len(rows)))
        self._from_closable = np.hstack([self._from_closable, values])
        self.rows = np.concatenate([self.rows, rows])

    def needs(self, value: float) -> Needs:
        counts = self._depth - (self._kept_values() <= value).sum(axis=0)
        wanting, closable = np.flatnonzero(counts > 0), self._choice.task.rules.closable
        sites_of = [closable[values <= value] for values in self._from_closable.T[wanting]]
        if self._choice.p:
            starts, ends, sites, values = self._reach.lists_of(self.rows[wanting])
            for at, span in enumerate(map(slice, starts, ends)):
                sites_of[at] = np.concatenate([sites[span][values[span] <= value], sites_of[at]])
        return Needs(sites_of, counts[wanting])

    def next_value(self, value: float) -> float:
        """The least value above `value` at which the rows could be easier to cover."""
        least = self._reach.next_value(self.rows, value) if self._choice.p else self._limit
        existing = np.vstack([self._kept_values(), self._from_closable])
        return float(existing.min(initial=least, where=existing > value))

    def _kept_values(self) -> Floats:
        return self._importance[self.rows] * self._choice.kept_costs[: self._depth, self.rows]


def keeping_max_cost(choice: Choice, clock: Clock) -> MandatoryRows:
    """The rows that stand for the rule `max_cost`: none as yet."""
    active = MandatoryRows(choice, choice.task.plain().weights, 1, clock)
    active.aim(choice.max_cost)
    return active
