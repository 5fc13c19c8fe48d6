import re

import folium
import numpy as np
import pandas as pd
import pytest
import shapely
import xyzservices

import geocentre as gc


@pytest.fixture
def plan(towns):
    return gc.solve(towns, 2, weight="population", method="greedy")


def page(result, tmp_path, **options):
    result.to_html(tmp_path / "map.html", **options)
    return (tmp_path / "map.html").read_text(encoding="utf-8")


def test_a_saved_page_links_to_no_script_style_or_image(plan, tmp_path):
    html = page(plan, tmp_path)
    assert re.findall(r"<(?:script|link|img)[^>]*(?:src|href)=", html) == []
    assert re.findall(r"url\((?!data:|#)", html) == []
    assert len(html) < 270_000


def test_a_notebook_shows_the_same_map_each_time(plan):
    m = plan.explore()
    first = m._repr_html_()
    assert "Dunholm" in first
    assert m._repr_html_().count("geocentre.addStudy(") == first.count("geocentre.addStudy(") == 1
    np.testing.assert_allclose(m.location, [60, 10.3], atol=0.1)


def test_the_callers_title_heads_the_page_as_text(plan, tmp_path):
    assert "<title>A &lt;b&gt; plan</title>" in page(plan, tmp_path, title="A <b>\nplan")
    with pytest.raises(gc.InputError, match="title must be text"):
        plan.explore(title=3)


def test_other_maps_are_left_untouched(plan, tmp_path):
    def blank():
        return re.sub(r"[0-9a-f]{32}", "", folium.Map().get_root().render())

    before = blank()
    plan.explore().add_js_link("extra", "extra.js")
    plan.explore(m=folium.Map()).get_root().render()
    page(plan, tmp_path)
    assert blank() == before


@pytest.mark.parametrize(
    ("tiles", "expected"),
    [
        ("OpenStreetMap", "tile.openstreetmap.org"),
        ("opentopomap", "tile.opentopomap.org"),
        (xyzservices.providers.OpenTopoMap, "tile.opentopomap.org"),
        ("https://{s}.tiles.invalid/{z}/{x}/{y}.png", "Tiles: tiles.invalid"),
        (folium.TileLayer("own/{z}/{x}/{y}.png", attr="Own survey"), "Own survey"),
    ],
)
def test_tiles_are_given_as_folium_takes_them(plan, tmp_path, tiles, expected):
    assert expected in page(plan, tmp_path, tiles=tiles)


def test_the_callers_tile_layer_stays_on_its_own_map(plan):
    tiles = folium.TileLayer("own/{z}/{x}/{y}.png", attr="Own survey")
    own = folium.Map(tiles=tiles)
    plan.explore(tiles=tiles)
    assert f"{tiles.get_name()}.addTo({own.get_name()})" in own.get_root().render()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"tooltip": "popluation"}, "'popluation'.*Did you mean 'population'"),
        ({"tooltip": ["name", 7]}, "tooltip names 7"),
        ({"tiles": "OpenStretMap"}, "'OpenStretMap'.*Did you mean 'OpenStreetMap'"),
        ({"tiles": 3}, "tiles is 3"),
        ({"tiles": "Thunderforest.Landscape"}, "Thunderforest.*[Tt]oken"),
        ({"m": "map.html"}, "m is a str"),
    ],
)
def test_a_bad_option_is_named_with_its_remedy(plan, options, message):
    with pytest.raises(gc.InputError, match=message):
        plan.explore(**options)


def test_data_with_no_crs_is_refused_by_a_map_of_the_earth(points):
    plan = gc.solve(points([(0, 0), (3, 4)], crs=None), 1, metric=gc.Euclidean(), method="greedy")
    with pytest.raises(gc.InputError, match="set_crs"):
        plan.explore(m=folium.Map())
    assert plan.explore(m=folium.Map(crs="Simple", tiles=None)).get_bounds()[1] == pytest.approx(
        [5, 5], rel=0.01
    )


def test_demand_with_no_geometry_cannot_be_mapped():
    metric = gc.CostMatrix(np.array([[0.0, 2.0], [2.0, 0.0]]))
    plan = gc.solve(pd.DataFrame(index=range(2)), 1, metric=metric, method="greedy")
    with pytest.raises(gc.InputError, match="geometry"):
        plan.explore()


def test_a_thinned_map_says_so_and_keeps_the_rows_that_matter(points, tmp_path, monkeypatch):
    monkeypatch.setattr("geocentre.maps.layout.thinning.MAX_ROWS", 50)
    xy = np.random.default_rng(0).random((2000, 2))
    plan = gc.solve(points(xy, name=[f"place {i}." for i in range(2000)]), 5, method="greedy")
    html = page(plan, tmp_path)
    assert "50 of 2,000 rows" in html
    drawn = set(re.findall(r"place (\d+)\.", html))
    assert {str(row) for row in [*plan.witnesses, plan.demand["cost"].idxmax()]} <= drawn
    assert 50 <= len(drawn) <= 55


def test_a_sweep_stores_its_shapes_once(points, tmp_path):
    demand = points(np.random.default_rng(0).random((500, 2)))
    demand.geometry = shapely.buffer(demand.geometry.array, 0.01, quad_segs=50)
    sweep = gc.sweep(demand, range(1, 7), method="greedy")
    assert len(page(sweep, tmp_path)) < 1.1 * len(page(sweep[6], tmp_path))
