import numpy as np
import pytest
import shapely
from geopandas import GeoSeries
from pyproj import CRS

from geocentre.maps.layout.ground import anchors, choose_ground


def placed(shapes, crs=4326, poles=True):
    shapes = np.array(shapes, dtype=object)
    return choose_ground(CRS(crs), shapes, keep_projection=False, poles=poles).place(shapes)


@pytest.mark.parametrize(
    ("given", "drawn"),
    [
        ([-9, 2, 30], [-9, 2, 30]),
        ([170, 179, -175], [170, 179, 185]),
        ([179, -175, -170], [-181, -175, -170]),
        ([350, 355, 5], [-10, -5, 5]),
        (range(-175, 180, 25), range(-175, 180, 25)),
    ],
)
def test_longitudes_move_only_to_keep_a_study_in_one_piece(given, drawn):
    assert shapely.get_x(placed(shapely.points(list(given), 10))).tolist() == list(drawn)


def test_a_projected_zone_on_the_antimeridian_keeps_its_size():
    zone = GeoSeries([shapely.box(179.5, -17, 180.5, -16)], crs=4326).to_crs(3460)
    (shape,) = placed(zone, 3460)
    assert shape.area == pytest.approx(1)


def test_a_line_that_leaves_a_world_map_comes_back_on_the_other_side():
    world = shapely.points(range(-175, 180, 25), 0)
    line = placed([shapely.LineString([(170, 0), (-170, 10)]), *world])[0]
    assert sorted(shapely.bounds(line.geoms).tolist()) == [[-180, 5, -170, 10], [170, 0, 180, 5]]


def test_a_projected_ring_round_a_pole_is_closed_over_it():
    cap = shapely.Point(0, 0).buffer(1_000_000, quad_segs=64)
    (shape,) = placed([cap], 3995, poles=False)
    assert shape.area == pytest.approx(360 * (90 - shape.bounds[1]), rel=1e-3)


def test_a_site_grid_is_drawn_as_it_is():
    grid = CRS('LOCAL_CS["Site",UNIT["foot",0.3048],AXIS["x",EAST],AXIS["y",NORTH]]')
    ground = choose_ground(grid, shapely.points([[1, 2]]), keep_projection=False, poles=True)
    assert (ground.meridian, ground.metres) == (None, 0.3048)


def test_a_shape_stands_at_its_centroid_unless_that_is_off_it():
    ring = shapely.box(0, 0, 3, 3).difference(shapely.box(1, 1, 2, 2))
    square, hollow, missing = anchors(np.array([shapely.box(0, 0, 2, 4), ring, None]))
    assert square.tolist() == [1, 2]
    assert shapely.contains_xy(ring, *hollow)
    assert np.isnan(missing).all()
