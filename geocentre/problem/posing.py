"""From a caller's frames to a task of arrays, with everything checked once."""

from dataclasses import dataclass, field
from typing import Any

from geocentre.errors import InputError, warn
from geocentre.goals.question import Standard, Terms
from geocentre.metrics.base import Binding, Metric, Nowhere
from geocentre.metrics.great_circle import GreatCircle
from geocentre.metrics.layer import Layer, Layers
from geocentre.problem.asked import in_askers_unit
from geocentre.problem.layers import as_layer, check_candidates, has_rows, warn_of_degrees
from geocentre.problem.plausibility import warn_of_implausible
from geocentre.problem.rules import GivenRules
from geocentre.problem.weights import nobody_to_serve, read_weights
from geocentre.solvers.core.task import Task, with_rounding


@dataclass(frozen=True)
class Brief:
    """The data of a study, as the caller gave it. `existing_name` is what they call that layer."""

    demand: Any
    weight: Any = None
    metric: Any = None
    candidates: Any = None
    existing: Any = None
    existing_name: str = "existing"
    rules: GivenRules = field(default_factory=GivenRules)
    standard: object = None
    adds_centres: bool = True
    alternatives: bool = False
    goal_limits: tuple[object, ...] = ()
    """The costs in the goal, as they were typed."""

    def existing_layer(self) -> Layer | None:
        return as_layer(self.existing_name, self.existing) if has_rows(self.existing) else None


@dataclass(frozen=True)
class Problem:
    layers: Layers
    binding: Binding
    task: Task
    terms: Terms
    standard: Standard | None = None
    """The cost that the caller asked to have results reported against."""
    has_alternatives: bool = False


def pose(brief: Brief) -> Problem:
    demand = as_layer("demand", brief.demand)
    weights, weight_name = read_weights(demand, brief.weight)
    if not weights.any():
        raise nobody_to_serve(weight_name)
    candidates = check_candidates(brief.candidates)
    layers = Layers(demand, candidates, brief.existing_layer(), brief.adds_centres)
    asked = *brief.goal_limits, brief.standard, brief.rules.max_cost
    binding = in_askers_unit(check_metric(brief.metric)._bind(layers), len(demand), asked)
    if binding.warning:
        warn(binding.warning)
    if not isinstance(binding.geography, Nowhere):
        warn_of_degrees(layers)
        warn_of_implausible(layers, weights)
    task = Task(binding.space, weights, rules=brief.rules.read(layers, binding))
    rounding, is_plain = with_rounding(task, 1.0), bool(((weights == 0) | (weights == 1)).all())
    terms = Terms(binding.unit, weight_name, float(weights.sum()), rounding, is_plain)
    terms = terms._replace(scatter=binding.fit.scatter if binding.fit else None)
    standard = None if brief.standard is None else terms.standard(brief.standard, "standard")
    return Problem(layers, binding, task, terms, standard, brief.alternatives)


def check_metric(metric: object) -> Metric:
    if metric is None:
        return GreatCircle()
    if isinstance(metric, type) or not isinstance(metric, Metric):
        given = repr(metric) if isinstance(metric, str | type) else f"a {type(metric).__name__}"
        raise InputError(
            "metric must be GreatCircle(), Geodesic(), Euclidean(), RoadNetwork(graph), "
            f"CostMatrix(table), CostFunction(function) or one from calibrate, not {given}."
        )
    return metric
