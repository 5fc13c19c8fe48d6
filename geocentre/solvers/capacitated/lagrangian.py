"""The Lagrangian bound: put a price on each row, and let every site fill its own knapsack.

Whatever the prices, a plan costs at least their sum less the worth of the best sites that the
budget allows. For a trial with no costs, a bound above 0 proves that no plan passes. The bound is
plain arithmetic, so no tolerance can inflate it.

Prices follow a subgradient with momentum, in steps that multiply, since weights may differ by many
orders of magnitude. Many sites are worth nearly the same, so each counts by a soft share.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from geocentre.solvers.capacitated.knapsack import pack
from geocentre.solvers.capacitated.table import Allocation, CostTable, Trial, loads_of
from geocentre.solvers.core.choice import Budget
from geocentre.solvers.core.highs import Monitor
from geocentre.solvers.core.tolerances import GAP, safe_difference
from geocentre.space import Bools, Floats

# Between looks at every site, prices take this many steps among the sites of most worth: a number
# of them, and more for each centre.
STEPS_IN_A_ROUND, CORE, CORE_FOR_A_CENTRE = 5, 500, 5
# A step changes a price by this share at first, and in the end by COOLING of that.
FIRST_STEP, COOLING, MOMENTUM = 0.07, 0.02, 0.7
UNUSED = 2e-3  # A site with a smaller share is left out of the subgradient.
EXTREME = 1e200  # Prices stay between this and its inverse, so that none becomes 0 or infinite.
# Multipliers take so many steps, which shrink to this share of a typical trip's cost.
STEPS_FOR_MULTIPLIERS, LAST_MULTIPLIER_STEP = 400, 1e-3


class KnapsackBound(NamedTuple):
    bound: float
    prices: Floats
    reduced_costs: Floats
    """How much the bound rises if a site must open."""
    multipliers: Floats

    def usable(self, table: CostTable, trial: Trial, ceiling: float) -> Bools:
        """The pairs that a plan which costs at most `ceiling` can use: reduced-cost fixing."""
        slack = ceiling - self.bound + GAP * self.prices.sum()
        usable = np.zeros(table.costs.shape, bool)
        for line in np.flatnonzero(self.reduced_costs <= slack):
            rows = np.flatnonzero(table.costs[line] <= trial.limits)
            costs = trial.slopes[rows] * table.costs[line, rows]
            loss = costs + self.multipliers[line] * table.weights[rows] - self.prices[rows]
            usable[line, rows] = self.reduced_costs[line] + loss <= slack
        return usable


def ascend(
    table: CostTable, trial: Trial, prices: Floats, n_rounds: int, first_step: float = FIRST_STEP
) -> Iterator[KnapsackBound]:
    """Yield the best bound after each round, starting from positive `prices`."""
    n_kept, budget = table.n_kept, trial.budget
    best, drift = None, np.zeros(len(prices))
    for step in np.geomspace(first_step, first_step * COOLING, n_rounds):
        if not trial.slopes.any():
            prices = prices / prices.sum()
        latest = _priced(table, trial, prices)
        best = latest if best is None or latest.bound > best.bound else best
        yield best
        core = np.argsort(latest.reduced_costs, kind="stable")[
            : n_kept + CORE + CORE_FOR_A_CENTRE * budget.total
        ]
        for _ in range(STEPS_IN_A_ROUND):
            options = core[n_kept:]
            worth = pack(table, trial, options, prices).worth
            shares = _soft_shares(worth, table.is_new[options], budget, step / 2)
            shares = np.concatenate([np.ones(n_kept), shares])
            is_used = shares > UNUSED
            served = pack(table, trial, core[is_used], prices, shares[is_used]).served
            drift = MOMENTUM * drift + np.maximum(1 - served, -1)
            prices = np.clip(prices * np.exp(step * drift), 1 / EXTREME, EXTREME)


def prices_under(
    table: CostTable, trial: Trial, allocation: Allocation, monitor: Monitor
) -> Floats:
    """What rows would pay at an allocation's centres, once multipliers have evened the loads.

    Prices that must rise together over a whole district do so far sooner this way than singly.
    """
    costs = table.priced(trial, allocation.lines, np.arange(len(table.rows)))
    capacity, weights = table.capacity[allocation.lines], table.weights
    multipliers, scale = (
        np.zeros(len(costs)),
        trial.slopes @ table.trips(allocation) / weights.sum(),
    )
    for step in np.geomspace(1, LAST_MULTIPLIER_STEP, min(STEPS_FOR_MULTIPLIERS, len(weights))):
        offers = costs + multipliers[:, None] * weights
        excess = loads_of(offers.argmin(axis=0), weights, len(costs)) - capacity
        multipliers = np.maximum(
            multipliers + scale * step * excess / (weights.sum() / len(costs)), 0
        )
        if monitor.is_over:
            break
    return offers.min(axis=0)


def _priced(table: CostTable, trial: Trial, prices: Floats) -> KnapsackBound:
    n_kept = table.n_kept
    worth, multipliers, _ = pack(table, trial, np.arange(len(table.sites)), prices)
    options = worth[n_kept:], table.is_new[n_kept:]
    taken = worth[:n_kept].sum() + worth[n_kept + trial.budget.best(*options)].sum()
    reduced_costs = np.concatenate([np.zeros(n_kept), trial.budget.reduced_costs(*options)])
    bound = safe_difference(prices.sum(), taken, len(prices))
    return KnapsackBound(bound, prices, reduced_costs, multipliers)


def _soft_shares(worth: Floats, is_new: Bools, budget: Budget, softness: float) -> Floats:
    """`Budget.best` smoothed: how much of each option is open."""
    best = worth[budget.best(worth, is_new)]
    if not best.any():
        return np.zeros(len(worth))
    return budget.soft_shares(worth / (softness * best.mean()), is_new)
