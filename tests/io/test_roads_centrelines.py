import json
import struct
from contextlib import nullcontext

import geopandas as gpd
import networkx as nx
import numpy as np
import pyarrow as pa
import pytest
import shapely
from pyarrow import parquet
from pyproj import Geod

import geocentre as gc
from geocentre.errors import caveats_in
from geocentre.messages import facts

# A grid that is true to scale around Lisbon, so that lengths can be checked by eye.
LISBON = "+proj=tmerc +lat_0=38.7 +lon_0=-9.1 +k=1 +ellps=WGS84 +units=m"
DENVER = "+proj=tmerc +lat_0=39.7 +lon_0=-105 +k=1 +ellps=WGS84 +units=m"
STREET = [(0, 0), (1000, 0)]
LONG_STREET = [(0, 0), (250, 0), (1000, 0)]
SIDE_STREET = [(250, 0), (250, 100)]
CROSS_STREET = [(250, -100), (250, 0), (250, 100)]


@pytest.fixture
def roads(tmp_path):
    def save_and_read(*lines, crs=LISBON, **columns):
        shapes = [shapely.LineString(line) if isinstance(line, list) else line for line in lines]
        gpd.GeoDataFrame(columns, geometry=shapes, crs=crs).to_file(tmp_path / "roads.gpkg")
        return gc.read_roads(tmp_path / "roads.gpkg")

    return save_and_read


def trip(graph, start, end, cost="length"):
    node = {(data["x"], data["y"]): label for label, data in graph.nodes(data=True)}
    costs = nx.single_source_dijkstra_path_length(graph, node[start], weight=cost)
    return pytest.approx(costs.get(node[end], np.inf), rel=1e-6)


def parallel(count):
    return [[(0, 10 * row), (1000, 10 * row)] for row in range(count)]


def directions(graph, count):
    """For each of the `parallel` streets: '>' as drawn, '<' against, both or neither."""
    ends = {(graph.nodes[u]["x"], graph.nodes[u]["y"]) for u, _ in graph.edges()}
    return [
        "<" * ((1000, 10 * row) in ends) + ">" * ((0, 10 * row) in ends) for row in range(count)
    ]


def test_lines_join_at_a_shared_vertex(roads):
    assert trip(roads(LONG_STREET, CROSS_STREET), (0, 0), (250, 100)) == 350


def test_lines_that_merely_cross_do_not_join(roads):
    assert trip(roads(STREET, [(250, -100), (250, 100)]), (0, 0), (250, 100)) == np.inf


def test_rounding_does_not_part_a_junction(roads):
    graph = roads([(0, 0), (250.0004999, 0)], [(250.0005001, 0), (250, 100)])
    assert nx.is_strongly_connected(graph)


def test_a_dead_end_against_another_line_is_named(roads):
    with pytest.warns(gc.GeocentreWarning, match=r"dead end .* row 1, first at \(250, 0\)"):
        graph = roads(STREET, SIDE_STREET)
    assert trip(graph, (0, 0), (250, 100)) == np.inf


def test_a_layer_in_fragments_draws_a_warning(roads):
    with pytest.warns(gc.GeocentreWarning, match="12 separate parts"):
        roads(*parallel(12))


@pytest.mark.parametrize("flag", ["bridge", "TUNNEL"])
def test_a_bridge_or_tunnel_does_not_join_the_road_that_it_crosses(roads, flag):
    graph = roads(LONG_STREET, CROSS_STREET, **{flag: ["yes", None]})
    assert trip(graph, (0, 0), (250, 100)) == np.inf
    assert trip(graph, (0, 0), (1000, 0)) == 1000


def test_a_slip_road_joins_a_bridge(roads):
    graph = roads(LONG_STREET, SIDE_STREET, bridge=["yes", "no"])
    assert trip(graph, (0, 0), (250, 100)) == 350


