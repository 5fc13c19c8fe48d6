"""The least mean, against enumeration and published optima."""

import geopandas
import numpy as np
import pandas as pd
import pytest

import geocentre as gc
from benchmarks import instances
from tests.solvers.test_goals import Case
from tests.support import KINDS, on_a_line, points, quietly, random_study

PLANE = {"metric": gc.Euclidean(), "goal": gc.Mean()}


class MeanCase(Case):
    def __init__(self, *arguments, **sizes):
        super().__init__(*arguments, **sizes)
        self.backup = 0

    def value(self, goal, sites):
        costs = self.judged(sites)
        weights = self.weights[self.weights > 0]
        return np.inf if costs is None else np.average(costs, weights=weights)


def scattered(count):
    return geopandas.GeoSeries.from_xy(*np.random.default_rng(count).random((2, count)))


@pytest.mark.parametrize("kind", KINDS)
def test_the_least_mean_under_any_rules_is_found_and_proven(kind):
    for seed in range(8):
        assert MeanCase(kind, seed).check(gc.Mean()), seed


@pytest.mark.parametrize("kind", KINDS)
def test_branching_alone_finds_the_optimum(kind, limits):
    limits(local_search=False, many_pairs=0)
    for seed in range(12, 16):
        assert MeanCase(kind, seed, n_rows=25, n_new=10).check(gc.Mean()), seed


@pytest.mark.parametrize("kind", KINDS)
def test_a_sweep_among_the_rows_agrees_with_enumeration_and_uses_its_budget(kind):
    for seed in range(4):
        study = random_study(kind, seed)
        counts, weights = study.weights > 0, study.weights[study.weights > 0]
        means = {
            p: min(np.average(costs[counts], weights=weights) for costs in study.every_choice(p))
            for p in (1, 2, 5)
        }
        if not (means := {p: mean for p, mean in means.items() if mean < np.inf}):
            continue
        with quietly():
            plans = gc.sweep(study.demand, means, goal=gc.Mean(), **study.options)
        least = study.costs_with(range(study.costs.shape[1]))
        for p, mean in means.items():
            plan = plans[p]
            assert plan.optimal
            assert plan.objective == pytest.approx(mean) == plan.mean
            is_full = (~plan.centres["existing"]).sum() == p
            assert is_full or study.costs_of(plan)[counts] == pytest.approx(least[counts])


def test_with_no_time_whatever_is_claimed_is_still_true():
    cases = [MeanCase(kind, seed) for kind in KINDS for seed in range(3)]
    assert sum(case.check(gc.Mean(), time_limit=0) for case in cases) < len(cases)


def test_whatever_samples_and_groups_claim_is_true(limits):
    limits(pairs=120, first_sample=2, local_search=False)
    cases = [MeanCase(kind, seed, n_rows=30, n_new=14) for seed, kind in enumerate(KINDS)]
    assert sum(case.check(gc.Mean()) for case in cases) < len(cases)


def test_a_study_too_large_to_list_gets_a_good_plan_and_a_close_bound(limits):
    limits(pairs=400_000)
    plan = gc.solve(scattered(1500), 4, **PLANE)
    # Four centres in the quarters of a unit square give a mean of 0.1913.
    assert 0.17 < plan.lower_bound < plan.objective < 0.192
    assert "memory budget" in str(plan)


def test_a_tree_too_large_to_hold_ends_with_its_plan_and_bound(limits):
    limits(pairs=120 * 120, local_search=False)
    costs = np.random.default_rng(0).random((120, 120))
    plan = gc.solve(pd.DataFrame(index=range(120)), 7, metric=gc.CostMatrix(costs), goal=gc.Mean())
    assert 0 < plan.gap < 0.3
    assert "memory budget" in str(plan)


def test_weights_of_any_scale_and_spread_are_proven_and_a_seed_repeats():
    weights = 10 ** np.random.default_rng(0).uniform(0, 9, 200)
    scales = 1, 1, 1e-12, 1e9
    plans = [gc.solve(scattered(200), 12, weight=weights * by, **PLANE) for by in scales]
    assert all(plan.optimal for plan in plans)
    assert [plan.objective for plan in plans] == pytest.approx([plans[0].objective] * 4, rel=1e-9)
    assert plans[0].centres.equals(plans[1].centres)


def test_many_rows_at_each_place_are_proven_as_their_weights_would_be():
    xy = np.random.default_rng(1).integers(0, 6, (400, 2))
    places, counts = np.unique(xy, axis=0, return_counts=True)
    plan, merged = (
        gc.solve(points(xy), 7, **PLANE),
        gc.solve(points(places), 7, weight=counts, **PLANE),
    )
    assert plan.optimal
    assert plan.objective == pytest.approx(merged.objective, rel=1e-9)


def test_max_cost_holds_for_the_lightest_place():
    places = on_a_line(0, 1, 6, 10, weight=[1e9, 1, 1, 1e-3])
    plan = gc.solve(places, 1, weight="weight", max_cost=9, **PLANE)
    assert (plan.centres.geometry.x.tolist(), plan.optimal) == ([1], True)


@pytest.mark.parametrize("seed", range(3))
def test_a_centre_does_not_move_to_where_it_already_stands(seed):
    places, stations = on_a_line(0, 1, 2, 10, 11, 12), on_a_line(1, 30)
    plan = gc.solve(places, 2, existing=stations, close=2, seed=seed, **PLANE)
    assert plan.closed.geometry.x.tolist() == [30]
    assert sorted(plan.centres.geometry.x) == [1, 11]


def test_backup_is_refused_with_a_way_out():
    with pytest.raises(gc.InputError, match=r"backup does not combine.*evaluate\(backup="):
        gc.solve(on_a_line(0, 1, 2), 2, backup=1, **PLANE)


@pytest.mark.parametrize("name", ["pmed2", "pmed6", "pmed15"])
def test_published_medians_are_reached_and_proven(reference, name):
    row = pd.read_csv(reference / "orlib/median.csv", index_col="instance").loc[name]
    demand, roads = instances.orlib(name)
    plan = gc.solve(demand, int(row.p), metric=roads, goal=gc.Mean())
    assert plan.optimal
    assert plan.objective * row.n == pytest.approx(row.total, rel=1e-12)
