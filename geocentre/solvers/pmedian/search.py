"""The search for the least mean cost, from its first plan to its proof."""

from contextlib import suppress

import numpy as np

from geocentre.solvers.core.choice import Choice
from geocentre.solvers.core.clock import Clock
from geocentre.solvers.core.task import Answer, Plan
from geocentre.solvers.pcentre.feasible import first_options
from geocentre.solvers.pcentre.finishing import filled
from geocentre.solvers.pmedian.branching import Node, Tree
from geocentre.solvers.pmedian.incumbent import Incumbent
from geocentre.solvers.pmedian.lagrangian import Ascent, first_prices
from geocentre.solvers.pmedian.listing import Listing
from geocentre.solvers.pmedian.sampling import sample
from geocentre.solvers.pmedian.swaps import anneal, descend
from geocentre.space import LARGEST

STALL, MOST_STALLS = 0.03, 3  # Branching starts after so many rounds that close so little.
RARELY = 0.001  # A site that the prices pick less often is not worth a swap.
BLIND_TRIES = 0.5  # How many sites annealing tries at random, for each that the prices pick.
FIRST_WORK = 10_000_000


def least_mean(choice: Choice, clock: Clock, seed: int, previous: Plan | None = None) -> Answer:
    """The plan of the least weighted mean cost, no worse than `previous`. It ignores capacities."""
    incumbent = Incumbent(choice, clock, seed, first_options(choice, clock, seed))
    if previous:
        incumbent.offer(choice.taken_by(previous))
    clock.figures = incumbent.bracket.figures
    with clock.anytime():
        if not incumbent.is_proven:
            _draw_a_plan(incumbent)
        for limits in sample(incumbent):
            with suppress(MemoryError):  # Then it is back to samples.
                _close_the_gap(Listing(incumbent, choice.options, limits))
    return Answer(_finished(incumbent), incumbent.bracket.bound, stopped_by=clock.stopped_by)


def _draw_a_plan(incumbent: Incumbent) -> None:
    """Draw new centres where most is to be saved, as k-means++ does, a few at a time."""
    choice, costs = incumbent.choice, incumbent.costs
    staying = incumbent.taken[~choice.is_new(incumbent.taken)]
    staying, new = staying[: choice.budget.total - choice.budget.new], staying[:0]
    while room := min(len(new) // 2 + 1, choice.budget.new - len(new)):
        incumbent.clock.check()
        savings = np.minimum(costs, LARGEST) - choice.task.cheapest.cost
        if len(more := incumbent.draw_sites(incumbent.weights * np.maximum(savings, 0), room)) == 0:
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
        gap = incumbent.gap
        tree.grow(work)
        work, is_closing = 2 * work, incumbent.gap < 0.9 * gap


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
