import geopandas as gpd
import numpy as np
import pytest

import geocentre as gc

PORTO = np.array([-8.61, 41.15])
SLIPS = {
    "zeros": lambda xy: 0 * xy,
    "one zero": lambda xy: xy * [1, 0],
    "a lost sign": np.abs,
    "swapped": lambda xy: xy[:, ::-1],
    "a slipped mark": lambda xy: xy * [1, 0.1],
    "a stand-in for unknown": lambda xy: 0 * xy - 1,
    "the middle of another country": lambda xy: 0 * xy + [-98.5, 39.8],
    "anywhere": lambda xy: np.random.default_rng(1).uniform([20, -60], [170, 30], xy.shape),
}


def town(n, middle=PORTO, size=0.02):
    return np.random.default_rng(n).normal(middle, size, (n, 2))


def layer(xy, crs=4326):
    return gpd.GeoSeries.from_xy(*np.transpose(xy), crs=crs)


@pytest.mark.parametrize("n_bad", [1, 33])
@pytest.mark.parametrize("slip", SLIPS)
def test_exactly_the_rows_that_went_astray_are_named_even_if_a_third_did(slip, n_bad):
    xy = town(100)
    xy[:n_bad] = SLIPS[slip](xy[:n_bad])
    named = r"demand row 0" if n_bad == 1 else r"33 demand rows \(0, 1, 2, 3, 4, …\), 33% of"
    with pytest.warns(gc.GeocentreWarning, match=f"{named}.* far from all the rest"):
        plan = gc.evaluate(layer(xy), layer([PORTO]))
    assert any("far from all the rest" in text for text in plan.caveats)


def test_zeros_are_named_in_any_crs_in_any_layer_and_among_the_worlds_towns(sample):
    places, null = layer(town(30)), layer([[0, 0]])
    with pytest.warns(gc.GeocentreWarning, match="sites row 0 that lies far"):
        gc.evaluate(places.to_crs(3763), null)
    grid = places.to_crs(32629).get_coordinates().to_numpy()
    with pytest.warns(gc.GeocentreWarning, match=r"90 demand rows \(30,"):
        gc.evaluate(layer([*grid, *[[0, 0]] * 90], 32629), places[:1])
    world = gc.read_layer(sample / "towns.csv").geometry[::5]
    gc.evaluate(world, places[:1])
    with pytest.warns(gc.GeocentreWarning, match="demand row 0 that"):
        gc.evaluate(layer([[0, 0], *world.get_coordinates().to_numpy()]), places[:1])


@pytest.mark.parametrize(
    "xy",
    [
        [*town(80, [57.55, -20.25], 0.05), *town(5, [63.42, -19.7]), *town(3, [56.6, -10.4])],
        [*town(40, [178.4, -18.1], 0.3), *town(30, [-179.9, -16.8], 0.1), [177.05, -12.5]],
        [*town(60, [-8.3, 39.8], 0.8), [-16.9, 32.7], [-25.7, 37.7], [-31.1, 39.7]],
        [[x, y] for x in range(-20, 21, 5) for y in range(-10, 11, 5)],
    ],
    ids=["outer islands", "across the antimeridian", "a country", "a grid through the origin"],
)
def test_a_real_study_of_far_flung_places_draws_no_warning(xy):
    assert gc.evaluate(layer(xy), layer(xy[:1])).caveats == ()


def test_a_row_of_no_weight_is_not_doubted():
    places = layer([[0, 0], *town(9)])
    assert gc.evaluate(places, places[1:2], weight=[0, *[1] * 9]).caveats == ()


def test_three_slipped_latitudes_in_a_published_file_are_named(reference):
    path = reference / "as_found" / "buenos_aires_hospitales_latin1.csv"
    hospitals = gc.read_layer(path, encoding="latin-1")
    with pytest.warns(gc.GeocentreWarning, match=r"3 demand rows \(26, 30, 34\).*far from"):
        gc.evaluate(hospitals, hospitals[:1])