@pytest.mark.parametrize(("height", "expected"), [(6, np.inf), (0.3, 350), (640, 350)])
def test_heights_tell_an_overpass_from_a_crossroads(roads, height, expected):
    graph = roads([(*xy, height) for xy in LONG_STREET], [(*xy, 0) for xy in CROSS_STREET])
    assert trip(graph, (0, 0), (250, 100)) == expected


def test_the_levels_of_line_ends_tell_an_overpass(roads):
    halves = LONG_STREET[:2], LONG_STREET[1:], CROSS_STREET[:2], CROSS_STREET[1:]
    graph = roads(*halves, F_ZLEV=[0, 1, 0, 0], T_ZLEV=[1, 0, 0, 0])
    assert nx.number_strongly_connected_components(graph) == 2
    assert trip(graph, (0, 0), (1000, 0)) == 1000


@pytest.mark.parametrize(("u", "expected"), [([1, 3], False), ([1, 2], True), ([1, 1], True)])
def test_node_ids_that_fit_the_lines_part_two_nodes_at_one_point(roads, u, expected):
    graph = roads(LONG_STREET[:2], SIDE_STREET, u=u, v=[2, 4])
    assert nx.is_strongly_connected(graph) == expected


def test_a_multilinestring_is_not_bridged_and_shares_out_its_cost(roads):
    parts = shapely.MultiLineString([[(0, 0), (100, 0)], [(200, 0), (500, 0)]])
    graph = roads(parts, minutes=[4])
    assert trip(graph, (0, 0), (500, 0)) == np.inf
    assert trip(graph, (200, 0), (500, 0), "minutes") == 3


def test_a_closed_one_way_loop_is_driven_the_long_way_round(roads):
    graph = roads([(0, 0), (100, 0), (100, 100), (0, 100), (0, 0)], oneway=["yes"])
    site, home = (gpd.GeoSeries.from_xy([x], [0], crs=LISBON) for x in (60, 40))
    assert gc.evaluate(home, site, metric=gc.RoadNetwork(graph)).radius == pytest.approx(380)


def test_a_line_that_crosses_itself_at_a_vertex_has_a_junction_there(roads):
    line = [(0, 0), (100, 0), (200, 0), (200, 50), (100, 50), (100, 0), (100, -30)]
    assert trip(roads(line), (0, 0), (100, -30)) == 130


def test_repeated_vertices_and_lines_of_no_length_do_no_harm(roads):
    graph = roads([(0, 0), (0, 0), (500, 0), (500, 0), (1000, 0)], [(1000, 0), (1000, 0)])
    assert len(graph) == 2
    assert trip(graph, (1000, 0), (0, 0)) == 1000


def test_each_geometry_runs_from_its_edges_first_node(roads):
    graph = roads([(0, 0), (100, 50), (250, 0), (300, 50), (400, 0)], SIDE_STREET)
    lines = [(u, v, line) for u, v, line in graph.edges(data="geometry") if line]
    assert len(lines) == 4
    for u, v, line in lines:
        ends = [(graph.nodes[node]["x"], graph.nodes[node]["y"]) for node in (u, v)]
        assert [line.coords[0], line.coords[-1]] == ends


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857", "EPSG:2263", "EPSG:32618"])
def test_lengths_are_metres_on_the_ground_in_any_crs(roads, crs):
    line = shapely.LineString([(-74, 40.7), (-73.99, 40.71), (-73.97, 40.71)])
    graph = roads(gpd.GeoSeries([line], crs=4326).to_crs(crs)[0], crs=crs)
    assert graph.graph["crs"] == crs
    assert graph.edges[0, 1, 0]["length"] == pytest.approx(
        Geod(ellps="WGS84").geometry_length(line)
    )


def test_a_road_that_is_cut_at_the_antimeridian_stays_whole(roads):
    graph = roads([(179.9, -17), (180, -17)], [(-180, -17), (-179.9, -17)], crs=4326)
    assert (
        trip(graph, (179.9, -17), (-179.9, -17)) == 2 * Geod(ellps="WGS84").inv(0, 17, 0.1, 17)[2]
    )


