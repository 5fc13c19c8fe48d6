"""Edits, histories, Overpass answers and lifecycle tags, for places and roads. All are made up."""

import gzip
import json

import networkx as nx
import osmium
import pytest
from shapely import Point, box

import geocentre as gc
from geocentre.errors import caveats_in
from geocentre.io.osm import extract
from geocentre.messages import facts

STATION = {"amenity": "fire_station"}
STATIONS = "amenity=fire_station"
STREET = {"highway": "residential"}
SQUARE = [(0, 0), (2, 0), (2, 2), (0, 2), (0, 0)]


def element(kind, number, inner="", tags=None, **attributes):
    given = "".join(f' {key}="{value}"' for key, value in attributes.items())
    inner += "".join(f'<tag k="{key}" v="{value}"/>' for key, value in (tags or {}).items())
    return f'<{kind} id="{number}"{given}>{inner}</{kind}>'


def node(number, x, y=0, tags=None, **attributes):
    return element("node", number, "", tags, lon=x, lat=y, **attributes)


def way(number, refs, tags=None, **attributes):
    return element("way", number, "".join(f'<nd ref="{n}"/>' for n in refs), tags, **attributes)


def relation(number, kind, refs, tags, role="outer"):
    members = "".join(f'<member type="{kind}" ref="{n}" role="{role}"/>' for n in refs)
    return element("relation", number, members, tags)


def grounds(number, tags, size=2):
    corners = [node(10 * number + n, x * size / 2, y * size / 2) for n, (x, y) in enumerate(SQUARE)]
    return "".join(corners[:4]) + way(number, [10 * number + n for n in (0, 1, 2, 3, 0)], tags)


@pytest.fixture
def osm(tmp_path):
    def save(*elements, form=None):
        path = tmp_path / "map.osm"
        path.write_text(f'<osm version="0.6">{"".join(elements)}</osm>', "utf-8")
        if form is None:
            return path
        header = osmium.io.Header()
        header.has_multiple_object_versions = "history" in form
        file = osmium.io.File(str(tmp_path / "map.pbf"), form)
        with osmium.SimpleWriter(file, header=header, overwrite=True) as writer:
            osmium.apply(str(path), writer)
        return tmp_path / "map.pbf"

    return save


def stations_in(path):
    return gc.read_layer(path, layer=STATIONS)["osm_id"].tolist()


def test_what_an_editor_has_deleted_is_gone_for_every_reader(osm):
    nodes = node(1, 0, tags=STATION), node(2, 1), node(3, 2, tags=STATION, action="delete")
    path = osm(*nodes, node(4, 3), way(1, [1, 2], STREET), way(2, [2, 4], STREET, action="delete"))
    stations = gc.read_layer(path, layer=STATIONS)
    assert stations["osm_id"].tolist() == [1]
    assert "2 objects ('node 3', 'way 2') as deleted" in stations.attrs["caveats"]
    assert sorted(gc.read_roads(path)) == [1, 2]
    assert gc.read_layer(path, layer="points")["osm_id"].tolist() == ["1"]


@pytest.mark.parametrize("form", [None, "pbf,history=true"])
def test_a_history_is_read_as_it_last_stood(osm, form):
    path = osm(
        *(node(1, 0, tags=STATION, version=1), node(1, 5, tags=STATION, version=2)),
        *(node(2, 1, tags=STATION, version=1), element("node", 2, version=2, visible="false")),
        *(node(3, 2, tags=STATION, version=1), node(3, 2, tags={"amenity": "pub"}, version=2)),
        *(way(1, [1, 3], STREET, version=1), way(1, [1, 3], STREET | {"oneway": "yes"}, version=2)),
        form=form,
    )
    assert gc.read_layer(path, layer=STATIONS).geometry.tolist() == [Point(5, 0)]
    assert list(gc.read_roads(path).edges()) == [(1, 3)]


@pytest.mark.parametrize(
    ("tags", "is_in_use"),
    [
        ({"disused": "yes"}, False),
        ({"abandoned": "yes"}, False),
        ({"proposed": "yes"}, False),
        ({"operational_status": "closed"}, False),
        ({"disused:amenity": "fire_station", "disused:highway": "residential"}, False),
        ({"disused": "no"}, True),
        ({"disused:amenity": "school", "construction": "widening"}, True),
    ],
)
def test_what_is_tagged_as_not_in_use_is_left_out_and_told(osm, tags, is_in_use):
    nodes = node(1, 0, tags=STATION), node(2, 1, tags=STATION | tags), node(3, 2)
    path = osm(*nodes, way(1, [1, 2], STREET), way(2, [2, 3], STREET | tags))
    stations, roads = gc.read_layer(path, layer=STATIONS), gc.read_roads(path)
    assert (len(stations), len(roads)) == (1 + is_in_use, 2 + is_in_use)
    for about in stations.attrs, roads.graph:
        assert ("not in use" in about.get("caveats", "")) != is_in_use


