"""Prices for clusters of rows, that make the bound from groups of sites high.

The choice of the best groups is smoothed (Nesterov 2005), so that L-BFGS can climb. That only
steers: each bound is worked out from its prices in plain arithmetic.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from geocentre.solvers.core.choice import Budget
from geocentre.solvers.core.tolerances import safe_difference
from geocentre.space import Bools, Floats

if TYPE_CHECKING:
    from scipy.sparse import csr_array

# Each climb takes so many steps at each softness, a share of a typical gain. A soft choice lets
# the prices move far, and a hard one lets them settle.
STEPS, SOFTNESSES = 60, (0.004, 0.0007)
FIRST_PRICE = 0.3  # Any price well inside the range serves to start from.
UNUSED = 1e-4  # A group with a smaller share is left out of the gradient.


class _EnoughError(Exception):
    """Leaves the optimiser, once the bound will do."""


class Served(NamedTuple):
    """The weight served in each cell: a cluster, at a level that has one of the `losses`."""

    by_groups: csr_array
    by_kept: Floats
    losses: Floats


class GroupPrices:
    """A price from 0 to 1 for each cluster, which has one of the `weights`."""

    def __init__(self, weights: Floats, n_rows: int, check: Callable[[], None]) -> None:
        self._weights, self._n_rows, self._check = weights, n_rows, check
        self._prices = np.full(len(weights), FIRST_PRICE)
        # Steps in these units move heavy clusters and light ones alike.
        self._unit = 1 / np.sqrt(np.maximum(weights / weights.mean(), UNUSED))
        self.gains = self.scores = np.empty(0)
        """Each group's gain at the last prices, and the same as a logarithm of its odds."""
        self.least_counted = 0.0

    def improve(self, served: Served, is_new: Bools, budget: Budget, enough: float) -> float:
        """The best bound met on a climb from the last prices, where a row loses at most 1."""
        from scipy.optimize import Bounds, minimize
        from scipy.special import entr

        by_groups, kept, losses = served
        best, scale = -np.inf, self._weights.mean()

        def weigh(prices: Floats) -> float:
            """Note the gains and the bound, and return the sum of the prices still to be saved."""
            nonlocal best
            self._check()
            savings = np.maximum(prices[:, None] - losses, 0).ravel()
            self._prices, self.gains = prices, by_groups @ savings
            counted = self.gains[budget.best(self.gains, is_new)]
            self.least_counted = counted.min(initial=self.gains.max())
            paid, by_kept = float(self._weights @ prices), float(kept @ savings)
            # Each gain is a difference of sums, which are each up to all that is paid.
            n_terms = 2 * (len(counted) + 1) * (len(savings) + self._n_rows)
            best = max(best, safe_difference(paid, by_kept + counted.sum(), n_terms))
            return paid - by_kept

        def smoothed(point: Floats, softness: float) -> tuple[float, Floats]:
            paid = weigh(np.clip(point * self._unit, 0, 1))
            self.scores = self.gains / softness
            if best > enough:
                raise _EnoughError
            shares = budget.soft_shares(self.scores, is_new)
            used = np.flatnonzero(shares > UNUSED)
            cells = (kept + shares[used] @ by_groups[used]).reshape(-1, len(losses))
            slope = self._weights - (cells * (self._prices[:, None] >= losses)).sum(axis=1)
            value = paid - shares @ self.gains - softness * (entr(shares) + entr(1 - shares)).sum()
            return -value / scale, -slope * self._unit / scale

        with suppress(_EnoughError):
            for softness in SOFTNESSES:
                weigh(self._prices)
                climb = minimize(
                    smoothed,
                    self._prices / self._unit,
                    args=softness * max(self.gains.max(), scale),
                    jac=True,
                    method="L-BFGS-B",
                    bounds=Bounds(0, 1 / self._unit),
                    options={"maxfun": STEPS, "maxiter": STEPS},
                )
                self._prices = np.clip(climb.x * self._unit, 0, 1)
        return best
