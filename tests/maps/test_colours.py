import numpy as np
import pytest
from scipy.spatial import KDTree

from geocentre.maps.colours import PALETTE, colour_centres, inherit_colours
from geocentre.maps.layout.bands import band_costs
from geocentre.maps.scene import Verdict


def colour(sites, wanted=None):
    places = np.random.default_rng(1).random((10_000, 2))
    centre = KDTree(sites).query(places)[1]
    return colour_centres(sites, places, centre, wanted or {}), places, centre


@pytest.mark.parametrize("p", [2, 7, 8, 40, 300])
def test_rows_side_by_side_share_a_colour_only_if_they_share_a_centre(p):
    colours, places, centre = colour(np.random.default_rng(p).random((p, 2)))
    beside = centre[KDTree(places).query(places, k=2)[1][:, 1]]
    assert ((colours[centre] == colours[beside]) == (centre == beside)).all()
    assert len(set(colours)) == min(p, len(PALETTE))


def test_centres_in_a_line_differ_from_the_next():
    sites = np.column_stack([np.arange(20.0), np.zeros(20)])
    assert np.diff(colour_centres(sites, sites, np.arange(20), {})).all()


def test_a_centre_keeps_its_colour_when_another_is_added():
    sites = np.random.default_rng(0).random((6, 2))
    before = colour(sites[:5])[0]
    after = colour(sites[::-1], inherit_colours(sites[::-1], sites[:5], before))[0]
    assert after[::-1][:5].tolist() == before.tolist()
    assert len(set(after)) == 6


def test_one_far_row_does_not_flatten_the_cost_bands():
    bands = band_costs(np.append(np.linspace(0, 3000, 100), [90_000, np.inf]), "m")
    assert bands.limits.tolist() == [500, 1000, 1500, 2000, 2500]
    assert bands.labels[-1] == "2.5 km"
    assert bands.of(np.array([0, 500, 501, 90_000, np.inf])).tolist() == [0, 0, 1, 5, -1]


def test_costs_of_nothing_make_one_band():
    assert band_costs(np.zeros(3), "m").of(np.zeros(3)).tolist() == [0, 0, 0]


@pytest.mark.parametrize("standard", [0, 1, 100, 240, 360, 9000])
def test_no_band_holds_costs_on_both_sides_of_the_standard(standard):
    costs = np.append(np.linspace(0, 1000, 1001), standard * (1 + 1e-13))
    within = standard * (1 + 1e-12)
    bands = band_costs(costs, "s", Verdict(standard, within, "", costs > within, []))
    assert ((bands.of(costs) < bands.n_within) == (costs <= within)).all()
    assert len(bands.judged_colours) == len(bands.colours) > bands.of(costs).max()


@pytest.mark.parametrize("standard", [240, 300, 360])
def test_each_band_against_a_standard_has_a_colour_of_its_own(standard):
    verdict = Verdict(standard, standard, "", np.zeros(0, bool), [])
    colours = band_costs(np.arange(5000.0), "s", verdict).judged_colours
    assert len(set(colours)) == len(colours)
