import re

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from geopandas.testing import assert_geodataframe_equal

import geocentre as gc
from tests.support import on_a_line, points

PLANE = {"metric": gc.Euclidean()}
METHODS = ["exact", "greedy", "refined", "threshold"]


def test_existing_sites_come_first_and_are_told_apart():
    old = on_a_line(0, index=["old"], beds=[12])
    plan = gc.solve(on_a_line(0, 20, 24, 28, ward=[1, 2, 3, 4]), 1, existing=old, **PLANE)
    centres = plan.centres
    assert centres.geometry.x.tolist() == [0, 24]
    assert centres[["source", "existing", "radius", "served"]].values.tolist() == [
        ["old", True, 0, 1],
        [2, False, 4, 3],
    ]
    assert (centres.beds.tolist(), centres.ward.tolist()) == ([12, pd.NA], [pd.NA, 3])


@pytest.mark.parametrize(
    "index",
    [
        [10, 20, 30],
        [2, 0, 1],
        list("abc"),
        list("aab"),
        pd.MultiIndex.from_arrays([list("aab"), [1, 2, 1]]),
    ],
)
def test_results_are_keyed_by_the_callers_labels(index):
    demand = on_a_line(0, 4, 9, index=index, people=[1, 1, 1])
    untouched = demand.copy()
    plan = gc.solve(demand, 1, weight=demand.people, **PLANE)
    assert plan.demand.index.equals(demand.index)
    assert plan.demand.cost.tolist() == [4, 0, 5]
    assert plan.centres.source[0] == demand.index[1]
    assert plan.witnesses.equals(demand.index[plan.demand.witness.to_numpy()])
    assert_geodataframe_equal(demand, untouched)


@pytest.mark.parametrize("p", [3, 9])
@pytest.mark.parametrize("method", METHODS)
def test_more_centres_than_places_gives_fewer_and_a_warning(p, method):
    with pytest.warns(gc.GeocentreWarning, match="Placed 2 new centres, and no more"):
        plan = gc.solve(on_a_line(0, 0, 7, 7, 7), p, method=method, **PLANE)
    assert sorted(plan.centres.geometry.x) == [0, 7]
    assert (plan.objective, plan.gap, plan.optimal) == (0, 0, True)


def test_a_weight_series_is_aligned_by_label():
    weights = pd.Series({"c": 9, "extra": 5, "a": 1, "b": 1})
    plan = gc.solve(on_a_line(0, 4, 9, index=list("abc")), 1, weight=weights, **PLANE)
    assert plan.demand.weighted_cost.tolist() == [9, 5, 0]


def test_a_row_of_weight_zero_may_host_a_centre_but_counts_in_no_figure():
    plan = gc.solve(on_a_line(0, 5, 10, 99), 1, weight=[2, 0, 2, 0], **PLANE)
    assert (plan.centres.source[0], plan.objective, plan.radius) == (1, 10, 5)
    assert (plan.centres.radius[0], plan.centres.served[0], plan.share_within(5)) == (5, 4, 1)


def test_an_unworkable_standard_names_the_row_and_the_least_radius():
    with pytest.raises(gc.InfeasibleError, match=r"row 1\. The least workable radius is 800\."):
        gc.cover(on_a_line(0, 900), 500, candidates=on_a_line(100), **PLANE)
    with pytest.raises(gc.InfeasibleError, match=r"under 60% of the weight.* is 300\."):
        gc.cover(on_a_line(0, 400, 900), 200, share=0.6, candidates=on_a_line(100), **PLANE)


@pytest.mark.parametrize("share", [1, 0.5])
def test_a_standard_that_is_met_already_needs_no_centre(share):
    plan = gc.cover(on_a_line(0, 3), 3, share=share, existing=on_a_line(0), **PLANE)
    assert (plan.objective, plan.optimal, len(plan.centres)) == (0, True, 1)


def test_a_sweep_may_start_from_the_existing_sites_alone():
    plans = gc.sweep(on_a_line(0, 20, 24, 28), range(3), existing=on_a_line(0), **PLANE)
    assert plans.table.to_dict("list") == {
        "objective": [28, 4, 4],
        "radius": [28, 4, 4],
        "lower_bound": [28, 4, 4],
        "optimal": [True] * 3,
    }
    assert re.search(r"p = 1 .*longest trip 4; proven optimal", str(plans))
    with pytest.raises(KeyError, match=r"\[0, 1, 2\]"):
        plans[7]


def test_layers_may_differ_in_crs():
    demand = points([(-8.6, 41.1), (-8.5, 41.1)], 4326)
    plan = gc.solve(demand, 1, candidates=demand[1:].to_crs(3763), existing=demand[:1].to_crs(3857))
    assert plan.radius < 1e-6
    assert plan.centres.crs == plan.coverage.crs == demand.crs
    assert plan.centres.geometry.x.tolist() == pytest.approx([-8.6, -8.5])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"p": 0}, "at least 1"),
        ({"p": 1.5}, "whole number"),
        ({"p": True}, "whole number"),
        ({"weight": "peeple"}, "Did you mean 'people'"),
        ({"weight": [1, -2, 1]}, "row 'b'; the first is -2"),
        ({"weight": [1, 1, np.nan]}, "row 'c'; the first is nan"),
        ({"weight": [np.inf, 1, 1]}, "row 'a'; the first is inf"),
        ({"weight": ["1", "many", "1"]}, "row 'b'; the first is 'many'"),
        ({"weight": [0, 0, 0]}, "nobody to serve"),
        ({"weight": [1, 1]}, "demand has 3 rows"),
        ({"weight": pd.Series([1, 1, 1])}, "no label for 3 demand rows"),
        ({"method": "exakt"}, "Did you mean 'exact'"),
        ({"metric": "euclidean"}, "not 'euclidean'"),
        ({"metric": gc.Euclidean}, "metric must be"),
        ({"candidates": "anywere"}, "Did you mean 'anywhere'"),
        ({"candidates": "junctions"}, r"Measure with RoadNetwork\(\)"),
        ({"candidates": on_a_line()}, "candidates has no rows"),
        ({"existing": "stations.gpkg"}, "call read_layer"),
        ({"demand": pd.DataFrame({"x": [1]})}, "no geometry"),
        ({"time_limit": -1}, "time_limit"),
        ({"seed": 0.5}, "seed"),
    ],
)
def test_bad_input_names_the_value_and_the_remedy(options, words):
    demand = on_a_line(0, 4, 9, index=list("abc"), people=[1, 2, 3])
    with pytest.raises(gc.InputError, match=words):
        gc.solve(**{"demand": demand, "p": 1, **PLANE, **options})


@pytest.mark.parametrize(("radius", "share"), [(-1, 1), (np.inf, 1), ("far", 1), (1, 0), (1, 90)])
def test_a_bad_standard_is_refused(radius, share):
    with pytest.raises(gc.InputError, match="must be"):
        gc.cover(on_a_line(0), radius, share=share, **PLANE)


def test_a_sweep_far_past_the_last_useful_count_says_so_once():
    places = gpd.GeoSeries.from_xy([0, 20, 24], [0] * 3)
    with pytest.warns(gc.GeocentreWarning, match="Placed 3 new centres"):
        steps = gc.sweep(places, range(1, 1001), metric=gc.Euclidean())
    assert steps[4] is steps[1000]
    assert (str(steps).count("Placed"), steps[3].caveats) == (1, ())
