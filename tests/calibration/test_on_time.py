from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

import geocentre as gc
from geocentre.goals.on_time import Lateness
from geocentre.metrics.fit import FittedLine, Scatter
from tests.calibration.made_up import CRS, ORIGIN, fitted, records, stations
from tests.support import KINDS, points, quietly, random_study

RATIOS = np.array([0.6, 0.8, 0.9, 1, 1, 1.1, 1.3, 2])


@pytest.fixture(scope="module")
def times():
    return fitted()


def laid_over(times, metric, factor):
    """A calibration of any metric, to a line and a scatter that the test knows."""
    fit = replace(
        times._fit, line=FittedLine(100, factor), scatter=Scatter(RATIOS), known_up_to=np.inf
    )
    return replace(times, _metric=metric, _fit=fit)


def late(weights, seconds, limit):
    return weights @ (np.outer(seconds, RATIOS) > limit * (1 + 1e-13)).mean(axis=1)


@pytest.mark.parametrize("kind", KINDS)
def test_the_plan_is_the_best_of_all_and_is_proven(times, kind):
    for seed in range(3):
        study = random_study(kind, seed)
        factor = 400 / (study.costs[study.costs < np.inf].max(initial=0) or 1)
        options = study.options | {"metric": laid_over(times, study.options["metric"], factor)}
        limit = [61, 150, 240][seed % 3]
        with quietly():
            sweep = gc.sweep(study.demand, [1, 3], goal=gc.OnTime(limit), **options)
        for p, plan in ((p, sweep[p]) for p in sweep):
            best = min(late(study.weights, 100 + factor * c, limit) for c in study.every_choice(p))
            own = late(study.weights, 100 + factor * study.costs_of(plan), limit)
            assert plan.optimal
            assert (plan.objective, plan.lower_bound, own) == pytest.approx([best] * 3)
            assert plan.expected_share(limit) == pytest.approx(1 - best / study.weights.sum())


@pytest.mark.parametrize("seed", range(2))
def test_closures_and_the_largest_cost_are_kept(times, seed):
    rng = np.random.default_rng(seed)
    xy, weights = rng.uniform(0, 3000, (14, 2)), rng.lognormal(size=10)
    places, seconds = (
        points(ORIGIN + xy, CRS),
        100 + 0.2 * np.linalg.norm(xy[:10, None] - xy, axis=2),
    )
    plans = [
        seconds[:, [10, *kept, *new]].min(axis=1)
        for kept in combinations(range(11, 14), 1)
        for new in combinations(range(10), 2)
    ]
    tightest = min(costs.max() for costs in plans)
    study = {"weight": weights, "existing": places[10:], "close": 2, "keep": [10]}
    study |= {"goal": gc.OnTime(170), "metric": laid_over(times, gc.Euclidean(), 0.2)}
    for max_cost in None, 1.1 * tightest, 1.0001 * tightest:
        allowed = [costs for costs in plans if costs.max() <= (max_cost or np.inf)]
        plan = gc.solve(places[:10], 2, max_cost=max_cost, **study)
        assert plan.optimal
        assert plan.objective <= min(late(weights, costs, 170) for costs in allowed) + 1e-9
        assert plan.objective == pytest.approx(late(weights, plan.demand["cost"], 170))
        assert plan.radius <= (max_cost or np.inf)
        assert len(plan.centres) == 4
        assert 10 not in plan.closed.index
    with pytest.raises(gc.InfeasibleError, match=f"{int(tightest)}"):
        gc.solve(places[:10], 2, max_cost=0.99 * tightest, **study)


def test_no_cost_beyond_the_inverse_has_so_small_a_chance():
    lateness, costs = Lateness(Scatter(RATIOS), 240), np.arange(0.0, 500)
    for value in *np.unique(lateness(costs)), 0.3, np.inf:
        within = lateness(costs) <= value
        assert (costs <= lateness.inverse(value)).tolist() == within.tolist()


def test_the_summary_speaks_of_the_expected_share(times):
    plan = gc.solve(records(30), 1, existing=stations(), goal=gc.OnTime("3 min"), metric=times)
    assert "no plan is expected to bring more within 3 min" in str(plan)
    assert plan.demand["chance"].sum() == pytest.approx(30 - plan.objective)


def test_it_needs_a_calibration_and_takes_no_capacity_or_backup(times):
    with pytest.raises(gc.InputError, match="calibrate"):
        gc.solve(records(9), 1, goal=gc.OnTime(240))
    for rule in {"capacity": 9}, {"backup": 1}:
        with pytest.raises(gc.InputError, match="does not combine"):
            gc.solve(records(9), 2, goal=gc.OnTime(240), metric=times, **rule)
