import geopandas as gpd
import numpy as np
import pytest
import shapely

import geocentre as gc
from geocentre.metrics import geodesic
from tests.support import ELLIPSOID, SPHERE, distances, points

METRICS = [gc.GreatCircle(), gc.Geodesic(), gc.Euclidean()]


@pytest.mark.parametrize("metric", METRICS)
def test_a_degree_of_longitude_shrinks_with_latitude(metric):
    candidates = points([(11, 60), (10, 60.7)], 4326)
    plan = gc.solve(points([(10, 60)], 4326), 1, candidates=candidates, metric=metric)
    assert plan.centres.source.tolist() == [0]
    assert (plan.radius, plan.unit) == (pytest.approx(55_600, rel=5e-3), "m")


def test_geodesic_costs_are_pyprojs():
    xy = np.random.default_rng(0).uniform([-180, -90], [180, 90], (500, 2))
    plan = gc.evaluate(points(xy, 4326), points(xy[:40], 4326), metric=gc.Geodesic())
    assert plan.demand.cost.tolist() == distances(ELLIPSOID, xy[:40], xy).min(axis=0).tolist()


@pytest.mark.parametrize("spread", [0, 1e-9, 1e-3, 1, 1000])
@pytest.mark.filterwarnings("ignore:.*far from all the rest")  # Two are put there on purpose.
def test_the_quick_geodesics_of_a_large_study_are_pyprojs_to_a_micrometre(spread, monkeypatch):
    monkeypatch.setattr(geodesic, "PAIRS_FOR_PYPROJ", 0)
    random = np.random.default_rng(0)
    for site in (0, 0), (10, 90), (180, -35), (-8.6, 41.1):
        xy = site + random.normal(scale=spread, size=(600, 2))
        xy = np.c_[xy[:, 0] % 360, np.degrees(np.arcsin(np.sin(np.radians(xy[:, 1]))))]
        xy[:2] = (site[0] - 180, -site[1]), (site[0] + 100, site[1])
        plan = gc.evaluate(points(xy, 4326), points([site], 4326), metric=gc.Geodesic())
        expected = distances(ELLIPSOID, np.array([site]), xy)[0]
        assert plan.demand.cost.to_numpy() == pytest.approx(expected, abs=1e-7, rel=0)


def test_the_nearest_site_on_the_ellipsoid_need_not_be_the_nearest_on_the_sphere():
    sites = points([(1, 0), (0, 1.003), (0, -1.003), (1, 0)], 4326)
    demand = points([(0, 0), (1, 0)], 4326)
    assert gc.evaluate(demand, sites).demand.centre.tolist() == [0, 0]
    assert gc.evaluate(demand, sites, metric=gc.Geodesic()).demand.centre.tolist() == [1, 0]


def test_web_mercator_is_measured_truly_by_default_and_warned_of_on_the_plane():
    demand = points([(10, 60), (11, 60)], 4326).to_crs(3857)
    assert gc.solve(demand, 1).radius == pytest.approx(55_597, abs=1)
    with pytest.warns(gc.GeocentreWarning, match=r"factor of up to 2\.00") as caught:
        gc.solve(demand, 1, metric=gc.Euclidean())
    assert caught[0].filename == __file__
    assert gc.solve(demand, 1, metric=gc.Euclidean(32632)).radius == pytest.approx(55_780, abs=10)


def test_feet_become_metres_and_the_circle_keeps_its_size():
    plan = gc.solve(points([(1e6, 2e5), (1e6 + 1000, 2e5)], 2263), 1, metric=gc.Euclidean())
    assert plan.radius == pytest.approx(304.8, abs=1e-3)
    assert plan.coverage.area[0] == pytest.approx(np.pi * 1000**2, rel=1e-3)


@pytest.mark.parametrize("metric", METRICS)
def test_the_antimeridian_is_no_barrier_and_splits_the_circle(metric):
    demand = points([(179.9, -17), (-179.9, -17)], 4326)
    plan = gc.solve(demand, 1, metric=metric)
    circle = plan.coverage.geometry[0]
    assert plan.radius == pytest.approx(21_280, rel=2e-3)
    assert [part.area < 1 for part in circle.geoms] == [True, True]
    assert demand.within(circle).all()


