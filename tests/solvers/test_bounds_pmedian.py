"""Each bound and fixing rule of the p-median, against enumeration, with no local search."""

from itertools import product

import numpy as np
import pytest

from geocentre.solvers.core.choice import Budget
from geocentre.solvers.core.clock import Clock
from geocentre.solvers.pmedian.branching import Node, Tree
from geocentre.solvers.pmedian.incumbent import Incumbent
from geocentre.solvers.pmedian.lagrangian import Ascent, LagrangianBound, first_prices
from geocentre.solvers.pmedian.listing import Listing
from tests.solvers.enumeration import Tabled, assert_true_and_at_times_tight

STUDIES = [Tabled.random(seed) for seed in range(20)]


def listing_of(study, rank=-1, limit=np.inf):
    """A listing beside the plan of this rank among the full ones: by default the worst."""
    full = [
        at for at in np.argsort(study.totals) if len(study.plans[at]) == study.choice.budget.total
    ]
    incumbent = Incumbent(study.choice, Clock(None), 0, study.plans[full[rank]])
    return Listing(incumbent, study.choice.options, np.full(len(study.weights), float(limit)))


def climb(listing, rounds=3):
    incumbent = listing.incumbent
    ascent = Ascent(listing, first_prices(incumbent))
    for _ in range(rounds):
        priced = ascent.climb(listing.pairs.sites, listing.pairs.caps, incumbent.choice.budget)
    return priced


def test_opening_every_site_is_a_bound():
    studies = [Tabled.random(seed, n_rows=3, n_new=4) for seed in range(8)]
    assert_true_and_at_times_tight(
        (listing_of(s).incumbent.bracket.bound.value, s.totals.min() / s.weights.sum())
        for s in studies
    )


@pytest.mark.parametrize("limit", [4.5, 11, np.inf])
def test_short_lists_only_flatter_a_plan_and_whole_totals_stay_whole(limit):
    for study in STUDIES[:8]:
        listing = listing_of(study, limit=limit)
        paid = np.array([listing.pairs.paid(plan).sum() for plan in study.plans])
        assert (paid <= study.totals * (1 + 1e-12)).all()
        assert (listing.rounded(paid * (1 - 1e-12)) <= paid).all()
        if limit == np.inf:
            assert paid.min() == pytest.approx(study.totals.min())


def test_prices_never_bound_above_the_optimum():
    assert_true_and_at_times_tight(
        (climb(listing_of(study, rank=1)).bound, study.totals.min()) for study in STUDIES[:10]
    )


@pytest.mark.parametrize("prices", ["climbed", "at their caps"])
def test_fixing_keeps_every_plan_that_is_better_than_the_best_so_far(prices):
    n_opened = n_dropped = 0
    for study, rank in product(STUDIES[:12], (1, 2)):
        listing, choice, options = listing_of(study, rank), study.choice, study.choice.options
        caps = listing.pairs.caps
        priced = LagrangianBound.of(
            caps, listing.pairs.gains(caps), choice.is_new(options), choice.budget
        )
        node = Node(0.0, options, options[:0], caps)
        Tree(listing, node)._fix(
            node, climb(listing, 1) if prices == "climbed" else priced, choice.budget
        )
        for at in np.flatnonzero(study.totals < listing.incumbent.cutoff):
            assert set(node.opened) <= set(study.plans[at]) <= {*node.opened, *node.free}
        n_opened += len(node.opened)
        n_dropped += len(options) - len(node.free) - len(node.opened)
    assert n_opened
    assert n_dropped > 20


def test_a_site_is_opened_only_if_no_better_plan_does_without_it():
    costs = np.array([[10, 19.9, 20.0]])
    listing, options = listing_of(Tabled.of(costs, np.ones(1), 1)), np.arange(3)
    prices = listing.pairs.caps
    priced = LagrangianBound.of(prices, listing.pairs.gains(prices), options < 3, Budget(1, 1))
    node = Node(0.0, options, options[:0], prices)
    Tree(listing, node)._fix(node, priced, Budget(1, 1))
    assert (node.opened.tolist(), node.free.tolist()) == ([], [0, 1])


def test_a_split_loses_no_plan():
    for study in STUDIES[:8]:
        listing, options = listing_of(study), study.choice.options
        tree = Tree(listing, Node(0.0, options, options[:0], listing.pairs.caps))
        while len(tree._nodes[0].free):
            for node in [tree._nodes.pop() for _ in range(len(tree._nodes))]:
                tree._split(node, 0)
        assert {tuple(node.opened) for node in tree._nodes} == set(map(tuple, study.plans))


def test_twins_are_sites_of_the_same_costs_even_past_the_ends_of_the_lists():
    costs = np.array([[1, 1, 1, 2], [5, 5, 6, 2.0]])
    listing = listing_of(Tabled.of(costs, np.ones(2), 1), limit=3)
    assert listing.twins(np.arange(4)).tolist() == [1]


def test_the_tree_proves_no_more_than_is_true_at_any_step():
    n_splits = 0
    for seed in range(2, 38, 3):
        study = Tabled.random(seed, n_rows=30, n_new=11)
        listing, options = listing_of(study), study.choice.options
        incumbent, mean = listing.incumbent, study.totals.min() / study.weights.sum()
        claims, prove = [], incumbent.prove
        incumbent.prove = lambda total, c=claims, p=prove: (c.append(total), p(total))
        tree = Tree(listing, Node(0.0, options, options[:0], first_prices(incumbent)))
        while not incumbent.is_proven:
            tree.grow(1)
            n_splits += len(tree._nodes) > 1
            for plan in (study.plans[at] for at in np.flatnonzero(study.totals < incumbent.cutoff)):
                assert any({*n.opened} <= {*plan} <= {*n.opened, *n.free} for n in tree._nodes)
        assert incumbent.bracket.plan.objective == pytest.approx(mean)
        assert max(claims, default=0) <= study.totals.min() * (1 + 1e-12)
    assert n_splits > 5
