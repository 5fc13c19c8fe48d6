"""Comparing by a layer of wards, and saying where sites are."""

import geopandas as gpd
import numpy as np
import pytest
from shapely import LineString, box

import geocentre as gc
from tests.support import both_ways, on_a_line, points, road_graph

PLANE = {"metric": gc.Euclidean()}


def strips(*spans, crs=None, **columns):
    return gpd.GeoDataFrame(columns, geometry=[box(a, -5, b, 5) for a, b in spans], crs=crs)


def by_ward(demand, wards):
    options = gc.compare({"Today": gc.evaluate(demand, demand[:1], **PLANE)}, by=wards)
    return options.table.loc["Today"]


def test_a_place_counts_in_one_ward_and_lines_and_empty_wards_are_passed_over():
    names = ["West", "East", "Within East", "Empty", "West", "A border"]
    wards = strips((-1, 10), (10, 40), (29, 31), (50, 60), (69, 71), (0, 1), name=names)
    wards.loc[5, "geometry"] = LineString([(-9, 0), (99, 0)])
    table = by_ward(on_a_line(0, 10, 20, 30, 70, 90), wards)
    assert table.index[:3].tolist() == ["East", "West", "Within East"]
    assert table["mean"].tolist() == [20, (0 + 10 + 70) / 3, 30, 90]


def test_the_wards_may_be_in_another_crs():
    homes = points([(500_000 + x, 0) for x in (0, 20)], 32630)
    wards = strips((499_990, 500_010), (500_010, 500_030), crs=32630, name=["A", "B"])
    assert by_ward(homes, wards.to_crs(4326))["mean"].to_dict() == {"A": 0, "B": 20}


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"NAME": ["Ward 19", "Ward 2"]}, ["Ward 2", "Ward 19"]),
        ({"OBJECTID": [1, 2], "WARD": [19, 2]}, ["Ward 2", "Ward 19"]),
        ({"county_name": "Shire", "ward_name": ["Quay", "Mill"]}, ["Mill", "Quay"]),
        ({"OBJECTID": [1, 2]}, ["Ward A", "Ward B"]),
    ],
)
def test_wards_are_named_as_sites_are_and_sort_as_people_count(columns, expected):
    table = by_ward(on_a_line(0, 20), strips((-1, 10), (10, 30), **columns))
    assert table.index.tolist() == expected


def test_a_column_of_text_sorts_as_people_count_too():
    table = by_ward(on_a_line(0, 1, 2, ward=["19", None, "2"]), "ward")
    assert table["mean"].tolist() == [2, 0, 1]


@pytest.mark.parametrize(
    ("wards", "message"),
    [
        (on_a_line(0), "no polygons"),
        (strips((50, 60)), "No place lies in any"),
        (strips((-1, 9), crs=32630), "has a CRS"),
    ],
)
def test_wards_that_cannot_serve_are_refused(wards, message):
    with pytest.raises(gc.InputError, match=message):
        by_ward(on_a_line(0, 5), wards)


def names(options, plan):
    return [centre["name"] for centre in options.to_dict()["plans"][plan]["centres"]]


def test_a_site_with_no_name_goes_by_its_street_and_its_ward():
    streets = [
        (0, 1, {"length": 500, "name": "Quay"}),
        (1, 2, {"length": 500, "name": "Mill Lane"}),
    ]
    graph = road_graph({0: (0, 0), 1: (500, 0), 2: (1000, 0)}, both_ways(*streets))
    homes = on_a_line(100, 900)
    plan = gc.solve(homes, 1, existing=homes[:1], metric=gc.RoadNetwork(graph))
    assert "New centre on Mill Lane" in str(plan)
    options = gc.compare({"New": plan}, by=strips((0, 500), (500, 999), name=["West", "East"]))
    assert names(options, 0) == ["Existing site on Quay, West", "New centre on Mill Lane, East"]


def test_a_column_says_where_a_site_is_only_if_its_groups_are_areas():
    homes = on_a_line(*range(12), side=np.repeat(["West", "East"], 6), kind=["Fire", "Fall"] * 6)
    plans = {"Today": gc.evaluate(homes, homes.geometry[:1], **PLANE)}
    assert names(gc.compare(plans, by="side"), 0) == ["Existing site in West"]
    assert names(gc.compare(plans, by="kind"), 0) == ["Existing site A"]


def test_a_plan_scored_from_a_file_has_its_new_and_closed_sites_told(tmp_path):
    homes = points([(500_000 + x, 0) for x in (0, 100, 900)], 32630)
    stations = homes[:2].assign(STATION=["Quay", "Mill"])
    plan = gc.solve(homes, 1, existing=stations, close=1, keep=[0], **PLANE)
    plan.to_file(tmp_path / "plan.gpkg")
    saved = gc.read_layer(tmp_path / "plan.gpkg", layer="centres").to_crs(4326)
    today, scored = (gc.evaluate(homes, sites, **PLANE) for sites in (stations, saved))
    options = gc.compare({"Today": today, "Solved": plan, "Scored": scored})
    for told in options.to_dict()["plans"][1:]:
        sites = [(centre["name"], centre["new"]) for centre in told["centres"]]
        assert sites == [("Quay", False), ("New centre A", True)]
        assert [site["name"] for site in told["closes"]] == ["Mill"]
    assert told["closed"] == []
    assert all(centre["existing"] for centre in told["centres"])


def test_new_sites_of_different_options_have_different_letters():
    homes = on_a_line(0, 50, 90)
    plans = {x: gc.solve(homes, 1, candidates=on_a_line(x), **PLANE) for x in (40, 60)}
    options = gc.compare(plans)
    assert names(options, 0) + names(options, 1) == ["New centre A", "New centre B"]
