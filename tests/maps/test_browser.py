"""Saved maps, opened from disk in Chromium with no network."""

from importlib.resources import files

import folium
import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely

import geocentre as gc
from geocentre.maps.colours import PALETTE, RAMP
from tests.maps.conftest import HOSTILE, PHONE, nearest


@pytest.fixture
def plan(towns):
    return gc.solve(towns, 1, weight="population", existing=towns.iloc[[0]], method="greedy")


def test_a_saved_map_works_with_no_network_and_tells_of_its_centres(show, plan):
    shown = show(plan)
    assert shown.requests == []
    assert shown.centres.all_inner_texts() == ["", "A"]
    assert shown.page.locator(".leaflet-marker-icon .gc-new").inner_text() == "A"
    assert shown.page.title() == shown.text("h1")
    shown.centres.nth(1).hover()
    assert shown.text(".leaflet-tooltip").splitlines()[:2] == ["New centre", "Dunholm"]
    assert "9,000" in shown.text(".leaflet-tooltip")
    worst = shown.tooltip(10.0, 60.08).splitlines()
    assert worst[:2] == ["Longest trip", "Coleby"]
    assert {"2,500", "8.9 km", "Aldby"} <= set(worst)


def test_demand_takes_its_centres_colour_or_its_costs_and_its_size_from_its_weight(show, plan):
    shown = show(plan)
    birkby, eskholm, fenholm = (10.1, 60.0), (10.7, 60.05), (10.6, 59.95)
    colours = [nearest(PALETTE, shown.paint(*town)) for town in (birkby, eskholm, fenholm)]
    assert colours[0] != colours[1] == colours[2]

    shown.page.get_by_label("Coverage").uncheck()
    x, y = shown.pixel(*fenholm)
    aside = shown.ask(f"map.containerPointToLatLng([{x + 4}, {y}]).lng") - fenholm[0]
    assert shown.paint(fenholm[0] + aside, fenholm[1])[3] > 100
    assert shown.paint(eskholm[0] + aside, eskholm[1])[3] < 100

    shown.page.get_by_label("By distance").check()
    near, far = (RAMP.index(nearest(RAMP, shown.paint(*town))) for town in (birkby, eskholm))
    assert near < far
    assert "2 km" in shown.text(".gc-legend")


def test_on_a_phone_the_controls_fit_and_hide_no_centre(show, plan):
    shown = show(plan, PHONE)
    for part in (".gc-title", ".gc-legend", ".leaflet-control-scale", ".leaflet-control-layers"):
        box = shown.page.locator(part).bounding_box()
        assert 0 <= box["x"] <= box["x"] + box["width"] <= PHONE[0]
        assert 0 <= box["y"] <= box["y"] + box["height"] <= PHONE[1]
    assert shown.page.locator(".gc-panel").bounding_box()["height"] < PHONE[1] / 3
    for centre, name in zip(shown.centres.all(), ["Aldby", "Dunholm"], strict=True):
        centre.click(timeout=5000)
        shown.page.locator(".leaflet-tooltip", has_text=name).wait_for(timeout=5000)
    shown.page.get_by_role("button", name="More").click()
    assert "Centres (2)" in shown.text()


def test_polygons_keep_their_shape_and_their_holes(show):
    ring = shapely.box(0, 0, 0.3, 0.3).difference(shapely.box(0.1, 0.1, 0.2, 0.2))
    shapes = [ring, shapely.box(0.4, 0, 0.5, 0.1), shapely.LineString([(0.4, 0.3), (0.5, 0.3)])]
    demand = gpd.GeoDataFrame({"name": ["Ring", "Square", "Lane"]}, geometry=shapes, crs=4326)
    shown = show(gc.solve(demand, 3, method="greedy"))
    assert shown.paint(0.28, 0.02)[3] > 100
    assert shown.paint(0.16, 0.12)[3] == 0
    assert shown.tooltip(0.28, 0.02).splitlines()[:2].count("Ring") == 1
    assert shown.tooltip(0.41, 0.3).startswith("Lane")


def test_a_circle_in_feet_is_drawn_at_its_size_in_metres(show, points):
    demand = points([(1_000_000, 200_000), (1_001_000, 200_000)], crs=2263)
    shown = show(gc.solve(demand, 1, metric=gc.Euclidean(), method="greedy"))
    centre = demand.to_crs(4326).geometry[0]

    def north(metres):
        return pyproj.Geod(ellps="WGS84").fwd(centre.x, centre.y, 0, metres)[:2]

    assert shown.paint(*north(304.8), within=1)[3] > 100
    assert 0 < shown.paint(*north(298), within=1)[3] < 50
    assert shown.paint(*north(311), within=1)[3] == 0
    per_pixel, unit = shown.scale()
    pixels = shown.pixel(*north(0))[1] - shown.pixel(*north(304.8))[1]
    assert (per_pixel * pixels, unit) == (pytest.approx(304.8, rel=0.03), "m")


