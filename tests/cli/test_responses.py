from pathlib import Path

import pandas as pd
import pytest

import geocentre as gc
from tests.calibration.made_up import fitted, records, stations
from tests.cli.shell import figures, refusal, run

LOG = "log.csv --metric euclidean --crs EPSG:32630 --observed"
STUDY = f"places.gpkg --standard 4min --responses {LOG} seconds"


@pytest.fixture(autouse=True)
def log(town):
    frame = records(120).assign(address="12 Private Road", kind=["fire", "medical", "fire"] * 40)
    frame["seconds"] = frame["seconds"].round()
    frame["sent"] = pd.Timestamp("2024-03-01 23:58")
    frame["there"] = frame["sent"] + pd.to_timedelta(frame["seconds"], "s")
    frame["minutes"] = frame["seconds"] / 60
    frame.join(frame.get_coordinates()).drop(columns="geometry").to_csv("log.csv", index=False)
    stations().to_file("stations.gpkg")
    records(20, seed=1)[["geometry"]].to_file("places.gpkg")
    stations().translate(300, 200).to_file("proposed.gpkg")
    return frame


@pytest.mark.parametrize("observed", ["sent,there", "Minutes --observed-unit min"])
def test_the_command_fits_as_python_does(log, observed):
    command = f"calibrate {LOG} {observed} --sites stations.gpkg --answered-by Station"
    found, times = figures(f"{command} --where kind=fire"), fitted(log.query("kind == 'fire'"))
    assert (found["constant"], found["error"]) == pytest.approx((times.constant, times.error))


def test_the_records_are_saved_with_their_fitted_times(log):
    assert run(f"calibrate {LOG} seconds --sites stations.gpkg --out fit.csv").exit_code == 0
    expected = fitted(log, site=None).responses["fitted"]
    assert pd.read_csv("fit.csv")["fitted"].tolist() == pytest.approx(expected.tolist())
    assert "overwrite" in refusal(f"evaluate {STUDY} --sites stations.gpkg --out log.csv")


def test_a_study_is_fitted_against_the_sites_that_answered_and_not_those_proposed(log):
    places, proposed = gc.read_layer("places.gpkg"), gc.read_layer("proposed.gpkg")
    share = gc.evaluate(places, proposed, metric=fitted(log, site=None)).expected_share(240)
    alone = figures(f"evaluate {STUDY} --sites proposed.gpkg --answered-from stations.gpkg")
    beside = figures(f"compare {STUDY} --sites stations.gpkg --sites proposed.gpkg")
    Path("study.toml").write_text(
        'demand = "places.gpkg"\nexisting = "stations.gpkg"\nresponses = "log.csv"\n'
        'observed = "seconds"\nmetric = "euclidean"\ncrs = "EPSG:32630"\nstandard = "4 min"\n'
        '[options.Today]\n[options.Moved]\nsites = "proposed.gpkg"\n'
    )
    assert run("run study.toml").stderr.count("Fitting the times") == 1
    in_file = pd.read_csv("study-results/table.csv")["expected_share"][1]
    found = alone["expected_share"], beside["table"][1]["expected_share"], in_file
    assert found == pytest.approx([share] * 3)
    report = Path("study-results/report.html").read_text(encoding="utf-8")
    assert "120 recorded responses" in report
    assert "Private Road" not in report


def test_the_goal_on_time_finds_the_plan_that_python_does(log):
    found = figures(f"solve {STUDY} -p 1 --existing stations.gpkg --goal on-time:4min")
    study = {"existing": stations(), "metric": fitted(log, site=None), "goal": gc.OnTime(240)}
    plan = gc.solve(gc.read_layer("places.gpkg"), 1, **study)
    assert (found["objective"], found["optimal"]) == (pytest.approx(plan.objective), True)


def test_a_table_of_costs_is_fitted_to_records_that_share_its_ids():
    rows = [(zone, "A", zone) for zone in range(1, 9)]
    pd.DataFrame(rows, columns=["to", "from", "km"]).to_csv("od.csv", index=False)
    zones = list(range(1, 9)) * 10
    pd.DataFrame({"id": zones, "s": [60 + 90 * zone for zone in zones]}).to_csv("calls.csv")
    Path("sites.csv").write_text("id,name\nA,Quay\n")
    table = "--costs od.csv --cost-columns to,from,km --unit km --id id"
    found = figures(f"calibrate calls.csv --sites sites.csv --observed s {table}")
    assert (found["constant"], found["factor"]) == pytest.approx((60, 90), abs=0.01)


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("solve places.gpkg -p 1 --observed seconds", "Add --responses"),
        ("solve places.gpkg -p 1 --responses log.csv", "needs --observed"),
        ("solve places.gpkg -p 1 --goal on-time:4min", "Add --responses and --observed"),
        (f"solve {STUDY} -p 1", "--answered-from"),
        (f"calibrate {LOG} secs --sites stations.gpkg", "--observed names. Did you mean"),
    ],
)
def test_flags_that_do_not_go_together_are_refused(command, cause):
    assert cause in refusal(command)
