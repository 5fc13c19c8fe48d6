"""The p-centre with outliers: serve a share of the weight within the least cost."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real

import numpy as np

from geocentre.errors import InputError, caveat
from geocentre.goals.question import LEAVES_ROWS_OUT, Goal, Mark, Question, Run, Terms
from geocentre.messages import Call, Text
from geocentre.solvers.capacitated import search as capacitated
from geocentre.solvers.core.choice import Choice
from geocentre.solvers.core.task import Answer, Plan, Task
from geocentre.solvers.coverage.percentile import PercentileSearch
from geocentre.solvers.pcentre import methods
from geocentre.solvers.pcentre.under_rules import least_worst
from geocentre.space import Floats, weighted_percentile
from geocentre.units import cost_name


@dataclass(frozen=True)
class Percentile(Goal):
    """Make least the cost within which `q` per cent of the weight is served.

    This is the p-centre with outliers. Below 100, rows may be left unreachable. At 100 it is the
    longest plain trip, and the weights are left for shares, means and loads.

    Examples
    --------
    >>> import geopandas, geocentre as gc
    >>> places = geopandas.GeoSeries.from_xy([0, 20, 24, 28], [0, 0, 0, 0])
    >>> plan = gc.solve(places, 1, goal=gc.Percentile(75), metric=gc.Euclidean())
    >>> plan.objective, plan.radius
    (4.0, 24.0)
    """

    q: float

    def __post_init__(self) -> None:
        q = self.q
        if isinstance(q, bool) or not isinstance(q, Real) or not 0 < float(q) <= 100:
            raise InputError(f"Percentile takes a number above 0 and up to 100, as 90; not {q!r}.")

    def _ask(self, terms: Terms) -> Question:
        if self.q < 1:
            meant = f"{100 * self.q:g}"
            caveat(
                f"The goal serves only {self.q:g}% of the weight.",
                remedy=f"For {meant}%, ask for {meant}.",
            )
        return PercentileQuestion(terms, float(self.q))

    @property
    def _rules_refused(self) -> dict[str, Text]:
        return {"capacity": (LEAVES_ROWS_OUT, Call("Percentile", 100))} if self.q < 100 else {}


@dataclass(frozen=True)
class PercentileQuestion(Question):
    q: float

    def search(self, task: Task, counts: Sequence[int], run: Run) -> list[Answer]:
        if self.q == 100 and not task.rules.are_given:
            return methods.place_centres(task.plain(), counts, *run)
        return super().search(task, counts, run)

    def search_for(self, choice: Choice, run: Run, previous: Plan | None) -> Answer:
        if self.q < 100:
            return PercentileSearch(choice, self.q, run.clock, run.seed).answer(previous)
        plain = choice.task.plain()
        if plain.rules.capacity is not None:
            return capacitated.least_worst(choice, plain.weights, run.clock, run.seed, previous)
        return least_worst(Choice(plain, choice.p), run.clock, run.seed, previous)

    def score(self, weights: Floats, costs: Floats, n_new: int) -> float:
        return weighted_percentile(weights, costs, self.q)

    @property
    def share_to_reach(self) -> float:
        return self.q / 100

    @property
    def goal(self) -> Goal:
        return Percentile(int(self.q) if self.q.is_integer() else self.q)

    @property
    def aim(self) -> str:
        if self.q == 100:
            return f"the shortest longest {self.terms.trip}"
        measure = cost_name(self.terms.unit).lower()
        return f"the least {measure} within which {self.q:g}% of {self.terms.whom} can be served"

    @property
    def objective_name(self) -> str:
        if self.q == 100:
            return "Longest trip"
        return f"{cost_name(self.terms.unit)} for {self.q:g}% of {self.terms.whom}"

    @property
    def objective_is_longest_trip(self) -> bool:
        return self.q == 100

    def deciding_row(self, weights: Floats, costs: Floats) -> Mark | None:
        if self.q == 100:
            return None
        is_at_percentile = (costs == self.score(weights, costs, 0)) & (weights > 0)
        return Mark(int(np.argmax(is_at_percentile)), f"Longest of the nearest {self.q:g}%")
