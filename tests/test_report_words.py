"""What the report says, read from its page without a browser."""

import datetime
import html
import json
import re

import numpy as np
import pytest

import geocentre as gc
from geocentre.maps.web.packing import pack_integers, pack_runs
from geocentre.solution.report.curves import curves_of
from tests.support import both_ways, on_a_line, points, quietly, road_graph

STUDY = {"metric": gc.Euclidean(), "weight": "calls", "standard": 15}


@pytest.fixture
def saved(tmp_path):
    def save(result, **options):
        result.to_html(tmp_path / "page.html", **options)
        return (tmp_path / "page.html").read_text(encoding="utf-8")

    return save


def section(page, anchor):
    found = re.search(f'<section id="{anchor}">(.*?)</section>', page, re.DOTALL)[1]
    return " ".join(html.unescape(re.sub("<.*?>", " ", found)).split())


def payload(page):
    return json.loads(re.search(r"geocentre\.addStudy\(map, (.*)\);", page)[1])


@pytest.fixture
def homes():
    wards = ["West", "West", "West", "Middle", "East", "Hill"]
    return on_a_line(0, 10, 30, 60, 100, 500, calls=[20, 30, 4, 7, 50, 1], ward=wards)


@pytest.fixture
def stations():
    return on_a_line(0, 30, 100, name=["Quay", "Mill", "Moor"])


def test_page_one_tells_who_becomes_late_apart_from_who_is_only_worse_off(homes, stations, saved):
    plans = {"Today": stations, "Shut": stations[1:]}
    options = gc.compare(
        {name: gc.evaluate(homes, sites, **STUDY) for name, sites in plans.items()},
        standard=25,
        by="ward",
    )
    front = section(saved(options), "options")
    assert re.search(r"Closes Quay.* Become late 20 calls, in West \(20\)", front)
    assert "Late in all 28 calls, in West (20), Middle (all 7) and Hill (all 1)" in front
    assert "Worse off calls, by any amount – 50" in front
    assert "Worst-served ward Middle 0% in time Middle 0% in time" in front
    assert "worse off 50; come in time 0, become late 20" in str(options)


def test_a_closure_that_would_leave_fewer_late_is_on_page_one(homes, stations, saved):
    study = STUDY | {"standard": 35, "alternatives": True}
    plan = gc.solve(homes, 0, existing=stations, close=1, goal=gc.Mean(), **study)
    page = saved(gc.compare({"Today": gc.evaluate(homes, stations, **study), "Shut": plan}))
    assert "closing Quay in place of Mill would leave 7 fewer late" in section(page, "options")
    assert "Quay 99.1% −7" in section(page, "alternatives")
    assert "Mill 11 2 places 100% 30 +7 400" in section(page, "stations")


def test_other_sites_are_in_the_report_and_on_the_map(homes, stations, saved):
    goal = gc.Within(15)
    plan = gc.solve(homes, 1, existing=stations, goal=goal, alternatives=True, **STUDY)
    page = saved(gc.compare({"New": plan}, by="ward"))
    assert re.search(r"A1 Site .*?\+6", section(page, "alternatives"))
    first = payload(page)["plans"][0]["otherSites"][0]
    assert (first["badge"], first["at"]) == ("A1", [500, 0])
    assert first["lines"][0][1].startswith("6 more late")


def test_it_has_a_date_the_notes_and_what_each_further_centre_buys(homes, stations, saved):
    options = gc.compare({"Today": gc.evaluate(homes, stations, **STUDY)})
    steps = gc.sweep(homes, [1, 2], existing=stations, goal=gc.Within(15), **STUDY)
    page = saved(options, notes="One <b>\nline.\n\n" + "Two. " * 99, sweep=steps)
    assert str(datetime.date.today().year) in re.search('class="date">(.*?)<', page)[1]
    assert '<p class="caption">One &lt;b&gt; line.</p>' in page
    assert re.search(r"None 92.8% – .* 1 99.1% \+7 .* 2 100% \+1 ", section(page, "sweep"))
    for wrong, message in [
        ({"notes": 3}, "notes must be text"),
        ({"sweep": options}, "sweep is a Comparison"),
        ({"sweep": gc.sweep(homes[:3], [1], **STUDY)}, "6 rows and 3"),
    ]:
        with pytest.raises(gc.InputError, match=message):
            saved(options, **wrong)


def test_it_says_what_was_assumed_and_marks_places_far_from_a_road(saved):
    ends = {0: (500_000, 0), 1: (500_900, 0)}
    graph = road_graph(ends, both_ways((0, 1, {"travel_time": 90})), crs="EPSG:32630")
    homes = points([*ends.values(), (500_450, 0), (500_100, 2000)], 32630)
    with quietly():
        roads = gc.RoadNetwork(graph, cost="travel_time", delay="4 min")
        plan = gc.evaluate(homes, homes[:1], metric=roads, standard="6 min")
    page = saved(gc.compare({"Today": plan}))
    assert "Turnout 4 min" in section(page, "assumptions")
    assert "If the remote are late far from any road 75%" in section(page, "options")
    drawn = payload(page)["plans"][0]
    assert drawn["doubtful"] == pack_runs([0, 0, 0, 1])
    assert "outside the streets or service areas" in drawn["mapNotes"][0]


def test_repeats_at_one_spot_are_drawn_larger_and_dots_keep_one_scale(saved):
    calls = on_a_line(0, 0, 0, 0, 90)
    plans = {x: gc.evaluate(calls, on_a_line(x), metric=gc.Euclidean()) for x in (0, 90)}
    data = payload(saved(gc.compare(plans, standard=5)))
    assert data["demands"][0]["sizes"] == pack_integers([500] * 4 + [250])
    assert data["mostLoud"]["standard"] == 4


def test_a_calibrated_curve_meets_the_standard_at_the_expected_share():
    rng, station = np.random.default_rng(0), points([(500_000, 0)], 32630)
    x = rng.uniform(0, 3000, 200)
    seconds = (60 + x / 15) * rng.lognormal(0, 0.3, 200)
    calls = points([(500_000 + each, 0) for each in x], 32630, seconds=seconds)
    times = gc.calibrate(calls, station, observed="seconds", metric=gc.Euclidean())
    plan = gc.evaluate(calls, station, metric=times, standard=240)
    (curve,) = curves_of(gc.compare({"Today": plan})._options).curves
    assert curve.shares[curve.costs == 240] == pytest.approx([plan.expected_share(240)])
    assert plan.expected_share(240) < plan.share_within(240) - 0.02