@pytest.mark.parametrize(
    ("centre", "edge"),
    [((20, 85), (20, 70)), ((-170, -80), (10, -85)), ((0, 10), (150, 0)), ((175, 30), (100, 30))],
    ids=["north pole", "south pole", "both poles", "antimeridian"],
)
def test_a_circle_holds_just_what_is_within_its_radius(centre, edge):
    plan = gc.evaluate(points([edge], 4326), points([centre], 4326))
    xy = np.random.default_rng(0).uniform([-180, -90], [180, 90], (4000, 2))
    away = distances(SPHERE, np.array([centre], float), xy)[0] / plan.radius
    circle = plan.coverage.geometry[0]
    assert circle.is_valid
    assert shapely.box(-180, -90, 180, 90).covers(circle)
    is_clear = np.abs(away - 1) > 1e-3
    assert (shapely.contains_xy(circle, xy) == (away < 1))[is_clear].all()


@pytest.mark.parametrize("metric", METRICS)
def test_swapped_axes_are_suggested(metric):
    with pytest.raises(gc.InputError, match=r"row 0.*37\.8, -122\.4.*swapped"):
        gc.solve(points([(37.8, -122.4)], 4326), 1, metric=metric)


def test_a_projected_layer_that_looks_like_degrees_is_warned_of():
    with pytest.warns(gc.GeocentreWarning, match="look like degrees"):
        gc.solve(points([(10, 60), (11, 60)], 32632), 1, metric=gc.Euclidean())


def test_a_missing_crs_is_never_guessed():
    bare, placed = points([(0, 0), (3, 4)]), points([(0, 0)], 4326)
    with pytest.raises(gc.InputError, match=r"set_crs.*Euclidean\(\)"):
        gc.solve(bare, 1)
    with pytest.raises(gc.InputError, match="existing has no CRS"):
        gc.solve(placed, 1, existing=bare, metric=gc.Euclidean())
    with pytest.raises(gc.InputError, match="existing is in WGS 84"):
        gc.solve(bare, 1, existing=placed, metric=gc.Euclidean())
    with pytest.raises(gc.InputError, match="needs a projected CRS"):
        gc.Euclidean(4326)
    plan = gc.solve(bare, 1, metric=gc.Euclidean())
    assert (plan.radius, plan.unit) == (5, "")


def test_rows_without_a_place_are_named():
    shapes = gpd.GeoSeries.from_wkt(
        ["POINT (0 0)", "POINT EMPTY", None, "POLYGON EMPTY"], list("abcd")
    )
    with pytest.raises(gc.InputError, match=r"3 demand rows \('b', 'c', 'd'\)"):
        gc.solve(shapes, 1, metric=gc.Euclidean())


def test_every_kind_of_shape_stands_for_a_point_on_it():
    shapes = gpd.GeoSeries.from_wkt(
        [
            "MULTIPOINT (1 0, 2 0, 3 0)",
            "POINT Z (5 0 99)",
            "LINESTRING (6 0, 8 0)",
            "POLYGON ((8 -1, 10 -1, 10 1, 8 1, 8 -1))",
            "POLYGON ((-9 -9, 9 -9, 9 9, -9 9, -9 -9), (-8 -8, 8 -8, 8 8, -8 8, -8 -8))",
        ]
    )
    plan = gc.evaluate(shapes, points([(0, 0)]), metric=gc.Euclidean())
    assert plan.demand.cost.tolist() == pytest.approx([2, 5, 7, 9, 8.5])
    assert plan.demand.geometry.equals(shapes)


@pytest.mark.parametrize("metric", METRICS[::2])
def test_longitudes_that_run_to_360_come_back_that_way(metric):
    demand = points([(200, 10), (200.1, 10), (200.2, 10.1)], 4326)
    plan = gc.solve(demand, 1, metric=metric, candidates="anywhere")
    assert plan.centres.geometry.x[0] == pytest.approx(200.1, abs=1e-3)
    assert demand.within(plan.coverage.geometry[0]).all()


def test_the_antimeridian_and_a_pole_are_each_one_place():
    demand = points([(180, 10), (-180, 10), (0, 90), (77, 90)], 4326)
    assert gc.solve(demand, 2).objective == 0


def test_great_circle_costs_are_pyprojs_on_the_sphere():
    xy = np.random.default_rng(0).uniform([-180, -90], [360, 90], (2000, 2))
    costs = gc.evaluate(points(xy, 4326), points(xy[:9], 4326)).demand.cost
    np.testing.assert_allclose(costs, distances(SPHERE, xy[:9], xy).min(axis=0), rtol=0, atol=1e-7)
