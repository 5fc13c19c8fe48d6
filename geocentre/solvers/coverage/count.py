"""Partial set covering: bisection on the count of centres that cover a share of the weight."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial

import numpy as np

from geocentre.solvers.core.bisection import FIRST_STRIDE, Bisection, Effort
from geocentre.solvers.core.choice import Budget, Choice
from geocentre.solvers.core.clock import FINISHING_SHARE, Clock
from geocentre.solvers.core.groups import SiteGroups
from geocentre.solvers.core.reach import reach_of
from geocentre.solvers.core.task import Answer, Bound, Bracket, Plan, Task, with_rounding
from geocentre.solvers.coverage.first_cover import first_cover
from geocentre.solvers.coverage.matrix import CoverMatrix
from geocentre.solvers.coverage.search import CoverageSearch
from geocentre.solvers.paper.recentre import Recentring
from geocentre.solvers.pcentre.finishing import lower_mean
from geocentre.space import ROUNDING, Floats, OverBudgetError, allowance, weight_beyond

LATER_STRIDE = 0.03  # Further sites improve a plan by about this share.
STEPS_ACROSS_THE_GAP = 10  # Groups refute counts in steps of at most this part of it.


class CountSearch(CoverageSearch):
    """Its bracket counts centres. Of plans with one count, it keeps the one that covers most."""

    def __init__(self, task: Task, radius: float, share: float, clock: Clock, seed: int) -> None:
        self._radius, self._within = radius, with_rounding(task, radius)
        self._allowance = allowance(task.weights, share)
        choice = Choice(task, task.space.sites.n_candidates)
        super().__init__(choice, first_cover(choice, radius, share, clock), clock, seed)
        self._left_out = self.bracket.plan.objective
        count = len(self.bracket.plan.sites)
        self.bracket = Bracket(self.bracket.plan._replace(objective=count), Bound(min(1, count)))
        self._stride = FIRST_STRIDE

    def answer(self, previous: Plan | None = None) -> Answer:
        with self.clock.anytime(hold_back=FINISHING_SHARE):
            if len(self.bracket.plan.sites):
                self.run()
        plan = self.bracket.plan._replace(objective=self._left_out)
        if self.choice.task.rules.are_given:
            limits = np.full(len(plan.judged_costs), self._within)
            plan = lower_mean(self.choice, plan, self.score, limits, self.clock)
        else:
            plan = self._recentred(plan)
        return Answer(plan, self.bracket.bound, stopped_by=self.clock.stopped_by)

    @property
    def is_done(self) -> bool:
        return False  # Even a proven count may yet cover more.

    def run(self) -> None:
        if self.choice.task.space.continuum is None:
            super().run()
            return
        with suppress(OverBudgetError):
            super().run()
        anywhere = CoverMatrix.of_anywhere(
            self.choice, self.lister(), self._radius * (1 + ROUNDING)
        )
        self.narrow(anywhere, Effort.UNTIL_PROVEN)

    def score(self, costs: Floats) -> float:
        return weight_beyond(self.choice.task.weights, costs, self._within)

    def keep(self, plan: Plan) -> None:
        rank = len(plan.sites), plan.objective
        if plan.objective <= self._allowance and rank < (
            self.bracket.plan.objective,
            self._left_out,
        ):
            self.bracket.plan, self._left_out = plan._replace(objective=rank[0]), plan.objective

    def on_least_uncovered(self, weight: float) -> None:
        """That is no bound on the count."""

    def costs_of_interest(self) -> tuple[float, float]:
        return self._within, self._within

    def narrow(self, matrix: CoverMatrix, effort: Effort) -> None:
        if matrix.is_complete:
            self._prove_by_counting(matrix)
        else:
            effort = min(effort, Effort.THOROUGH)
        attempt = cache(partial(self._attempt, matrix))
        count, bound = self.bracket.figures()
        bisection = Bisection(
            lambda trial, how: attempt(math.floor(trial), how), bound, count, self._stride
        )
        bisection.run(effort)
        self._stride = LATER_STRIDE
        if effort > Effort.QUICK:
            count = len(self.bracket.plan.sites)
            self.cover(matrix, self._within, Effort.QUICK, budget=Budget(count, count))

    def prove_by(self, groups: SiteGroups) -> None:
        """Refute ever higher counts. The first that stands is the one to split the groups for."""
        while (gap := int(self.bracket.plan.objective - self.bracket.bound.value)) > 0:
            count = int(self.bracket.bound.value) + gap // STEPS_ACROSS_THE_GAP
            least = groups.least_weight_beyond(self._within, Budget(count, count), self._allowance)
            if least <= self._allowance:
                return
            self.bracket.prove(Bound(count + 1))

    def _attempt(self, matrix: CoverMatrix, count: int, effort: Effort) -> tuple[float, float]:
        search = self.cover(matrix, self._within, effort, self._allowance, Budget(count, count))
        low = count + 1 if search.bound > self._allowance else 0
        if matrix.is_complete:
            self.bracket.prove(Bound(low))
        return low, self.bracket.plan.objective

    def _prove_by_counting(self, matrix: CoverMatrix) -> None:
        """No sites cover more than the fullest would with no overlap."""
        weights = self.choice.task.weights
        to_cover = self.score(self.choice.kept_costs[-1]) - self._allowance
        covered = np.cumsum(np.sort(matrix.rows_of.totals(weights))[::-1])
        enough = to_cover - ROUNDING * weights.sum()
        self.bracket.prove(Bound(int(np.searchsorted(covered, enough)) + (enough > 0)))

    def _recentred(self, plan: Plan) -> Plan:
        """Move each centre to the middle of the rows that it covers."""
        task, settled_for = self.choice.task, None
        with self.clock.anytime():
            while len(plan.sites):
                is_covered = (plan.assignment.cost <= self._within) & (task.weights > 0)
                if settled_for is not None and np.array_equal(is_covered, settled_for):
                    break
                covered, settled_for = replace(task, weights=is_covered.astype(float)), is_covered
                bracket = Bracket(covered.score(plan.sites), Bound(0.0))
                reach = reach_of(covered, self.clock.check)
                Recentring(covered, reach, self.clock).settle(bracket, len(plan.sites))
                plan = bracket.plan
        return plan
