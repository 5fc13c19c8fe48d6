"""Parts of files, rasters, OpenStreetMap tags, and what GDAL would round. The data are made up."""

import json
import zipfile

import geopandas as gpd
import numpy as np
import pyarrow as pa
import pytest
import rasterio
from pyarrow import parquet
from pyproj import Transformer
from rasterio import Affine
from shapely import LineString, Point, box

from geocentre.errors import GeocentreWarning, InputError
from geocentre.io.files import limits
from geocentre.io.gis import rasters
from geocentre.io.layers import read_layer

BOX = (-8.7, 41.1, -8.5, 41.2)
NO_DATA = 9999


def scattered(west=-9):
    x, y = np.random.default_rng(0).uniform((west, 41), (west + 1, 41.4), (300, 2)).T
    return gpd.GeoDataFrame({"n": range(300)}, geometry=gpd.points_from_xy(x, y), crs=4326)


@pytest.mark.parametrize(
    ("suffix", "crs"),
    [("gpkg", 3035), ("shp", 4326), ("geojson", 4326), ("parquet", 3035), ("csv", 3035)],
)
def test_a_box_gives_the_rows_within_it_in_their_order(tmp_path, suffix, crs):
    path, layer = tmp_path / f"places.{suffix}", scattered().to_crs(crs)
    if suffix == "csv":
        layer.to_wkt(rounding_precision=-1).to_csv(path, index=False)
    else:
        (layer.to_parquet if suffix == "parquet" else layer.to_file)(path)
    inside = scattered().cx[BOX[0] : BOX[2], BOX[1] : BOX[3]]
    for bbox in (BOX, inside):
        frame = read_layer(path, bbox=bbox, crs=crs)
        assert frame["n"].to_dict() == dict(enumerate(inside["n"]))
        assert frame.crs.to_epsg() == crs
    with pytest.raises(InputError, match=r"Nothing in .* longitude before latitude"):
        read_layer(path, bbox=(41.1, -8.7, 41.2, -8.5), crs=crs)


@pytest.mark.parametrize("crs", [None, 4326, 3832, 3857])
def test_a_box_may_cross_the_antimeridian(tmp_path, crs):
    layer = scattered(west=179.5)
    (layer.to_crs(3832).to_crs(crs) if crs else layer).to_file(tmp_path / "places.gpkg")
    frame = read_layer(tmp_path / "places.gpkg", bbox=(179.8, 41, -179.9, 42))
    assert frame["n"].tolist() == layer.cx[179.8:180.1, :]["n"].tolist()


def test_a_shape_that_only_passes_through_the_box_is_kept_whole(tmp_path):
    lines = [LineString([(-9, 41.15), (-8, 41.15)]), LineString([(-9, 41.15), (-8.6, 42)])]
    gpd.GeoSeries(lines, crs=4326).to_file(tmp_path / "lines.gpkg")
    assert read_layer(tmp_path / "lines.gpkg", bbox=BOX).geometry.tolist() == lines[:1]


def test_long_identifiers_beside_a_null_keep_every_digit(tmp_path):
    ids = [123456789012345678, None, 123456789012345679]
    point = {"type": "Point", "coordinates": [1, 2]}

    def save(ids):
        rows = [{"type": "Feature", "properties": {"ref": n}, "geometry": point} for n in ids]
        path = tmp_path / "a.geojson"
        path.write_text(json.dumps({"type": "FeatureCollection", "features": rows}))
        return path

    table = pa.table({"ref": ids, "lon": [1] * 3, "lat": [2] * 3})
    parquet.write_table(table, tmp_path / "a.parquet")
    for path in (save(ids), tmp_path / "a.parquet"):
        assert read_layer(path)["ref"].dropna().tolist() == [ids[0], ids[2]]
    with pytest.warns(GeocentreWarning, match="'ref' holds numbers too long"):
        read_layer(save([1.5e20]))


def test_a_gpx_of_waypoints_needs_no_layer(tmp_path):
    path = tmp_path / "a.gpx"
    path.write_text('<gpx version="1.1"><wpt lat="2" lon="1"><name>Mill</name></wpt></gpx>')
    frame = read_layer(path)
    assert (frame["name"][0], frame.geometry[0]) == ("Mill", Point(1, 2))


