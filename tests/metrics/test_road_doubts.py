"""What a road metric says of its own results, on made-up streets."""

import pytest

import geocentre as gc
from geocentre.messages import facts
from geocentre.metrics.base import REAL_TRIPS_ARE_SLOWER
from geocentre.metrics.layer import Layer, Layers
from tests.support import both_ways, points, quietly, road_graph

UTM = "EPSG:32629"
X, Y = 500_000, 4_550_000


def places(*offsets, **columns):
    return points([(X + east, Y + north) for east, north in offsets], UTM, **columns)


def high_street(*tags, **options):
    """A kilometre of road, eastwards, for each of the `tags`."""
    nodes = {at: (X + 1000 * at, Y) for at in range(len(tags) + 1)}
    edges = [(at, at + 1, {"length": 1000, **each}) for at, each in enumerate(tags)]
    return gc.RoadNetwork(road_graph(nodes, both_ways(*edges), crs=UTM), **options)


def bound(metric, demand):
    return metric._bind(Layers(Layer("demand", demand), None, None))


@pytest.mark.parametrize(("north", "is_told"), [(950, True), (110, True), (90, False)])
def test_a_new_centre_far_from_its_road_is_told(north, is_told):
    demand, roads = places((0, 10), (2000, north), (2010, 10), (4000, 10)), high_street(*[{}] * 4)
    plan = gc.solve(demand, 1, metric=roads)
    assert plan.centres["source"].tolist() == [1]
    assert any(f"A new centre is {north} m from the road" in c for c in plan.caveats) == is_told
    assert gc.solve(demand, 1, metric=roads, candidates="junctions").caveats == ()
    assert gc.evaluate(demand, demand[1:2], metric=roads).caveats == ()


def test_the_share_is_also_given_without_the_places_far_from_any_road():
    demand = places((0, 0), (500, 1500), (900, 0), (1900, 1500), people=[4, 3, 2, 1])
    roads = high_street({}, {})
    with quietly():
        plan = gc.evaluate(demand, demand[:1], weight="people", metric=roads, standard="1 km")
        assert bound(roads, demand).doubtful.tolist() == [False, True, False, True]
    assert plan.share_within("1 km") == pytest.approx(0.9)
    assert "1 place far from any road. If no such place is reached, it is 60%." in str(plan.caveats)
    assert bound(roads, demand[:1]).doubtful is None


@pytest.mark.parametrize(
    ("tags", "name"),
    [
        ({"name": "Mill Lane", "ref": "B12"}, "Mill Lane"),
        ({"name": ["Mill Lane", "Ford Road"]}, "Mill Lane"),
        ({"name": " ", "ref": "B12"}, "B12"),
        ({"FULLNAME": "Mill Ln"}, "Mill Ln"),
        ({"St_Name": "Mill Ln"}, "Mill Ln"),
    ],
)
def test_a_site_has_the_name_of_its_street_or_of_one_close_by(tags, name):
    sites = places((500, 30), (1150, 30), (1500, 30), (2500, 30))
    binding = bound(high_street(tags, {}, {"name": "Quay"}), sites)
    assert binding.name_streets(sites.index.to_numpy()) == [name, name, None, "Quay"]
    assert bound(gc.Euclidean(), sites).name_streets(sites.index.to_numpy()) == [None] * 4


def test_times_from_speeds_say_what_was_assumed_and_which_way_they_err():
    signed = {"highway": "primary", "speed_kph": 60, "travel_time": 60, "speed_imputed": False}
    guessed = {"highway": "living_street", "speed_kph": 15, "travel_time": 240}
    roads = high_street(signed, guessed | {"speed_imputed": True}, cost="travel_time", delay=60)
    binding = bound(roads, places((0, 0)))
    assumed = dict(binding.assumptions)
    assert assumed["Speeds"] == "Assumed on 50% of the road segments"
    assert (assumed["Assumed speed: living street"], assumed["Turnout"]) == ("15 km/h", "1 min")
    assert REAL_TRIPS_ARE_SLOWER in binding.caveats
    assert "usually slower" in facts(binding.caveats)[-1]
    assert bound(high_street(signed), places((0, 0))).caveats == ()
