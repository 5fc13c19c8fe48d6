import json
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pytest

from geocentre.cli import inputs
from tests.cli.shell import HOMES, ROADS, STATIONS, figures, folder, refusal, run

TOP = """
demand = "../town.gpkg::homes"
weight = "people"
existing = "../town.gpkg::stations"
roads = "../town.gpkg::roads"
cost = "travel_time"
standard = "1 min"
"""
TODAY = "[options.Today]\n"


def study(text, top=TOP, encoding="utf-8"):
    """A study in a folder of its own, so that its paths are not relative to the shell's."""
    Path("work").mkdir(exist_ok=True)
    Path("work/town.toml").write_text(top + text, encoding=encoding)
    return "run work/town.toml"


def test_each_option_is_what_its_flags_give_and_each_file_is_read_once(monkeypatch):
    read, load = [], inputs.Inputs._load_layer
    monkeypatch.setattr(
        inputs.Inputs, "_load_layer", lambda *given: read.append(given[1].layer) or load(*given)
    )
    options = """json = true
        [options.Today]
        [options."Move it"]
        p = 1
        close = 1
        goal = "mean"
        [options."With a backup"]
        p = 2
        backup = 1
        [options."Enough for 80%"]
        command = "cover"
        radius = "1 min"
        share = 0.8
        delay = "10 s"
    """
    done = run(study(options, encoding="utf-8-sig"))
    assert sorted(read) == ["homes", "stations"]
    assert done.stderr.count("Reading the roads") == 1
    shared = f"{HOMES} --weight people {ROADS} --cost travel_time"
    commands = [
        f"evaluate {shared} --sites {STATIONS}",
        f"solve {shared} --existing {STATIONS} -p 1 --close 1 --goal mean",
        f"solve {shared} --existing {STATIONS} -p 2 --backup 1",
        f"cover {shared} --existing {STATIONS} --radius 1min --share 0.8 --delay 10s",
    ]
    for plan, command in zip(json.loads(done.stdout)["plans"], commands, strict=True):
        alone = figures(command)
        for key in "objective", "optimal", "lower_bound", "goal", "mean", "closed":
            assert plan[key] == alone[key]
    results = Path("work/town-results")
    assert pd.read_csv(results / "table.csv")["plan"].tolist()[-1] == "Enough for 80%"
    assert len(gpd.read_file(results / "move-it.gpkg", layer="closed")) == 1
    assert "With a backup" in (results / "report.html").read_text(encoding="utf-8")


def test_the_outputs_go_where_the_file_says():
    text = 'map = "r.html"\nout = ["t.xlsx", "plan.geojson"]\n[options.A]\n[options.a]\n'
    assert run(study(text + '[options.B]\nout = "b.csv::demand"')).exit_code == 0
    names = {"town.toml", "r.html", "t.xlsx", "plan-a.geojson", "plan-a-2.geojson", "b.csv"}
    assert {path.name for path in Path("work").iterdir()} == names


def test_an_option_that_cannot_be_met_is_told_and_loses_no_other():
    done = run(study(f'{TODAY}[options.Tight]\np = 1\nmax_cost = "1 s"\n[options.One]\np = 1'))
    assert done.exit_code == 3
    assert "“Tight” failed" in done.stderr
    assert f"Wrote {Path('work/town-results/one.gpkg')}" in done.stderr
    assert done.stdout.count("proven optimal") == 1
    assert pd.read_csv("work/town-results/table.csv")["plan"].tolist() == ["Today", "One"]
    assert "could not be met" in Path("work/town-results/report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("text", "told"),
    [
        (
            "wieght = 1\n" + TODAY,
            "top of the file: There is no key 'wieght'. Did you mean 'weight'",
        ),
        ('[options."A b"]\ngaol = 1', "in [options.\"A b\"]: There is no key 'gaol'. Did you mean"),
        ('vehicle = "emergancy"\n' + TODAY, "vehicle cannot be 'emergancy'. Did you mean 'emerg"),
        (TODAY + "p = 1.5", "[options.Today]: p cannot be 1.5."),
        (TODAY + "p = true", "p cannot be true. Give text or a number."),
        (TODAY + "p = 1\ngoal = \"__import__('os')\"", "is none of worst, mean"),
        (TODAY + 'command = "covr"', "Did you mean 'cover'?"),
        (TODAY + 'command = "cover"', "needs the key 'radius'"),
        (TODAY + 'goal = "mean"', "does not go with the command 'evaluate'. Drop it, or add p or"),
        (TODAY + 'weight = "ward"', "must be the same for every option"),
        (TODAY + 'p = 1\ngoal = "mean"\nbackup = 1', "backup does not combine with this goal"),
        (TODAY + "p = 1\ntime-limit = -1", "time-limit must be seconds"),
        (TODAY + '[options.B]\nexisting = "gone.gpkg"', "in [options.B]: "),
        (TODAY + 'out = "x.csv"\n[options.B]\nout = "x.csv"', "'x.csv' would be written twice"),
        (TODAY + 'out = "../town.gpkg::homes"', "in [options.Today]: "),
        ("", "There are no options."),
        ("[options]\np = 1", "no table"),
        ("title = Fire cover", "is not valid TOML"),
    ],
)
def test_a_wrong_key_or_value_is_named_with_its_table_before_any_work(text, told):
    command = study(text)
    before = folder()
    said = refusal(command)
    assert told in said
    assert "Reading" not in said
    assert (folder(), Path("work/town-results").exists()) == (before, False)


def test_a_key_that_no_option_takes_is_told():
    assert "No option takes the key 'goal'" in run(study(f'goal = "mean"\n{TODAY}')).stderr
