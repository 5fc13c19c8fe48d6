"""The exact method as an anytime method, and on problems that need all of its means."""

import _thread
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.spatial.distance import cdist

import geocentre as gc
from geocentre.metrics.layer import Layer, Layers
from geocentre.metrics.straight.space import StraightSpace
from geocentre.solvers.core import reach
from geocentre.solvers.core.highs import Monitor
from geocentre.solvers.core.limits import Limits
from geocentre.solvers.core.task import Bound, Bracket, Task
from geocentre.solvers.pcentre import bounding, row_generation
from tests.support import on_a_line, points

PLANE = {"metric": gc.Euclidean(), "progress": False}
SIXTY = points(np.random.default_rng(1).random((60, 2)))


def centres_needed(costs, radius):
    covers = LinearConstraint(costs <= radius, lb=1)
    ones = np.ones(costs.shape[1])
    return round(milp(ones, constraints=covers, integrality=ones, bounds=Bounds(0, 1)).fun)


def test_sixty_random_points_have_their_known_optimum():
    plan = gc.solve(SIXTY, 6, **PLANE)
    assert (plan.objective, plan.optimal) == (pytest.approx(0.247427, abs=1e-6), True)


def test_every_row_goes_to_its_nearest_centre():
    xs = np.array([0, 1, 2, 6, 9, 10, 16, 20, 26, 32])
    plan = gc.solve(on_a_line(*xs), 3, **PLANE)
    assert plan.objective == 6
    assert (
        plan.demand.cost.tolist()
        == np.abs(xs[:, None] - plan.centres.geometry.x.values).min(1).tolist()
    )


@pytest.mark.parametrize("limit", [0, 1e-4, 1e-3, 3e-3, 1e-2])
def test_a_run_cut_short_still_brackets_the_optimum(limit):
    plan = gc.solve(SIXTY, 6, time_limit=limit, **PLANE)
    assert plan.lower_bound <= 0.2474275
    assert 0.2474265 <= plan.objective <= gc.solve(SIXTY, 6, method="greedy", **PLANE).objective
    assert plan.optimal == ("proven optimal" in str(plan))
    assert plan.objective < 0.2474275 if plan.optimal else "time limit" in str(plan)


@pytest.mark.parametrize("local_search", [False, True], ids=["by MIP", "by search"])
@pytest.mark.parametrize("seed", range(3))
def test_random_costs_need_the_mip_and_agree_with_another(seed, local_search, limits):
    limits(local_search=local_search)
    costs = np.random.default_rng(seed).integers(0, 1000, (26, 22))
    plan = gc.solve(points(np.zeros((26, 2))), 4, metric=gc.CostMatrix(costs), time_limit=None)
    assert plan.optimal
    assert centres_needed(costs, plan.objective) <= 4 < centres_needed(costs, plan.objective - 1)
    assert centres_needed(costs[plan.witnesses], plan.objective - 1) > 4


def test_the_same_seed_gives_the_same_centres_from_any_thread():
    xy = np.random.default_rng(2).random((350, 2))
    with ThreadPoolExecutor(4) as threads:
        runs = [
            threads.submit(gc.solve, points(xy), 18, time_limit=None, **PLANE) for _ in range(4)
        ]
    plans = [run.result() for run in runs]
    assert len({tuple(plan.centres.source) for plan in plans}) == 1
    assert centres_needed(cdist(xy, xy), plans[0].objective * (1 - 1e-9)) > 18


@pytest.mark.usefixtures("ctrl_c")
def test_ctrl_c_returns_the_best_so_far():
    demand = points(np.random.default_rng(0).random((4000, 2)))
    gc.solve(SIXTY, 6, **PLANE)  # So that the interruption cannot land in the compiler.
    threading.Timer(1.5, _thread.interrupt_main).start()
    plans = gc.sweep(demand, [60, 61], time_limit=None, **PLANE)
    for p in plans:
        assert 0 < plans[p].lower_bound < plans[p].objective
        assert plans[p].objective <= gc.solve(demand, p, method="greedy", **PLANE).objective
        assert "interrupted" in str(plans[p])


def test_at_the_memory_budget_it_stops_and_says_why(limits):
    limits(pairs=100)
    plan = gc.solve(SIXTY, 6, **PLANE)
    assert plan.lower_bound < 0.247427 < plan.objective
    assert "memory budget" in str(plan)


def assert_witnesses_force_the_bound(costs, plan, p):
    assert centres_needed(costs[plan.witnesses], plan.lower_bound * (1 - 1e-9)) > p


@pytest.mark.parametrize("kind", ["rows", "candidates", "matrix"])
def test_past_the_memory_budget_a_sample_of_sites_brackets_the_optimum(kind, limits):
    random = np.random.default_rng(3)
    xy, weights = random.random((900, 2)), random.uniform(1, 1.3, 900)
    sites = xy if kind == "rows" else random.random((800, 2))
    options = {
        "rows": PLANE,
        "candidates": {**PLANE, "candidates": points(sites)},
        "matrix": {"metric": gc.CostMatrix(cdist(xy, sites))},
    }[kind]
    optimum = gc.solve(points(xy), 4, weight=weights, **options).objective
    limits(pairs=5000)
    plan = gc.solve(points(xy), 4, weight=weights, **options)
    assert 0.6 * optimum < plan.lower_bound <= optimum <= plan.objective < 1.25 * optimum
    assert_witnesses_force_the_bound(weights[:, None] * cdist(xy, sites), plan, 4)


def test_the_means_for_large_problems_prove_the_same_optimum(limits):
    xy = np.random.default_rng(2).random((250, 2))
    optimum = gc.solve(points(xy), 12, **PLANE).objective
    limits(small_lp=0)
    plan = gc.solve(points(xy), 12, **PLANE)
    assert (plan.objective, plan.optimal) == (pytest.approx(optimum), True)
    assert_witnesses_force_the_bound(cdist(xy, xy), plan, 12)


def test_the_relaxation_and_then_more_rows_each_raise_the_bound_truly():
    xy = np.random.default_rng(27).random((160, 2))
    optimum = gc.solve(points(xy), 10, **PLANE)
    space = StraightSpace(Layers(Layer("demand", points(xy)), None, None), lambda one: one.points)
    task = Task(space, np.ones(160), limits=Limits(small_lp=0, large_lp=0))
    bracket = Bracket(task.score(optimum.centres.source), Bound(0.0))
    lists = reach.reach_of(task, lambda: None)
    lists.aim(optimum.objective)
    climb, bounds = bounding.Bounding(10, bracket), []
    for means in climb.by_lp, climb.by_lp_on_more_rows:
        means(row_generation.ActiveRows(task, lists, np.arange(90)), Monitor(lambda: np.inf))
        value, witnesses = bracket.bound
        assert centres_needed(cdist(xy[witnesses], xy), value * (1 - 1e-9)) > 10
        bounds.append(value / optimum.objective)
    assert bounds[0] < bounds[1] < 1


@pytest.mark.parametrize(("progress", "shown"), [(True, True), (False, False)])
def test_the_bar_shows_the_best_and_the_bound(progress, shown, capsys):
    gc.solve(SIXTY, 6, metric=gc.Euclidean(), progress=progress)
    printed = capsys.readouterr()
    assert printed.out == ""
    assert ("best 0.2474, bound 0.2474" in printed.err) == shown
