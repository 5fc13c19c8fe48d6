"""What each format cannot hold, and what an existing file must not lose. The data are made up."""

import shutil
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pytest
from shapely import LineString, MultiPoint, Point, box

from geocentre.errors import GeocentreWarning, InputError
from geocentre.io.layers import read_layer
from geocentre.io.writing.geopackage import layer_names
from geocentre.io.writing.layers import write_layers

SITE_GRID = 'LOCAL_CS["Made-up site",UNIT["metre",1],AXIS["X",EAST],AXIS["Y",NORTH]]'


def places(shapes=None, crs=4326, **columns):
    return gpd.GeoDataFrame(columns, geometry=shapes or [Point(1, 2), Point(3, 4)], crs=crs)


def write(path, **frames):
    write_layers(path, {name: frame.copy for name, frame in frames.items()})
    return path


def user_version(path):
    with closing(sqlite3.connect(path)) as database:
        return database.execute("PRAGMA user_version").fetchone()[0]


@pytest.mark.parametrize("suffix", [".xlsx", ".zip"])
def test_a_workbook_and_a_zip_file_hold_every_layer(tmp_path, suffix):
    frames = {
        "centres": places(name=["=Sé", "007"], served_weight=[0.1, 1e12], existing=[True, False]),
        "coverage": places([box(0, 0, 1, 1), box(1, 1, 2, 2)], radius=[1.5, 2.5]),
        "closed": places(ref=[10**17 + 1, 2], n=[1, 2]),
    }
    path = write(tmp_path / f"plan{suffix}", **frames)
    frames["closed"]["ref"] = ["100000000000000001", "2"]
    for name, frame in frames.items():
        back = read_layer(path, layer=name)
        assert back.geom_equals(frame).all()
        for column in frame.columns.drop("geometry"):
            assert back[column].tolist() == frame[column].tolist()


def test_a_shape_too_long_for_a_cell_is_simplified_and_named(tmp_path):
    disc = Point(1, 2).buffer(1, quad_segs=500)
    with pytest.warns(GeocentreWarning, match="simplified on row 0"):
        path = write(tmp_path / "plan.xlsx", coverage=places([disc]))
    assert read_layer(path).geometry[0].hausdorff_distance(disc) < 1e-3


def test_a_shapefiles_short_names_are_told_and_restored(tmp_path):
    columns = {"population 2011": [1, 2], "population 2021": [3, 4], "addr:city": ["a", None]}
    frame = places(**columns, população_=[5, 6])
    frame.attrs["attribution"] = "© Made-up data"
    with pytest.warns(GeocentreWarning, match="shortens 4 columns"):
        path = write(tmp_path / "plan.zip", demand=frame)
    back = read_layer(path)
    assert list(back.columns) == ["index", *frame.columns]
    assert back["population 2021"].tolist() == [3, 4]
    assert zipfile.Path(path, "attribution.txt").read_text("utf-8") == "© Made-up data"


@pytest.mark.parametrize(
    ("values", "message", "kept"),
    [(["é" * 200, None], "cut at 254 bytes.*row 0", "é" * 127), ([1, np.inf], "blank.*row 1", 1)],
)
def test_values_that_a_shapefile_cannot_hold_are_named(tmp_path, values, message, kept):
    with pytest.warns(GeocentreWarning, match=message):
        path = write(tmp_path / "plan.zip", demand=places(note=values))
    assert read_layer(path)["note"].dropna().tolist() == [kept]


def test_each_kind_of_shape_gets_a_shapefile(tmp_path):
    shapes = [Point(1, 2), box(0, 0, 1, 1), MultiPoint([(1, 2), (3, 4)])]
    times = pd.to_datetime(["2024-05-01 10:30"] * 3)
    with pytest.warns(GeocentreWarning, match="'centres_points' and 'centres_polygons'"):
        path = write(tmp_path / "plan.zip", centres=places(shapes, at=times))
    assert read_layer(path, layer="centres").geom_equals(places(shapes)).all()
    assert read_layer(path, layer="centres_points")["index"].tolist() == [0, 2]
    assert read_layer(path, layer="centres_polygons")["at"].tolist() == ["2024-05-01T10:30:00"]


def test_the_coverage_of_a_centre_of_radius_0_is_kept_without_a_warning(tmp_path):
    coverage = places([box(0, 0, 1, 1), Point(1, 2), box(2, 2, 3, 3)])
    path = write(tmp_path / "plan.zip", coverage=coverage)
    assert read_layer(path, layer="coverage").geom_equals(coverage).all()
    assert read_layer(path, layer="coverage_points")["index"].tolist() == [1]


