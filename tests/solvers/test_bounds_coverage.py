"""Each bound, fixing rule and dominance rule of maximal covering, against enumeration."""

import math

import numpy as np
import pytest
from scipy.sparse import csr_array

import geocentre as gc
from geocentre.problem.posing import Brief, pose
from geocentre.solvers.core.bisection import Effort
from geocentre.solvers.core.choice import Budget
from geocentre.solvers.core.clock import Clock
from geocentre.solvers.core.highs import Monitor
from geocentre.solvers.core.listing import Lister
from geocentre.solvers.core.sets import Sets
from geocentre.solvers.core.task import NO_ROWS
from geocentre.solvers.coverage.count import CountSearch
from geocentre.solvers.coverage.matrix import CoverMatrix
from geocentre.solvers.coverage.percentile import PercentileSearch
from geocentre.solvers.coverage.within import WithinSearch
from geocentre.solvers.models.maxcover.lagrangian import Lagrangian
from geocentre.solvers.models.maxcover.problem import MaxCover
from geocentre.solvers.models.maxcover.programme import solve_programme
from geocentre.solvers.models.maxcover.search import CoverSearch
from geocentre.space import weighted_percentile
from tests.solvers.enumeration import (
    NO_SEARCH,
    Tabled,
    assert_true_and_at_times_tight,
    no_check,
    subsets,
)
from tests.support import points, quietly, road_graph


def random_problem(seed, n_rows=14, n_sets=9):
    """Some rows need two sets, one may be mandatory, and some sets may be existing sites."""
    random = np.random.default_rng(seed)
    holds = random.random((n_sets, n_rows)) < 0.3
    holds[1] = holds[0] & (random.random(n_rows) < 0.9)
    holds[:, 3] = holds[:, 2]
    weights = 2.0 * random.integers(20, 60, n_rows) if seed % 2 else random.lognormal(size=n_rows)
    needs = 1 + (random.random(n_rows) < [0, 0.2, 0.9][seed % 3])
    if seed % 5 == 0:
        holds[4:7, 0], weights[0], needs[0] = True, np.inf, 1
    n_new, budget = (n_sets, Budget(2, 2)) if seed % 4 else (n_sets - 3, Budget(1, 3))
    sets = Sets.of(csr_array(holds))
    return MaxCover(sets, weights, needs, np.arange(n_sets), n_new, budget, NO_SEARCH)


def every_choice(problem):
    holds = problem.rows_of.as_matrix().toarray()
    for some in subsets(problem.budget, problem.is_new):
        yield some, problem.lost + problem.weights[holds[some].sum(axis=0) < problem.needs].sum()


def least(problem):
    return min(left for _, left in every_choice(problem))


def priced(problem):
    prices = Lagrangian(problem, 2 * least(problem), NO_ROWS)
    prices.improve(3, least(problem), no_check)
    return prices


PROBLEMS = [random_problem(seed) for seed in range(30)]


def test_prices_never_bound_above_the_optimum_nor_rule_out_a_set_that_can_meet_the_cutoff():
    pairs, n_ruled_out = [], 0
    for problem in PROBLEMS[:16]:
        prices, choices = priced(problem), list(every_choice(problem))
        pairs.append((prices.bound, least(problem)))
        for some, left in choices:
            assert prices.may_be_chosen(left)[some].all()
        n_ruled_out += (~prices.may_be_chosen(least(problem))).sum()
    assert_true_and_at_times_tight(pairs)
    assert n_ruled_out > 20


def test_dropping_dominated_sets_and_merging_rows_keeps_the_optimum():
    n_sets = n_rows = 0
    for problem in PROBLEMS:
        reduced = problem.reduced(NO_ROWS, no_check)
        assert least(reduced) == pytest.approx(least(problem))
        for some, left in every_choice(reduced):
            assert problem.uncovered(reduced.labels[some]) == pytest.approx(left)
        n_sets += len(problem.labels) - len(reduced.labels)
        n_rows += len(problem.weights) - len(reduced.weights)
    assert min(n_sets, n_rows) > 10


def test_the_programme_bounds_what_is_within_its_cutoff():
    def bound_of(problem):
        best = solve_programme(problem, 1.5 * least(problem), 0.0, Monitor(lambda: np.inf))
        assert problem.uncovered(best.chosen) == pytest.approx(least(problem))
        return best.bound, least(problem)

    pairs = [bound_of(problem) for problem in PROBLEMS[:10]]
    assert_true_and_at_times_tight(pairs[::2])
    assert_true_and_at_times_tight(pairs[1::2], tight=0.99)