def test_geocentric_coordinates_become_degrees(tmp_path):
    x, y, z = Transformer.from_crs(4979, 4978, always_xy=True).transform(-8.61, 41.15, 90)
    gpd.GeoSeries([Point(x, y, z)], crs=4978).to_file(tmp_path / "a.gpkg")
    (tmp_path / "a.csv").write_text(f"X,Y,Z\n{x},{y},{z}\n")
    for name in ("a.gpkg", "a.csv"):
        with pytest.warns(GeocentreWarning, match="converted to longitude"):
            frame = read_layer(tmp_path / name, crs=4978)
        assert frame.crs.to_epsg() == 4326
        assert frame.geometry[0].coords[0] == pytest.approx((-8.61, 41.15))
    (tmp_path / "a.csv").write_text(f"x,y\n{x},{y}\n")
    with pytest.raises(InputError, match="has a z"):
        read_layer(tmp_path / "a.csv", crs=4978)


def save_raster(path, *bands, crs=4326, nodata=NO_DATA, corner=(-9, 41.4), size=0.01):
    height, width = bands[0].shape
    grid = Affine(size, 0, corner[0], 0, -size, corner[1])
    form = {"count": len(bands), "dtype": bands[0].dtype, "nodata": nodata}
    with rasterio.open(path, "w", "GTiff", width, height, crs=crs, transform=grid, **form) as file:
        file.write(np.stack(bands))
    return path


def test_a_raster_gives_the_centre_of_each_cell_above_zero(tmp_path):
    grid = np.array([[0, 2.5, NO_DATA], [np.nan, -1, 4]], dtype="float32")
    path = save_raster(tmp_path / "people.tif", grid, corner=(10, 50), size=1)
    with zipfile.ZipFile(tmp_path / "people.zip", "w") as archive:
        archive.write(path, path.name)
        archive.writestr("readme.txt", "Made-up data")
    for frame in (read_layer(path), read_layer(tmp_path / "people.zip")):
        assert frame.to_dict("list") == {
            "value": [2.5, 4],
            "geometry": [Point(11.5, 49.5), Point(12.5, 48.5)],
        }
        assert frame.crs.to_epsg() == 4326


@pytest.mark.parametrize(
    "where", [{}, {"crs": "ESRI:54009", "corner": (-760_000, 4_950_000), "size": 1000}]
)
def test_windows_and_boxes_lose_no_cell(tmp_path, monkeypatch, where):
    monkeypatch.setattr(rasters, "WINDOW_CELLS", 7 * rasters.WINDOW_WIDTH)
    grid = np.random.default_rng(0).integers(0, 4, (70, 90), dtype="int16")
    path = save_raster(tmp_path / "people.tif", grid, **where)
    whole = read_layer(path)
    assert whole["value"].tolist() == grid[grid > 0].tolist()
    inside = whole[whole.to_crs(4326).within(box(*BOX))]
    assert read_layer(path, bbox=BOX).equals(inside.reset_index(drop=True))


