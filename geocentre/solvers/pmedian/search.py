"""The search for the least mean cost, from its first plan to its proof."""

import numpy as np

from geocentre.solvers.core.bisection import Effort
from geocentre.solvers.core.choice import Choice
from geocentre.solvers.core.clock import Clock
from geocentre.solvers.core.groups import SiteGroups
from geocentre.solvers.core.listing import Lister
from geocentre.solvers.core.sampling import PricedSearch
from geocentre.solvers.core.task import Answer, Plan
from geocentre.solvers.pcentre.feasible import first_options
from geocentre.solvers.pcentre.finishing import filled
from geocentre.solvers.pmedian.branching import Node, Tree
from geocentre.solvers.pmedian.incumbent import Incumbent
from geocentre.solvers.pmedian.lagrangian import Ascent, first_prices
from geocentre.solvers.pmedian.listing import Listing, useful_limits
from geocentre.solvers.pmedian.swaps import anneal, descend
from geocentre.space import (
    LARGEST,
    ROUNDING,
    Floats,
    Ints,
    weighted,
    weighted_percentile,
)

STALL, MOST_STALLS = 0.03, 3  # Branching starts after so many rounds that close so little.
RARELY = 0.001  # A site that the prices pick less often is not worth a swap.
BLIND_TRIES = 0.5  # How many sites annealing tries at random, for each that the prices pick.
FIRST_WORK = 10_000_000  # for a turn of annealing or of branching, which then doubles
CLOSING = 0.9  # Annealing is left out while branching cuts the gap to this share of itself.
ROUNDS_FOR_A_SAMPLE, NEAR_ENOUGH = 6, 0.98  # Its prices need only point to good sites.
# Groups know their costs at so many levels, up to the cost that serves this much of the weight in
# the best plan, or to this many times its mean. Asking further slows every query for few rows.
LEVELS, PERCENT_ASKED_ABOUT, MEANS_ASKED_ABOUT = 17, 95, 2


def least_mean(
    choice: Choice, clock: Clock, seed: int, previous: Plan | None = None, start: Ints | None = None
) -> Answer:
    """The plan of the least weighted mean cost, no worse than `previous`. It ignores capacities.

    Any options to `start` from must keep the rules, and reach every row.
    """
    start = first_options(choice, clock, seed) if start is None else start
    incumbent = Incumbent(choice, clock, seed, start)
    if previous:
        incumbent.offer(choice.taken_by(previous))
    clock.figures = incumbent.bracket.figures
    with clock.anytime():
        if not incumbent.is_proven:
            _draw_a_plan(incumbent)
        MedianSearch(incumbent, seed).run()
    return Answer(_finished(incumbent), incumbent.bracket.bound, stopped_by=clock.stopped_by)


class MedianSearch(PricedSearch):
    is_linear = True

    def __init__(self, incumbent: Incumbent, seed: int) -> None:
        super().__init__(incumbent.choice, incumbent.bracket, incumbent.clock, seed)
        self._incumbent, self._limits = incumbent, np.zeros(len(incumbent.weights))

    def lister(self) -> Lister:
        self._limits = np.minimum(useful_limits(self._incumbent), self.choice.max_cost)
        return Lister(self.choice, self._limits, self.clock.check)

    def search_all(self) -> None:
        _close_the_gap(Listing(self._incumbent, self.choice.options, self._limits))

    def search_among(self, sample: Ints, effort: Effort) -> None:
        incumbent, sites = self._incumbent, np.append(sample, self.choice.task.rules.closable)
        listing = Listing(incumbent, sites, self._limits)
        descend(listing, incumbent.taken, sites)
        ascent = Ascent(listing, first_prices(incumbent))
        for _ in range(ROUNDS_FOR_A_SAMPLE):
            priced = ascent.climb(sites, listing.pairs.caps, self.choice.budget)
            if priced.bound > NEAR_ENOUGH * incumbent.total:
                break
        descend(listing, ascent.favourites(sites), sites)

    def levels(self) -> Floats:
        incumbent = self._incumbent
        most = weighted_percentile(incumbent.weights, incumbent.costs, PERCENT_ASKED_ABOUT)
        return np.linspace(0, max(most, MEANS_ASKED_ABOUT * self.bracket.plan.objective), LEVELS)

    def prove_by(self, groups: SiteGroups) -> None:
        """Groups bound the cost up to their last level. Some rows must pay more than that."""
        last, weights = groups.levels[-1], self._incumbent.weights
        beyond = weighted(weights, np.maximum(self.choice.least_costs - last, 0)).sum()
        within = groups.least_total(self.choice.budget)
        self._incumbent.prove(within + beyond * (1 - ROUNDING))


