import json
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pytest

import geocentre as gc
from geocentre.cli import inputs
from tests.cli.shell import GRID, HOMES, ROADS, figures, folder, run


@pytest.mark.parametrize(
    ("command", "objective"),
    [
        (f"solve {HOMES} -p 1 --metric euclidean", 2000),
        (f"solve {HOMES} -p 1 --metric geodesic --weight people", 2800),
        (f"solve {HOMES} -p 1 --metric geodesic --weight PEOPLE", 2800),
        (f"solve {HOMES} -p 1 --metric euclidean --method greedy", 2800),
        (f"solve {HOMES} -p 1 --metric euclidean --candidates anywhere --time-limit none", 1400),
        (f"solve {HOMES} -p 1 --metric euclidean --candidates town.gpkg::stations", 2800),
        (f"solve {HOMES} -p 1 --metric euclidean --existing town.gpkg::stations --seed 3", 400),
        (f"solve {HOMES} -p 1 {ROADS} --candidates junctions", 2400),
        ("solve plane.csv -p 2 --metric euclidean", 400),
        (f"evaluate {HOMES} --sites town.gpkg::stations {ROADS}", 2800),
        (f"evaluate {HOMES} --sites town.gpkg::stations {ROADS} --cost travel_time", 280),
        (f"evaluate {HOMES} --sites town.gpkg::stations {ROADS} --direction inbound", 3400),
        (f"cover {HOMES} --radius 500", 2),
        (f"cover {HOMES} --radius 500 --share 0.9 --weight people", 1),
    ],
)
def test_the_flags_reach_the_study(command, objective):
    assert figures(command)["objective"] == pytest.approx(objective, rel=1e-5)


def test_stdout_has_the_summary_or_the_json_and_nothing_else():
    roads = gc.RoadNetwork(gc.read_roads("town.gpkg"))
    plan = gc.solve(gc.read_layer("town.gpkg", layer="homes"), 2, metric=roads)
    result = run(f"solve {HOMES} -p 2 {ROADS} --map plan.html")
    assert result.stdout == f"{plan}\n"
    assert "Reading the roads" in result.stderr
    assert figures(f"solve {HOMES} -p 2 {ROADS} --out plan.csv") == plan.to_dict()


@pytest.mark.parametrize(("counts", "expected"), [("1-3", [1, 2, 3]), ("4,1-2", [1, 2, 4])])
def test_a_sweep_takes_ranges_and_lists_and_writes_its_table(counts, expected):
    found = figures(f"sweep {HOMES} -p {counts} --metric euclidean --out table.csv --map all.html")
    table = pd.read_csv("table.csv")
    assert table["p"].tolist() == [row["p"] for row in found["table"]] == expected
    assert table["radius"][:2].tolist() == pytest.approx([2000, 400])
    assert Path("all.html").exists()


def test_the_table_flags_are_for_the_demand_and_crs_for_files_with_none():
    Path("homes.csv").write_bytes("név;kelet;észak\nŐr;2,000;0\n".encode("cp1250"))
    flags = f"--x kelet --y észak --encoding cp1250 --decimal . --crs '{GRID}' --metric geodesic"
    gpd.read_file("town.gpkg", layer="stations").to_crs(4326).to_file("sites.geojson")
    found = figures(f"evaluate homes.csv --sites sites.geojson {flags}")
    assert found["radius"] == pytest.approx(2000)


def test_a_warning_is_one_plain_line_on_stderr():
    result = run(f"solve {HOMES} -p 9 --json")
    assert json.loads(result.stdout)["objective"] == 0
    (line,) = [line for line in result.stderr.splitlines() if "Warning" in line]
    assert line.startswith("Warning: Placed 4 new centres")


