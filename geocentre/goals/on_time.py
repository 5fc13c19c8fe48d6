"""Make the weight that is expected to be late least, given how real times scatter."""

import math
from dataclasses import dataclass

import numpy as np

from geocentre.errors import InputError
from geocentre.goals.mean import Mean
from geocentre.goals.question import Goal, Question, Run, Terms
from geocentre.goals.within import WithinQuestion
from geocentre.messages import Argument, Call, Either, Text
from geocentre.metrics.fit import Scatter
from geocentre.solvers.core.choice import Choice
from geocentre.solvers.core.task import Answer, Plan
from geocentre.solvers.pmedian.lateness import least_late, weight_late
from geocentre.space import ROUNDING, Floats
from geocentre.units import Rounding, check_cost, format_number, format_share


@dataclass(frozen=True)
class OnTime(Goal):
    """Make the weight that is expected to be later than `cost` least.

    `Within` counts a place as served if its typical time is just inside, though half its responses
    will be late. This counts each place by its chance, so it needs a metric from `calibrate`. The
    objective is the weight expected to be late. Rows may be left unreachable.

    Parameters
    ----------
    cost
        Seconds, or text such as ``"4 min"``.
    """

    cost: float | str

    def __post_init__(self) -> None:
        check_cost(self.cost, "OnTime's cost")

    def _ask(self, terms: Terms) -> Question:
        if terms.scatter is None:
            raise InputError(
                (Argument("goal", self), " needs to know how real responses vary."),
                remedy=(
                    Either(
                        python="Measure with a metric from calibrate",
                        command=("Add ", Argument("responses"), " and ", Argument("observed")),
                    ),
                    (", or use ", Call("Within", self.cost), "."),
                ),
            )
        limit = terms.standard(self.cost, "OnTime's cost")
        return OnTimeQuestion(terms, self, limit, Lateness(terms.scatter, limit.within))

    @property
    def _rules_refused(self) -> dict[str, Text]:
        reason = "its search knows nothing of loads. Use ", Call("Mean"), " or ", Call("Worst")
        return {**Mean()._rules_refused, "capacity": reason}


@dataclass(frozen=True)
class Lateness:
    """The chance that a response of each fitted time takes more than `limit`."""

    scatter: Scatter
    limit: float

    def __call__(self, costs: Floats) -> Floats:
        return 1 - self.scatter.chance(costs, self.limit)

    def inverse(self, value: float) -> float:
        ratios = self.scatter.ratios
        # A response is no more likely than that to be late while so many ratios leave it in time.
        n_in_time = math.ceil((1 - min(value, 1) - ROUNDING) * len(ratios))
        if n_in_time <= 0:
            return np.inf
        return self.limit / ratios[min(n_in_time, len(ratios)) - 1] * (1 + ROUNDING)


@dataclass(frozen=True)
class OnTimeQuestion(WithinQuestion):
    lateness: Lateness

    def search_for(self, choice: Choice, run: Run, previous: Plan | None) -> Answer:
        return least_late(choice, self.lateness, run.clock, run.seed, previous)

    def score(self, weights: Floats, costs: Floats, n_new: int) -> float:
        return weight_late(weights, costs, self.lateness)

    @property
    def within(self) -> str:
        return "expected within"

    @property
    def objective_name(self) -> str:
        whom = self.terms.whom
        return f"{whom[:1].upper()}{whom[1:]} expected beyond {self._cost}"

    def format(self, objective: float, rounding: Rounding = round) -> str:
        inside = f"{format_share(1 - objective / self.terms.total_weight)} of {self.terms.whom}"
        return f"{format_number(objective, rounding)} expected beyond {self._cost}, {inside} within"

    def proven(self, objective: float) -> str:
        return f"proven optimal: no plan is expected to bring more within {self._cost}"

    def unproven(self, objective: float, lower_bound: float) -> str:
        if lower_bound <= 0:
            return super().unproven(objective, lower_bound)
        most = format_share(1 - lower_bound / self.terms.total_weight, math.ceil)
        return f"no plan is expected to bring more than {most} within {self._cost}"
