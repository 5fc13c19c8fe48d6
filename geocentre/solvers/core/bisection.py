"""Closing in on the least value that can be achieved, with ever more effort for each trial."""

from collections.abc import Callable
from enum import IntEnum

import numpy as np

from geocentre.solvers.core.task import ANY_DISTANCE
from geocentre.solvers.core.tolerances import LEAST_GAIN


class Effort(IntEnum):
    QUICK = 0
    THOROUGH = 1
    UNTIL_PROVEN = 2


Attempt = Callable[[float, Effort], tuple[float, float]]
"""Tries a value. It returns a lower bound, or 0, and the value of a plan, or infinity."""

# Trials of each effort go on until the range is this share of its top.
RESOLUTION = {Effort.QUICK: 0.008, Effort.THOROUGH: 0.004, Effort.UNTIL_PROVEN: 0.004}
JUST_BELOW = 1 - LEAST_GAIN
FIRST_STRIDE = 0.3  # A heuristic's plan is typically about this share above the optimum.
# The factors on a stride after a trial that finds a plan, and after one that proves nothing.
BOLDER, WARIER = 2, 3


class Bisection:
    """Narrows the range from `low` to `high`. The first trial lies `stride` of `high` below it."""

    def __init__(self, attempt: Attempt, low: float, high: float, stride: float) -> None:
        self._attempt, self.low, self.high, self._stride = attempt, low, high, stride

    def run(self, most_effort: Effort) -> None:
        if self.high == np.inf:
            self._try(ANY_DISTANCE, most_effort)
        if self.high == np.inf:
            return
        for effort in Effort.QUICK, Effort.THOROUGH:
            if effort <= most_effort:
                self._raise_bound(self._lower_plan(effort), effort)
        while most_effort is Effort.UNTIL_PROVEN and self.low < self.high * JUST_BELOW:
            before = self.low, self.high
            is_last = self.low >= self.high * (1 - RESOLUTION[most_effort])
            self._try(self.high * JUST_BELOW if is_last else sum(before) / 2, most_effort)
            if (self.low, self.high) == before:
                return  # At the limit of what the solver can tell apart.

    def _lower_plan(self, effort: Effort) -> float:
        """Look for better plans. Return the least trial that was left undecided."""
        floor, undecided, stride = self.low, self.high, self._stride
        while floor < self.high * (1 - RESOLUTION[effort]):
            trial = max((floor + self.high) / 2, self.high * (1 - stride))
            self._try(trial, effort)
            if self.high <= trial:
                stride *= BOLDER
            else:
                floor = max(trial, self.low)
                undecided = undecided if self.low > trial else min(undecided, trial)
        self._stride = RESOLUTION[effort]
        return min(undecided, self.high)

    def _raise_bound(self, ceiling: float, effort: Effort) -> None:
        stride = 2 * RESOLUTION[effort]
        while self.low < ceiling - RESOLUTION[effort] * self.high:
            trial = max((self.low + ceiling) / 2, ceiling * (1 - stride))
            self._try(trial, effort)
            if self.low <= trial:
                ceiling, stride = min(trial, self.high), WARIER * stride

    def _try(self, trial: float, effort: Effort) -> None:
        low, high = self._attempt(trial, effort)
        self.low, self.high = max(self.low, low), min(self.high, high)