@pytest.mark.parametrize("asks", ["the least", "just enough"])
def test_every_bound_on_the_way_is_true_with_no_local_search(asks):
    for seed, problem in enumerate(PROBLEMS[:12]):
        bounds, optimum, random = [0.0], least(problem), np.random.default_rng(seed)
        allowance = optimum * (1 + 1e-12) if asks == "just enough" else None
        search = CoverSearch(
            problem, NO_ROWS, Clock(None), random, allowance, on_bound=bounds.append
        )
        assert search.run(Effort.UNTIL_PROVEN).value == pytest.approx(optimum)
        assert max(bounds) <= optimum * (1 + 1e-12)


def test_the_sets_that_a_search_keeps_can_still_meet_its_allowance():
    n_reduced = 0
    for problem in PROBLEMS[:16]:
        random, optimum = np.random.default_rng(0), least(problem)
        search = CoverSearch(problem, NO_ROWS, Clock(None), random, optimum * (1 + 1e-12))
        search._descend_from = lambda labels: None
        search._price(passes=3)
        assert least(search._problem) == pytest.approx(optimum)
        n_reduced += search._problem is not problem
    assert n_reduced > 3


def test_a_bound_is_raised_only_to_the_next_sum_of_whole_weights():
    problem = PROBLEMS[1]
    search = CoverSearch(problem, NO_ROWS, Clock(None), np.random.default_rng(0))
    for bound, raised in (10.0, 10), (10.1, 12):
        search._prove(bound)
        assert search.bound == raised


@pytest.mark.parametrize("n_rows", [3, 30], ids=["by row", "by site"])
def test_the_lister_lists_just_the_pairs_that_can_matter(n_rows):
    for seed in range(8):
        study = Tabled.random(seed, n_rows, n_new=16, backup=seed % 2)
        choice, limits = study.choice, np.random.default_rng(seed).choice(study.costs[0], n_rows)
        sites = choice.options[1:]
        rows_of, costs = Lister(choice, limits, no_check).pairs(sites)
        table = study.costs[:, sites].T
        matter = (table <= limits) & (table < choice.kept_costs[-1])
        assert (rows_of.as_matrix(costs).toarray() == np.where(matter, table, 0)).all()


@pytest.mark.parametrize("options", [{}, {"delay": 3, "offroad": 2, "snap_slack": 0.4}], ids=str)
def test_a_road_search_that_is_pruned_by_each_rows_limit_misses_none(options):
    random = np.random.default_rng(0)
    nodes = {at: divmod(at, 5) for at in range(25)}
    streets = [(a, b) for a in nodes for b in nodes if math.dist(nodes[a], nodes[b]) == 1]
    edges = [(a, b, random.choice([0, 0.1, 0.7, 2])) for a, b in streets if random.random() < 0.8]
    with quietly():
        roads = gc.RoadNetwork(road_graph(nodes, edges), **options)
        space = pose(Brief(points(random.uniform(0, 4, (40, 2))), None, roads)).task.space
    costs = np.array([space.costs(site, np.arange(40)) for site in range(40)])
    limits = np.minimum(costs[random.integers(40, size=40), np.arange(40)], 9)
    limits[::7], limits[1] = -1, 0
    rows_of = space.rows_within_each(limits)
    for site, its_costs in enumerate(costs):
        rows, found = rows_of(site)
        assert rows.tolist() == np.flatnonzero(its_costs <= limits).tolist()
        assert found == pytest.approx(its_costs[rows])


def test_a_refuted_cost_is_raised_to_the_next_that_covers_more():
    study = Tabled.random(4, n_rows=4)
    choice = study.choice
    pairs = Lister(choice, np.full(4, np.inf), no_check).pairs(choice.options)
    matrix = CoverMatrix(choice, choice.options, *pairs, np.inf)
    assert len(choice.kept)
    useful = np.unique(study.costs[study.costs <= choice.kept_costs.T])
    assert [matrix.next_cost(cost) for cost in useful[:-1]] == useful[1:].tolist()


def test_with_no_time_a_goal_is_bounded_by_opening_every_site():
    pairs = []
    for seed in range(10):
        study = Tabled.random(seed, n_rows=6, n_new=3, closing=False)
        within = WithinSearch(study.choice, 9, Clock(0), 0).answer(None)
        percentile = PercentileSearch(study.choice, 80, Clock(0), 0).answer(None)
        optimum = min(weighted_percentile(study.weights, trips, 80) for trips in study.trips)
        pairs += [
            (within.bound.value, study.left_beyond(9).min()),
            (percentile.bound.value, optimum),
        ]
    assert_true_and_at_times_tight(pairs)


def test_no_sites_cover_more_than_the_fullest_would_with_no_overlap():
    costs = np.where(np.repeat(np.eye(6), 10, axis=0), 1.0, 9.0)
    for share, fewest in (0.5, 3), (0.51, 4), (0.83, 5):
        task = Tabled.of(costs, np.ones(60), 6).choice.task
        search = CountSearch(task, 1, share, Clock(None), 0)
        search._prove_by_counting(search._matrix(search.choice.options))
        assert search.bracket.bound.value == fewest