def test_the_long_names_of_a_result_are_restored_without_a_warning(tmp_path):
    demand = places(snap_distance=[1.5, 2], backup_centre=[0, 1], backup_cost=[3.5, 4])
    back = read_layer(write(tmp_path / "plan.zip", demand=demand), layer="demand")
    assert back[demand.columns].equals(demand)


def test_a_layer_that_is_no_result_is_kept_under_another_name(tmp_path):
    path, theirs = tmp_path / "study.gpkg", places(people=pd.array([10**17 + 1, None]), fid=[4, 9])
    theirs.to_file(path, layer="Demand", layer_metadata={"attribution": "Made up"})
    before = pyogrio.read_arrow(path, return_fids=True)[1]
    with pytest.warns(GeocentreWarning, match="'demand' that was no earlier.*'demand_input'"):
        write(path, demand=places(cost=[1, 2]))
    write(path, demand=places(cost=[3, 4]))
    assert pyogrio.read_arrow(path, layer="demand_input", return_fids=True)[1].equals(before)
    assert read_layer(path, layer="demand_input").attrs == {"attribution": "Made up"}
    assert read_layer(path, layer="demand")["cost"].tolist() == [3, 4]


def test_a_result_of_the_release_is_replaced_in_a_version_that_old_gis_know(tmp_path):
    released = Path(__file__).parents[1] / "release" / "0.1.0" / "plan.gpkg"
    path = shutil.copyfile(released, tmp_path / "plan.gpkg")
    write(path, centres=places(), demand=places(), coverage=places())
    assert layer_names(path) == {"centres", "demand", "coverage"}
    assert user_version(path) == user_version(write(tmp_path / "a.gpkg", centres=places())) == 10200


def test_closed_stations_of_an_earlier_result_do_not_survive(tmp_path):
    path = write(tmp_path / "plan.gpkg", centres=places(), closed=places())
    write(path, centres=places())
    assert pyogrio.list_layers(path)[:, 0].tolist() == ["centres"]
    with closing(sqlite3.connect(path)) as database:
        assert not [line for line in database.iterdump() if "closed" in line]
    places().to_file(path, layer="closed")
    assert layer_names(write(path, centres=places())) == {"centres", "closed"}


def test_a_geopackage_is_found_under_a_path_that_looks_like_a_share(tmp_path):
    path = write(tmp_path / "50% of a?#.gpkg", centres=places())
    assert layer_names(Path(f"/{path}")) == {"centres"}


def test_a_site_grid_is_written_as_it_is_or_refused(tmp_path):
    frame = places(crs=SITE_GRID)
    path = write(tmp_path / "plan.csv", centres=frame)
    assert read_layer(path, crs=SITE_GRID).geometry.equals(frame.geometry)
    with pytest.raises(InputError, match="tied to the globe"):
        write(tmp_path / "plan.geojson", centres=frame)


@pytest.mark.parametrize("suffix", [".geojson", ".csv"])
def test_longitudes_beyond_180_are_brought_round(tmp_path, suffix):
    shapes = [Point(181.5, -17), box(179, 0, 181, 1), LineString([(200, 0), (201, 1)])]
    back = read_layer(write(tmp_path / f"plan{suffix}", centres=places(shapes)))
    assert back.geometry[0] == Point(-178.5, -17)
    assert back.geometry[1].equals(box(179, 0, 180, 1) | box(-180, 0, -179, 1))
    assert back.geometry[2].bounds == (-160, 0, -159, 1)


@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize("suffix", [".gpkg", ".geojson", ".csv", ".zip", ".parquet", ".xlsx"])
def test_a_full_disk_is_told_in_plain_words(tmp_path, monkeypatch, suffix):
    monkeypatch.setattr("sys.dont_write_bytecode", True)  # it would be cut short too
    frame = places(list(gpd.points_from_xy(*np.random.default_rng(0).random((2, 1000)))))
    resource = pytest.importorskip("resource")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, before[1]))
    try:
        with pytest.raises(InputError, match=r"left as it was.*disk full") as raised:
            write(tmp_path / f"plan{suffix}", centres=frame)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
    assert "CREATE" not in str(raised.value)
    assert list(tmp_path.iterdir()) == []
