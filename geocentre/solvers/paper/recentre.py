"""Moving each new centre to the 1-centre of the rows that it serves, until none moves.

This is the first improvement in section 3 of Dyer and Frieze's paper. After an exact search it also
makes sense of the clusters that do not decide the objective.
"""

from collections.abc import Iterator

import numpy as np

from geocentre.solvers.core.clock import Clock
from geocentre.solvers.core.reach import Reach
from geocentre.solvers.core.task import Bracket, Plan, Task
from geocentre.solvers.paper.greedy import fill_up
from geocentre.space import ROUNDING, Floats, Ints, worst_row

# Rows that change sides can in principle keep centres moving for ever.
MAX_ROUNDS = 300


class Recentring:
    """Remembers the few rows that fixed each 1-centre, since they tend to fix the next as well."""

    def __init__(self, task: Task, reach: Reach, clock: Clock) -> None:
        self._task, self._reach, self._clock = task, reach, clock
        self._is_fixing = np.zeros(len(task.weights), bool)
        self._least_gain = task.tolerance / 100

    def settle(self, bracket: Bracket, p: int, rounds: int = MAX_ROUNDS) -> None:
        """Replace the bracket's plan by ever better ones of p centres, none of them idle."""
        task, settled = self._task, None
        for _ in range(rounds):
            self._clock.check()
            plan = fill_up(task, task.without_idle(bracket.plan), p)
            bracket.plan = plan
            self._reach.aim(plan.objective)
            sites = plan.sites.copy()
            for at, rows in self._clusters(plan, settled):
                sites[at] = self._one_centre(sites[at], rows, plan.assignment.cost[rows])
            if np.array_equal(sites, plan.sites):
                return
            settled = plan._replace(sites=sites)
            moved = task.score(sites)
            if moved.objective > plan.objective * (1 + ROUNDING):
                return
            bracket.plan = moved

    @property
    def fixing_rows(self) -> Ints:
        return np.flatnonzero(self._is_fixing)

    def _clusters(self, plan: Plan, settled: Plan | None) -> Iterator[tuple[int, Ints]]:
        """Each new centre whose rows are not those that it was `settled` for, and its rows."""
        task, centre = self._task, plan.assignment.centre
        counts = task.weights > 0
        is_stale = np.ones(task.n_fixed + len(plan.sites) + 1, bool)
        if settled is not None and np.array_equal(settled.sites, plan.sites):
            changed = np.flatnonzero((centre != settled.assignment.centre) & counts)
            is_stale[:] = False
            is_stale[centre[changed]] = is_stale[settled.assignment.centre[changed]] = True
        is_stale[: task.n_fixed] = is_stale[-1] = False
        rows = np.flatnonzero(is_stale[centre] & counts)
        small_keys = centre[rows].astype(np.min_scalar_type(len(is_stale)))  # These sort by radix.
        rows = rows[np.argsort(small_keys, kind="stable")]
        for cluster in np.split(rows, np.flatnonzero(np.diff(centre[rows])) + 1):
            if len(cluster):
                yield centre[cluster[0]] - task.n_fixed, cluster

    def _one_centre(self, site: int, rows: Ints, costs: Floats) -> int:
        """The best site for a cluster: that of a few of its rows, once it suits the rest."""
        space, weights = self._task.space, self._task.weights[rows]
        worst, present = worst_row(weights, costs)
        is_fixing = self._is_fixing[rows]
        if space.continuum and space.continuum.centres_in_linear_time:
            is_fixing[:] = True
        while True:
            self._clock.check()
            is_fixing[worst] = self._is_fixing[rows[worst]] = True
            better, at_least = self._reach.one_centre(rows[is_fixing], present)
            if at_least >= present * (1 - self._least_gain):
                return site
            worst, value = worst_row(
                weights, space.costs(better, rows, 2 * present / weights.min())
            )
            if is_fixing[worst] or value <= at_least:
                return better if value < present else site
