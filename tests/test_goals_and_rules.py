"""Goals and rules as a caller meets them: their arguments, refusals and results."""

import re

import numpy as np
import pandas as pd
import pytest

import geocentre as gc
from tests.support import on_a_line, points, quietly

PLANE = {"metric": gc.Euclidean()}
GRID = "+proj=tmerc +lat_0=38.7 +lon_0=-9.1 +k=1 +ellps=WGS84 +units=m"
VILLAGES = on_a_line(0, 1000, 2000, 3000, 20_000, crs=GRID, people=[5, 1, 1, 5, 1])
STATIONS = on_a_line(0, 500, 20_000, crs=GRID, index=["a", "b", "c"], fixed=["no", "yes", "no"])


def test_costs_with_units_mean_the_same_as_bare_numbers():
    options = {"weight": "people", **PLANE}
    plan = gc.solve(VILLAGES, 2, goal=gc.Within("1 km"), max_cost="17.5 km", **options)
    same = gc.solve(VILLAGES, 2, goal=gc.Within(1000), max_cost=17_500, **options)
    assert plan.objective == same.objective == 1
    assert plan.goal == gc.Within("1 km")
    assert gc.cover(VILLAGES, "1 km", **options).objective == 3
    with pytest.raises(gc.InputError, match="a time, but the costs are in m"):
        gc.solve(VILLAGES, 1, goal=gc.Within("4 min"), **options)


@pytest.mark.parametrize(
    "keep", ["fixed", ["b"], "b", [False, True, False], STATIONS["fixed"] == "yes"]
)
def test_a_kept_site_stays_though_it_would_be_least_missed(keep):
    options = {"existing": STATIONS.set_geometry(STATIONS.geometry[::-1].values), **PLANE}
    homes = on_a_line(0, 20_000, crs=GRID)
    assert gc.solve(homes, 0, close=1, **options).closed.index.tolist() == ["b"]
    assert gc.solve(homes, 0, close=1, keep=keep, **options).closed.index.tolist() == ["c"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"goal": "mean"}, r"Mean\(\) or OnTime\(cost\), not 'mean'"),
        ({"goal": gc.Mean}, "goal must be"),
        ({"goal": gc.Mean(), "backup": 1}, "or drop backup"),
        ({"goal": gc.Within(5), "capacity": 9}, "or drop capacity"),
        ({"goal": gc.Percentile(90), "capacity": 9}, r"Use Percentile\(100\)"),
        ({"capacity": 9, "backup": 1}, "does not combine"),
        ({"goal": gc.Mean(), "method": "greedy"}, "Use method='exact'"),
        ({"max_cost": 5, "candidates": "anywhere"}, "layer of candidates"),
        ({"backup": -1}, "whole number"),
        ({"close": 1}, "needs existing sites"),
        ({"close": 3, "keep": "fixed", "existing": STATIONS}, "Use close=2"),
        ({"close": 1, "keep": "fixd", "existing": STATIONS}, "Did you mean 'fixed'"),
        ({"keep": "fixed", "existing": STATIONS}, "needs close"),
        ({"capacity": "people", "existing": STATIONS}, "existing has no capacity column"),
        ({"capacity": 0}, "above 0"),
    ],
)
def test_what_cannot_be_served_is_refused_with_the_way_out(arguments, message):
    with pytest.raises(gc.InputError, match=message):
        gc.solve(VILLAGES, 1, **PLANE, **arguments)


@pytest.mark.parametrize("make", [lambda: gc.Percentile(0), lambda: gc.Within("soon")])
def test_a_goal_checks_its_argument_when_it_is_made(make):
    with pytest.raises(gc.InputError):
        make()


@pytest.mark.parametrize(
    "goal", [gc.Worst(), gc.Within(10), gc.Percentile(50), gc.Mean()], ids=repr
)
def test_a_max_cost_out_of_reach_is_refused_with_the_least_that_works(goal):
    places = points(np.random.default_rng(0).random((25, 2)) * 1000)
    with pytest.raises(gc.InfeasibleError, match="is the least max_cost") as refusal:
        gc.solve(places, 3, goal=goal, max_cost=50, **PLANE)
    least = float(re.search(r"met: ([\d.]+)", str(refusal.value))[1])
    assert least == pytest.approx(gc.solve(places, 3, **PLANE).radius, rel=1e-6)
    assert gc.solve(places, 3, goal=goal, max_cost=least, **PLANE).radius <= least
    with pytest.raises(TimeoutError, match="Raise time_limit"):
        gc.solve(places, 3, goal=goal, max_cost=least, time_limit=0, **PLANE)


