import gzip
import sys

import networkx as nx
import osmium
import pytest
from pyproj import Geod

import geocentre as gc

STEP = Geod(ellps="WGS84").inv(0, 0, 0.001, 0)[2]


def tagged(tags):
    return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())


def node(label, east, north=0, **tags):
    return f'<node id="{label}" lon="{east / 1000}" lat="{north / 1000}">{tagged(tags)}</node>'


def way(label, nodes, **tags):
    members = "".join(f'<nd ref="{each}"/>' for each in nodes)
    return f'<way id="{label}">{members}{tagged({"highway": "residential"} | tags)}</way>'


ROW = [node(label, label) for label in range(1, 6)]


@pytest.fixture
def osm(tmp_path):
    def save(*elements):
        path = tmp_path / "map.osm"
        path.write_text(f'<?xml version="1.0"?><osm version="0.6">{"".join(elements)}</osm>')
        return path

    return save


def test_ways_are_cut_at_junctions_and_keep_their_node_ids(osm):
    graph = gc.read_roads(osm(*ROW, node(6, 3, 1), way(1, [1, 2, 3, 4], name="A"), way(2, [3, 6])))
    assert sorted(graph) == [1, 3, 4, 6]
    edge = graph.edges[3, 1, 0]
    assert (edge["name"], edge["osmid"], edge["length"]) == ("A", 1, pytest.approx(2 * STEP))
    assert list(edge["geometry"].coords) == [(0.003, 0), (0.002, 0), (0.001, 0)]
    assert graph.graph == {"crs": "EPSG:4326", "attribution": "© OpenStreetMap contributors"}


def test_two_nodes_at_one_place_are_no_junction(osm):
    crossing = node(6, 2, -1), node(7, 2), node(8, 2, 1)
    graph = gc.read_roads(osm(*ROW, *crossing, way(1, [1, 2, 3]), way(2, [6, 7, 8])))
    assert not nx.has_path(graph, 1, 8)


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ({}, [(1, 2), (2, 1)]),
        ({"oneway": "yes"}, [(1, 2)]),
        ({"oneway": "-1"}, [(2, 1)]),
        ({"junction": "roundabout"}, [(1, 2)]),
        ({"highway": "motorway"}, [(1, 2)]),
        ({"highway": "motorway", "oneway": "no"}, [(1, 2), (2, 1)]),
        ({"highway": "footway"}, []),
        ({"highway": "service", "service": "parking_aisle"}, []),
        ({"area": "yes"}, []),
        ({"oneway:motor_vehicle": "yes"}, [(1, 2)]),
        ({"oneway": "yes", "oneway:motorcar": "no"}, [(1, 2), (2, 1)]),
        ({"motor_vehicle:backward": "no"}, [(1, 2)]),
        ({"access": "no", "vehicle:backward": "yes"}, [(2, 1)]),
        ({"impassable": "yes"}, []),
        ({"smoothness": "impassable"}, []),
        ({"motor_vehicle": "taxi"}, []),
        ({"access": "private"}, []),
        ({"access": "yes", "motor_vehicle": "agricultural;forestry"}, []),
        ({"access": "no", "motorcar": "destination"}, [(1, 2), (2, 1)]),
    ],
)
def test_tags_decide_which_ways_a_car_may_go(osm, tags, expected):
    graph = gc.read_roads(osm(*ROW, way(1, [1, 2], **tags), way(2, [4, 5])))
    assert sorted(edge for edge in graph.edges() if max(edge) <= 2) == expected


def test_an_unknown_one_way_rule_is_named(osm):
    with pytest.warns(gc.GeocentreWarning, match="'maybe', on way 9"):
        gc.read_roads(osm(*ROW, way(9, [1, 2], oneway="maybe")))


@pytest.mark.parametrize(
    ("tags", "there", "back", "imputed"),
    [
        ({"maxspeed": "50"}, 50, 50, False),
        ({"maxspeed": "20 mph"}, 32.18688, 32.18688, False),
        ({"maxspeed": "DE:zone:20"}, 20, 20, False),
        ({"maxspeed": "50", "maxspeed:backward": "70"}, 50, 70, False),
        ({"maxspeed": "DE:rural"}, 100, 100, False),
        ({"maxspeed": "IT:rural"}, 90, 90, False),
        ({"maxspeed:type": "GB:nsl_single"}, 96.56064, 96.56064, False),
        ({"maxspeed": "signals"}, 30, 30, True),
        ({"highway": "trunk"}, 80, 80, True),
    ],
)
def test_travel_times_come_from_speed_limits_or_the_class(osm, tags, there, back, imputed):
    graph = gc.read_roads(osm(*ROW, way(1, [1, 2], **tags)))
    assert graph.edges[1, 2, 0]["travel_time"] == pytest.approx(STEP / there * 3.6)
    assert graph.edges[2, 1, 0]["travel_time"] == pytest.approx(STEP / back * 3.6)
    assert graph.edges[1, 2, 0]["speed_imputed"] is imputed


def test_a_class_with_many_limits_lends_its_median(osm):
    signed = [way(label, [1, 2], maxspeed="45") for label in range(1, 21)]
    assert gc.read_roads(osm(*ROW, *signed, way(21, [2, 3]))).edges[2, 3, 0]["speed_kph"] == 45