def test_a_length_column_in_metres_is_used(roads):
    assert trip(roads(LONG_STREET, SIDE_STREET, length=[1004, 100]), (0, 0), (250, 0)) == 251


def test_a_length_column_in_another_unit_is_set_aside(roads):
    with pytest.warns(gc.GeocentreWarning, match=r"first has 1\.0 for 1,000\.0 m"):
        graph = roads(LONG_STREET, SIDE_STREET, length=[1.0, 0.1])
    assert trip(graph, (0, 0), (250, 0)) == 250
    assert trip(graph, (0, 0), (250, 0), "length_input") == 0.25


@pytest.mark.parametrize("values", [[8, 1], ["8", "1.0"]])
def test_costs_are_shared_out_but_labels_are_not(roads, values):
    graph = roads(LONG_STREET, SIDE_STREET, toll=values, lanes=[4, 2], SEGMENTID=[70, 71])
    assert trip(graph, (0, 0), (250, 100), "toll") == 3
    assert (graph.edges[0, 1, 0]["lanes"], graph.edges[0, 1, 0]["SEGMENTID"]) == (4, 70)


@pytest.mark.parametrize(
    ("along", "against"), [("FT_Minutes", "TF_Minutes"), ("t_ab", "t_ba"), ("cost", "reverse_cost")]
)
def test_a_cost_for_each_direction_follows_the_direction_of_travel(roads, along, against):
    graph = roads(STREET, oneway=["no"], **{along: [2], against: [5]})
    assert trip(graph, (0, 0), (1000, 0), along) == 2
    assert trip(graph, (1000, 0), (0, 0), along) == 5


def test_a_street_drawn_once_each_way_keeps_each_ways_cost(roads):
    graph = roads(LONG_STREET, LONG_STREET[::-1], oneway=[False, False], minutes=[2, 5])
    assert (len(graph), graph.number_of_edges()) == (2, 2)
    assert trip(graph, (1000, 0), (0, 0), "minutes") == 5


def test_a_list_of_directed_edges_with_no_oneway_column_draws_a_warning(roads):
    streets = parallel(3)
    with pytest.warns(gc.GeocentreWarning, match="once in each direction.* row 2"):
        roads(*streets, streets[0][::-1], streets[1][::-1])


@pytest.mark.parametrize(
    ("column", "values", "expected"),
    [
        ("oneway", ["yes", "no", "-1", None], [">", "<>", "<", "<>"]),
        ("ONE_WAY", [" Y", "n ", ""], [">", "<>", "<>"]),
        ("OneWay", [True, False], [">", "<>"]),
        ("oneway", ["TRUE", "False"], [">", "<>"]),
        ("oneway", [1, 0, -1, np.nan], [">", "<>", "<", "<>"]),
        ("oneway", ["FT", "TF", "B", "closed"], [">", "<", "<>", ""]),
        ("oneway", ["F", "T", "B"], [">", "<", "<>"]),
        ("is_oneway", ["yes", "no"], [">", "<>"]),
        ("direction", [1, 0, -1], [">", "<>", "<"]),
        ("rule", ["FT", "TF", "B"], [">", "<", "<>"]),
        ("dir", ["N", "S", None], ["<>", "<>", "<>"]),
        ("other_tags", ['"lanes"=>"2","oneway"=>"yes"', None], [">", "<>"]),
    ],
)
def test_one_way_rules_are_read_in_their_usual_spellings(roads, column, values, expected):
    assert directions(roads(*parallel(len(values)), **{column: values}), len(values)) == expected


