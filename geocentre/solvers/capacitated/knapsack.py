"""What a site is worth when each row pays a price to be served: a fractional knapsack."""

from typing import NamedTuple

import numpy as np

from geocentre.compiled import kernel
from geocentre.solvers.capacitated.table import CostTable, Trial
from geocentre.space import Floats, Ints


class Knapsacks(NamedTuple):
    worth: Floats
    """For each site, the most that it can gain: prices less costs."""
    multipliers: Floats
    """For each site, the gain for a unit of weight at which it is full; or 0 if it never is."""
    served: Floats
    """For each row, how many of the sites take it."""


def pack(
    table: CostTable, trial: Trial, lines: Ints, prices: Floats, openness: Floats | None = None
) -> Knapsacks:
    """`openness` is how much of each site counts in `served`."""
    openness = np.ones(len(lines)) if openness is None else openness
    packed = Knapsacks(np.zeros(len(lines)), np.zeros(len(lines)), np.zeros(len(prices)))
    rows = trial.limits, trial.slopes, prices, table.weights
    scratch = np.empty((3, len(prices))), np.empty(len(prices), np.int64)
    _pack(table.costs, table.capacity, lines, openness, *rows, *scratch, *packed)
    return packed


@kernel
def _pack(
    costs: Floats,
    capacity: Floats,
    lines: Ints,
    openness: Floats,
    limits: Floats,
    slopes: Floats,
    prices: Floats,
    weights: Floats,
    scratch: Floats,
    offered: Ints,
    worth: Floats,
    multipliers: Floats,
    served: Floats,
) -> None:
    """Fill in the last three. A worth is a dual value: a wrong multiplier only raises it."""
    rates, loose_rates, loose_weights = scratch[0], scratch[1], scratch[2]
    for at in range(len(lines)):
        line, count = costs[lines[at]], 0
        for row in range(len(line)):
            offered[count] = row
            count += (line[row] <= limits[row]) & (prices[row] > slopes[row] * line[row])
        for one in range(count):
            row = offered[one]
            rates[one] = loose_rates[one] = (prices[row] - slopes[row] * line[row]) / weights[row]
            loose_weights[one] = weights[row]

        # Quickselect, for the rate at which the room runs out.
        room, n_loose, multiplier, part = capacity[lines[at]], count, 0.0, 0.0
        while n_loose:
            pivot, above, level = loose_rates[n_loose // 2], 0.0, 0.0
            for one in range(n_loose):
                above += loose_weights[one] * (loose_rates[one] > pivot)
                level += loose_weights[one] * (loose_rates[one] == pivot)
            if above <= room < above + level:
                multiplier, part = pivot, (room - above) / level
                break
            side, kept = 1.0, 0
            if above <= room:
                side, room = -1.0, room - (above + level)
            for one in range(n_loose):
                rate = loose_rates[one]
                loose_rates[kept], loose_weights[kept] = rate, loose_weights[one]
                kept += side * rate > side * pivot
            n_loose = kept

        total = multiplier * capacity[lines[at]]
        for one in range(count):
            if rates[one] >= multiplier:
                total += (rates[one] - multiplier) * weights[offered[one]]
                served[offered[one]] += openness[at] * (1.0 if rates[one] > multiplier else part)
        worth[at], multipliers[at] = total, multiplier
