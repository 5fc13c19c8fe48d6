"""The p-centre with outliers: bisection on the cost within which a share can be covered.

M. Charikar, S. Khuller, D. M. Mount and G. Narasimhan (2001). Algorithms for facility location
problems with outliers. Symposium on Discrete Algorithms, 642-651.
"""

from functools import partial

import numpy as np

from geocentre.solvers.core.bisection import FIRST_STRIDE, Bisection, Effort
from geocentre.solvers.core.choice import Choice
from geocentre.solvers.core.clock import Clock
from geocentre.solvers.core.groups import SiteGroups
from geocentre.solvers.core.refusals import (
    NoPlanError,
)
from geocentre.solvers.core.task import ANY_DISTANCE, Answer, Bound, Plan
from geocentre.solvers.core.tolerances import LISTED
from geocentre.solvers.coverage.matrix import CoverMatrix
from geocentre.solvers.coverage.search import CoverageSearch
from geocentre.solvers.pcentre.feasible import first_options
from geocentre.space import Floats, allowance, weighted_percentile

LATER_STRIDE = 0.015  # Further sites improve a plan by about this share.
LEVELS = 48  # at which groups try for a bound: under 1% apart near the plan, and wider below


class PercentileSearch(CoverageSearch):
    needs_a_bracket = True

    def __init__(self, choice: Choice, q: float, clock: Clock, seed: int) -> None:
        self._q, self._allowance = q, allowance(choice.task.weights, q / 100)
        self._stride = FIRST_STRIDE
        super().__init__(choice, first_options(choice, clock, seed, reach_all=False), clock, seed)

    def answer(self, previous: Plan | None) -> Answer:
        answer, choice = super().answer(previous), self.choice
        times = choice.task.rules.backup + 1
        wanted = f"{self._q:g}% of the weight" + f" from {times} centres" * (times > 1)
        if self.bracket.bound.value >= ANY_DISTANCE:
            raise NoPlanError
        if answer.plan.objective == np.inf:
            raise self.clock.gave_up(f"reaches {wanted}")
        return answer

    @property
    def is_proven(self) -> bool:
        return super().is_proven or self.bracket.bound.value >= ANY_DISTANCE

    def score(self, costs: Floats) -> float:
        return weighted_percentile(self.choice.task.weights, costs, self._q)

    def costs_of_interest(self) -> tuple[float, float]:
        objective, bound = self.bracket.figures()
        return np.nextafter(bound, -1), objective * LISTED

    def narrow(self, matrix: CoverMatrix, effort: Effort) -> None:
        objective, bound = self.bracket.figures()
        Bisection(partial(self._attempt, matrix), bound, objective, self._stride).run(effort)
        self._stride = LATER_STRIDE

    def levels(self) -> Floats:
        top = self.bracket.plan.objective
        levels = top * np.cbrt(np.arange(1, LEVELS + 1) / LEVELS) if top < np.inf else ANY_DISTANCE
        return np.unique(levels)

    def prove_by(self, groups: SiteGroups) -> None:
        """Refute ever higher levels. The first that stands is the one to split the groups for."""
        levels, budget = groups.levels, self.choice.budget
        for level in levels[levels >= self.bracket.bound.value]:
            if groups.least_weight_beyond(level, budget, self._allowance) <= self._allowance:
                return
            self.bracket.prove(Bound(float(np.nextafter(level, np.inf))))

    def _attempt(self, matrix: CoverMatrix, cost: float, effort: Effort) -> tuple[float, float]:
        search = self.cover(matrix, cost, effort, self._allowance)
        low = matrix.next_cost(cost) if search.bound > self._allowance else 0.0
        if matrix.is_complete:
            self.bracket.prove(Bound(low))
        return low, self.bracket.plan.objective
