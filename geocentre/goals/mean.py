"""The weighted p-median: make the mean cost least."""

from dataclasses import dataclass

from geocentre.goals.question import Goal, Question, Run, Terms
from geocentre.messages import Argument, Call, Text
from geocentre.solvers.capacitated import search as capacitated
from geocentre.solvers.core.choice import Choice
from geocentre.solvers.core.task import Answer, Plan
from geocentre.solvers.pmedian.incumbent import mean_cost
from geocentre.solvers.pmedian.search import least_mean
from geocentre.space import Floats
from geocentre.units import cost_name


@dataclass(frozen=True)
class Mean(Goal):
    """Make the weighted mean cost least: the p-median.

    It serves the many, and may leave a few far away. `max_cost` sets a limit to that.

    Examples
    --------
    >>> import geopandas, geocentre as gc
    >>> places = geopandas.GeoSeries.from_xy([0, 20, 24, 28, 33], [0, 0, 0, 0, 0])
    >>> plan = gc.solve(places, 1, metric=gc.Euclidean(), goal=gc.Mean())
    >>> plan.objective, plan.radius, plan.optimal
    (8.2, 24.0, True)
    >>> gc.solve(places, 1, metric=gc.Euclidean(), goal=gc.Mean(), max_cost=20).objective
    9.0
    """

    def _ask(self, terms: Terms) -> Question:
        return MeanQuestion(terms)

    @property
    def _rules_refused(self) -> dict[str, Text]:
        reason = "its search and its bound rest on each place's cheapest centre alone. "
        afterwards = "Score the plan afterwards with ", Call("evaluate", Argument("backup", ...))
        return {"backup": (reason, afterwards, ", use another ", Argument("goal"))}


@dataclass(frozen=True)
class MeanQuestion(Question):
    def search_for(self, choice: Choice, run: Run, previous: Plan | None) -> Answer:
        if choice.task.rules.capacity is not None:
            return capacitated.least_mean(choice, run.clock, run.seed, previous)
        return least_mean(choice, run.clock, run.seed, previous)

    def score(self, weights: Floats, costs: Floats, n_new: int) -> float:
        return mean_cost(weights, costs)

    @property
    def goal(self) -> Goal:
        return Mean()

    @property
    def aim(self) -> str:
        weighted = f", weighted by {self.terms.weight_name}" if self.terms.weight_name else ""
        return f"the shortest mean {self.terms.trip}{weighted}"

    @property
    def objective_name(self) -> str:
        return f"Mean {cost_name(self.terms.unit).lower()}"
