"""The p-centre under rules, by bisection and row generation.

It follows the exact search, but each trial is a set multicover problem with a budget, in which the
rules are further rows and needs.
"""

import numpy as np

from geocentre.solvers.core.bisection import Bisection, Effort
from geocentre.solvers.core.choice import Choice
from geocentre.solvers.core.clock import Clock
from geocentre.solvers.core.task import Bound, Bracket
from geocentre.solvers.models.maxcover.problem import MaxCover
from geocentre.solvers.models.maxcover.search import CoverSearch
from geocentre.solvers.pcentre.mandatory_rows import MandatoryRows, Needs, keeping_max_cost
from geocentre.space import ROUNDING, Floats, Ints, worst_row


class MulticoverSearch:
    """Narrows `bracket`, starting from the options `start`, which need not keep the rules."""

    def __init__(self, choice: Choice, start: Ints, clock: Clock, seed: int) -> None:
        self._choice, self._clock, self._random = choice, clock, np.random.default_rng(seed)
        task = choice.task
        self._judged = MandatoryRows(choice, task.weights, task.rules.backup + 1, clock)
        self._limited = keeping_max_cost(choice, clock)
        self._latest = choice.plan(start, self.score)
        row, value = worst_row(task.weights, choice.least_costs)
        self.bracket = Bracket(self._latest, Bound(value, np.array([row])))

    def score(self, costs: Floats) -> float:
        return worst_row(self._choice.task.weights, costs)[1]

    def run(self, stride: float = 0.3) -> None:
        self._clock.figures = self.bracket.figures
        objective, bound = self.bracket.figures()
        if bound < objective:
            Bisection(self.attempt, bound, objective, stride).run(Effort.UNTIL_PROVEN)

    def attempt(self, value: float, effort: Effort) -> tuple[float, float]:
        bracket = self.bracket
        self._judged.aim(bracket.plan.objective)
        while bracket.plan.objective > value:
            self._clock.check()
            problem = self._pose(value)
            taken = self._choice.taken_by(self._latest)
            problem = problem.reduced(taken, self._clock.check)
            search = CoverSearch(problem, taken, self._clock, self._random, 0.0)
            if search.run(effort).bound > 0:
                witnesses = np.union1d(self._judged.rows, self._limited.rows)
                bracket.prove(Bound(self._judged.next_value(value), witnesses))
            if search.value > 0:
                break
            self._latest = self._choice.plan(search.best, self.score)
            bracket.offer(self._latest)
            if not self._add_failed(value * (1 + ROUNDING)):
                break
        return bracket.bound.value, bracket.plan.objective

    def _add_failed(self, value: float) -> bool:
        extra = 2 + self._choice.budget.total // 4
        limits = (self._judged, value), (self._limited, self._choice.max_cost)
        added = [rows.add_failed(self._latest, most, self._random, extra) for rows, most in limits]
        return any(added)

    def _pose(self, value: float) -> MaxCover:
        choice, options = self._choice, self._choice.options
        judged, limited = self._judged.needs(value), self._limited.needs(choice.max_cost)
        needs = np.concatenate([judged.counts, limited.counts])
        set_of_site = np.full(choice.n_sites, -1)
        set_of_site[options] = np.arange(len(options))
        rows_of = Needs(judged.sites_of + limited.sites_of, needs).by_set(set_of_site, len(options))
        n_new = int(choice.is_new(options).sum())
        weights = np.full(len(needs), np.inf)
        return MaxCover(rows_of, weights, needs, options, n_new, choice.budget, choice.task.limits)
