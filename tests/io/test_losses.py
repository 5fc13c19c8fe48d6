"""Rows, letters and columns that a format could lose without a word. The data are made up."""

import json

import geopandas as gpd
import pytest
from shapely import LineString, Point

from geocentre.errors import InputError, caveats_in
from geocentre.io.layers import read_layer
from geocentre.io.writing.layers import write_layers

TOWN = (-9, 41, -8, 42)


@pytest.mark.parametrize("suffix", ["csv", "geojson", "geojsonl", "gpkg", "shp", "gml", "parquet"])
def test_what_a_box_leaves_out_is_counted(tmp_path, suffix):
    x, y, path = [-8.6] * 7 + [0] * 3, [41.1] * 7 + [0] * 3, tmp_path / f"calls.{suffix}"
    calls = gpd.GeoDataFrame({"lon": x, "lat": y}, geometry=gpd.points_from_xy(x, y), crs=4326)
    if suffix == "csv":
        calls[["lon", "lat"]].to_csv(path)
    else:
        (calls.to_parquet if suffix == "parquet" else calls.to_file)(path)
    [caveat] = caveats_in(read_layer(path, bbox=TOWN).attrs)
    assert f"leaves out 3 of the 10 rows of 'calls.{suffix}'" in caveat
    assert read_layer(path, bbox=(-9, -1, 1, 42)).attrs == read_layer(path).attrs == {}


@pytest.mark.parametrize("bbox", [(178, 0, 180, 2), (178, 0, -178, 2)])
def test_rows_that_share_an_id_or_a_place_are_all_kept_once(tmp_path, bbox):
    shapes = [Point(179, 1), Point(179, 1), LineString([(179, 1), (-179, 1)]), Point(179.5, 1)]
    rows = [
        {
            "type": "Feature",
            "id": 1 + n % 2,
            "properties": {"n": n},
            "geometry": shape.__geo_interface__,
        }
        for n, shape in enumerate(shapes)
    ]
    (tmp_path / "a.geojsonl").write_text("\n".join(map(json.dumps, rows)))
    assert sorted(read_layer(tmp_path / "a.geojsonl", bbox=bbox)["n"]) == [0, 1, 2, 3]


@pytest.mark.parametrize("page", [None, "ISO-8859-1", "88591"])
def test_a_western_shapefile_has_the_letters_of_windows(tmp_path, page):
    path = tmp_path / "a.shp"
    town = gpd.GeoDataFrame({"name": ["Šibenik – café"]}, geometry=[Point(1, 2)], crs=4326)
    town.to_file(path, encoding="cp1252")
    table = bytearray(path.with_suffix(".dbf").read_bytes())
    table[29] = 0x57
    path.with_suffix(".dbf").write_bytes(table)
    path.with_suffix(".cpg").write_text(page) if page else path.with_suffix(".cpg").unlink()
    assert read_layer(path)["name"][0] == "Šibenik – café"


@pytest.mark.filterwarnings("ignore:Creating a 256th field")
@pytest.mark.parametrize(
    ("count", "cell", "fits"),
    [(262, "é" * 125, True), (263, "é" * 125, False), (900, "a", False)],
)
def test_a_shapefile_too_wide_to_read_is_not_written(tmp_path, count, cell, fits):
    frame = gpd.GeoDataFrame(
        {f"c{n}": [cell] for n in range(count)}, geometry=[Point(1, 2)], crs=4326
    )
    path, layers = tmp_path / "a.zip", {"centres": lambda: frame}
    if fits:
        write_layers(path, layers)
        assert read_layer(path)[f"c{count - 1}"][0] == cell
    else:
        with pytest.raises(InputError, match=r"limit for a shapefile.*\.gpkg"):
            write_layers(path, layers)
        assert not path.exists()
