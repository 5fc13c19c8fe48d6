"""Goals, rules, comparisons and what they write."""

import zipfile
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pytest

import geocentre as gc
from geocentre import study
from geocentre.messages import Argument, Message
from tests.cli.shell import HOMES, ROADS, STATIONS, figures, folder, refusal, run

FLAT = f"{HOMES} --metric euclidean"
TIMED = f"{HOMES} {ROADS} --cost travel_time"


@pytest.mark.parametrize(
    ("command", "objective"),
    [
        (f"solve {FLAT} -p 1 --goal Worst", 2000),
        (f"solve {FLAT} -p 1 --goal mean --weight people", 400),
        (f"solve {FLAT} -p 1 --goal mean --weight people --max-cost 2.4km", 560),
        (f"solve {FLAT} -p 1 --goal percentile:75", 400),
        (f"solve {FLAT} -p 1 --goal within:0.5km", 1),
        (f"solve {TIMED} -p 1 --goal within:0:45", 1),
        (f"solve {FLAT} -p 2 --backup 1", 2400),
        (f"solve {FLAT} -p 2 --capacity 2", 2000),
        (f"solve {FLAT} -p 1 --existing {STATIONS} --close 1", 2000),
        (f"cover {FLAT} --radius 0.5km", 2),
        (f"cover {FLAT} --radius 3km --capacity 1", 4),
        (f"cover {TIMED} --radius '4 min'", 1),
        (f"evaluate {FLAT} --sites {HOMES} --backup 1", 2000),
        (f"evaluate {TIMED} --sites {STATIONS} --delay 1.5min", 370),
        (f"evaluate {TIMED} --sites {STATIONS} --delay turnout --vehicle emergency", 340),
        (f"evaluate {TIMED} --sites {STATIONS} --speed residential=72", 140),
        (f"evaluate {HOMES} {ROADS} --sites {STATIONS} --snap-slack 5 --cut-off join", 2800),
        (f"evaluate {FLAT} --sites {STATIONS} --bbox -9.2,38.6,-9.075,38.8", 2000),
    ],
)
def test_goals_rules_and_road_flags_reach_the_study(command, objective):
    assert figures(command)["objective"] == pytest.approx(objective, rel=1e-5)


def test_keep_names_the_sites_that_may_not_close():
    sites = gpd.read_file("town.gpkg", layer="homes").assign(listed=[True, True, True, False])
    sites.to_file("sites.gpkg")
    found = figures(f"solve {FLAT} -p 0 --existing sites.gpkg --close 1 --keep listed")
    assert [centre["source"] for centre in found["centres"]] == [0, 1, 2]


def test_the_sites_that_close_can_be_written_alone():
    figures(f"solve {FLAT} -p 0 --existing {HOMES} --close 1 --out shut.gpkg::closed")
    assert gpd.list_layers("shut.gpkg")["name"].tolist() == ["closed"]
    assert len(gpd.read_file("shut.gpkg")) == 1


def test_a_standard_is_reported_against():
    assert figures(f"evaluate {TIMED} --sites {STATIONS} --standard 3:30")["share"] == 0.5


@pytest.mark.parametrize(
    ("command", "message"),
    [
        (f"solve {FLAT} -p 1 --goal best", "percentile:90"),
        (f"solve {FLAT} -p 1 --goal within", "within:4min"),
        (f"solve {FLAT} -p 1 --goal percentile:120", "100"),
        (f"solve {FLAT} -p 1 --goal mean --method greedy", "Use --method exact"),
        (f"solve {FLAT} -p 1 --max-cost 4min", "--max-cost is '4min', a time"),
        (f"solve {FLAT} -p 1 --close 1", "--close 1 needs existing sites. Pass --existing."),
        (f"solve {FLAT} -p 1 --keep ward", "needs --close 1"),
        (f"solve {FLAT} -p 1 --title Plan", "Add --map or --plot"),
        (f"solve {FLAT} -p 1 --plot plan.doc", ".png"),
        (f"solve {FLAT} -p 1 --areas 1km --out plan.csv", "OUT.gpkg"),
        (f"solve {FLAT} -p 1 --areas 1,5km --out plan.gpkg", "one cost or two"),
        (f"solve {FLAT} -p 1 --bbox 1,2,3", "--bbox takes four numbers"),
        (f"solve {FLAT} -p 1 --vehicle car", "--vehicle applies only along roads"),
        (f"solve {TIMED} -p 1 --speed fast", "km/h"),
        (f"compare {FLAT} --sites A={HOMES} --sites A={STATIONS}", "same name"),
        (f"compare {FLAT} --sites {HOMES} --sites {STATIONS} --by wrad", "Did you mean 'ward'?"),
        ("qgis plugin.tar", ".zip"),
    ],
)
def test_a_refusal_speaks_of_flags(command, message):
    assert message in refusal(command)


