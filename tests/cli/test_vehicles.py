from pathlib import Path

import pandas as pd
import pytest

from geocentre.fleet import simulated
from tests.cli.shell import GRID, HOMES, ROADS, STATIONS, figures, refusal, run

TIMES = f"{ROADS} --cost travel_time"
LOAD = "--calls 10 --on-task 30min --standard 2min --weight people"


@pytest.fixture(autouse=True)
def short_runs(monkeypatch):
    monkeypatch.setattr(simulated, "LEAST_CALLS", 20_000)
    monkeypatch.setattr(simulated, "MOST_CALLS", 20_000)


def test_a_log_is_replayed_and_its_calls_are_saved():
    Path("log.csv").write_text(
        "x,y,received,arrived,free\n"
        "2400,0,05/13/2024 01:10:00 PM,05/13/2024 01:20:00 PM,05/13/2024 01:30:00 PM\n"
        "2000,0,05/13/2024 01:00:00 PM,05/13/2024 01:05:00 PM,05/13/2024 01:25:00 PM\n"
    )
    log = f"log.csv --crs '{GRID}' --calls received --on-task arrived,free"
    assert run(f"simulate {log} --sites {STATIONS} {TIMES} --out calls.csv::calls").exit_code == 0
    assert pd.read_csv("calls.csv").response.tolist() == pytest.approx([200, 1040], rel=1e-4)


def test_deploy_adds_a_vehicle_where_the_people_are():
    hourly = ",".join(["1"] * 24)
    found = figures(f"deploy {HOMES} -n 1 --existing {STATIONS} {TIMES} {LOAD} --hourly {hourly}")
    assert [(each["existing"], each["vehicles"]) for each in found["centres"]] == [
        (True, 1),
        (False, 1),
    ]
    assert found["centres"][1]["source"] > 0
    assert 0.6 < found["expected_share"] < found["share"] == 1


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (f"deploy {HOMES} {TIMES} {LOAD}", "Give either -n, how many vehicles to add, or --share"),
        (f"deploy {HOMES} -n 1 {TIMES} {LOAD} --hourly 1,2", "--hourly must be 24"),
        (f"simulate {HOMES} --sites {STATIONS} --calls 9 --on-task 9", "--cost travel_time"),
        (
            f"simulate {HOMES} --sites {STATIONS} {TIMES} {LOAD} --vehicles crew",
            "'crew' for --vehicles",
        ),
        (f"evaluate {HOMES} --sites {STATIONS} --out a.csv::calls", "no layer 'calls'"),
    ],
)
def test_refusals_speak_in_flags(command, words):
    assert words in refusal(command)
