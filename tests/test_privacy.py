"""Nothing private of a demand row reaches a page unasked, and no feature's id names a site."""

import re

import pytest

import geocentre as gc
from tests.support import both_ways, on_a_line, road_graph

PLANE = {"metric": gc.Euclidean()}
SECRETS = ["Secret one", "Secret two", "Secret three"]
ADDRESSES = ["12 Secret Lane", "7 Secret Road", "Secretweg 9"]


@pytest.fixture
def page(tmp_path):
    def saved(result, **options):
        result.to_html(tmp_path / "page.html", **options)
        return (tmp_path / "page.html").read_text(encoding="utf-8")

    return saved


def one_centre(demand, **options):
    return gc.solve(demand, 1, method="greedy", **PLANE, **options)


@pytest.mark.parametrize(
    "calls",
    [
        on_a_line(0, 10, 20, Address=SECRETS),
        on_a_line(0, 10, 20, remarks=SECRETS),
        on_a_line(0, 10, 20, caller_name=SECRETS),
        on_a_line(0, 10, 20, lname=SECRETS),
        on_a_line(0, 10, 20, name=ADDRESSES),
        on_a_line(0, 10, 20, name=SECRETS, CallType="Fall"),
        on_a_line(0, 10, 20, title=SECRETS, addr="A street"),
        on_a_line(0, 10, 20, index=ADDRESSES),
        on_a_line(0, 10, 20, Address=SECRETS).set_index("Address"),
        on_a_line(0, 10, 20, incident_no=SECRETS).set_index("incident_no"),
    ],
)
def test_a_private_column_or_label_is_on_no_page_and_in_no_embedded_data(calls, page):
    plan = one_centre(calls, alternatives=True)
    options = {"Today": gc.evaluate(calls, calls[:1], **PLANE), "New": plan}
    options["Given"] = one_centre(calls, candidates=calls[1:].copy())
    assert "Secret" not in page(gc.compare(options))


def test_a_tooltip_shows_it_when_asked(page):
    plan = one_centre(on_a_line(0, 10, 20, Address=ADDRESSES))
    assert "Secret" not in page(plan) + plan.explore().get_root().render()
    assert "7 Secret Road" in page(plan, tooltip="Address")


def test_a_saved_plan_does_not_bring_it_back_for_other_demand(page):
    centres = one_centre(on_a_line(0, 10, 20, Address=SECRETS)).centres
    assert "Secret" not in page(gc.evaluate(on_a_line(0, 30), centres, **PLANE))


def test_stations_keep_their_own_addresses_and_numbers_beside_calls_that_have_some():
    calls = on_a_line(0, 10, Address=ADDRESSES[:2], station=[1, 2], call_type="Fall", name="Mill")
    assert "Mill" in str(gc.evaluate(calls, on_a_line(0, name=["Mill"]), **PLANE))
    assert "9 Quay" in str(gc.evaluate(calls, on_a_line(0, Address=["9 Quay"]), **PLANE))
    assert "station 2" in str(gc.evaluate(calls, on_a_line(0, station=[2]), **PLANE))


@pytest.mark.parametrize("column", ["name", "NAME20", "town_name", "name_en"])
def test_a_column_that_plainly_names_places_still_does(column):
    assert "Mill" in str(one_centre(on_a_line(0, 9, 99, **{column: ["Mill"] * 3})))


@pytest.mark.parametrize(
    "sites",
    [
        on_a_line(0, 9, osm_type=["node", "way"], osm_id=[218439604, 218439605]),
        on_a_line(0, 9, OBJECTID=[218439604, 218439605]),
        on_a_line(0, 9, id=["node/218439604", "way/218439605"]),
        on_a_line(0, 9, index=["node/218439604", "way/218439605"]),
        on_a_line(0, 9, osmid=[218439604, 218439605]).set_index("osmid"),
    ],
)
def test_the_id_of_a_feature_is_no_name(sites, page):
    plan = gc.evaluate(sites, sites.copy(), **PLANE)
    assert [each["name"] for each in plan.to_dict()["centres"]] == [
        "Existing site A",
        "Existing site B",
    ]
    assert not re.search("21843960", page(plan))


def test_calls_are_not_places_and_with_a_turnout_a_trip_is_a_response():
    graph = road_graph({0: (0, 0), 1: (90, 0)}, both_ways((0, 1, {"travel_time": 9})))
    calls = on_a_line(0, 90, call_type=["Fall"] * 2)
    for delay, trip in (0, "trip"), (60, "response"):
        roads = gc.RoadNetwork(graph, cost="travel_time", delay=delay)
        text = str(gc.solve(calls, 1, metric=roads, goal=gc.Within(99)))
        assert all(part in text for part in ("for 2 calls", "100% of calls", f"Longest {trip}"))
