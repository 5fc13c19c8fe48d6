"""What the heuristic's own rows prove about the optimum."""

from contextlib import suppress

import numpy as np

from geocentre.solvers.core.reach import FreeReach
from geocentre.solvers.core.task import Bound, Task
from geocentre.space import Floats, Ints, OverBudgetError

HALVINGS = 8  # They bring a bound within 0.4% of what the rows can prove.


def guarantee(task: Task) -> float | None:
    """Theorem 1: in a metric, H_p is within min(3, 1 + α) of the optimum."""
    if not task.space.sites.are_metric:
        return None
    lightest = task.weights.min() or task.weights[task.weights > 0].min()
    return factor_for(lightest, task.weights.max())


def factor_for(lightest: float, heaviest: float) -> float:
    return float(min(3, 1 + heaviest / lightest))


def heuristic_bound(task: Task, rows: Ints, p: int, objective: float) -> Bound:
    """A bound from the `rows` that the heuristic chose, in order, on its way to `objective`."""
    if objective == 0:
        return Bound(0.0)
    if p == 0:
        return Bound(objective, rows[-1:])
    if task.space.sites.are_metric:
        return Bound(objective / _factor_after_the_fact(task.weights[rows]), rows)
    return _pigeonhole_bound(task, rows, p, objective)


def _factor_after_the_fact(weights: Floats) -> float:
    """The theorem's factor with α′, the largest ratio of a later chosen weight to an earlier."""
    return float(min(3, 1 + (weights[1:] / np.minimum.accumulate(weights)[:-1]).max()))


def _pigeonhole_bound(task: Task, rows: Ints, p: int, objective: float) -> Bound:
    """Under any costs, two of p + 1 rows share a new centre, or one keeps an existing site."""
    before = task.values_before(rows)
    shared = min(objective, before.min()) if len(rows) > p else 0.0
    hardest = Bound(0.0)
    least = np.full(task.space.sites.n_candidates, np.inf)
    # The last rows lie closest together, and so soonest shorten the searches for the others.
    for row, value_before in zip(rows[::-1], before[::-1], strict=True):
        weight, limit = task.weights[row], objective if row == rows[-1] else shared
        sites, costs = task.space.sites_within(row, limit / weight)
        values = weight * costs
        alone = min(values.min(initial=limit), value_before)
        if alone > hardest.value:
            hardest = Bound(float(alone), np.array([row]))
        shared = np.maximum(least[sites], values).min(initial=shared)
        least[sites] = np.minimum(least[sites], values)
    if task.space.continuum and shared > 0:
        shared = _shared_anywhere(task, rows, shared)
    return hardest if hardest.value >= shared else Bound(float(shared), rows)


def _shared_anywhere(task: Task, rows: Ints, high: float) -> float:
    """A value, up to `high`, at which no place at all serves two of the rows."""
    reach, low = FreeReach(task), 0.0
    with suppress(OverBudgetError):
        for _ in range(HALVINGS):
            trial = (low + high) / 2
            _, reached = reach.options(rows, trial)
            low, high = (low, trial) if (reached.sizes > 1).any() else (trial, high)
    return low
