"""The Lagrangian bound, and the prices that make it high.

Give each row any price up to its cap. A site's *gain* is what it saves rows that would otherwise
pay their prices. No plan costs less than the sum of the prices less the largest gains that the
budget allows (Cornuéjols, Fisher and Nemhauser 1977). That needs no solver, only sums.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from geocentre.solvers.core.choice import Budget
from geocentre.solvers.core.tolerances import safe_difference
from geocentre.solvers.pmedian.incumbent import Incumbent
from geocentre.solvers.pmedian.listing import Listing, second_costs
from geocentre.space import Bools, Floats, Ints

STEPS = 30  # in a round
FIRST_PACE = 0.3  # The share of the gap that a step aims to close.
FIRST_MIX, LEAST_MIX = 0.3, 0.02  # The share of the latest subgradient in the direction.
PATIENCE = 8  # How many steps may fail before both shrink.
MEMORY = 0.85  # How much of the sites' shares outlasts a step.
HEADROOM = 0.25  # of its scale: how far a price may rise in a round, where pairs are many
# The paper's factors on the pace, after a success and after such failures; and one on the mix.
FASTER, SLOWER, FASTEST, STEADIER = 1.1, 0.66, 2.0, 0.75
UNSERVED, URGING = 0.9, 1.5  # The steps of a row that was unserved so often grow by this factor.
WORK_OF_A_STEP = 40_000  # beside its pairs


class LagrangianBound(NamedTuple):
    """What some prices prove."""

    bound: float
    gains: Floats
    picks: Ints
    """The positions of the sites whose gains count."""

    @classmethod
    def of(cls, prices: Floats, gains: Floats, is_new: Bools, budget: Budget) -> LagrangianBound:
        picks = budget.best(gains, is_new)
        return cls(safe_difference(prices.sum(), gains[picks].sum(), len(prices)), gains, picks)


class Ascent:
    """The volume algorithm (Barahona and Anbil 2000): steps along an average of subgradients."""

    def __init__(self, listing: Listing, prices: Floats) -> None:
        self.listing, self.incumbent = listing, listing.incumbent
        self.prices = prices
        """The best so far."""
        self.shares = np.zeros(self.incumbent.choice.n_sites)
        """How often each site was picked of late: nearly a fractional solution."""
        self.work = 0
        self._direction: Floats | None = None
        self._pace, self._mix, self._failures = FIRST_PACE, FIRST_MIX, 0

    def climb(self, sites: Ints, caps: Floats, budget: Budget) -> LagrangianBound:
        """Take a round of steps for a choice among `sites`, or fewer if the bound gets there."""
        incumbent, is_new = self.incumbent, self.incumbent.choice.is_new(sites)
        # Each price moves in proportion to itself, which evens out weights and distances.
        self.prices = np.minimum(self.prices, caps)
        scale = self.prices + incumbent.weights * (incumbent.bracket.plan.objective / 2)
        if self.listing.pairs.size > incumbent.choice.task.limits.many_pairs:
            lower = self.prices + HEADROOM * scale
            is_worth_it = lower < np.minimum(caps, incumbent.weights * self.listing.limits)
            caps = np.where(is_worth_it, lower, caps)
        pairs = self.listing.part(sites, caps)

        def price(prices: Floats) -> tuple[LagrangianBound, Floats]:
            incumbent.clock.check()
            self.work += pairs.size // 2 + WORK_OF_A_STEP
            priced = LagrangianBound.of(prices, pairs.gains(prices), is_new, budget)
            return priced, 1 - pairs.serve(priced.picks, prices)[1]

        best, slope = price(self.prices)
        direction = slope if self._direction is None else self._direction
        shares, cutoff, total = self.shares[sites], incumbent.cutoff, incumbent.total
        for _ in range(STEPS):
            step = scale * direction * np.where(direction > 0, self.prices < caps, self.prices > 0)
            if self.listing.rounded(best.bound) >= cutoff:
                break
            length = self._pace * (total - best.bound) / ((step * direction).sum() or np.inf)
            prices = np.minimum(np.maximum(self.prices + length * step, 0), caps)
            priced, slope = price(prices)
            self._adapt(priced.bound > best.bound, is_uphill=(slope * step).sum() >= 0)
            if priced.bound > best.bound:
                best, self.prices = priced, prices
            direction = direction + self._mix * (slope - direction)
            # A light row that stays unserved may need a great price, if `max_cost` rests on it.
            scale[(direction > UNSERVED) & (self.prices < caps)] *= URGING
            shares *= MEMORY
            shares[priced.picks] += 1 - MEMORY
        self._direction, self.shares[sites] = direction, shares
        return best

    def favourites(self, sites: Ints) -> Ints:
        """The plan of the most picked `sites`. Swaps get further from it than from any other."""
        choice = self.incumbent.choice
        return sites[choice.budget.best(self.shares[sites], choice.is_new(sites))]

    def _adapt(self, is_better: bool, is_uphill: bool) -> None:
        self._failures = 0 if is_better else self._failures + 1
        if is_better and is_uphill:
            self._pace = min(FASTEST, self._pace * FASTER)
        elif self._failures == PATIENCE:
            self._pace, self._failures = self._pace * SLOWER, 0
            self._mix = max(LEAST_MIX, self._mix * STEADIER)


def first_prices(incumbent: Incumbent) -> Floats:
    """Midway between each row's first and second centre in the best plan."""
    costs, second = incumbent.costs, second_costs(incumbent)
    return incumbent.weights * (costs + np.minimum(second, costs + 2 * costs.max())) / 2