def test_a_layer_whose_every_object_is_disused_says_so_and_can_be_asked_for(osm):
    path = osm(node(1, 0, tags=STATION | {"disused": "yes"}))
    with pytest.raises(gc.InputError, match="that is in use: see object 'node 1'"):
        stations_in(path)
    assert len(gc.read_layer(path, layer="disused=yes")) == 1


def test_any_building_is_one_that_stands(osm):
    kinds = [{"building": value} for value in ("yes", "no", "No", "razed")]
    kinds += [{"building": "house", state: "yes"} for state in ("disused", "demolished")]
    path = osm(*(node(n, n, tags=tags) for n, tags in enumerate(kinds, 1)))
    assert gc.read_layer(path, layer="building=*")["osm_id"].tolist() == [1, 5]
    assert gc.read_layer(path, layer="building=no")["osm_id"].tolist() == [2]


def test_a_station_within_its_own_grounds_counts_once(osm):
    inside = node(1, 1.5, 1.5, STATION | {"name": "North"}), grounds(2, STATION, size=1)
    others = node(2, 5, 5, STATION), node(3, 1, 1.5, {"amenity": "cafe"})
    path = osm(*inside, grounds(3, STATION), *others)
    stations = gc.read_layer(path, layer=STATIONS)
    assert stations.geometry.tolist()[0] == Point(5, 5)
    assert stations.geometry[1].equals(box(0, 0, 2, 2))
    assert stations["name"].fillna("").tolist() == ["", "North"]
    assert len(gc.read_layer(path, layer="amenity=*")) == 3
    assert "has 2 objects within the grounds of another" in facts(caveats_in(stations.attrs))[0]


def test_stations_with_different_names_on_one_site_are_kept_and_named(osm):
    path = osm(node(1, 1, 1, STATION | {"name": "Works"}), grounds(2, STATION | {"name": "Town"}))
    with pytest.warns(gc.GeocentreWarning, match="'node 1' within the grounds.* names differ"):
        assert stations_in(path) == [1, 2]


@pytest.mark.parametrize("form", [None, "pbf"])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_relation_of_nodes_is_placed_in_an_unsorted_file(osm, form, sign):
    nodes = [node(sign * n, n) for n in (9, 3, 7, 1)]
    path = osm(relation(1, "node", [sign * 7, sign], STATION), *nodes, form=form)
    assert gc.read_layer(path, layer=STATIONS).geometry[0].centroid == Point(4, 0)


def test_a_boundary_is_a_named_polygon_without_its_border_lines(osm):
    level = {"admin_level": "8"}
    corners = [node(n, *xy) for n, xy in enumerate(SQUARE[:4], 1)]
    borders = way(1, [1, 2, 3], level), way(2, [3, 4, 1], level)
    ward = relation(1, "way", [1, 2], level | {"type": "boundary", "name": "Upper, 100% =@ Ż"})
    wards = gc.read_layer(osm(*corners, *borders, ward), layer="admin_level=8")
    assert wards["name"].tolist() == ["Upper, 100% =@ Ż"]
    assert wards.geometry[0].equals(box(0, 0, 2, 2))


def nds(points, refs=None):
    labels = [f'ref="{ref}"' for ref in refs] if refs else [""] * len(points)
    pairs = zip(labels, points, strict=True)
    return "".join(f'<nd {label} lon="{x}" lat="{y}"/>' for label, (x, y) in pairs)


def listed(points):
    return [{"lon": x, "lat": y} for x, y in points]


@pytest.mark.parametrize("form", ["xml", "xml without ids", "json", "pbf"])
def test_coordinates_may_lie_on_the_ways(osm, tmp_path, form):
    ways = [(SQUARE, [1, 2, 3, 4, 1], STATION), ([(5, 0), (6, 0)], [5, 6], STREET)]
    ways.append(([(6, 0), (7, 0)], [6, 7], STREET))
    path = osm(
        *(
            element("way", n, nds(points, None if "ids" in form else refs), tags)
            for n, (points, refs, tags) in enumerate(ways, 1)
        ),
        form="pbf,locations_on_ways=true" if form == "pbf" else None,
    )
    if form == "json":
        elements = [
            {"type": "way", "id": n, "nodes": refs, "geometry": listed(points), "tags": tags}
            for n, (points, refs, tags) in enumerate(ways, 1)
        ]
        (path := tmp_path / "export.json").write_text(json.dumps({"elements": elements}))
    assert gc.read_layer(path, layer=STATIONS).geometry[0].equals(box(0, 0, 2, 2))
    roads = gc.read_roads(path)
    assert (len(roads), nx.is_strongly_connected(roads)) == (3, True)


