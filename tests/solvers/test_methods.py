"""Every method against enumeration, under every kind of metric."""

import os

import numpy as np
import pandas as pd
import pytest

import geocentre as gc
from tests.support import KINDS, quietly, random_study

SEEDS = range(int(os.environ.get("GEOCENTRE_TEST_SEEDS", "10")))
CLOSE = 1 + 1e-9


def check_plan(study, plan, p, optimum):
    costs = study.costs_of(plan)
    np.testing.assert_allclose(plan.demand.cost, costs, rtol=1e-9, atol=1e-9)
    assert plan.objective == pytest.approx(study.value(costs), rel=1e-9)
    assert plan.lower_bound <= optimum * CLOSE <= plan.objective * CLOSE**2
    assert plan.lower_bound <= study.optimum(p, study.rows_of(plan.witnesses)) * CLOSE
    assert not plan.optimal or plan.objective == pytest.approx(optimum, rel=1e-9)
    if plan.guarantee:
        assert plan.objective <= plan.guarantee * plan.lower_bound * CLOSE
    new = plan.centres.query("~existing")
    assert new.source.is_unique
    assert len(new) <= p
    if len(new) < p:
        assert (study.costs.min(axis=1) * CLOSE >= costs)[study.weights > 0].all()


@pytest.mark.parametrize("kind", KINDS)
def test_each_method_keeps_its_promises(kind):
    for seed in SEEDS:
        study, p = random_study(kind, seed), 1 + seed % 3 + seed % 2
        optimum = study.optimum(p)
        if optimum == np.inf:
            for method in ("greedy", "refined", "exact"):
                with pytest.raises(gc.InfeasibleError):
                    gc.solve(study.demand, p, method=method, **study.options)
            continue
        plans = {}
        with quietly():
            for method in ("greedy", "refined", "exact"):
                plans[method] = gc.solve(study.demand, p, method=method, **study.options)
            plans["hurried"] = gc.solve(study.demand, p, time_limit=seed * 1e-4, **study.options)
            if plans["greedy"].guarantee:
                plans["threshold"] = gc.solve(study.demand, p, method="threshold", **study.options)
                assert plans["threshold"].guarantee == 2
        for plan in plans.values():
            check_plan(study, plan, p, optimum)
            assert plan.objective <= plans["greedy"].objective * CLOSE
        assert plans["exact"].optimal


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("method", ["exact", "refined"])
def test_each_new_centre_is_the_one_centre_of_its_rows(kind, method):
    for seed in SEEDS[::2]:
        study = random_study(kind, seed + seed // 4)
        if study.optimum(3) == np.inf:
            continue
        with quietly():
            plan = gc.solve(study.demand, 3, method=method, **study.options)
        for centre in plan.centres.query("~existing").index:
            rows = np.flatnonzero(plan.demand.centre.eq(centre).fillna(False))
            best = min(study.value(costs, rows) for costs in study.costs.T)
            assert study.value(plan.demand.cost.to_numpy(), rows) <= best * CLOSE


@pytest.mark.parametrize("kind", KINDS)
def test_a_sweep_is_optimal_at_every_count_and_never_rises(kind):
    for seed in SEEDS[:10]:
        study = random_study(kind, seed)
        counts = [p for p in (1, 2, 3, 5) if study.optimum(p) < np.inf]
        if not counts:
            continue
        for method in ("exact", "refined", "greedy"):
            with quietly():
                plans = gc.sweep(study.demand, counts[::-1], method=method, **study.options)
            assert plans.table.index.tolist() == counts
            assert plans.table.objective.is_monotonic_decreasing
            assert method != "exact" or plans.table.optimal.all()
            for p in counts:
                check_plan(study, plans[p], p, study.optimum(p))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("share", [1.0, 0.7])
def test_cover_needs_as_few_centres_as_enumeration(kind, share):
    for seed in SEEDS:
        study = random_study(kind, seed)
        finite = study.costs[study.costs < np.inf]
        radius = np.quantile(np.append(finite, 0), 0.15 + 0.1 * (seed % 4)) * CLOSE

        def covered(costs, rows=slice(None), study=study, radius=radius):
            return study.weights[rows] @ (costs[rows] <= radius) / study.weights[rows].sum()

        if covered(study.costs_with(range(study.costs.shape[1]))) < share - 1e-12:
            with pytest.raises(gc.InfeasibleError):
                gc.cover(study.demand, radius, share=share, **study.options)
            continue
        plan = gc.cover(study.demand, radius, share=share, **study.options)
        count, costs = plan.objective, study.costs_of(plan)
        assert plan.optimal
        assert count == plan.lower_bound == (~plan.centres.existing).sum()
        assert plan.share_within(radius) == pytest.approx(covered(costs))
        assert covered(costs) >= share - 1e-12
        assert plan.radius <= radius * CLOSE
        rows = study.rows_of(plan.witnesses) if share == 1 else slice(None)
        if count:
            fewer = study.every_choice(count - 1)
            assert all(covered(other, rows) < share - 1e-12 for other in fewer)
        if share == 1:
            least = min(other[study.weights > 0].max() for other in study.every_choice(count))
            assert plan.radius == pytest.approx(least, rel=1e-9)
        else:
            assert covered(costs) == pytest.approx(max(map(covered, study.every_choice(count))))
            assert len(plan.witnesses) == 0


@pytest.mark.parametrize("kind", ["one-way", "two-way", "matrix"])
def test_infeasibility_names_the_least_count_that_works(kind):
    errors = 0
    for seed in range(120):
        study = random_study(kind, seed)
        if study.optimum(1) < np.inf:
            continue
        least = next((p for p in range(2, 13) if study.optimum(p) < np.inf), None)
        message = f" {least} new centres are needed" if least else "however many centres"
        with pytest.raises(gc.InfeasibleError, match=message):
            gc.solve(study.demand, 1, method="greedy", **study.options)
        errors += 1
    assert errors >= 5


def test_a_sweep_searches_no_count_past_the_last_that_can_help():
    asked = []

    def costs(rows, sites):
        asked.append(len(rows))
        return np.abs(rows.x.to_numpy()[:, None] - sites.x.to_numpy())

    def calls_for(counts):
        asked.clear()
        with quietly():
            plans = gc.sweep(pd.DataFrame({"x": range(5)}), counts, metric=gc.CostFunction(costs))
        assert plans[counts[-1]].objective == 0
        return len(asked)

    assert calls_for(range(1, 60)) == calls_for(range(1, 6))