def _draw_a_plan(incumbent: Incumbent) -> None:
    """Draw new centres where most is to be saved, as k-means++ does, a few at a time."""
    choice, costs = incumbent.choice, incumbent.costs
    staying = incumbent.taken[~choice.is_new(incumbent.taken)]
    staying, new = staying[: choice.budget.total - choice.budget.new], staying[:0]
    while room := min(len(new) // 2 + 1, choice.budget.new - len(new)):
        incumbent.clock.check()
        savings = np.minimum(costs, LARGEST) - choice.task.cheapest.cost
        chances = incumbent.weights * np.maximum(savings, 0)
        if len(more := choice.draw_sites(chances, room, incumbent.rng)) == 0:
            return
        new = np.concatenate([new, more])
        costs = incumbent.offer(np.concatenate([staying, new]))


def _close_the_gap(listing: Listing) -> None:
    """Raise the prices until they stall. Then anneal and branch, by ever longer turns."""
    incumbent, sites = listing.incumbent, listing.pairs.sites
    descend(listing, incumbent.taken, sites)
    choice, root = incumbent.choice, Node(0.0, sites, sites[:0], first_prices(incumbent))
    tree, ascent, stalls = Tree(listing, root), Ascent(listing, root.prices), 0
    while stalls < MOST_STALLS and not incumbent.is_proven:
        stalls = stalls + 1 if tree.tighten(root, ascent) < STALL else 0
        sites = np.union1d(root.free, root.opened)
        listing.keep(
            np.unique(np.concatenate([sites, incumbent.taken, choice.task.rules.closable]))
        )
        if not incumbent.is_proven:
            descend(listing, ascent.favourites(sites), sites[ascent.shares[sites] > RARELY])

    if not incumbent.is_proven:  # A branch that drops a site must not be able to take its twin.
        root.free = np.setdiff1d(root.free, listing.twins(root.free))
    work, is_closing = FIRST_WORK, False
    while not incumbent.is_proven:
        if not is_closing:
            chances = ascent.shares[sites] + BLIND_TRIES * choice.budget.total / len(sites)
            anneal(listing, sites, chances, work)
        gap = incumbent.bracket.gap
        tree.grow(work)
        work, is_closing = 2 * work, incumbent.bracket.gap < CLOSING * gap


def _finished(incumbent: Incumbent) -> Plan:
    """The best plan, with no pointless move and no idle centre, and with its budget used."""
    choice, plan = incumbent.choice, incumbent.bracket.plan
    for site in plan.closed if len(plan.sites) else ():
        plan = _unmoved(incumbent, plan, site)
    return filled(choice, plan, incumbent.score)


def _unmoved(incumbent: Incumbent, plan: Plan, closed: int) -> Plan:
    """Keep a `closed` site in place of a new centre, if it serves that centre's rows as well."""
    rows, (centre, cost) = np.flatnonzero(incumbent.weights > 0), plan.assignment
    n_existing = incumbent.space.sites.n_existing - len(plan.closed)
    is_worse = incumbent.space.costs(closed, rows) > cost[rows]
    needed = centre[rows[is_worse]] - n_existing
    if len(needless := np.setdiff1d(np.arange(len(plan.sites)), needed)) == 0:
        return plan
    taken = np.setdiff1d(incumbent.choice.taken_by(plan), plan.sites[needless[0]])
    return incumbent.choice.plan(np.append(taken, closed), incumbent.score)
