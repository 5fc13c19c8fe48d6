"""Each bound on the p-centre, against enumeration, beside a plan too poor to hide a false one."""

from itertools import combinations

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import geocentre as gc
from geocentre.solvers.core.choice import Budget
from geocentre.solvers.core.clock import Clock
from geocentre.solvers.core.highs import Monitor
from geocentre.solvers.core.limits import Limits
from geocentre.solvers.core.reach import ListedReach
from geocentre.solvers.core.task import Bound, Bracket
from geocentre.solvers.paper import threshold
from geocentre.solvers.paper.bounds import guarantee, heuristic_bound
from geocentre.solvers.paper.greedy import Heuristic
from geocentre.solvers.pcentre.bounding import Bounding
from geocentre.solvers.pcentre.mandatory_rows import MandatoryRows
from geocentre.solvers.pcentre.multicover import MulticoverSearch
from geocentre.solvers.pcentre.row_generation import ActiveRows
from geocentre.solvers.pcentre.thinning import GroupsReach
from tests.solvers.enumeration import Tabled, assert_true_and_at_times_tight, no_check, subsets
from tests.support import both_ways, on_a_line, road_graph

FOR_EVER = Monitor(lambda: np.inf)


def on_a_road(seed):
    """Rows that are their own candidates, in a true metric."""
    random = np.random.default_rng(seed)
    places = random.integers(0, 9, (7, 1)) + np.arange(7)[:, None] * 3
    weights = random.integers(1, 1 + seed % 3 + 1, 7).astype(float)
    return Tabled.of(cdist(places, places), weights, 1 + seed % 2, is_metric=True)


def heuristics_bound(study):
    heuristic, p = Heuristic(study.choice.task), study.choice.p
    objective = heuristic.grow_to(p).objective
    return heuristic_bound(study.choice.task, heuristic.chosen_rows, p, objective), objective


def test_the_theorem_holds_before_and_after_the_fact():
    studies = [(study, *heuristics_bound(study)) for study in map(on_a_road, range(40))]
    assert_true_and_at_times_tight((bound.value, s.worsts.min()) for s, bound, _ in studies)
    assert_true_and_at_times_tight(
        (objective / guarantee(s.choice.task), s.worsts.min()) for s, _, objective in studies
    )


def test_two_of_p_plus_one_rows_share_a_centre_or_one_alone_is_hardest():
    studies = [Tabled.random(seed, 5, 5, closing=False) for seed in range(40)]
    bounds = [heuristics_bound(study)[0] for study in studies]
    for are_alone in True, False:
        assert_true_and_at_times_tight(
            (bound.value, (study.trips * study.weights)[:, bound.witnesses].max(axis=1).min())
            for study, bound in zip(studies, bounds, strict=True)
            if (len(bound.witnesses) == 1) == are_alone
        )


def test_two_rows_share_a_free_centre_no_nearer_than_halfway():
    ends = on_a_line(0, 8).assign(node=[0, 1])
    graph = road_graph({0: (0, 0), 1: (8, 0)}, both_ways((0, 1, 8)))
    roads = gc.RoadNetwork(graph, node_column="node", delay=1)
    plan = gc.solve(ends, 1, metric=roads, candidates="anywhere", method="greedy")
    assert 4.95 < plan.lower_bound <= 5


def test_a_threshold_that_opens_too_many_centres_is_below_the_optimum():
    def bound_of(study):
        bracket = Bracket(study.choice.task.score([0]), Bound(0.0))
        threshold.bisect_threshold(study.choice.task, study.choice.p, bracket, Clock(None))
        return bracket.bound.value, study.worsts.min()

    assert_true_and_at_times_tight(bound_of(on_a_road(seed)) for seed in range(20))


@pytest.mark.parametrize("means", ["simplex", "first order", "groups"])
def test_the_linear_relaxation_bounds_its_witnesses(means):
    def bound_of(seed):
        limits = Limits(small_lp=0) if means == "first order" else Limits()
        study = Tabled.random(seed, closing=False, limits=limits)
        task, rows = study.choice.task, np.arange(len(study.weights))
        reach = (
            GroupsReach(task, np.arange(6)) if means == "groups" else ListedReach(task, no_check)
        )
        bracket = Bracket(task.score([0]), Bound(0.0))
        reach.aim(bracket.plan.objective)
        Bounding(study.choice.p, bracket).by_lp(ActiveRows(task, reach, rows), FOR_EVER)
        value, witnesses = bracket.bound
        return value, (study.trips * study.weights)[:, witnesses].max(axis=1, initial=0).min()

    assert_true_and_at_times_tight(map(bound_of, range(12)))


def test_a_refuted_value_is_raised_to_the_next_at_which_its_rows_have_more_sites():
    for seed in range(12):
        study = Tabled.random(seed, backup=seed % 2)
        task, rows = study.choice.task, np.arange(4)
        values = np.unique(study.costs[rows] * study.weights[rows, None])
        mandatory = MandatoryRows(study.choice, study.weights, 3, Clock(None))
        mandatory.add(rows)
        assert [mandatory.next_value(value) for value in values[:-1]] == values[1:].tolist()

        active = ActiveRows(task, ListedReach(task, no_check), rows)
        value = values[0] / 2
        assert active.bound_beyond(value, rows).value == values[0]


def test_a_search_under_rules_starts_from_a_true_bound():
    studies = [Tabled.random(seed, 5, 5) for seed in range(12)]
    searches = (MulticoverSearch(s.choice, s.plans[1], Clock(None), 0) for s in studies)
    bounds = (search.bracket.bound.value for search in searches)
    assert_true_and_at_times_tight(zip(bounds, (s.worsts.min() for s in studies), strict=True))


def test_a_budget_finds_the_best_sum_and_what_each_option_would_cost_it():
    random = np.random.default_rng(0)
    for new, total in [*combinations(range(5), 2), (1, 1), (3, 3), (2, 1)]:
        budget, values, is_new = Budget(new, total), random.random(7), np.arange(7) < 4
        sums = [(some, values[some].sum()) for some in subsets(budget, is_new)]
        best = max(total for _, total in sums)
        holding = [max((v for some, v in sums if at in some), default=-np.inf) for at in range(7)]
        assert values[budget.best(values, is_new)].sum() == pytest.approx(best)
        assert budget.reduced_costs(values, is_new) == pytest.approx(best - np.array(holding))
