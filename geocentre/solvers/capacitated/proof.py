"""The search for bounds, on the second thread: first by prices, then by integer programmes.

As in Kramer, Iori and Vidal (2020), a stepped objective is found by testing one level at a time.
"""

import numpy as np

from geocentre.solvers.capacitated.aims import Aim, Stepped
from geocentre.solvers.capacitated.lagrangian import FIRST_STEP, KnapsackBound, ascend, prices_under
from geocentre.solvers.capacitated.programme import MAX_PAIRS, BestAllocation, Programme
from geocentre.solvers.capacitated.table import Allocation, Trial
from geocentre.solvers.core.highs import Monitor
from geocentre.solvers.core.tolerances import LEAST_GAIN

ROUNDS = 60  # of prices for one trial
FINE_ROUNDS, FINE_STEP = 3, 0.01  # A sum's prices end with so many times that, in shorter steps.
FRESH = 0.05  # of even prices, added to the last: steps that multiply cannot lift a price from 0
NODES_LIKE_A_ROOT = 200  # in the race: so many of HiGHS's nodes count as much as its root
RESOLUTION = 2e-3  # of a level: prices bisect no finer
NEARLY = 0.05  # With a gap below this, one programme tries to close it all.


class Proof:
    """Raises `bound`, which is infinite if there is no plan. It may find a `best` allocation."""

    def __init__(self, aim: Aim, bound: float) -> None:
        self._aim, self._table, self.bound = aim, aim.table, bound
        self.best: Allocation | None = None
        self.value = np.inf
        self._prices = self._table.weights / self._table.weights.sum()
        self._priced: KnapsackBound | None = None
        self._n_rounds = min(ROUNDS, len(self._prices) // 2 + 1)
        self._n_pairs = 0
        self._monitor: Monitor | None = None

    @property
    def work(self) -> float:
        """What the programmes have taken so far, in steps of the local search."""
        return self._n_pairs * (
            1 + (self._monitor.nodes if self._monitor else 0) / NODES_LIKE_A_ROOT
        )

    def settles(self, value: float) -> bool:
        return self.bound >= value * (1 - LEAST_GAIN)

    def is_closed(self) -> bool:
        return self.settles(self.value)

    def by_prices(self, known: Allocation | None, monitor: Monitor) -> None:
        aim = self._aim
        self._offer(known)
        if known is None and self._refute(aim.any_plan, monitor).bound > 0:
            self.bound = np.inf
        elif isinstance(aim, Stepped):
            level, top = self.bound, aim.around(self.value)[0]
            while self.bound < top * (1 - RESOLUTION) and not monitor.is_over:
                below, above = aim.around(level)
                if self._refute(aim.trial(level), monitor).bound > 0:
                    self.bound = above
                else:
                    top = below
                level = (self.bound + top) / 2
        elif known is not None:
            self._price_the_sum(known, monitor)

    def by_programmes(self, known: Allocation | None, monitor: Monitor) -> None:
        aim, self._monitor = self._aim, monitor
        self._offer(known)
        while not self.settles(self.value) and not monitor.is_over:
            before = self.bound, self.value
            if self.best is None:
                if self._test(aim.any_plan, monitor).bound == np.inf:
                    self.bound = np.inf
            elif isinstance(aim, Stepped):
                is_near = self.bound >= self.value * (1 - NEARLY)
                level = (
                    self.value * (1 - LEAST_GAIN / 2) if is_near else (self.bound + self.value) / 2
                )
                if self._test(aim.trial(level), monitor).bound == np.inf:
                    self.bound = aim.around(level)[1]
            else:
                priced = self._priced or self._price_the_sum(self.best, monitor)
                self._prove(self._solve(aim.trial(self.value), priced, self.value, monitor).bound)
            if (self.bound, self.value) == before:
                return

    def _prove(self, bound: float) -> None:
        self.bound = max(self.bound, bound)

    def _offer(self, allocation: Allocation | None) -> None:
        if allocation is not None and self._aim.value(allocation) < self.value:
            self.best, self.value = allocation, self._aim.value(allocation)

    def _refute(self, trial: Trial, monitor: Monitor) -> KnapsackBound:
        """Seek prices that show that no plan passes a trial, starting near the last that did."""
        start = self._prices + FRESH * self._table.weights / self._table.weights.sum()
        for priced in ascend(self._table, trial, start, self._n_rounds):
            if priced.bound > 0:
                self._prices = priced.prices
            if priced.bound > 0 or monitor.is_over:
                break
        return priced

    def _price_the_sum(self, known: Allocation, monitor: Monitor) -> KnapsackBound:
        trial = self._aim.trial(self.value)
        prices = prices_under(self._table, trial, known, monitor)
        passes = [(FINE_ROUNDS * self._n_rounds, FINE_STEP)]
        if trial.budget.total:  # With sites to choose, prices lie well above a plan's own.
            prices, passes = (
                prices + trial.slopes * self.value / 2,
                [(self._n_rounds, FIRST_STEP), *passes],
            )
        for n_rounds, step in passes:
            for priced in ascend(self._table, trial, prices, n_rounds, step):
                self._priced = priced
                self._prove(priced.bound)
                if self.settles(self.value) or monitor.is_over:
                    return priced
            prices = priced.prices
        return priced

    def _test(self, trial: Trial, monitor: Monitor) -> BestAllocation:
        return self._solve(trial, self._refute(trial, monitor), 0.0, monitor)

    def _solve(
        self, trial: Trial, priced: KnapsackBound, ceiling: float, monitor: Monitor
    ) -> BestAllocation:
        usable = priced.usable(self._table, trial, ceiling)
        if usable.sum() > MAX_PAIRS or monitor.is_over:
            return BestAllocation(None, 0.0)
        self._n_pairs += int(usable.sum())
        outcome = Programme(self._table, trial, usable, ceiling).solve(monitor, self._prove)
        self._offer(outcome.allocation)
        return outcome