def test_roundabouts_and_motorways_are_one_way_unless_marked(roads):
    graph = roads(
        *parallel(3),
        oneway=[None, None, "no"],
        highway=["primary", "motorway", "motorway"],
        junction=["roundabout", None, None],
    )
    assert directions(graph, 3) == [">", ">", "<>"]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"oneway": ["yes", "uphill"]}, "'uphill', which is no known one-way rule: see row 1"),
        ({"oneway": [1, 2]}, "'2', which is no known"),
        ({"oneway": ["T", "F"]}, "true or false, or else to or from"),
        ({"oneway": ["FT", "N"]}, "no travel"),
        ({"oneway": ["Y", "Y"], "oneway_dir": ["FT", "TF"]}, "'oneway_dir' says 'TF': see row 1"),
        ({"oneway_a": ["Y", "N"], "oneway_b": ["N", "Y"]}, "Rename the one"),
    ],
)
def test_doubtful_one_way_rules_are_refused(roads, columns, message):
    with pytest.raises(gc.InputError, match=message):
        roads(*parallel(2), **columns)


def test_a_direction_column_in_unknown_codes_draws_a_warning(roads):
    with pytest.warns(gc.GeocentreWarning, match="read as two-way. If column 'DIRECTION'"):
        roads(*parallel(2), DIRECTION=[2, 3])


@pytest.mark.parametrize(
    ("column", "value", "crs", "kph"),
    [
        ("speed", 36, LISBON, 36),
        ("Speed (km/h)", "36", DENVER, 36),
        ("SPEED_MPH", 30, LISBON, 48.28032),
        ("maxspeed", "30 mph", DENVER, 48.28032),
        ("speed_limit", "50 km/h", DENVER, 50),
        ("speed_ms", 10, LISBON, 36),
    ],
)
def test_travel_time_follows_the_unit_of_speed(roads, column, value, crs, kph):
    graph = roads(LONG_STREET, SIDE_STREET, crs=crs, **{column: [value, value]})
    assert trip(graph, (0, 0), (250, 100), "travel_time") == 350 / kph * 3.6


def test_a_speed_with_no_unit_is_not_guessed_at_where_signs_are_in_mph(roads):
    with pytest.warns(gc.GeocentreWarning, match="'SPEEDLIMIT' may be in km/h or mph"):
        graph = roads(STREET, crs=DENVER, SPEEDLIMIT=[30])
    assert "travel_time" not in graph.edges[0, 1, 0]


def test_each_direction_may_have_its_own_speed(roads):
    graph = roads(STREET, speed_ab=[36], speed_ba=[72])
    assert trip(graph, (0, 0), (1000, 0), "travel_time") == 100
    assert trip(graph, (1000, 0), (0, 0), "travel_time") == 50


@pytest.mark.parametrize("speed", [0, -5, 999, None])
def test_a_missing_speed_is_named_and_never_invented(roads, speed):
    with pytest.warns(gc.GeocentreWarning, match="no usable speed on row 1"):
        graph = roads(*parallel(2), speed_kph=[50, speed])
    with pytest.raises(gc.InputError, match="travel_time"):
        gc.RoadNetwork(graph, cost="travel_time")


def test_an_export_of_openstreetmap_is_read_by_its_conventions(roads):
    with pytest.warns(gc.GeocentreWarning, match="usual speed of their class"):
        graph = roads(
            *parallel(2),
            crs=DENVER,
            osm_id=["7", "8"],
            fclass=["motorway", "residential"],
            oneway=["F", "T"],
            maxspeed=[90, 0],
            tunnel=["T", "F"],
        )
    fast, slow = graph.edges[0, 1, 0], graph.edges[3, 2, 0]
    assert (fast["highway"], fast["tunnel"], fast["speed_kph"]) == ("motorway", "yes", 90)
    assert (slow["speed_kph"], slow["speed_imputed"], "tunnel" in slow) == (30, True, False)
    assert "OpenStreetMap" in graph.graph["attribution"]


def test_a_travel_time_column_is_kept_and_doubted_if_it_is_not_seconds(roads):
    assert trip(roads(STREET, travel_time=[90], speed=[36]), (0, 0), (1000, 0), "travel_time") == 90
    with pytest.warns(gc.GeocentreWarning, match="taken for seconds.* 2,400 km/h"):
        roads(STREET, travel_time=[1.5])


