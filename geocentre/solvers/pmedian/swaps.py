"""Better plans, by swapping an open site for a closed one.

With each row's first and second value kept, one pass over a site's rows prices every swap that
opens it (Resende and Werneck 2007; Schubert and Rousseeuw 2021, FasterPAM).
"""

from typing import NamedTuple

import numpy as np

from geocentre.compiled import kernel
from geocentre.solvers.pmedian.listing import Listing
from geocentre.space import ROUNDING, Bools, Floats, Int32s, Ints

EMPTY = -1
WORK_AT_ONCE = 30_000_000  # pairs visited between checks of the clock
WORK_OF_A_TRY = 50  # beside its pairs
FEWEST_STAGES = 10  # of cooling
HOTTEST, COLDEST = 0.2, 0.015  # The rises that annealing accepts, as shares of a swap's spread.


class _Served(NamedTuple):
    """How the rows are served. Open sites sit in slots, and one more slot stands for the cap."""

    best: Floats
    second: Floats
    owner: Int32s
    """The slot that gives each row its best."""
    losses: Floats
    """What emptying each slot would cost."""
    head: Int32s
    after: Int32s
    """Each row's pairs with open sites form a chain, cheapest first, from its `head`."""
    slot_of: Int32s


def descend(listing: Listing, start: Ints, sites: Ints) -> None:
    """Swap in any of `sites` that helps until none does, and offer the result."""
    incumbent, total = listing.incumbent, np.inf
    while True:
        allowances = np.full(len(sites), -ROUNDING * incumbent.total)
        start = _try_swaps(listing, start, incumbent.rng.permutation(sites), allowances)
        before, total = total, listing.pairs.paid(start).sum()
        if listing.try_out(start):
            total = np.inf
        elif total >= before:
            return


def anneal(listing: Listing, sites: Ints, chances: Floats, work: float) -> None:
    """From the best plan, try `sites` at random, and accept ever smaller rises."""
    incumbent, pairs, plan = listing.incumbent, listing.pairs, listing.incumbent.taken
    chances, positions = chances / chances.sum(), pairs.positions(sites)
    work_of_try = (np.diff(pairs.first)[positions] * chances).sum() + len(plan) + WORK_OF_A_TRY
    n_stages = max(FEWEST_STAGES, int(work / WORK_AT_ONCE))
    count = int(work / work_of_try / n_stages) + 1
    # What a swap changes is a sum over a centre's rows, whose spread grows as their root.
    spread = incumbent.total / np.sqrt(len(plan) * np.count_nonzero(incumbent.weights))
    for heat in np.geomspace(HOTTEST, COLDEST, n_stages) * spread:
        tries = incumbent.rng.permutation(
            np.repeat(sites, incumbent.rng.multinomial(count, chances))
        )
        plan = _try_swaps(listing, plan, tries, incumbent.rng.exponential(heat, count))
    descend(listing, plan, sites)


def _try_swaps(listing: Listing, start: Ints, tries: Ints, allowances: Floats) -> Ints:
    pairs, choice = listing.pairs, listing.incumbent.choice
    if not choice.task.limits.local_search:
        return start
    slots = np.full(choice.budget.total, EMPTY)
    slots[: len(start)] = pairs.positions(start)
    is_new, n_rows = np.append(choice.is_new(pairs.sites), False), len(pairs.caps)
    tries = pairs.positions(tries)
    work = np.cumsum(np.diff(pairs.first)[tries] + len(slots))
    ends = np.flatnonzero(np.diff(work // WORK_AT_ONCE)) + 1
    for some, allowed in zip(np.split(tries, ends), np.split(allowances, ends), strict=True):
        listing.incumbent.clock.check()
        served = _Served(
            pairs.caps.copy(),
            pairs.caps.copy(),
            np.full(n_rows, len(slots), np.int32),
            np.zeros(len(slots) + 1),
            np.full(n_rows, EMPTY, np.int32),
            *np.empty((2, pairs.size), np.int32),
        )
        lists, scratch = (pairs.first, pairs.rows, pairs.values, pairs.caps), served.losses.copy()
        _swap(lists, served, slots, is_new, choice.budget.new, some, allowed, scratch)
    return pairs.sites[slots[slots != EMPTY]]


@kernel
def _swap(
    lists: tuple[Ints, Int32s, Floats, Floats],
    served: _Served,
    slots: Ints,
    is_new: Bools,
    spare_new: int,
    tries: Ints,
    allowances: Floats,
    losses: Floats,
) -> None:
    """Put each of `tries` in its best slot, if the total rises by less than its allowance.

    `served` starts with nothing open. `is_new` ends in a False, for empty slots.
    """
    first, rows, values, _ = lists
    for slot in range(len(slots)):
        spare_new -= is_new[slots[slot]]
        _toggle(lists, served, slots[slot], slot)
    for turn, site in enumerate(tries):
        for slot in range(len(losses)):
            losses[slot] = served.losses[slot]
        gain = 0.0
        for at in range(np.uint64(first[site]), np.uint64(first[site + 1])):
            row = np.uint32(rows[at])
            best, second = served.best[row], served.second[row]
            gain += max(best - values[at], 0.0)
            losses[np.uint32(served.owner[row])] -= max(second - max(values[at], best), 0.0)
        chosen, least = EMPTY, gain + allowances[turn]
        fits_anywhere = spare_new > 0 or not is_new[site]
        for slot in range(len(slots)):
            if losses[slot] < least and (fits_anywhere or is_new[slots[slot]]):
                chosen, least = slot, losses[slot]
        if chosen != EMPTY and site not in slots:
            spare_new += int(is_new[slots[chosen]]) - int(is_new[site])
            _toggle(lists, served, slots[chosen], chosen)
            _toggle(lists, served, site, chosen)
            slots[chosen] = site


@kernel
def _toggle(
    lists: tuple[Ints, Int32s, Floats, Floats], served: _Served, site: int, slot: int
) -> None:
    """Open `site` in `slot`, or close it if it is open."""
    first, rows, values, caps = lists
    best, second, owner, losses, head, after, slot_of = served
    if site == EMPTY:
        return
    for at in range(first[site], first[site + 1]):
        row = rows[at]
        before, link = EMPTY, head[row]
        while link != EMPTY and link != at and values[link] <= values[at]:
            before, link = link, after[link]
        if link == at:
            link = after[at]
        else:
            after[at], slot_of[at] = link, slot
            link = at
        if before == EMPTY:
            head[row] = link
        else:
            after[before] = link

        losses[owner[row]] -= second[row] - best[row]
        best[row], second[row], owner[row] = caps[row], caps[row], len(losses) - 1
        top = head[row]
        if top != EMPTY:
            best[row], owner[row] = values[top], slot_of[top]
            if after[top] != EMPTY:
                second[row] = values[after[top]]
        losses[owner[row]] += second[row] - best[row]
