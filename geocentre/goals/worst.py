"""The weighted p-centre: make the largest weight × cost least."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from geocentre.errors import InputError
from geocentre.goals.question import Goal, Mark, Question, Run, Terms
from geocentre.messages import Argument, Either
from geocentre.solvers.capacitated import search as capacitated
from geocentre.solvers.core.choice import Choice
from geocentre.solvers.core.task import Answer, Plan, Task
from geocentre.solvers.pcentre import methods
from geocentre.solvers.pcentre.under_rules import least_worst
from geocentre.space import Floats, worst_row
from geocentre.units import Rounding, cost_name, format_number


@dataclass(frozen=True)
class Worst(Goal):
    """Make the largest weight × cost least: the weighted p-centre, and the default goal."""

    def _ask(self, terms: Terms) -> Question:
        return WorstQuestion(terms)

    @property
    def _goes_anywhere(self) -> bool:
        return True


@dataclass(frozen=True)
class WorstQuestion(Question):
    def search(self, task: Task, counts: Sequence[int], run: Run) -> list[Answer]:
        if task.rules.are_given:
            return super().search(task, counts, run)
        if run.method == "threshold" and not task.space.sites.are_metric:
            raise InputError(
                Argument("method", "threshold"),
                " promises a factor of 2 only in a true metric with centres at demand rows: not "
                "with one-way costs, ",
                Argument("offroad"),
                ", a candidate layer, junctions, a calibration or a table of costs",
                Either(python=", nor with a CostFunction without is_metric"),
                ".",
                remedy=(
                    "Use ",
                    Argument("method", "refined"),
                    " or ",
                    Argument("method", "exact"),
                    ".",
                ),
            )
        return methods.place_centres(task, counts, *run)

    def search_for(self, choice: Choice, run: Run, previous: Plan | None) -> Answer:
        if choice.task.rules.capacity is not None:
            weights = choice.task.weights
            return capacitated.least_worst(choice, weights, run.clock, run.seed, previous)
        return least_worst(choice, run.clock, run.seed, previous)

    def score(self, weights: Floats, costs: Floats, n_new: int) -> float:
        return worst_row(weights, costs)[1]

    @property
    def goal(self) -> Goal:
        return Worst()

    @property
    def aim(self) -> str:
        if self.objective_is_longest_trip:
            return f"the shortest longest {self.terms.trip}"
        noun, weight = self.terms.noun, self.terms.weight_name
        return f"the best service for the worst-served {noun}, weighted by {weight}"

    @property
    def objective_name(self) -> str:
        weighted = "" if self.objective_is_longest_trip else f"{self.terms.weight_name} × "
        return f"Worst {weighted}{cost_name(self.terms.unit).lower()}"

    @property
    def objective_is_longest_trip(self) -> bool:
        return self.terms.is_plain

    @property
    def adds_up_weights(self) -> bool:
        return False

    def deciding_row(self, weights: Floats, costs: Floats) -> Mark | None:
        if self.objective_is_longest_trip:
            return None
        return Mark(worst_row(weights, costs)[0], "Weighted worst")

    def format(self, objective: float, rounding: Rounding = round) -> str:
        if self.objective_is_longest_trip or objective == math.inf:
            return super().format(objective, rounding)
        product = f"{self.terms.weight_name} × {self.terms.unit or 'cost'}"
        return f"{format_number(objective, rounding)} ({product})"
