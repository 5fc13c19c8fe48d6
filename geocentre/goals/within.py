"""Maximal covering: bring the most weight within a cost."""

import math
from dataclasses import dataclass

from geocentre.goals.question import LEAVES_ROWS_OUT, Goal, Question, Run, Standard, Terms
from geocentre.messages import Call, Text
from geocentre.solvers.core.choice import Choice
from geocentre.solvers.core.task import Answer, Plan
from geocentre.solvers.coverage.within import WithinSearch
from geocentre.space import Floats, weight_beyond
from geocentre.units import Rounding, check_cost, format_cost, format_number, format_share


@dataclass(frozen=True)
class Within(Goal):
    """Bring the most weight within `cost`: maximal covering.

    The objective is the weight that is left outside. Rows may be left unreachable.

    Parameters
    ----------
    cost
        A number in the metric's unit, or text such as ``"4 min"`` or ``"1.5 km"``.

    Examples
    --------
    >>> import geopandas, geocentre as gc
    >>> places = geopandas.GeoSeries.from_xy([0, 20, 24, 28], [0, 0, 0, 0])
    >>> plan = gc.solve(places, 1, goal=gc.Within(5), metric=gc.Euclidean())
    >>> plan.objective, plan.share_within(5)
    (1.0, 0.75)
    """

    cost: float | str

    def __post_init__(self) -> None:
        check_cost(self.cost, "Within's cost")

    def _ask(self, terms: Terms) -> Question:
        return WithinQuestion(terms, self, terms.standard(self.cost, "Within's cost"))

    @property
    def _rules_refused(self) -> dict[str, Text]:
        return {"capacity": (LEAVES_ROWS_OUT, Call("Mean"), " or ", Call("Percentile", 100))}


@dataclass(frozen=True)
class WithinQuestion(Question):
    asked: Goal
    limit: Standard

    def search_for(self, choice: Choice, run: Run, previous: Plan | None) -> Answer:
        return WithinSearch(choice, self.limit.within, run.clock, run.seed).answer(previous)

    def score(self, weights: Floats, costs: Floats, n_new: int) -> float:
        return weight_beyond(weights, costs, self.limit.within)

    @property
    def share_to_reach(self) -> float:
        return 0.0

    @property
    def goal(self) -> Goal:
        return self.asked

    @property
    def standard(self) -> Standard:
        return self.limit

    @property
    def aim(self) -> str:
        return f"the most {self.terms.whom} {self.within} {self._cost}"

    @property
    def objective_name(self) -> str:
        whom = self.terms.whom
        return f"{whom[:1].upper()}{whom[1:]} beyond {self._cost}"

    @property
    def objective_unit(self) -> str:
        return ""

    def format(self, objective: float, rounding: Rounding = round) -> str:
        inside = f"{format_share(1 - objective / self.terms.total_weight)} of {self.terms.whom}"
        return f"{format_number(objective, rounding)} left beyond {self._cost}, {inside} within"

    def proven(self, objective: float) -> str:
        return f"proven optimal: no plan brings more within {self._cost}"

    def unproven(self, objective: float, lower_bound: float) -> str:
        if lower_bound <= 0:
            return super().unproven(objective, lower_bound)
        most = format_share(1 - lower_bound / self.terms.total_weight, math.ceil)
        return f"no plan can bring more than {most} within {self._cost}"

    @property
    def _cost(self) -> str:
        return format_cost(self.limit.cost, self.terms.unit)