def test_footways_are_kept_with_a_warning(roads):
    with pytest.warns(gc.GeocentreWarning, match="not for cars: see row 1"):
        assert len(roads(*parallel(2), highway=["primary", "steps"])) == 4


def test_a_row_with_no_line_is_named_and_shifts_no_other(roads):
    with pytest.warns(gc.GeocentreWarning, match="no line for row 0"):
        graph = roads(None, STREET, name=["lost", "found"])
    assert [name for _, _, name in graph.edges(data="name")] == ["found", "found"]


@pytest.mark.parametrize("suffix", ["geojson", "csv"])
def test_a_line_of_one_vertex_is_named_and_the_rest_are_read(tmp_path, suffix):
    path = tmp_path / f"roads.{suffix}"
    if suffix == "geojson":
        lines = [{"type": "LineString", "coordinates": xy} for xy in ([[0, 0], [1, 0]], [[2, 2]])]
        features = [{"type": "Feature", "properties": {}, "geometry": line} for line in lines]
        path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    else:
        path.write_text('id,wkt\n7,"LINESTRING (0 0, 1 0)"\n8,"LINESTRING (2 2)"\n')
    with pytest.warns(gc.GeocentreWarning, match="no line for row 1"):
        graph = gc.read_roads(path, crs=4326)
    assert graph.number_of_edges() == 2
    assert f"'{path.name}' has no line" in graph.graph["caveats"]


def test_a_layer_that_is_not_lines_is_refused(roads):
    with pytest.raises(gc.InputError, match="has a Point: see row 1"):
        roads(STREET, shapely.Point(0, 0))


def test_swapped_degrees_are_refused(roads):
    with pytest.raises(gc.InputError, match="swapped"):
        roads([(37.8, -122.4), (37.9, -122.4)], crs=4326)


def test_a_table_of_lines_needs_its_crs(tmp_path):
    path = tmp_path / "roads.csv"
    path.write_text('oneway;minutes;wkt\nyes;1,5;"LINESTRING (0 0, 1000 0)"\n')
    with pytest.raises(gc.InputError, match="crs="):
        gc.read_roads(path)
    assert list(gc.read_roads(path, crs=LISBON).edges(data="minutes")) == [(0, 1, 1.5)]


def test_of_several_layers_only_a_sole_layer_of_lines_is_taken(tmp_path):
    path = tmp_path / "city.gpkg"
    gpd.GeoSeries([shapely.Point(0, 0)], crs=LISBON).to_file(path, layer="nodes")
    lines = gpd.GeoSeries([shapely.LineString(STREET)], crs=LISBON)
    lines.to_file(path, layer="edges")
    assert len(gc.read_roads(path)) == 2
    lines.to_file(path, layer="rivers")
    with pytest.raises(gc.InputError, match="'edges', 'rivers'"):
        gc.read_roads(path)


@pytest.mark.parametrize("seed", range(5))
def test_random_walks_cost_the_same_as_a_graph_of_their_every_step(roads, seed):
    random = np.random.default_rng(seed)
    steps = np.array([(100, 0), (-100, 0), (0, 100), (0, -100)])
    walks = [list(map(tuple, random.choice(steps, 12).cumsum(axis=0).tolist())) for _ in range(15)]
    rules, minutes = random.choice(["FT", "TF", "B"], 15), random.uniform(1, 9, 15)
    plain = nx.MultiDiGraph()
    for walk, rule, cost in zip(walks, rules, minutes, strict=True):
        for path in {"FT": [walk], "TF": [walk[::-1]], "B": [walk, walk[::-1]]}[rule]:
            nx.add_path(plain, path, minutes=cost / 11)

    graph = roads(*walks, oneway=rules, minutes=minutes)
    for end in [walk[-1] for walk in walks]:
        expected = nx.single_source_dijkstra_path_length(plain, end, weight="minutes")
        for other in [walk[0] for walk in walks]:
            assert trip(graph, end, other, "minutes") == expected.get(other, np.inf)


