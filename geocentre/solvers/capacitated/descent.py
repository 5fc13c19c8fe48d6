"""The search for plans: the local search, aimed ever below the best plan so far."""

import numpy as np

from geocentre.solvers.capacitated.aims import Aim, LeastMean
from geocentre.solvers.capacitated.swaps import Swaps
from geocentre.solvers.capacitated.table import Allocation, CostTable, Trial
from geocentre.solvers.core.choice import Budget
from geocentre.solvers.core.clock import Clock
from geocentre.solvers.core.tolerances import LEAST_GAIN

# A trial lies a share of the gap below the best plan. That stride grows with each gain, and is
# halved after so many steps for each centre bring none.
LONGEST_STRIDE, BOLDER, STEPS_FOR_A_CENTRE = 0.25, 1.5, 5


def first_allocation(
    table: CostTable, start: Allocation, budget: Budget, clock: Clock, seed: int
) -> Allocation:
    """Fill the budget and assign the rows, keeping trips short. It may yet break the rules."""
    return Swaps(table, LeastMean(table).trial(np.inf)._replace(budget=budget), start, seed).mended(
        clock
    )


class Descent:
    """Its course depends on nothing but its arguments, and so is repeatable."""

    def __init__(self, aim: Aim, start: Allocation, floor: float, clock: Clock, seed: int) -> None:
        self._aim, self._floor, self._stride = aim, floor, LONGEST_STRIDE
        self._clock = clock
        self.best: Allocation | None = None
        self.value, self.steps, self.found_at = np.inf, 0, 0
        self._patience = STEPS_FOR_A_CENTRE * (len(start.lines) + 1)
        self._keep_if_better(start)
        self._swaps = Swaps(aim.table, self._trial(), start, seed)

    @property
    def idle_steps(self) -> int:
        return self.steps - self.found_at

    def step(self) -> None:
        swaps = self._swaps
        self.steps += 1
        if not self._aim.table.choice.task.limits.local_search:
            return
        swaps.step()
        is_stuck = self.idle_steps % self._patience == 0
        if swaps.passes and self._keep_if_better(swaps.allocation):
            self._stride = min(LONGEST_STRIDE, BOLDER * self._stride)
        elif not is_stuck:
            return
        elif not self._keep_if_better(swaps.mended(self._clock)):
            self._stride /= 2
        swaps.take_on(self._trial())

    def _trial(self) -> Trial:
        if self.best is None:
            return self._aim.any_plan
        stride = max(self._stride * (self.value - self._floor), 2 * LEAST_GAIN * self.value)
        return self._aim.trial(max(0.0, self.value - stride))

    def _keep_if_better(self, allocation: Allocation) -> bool:
        aim = self._aim
        if not aim.table.keeps_rules(allocation) or aim.value(allocation) >= self.value * (
            1 - LEAST_GAIN
        ):
            return False
        self.best, self.value, self.found_at = allocation, aim.value(allocation), self.steps
        return True