def test_a_relation_may_carry_its_members_or_only_its_centre(osm):
    member = f'<member type="way" ref="7" role="outer">{nds(SQUARE)}</member>'
    path = osm(
        element("way", 1, '<center lon="8" lat="9"/><nd ref="1"/><nd ref="2"/>', STATION | STREET),
        element("way", 2, '<bounds minlon="4" maxlon="6" minlat="0" maxlat="2"/>', STATION),
        element("relation", 1, member, STATION | {"type": "multipolygon"}),
        element("relation", 2, '<center lon="7" lat="7"/><member type="way" ref="9"/>', STATION),
    )
    centroids = [each.centroid for each in gc.read_layer(path, layer=STATIONS).geometry]
    assert centroids == [Point(8, 9), Point(5, 1), Point(1, 1), Point(7, 7)]
    with pytest.raises(gc.InputError, match=r"not their nodes.*out geom"):
        gc.read_roads(path)


def test_a_node_off_the_globe_is_missing_whichever_way_the_file_is_read(osm):
    for note in "", "<note/>":
        nodes = node(1, 0), node(2, 1), node(3, 2, 95)
        with pytest.warns(gc.GeocentreWarning, match="lacks some nodes of way 1"):
            assert len(gc.read_roads(osm(*nodes, way(1, [1, 2, 3], STREET), note))) == 2


def test_an_object_that_is_printed_again_without_its_tags_keeps_them(osm):
    assert stations_in(osm(node(1, 0, tags=STATION), node(1, 0))) == [1]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("<osm>{}<remark> runtime error: Query timed out </remark></osm>", "incomplete.*timed out"),
        ('{{"elements": [], "remark": "runtime error: out of memory"}}', "incomplete"),
        ("<osmChange><create>{}</create></osmChange>", "lists changes"),
        ("<html><body>Too many requests</body></html>", "<html> in place of <osm>"),
        ('<osm><node lat="1" lon="1"/></osm>', "lacks 'id'"),
        ('{{"elements": [{{"type": "node", "id": 1, "tags": [1]}}]}}', "Cannot read"),
    ],
)
def test_what_is_no_whole_map_is_refused_by_both_readers(tmp_path, text, words):
    (path := tmp_path / "map.osm").write_text(text.format(node(1, 0, tags=STATION)))
    for read in stations_in, gc.read_roads:
        with pytest.raises(gc.InputError, match=words):
            read(path)


def test_both_readers_know_a_file_by_its_content(osm, tmp_path):
    text = osm(node(1, 0, tags=STATION), node(2, 1), way(1, [1, 2], STREET)).read_text()
    (path := tmp_path / "download.gz").write_bytes(gzip.compress(text.encode("utf-16")))
    assert (stations_in(path), len(gc.read_roads(path))) == ([1], 2)


def test_batches_lose_nothing(osm, monkeypatch):
    nodes = [node(n, n / 100, tags=STATION | {"name": f"No. {n}"}) for n in range(1, 41)]
    path = osm(*nodes, *(way(n, [n, n + 1], STREET | {"ref": n}) for n in range(1, 40)))
    stations, roads = gc.read_layer(path, layer=STATIONS), gc.read_roads(path)
    monkeypatch.setattr(extract, "BYTES_AT_ONCE", 500)
    assert gc.read_layer(path, layer=STATIONS).equals(stations)
    assert nx.utils.graphs_equal(gc.read_roads(path), roads)
    assert (len(stations), roads.number_of_edges()) == (40, 78)


def test_the_municipalities_of_liechtenstein_cover_it(reference):
    with pytest.warns(gc.GeocentreWarning, match="only part of"):
        wards = gc.read_layer(
            reference / "liechtenstein/liechtenstein.osm.pbf", layer="admin_level=8"
        )
    own = wards[wards["osm_id"].between(1_155_945, 1_155_956)]
    assert (len(own), wards["name"].isna().sum()) == (11, 0)
    assert own.to_crs(2056).area.sum() / 1e6 == pytest.approx(160.5, abs=0.5)