def test_a_study_across_the_antimeridian_stays_local(show, points):
    shown = show(gc.solve(points([(179.9, -17), (-179.9, -17)]), 1, method="greedy"))
    assert shown.ask("map.getBounds().getEast() - map.getBounds().getWest()") < 1.5
    side = 360 * round((shown.ask("map.getCenter().lng") - 180) / 360)
    assert "21.3 km" in shown.tooltip(180.1 + side, -17)
    # The circle is whole: tinted on both sides, with no outline along the cut.
    assert 0 < shown.paint(180 + side, -17.08, within=3)[3] < 50
    assert 0 < shown.paint(180.05 + side, -17.08)[3] < 50


def test_a_circle_over_a_pole_is_round(show, points):
    shown = show(gc.solve(points([(0, 89), (180, 89)]), 1, method="greedy"))
    assert "above the pole" in shown.text()
    degree = 111_694  # Of latitude, at the pole. The centre is one degree down the screen from it.

    def has_outline(x, y):
        near = [shown.paint(x + dx, y) for dx in np.linspace(-0.02, 0.02, 9) * degree]
        return min(red for red, *_ in near) < 160

    for angle in np.radians([45, 135, 180]):
        assert has_outline(2 * degree * np.cos(angle), 2 * degree * np.sin(angle) - degree)
    assert not has_outline(0, -2.5 * degree)


def test_data_with_no_crs_is_drawn_on_a_plane_in_its_own_units(show, points):
    demand = points([(0, 0), (0.3, 0.4), (0.1, 0.1)], crs=None)
    shown = show(gc.solve(demand, 1, metric=gc.Euclidean(), method="greedy"))
    assert "0.5" in shown.tooltip(0.3, 0.4).splitlines()
    per_pixel, unit = shown.scale()
    pixels = shown.pixel(0.3, 0)[0] - shown.pixel(0, 0)[0]
    assert (per_pixel * pixels, unit) == (pytest.approx(0.3, rel=0.03), "units")


def test_awkward_text_and_values_are_shown_as_typed(show, points):
    weight, column = f"w {HOSTILE}", f"c {HOSTILE}"
    demand = points([(0, 0), (0.1, 0)], index=[f"{i} {HOSTILE}" for i in "ab"], name=[HOSTILE] * 2)
    demand[weight], demand[column] = [2, 1], f"v {HOSTILE}"
    demand["opened"] = pd.to_datetime(["2019-03-01", "2020-04-02"])
    demand["beds"] = pd.array([3, pd.NA], dtype="Int64")
    demand["gate"] = gpd.points_from_xy([1, 2], [3, 4])
    demand["cost"] = ["cheap", "dear"]
    plan = gc.solve(demand, 1, weight=weight, method="greedy")
    shown = show(plan, tooltip=[column, "opened", "beds", "gate", "cost"])
    lines = shown.tooltip(0.1, 0).splitlines()
    assert lines[1:14] == [
        *(HOSTILE, "Row", f"b {HOSTILE}", column, f"v {HOSTILE}", "opened", "2020-04-02"),
        *("beds", "–", "gate", "POINT (2 4)", "cost", "dear"),
    ]
    assert lines[14:16] == [weight, "1"]
    assert {HOSTILE, "2019-03-01"} <= set(shown.tooltip(0, 0).splitlines())
    assert weight in shown.text()
    assert shown.page.locator("b, img").count() == 0


def test_fifty_thousand_rows_are_small_and_all_there_on_one_canvas(show, points):
    rng = np.random.default_rng(0)
    xy = np.vstack([rng.random((49_999, 2)), [1.1, 0.5]])
    names = [f"Household number {i}" for i in range(50_000)]
    demand = points(xy, name=names, people=rng.integers(1, 9000, 50_000))
    shown = show(gc.solve(demand, 20, weight="people", method="greedy"))
    assert shown.path.stat().st_size < 60 * 50_000
    assert shown.page.locator("canvas").count() == 1
    assert shown.page.locator("*").count() < 500
    assert "sample" not in shown.text()
    assert "Household number 49999" in shown.tooltip(1.1, 0.5)


