"""Raising the bound on the objective by the linear relaxation."""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from geocentre.solvers.core.clock import OutOfTimeError
from geocentre.solvers.core.highs import Monitor
from geocentre.solvers.core.reach import ListedReach
from geocentre.solvers.core.task import Bracket, Plan, Task
from geocentre.solvers.models.setcover import programmes
from geocentre.solvers.models.setcover.programmes import CountBound
from geocentre.solvers.models.setcover.relaxation import LinearRelaxation
from geocentre.solvers.pcentre.row_generation import ActiveRows
from geocentre.space import Floats, Ints, OverBudgetError

PRECISION = 0.001  # of a value: the LP bisects no finer
FIRST_RISE = 0.004  # Since the last LP, a few more rows will have raised the bound only a little.
MAX_ROUNDS, GROWTH = 8, 0.4  # Each round adds at most this share of rows to the LP.
# A row with less of a centre than SHORT joins the LP, and one with more than AMPLE leaves it.
SHORT, AMPLE = 0.98, 1.2
MOST_RISE = 1.06  # The factor on the bound up to which those rows are listed.
NOISE = 0.3  # of a centre, in the order in which short rows are taken


class FractionalCover(NamedTuple):
    """The LP's answer at a `value`: an amount of a centre at each of some `sites`."""

    value: float
    sites: Ints
    amounts: Floats

    def served(self, task: Task, plan: Plan, check: Callable[[], None]) -> Floats:
        """How much of a centre every row has within the value; at least 1 if it needs none."""
        weights, counted = task.weights, task.rows_beyond(plan, 0)
        served = np.ones(len(weights))
        served[counted[task.values_before(counted) > self.value]] = 0
        limit = self.value / weights[weights > 0].min()
        for at in np.flatnonzero(self.amounts):
            check()
            rows, costs = task.space.rows_within(self.sites[at : at + 1].astype(np.int64), limit)
            served[rows[weights[rows] * costs <= self.value]] += self.amounts[at]
        return served


class Bounding:
    """Raises the bound of a `bracket` for p centres. Each trial starts from the last's prices."""

    def __init__(self, p: int, bracket: Bracket) -> None:
        self._p, self._bracket = p, bracket
        self._prices: dict[int, float] = {}
        self._cover: FractionalCover | None = None

    def by_lp(self, active: ActiveRows, monitor: Monitor, high: float = np.inf) -> None:
        """Find the best bound that the LP gives on these rows, up to `high`."""
        bracket = self._bracket
        guess = bracket.bound.value * (1 + FIRST_RISE) or np.inf
        while not monitor.is_over:
            low, high = bracket.bound.value, min(high, bracket.plan.objective)
            if low >= high * (1 - 2 * PRECISION):
                return
            trial = min(guess, (low + high) / 2) if guess > low else (low + high) / 2
            bound, count = self._count_centres(active, trial, monitor)
            if bound.count > self._p:
                bracket.prove(active.bound_beyond(trial, bound.rows))
                # On a plane, the count falls with the square of the radius.
                guess = bracket.bound.value * max(np.sqrt(count / self._p), 1 + 2 * PRECISION)
            else:
                high, guess = trial, np.inf

    def by_lp_on_more_rows(self, active: ActiveRows, monitor: Monitor) -> None:
        """Like `by_lp`; then, on a large problem, add the rows that the LP's cover leaves short.

        The search's own rows are those that whole centres miss, which fractions of centres may not.
        """

        def check() -> None:
            if monitor.is_over:
                raise OutOfTimeError

        self.by_lp(active, monitor)
        task, rows = active.task, active.rows
        if task.space.continuum or not task.space.query_size:
            return
        reach, high = ListedReach(task, check), MOST_RISE * self._bracket.bound.value
        with suppress(OutOfTimeError, OverBudgetError):
            for _ in range(MAX_ROUNDS):
                if (cover := self._cover) is None:
                    return
                plan = self._bracket.plan
                self._cover, served = None, cover.served(task, plan, check)
                short = np.flatnonzero(served < SHORT)
                if len(short) == 0:
                    return
                clusters = task.new_centres_of(plan, short)
                short = short[_some_of_each(clusters, served[short], GROWTH * len(rows))]
                priced = [row for row, price in self._prices.items() if price > 0]
                rows = np.unique([*priced, *rows[served[rows] < AMPLE], *short])
                reach.aim(high)
                self.by_lp(ActiveRows(task, reach, rows), monitor, high)

    def _count_centres(
        self, active: ActiveRows, value: float, monitor: Monitor
    ) -> tuple[CountBound, float]:
        """How many centres are proven necessary for `value`, and about how many the LP needs."""
        if len(active.needing_a_centre(value)) == 0:
            return CountBound(0, active.rows[:0]), 0
        rows, sites, problem = active.pose(value)
        if problem.is_small or len(problem.rows_in_no_set):
            bound, count = programmes.lp_dual_bound(problem, monitor), np.inf
        else:
            prices = np.array([self._prices.get(row, 0.0) for row in rows.tolist()])
            relaxation = LinearRelaxation(problem, prices)
            relaxation.compare_with(self._p, monitor)
            if problem.size > problem.limits.large_lp:
                self._cover = FractionalCover(value, sites, relaxation.amounts)
            self._prices = dict(zip(rows.tolist(), prices.tolist(), strict=True))
            bound, count = (
                programmes.bound_from(problem, relaxation.fair_prices),
                relaxation.estimate,
            )
        return CountBound(bound.count, rows[bound.rows]), count


def _some_of_each(clusters: Ints, served: Floats, count: float) -> Ints:
    """About `count` positions, shared evenly among the clusters, and mostly of the least served.

    The very least served lie side by side, where one would do for all, hence the noise.
    """
    order = np.lexsort((served + np.random.default_rng(0).uniform(0, NOISE, len(served)), clusters))
    rank = np.arange(len(order)) - np.searchsorted(clusters[order], clusters[order])
    return order[np.argsort(rank, kind="stable")[: int(count) + 1]]
