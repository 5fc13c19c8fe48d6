"""Prices on the rows of a set cover: the LP's dual values, found by a first-order method.

H. Lu and J. Yang (2024). Restarted Halpern PDHG for linear programming. arXiv:2407.16144. On a
large problem it comes within a fraction of a per cent long before an interior-point method does.
"""

import numpy as np

from geocentre.compiled import kernel
from geocentre.solvers.core.highs import Monitor
from geocentre.solvers.core.sets import Sets
from geocentre.solvers.models.setcover.problem import SetCover
from geocentre.space import Floats, Int32s

STEPS = 60  # between restarts
MAX_RESTARTS = 30  # A value that is still in doubt then is too near the LP's own to matter.
CLEARLY_OVER = 1 + 1e-6  # so that prices still pass p after the bound's allowance for rounding
NEXT_TO_NOTHING = 1e-9  # stands in for a divisor of 0


class LinearRelaxation:
    """Narrows the LP's count of sets from both sides. Every row must be in some set.

    It starts from any `prices` of the rows, and improves them in place.
    """

    def __init__(self, problem: SetCover, prices: Floats) -> None:
        self._problem, self.amounts, self._prices = problem, np.zeros(len(problem.sets)), prices
        self.fair_prices = np.zeros(len(prices))
        """The best prices so far of which no set holds more than 1. A cover must hold them all."""
        self._at_most = np.inf

    @property
    def estimate(self) -> float:
        """The LP's count, more likely too high than too low."""
        return float(self.fair_prices.sum() + self._at_most) / 2

    def compare_with(self, p: int, monitor: Monitor) -> None:
        """Go on until the prices prove that p sets are too few, or seem unlikely to."""
        for _ in range(MAX_RESTARTS):
            if monitor.is_over or self.fair_prices.sum() > p * CLEARLY_OVER or self.estimate <= p:
                return
            self._improve()

    def _improve(self) -> None:
        rows_of, sets_of = self._problem.rows_of, self._problem.sets_of
        _iterate(*self._problem.arrays, self.amounts, self._prices, STEPS)
        # Scale each price by its fullest set, and each amount by its least covered row.
        fair = self._prices / np.maximum(
            _maxima(sets_of, rows_of.totals(self._prices)), NEXT_TO_NOTHING
        )
        self.fair_prices = max(self.fair_prices, fair, key=np.sum)
        shortage = 1 / np.maximum(sets_of.totals(self.amounts), NEXT_TO_NOTHING)
        enough = self.amounts @ _maxima(rows_of, shortage) + np.count_nonzero(
            shortage * NEXT_TO_NOTHING > 1 / 2
        )
        self._at_most = min(self._at_most, float(enough))


def _maxima(sets: Sets, values: Floats) -> Floats:
    return np.maximum.reduceat(values.take(sets.members), sets.first[:-1])


@kernel
def _iterate(
    first_row: Int32s,
    rows: Int32s,
    first_set: Int32s,
    sets: Int32s,
    amounts: Floats,
    prices: Floats,
    n_steps: int,
) -> None:
    """Move the `amounts` of the sets and the `prices` of the rows towards the saddle point."""
    first_amounts, first_prices = amounts.copy(), prices.copy()
    loads, cover = np.empty_like(amounts), np.empty_like(prices)
    reflected = np.empty_like(amounts)
    for step in range(n_steps):
        is_last, share = step == n_steps - 1, (step + 1) / (step + 2)
        _scatter(first_set, sets, prices, loads)
        for one in range(len(amounts)):
            size = first_row[one + 1] - first_row[one]
            moved = max(amounts[one] + (loads[one] - 1) / size, 0.0)
            reflected[one] = 2 * moved - amounts[one]
            anchored = share * reflected[one] + (1 - share) * first_amounts[one]
            amounts[one] = moved if is_last else anchored
        _scatter(first_row, rows, reflected, cover)
        for row in range(len(prices)):
            size = first_set[row + 1] - first_set[row]
            moved = max(prices[row] + (1 - cover[row]) / size, 0.0)
            anchored = share * (2 * moved - prices[row]) + (1 - share) * first_prices[row]
            prices[row] = moved if is_last else anchored


@kernel
def _scatter(first: Int32s, members: Int32s, values: Floats, totals: Floats) -> None:
    """Add each set's value to the `totals` of its members."""
    for member in range(len(totals)):
        totals[member] = 0
    for one in range(len(values)):
        value = values[one]
        if value != 0:
            for at in range(np.uint32(first[one]), np.uint32(first[one + 1])):
                totals[np.uint32(members[at])] += value
