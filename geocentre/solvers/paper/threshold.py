"""The factor-2 method, extended to weights.

D. S. Hochbaum and D. B. Shmoys (1985). A best possible heuristic for the k-center problem.
Mathematics of Operations Research 10(2), 180-184.

For a trial value r, open the heaviest row whose weighted cost is over 2r, until there is none. No
centre within r of one opened row is within r of another, so p + 1 openings prove r too low.
"""

import numpy as np

from geocentre.solvers.core.clock import Clock
from geocentre.solvers.core.task import Bound, Bracket, Plan, Task
from geocentre.solvers.paper.greedy import rows_beyond
from geocentre.space import Ints

FACTOR = 2.0
PRECISION = 1e-3  # of the value: the bisection goes no finer, unless the factor needs it


def bisect_threshold(task: Task, p: int, bracket: Bracket, clock: Clock) -> None:
    """Narrow `bracket` until its plan is within `FACTOR` of its bound, or better."""
    heaviest_first = np.argsort(-task.weights, kind="stable")[: np.count_nonzero(task.weights)]
    low, high = 0.0, bracket.plan.objective
    while high - low > PRECISION * high or not is_within_factor(bracket):
        # Each failure raises `low` past the trial, so trying `low` itself must end the search.
        trial = (low + high) / 2 if high - low > PRECISION * high else low
        outcome = _try(task, p, trial, heaviest_first, clock)
        if isinstance(outcome, Bound):
            bracket.prove(outcome)
            low = outcome.value
        else:
            bracket.offer(outcome)
            high = outcome.objective / FACTOR


def is_within_factor(bracket: Bracket) -> bool:
    """Whether the factor is proven, which a run cut short may not have got to."""
    return bracket.plan.objective <= FACTOR * bracket.bound.value


def _try(task: Task, p: int, trial: float, heaviest_first: Ints, clock: Clock) -> Plan | Bound:
    traversal = task.space.traverse(task.weights)
    for site in task.space.sites.existing:
        traversal.open(site)
    opened, least = [], np.inf
    for row, value in rows_beyond(task.weights, traversal, heaviest_first, FACTOR * trial):
        clock.check()
        opened.append(row)
        least = min(least, value)
        if len(opened) > p:
            return Bound(least / FACTOR, np.array(opened))
        traversal.open(row)
    return Plan(np.array(opened, np.int64), traversal.worst()[1], traversal.assignment())
