"""What the searches on a matrix share: its stages, and row generation for `max_cost`.

A large study starts on a sample of its sites, with a bound from groups of them. Each stage draws
more, mostly from where the last one's prices were high, until all are listed or memory is short.
"""

from abc import ABC, abstractmethod
from contextlib import suppress
from dataclasses import replace

import numpy as np

from geocentre.solvers.core.bisection import Effort
from geocentre.solvers.core.choice import Budget, Choice
from geocentre.solvers.core.clock import FINISHING_SHARE, Clock
from geocentre.solvers.core.task import Answer, Bound, Bracket, Plan
from geocentre.solvers.coverage.matrix import CoverMatrix, MatrixBuilder
from geocentre.solvers.models.maxcover.problem import MaxCover
from geocentre.solvers.models.maxcover.search import CoverSearch
from geocentre.solvers.pcentre import mandatory_rows
from geocentre.solvers.pcentre.finishing import filled, lower_mean
from geocentre.space import Floats, Int32s, Ints

FIRST_SAMPLE, GROWTH = 300, 8
# Every site is listed once that takes at most this many times the queries of the last stage.
LEAP = 40
STAGES_AT_FULL_SIZE = 8
ROWS_ADDED_AT_ONCE = 200


class _BrokenRuleError(Exception):
    """A plan broke `max_cost`, and the rows that it failed have been made active."""


class StagedSearch(ABC):
    """Narrows `bracket`, starting from the options `start`, which keep the rules."""

    def __init__(self, choice: Choice, start: Ints, clock: Clock, seed: int) -> None:
        self.choice, self.clock = choice, clock
        self.bracket = Bracket(choice.plan(start, self.score), Bound(0.0))
        self._random = np.random.default_rng(seed)
        self._limited = mandatory_rows.keeping_max_cost(choice, clock)
        self._posed: tuple[tuple[CoverMatrix, float, int], MaxCover] | None = None
        self._reduced_costs: tuple[Ints, Floats] | None = None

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

    @property
    def is_done(self) -> bool:
        return self.bracket.is_closed(1e-9)

    def run(self) -> None:
        self.clock.figures = self.bracket.figures
        n_candidates = len(self.choice.options) - len(self.choice.task.rules.closable)
        size = max(FIRST_SAMPLE, 4 * len(self.bracket.plan.sites))
        n_rows = len(self.builder().rows)
        is_small = min(n_candidates, n_rows) <= 4 * size and (
            n_candidates * n_rows <= mandatory_rows.MAX_PAIRS
        )
        if n_candidates and not is_small:
            self._work_up_to_all(n_candidates, min(n_candidates, n_rows), size)
        if not self.is_done:
            self.narrow(self.builder().of_all(), Effort.UNTIL_PROVEN)

    def answer(self, previous: Plan | None) -> Answer:
        """Search, and then lower the mean of the best plan. It is no worse than `previous`."""
        choice, bracket = self.choice, self.bracket
        bracket.prove(Bound(self.score(choice.least_costs)))
        if previous:
            bracket.offer(choice.plan(choice.taken_by(previous), self.score))
        with self.clock.anytime(hold_back=FINISHING_SHARE):
            if not self.is_done:
                self.run()
        limits = np.full(len(choice.task.weights), self.costs_of_interest()[1])
        plan = filled(choice, bracket.plan, self.score)
        plan = lower_mean(choice, plan, self.score, limits, self.clock)
        return Answer(plan, bracket.bound, stopped_by=self.clock.stopped_by)

    def builder(self) -> MatrixBuilder:
        self._posed = None  # It holds the last matrix, which is large.
        return MatrixBuilder(self.choice, *self.costs_of_interest(), self.clock)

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
            if not matrix.gives_plans:
                return
            self.keep(plan := self.choice.plan(matrix.sites_of(labels), self.score))
            if plan.objective == np.inf and self._limited.add_failed(
                plan, self.choice.max_cost, self._random, ROWS_ADDED_AT_ONCE
            ):
                raise _BrokenRuleError

        def on_bound(bound: float) -> None:
            if matrix.gives_bounds and allowance is None:
                self.on_least_uncovered(bound)

        while True:
            start = matrix.labels_of(self.choice.taken_by(self.bracket.plan))
            problem = self._pose(matrix, cost, start)
            problem = replace(problem, budget=budget) if budget else problem
            search = CoverSearch(
                problem, start, self.clock, self._random, allowance, on_choice, on_bound
            )
            with suppress(_BrokenRuleError):
                search.run(effort)
                if matrix.gives_plans:
                    self._reduced_costs = search.root_reduced_costs or self._reduced_costs
                return search

    def on_least_uncovered(self, weight: float) -> None:
        self.bracket.prove(Bound(weight))

    def _pose(self, matrix: CoverMatrix, cost: float, spared: Ints) -> MaxCover:
        key = matrix, cost, len(self._limited.rows)
        if self._posed is None or self._posed[0] != key:
            self._posed = None
            self.clock.check()
            problem = matrix.pose(cost, self._limited.needs(self.choice.max_cost))
            self._posed = key, problem.reduced(spared, self.clock.check)
        return self._posed[1]

    def _work_up_to_all(self, n_candidates: int, queries_for_all: int, size: int) -> None:
        """Return once it is time to list every site."""
        odds, stages_left = np.ones(n_candidates), STAGES_AT_FULL_SIZE
        room = self._room(n_candidates)
        while not self.is_done:
            # A group's line is longer than its leader's.
            is_full_size, size = size >= room / 2, max(1, int(min(size, room / 2, n_candidates)))
            effort = Effort.THOROUGH if is_full_size else Effort.QUICK
            leaders = self._draw_leaders(odds, size)
            with suppress(MemoryError):
                self.narrow(self.builder().of_sample(leaders), effort)
            group_of = self.choice.task.space.group_sites(leaders)
            with suppress(MemoryError):
                if not self.is_done and not self.choice.task.space.continuum:
                    self.narrow(self.builder().of_groups(leaders, group_of), effort)
            room = self._room(n_candidates)
            if n_candidates <= room and queries_for_all <= LEAP * size:
                return
            if (stages_left := stages_left - is_full_size) == 0:
                raise MemoryError
            odds, size = self._odds(leaders, group_of), GROWTH * size

    def _room(self, n_candidates: int) -> float:
        """For how many sites the memory budget should last."""
        probes = self._random.choice(n_candidates, min(n_candidates, 24), replace=False)
        return 0.85 * mandatory_rows.MAX_PAIRS / self.builder().pairs_for_a_site(probes)

    def _draw_leaders(self, odds: Floats, size: int) -> Ints:
        keys = np.log(odds) + self._random.gumbel(size=len(odds))
        drawn = np.argpartition(-keys, size - 1)[:size]
        taken = self.bracket.plan.sites
        return np.union1d(drawn, taken[taken < len(odds)])

    def _odds(self, leaders: Ints, group_of: Int32s) -> Floats:
        """Favour the groups whose leaders had the least reduced costs."""
        reduced_costs = np.full(self.choice.n_sites, np.inf)
        if self._reduced_costs:
            reduced_costs[self._reduced_costs[0]] = self._reduced_costs[1]
        rank = np.argsort(np.argsort(reduced_costs[leaders], kind="stable")) / len(leaders)
        is_taken = np.isin(leaders, self.bracket.plan.sites)
        return (1 + 6 * np.exp(-6 * rank) + 30 * is_taken)[group_of]
