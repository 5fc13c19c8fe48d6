import gzip
import json
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, HTTPServer

import geopandas as gpd
import openpyxl
import pandas as pd
import pyogrio
import pytest
from shapely import Point

from geocentre.errors import GeocentreWarning, InputError
from geocentre.io.files import limits
from geocentre.io.layers import load_layer, read_layer

PLACES = [Point(-8.61, 41.15), Point(-8.675, 41.1525)]
TABLE = b"lon,lat\n-8.61,41.15\n-8.675,41.1525\n"


@pytest.fixture
def wards():
    return gpd.GeoDataFrame({"Name": ["São João", "Foz"]}, geometry=PLACES, crs=4326)


def zip_folder(folder, path):
    with zipfile.ZipFile(path, "w") as archive:
        for file in folder.rglob("*"):
            archive.write(file, file.relative_to(folder.parent))
        archive.writestr("__MACOSX/._wards.shp", "resource fork")
        archive.writestr("readme.txt", "Made-up data")
    return path


def zip_of(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def geojson(x, y, **members):
    point = {"type": "Point", "coordinates": [x, y]}
    features = [{"type": "Feature", "properties": {}, "geometry": point}]
    return json.dumps({"type": "FeatureCollection", **members, "features": features})


@pytest.mark.parametrize("zipped", [False, True])
@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson", "kml", "fgb", "gdb", "parquet"])
def test_gis_formats_are_read_plain_and_zipped(tmp_path, wards, suffix, zipped):
    path = tmp_path / "data" / f"wards.{suffix}"
    path.parent.mkdir()
    if suffix == "parquet":
        wards.to_parquet(path)
    else:
        wards.to_file(path, driver={"gdb": "OpenFileGDB", "kml": "KML"}.get(suffix))
    frame = read_layer(zip_folder(path.parent, tmp_path / "data.zip") if zipped else path)
    frame = frame.sort_values("Name", ascending=False)
    assert (frame["Name"].tolist(), frame.crs.to_epsg()) == (["São João", "Foz"], 4326)
    assert frame.geometry.x.tolist() == pytest.approx([-8.61, -8.675])


def test_tables_are_read_from_archives(tmp_path):
    (tmp_path / "wards.csv.gz").write_bytes(gzip.compress(TABLE))
    assert read_layer(tmp_path / "wards.csv.gz").geometry.tolist() == PLACES
    assert read_layer(zip_of(tmp_path / "a.zip", {"w.csv": TABLE})).geometry.tolist() == PLACES


def test_a_typed_table_gets_geometry_from_its_columns(tmp_path):
    table = pd.DataFrame({"code": ["1", "2"], "lon": [-8.61, -8.675], "lat": [41.15, 41.1525]})
    table.to_parquet(tmp_path / "wards.parquet")
    pyogrio.write_dataframe(table, tmp_path / "wards.ods")
    for name in ("wards.parquet", "wards.ods"):
        frame = read_layer(tmp_path / name)
        assert (frame["code"].tolist(), frame.geometry.tolist()) == (["1", "2"], PLACES)


def test_of_several_layers_none_is_taken_unasked(tmp_path, wards):
    path = tmp_path / "study.gpkg"
    wards.to_file(path, layer="wards")
    pyogrio.write_dataframe(pd.DataFrame({"style": ["red"]}), path, layer="layer_styles")
    assert len(read_layer(path)) == 2
    wards[:1].to_file(path, layer="stations")
    with pytest.raises(InputError, match=r"'stations'.*layer='wards'"):
        read_layer(path)
    with pytest.raises(InputError, match="Did you mean 'stations'"):
        read_layer(path, layer="station")
    assert len(read_layer(path, layer="stations")) == 1


def test_the_members_of_an_archive_are_layers(tmp_path, wards):
    folder = tmp_path / "data"
    folder.mkdir()
    wards.to_file(folder / "wards.shp")
    wards.to_file(folder / "sites.gpkg", layer="old")
    wards[:1].to_file(folder / "sites.gpkg", layer="new")
    path = zip_folder(folder, tmp_path / "data.zip")
    with pytest.raises(InputError, match="2 layers: 'sites', 'wards'"):
        read_layer(path)
    with pytest.raises(InputError, match="layer='sites/old'"):
        read_layer(path, layer="sites")
    assert [len(read_layer(path, layer=name)) for name in ("wards", "sites/new")] == [2, 1]


def test_a_declared_crs_is_never_overridden(tmp_path, wards):
    wards.to_crs(3763).to_file(tmp_path / "wards.shp")
    with pytest.raises(InputError, match=r"declares the CRS EPSG:3763.*says EPSG:4326"):
        read_layer(tmp_path / "wards.shp", crs=4326)
    assert read_layer(tmp_path / "wards.shp", crs="EPSG:3763").crs.to_epsg() == 3763
    assert load_layer(tmp_path / "wards.shp", fallback_crs=27700).crs.to_epsg() == 3763


@pytest.mark.filterwarnings("ignore:'crs' was not provided")
@pytest.mark.parametrize("suffix", ["shp", "gpkg", "geojson"])
def test_a_file_that_declares_no_crs_asks_for_one(tmp_path, suffix):
    path = tmp_path / f"wards.{suffix}"
    gpd.GeoSeries([Point(530000, 180000)]).to_file(path)
    with pytest.raises(InputError, match=r"crs="):
        read_layer(path)
    assert read_layer(path, crs=27700).crs.to_epsg() == 27700
    assert load_layer(path, fallback_crs=27700).crs.to_epsg() == 27700


def test_a_shapefile_without_its_cpg_keeps_its_accents(tmp_path, wards):
    for encoding in ("utf-8", "cp850"):
        wards.to_file(tmp_path / f"{encoding}.shp", encoding=encoding)
        (tmp_path / f"{encoding}.cpg").unlink()
    assert read_layer(tmp_path / "utf-8.shp")["Name"][0] == "São João"
    assert read_layer(tmp_path / "cp850.shp", encoding="cp850")["Name"][0] == "São João"
    with pytest.warns(GeocentreWarning, match="encoding="):
        read_layer(tmp_path / "cp850.shp")


@pytest.mark.parametrize(("suffix", "encoding"), [("geojson", "utf-16"), ("kml", "windows-1252")])
def test_markup_is_read_in_the_encoding_that_it_shows(tmp_path, wards, suffix, encoding):
    path = tmp_path / f"wards.{suffix}"
    wards.to_file(path, driver={"kml": "KML"}.get(suffix))
    path.write_text(path.read_text("utf-8").replace("utf-8", encoding), encoding)
    assert read_layer(path)["Name"].tolist() == ["São João", "Foz"]


def test_a_misspelled_feature_is_not_dropped(tmp_path, wards):
    path = tmp_path / "wards.geojson"
    path.write_text(wards.to_json().replace('"Feature"', '"feature"', 1))
    with pytest.raises(InputError, match="lists 2 rows, but only 1 can be read"):
        read_layer(path)


def test_a_cut_line_of_geojson_is_not_dropped(tmp_path, wards):
    path = tmp_path / "wards.geojsonl"
    wards.to_file(path)
    assert len(read_layer(path)) == 2
    path.write_bytes(path.read_bytes()[:-20])
    with pytest.raises(InputError, match="cut short"):
        read_layer(path)


def test_a_shapefile_names_the_part_that_it_lacks(tmp_path, wards):
    wards.to_file(tmp_path / "wards.shp")
    (tmp_path / "wards.shx").unlink()
    with pytest.raises(InputError, match=r"lacks 'wards\.shx'"):
        read_layer(tmp_path / "wards.shp")


def test_a_feature_without_geometry_is_kept_and_named(tmp_path, wards):
    wards.set_geometry([None, PLACES[1]], crs=4326).to_file(tmp_path / "wards.gpkg")
    with pytest.warns(GeocentreWarning, match="no coordinates for row 0"):
        assert read_layer(tmp_path / "wards.gpkg").geometry.tolist() == [None, PLACES[1]]


@pytest.mark.parametrize("name", ["a.gpkg", "a.geojson", "a.parquet", "a.zip", "a.csv.gz", "a.pdf"])
def test_a_damaged_file_is_an_input_error(tmp_path, name):
    (tmp_path / name).write_bytes(b"{ not what it says")
    with pytest.raises(InputError, match=name):
        read_layer(tmp_path / name)


def test_a_mistyped_file_name_suggests_the_nearest(tmp_path):
    (tmp_path / "wards.csv").write_bytes(TABLE)
    with pytest.raises(InputError, match=r"Did you mean 'wards\.csv'"):
        read_layer(tmp_path / "ward.csv")


@pytest.fixture
def server():
    class Recorder(BaseHTTPRequestHandler):
        def do_GET(self):
            local.requests.append(self.path)
            self.send_error(404)

        do_HEAD = do_GET

    with HTTPServer(("127.0.0.1", 0), Recorder) as local:
        local.requests, local.url = [], f"http://127.0.0.1:{local.server_port}/wards.geojson"
        threading.Thread(target=local.serve_forever, args=[0.01], daemon=True).start()
        yield local
        local.shutdown()


def test_nothing_is_fetched_from_the_network(tmp_path, server):
    for path in (server.url, f"/vsicurl/{server.url}", f"zip+{server.url}"):
        with pytest.raises(InputError, match="not a local path"):
            read_layer(path)
    source = f"<SrcDataSource>/vsicurl/{server.url}</SrcDataSource>"
    pointer = f'<OGRVRTDataSource><OGRVRTLayer name="a">{source}</OGRVRTLayer></OGRVRTDataSource>'
    files = {
        "wards.vrt": pointer,
        "renamed.geojson": pointer,
        "service.xml": f"<OGRWFSDataSource><URL>{server.url}</URL></OGRWFSDataSource>",
        "linked.geojson": geojson(1, 2, crs={"properties": {"href": server.url}, "type": "link"}),
    }
    for name, content in files.items():
        (tmp_path / name).write_text(content)
        with pytest.raises(InputError, match="nothing is fetched"):
            read_layer(tmp_path / name)
    with pytest.raises(InputError, match="nothing is fetched"):
        read_layer(zip_of(tmp_path / "a.zip", {"wards.geojson": pointer}))
    assert server.requests == []


def test_gdal_stays_offline_where_a_link_goes_unnoticed(tmp_path, server, monkeypatch):
    monkeypatch.setattr("geocentre.io.gis.vectors.check_self_contained", lambda path, name: None)
    path = tmp_path / "linked.geojson"
    path.write_text(geojson(1, 2, crs={"type": "link", "properties": {"href": server.url}}))
    read_layer(path)
    assert server.requests == []
    assert pyogrio.get_gdal_config_option("CPL_VSIL_CURL_ALLOWED_FILENAME") is None


def test_an_archive_that_unpacks_too_far_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "PACKING_RATIO_FROM_BYTES", 1_000_000)
    padded = TABLE + b"\n" * 3_000_000
    (tmp_path / "a.csv.gz").write_bytes(gzip.compress(padded))
    for name in ("a.zip", "a.xlsx"):
        zip_of(tmp_path / name, {"wards.csv": padded})
    for path in tmp_path.iterdir():
        with pytest.raises(InputError, match=r"unpacks to more than [12] MB"):
            read_layer(path)