def test_running_out_of_time_with_no_plan_is_a_plain_message_and_status_3(monkeypatch):
    def run_out(**_):
        raise TimeoutError(Message("No plan was found. Raise ", Argument("time_limit"), "."))

    monkeypatch.setattr(study, "solve", run_out)
    result = run(f"solve {FLAT} -p 1")
    assert result.exit_code == 3
    assert result.stderr == "Error: No plan was found. Raise --time-limit.\n"


def test_plans_are_compared_under_their_names():
    homes = gc.read_layer("town.gpkg", layer="homes")
    homes[3:].to_file("p=1.gpkg")
    east = gc.read_layer("p=1.gpkg")
    sites = {"stations": homes[:1], "East, p=1": east, "p=1": east}
    plans = {name: gc.evaluate(homes, each, metric=gc.Euclidean()) for name, each in sites.items()}
    expected = gc.compare(plans, standard=500, by="ward")
    found = figures(
        f"compare {FLAT} --sites {STATIONS} --sites 'East, p=1=p=1.gpkg' --sites p=1.gpkg "
        "--standard 0.5km --by WARD --out table.xlsx --map report.html --title 'Three plans'"
    )
    assert found == expected.to_dict()
    assert (
        pd.read_excel("table.xlsx", engine="openpyxl")["radius"].tolist()
        == expected.table["radius"].tolist()
    )
    assert "Three plans" in Path("report.html").read_text(encoding="utf-8")


def test_a_plan_is_saved_as_a_figure_a_workbook_shapefiles_and_service_areas():
    figures(f"solve {FLAT} -p 2 --plot plan.svg --title 'For $2 or $3' --out plan.xlsx")
    drawn = Path("plan.svg").read_text(encoding="utf-8")
    assert ("For $2 or $3" in drawn, "2 new centres for" in drawn) == (True, False)
    assert len(pd.read_excel("plan.xlsx", engine="openpyxl", sheet_name="demand")) == 4
    figures(f"solve {FLAT} -p 2 --out plan.zip")
    assert "centres.shp" in zipfile.ZipFile("plan.zip").namelist()
    for flags, costs in ("100,0.2km", {100, 200}), ("auto", {400}), ("auto --standard 50", {50}):
        figures(f"solve {FLAT} -p 2 --out plan.gpkg --areas {flags}")
        assert set(gpd.read_file("plan.gpkg", layer="service_areas")["cost"].round()) == costs


def test_a_sweep_is_saved_as_a_workbook():
    figures(f"sweep {FLAT} -p 1-2 --standard 500 --out table.xlsx")
    assert pd.read_excel("table.xlsx", engine="openpyxl")["share"].tolist()[1] == 1


def test_nothing_is_written_if_the_service_areas_fail():
    before = folder()
    assert "a time" in refusal(f"solve {FLAT} -p 1 --out a.gpkg --map a.html --areas 4min")
    assert folder() == before


def test_a_whole_study_comes_from_one_extract(reference):
    extract = reference / "malta" / "malta.osm.pbf"
    found = figures(
        f"solve '{extract}::amenity=school' -p 3 --existing '{extract}::amenity=fire_station' "
        f"--roads '{extract}' --vehicle emergency --cost travel_time --delay 80s --standard 8min "
        "--bbox 14.17,36.0,14.35,36.09"
    )
    assert found["optimal"]
    assert 80 < found["radius"] < 900


def test_alternatives_are_printed_and_written_if_they_are_asked_for():
    found = figures(f"solve {FLAT} -p 1 --alternatives --out moves.csv::alternatives")
    assert [row["radius"] for row in found["alternatives"]] == [None, 2400, 2800, 2800]
    assert pd.read_csv("moves.csv")["change"].tolist() == ["close", *["move"] * 3]
    assert "alternatives" not in figures(f"evaluate {FLAT} --sites {STATIONS}")
    assert "--capacity" in refusal(f"solve {FLAT} -p 1 --alternatives --capacity 9")