@pytest.mark.parametrize(
    ("command", "message"),
    [
        (f"solve {HOMES} -p 1 --weight peple", "Did you mean 'people'?"),
        (f"solve {HOMES} -p 0", "at least 1"),
        (f"solve {HOMES} -p 1 --time-limit -1", "0 or more"),
        (f"solve {HOMES} -p 1 --time-limit soon", "number of seconds"),
        (f"solve {HOMES} -p 1 --metric geodesic", "Give one of them"),
        (f"solve {HOMES} -p 1 --candidates anywere", "Did you mean 'anywhere'?"),
        (f"solve {HOMES} -p 1 --candidates junctions --method threshold", "--method threshold"),
        (f"solve {HOMES} -p 1 --existing town.gpkg::station", "Did you mean 'stations'?"),
        (f"solve {HOMES} -p 1 --crs nowhere", "no known coordinate system"),
        ("solve town.gpkg -p 1", "'homes', 'stations', 'roads'"),
        ("solve twon.gpkg -p 1", "Did you mean 'town.gpkg'?"),
        ("solve plane.csv -p 1", "--crs"),
        (f"solve {HOMES} -p 1 --map missing/plan.html", "no folder"),
        (f"solve {HOMES} -p 1 --map town.gpkg", ".html"),
        (f"solve {HOMES} -p 1 --map plan.html --out plan.doc", "Cannot tell a format"),
        (f"solve {HOMES} -p 1 --out plan.csv::center", "Did you mean 'centres'?"),
        ("solve plane.csv -p 1 --out ./plane.csv", "overwrite the input"),
        (f"cover {HOMES} --radius 500 --share 90", "0.9 is for 90%"),
        (f"cover {HOMES} --radius nan", "finite"),
        (f"sweep {HOMES} -p 5-1", "rising range"),
        (f"sweep {HOMES} -p 1-999999999", "Choose fewer"),
        (f"sweep {HOMES} -p 1-2 --out plans.gpkg", ".csv"),
    ],
)
def test_bad_input_exits_2_before_the_roads_are_read(command, message, monkeypatch):
    monkeypatch.setattr(inputs, "load_roads", lambda *_, **__: pytest.fail("read the roads"))
    before = folder()
    result = run(f"{command} {ROADS}")
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
    assert folder() == before


@pytest.mark.parametrize(
    ("command", "message"),
    [
        (f"solve {HOMES} -p 1 --cost travel_time", "Add --roads"),
        (f"solve {HOMES} -p 1 --direction inbound", "Add --roads"),
        (f"solve {HOMES} -p 1 {ROADS} --cost lenght", "Did you mean 'length'?"),
        (f"solve {HOMES} -p 1 --roads {HOMES}", "must be lines"),
        (f"cover {HOMES} --radius 5 --candidates town.gpkg::stations", "Error: "),
    ],
)
def test_other_refusals_exit_2(command, message):
    result = run(command)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def test_roads_with_no_speeds_say_how_to_get_travel_times():
    gpd.read_file("town.gpkg", layer="roads")[["geometry"]].to_file("bare.gpkg")
    assert "'speed_kph'" in run(f"solve {HOMES} -p 1 --roads bare.gpkg --cost travel_time").stderr


def test_a_missing_extra_exits_2(monkeypatch):
    monkeypatch.setitem(sys.modules, "osmium", None)
    Path("map.osm").write_text('<osm version="0.6"></osm>')
    result = run(f"solve {HOMES} -p 1 --roads map.osm")
    assert result.exit_code == 2
    assert '"osm" extra' in result.stderr


@pytest.mark.parametrize("writer", ["to_html", "to_file"])
def test_if_either_output_fails_neither_is_left(writer, monkeypatch):
    def fill_the_disk(*_, **__):
        raise OSError("No space left on device")

    monkeypatch.setattr(gc.Solution, writer, fill_the_disk)
    Path("plan.html").write_text("an earlier map")
    before = folder()
    result = run(f"solve {HOMES} -p 1 --map plan.html --out plan.gpkg")
    assert (result.exit_code, result.stdout) == (2, "")
    assert folder() == before


def test_an_input_geopackage_may_gain_layers_but_not_lose_an_input():
    for _ in range(2):
        assert run(f"solve {HOMES} -p 1 {ROADS} --out town.gpkg").exit_code == 0
    layers = set(gpd.list_layers("town.gpkg")["name"])
    assert layers == {"homes", "stations", "roads", "centres", "demand", "coverage"}
    result = run(f"solve {HOMES} -p 1 --existing town.gpkg::Centres --out town.gpkg")
    assert result.exit_code == 2
    assert "input layer 'centres'" in result.stderr


def test_a_file_in_an_input_folder_is_not_overwritten():
    result = run("solve .::plane -p 1 --metric euclidean --out plane.csv")
    assert "overwrite the input" in result.stderr


def test_one_layer_can_be_written():
    run(f"solve {HOMES} -p 1 --metric euclidean --out served.csv::demand")
    assert pd.read_csv("served.csv")["cost"].tolist() == pytest.approx([2000, 0, 400, 800])


@pytest.mark.parametrize(
    "command", ["", "solve", "evaluate", "cover", "sweep", "compare", "simulate", "deploy"]
)
def test_help_has_examples(command):
    assert f"geocentre {command or 'solve'} data/" in run(f"{command} --help").stdout


def test_the_module_runs_as_a_program():
    printed = subprocess.check_output([sys.executable, "-m", "geocentre", "--version"], text=True)
    assert printed == f"geocentre {version('geocentre')}\n"