def test_an_archive_within_an_archive_is_refused(tmp_path):
    inner = zip_of(tmp_path / "inner.zip", {"wards.csv": TABLE})
    with pytest.raises(InputError, match="the limit is one level"):
        read_layer(zip_of(tmp_path / "outer.zip", {"inner.zip": inner.read_bytes()}))


def test_xml_entities_are_refused(tmp_path):
    doctype = '<?xml version="1.0"?><!DOCTYPE a [<!ENTITY town "Porto">]>'
    (tmp_path / "a.kml").write_text(f"{doctype}<kml><Document>&town;</Document></kml>")
    zip_of(tmp_path / "a.xlsx", {"xl/sharedStrings.xml": f"{doctype}<sst>&town;</sst>"})
    for path in tmp_path.iterdir():
        with pytest.raises(InputError, match="XML entities"):
            read_layer(path)


def test_a_long_cell_is_read_up_to_the_limit(tmp_path, monkeypatch):
    path = tmp_path / "wards.csv"
    path.write_text(f"lon,lat,note\n1,2,{'a' * 200_000}\n")
    assert len(read_layer(path)["note"][0]) == 200_000
    monkeypatch.setattr(limits, "CELL_CHARACTERS", 100_000)
    with pytest.raises(InputError, match="line 2 is over the limit of 100,000 characters"):
        read_layer(path)


