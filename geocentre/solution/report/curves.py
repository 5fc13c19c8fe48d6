"""The share that each option serves within each cost."""

import math
from collections.abc import Sequence

import numpy as np

from geocentre.maps.report.contents import Section
from geocentre.maps.scene import Curve, Curves
from geocentre.solution.options import Option
from geocentre.solution.outcome import Outcome
from geocentre.solution.report.material import Material
from geocentre.space import Floats, weighted_percentile
from geocentre.units import cost_name
from geocentre.words.text import format_against

CURVE_POINTS = 600
EXPECTED_POINTS = 200


def how_soon(material: Material) -> Section:
    curves = curves_of(material.options)
    caption = f"The share of {curves.whom} served within each {curves.across.lower()}."
    return Section("Who is served how soon", "curves", [f"{caption} Higher is better.", curves])


def curves_of(options: Sequence[Option]) -> Curves:
    """The curves of the judged costs, so that each meets the standard at the plan's share."""
    first = options[0].outcome
    standard = first.standard and first.standard.cost
    top = max(1.25 * (standard or 0), *map(_reach_of_curve, options)) or 1.0
    curves = [_curve(option, top) for option in options]
    across = cost_name(first.unit, first.terms.trip)
    return Curves(curves, top, first.unit, first.terms.whom, standard, across)


def _reach_of_curve(option: Option) -> float:
    """Far enough to show the longest trip, unless that would squeeze all the rest."""
    weights, costs = _served(option.outcome)
    weights = weights * (costs < np.inf)
    if not weights.any():
        return 0.0
    usual, longest = (weighted_percentile(weights, costs, q) for q in (95, 100))
    return min(1.03 * longest, 1.3 * usual or math.inf)


def _curve(option: Option, top: float) -> Curve:
    outcome, (weights, costs) = option.outcome, _served(option.outcome)
    order = np.argsort(costs)
    costs, served = costs[order], np.append(0, np.cumsum(weights[order]))
    steps = np.unique(costs[costs < top])
    if len(steps) > CURVE_POINTS:
        steps = np.linspace(0, top, CURVE_POINTS)
    steps = np.unique([0, *steps, top, *(outcome.standard or ())])
    shares = served[np.searchsorted(costs, steps, side="right")] / served[-1]
    if outcome.forecast and not outcome.simulated:
        # Typical times would climb too fast, and cross the standard above the expected share.
        steps = np.unique([*np.linspace(0, top, EXPECTED_POINTS), *(outcome.standard or ())])
        shares = np.array([outcome.forecast.share(step) for step in steps])
        return Curve(f"{option.name} (expected)", steps, shares)
    longest = format_against(outcome.service.longest_judged, outcome.unit, outcome.standard)
    which = f"{outcome.backup_name} " if outcome.backup_name else ""
    tail = f"longest {which}{outcome.terms.trip} {longest}"
    if outcome.service.longest_judged == math.inf:
        tail = f"some {outcome.terms.noun}s have no {which}centre"
    return Curve(f"{option.name} ({'simulated' if outcome.simulated else tail})", steps, shares)


def _served(outcome: Outcome) -> tuple[Floats, Floats]:
    """The weights and judged costs of the rows; or of a simulation, its calls and responses."""
    if run := outcome.simulated:
        return run.weights, run.answers.response
    return outcome.rows.weights, outcome.rows.judged.cost
