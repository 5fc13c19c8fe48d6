import numpy as np
import pytest
import shapely
from pyproj import CRS, Transformer

from geocentre.maps.layout.ground import Ground
from geocentre.maps.layout.land import land_under


def is_land(land, x, y):
    return shapely.intersects_xy(land.shapes, x, y).any()


def test_the_world_has_its_land_and_its_seas():
    land = land_under(Ground(meridian=0), np.array([-170.0, -50, 175, 70]))
    assert all(
        is_land(land, *at) for at in [(2, 48), (-60, -10), (135, -25), (100, -80), (170, 66)]
    )
    assert not any(is_land(land, *at) for at in [(-30, 0), (80, -30), (-140, -40), (0, 88)])


def test_a_country_gets_only_its_surroundings_and_a_city_nothing():
    land = land_under(Ground(meridian=-8), np.array([-9.5, 37, -6, 42]))
    assert is_land(land, -8, 40)
    assert not is_land(land, 2, 48)
    assert shapely.get_num_coordinates(land.shapes).sum() < 2000
    assert land_under(Ground(meridian=-8), np.array([-8.7, 41.1, -8.5, 41.2])) is None


def test_land_runs_on_past_the_antimeridian():
    land = land_under(Ground(meridian=180), np.array([170.0, 62, 190, 70]))
    assert is_land(land, 175, 67)
    assert is_land(land, 184, 67)


@pytest.mark.parametrize("code", [25830, 3035])
def test_land_is_projected_onto_a_plane(code):
    to_plane = Transformer.from_crs(4326, code, always_xy=True)
    ground = Ground(metres=1, plane=CRS(code))
    land = land_under(ground, np.array(to_plane.transform_bounds(-9, 36, 3, 44)))
    assert is_land(land, *to_plane.transform(-3.7, 40.4))
    assert not is_land(land, *to_plane.transform(-5, 45))
