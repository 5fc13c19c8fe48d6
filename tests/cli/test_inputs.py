"""Tables of costs, rasters, files that need help to be read, and files that must be kept."""

import shutil
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio

from tests.cli.shell import HOMES, STATIONS, figures, folder, refusal, run

COSTS = "--costs od.csv --cost-columns from,to,minutes"


def write(name, text, encoding="utf-8"):
    Path(name).write_bytes(text.encode(encoding))


def names(found):
    return [centre["name"] for centre in found["centres"]]


@pytest.fixture
def table_of_costs():
    """Made up. The table has lost the wards' leading zeros, and is saved as in much of Europe."""
    write("wards.csv", "code,people\n001,5\n002,1\n003,2\n")
    write("depots.csv", "depot\nnorth\nsouth\n")
    pairs = "1;north;1,5\n2;north;4\n3;north;9,5\n1;south;8\n2;south;3\n3;south;2,5\n"
    write("od.csv", f"From;To;Minutes\n{pairs}")


@pytest.mark.usefixtures("table_of_costs")
def test_a_table_of_costs_needs_no_coordinates_and_forgives_lost_zeros():
    found = figures(f"solve wards.csv -p 1 {COSTS} --id code --unit min --standard 3:30")
    assert (found["objective"], found["unit"], found["centres"][0]["source"]) == (8, "min", "south")
    assert found["share"] == pytest.approx(2 / 3)
    own_ids = "--id code --id depots.csv=depot"
    found = figures(
        f"solve wards.csv -p 1 {COSTS} {own_ids} --candidates depots.csv --weight people"
    )
    assert (found["objective"], found["centres"][0]["source"]) == (19, "north")
    assert figures(f"evaluate wards.csv --sites depots.csv {COSTS} {own_ids}")["radius"] == 3


@pytest.mark.usefixtures("table_of_costs")
@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (COSTS, "--id COLUMN"),
        ("--costs od.csv --id code", "--cost-columns"),
        (f"{COSTS} --id cod", "Did you mean 'code'?"),
        (f"{COSTS} --id code --metric geodesic", "Give one of them"),
        (f"{COSTS} --id code --existing depots.csv", "--id FILE=COLUMN"),
        (f"{COSTS} --id code --standard 4min", "--unit"),
        (f"{COSTS} --id code --map plan.html", "coordinates"),
        (f"{COSTS} --id code --out od.csv", "overwrite the input"),
        ("--costs od.csv --cost-columns to,from,minutes --id code", "order of --cost-columns"),
        ("--costs od.csv --cost-columns from,to,time --id code", "'Minutes'"),
        ("--costs od.csv --cost-columns from,to --id code", "three different columns"),
    ],
)
def test_a_table_of_costs_that_does_not_fit_is_refused(flags, message):
    assert message in refusal(f"solve wards.csv -p 1 {flags}")


@pytest.mark.usefixtures("table_of_costs")
def test_the_column_that_has_the_tables_ids_is_suggested():
    write("wards.csv", "name,code\nQuay,1\nMill,2\nHeath,3\n")
    assert "Try --id wards.csv=code" in refusal(f"solve wards.csv -p 1 {COSTS} --id name")


@pytest.mark.usefixtures("table_of_costs")
def test_a_cost_that_is_no_number_is_named_by_its_line_and_column():
    write("od.csv", "Made up\nfrom;to;minutes\n1;north;1.250,5\n\n2;north;#DIV/0!\n3;north;4\n")
    said = refusal(f"solve wards.csv -p 1 {COSTS} --id code")
    assert "column 'minutes' does not on line 5: it holds '#DIV/0!'" in said


def test_a_square_table_places_centres_at_the_demand():
    write("wards.csv", "code,lon,lat\n01,-9.1,38.7\n02,-9.2,38.7\n")
    write("od.csv", "from,to,minutes\n1,1,0\n2,1,7\n1,2,5\n2,2,0\n")
    (centre,) = figures(f"solve wards.csv -p 1 {COSTS} --id code")["centres"]
    assert (centre["source"], centre["x"], centre["radius"]) == ("02", -9.2, 5)


