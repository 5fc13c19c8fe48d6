import dataclasses
import json
import pickle

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from geopandas.testing import assert_geodataframe_equal

import geocentre as gc
from tests.support import both_ways, on_a_line, points, road_graph

PLANE = {"metric": gc.Euclidean()}


@pytest.fixture
def villages():
    xy = [(500_000 + x, 4_600_000) for x in (0, 20_000, 24_000, 28_000)]
    return points(xy, 32629, name=["West", "Mill", "Ford", "<East>"], people=[10, 300, 20, 200])


def test_the_summary_reads_plainly(villages):
    plan = gc.solve(villages, 1, weight="people", existing=villages[:1], standard="3 km", **PLANE)
    assert str(plan).splitlines() == [
        "1 new centre and 1 existing for 4 places",
        "  Measured by     straight-line distance, weighted by people",
        "  Within 3 km     5.6% of people (before: 1.8%)",
        "  Average trip    3.77 km (before: 22.8 km)",
        "  90% within      4 km (before: 28 km)",
        "  Longest trip    4 km (before: 28 km) between Ford and Mill, row 1",
        "  Weighted worst  4 km between Ford and Mill, row 1, with people 300",
        "  Open            Ford",
        "  Aim             the best service for the worst-served place, weighted by people",
        "  Objective       1,200,000 (people x m)",
        "  Quality         proven optimal",
        "  Heuristic       Dyer-Frieze alone gives 1,600,000 (people x m), 33% more",
        "  Caveat          This plan helps the worst-served place, and does not aim at the share "
        "within 3 km. goal=Within('3 km') makes that share as large as it can be.",
    ]


def test_an_unproven_plan_says_how_far_off_it_can_be(villages):
    plan = gc.solve(villages, 2, method="greedy", **PLANE)
    assert (plan.objective, plan.lower_bound, plan.gap) == (8000, 4000, 0.5)
    assert "at most 100% above the optimum, which is at least 4 km" in str(plan)


def test_an_evaluation_claims_nothing(villages):
    plan = gc.evaluate(villages, villages[:1], **PLANE)
    assert (plan.lower_bound, plan.gap, plan.guarantee, plan.optimal) == (None, None, None, False)
    assert len(plan.witnesses) == 0
    assert "optim" not in str(plan)
    assert "&lt;East&gt;, row 3" in plan._repr_html_()


def test_a_share_is_reported_among_the_covered_rows(villages):
    plan = gc.cover(villages, 4000, share=0.9, weight="people", **PLANE)
    assert (plan.objective, plan.radius, plan.centres.radius[0]) == (1, 4000, 4000)
    assert plan.demand.cost.max() == 24_000
    assert "90% of people within 4 km; 98.1% achieved" in str(plan)


def test_a_solution_is_immutable(villages):
    plan = gc.solve(villages, 1, weight="people", **PLANE)
    villages.loc[0, ["people", "geometry"]] = [0, None]
    with pytest.raises(dataclasses.FrozenInstanceError):
        plan.objective = 0
    demand, centres = plan.demand, plan.centres
    demand.loc[0, "cost"] = centres.loc[0, "radius"] = -1
    assert plan.demand.loc[0, ["people", "cost"]].tolist() == [10, 24_000]
    assert plan.demand.geometry.notna().all()
    assert plan.centres.radius[0] == 24_000


@pytest.mark.parametrize(
    "metric",
    [
        gc.Euclidean(),
        gc.CostFunction(lambda a, b: np.abs(a.geometry.x.values[:, None] - b.geometry.x.values)),
        gc.RoadNetwork(road_graph({0: (0, 0), 1: (9, 0)}, both_ways((0, 1, 9)))),
    ],
)
def test_a_solution_survives_pickling(metric):
    plan = gc.solve(on_a_line(0, 4, 9), 1, metric=metric)
    copy = pickle.loads(pickle.dumps(plan))
    assert str(copy) == str(plan)
    assert_geodataframe_equal(copy.demand, plan.demand)
    assert copy.coverage.geometry.tolist() == plan.coverage.geometry.tolist()


def test_clashing_columns_are_kept_under_another_name():
    demand = on_a_line(0, 1, Cost=[7, 8], cost_input=[5, 6], radius=[1, 2]).rename_geometry(
        "centre"
    )
    plan = gc.solve(demand, 1, **PLANE)
    assert plan.demand.Cost_input_input.tolist() == [7, 8]
    assert plan.demand.active_geometry_name == "centre_input"
    assert plan.centres.loc[0, ["Cost", "radius_input", "radius"]].tolist() == [7, 1, 1]


