"""A study speaks of costs as it was asked. The places are made up."""

import re

import numpy as np
import pandas as pd
import pytest

import geocentre as gc
from geocentre.maps.layout.bands import band_costs, ticks
from geocentre.units import as_asked
from tests.support import on_a_line

MILE = 1609.344
PLACES = on_a_line(*MILE * np.array([0, 1, 2, 3, 7])).set_crs(32631, allow_override=True)
FLAT = {"metric": gc.Euclidean()}
HOMES = pd.DataFrame(index=range(4))
TIMES = gc.CostMatrix([[0, 500], [200, 350], [300, 240], [700, 5]], unit="s")


@pytest.mark.parametrize(
    "ask",
    [
        lambda: gc.solve(PLACES, 1, standard="2 mi", **FLAT),
        lambda: gc.solve(PLACES, 1, goal=gc.Within("2 miles"), **FLAT),
        lambda: gc.solve(PLACES, 2, max_cost="2 mi", **FLAT),
        lambda: gc.cover(PLACES, "2 mi", **FLAT),
        lambda: gc.evaluate(PLACES, PLACES[:1], standard="2 mi", **FLAT),
    ],
)
def test_a_study_asked_in_miles_answers_in_miles_and_keeps_its_numbers_in_metres(ask):
    plan = ask()
    assert "2 mi" in str(plan)
    assert not re.search(r"\d k?m\b", str(plan))
    assert (plan.unit, type(plan.unit)) == ("m", str)
    assert plan.radius / MILE == pytest.approx(round(plan.radius / MILE))


@pytest.mark.parametrize(("own", "common"), [("2 mi", None), (None, "2 mi")])
def test_a_report_speaks_in_one_unit(tmp_path, own, common):
    plans = {"Today": gc.evaluate(PLACES, PLACES[:1], **FLAT)}
    plans["New"] = gc.solve(PLACES, 1, standard=own, **FLAT)
    gc.compare(plans, standard=common).to_html(tmp_path / "report.html", tiles=None)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "7 mi" in page
    assert not re.search(r"\d km\b", page)


def test_bands_and_ticks_are_round_in_miles():
    unit = as_asked("m", "1 mi")
    assert band_costs(MILE * np.linspace(0, 5, 99), unit).labels[:2] == ["1 mi", "2 mi"]
    costs, labels, shown = ticks(4.5 * MILE, unit)
    assert (costs[2], labels[2], shown) == (pytest.approx(MILE), "1", "mi")


@pytest.mark.parametrize(
    "ask",
    [
        lambda: gc.solve(HOMES, 1, metric=TIMES, standard=8),
        lambda: gc.solve(HOMES, 1, metric=TIMES, goal=gc.Within("8")),
        lambda: gc.cover(HOMES, 8.0, share=0.25, metric=TIMES),
        lambda: gc.sweep(HOMES, [1, 2], metric=TIMES, standard=8),
    ],
)
def test_minutes_given_as_seconds_are_pointed_out(ask):
    with pytest.warns(gc.GeocentreWarning, match="taken as seconds.*write '8 min'"):
        ask()


@pytest.mark.parametrize("standard", ["8 s", "8 min", 90, 240, 0])
def test_a_standard_that_may_be_meant_is_not_doubted(standard):
    assert "seconds" not in str(gc.solve(HOMES, 1, metric=TIMES, standard=standard))


def test_a_few_seconds_are_not_doubted_where_trips_take_seconds():
    quick = gc.CostMatrix([[0], [12], [20], [25]], unit="s")
    assert "seconds" not in str(gc.solve(HOMES, 1, metric=quick, standard=8))