@pytest.mark.parametrize(
    ("tags", "passable"),
    [
        ({"barrier": "bollard"}, False),
        ({"barrier": "gate", "access": "private"}, False),
        ({"barrier": "wall"}, False),
        ({"barrier": "fence"}, False),
        ({"barrier": "retaining_wall"}, False),
        ({"barrier": "guard_rail"}, False),
        ({"barrier": "yes"}, True),
        ({"barrier": "gate", "locked": "yes"}, True),
        ({"barrier": "swing_gate"}, True),
        ({"barrier": "toll_booth"}, True),
        ({"barrier": "bollard", "motor_vehicle": "yes"}, True),
    ],
)
def test_a_barrier_stops_cars_but_the_road_up_to_it_remains(osm, tags, passable):
    graph = gc.read_roads(osm(node(1, 1), node(2, 2, **tags), node(3, 3), way(1, [1, 2, 3])))
    assert nx.has_path(graph, 1, 3) == passable
    assert graph.size("length") == pytest.approx(4 * STEP)


@pytest.mark.parametrize("vehicle", [None, "car", "emergency"])
@pytest.mark.parametrize(
    ("tags", "passable"),
    [
        ({"barrier": "bollard", "bollard": "rising"}, True),
        ({"barrier": "bollard", "bollard": "rising", "access": "no"}, False),
        ({"barrier": "bollard", "bollard": "fixed"}, False),
        ({"barrier": "kerb", "kerb": "raised", "highway": "crossing"}, True),
    ],
)
def test_a_rising_bollard_and_the_kerb_of_a_crossing_stop_nobody(osm, vehicle, tags, passable):
    path = osm(node(1, 1), node(2, 2, **tags), node(3, 3), way(1, [1, 2, 3]))
    assert nx.has_path(gc.read_roads(path, vehicle=vehicle), 1, 3) == passable


def test_edges_keep_the_tags_that_tell_where_a_place_may_join(osm):
    tags = {"motorroad": "yes", "bridge": "viaduct", "tunnel": "flooded"}
    assert gc.read_roads(osm(*ROW, way(1, [1, 2], **tags))).edges[1, 2, 0].items() >= tags.items()


def test_no_road_jumps_a_missing_node(osm):
    with pytest.warns(gc.GeocentreWarning, match="lacks some nodes of way 7"):
        graph = gc.read_roads(osm(*ROW, way(7, [1, 2, 99, 4, 5])))
    assert sorted(graph.edges()) == [(1, 2), (2, 1), (4, 5), (5, 4)]


def test_elements_may_come_in_any_order_and_be_drafts(osm):
    graph = gc.read_roads(osm(way(-1, [1, 3, -5]), node(-5, 4), node(3, 3), node(1, 1)))
    assert graph.edges[1, -5, 0]["length"] == pytest.approx(3 * STEP)


def test_a_declared_code_page_is_read(osm):
    path = osm(*ROW, way(1, [1, 2], name="NAME"))
    text = path.read_text().replace("?>", ' encoding="windows-1250"?>').replace("NAME", "Łódź")
    path.write_text(text, "cp1250")
    assert gc.read_roads(path).edges[1, 2, 0]["name"] == "Łódź"


def test_pbf_and_gzip_give_the_same_graph_as_xml(osm, tmp_path):
    path = osm(*ROW, way(1, [1, 2, 3], oneway="yes"), way(2, [3, 4]))
    with osmium.SimpleWriter(str(tmp_path / "map.osm.pbf")) as writer:
        for element in osmium.FileProcessor(str(path)):
            writer.add(element)
    (tmp_path / "map.osm.gz").write_bytes(gzip.compress(path.read_bytes()))
    for name in ("map.osm.pbf", "map.osm.gz"):
        assert nx.utils.graphs_equal(gc.read_roads(tmp_path / name), gc.read_roads(path))


@pytest.mark.parametrize(
    ("elements", "message"),
    [
        (ROW, "no roads that cars may use"),
        ([way(1, [1, 2])], "not their nodes"),
        ([*ROW, way(1, [1, 2]), way(1, [1, 3])], "several versions of way 1"),
        ([*ROW, "<way"], "Is it complete"),
    ],
)
def test_a_faulty_file_is_refused(osm, elements, message):
    with pytest.raises(gc.InputError, match=message):
        gc.read_roads(osm(*elements))


def test_the_missing_extra_names_itself(osm, monkeypatch):
    monkeypatch.setitem(sys.modules, "osmium", None)
    with pytest.raises(ImportError, match='"osm" extra'):
        gc.read_roads(osm(*ROW))


def test_greater_porto_loads_and_solves(reference):
    roads = gc.RoadNetwork(gc.read_roads(reference / "greater_porto/roads.osm.pbf"))
    blocks = gc.read_layer(reference / "porto/census_blocks.gpkg")[::10]
    plan = gc.solve(blocks, 5, metric=roads, method="greedy")
    # No road is shorter than a straight line, and few are twice as long.
    straight = gc.evaluate(blocks, plan.centres).radius
    assert straight < plan.radius < 2 * straight