def test_the_figures_are_ready_for_json():
    index = pd.MultiIndex.from_arrays([pd.to_datetime(["2020-01-01"] * 3), np.arange(3)])
    figures = gc.solve(on_a_line(0, 4, 9, index=index), 1, **PLANE).to_dict()
    assert json.loads(json.dumps(figures, allow_nan=False)) == figures
    assert figures["centres"] == [
        {
            "centre": 0,
            "source": ["2020-01-01 00:00:00", 1],
            "existing": False,
            "radius": 5,
            "served": 3,
            "served_weight": 3,
            "x": 4,
            "y": 0,
            "name": "New centre A",
            "colour": "#0072b2",
        }
    ]


def test_a_geopackage_holds_all_three_layers(villages, tmp_path):
    gc.solve(villages, 2, **PLANE).to_file(tmp_path / "plan.gpkg")
    assert set(gpd.list_layers(tmp_path / "plan.gpkg").name) == {"centres", "demand", "coverage"}
    assert gpd.read_file(tmp_path / "plan.gpkg", layer="demand").cost.max() == 4000


def test_demand_without_geometry_has_no_map():
    with pytest.raises(gc.InputError, match="no geometry"):
        gc.solve(pd.DataFrame(index=[0]), 1, metric=gc.CostMatrix([[0]])).explore()


def test_rows_of_weight_zero_are_owned_up_to():
    summary = str(gc.cover(on_a_line(0, 1, 100, people=[1, 1, 0]), 5, weight="people", **PLANE))
    assert "every counted place within 5" in summary
    assert "1 place with people 0" in summary


@pytest.mark.parametrize("q", [0.1, 33.3, 50, 90, 100])
def test_percentile_and_mean_are_those_of_the_people(q):
    rng = np.random.default_rng(0)
    demand = on_a_line(*rng.random(40), people=rng.integers(0, 9, 40))
    plan = gc.evaluate(demand, on_a_line(0), weight="people", **PLANE)
    trips = demand.geometry.x.repeat(demand.people)
    assert plan.percentile(q) == np.percentile(trips, q, method="inverted_cdf")
    assert plan.mean == pytest.approx(trips.mean())


@pytest.mark.parametrize("q", [0, 101, float("nan"), "90", True])
def test_a_percentile_out_of_range_is_refused(villages, q):
    with pytest.raises(gc.InputError, match="above 0 and up to 100"):
        gc.evaluate(villages, villages, **PLANE).percentile(q)


def test_an_unreachable_row_makes_the_mean_infinite_and_the_summary_says_what_it_counts():
    with pytest.warns(gc.GeocentreWarning):
        plan = gc.evaluate(on_a_line(0, 1), on_a_line(0), metric=gc.CostMatrix([[3], [np.inf]]))
    assert (plan.mean, plan.percentile(50), plan.to_dict()["mean"]) == (np.inf, 3, None)
    assert "3 where reached" in str(plan)
    with pytest.raises(gc.InputError, match="no service areas"):
        plan.service_areas(1)


def test_with_backup_the_standard_judges_the_second_centre_and_the_rest_the_first(villages):
    plan = gc.evaluate(villages, villages[1:3], backup=1, standard="4 km", **PLANE)
    assert plan.demand.backup_centre.tolist() == [1, 1, 0, 0]
    assert plan.demand.backup_cost.tolist() == [24_000, 4000, 4000, 8000]
    assert (plan.to_dict()["share"], plan.share_within("4 km"), plan.mean) == (0.5, 0.75, 6000)
    assert "Second-due within 4 km" in str(plan)


def test_closed_sites_keep_their_rows_and_get_a_layer(villages, tmp_path):
    existing = villages.set_index("people").iloc[[0, 1, 2]].to_crs(4326)
    plan = gc.solve(villages, 0, existing=existing, close=1, **PLANE)
    assert plan.closed["name"].to_dict() == {300: "Mill"}
    assert plan.closed.crs == villages.crs
    assert plan.centres["name"].tolist() == ["West", "Ford"]
    assert [site["source"] for site in plan.to_dict()["closed"]] == [300]
    plan.to_file(tmp_path / "plan.gpkg")
    assert gpd.read_file(tmp_path / "plan.gpkg", layer="closed")["name"].tolist() == ["Mill"]


def test_service_areas_are_valid_and_in_the_demands_crs(villages):
    areas = gc.evaluate(villages, villages[:2], **PLANE).service_areas(["1 km", 2000, 0])
    assert areas[["centre", "cost"]].to_numpy().tolist() == [[0, 1e3], [0, 2e3], [1, 1e3], [1, 2e3]]
    assert areas.is_valid.all()
    assert areas.crs == villages.crs
    assert areas.area.tolist() == pytest.approx(np.pi * areas["cost"] ** 2, rel=0.01)


def test_a_sweeps_table_widens_with_a_goal_or_a_standard(villages):
    table = gc.sweep(villages, [1, 4], standard="4 km", **PLANE).table
    assert table[["mean", "p90", "share"]].to_numpy().tolist() == [[8000, 20_000, 0.5], [0, 0, 1]]
    assert list(gc.sweep(villages, [1], goal=gc.Worst(), **PLANE).table)[4:] == ["mean", "p90"]
