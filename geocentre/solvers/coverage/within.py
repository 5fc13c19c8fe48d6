"""Maximal covering itself: leave the least weight beyond a cost."""

import numpy as np

from geocentre.solvers.core.bisection import Effort
from geocentre.solvers.core.choice import Choice
from geocentre.solvers.core.clock import Clock
from geocentre.solvers.core.groups import SiteGroups
from geocentre.solvers.core.task import Bound
from geocentre.solvers.coverage.matrix import CoverMatrix
from geocentre.solvers.coverage.search import CoverageSearch
from geocentre.solvers.pcentre.feasible import first_options
from geocentre.space import Floats, weight_beyond


class WithinSearch(CoverageSearch):
    def __init__(self, choice: Choice, cost: float, clock: Clock, seed: int) -> None:
        self._cost = cost
        super().__init__(choice, first_options(choice, clock, seed, reach_all=False), clock, seed)

    def score(self, costs: Floats) -> float:
        return weight_beyond(self.choice.task.weights, costs, self._cost)

    def costs_of_interest(self) -> tuple[float, float]:
        return self._cost, self._cost

    def narrow(self, matrix: CoverMatrix, effort: Effort) -> None:
        self.cover(matrix, self._cost, effort)

    def prove_by(self, groups: SiteGroups) -> None:
        bound = groups.least_weight_beyond(self._cost, self.choice.budget)
        weights = self.choice.task.weights
        self.bracket.prove(Bound(np.ceil(bound) if (weights == np.rint(weights)).all() else bound))
