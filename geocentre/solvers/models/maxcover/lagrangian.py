"""The Lagrangian bound on maximal covering.

Put a price on each row, of at most its weight. Any choice leaves uncovered at least the sum of the
prices less what its sets hold of them, and no choice holds more than the dearest sets do. That is
true of any prices at all, so the bound rests on plain arithmetic and on no solver.

The best prices are the LP's duals. They are approached, with no matrix to factorise, by primal-dual
hybrid gradient steps, after H. Lu and J. Yang (2024). Restarted Halpern PDHG for linear
programming. arXiv:2407.16144.
"""

from collections.abc import Callable

import numpy as np

from geocentre.solvers.core.tolerances import safe_difference
from geocentre.solvers.models.maxcover.problem import MaxCover
from geocentre.space import Bools, Floats, Ints

# Steps are taken on a core of the sets, which a pass over them all then renews.
STEPS_A_PASS = 40
# So many sets enter it, or so many for each in the budget; and this share of that from the dearest.
LEAST_ENTERING, ENTERING_FOR_A_SET, DEAREST = 200, 5, 0.25
NEAR_ENOUGH = 0.1  # Steps end once what they can still gain is this share of what they cannot.
MANDATORY = 10  # A mandatory row's price moves as if it had this many times a typical weight.
LEAST_HOLDING = 1e-6  # of the fullest set's, so that an empty set's step is finite
NEWTON_STEPS, LEAST_EXCESS = 40, 1e-7  # for fitting the fractions to the budget
# How much longer a step the prices take than the fractions.
BALANCE = 1.5


class Lagrangian:
    """Prices for a problem whose choices matter only if they leave less than `ceiling` uncovered.

    They move against `fractions`, a choice of parts of sets, which starts as the sets `start`.
    """

    def __init__(self, problem: MaxCover, ceiling: float, start: Ints) -> None:
        self._problem = problem
        is_finite = problem.weights < np.inf
        typical = problem.weights[is_finite].mean() if is_finite.any() else 1.0
        # A row too heavy to leave out can be priced as if it weighed just that much.
        too_heavy = max(ceiling - problem.lost, problem.weights[is_finite].min(initial=typical))
        self._most = np.minimum(problem.weights, too_heavy) / problem.needs
        self._scale = np.minimum(self._most, np.where(is_finite, np.inf, MANDATORY * typical))
        self._prices, self._levels = self._scale / 2, np.zeros(2)
        self.fractions = np.zeros(len(problem.labels))
        self.fractions[start] = 1
        self.bound, self._best_totals = -np.inf, np.zeros(len(problem.labels))
        self._limit = np.inf  # What the fractions leave uncovered, which no bound can pass.
        self._weigh(self._scale)
        self._totals = self._weigh(self._prices)

    def may_be_chosen(self, cutoff: float) -> Bools:
        """Reduced-cost fixing: the sets that a choice can hold, if it leaves at most `cutoff`."""
        reduced_costs = self._problem.budget.reduced_costs(self._best_totals, self._problem.is_new)
        return self.bound + reduced_costs <= cutoff

    def improve(self, passes: int, cutoff: float, check: Callable[[], None]) -> None:
        """Go on until the bound passes `cutoff`, or has come nearly as close to it as it can."""
        for _ in range(passes):
            if (
                self.bound > cutoff
                or self._limit - self.bound < (cutoff - self._limit) * NEAR_ENOUGH
            ):
                return
            self._take_steps(self._core(), check)
            self._totals = self._weigh(self._prices)

    def _weigh(self, prices: Floats) -> Floats:
        """What each set holds of `prices`. Their bound is kept if it is the best."""
        problem = self._problem
        totals = problem.rows_of.totals(prices)
        held = totals[problem.budget.best(totals, problem.is_new)].sum()
        asked = problem.lost + float((prices * problem.needs).sum())
        bound = safe_difference(asked, held, len(prices))
        if bound > self.bound:
            self.bound, self._best_totals = float(bound), totals
        return totals

    def _core(self) -> Ints:
        """The sets in use, and some that would like to be."""
        problem, idle = self._problem, np.flatnonzero(self.fractions == 0)
        count = max(LEAST_ENTERING, ENTERING_FOR_A_SET * problem.budget.total)
        dearest_first = idle[np.argsort(-self._totals[idle], kind="stable")]
        # The very dearest crowd together, so take a spread of all that are dear enough.
        stride = max(1, int((self._totals[idle] > self._levels.max()).sum()) // count)
        entering = [dearest_first[: int(DEAREST * count)], dearest_first[: count * stride : stride]]
        in_use = np.flatnonzero((self.fractions > 0) | ~problem.is_new)
        return np.unique(np.concatenate([in_use, *entering]))

    def _take_steps(self, core: Ints, check: Callable[[], None]) -> None:
        problem = self._problem
        rows_of, is_new = problem.rows_of.take(core), problem.is_new[core]
        sets_of = rows_of.transposed()
        price_step = BALANCE * self._scale / np.maximum(sets_of.sizes, 1)
        holdings = rows_of.totals(self._scale)
        fraction_step = 1 / (BALANCE * np.maximum(holdings, LEAST_HOLDING * holdings.max() or 1))
        first_fractions, first_prices = fractions, prices = self.fractions[core], self._prices
        for step in range(1, STEPS_A_PASS + 1):
            check()
            wanted = fractions + fraction_step * rows_of.totals(prices)
            new_fractions = self._within_budget(wanted, fraction_step, is_new)
            reflected = 2 * new_fractions - fractions
            shortfall = problem.needs - sets_of.totals(reflected)
            self._prices = (prices + price_step * shortfall).clip(0, self._most)
            fractions = (step * reflected + first_fractions) / (step + 1)
            prices = (step * (2 * self._prices - prices) + first_prices) / (step + 1)
        self.fractions[core] = new_fractions
        shortfall = np.maximum(problem.needs - sets_of.totals(new_fractions), 0)
        self._limit = problem.lost + float((self._most * shortfall).sum())

    def _within_budget(self, wanted: Floats, steps: Floats, is_new: Bools) -> Floats:
        """The nearest fractions that the budget allows."""
        budget, most = self._problem.budget, np.ones(len(wanted))
        if not is_new.all():
            most[is_new] = self._lowered(wanted[is_new], steps[is_new], most[is_new], budget.new, 0)
        return self._lowered(
            wanted, steps, most, min(budget.total, budget.new + (~is_new).sum()), 1
        )

    def _lowered(self, wanted: Floats, steps: Floats, most: Floats, total: int, at: int) -> Floats:
        """Lower each by its step times a level, found by Newton's method, to fit within `total`."""
        level, low, high = self._levels[at], 0.0, float((wanted / steps).max(initial=0))
        for _ in range(NEWTON_STEPS):
            fractions = np.minimum(np.maximum(wanted - level * steps, 0), most)
            excess = fractions.sum() - total
            if abs(excess) < LEAST_EXCESS or (excess < 0 and level == 0):
                break
            low, high = (level, high) if excess > 0 else (low, level)
            slope = steps[(fractions > 0) & (fractions < most)].sum()
            level = max(level + excess / slope, 0) if slope else -1
            if not (low < level < high or level == low == 0):
                level = (low + high) / 2
        self._levels[at] = level
        return fractions
