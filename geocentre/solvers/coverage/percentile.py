"""The p-centre with outliers: bisection on the cost within which a share can be covered.

M. Charikar, S. Khuller, D. M. Mount and G. Narasimhan (2001). Algorithms for facility location
problems with outliers. Symposium on Discrete Algorithms, 642-651.
"""

from functools import partial

import numpy as np

from geocentre.solvers.core.bisection import Bisection, Effort
from geocentre.solvers.core.choice import Choice
from geocentre.solvers.core.clock import Clock
from geocentre.solvers.core.rules import UnmetRuleError
from geocentre.solvers.core.task import ANY_DISTANCE, Answer, Bound, Plan
from geocentre.solvers.coverage.matrix import CoverMatrix
from geocentre.solvers.coverage.stages import StagedSearch
from geocentre.solvers.pcentre.feasible import first_options
from geocentre.space import ROUNDING, Floats, allowance, weighted_percentile
from geocentre.units import format_count


class PercentileSearch(StagedSearch):
    def __init__(self, choice: Choice, q: float, clock: Clock, seed: int) -> None:
        self._q, self._allowance = q, allowance(choice.task.weights, q / 100)
        self._stride = 0.3
        super().__init__(choice, first_options(choice, clock, seed, reach_all=False), clock, seed)

    def answer(self, previous: Plan | None) -> Answer:
        answer, choice = super().answer(previous), self.choice
        times = choice.task.rules.backup + 1
        wanted = f"{self._q:g}% of the weight" + f" from {times} centres" * (times > 1)
        if self.bracket.bound.value >= ANY_DISTANCE:
            raise UnmetRuleError(
                f"No plan of {format_count(choice.p, 'new centre')} reaches {wanted}, at any "
                "cost. Raise p, add candidates, or lower the percentile."
            )
        if answer.plan.objective == np.inf:
            raise self.clock.gave_up(f"reaches {wanted}")
        return answer

    def score(self, costs: Floats) -> float:
        return weighted_percentile(self.choice.task.weights, costs, self._q)

    def costs_of_interest(self) -> tuple[float, float]:
        objective, bound = self.bracket.figures()
        return np.nextafter(bound, -1), objective * (1 + 10 * ROUNDING)

    def narrow(self, matrix: CoverMatrix, effort: Effort) -> None:
        objective, bound = self.bracket.figures()
        stride = self._stride if matrix.gives_plans else 0.1
        Bisection(partial(self._attempt, matrix), bound, objective, stride).run(effort)
        self._stride = 0.015  # Further sites improve a plan only a little.

    def _attempt(self, matrix: CoverMatrix, cost: float, effort: Effort) -> tuple[float, float]:
        search = self.cover(matrix, cost, effort, self._allowance)
        low = matrix.next_cost(cost) if search.bound > self._allowance else 0.0
        if matrix.gives_bounds:
            self.bracket.prove(Bound(low))
        if matrix.gives_plans:
            return low, self.bracket.plan.objective
        return low, cost if search.value <= self._allowance else np.inf
