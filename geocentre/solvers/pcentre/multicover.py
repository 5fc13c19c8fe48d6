"""The p-centre under rules, by bisection and row generation.

It follows the exact search, but each trial is a set multicover problem with a budget, in which the
rules are further rows and needs.
"""

import numpy as np

from geocentre.solvers.core.bisection import FIRST_STRIDE, JUST_BELOW, Bisection, Effort
from geocentre.solvers.core.choice import Choice
from geocentre.solvers.core.clock import Clock
from geocentre.solvers.core.task import Bound, Bracket
from geocentre.solvers.models.maxcover.problem import MaxCover
from geocentre.solvers.models.maxcover.search import CoverSearch
from geocentre.solvers.pcentre.mandatory_rows import MandatoryRows, Needs, keeping_max_cost
from geocentre.space import ROUNDING, Floats, Ints, worst_row

# Failed rows drawn at random, beside the worst of each centre: a few, and more with many centres.
FEWEST_DRAWN, CENTRES_FOR_A_DRAW = 2, 4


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

    def run(self, known: float = 0.0) -> None:
        """Go on until the plan is proven, or meets a bound that is `known` from elsewhere.

        That bound steers no trial, since it may depend on how far another thread had got.
        """

        def attempt(value: float, effort: Effort) -> tuple[float, float]:
            objective = self.bracket.plan.objective
            is_best = known >= objective * JUST_BELOW
            return (objective, objective) if is_best else self.attempt(value, effort)

        self._clock.figures = self.bracket.figures
        objective, bound = self.bracket.figures()
        if bound < objective:
            Bisection(attempt, bound, objective, FIRST_STRIDE).run(Effort.UNTIL_PROVEN)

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
        extra = FEWEST_DRAWN + self._choice.budget.total // CENTRES_FOR_A_DRAW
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
