"""A plan and a bound for a study whose pairs take long to list, or do not fit in memory.

The plan comes from a sample of the sites, and so do prices. The bound takes those prices to all
the sites, in groups.
"""

from collections.abc import Iterator

import numpy as np

from geocentre.solvers.pmedian import listing as lists
from geocentre.solvers.pmedian.groups import Groups
from geocentre.solvers.pmedian.incumbent import Incumbent
from geocentre.solvers.pmedian.lagrangian import Ascent, first_prices
from geocentre.solvers.pmedian.listing import Listing, ask, useful_limits
from geocentre.solvers.pmedian.swaps import descend
from geocentre.space import Floats, Ints

QUICK_WORK = 20_000_000  # A listing that takes no more needs no sample before it.
FEWEST_SITES, GROWTH = 32, 4
FIRST_LEAP, LEAP = 8, 64  # The full listing comes next once it is only so many times the sample.
PROBES = 24
SPLITS = 4
MOST_ROUNDS, NEAR_ENOUGH = 6, 0.98  # Prices need not be exact, for groups lose more than that.
STALL, MOST_STALLS = 0.05, 3  # It ends after so many full passes that close so little of the gap.


def sample(incumbent: Incumbent) -> Iterator[Floats]:
    """Work on ever larger samples. Once all the options seem to fit, yield the limits to list.

    If they never do, or the caller returns with the gap open, it goes on until a further sample
    would bring little, and raises `MemoryError`.
    """
    choice = incumbent.choice
    n_candidates = int(choice.is_new(choice.options).sum())
    n_queries, size = (
        min(len(incumbent.weights), n_candidates),
        _first_size(incumbent, n_candidates),
    )
    dearest, prices, may_fit, stalls = choice.options[:0], None, True, 0
    while not incumbent.is_proven:
        limits, gap = useful_limits(incumbent), incumbent.gap
        room = _room(incumbent, limits, n_candidates)
        may_fit_now = may_fit and room >= n_candidates
        if may_fit_now and n_queries <= size * (FIRST_LEAP if prices is None else LEAP):
            yield limits
            may_fit = False
            continue
        if n_candidates == 0 or stalls == MOST_STALLS:
            raise MemoryError

        count = min(size, room // 3)
        sites = [dearest[: count // 2], incumbent.taken, choice.task.rules.closable]
        sites.append(_spread_out(incumbent, count - len(sites[0])))
        prices = _solve(Listing(incumbent, np.unique(np.concatenate(sites)), limits), prices)
        groups = Groups(incumbent, prices)
        if GROWTH * size >= n_candidates:
            groups.add_singly()
        else:
            groups.add(np.arange(n_candidates), _spread_out(incumbent, size))
            for _ in range(1 if may_fit_now else SPLITS):
                groups.split_dearest()
        dearest = _by_turns(incumbent, groups.leaders)
        stalls += size >= n_candidates and incumbent.gap > (1 - STALL) * gap
        size = min(GROWTH * size, n_candidates)


def _first_size(incumbent: Incumbent, n_candidates: int) -> int:
    """All the candidates if they are quick to list, or in a table, where groups save no time."""
    n_rows, query_size = len(incumbent.weights), incumbent.space.query_size
    work = min(n_rows, n_candidates) * max(query_size, n_rows, n_candidates)
    if query_size == 0 or work <= QUICK_WORK:
        return n_candidates
    return max(FEWEST_SITES, 4 * incumbent.choice.budget.new)


def _room(incumbent: Incumbent, limits: Floats, n_candidates: int) -> int:
    """About how many candidates can be listed, leaving some memory for longer lists."""
    if n_candidates * len(limits) <= lists.MAX_PAIRS:
        return n_candidates
    limits = np.minimum(
        np.minimum(limits, incumbent.choice.kept_costs[0]), incumbent.choice.max_cost
    )
    limits[incumbent.weights == 0] = -1

    def count_pairs(site: int) -> int:
        rows, costs = incumbent.space.rows_within(np.array([site]), limits.max())
        return int((costs <= limits[rows]).sum())

    probes = incumbent.rng.permutation(n_candidates)[:PROBES].tolist()
    pairs = sum(map(sum, ask(incumbent, count_pairs, probes))) / len(probes)
    return int(0.8 * lists.MAX_PAIRS / max(pairs, 1))


def _spread_out(incumbent: Incumbent, count: int) -> Ints:
    """About `count` candidates: half where the demand is, and half from anywhere."""
    n_candidates = incumbent.space.sites.n_candidates
    anywhere = incumbent.rng.choice(n_candidates, min(count // 2 + 1, n_candidates), replace=False)
    chances = incumbent.weights * (incumbent.choice.task.cheapest.cost < np.inf)
    return np.union1d(anywhere, incumbent.draw_sites(chances, count // 2))


def _by_turns(incumbent: Incumbent, sites: Ints) -> Ints:
    """The first of `sites` near each centre, then the second, and so on: they tend to crowd."""
    centre = incumbent.space.group_sites(np.union1d(incumbent.bracket.plan.sites, sites[:1]))
    in_order = np.argsort(centre[sites], kind="stable")
    centres = centre[sites[in_order]]
    turns = np.arange(len(sites)) - np.searchsorted(centres, centres)
    return sites[in_order[np.lexsort((in_order, turns))]]


def _solve(listing: Listing, prices: Floats | None) -> Floats:
    """Improve the plan and the prices, as if the listed sites were the only ones."""
    incumbent, sites = listing.incumbent, listing.pairs.sites
    descend(listing, incumbent.taken, sites)
    ascent = Ascent(listing, first_prices(incumbent) if prices is None else prices)
    for _ in range(MOST_ROUNDS):
        priced = ascent.climb(sites, listing.pairs.caps, incumbent.choice.budget)
        if priced.bound > NEAR_ENOUGH * incumbent.total:
            break
    descend(listing, ascent.favourites(sites), sites)
    return ascent.prices
