"""What the covering searches share: their matrix, and row generation for `max_cost`."""

from abc import abstractmethod
from contextlib import suppress
from dataclasses import replace

import numpy as np

from geocentre.solvers.core.bisection import Effort
from geocentre.solvers.core.choice import Budget, Choice
from geocentre.solvers.core.clock import FINISHING_SHARE, Clock
from geocentre.solvers.core.listing import Lister
from geocentre.solvers.core.sampling import PricedSearch
from geocentre.solvers.core.task import Answer, Bound, Bracket, Plan
from geocentre.solvers.coverage.matrix import CoverMatrix
from geocentre.solvers.models.maxcover.problem import MaxCover
from geocentre.solvers.models.maxcover.search import CoverSearch
from geocentre.solvers.pcentre.finishing import filled, lower_mean
from geocentre.solvers.pcentre.mandatory_rows import keeping_max_cost
from geocentre.space import Floats, Ints

ROWS_ADDED_AT_ONCE = 200  # for `max_cost`, since each addition means posing the problem again


class _BrokenRuleError(Exception):
    """A plan broke `max_cost`, and the rows that it failed have been made mandatory."""


class CoverageSearch(PricedSearch):
    """Narrows `bracket`, starting from the options `start`, which keep the rules."""

    def __init__(self, choice: Choice, start: Ints, clock: Clock, seed: int) -> None:
        self.choice = choice  # Scoring needs it.
        super().__init__(choice, Bracket(choice.plan(start, self.score), Bound(0.0)), clock, seed)
        self._limited = keeping_max_cost(choice, clock)
        self._posed: tuple[tuple[CoverMatrix, float, int], MaxCover] | None = None

    @abstractmethod
    def costs_of_interest(self) -> tuple[float, float]:
        """The least and the greatest cost that a trial may ask about."""

    @abstractmethod
    def narrow(self, matrix: CoverMatrix, effort: Effort) -> None:
        """Do what can be done with this matrix."""

    @abstractmethod
    def score(self, costs: Floats) -> float:
        """The objective, from the cost that each row is judged by."""

    def keep(self, plan: Plan) -> None:
        self.bracket.offer(plan)

    def answer(self, previous: Plan | None) -> Answer:
        """Search, and then lower the mean of the best plan. It is no worse than `previous`."""
        choice, bracket = self.choice, self.bracket
        bracket.prove(Bound(self.score(choice.least_costs)))
        if previous:
            bracket.offer(choice.plan(choice.taken_by(previous), self.score))
        with self.clock.anytime(hold_back=FINISHING_SHARE):
            self.run()
        limits = np.full(len(choice.task.weights), self.costs_of_interest()[1])
        plan = filled(choice, bracket.plan, self.score)
        plan = lower_mean(choice, plan, self.score, limits, self.clock)
        return Answer(plan, bracket.bound, stopped_by=self.clock.stopped_by)

    def lister(self) -> Lister:
        self._posed = None  # It holds the last matrix, which is large.
        floor, limit = self.costs_of_interest()
        limits = np.where(self.choice.kept_costs[-1] > floor, limit, -1)
        return Lister(self.choice, limits, self.clock.check)

    def search_all(self) -> None:
        self.narrow(self._matrix(self.choice.options), Effort.UNTIL_PROVEN)

    def search_among(self, sample: Ints, effort: Effort) -> None:
        self.narrow(self._matrix(np.append(sample, self.choice.task.rules.closable)), effort)

    def levels(self) -> Floats:
        return np.array(self.costs_of_interest()[1:])

    def cover(
        self,
        matrix: CoverMatrix,
        cost: float,
        effort: Effort,
        allowance: float | None = None,
        budget: Budget | None = None,
    ) -> CoverSearch:
        """Cover the most weight within `cost`, or all but an `allowance` of it."""

        def on_choice(labels: Ints) -> None:
            self.keep(plan := self.choice.plan(matrix.sites_of(labels), self.score))
            if plan.objective == np.inf and self._limited.add_failed(
                plan, self.choice.max_cost, self.random, ROWS_ADDED_AT_ONCE
            ):
                raise _BrokenRuleError

        def on_bound(bound: float) -> None:
            if matrix.is_complete and allowance is None:
                self.on_least_uncovered(bound)

        while True:
            start = matrix.labels_of(self.choice.taken_by(self.bracket.plan))
            problem = self._pose(matrix, cost, start)
            problem = replace(problem, budget=budget) if budget else problem
            search = CoverSearch(
                problem, start, self.clock, self.random, allowance, on_choice, on_bound
            )
            with suppress(_BrokenRuleError):
                return search.run(effort)

    def on_least_uncovered(self, weight: float) -> None:
        self.bracket.prove(Bound(weight))

    def _matrix(self, sites: Ints) -> CoverMatrix:
        floor, limit = self.costs_of_interest()
        rows_of, costs = self.lister().pairs(sites, with_costs=floor < limit)
        return CoverMatrix(self.choice, sites, rows_of, costs if floor < limit else None, limit)

    def _pose(self, matrix: CoverMatrix, cost: float, spared: Ints) -> MaxCover:
        key = matrix, cost, len(self._limited.rows)
        if self._posed is None or self._posed[0] != key:
            self._posed = None
            self.clock.check()
            problem = matrix.pose(cost, self._limited.needs(self.choice.max_cost))
            self._posed = key, problem.reduced(spared, self.clock.check)
        return self._posed[1]
