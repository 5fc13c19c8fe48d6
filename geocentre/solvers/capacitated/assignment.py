"""Assigning rows to given centres, by shifts and exchanges under penalties for overloads.

The neighbourhoods are the usual ones of the generalised assignment problem.
"""

import numpy as np

from geocentre.compiled import kernel
from geocentre.solvers.capacitated.table import loads_of
from geocentre.space import ROUNDING, Floats, Ints

MAX_PASSES = 12  # Few rows still move by then, and the next step settles them again.
MAX_PARTNERS = 32  # tried for one exchange


def settle(
    costs: Floats, weights: Floats, capacity: Floats, penalties: Floats, grain: float, centre: Ints
) -> float:
    """Improve `centre` in place, and return the cost with penalties. `costs` has a line a centre.

    A centre pays its penalty on each unit of overload, and on `grain` more, so the least counts.
    A row with no centre is left as it is.
    """
    loads = loads_of(centre, weights, len(costs))
    return _settle(
        costs, weights, loads - capacity, penalties, grain, centre, np.empty_like(centre)
    )


@kernel
def _overload(excess: float, grain: float) -> float:
    return excess + grain if excess > 0 else 0.0


@kernel
def _settle(
    costs: Floats,
    weights: Floats,
    excess: Floats,
    penalties: Floats,
    grain: float,
    centre: Ints,
    members: Ints,
) -> float:
    """`excess` is each centre's load less its capacity, and `members` is scratch."""
    for _ in range(MAX_PASSES):
        has_moved = False
        for to in range(len(costs)):
            count = 0
            for row in range(len(centre)):
                members[count] = row
                count += centre[row] == to
            for row in range(len(centre)):
                at = centre[row]
                if costs[to, row] == np.inf or at < 0 or at == to:
                    continue
                saving = costs[at, row] - costs[to, row]
                if saving <= 0 and saving + penalties[at] * _overload(excess[at], grain) <= 0:
                    continue
                due_at, due_to = _overload(excess[at], grain), _overload(excess[to], grain)
                best, best_partner, best_moved = ROUNDING * costs[at, row], -1, 0.0
                for one in range(-1, min(count, MAX_PARTNERS)):
                    partner, gain, moved = -1, saving, weights[row]
                    if one >= 0:
                        partner = members[one if count <= MAX_PARTNERS else (row + one) % count]
                        if costs[at, partner] == np.inf or centre[partner] != to:
                            continue
                        gain += costs[to, partner] - costs[at, partner]
                        moved -= weights[partner]
                    gain += penalties[at] * (due_at - _overload(excess[at] - moved, grain))
                    gain += penalties[to] * (due_to - _overload(excess[to] + moved, grain))
                    if gain > best:
                        best, best_partner, best_moved = gain, partner + 1, moved
                        if one < 0:
                            break
                if best_partner >= 0:
                    centre[row], has_moved = to, True
                    excess[at], excess[to] = excess[at] - best_moved, excess[to] + best_moved
                    if best_partner:
                        centre[best_partner - 1] = at
        if not has_moved:
            break
    total = 0.0
    for row in range(len(centre)):
        total += costs[centre[row], row] if centre[row] >= 0 else 0.0
    for at in range(len(costs)):
        total += penalties[at] * _overload(excess[at], grain)
    return total