@pytest.mark.parametrize("bbox", [None, (-10, 38, -9, 39)])
def test_a_line_of_one_vertex_in_geoparquet_is_named_and_the_rest_are_read(tmp_path, bbox):
    path, street = tmp_path / "roads.parquet", shapely.LineString(STREET)
    gpd.GeoDataFrame(geometry=[street, street], crs=LISBON).to_parquet(path)
    stub = struct.pack("<BIIdd", 1, 2, 1, 0, 0)
    shapes = pa.array([street.wkb, stub])
    parquet.write_table(parquet.read_table(path).set_column(0, "geometry", shapes), path)
    with pytest.warns(gc.GeocentreWarning, match="row 1") if bbox is None else nullcontext():
        graph = gc.read_roads(path, bbox=bbox)
    assert graph.size("length") == pytest.approx(2000)
    assert str(tmp_path) not in str(graph.graph["caveats"])


@pytest.mark.parametrize(
    ("street", "others", "joins"),
    [
        ([(100, -100), (100, 0), (100, 100)], {"MTFCC": ["S1100", "S1400"]}, False),
        ([(100, -100), (100, 0), (100, 100)], {"fclass": ["motorway", "primary"]}, False),
        ([(100, -100), (100, 0), (100, 100)], {"MTFCC": ["S1100", "S1100"]}, False),
        ([(100, -100), (100, 0), (200, 0)], {"MTFCC": ["S1100", "S1100"]}, True),
        ([(100, -100), (100, 0), (100, 100)], {"MTFCC": ["S1100", "S1630"]}, True),
        ([(100, -100), (100, 0), (100, 100)], {"MTFCC": ["S1200", "S1400"]}, True),
        ([(100, -100), (100, 0)], {"MTFCC": ["S1100", "S1400"]}, True),
        ([(100, -100), (100, 0), (100, 9)], {"fclass": ["motorway", "primary"], "osm_id": 1}, True),
    ],
)
def test_a_street_that_crosses_a_motorway_with_no_ramp_passes_over_it(street, others, joins):
    lines = [shapely.LineString(each) for each in ([(0, 0), (100, 0), (200, 0)], street)]
    graph = gc.read_roads(gpd.GeoDataFrame(others, geometry=lines, crs=3763))
    assert nx.is_weakly_connected(graph) == joins
    assert ("over or under a motorway at 1 point" in graph.graph["caveats"]) != joins


def test_a_shared_vertex_is_a_junction_where_overpasses_are_drawn_without_one():
    motorway, junction = [(0, 0), (100, 0), (300, 0)], [(100, -100), (100, 0), (100, 100)]
    lines = map(shapely.LineString, (motorway, junction, [(200, -100), (200, 100)]))
    classes = {"highway": ["motorway", "primary", "primary"]}
    graph = gc.read_roads(gpd.GeoDataFrame(classes, geometry=list(lines), crs=3763))
    assert nx.number_weakly_connected_components(graph) == 2


def test_a_page_is_told_of_a_layers_faults_without_its_file_rows_or_code(tmp_path):
    lines = [[(0, 0), (100, 0)], [(50, 0.05), (50, 100)], [(0, 0), (0, 100)]]
    columns = {"highway": ["primary", "footway", "primary"], "speed_kph": [50, None, 50]}
    columns["oneway"] = ["yes", "no", "no"]
    layer = gpd.GeoDataFrame(columns, geometry=[*map(shapely.LineString, lines)], crs=3763)
    layer.to_file(tmp_path / "lanes.gpkg")
    with pytest.warns(gc.GeocentreWarning):
        caveats = caveats_in(gc.read_roads(tmp_path / "lanes.gpkg").graph)
    assert (len(caveats), len(facts(caveats))) == (3, 2)
    assert not set("".join(facts(caveats))) & set("'=[(0123456789")