def test_a_published_table_gives_its_published_radius(reference):
    data = reference / "san_francisco"
    found = figures(
        f"solve '{data}/tracts.csv' -p 4 --candidates '{data}/sites.csv' --id NAME "
        f"--costs '{data}/distances.csv' --cost-columns DestinationName,name,distance"
    )
    assert found["objective"] == pytest.approx(7403.06, abs=0.01)


def test_a_raster_is_weighted_by_its_values_unless_told_otherwise():
    grid = {"crs": "EPSG:4326", "transform": rasterio.Affine(0.01, 0, -9.1, 0, -0.01, 38.7)}
    with rasterio.open("people.tif", "w", width=2, height=1, count=1, dtype="uint8", **grid) as tif:
        tif.write(np.array([[[5, 7]]], "uint8"))
    command = f"evaluate people.tif --sites {STATIONS}"
    assert "weighted by its value" in run(command).stderr
    assert figures(command)["centres"][0]["served_weight"] == 12
    assert figures(f"{command} --weight none")["centres"][0]["served_weight"] == 2


@pytest.mark.parametrize("flag", ["--encoding cp1250", "--encoding sites.csv=cp1250"])
def test_an_encoding_serves_the_sites_and_spoils_no_other_file(flag):
    write("homes.csv", "name,lon,lat\nŐr,-9.1,38.7\nŰr,-9.2,38.7\n")
    write("sites.csv", "name,lon,lat\nGyőr,-9.1,38.7\n", "cp1250")
    command = "solve homes.csv -p 1 --existing sites.csv"
    assert "put 'sites.csv=' before the value" in run(command).stderr
    assert "Warning" not in run(f"{command} {flag}").stderr
    assert names(figures(f"{command} {flag}")) == ["Győr", "Űr"]


@pytest.mark.parametrize("flag", ["--decimal .", "--decimal sites.csv=."])
def test_a_decimal_mark_serves_the_sites(flag):
    write("sites.csv", 'x\ty\n"2,000"\t0\n')
    command = "evaluate plane.csv --sites sites.csv --metric euclidean"
    assert "--decimal" in refusal(command)
    assert figures(f"{command} {flag}")["radius"] == 2000


def test_an_encoding_and_a_decimal_mark_serve_the_roads():
    line = "LINESTRING (-9.1 38.7, -9.0678 38.7)"
    write("roads.csv", f"wkt\tidő\n{line}\t1,234\n", "cp1250")
    command = f"evaluate {HOMES} --sites {STATIONS} --roads roads.csv --cost idő --crs EPSG:4326"
    assert "--encoding" in refusal(command)
    found = figures(f"{command} --encoding cp1250 --decimal .")
    assert found["radius"] == pytest.approx(1234, rel=0.01)


def test_ids_label_the_rows_of_any_study():
    write("homes.csv", "code,x,y\nA,0,0\nB,1,0\nC,2,0\n")
    found = figures("solve homes.csv -p 1 --metric euclidean --id code")
    assert found["centres"][0]["source"] == "B"
    assert "missing or repeated" in refusal("solve homes.csv -p 1 --metric euclidean --id y")


@pytest.mark.parametrize("demand", ["d", "d::wards", "link"])
def test_an_input_found_deep_in_a_folder_is_not_overwritten(demand):
    Path("d/2024").mkdir(parents=True)
    Path("link").symlink_to("d")
    shutil.copy("plane.csv", "d/2024/wards.csv")
    before = folder()
    command = f"solve {demand} -p 1 --metric euclidean --out d/2024/wards.csv"
    assert "overwrite the input" in refusal(command)
    assert folder() == before


def test_a_layer_of_a_geopackage_found_in_a_folder_is_not_replaced():
    Path("d/2024").mkdir(parents=True)
    gpd.read_file("town.gpkg", layer="homes").to_file("d/2024/study.gpkg", layer="demand")
    assert "input layer 'demand'" in refusal("solve d -p 1 --out d/2024/study.gpkg")


def test_another_file_in_an_input_folder_may_be_replaced():
    for p in 1, 2:
        figures(f"solve .::plane -p {p} --metric euclidean --out plan.csv")
    assert len(pd.read_csv("plan.csv")) == 2