def test_a_geometry_nested_too_deep_is_refused(tmp_path):
    path = tmp_path / "wards.csv"
    path.write_text(f"wkt\n{'GEOMETRYCOLLECTION (' * 100}POINT (1 2){')' * 100}\n")
    with pytest.raises(InputError, match="32 nested brackets on line 2"):
        read_layer(path, crs=4326)


def test_a_table_with_too_many_cells_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "CELLS", 3)
    (tmp_path / "wards.csv").write_bytes(TABLE)
    book = openpyxl.Workbook()
    for row in (["lon", "lat"], [1, 2], [3, 4]):
        book.active.append(row)
    book.save(tmp_path / "wards.xlsx")
    for path in tmp_path.iterdir():
        with pytest.raises(InputError, match="more than 3 cells"):
            read_layer(path)


@pytest.mark.parametrize(
    ("name", "rows", "bounds"),
    [
        ("chicago_fire_stations.csv", 92, (-87.9, 41.6, -87.5, 42.1)),
        ("seattle_fire_stations.zip", 36, (-122.5, 47.5, -122.2, 47.8)),
        ("valencia_hospitales.csv", 62, (-0.5, 39.3, -0.2, 39.6)),
        ("un_wup2018_cities_title_rows.xls", 1860, (-157.8, -43.5, 174.8, 64.6)),
    ],
)
def test_files_as_published_land_where_they_belong(reference, name, rows, bounds):
    frame = read_layer(reference / "as_found" / name)
    assert (len(frame), frame.crs.to_epsg()) == (rows, 4326)
    assert frame.total_bounds == pytest.approx(bounds, abs=0.11)


def test_slipped_latitudes_in_a_published_file_are_kept_as_written(reference):
    path = reference / "as_found" / "buenos_aires_hospitales_latin1.csv"
    frame = read_layer(path, encoding="latin-1")
    assert (len(frame), len(frame.cx[-58.6:-58.3, -34.7:-34.5])) == (36, 33)
    assert "NIÑOS" in frame["NOMBRE"][4]