def test_a_raster_that_leaves_doubt_says_so(tmp_path, monkeypatch):
    path, grid = tmp_path / "people.tif", np.array([[1, 255]], dtype="uint8")
    with pytest.warns(GeocentreWarning, match="255 in 1 of its cells"):
        read_layer(save_raster(path, grid, nodata=None))
    with pytest.raises(InputError, match="layer='1'"):
        read_layer(save_raster(path, grid, grid // 100, nodata=0))
    assert read_layer(path, layer="2")["value"].tolist() == [2]
    with pytest.raises(InputError, match="crs="):
        read_layer(save_raster(path, grid, nodata=255, crs=None))
    with pytest.raises(InputError, match="no cell above 0 within"):
        read_layer(path, crs=4326, bbox=(0, 0, 1, 1))
    monkeypatch.setattr(limits, "RASTER_POINTS", 0)
    with pytest.raises(InputError, match=r"limit.*bbox="):
        read_layer(path, crs=4326)


def test_a_raster_that_points_to_another_is_not_followed(tmp_path):
    real = save_raster(tmp_path / "real.tif", np.ones((1, 1)))
    (tmp_path / "a.tif").write_text(
        '<VRTDataset rasterXSize="1" rasterYSize="1"><VRTRasterBand band="1"><SimpleSource>'
        f"<SourceFilename>{real}</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>"
    )
    with pytest.raises(InputError, match="as a raster"):
        read_layer(tmp_path / "a.tif")


def test_a_published_raster_keeps_its_total(reference):
    frame = read_layer(reference / "ahr_valley" / "population.tif")
    assert (len(frame), round(frame["value"].sum())) == (23_054, 191_420)


def save_extract(path, sign=1, nodes_last=False, without=None):
    def tags(**pairs):
        return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in pairs.items())

    def way(number, nodes, text=""):
        refs = "".join(f'<nd ref="{sign * node}"/>' for node in nodes)
        return f'<way id="{sign * number}">{refs}{text}</way>'

    corners = [(0, 0), (4, 0), (4, 4), (0, 4), (1, 1), (2, 1), (2, 2), (1, 2), (9, 9)]
    school = tags(amenity="clinic;school")
    nodes = "".join(
        f'<node id="{sign * n}" lon="{x}" lat="{y}">{school if n == 9 else ""}</node>'
        for n, (x, y) in enumerate(corners, start=1)
        if n != without
    )
    members = "".join(f'<member type="way" ref="{sign * n}" role=""/>' for n in (1, 2, 3))
    rest = (
        way(1, [1, 2, 3], tags(barrier="wall"))
        + way(2, [3, 4, 1], tags(amenity="bench"))
        + way(3, [5, 6, 7, 8, 5], tags(amenity="school", name="Yard", highway="service"))
        + f'<relation id="1">{members}{tags(type="multipolygon", amenity="school")}</relation>'
    )
    path.write_text(f'<osm version="0.6">{rest + nodes if nodes_last else nodes + rest}</osm>')
    return path


@pytest.mark.parametrize("form", [{}, {"nodes_last": True}, {"sign": -1}])
def test_a_tag_gives_its_nodes_ways_and_areas(tmp_path, form):
    path = save_extract(tmp_path / "town.osm", **form)
    schools = read_layer(path, layer="amenity=school")
    yard = box(1, 1, 2, 2)
    assert schools.geom_equals(
        gpd.GeoSeries([Point(9, 9), yard, box(0, 0, 4, 4) - yard], crs=4326)
    ).all()
    assert schools["osm_type"].tolist() == ["node", "way", "relation"]
    assert schools["name"].dropna().to_dict() == {1: "Yard"}
    assert "OpenStreetMap" in schools.attrs["attribution"]
    anything = read_layer(path, layer="amenity=*", bbox=(-1, 3, 1, 5))
    assert anything["amenity"].tolist() == ["bench", "school"]
    assert read_layer(path, layer="highway=*").geom_type.tolist() == ["LineString"]


def test_an_element_cut_by_the_edge_of_an_extract_is_kept_and_named(tmp_path):
    with pytest.warns(GeocentreWarning, match="only part of 2 elements.*'way 3'"):
        frame = read_layer(save_extract(tmp_path / "town.osm", without=6), layer="amenity=school")
    assert frame.geometry.notna().tolist() == [True] * 3


@pytest.mark.parametrize(
    ("layer", "message"),
    [(None, "layers are tags"), ("amenity=scool", "Did you mean 'school'"), ("a=*", "the key 'a'")],
)
def test_a_tag_that_is_not_there_is_an_error(tmp_path, layer, message):
    with pytest.raises(InputError, match=message):
        read_layer(save_extract(tmp_path / "town.osm"), layer=layer)


def test_a_published_extract_gives_what_gdal_finds_in_it(reference):
    malta = reference / "malta"
    stations = read_layer(malta / "malta.osm.pbf", layer="amenity=fire_station")
    known = read_layer(malta / "study.gpkg", layer="stations")
    assert (len(stations), len(known)) == (7, 8)  # Kordin's building lies in its grounds.
    assert set(stations["name"].dropna()) == set(known["name"].dropna())
    assert stations.union_all().hausdorff_distance(known.union_all()) < 1e-9
    # GDAL leaves out nodes, and two buildings whose outlines also serve for a courtyard.
    buildings = read_layer(malta / "malta.osm.pbf", layer="building=*")
    areas = buildings[buildings["osm_type"] != "node"]
    known = read_layer(malta / "study.gpkg", layer="buildings")
    denied = read_layer(malta / "malta.osm.pbf", layer="building=no")
    assert (len(known), len(areas), len(buildings)) == (9728, 9729, 9786)
    assert set(map(tuple, known.bounds.round(7).to_numpy())) <= set(
        map(tuple, np.vstack([areas.bounds, denied.bounds]).round(7))
    )