@pytest.mark.parametrize("goal", [gc.Within(1), gc.Percentile(60)], ids=repr)
def test_of_equally_good_plans_the_one_of_the_lower_mean_is_preferred(goal):
    costs = pd.DataFrame({"far": [1, 1, 9], "near": [1, 1, 2], "farther": [1, 1, 20]})
    plan = gc.solve(costs, 1, goal=goal, metric=gc.CostMatrix(costs))
    assert plan.centres["source"].tolist() == ["near"]


def test_among_many_sites_that_cover_as_much_a_central_one_is_preferred():
    places = on_a_line(*range(101), *range(5000, 5101))
    plan = gc.solve(places, 2, goal=gc.Within(200), **PLANE)
    assert plan.centres.geometry.x.tolist() == pytest.approx([50, 5050], abs=15)


@pytest.mark.parametrize(
    "options", [{"goal": gc.Within(0.2)}, {"goal": gc.Percentile(80)}, {"backup": 1}], ids=repr
)
def test_a_sweep_matches_single_runs_and_a_seed_repeats_itself(options):
    places = points(np.random.default_rng(1).random((40, 2)))
    sweep = gc.sweep(places, [2, 4], **PLANE, **options)
    for p in sweep:
        first, second = (gc.solve(places, p, **PLANE, **options) for _ in range(2))
        assert sweep[p].objective == pytest.approx(first.objective)
        assert first.centres["source"].tolist() == second.centres["source"].tolist()


def test_a_backup_out_of_reach_is_refused_with_the_least_radius_that_works():
    with pytest.raises(gc.InfeasibleError, match=r"demand row 4. The least .* is 17000 m"):
        gc.cover(VILLAGES, 1000, backup=1, **PLANE)
    assert gc.cover(VILLAGES, 17_000, backup=1, **PLANE).objective == 3


def test_a_bound_above_its_own_plan_is_dropped_and_never_called_optimal():
    # These costs break the triangle inequality that is promised, so the theorem's bound is false.
    costs = pd.DataFrame([[0, 9, 1], [9, 0, 1], [1, 1, 0]], dtype=float)
    metric = gc.CostFunction(lambda rows, sites: costs.loc[rows.index, sites.index], is_metric=True)
    with pytest.warns(gc.GeocentreWarning, match="lies above the plan's own objective"):
        plan = gc.solve(costs, 1, metric=metric)
    assert (plan.objective, plan.lower_bound, plan.optimal, plan.guarantee) == (1, 0, False, None)
    assert any("nothing is proven" in caveat for caveat in plan.caveats)


@pytest.mark.filterwarnings("ignore:Geometry is in a geographic CRS")
def test_every_goal_and_rule_reproduces_and_proves_manhattans_optima(reference):
    tracts = gc.read_layer(reference / "manhattan/census_tracts.gpkg")
    tracts = tracts.set_geometry(tracts.centroid)
    stations = gc.read_layer(reference / "manhattan/fire_stations.geojson")
    graph = gc.read_roads(reference / "manhattan/roads.graphml.gz")
    study = {
        "metric": gc.RoadNetwork(graph, cost="travel_time", snap="node"),
        "weight": "population",
    }
    goals = {"within": gc.Within, "percentile": gc.Percentile, "mean": gc.Mean, "worst": gc.Worst}
    for row in pd.read_csv(reference / "manhattan/goals.csv").itertuples():
        options = {
            "goal": goals[row.goal](*([] if np.isnan(row.argument) else [row.argument])),
            "existing": stations if row.existing else None,
            "max_cost": None if np.isnan(row.max_cost) else row.max_cost,
        }
        with quietly():
            plan = gc.solve(tracts, row.p, backup=row.backup, close=row.close, **options, **study)
        assert (plan.objective, plan.optimal) == (pytest.approx(row.objective), True), row