def test_pointing_at_a_centre_shows_the_streets_that_it_reaches(show, points, street_grid):
    offsets = np.array([(200, 500), (450, 500), (1000, 1000), (0, 0)])
    demand = points(offsets + np.array([500_000, 5_000_000]), crs=32630)
    sites = demand.iloc[[0, 2, 3]]
    shown = show(gc.evaluate(demand, sites, metric=gc.RoadNetwork(street_grid)))
    to_degrees = pyproj.Transformer.from_crs(32630, 4326, always_xy=True).transform

    def is_coloured(x, y):
        *rgb, alpha = shown.paint(*to_degrees(500_000 + x, 5_000_000 + y), within=2)
        assert alpha > 0
        return np.ptp(rgb) > 60

    # The radius is 250 m: half way along the third block north, and not round the corner to
    # (350, 700), although that is only 250 m away as the crow flies.
    assert [is_coloured(200, 735), is_coloured(200, 765), is_coloured(340, 700)] == [1, 0, 0]
    shown.centres.nth(1).hover()
    assert not is_coloured(200, 735)
    shown.centres.nth(0).hover()
    assert is_coloured(200, 735)


def test_an_unreachable_row_is_drawn_and_says_so(show, points):
    demand = points([(0, 0), (0.1, 0), (0.2, 0.1)], name=["Quay", "Mill", "Island"])
    metric = gc.CostMatrix(np.array([[0], [7.5], [np.inf]]), unit="minutes")
    with pytest.warns(gc.GeocentreWarning):
        plan = gc.evaluate(demand, demand.iloc[[0]], metric=metric)
    shown = show(plan)
    assert "Unreachable" in shown.text(".gc-legend")
    assert {"Island", "unreachable"} <= set(shown.tooltip(0.2, 0.1).splitlines())
    assert "7.5 minutes" in shown.tooltip(0.1, 0)


def test_a_sweep_switches_between_its_plans(show, towns):
    shown = show(gc.sweep(towns, [1, 2, 4], weight="population", method="greedy"))
    assert shown.centres.count() == 1
    assert "Aldby" in shown.tooltip(10.7, 60.05)
    shown.page.get_by_role("button", name="2", exact=True).click()
    assert shown.centres.count() == 2
    assert shown.text("h1").startswith("2 ")
    assert "Dunholm" in shown.tooltip(10.7, 60.05)


def test_tiles_that_the_caller_chose_are_on_and_openstreetmaps_wait_to_be_asked(show, plan):
    shown = show(plan)
    with shown.page.expect_request("https://tile.openstreetmap.org/**"):
        shown.page.get_by_label("Base map").check()
    shown = show(plan, tiles="tiles/{z}/{x}/{y}.png")
    assert shown.page.get_by_label("Base map").is_checked()
    assert show(plan, tiles=None).page.get_by_label("Base map").count() == 0


def test_the_explored_map_takes_more_folium_layers(show, plan):
    m = plan.explore(tiles=None)
    folium.Marker([60.04, 10.3], tooltip="Depot").add_to(m)
    folium.CircleMarker([59.97, 10.3], fill=True, tooltip="Well").add_to(m)
    shown = show(m)
    assert (
        shown.page.locator("img.leaflet-marker-icon").evaluate("image => image.naturalWidth") == 25
    )
    assert shown.tooltip(10.3, 59.97).strip() == "Well"
    assert "Birkby" in shown.tooltip(10.1, 60.0)


def test_two_plans_share_the_callers_map_and_keep_its_view(show, towns):
    m = folium.Map([60, 10.2], zoom_start=10, tiles=None)
    leaflet = files("xstatic.pkg.leaflet") / "data"
    m.default_js = [("leaflet", (leaflet / "leaflet.js").as_uri())]
    m.default_css = [("leaflet_css", (leaflet / "leaflet.css").as_uri())]
    for half in (towns[:3], towns[3:]):
        assert gc.solve(half, 1, method="greedy").explore(m=m) is m
    shown = show(m)
    assert shown.ask("map.getZoom()") == 10
    assert shown.centres.count() == shown.page.locator(".gc-panel").count() == 2
    assert shown.page.locator(".leaflet-control-scale").count() == 1
    assert "Birkby" in shown.tooltip(10.1, 60.0)
    assert "Fenholm" in shown.tooltip(10.6, 59.95)
    shown.page.get_by_label("Show this plan").first.uncheck()
    assert shown.centres.count() == 1
    assert shown.paint(10.1, 60.0)[3] == 0


@pytest.mark.parametrize("draw", [lambda plan: plan, lambda plan: plan.explore()])
def test_a_map_printed_from_a_wide_window_holds_the_whole_study(show, towns, draw):
    shown = show(draw(gc.solve(towns, 2, method="greedy")), (1920, 900))
    before = shown.ask("[map.getSize(), map.getZoom()]")
    shown.ask("dispatchEvent(new Event('beforeprint'))")
    panel = shown.page.locator(".gc-panel").bounding_box()
    for town in towns.geometry:
        x, y = shown.pixel(town.x, town.y)
        assert 0 < x < 718  # A4, less its margins.
        assert panel["y"] + panel["height"] < y < 1046
    shown.ask("dispatchEvent(new Event('afterprint'))")
    assert shown.ask("[map.getSize(), map.getZoom()]") == before
