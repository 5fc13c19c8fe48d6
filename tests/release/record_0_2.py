"""What release 0.2.0 promises, observed by running it.

`python -m tests.release.record_0_2` wrote the folder `0.2.0` at commit dd37219, which is that
release. Those files are never written again. The town in them is made up. Wording is no promise:
of caveats, and of the names and colours that sites are given, only the key is kept.
"""

import json
import os
import shlex
import subprocess
import tempfile
import zipfile
from contextlib import chdir
from pathlib import Path

import pandas as pd
import pyogrio
from click.testing import CliRunner

import geocentre as gc
from geocentre.cli import main
from tests.release.record_0_1 import HOMES, ROADS, errors, flags, signatures, town

FILES = Path(__file__).with_name("0.2.0")
# Which places witness a bound is for the search to choose.
UNPROMISED = {"caveats", "name", "colour", "witnesses", "witness"}
STATIONS, TIMES = "town.gpkg::stations", f"{ROADS} --cost travel_time"
PLANS = f"--sites Today={STATIONS} --sites All=town.gpkg::homes --standard 1km"
TABLE = "--costs costs.csv --cost-columns to,from,minutes --id name --unit min"
COMMANDS = (
    f"solve {HOMES} -p 1 --goal mean --standard 600m --json",
    f"solve {HOMES} -p 1 --goal within:400m --json",
    f"solve {HOMES} -p 1 --goal percentile:70 --json",
    f"solve {HOMES} -p 1 --max-cost 2100 --metric euclidean --json",
    f"solve {HOMES} -p 1 --existing {STATIONS} --close 1 --json",
    f"solve {HOMES} -p 1 {TIMES} --delay 1min --vehicle emergency --cut-off unreachable --json",
    f"solve {HOMES} -p 1 {TABLE} --json",
    f"evaluate {HOMES} --sites town.gpkg::homes --backup 1 --standard 1km --json",
    f"cover {HOMES} --radius 90s --share 0.9 {TIMES} --json",
    f"sweep {HOMES} -p 1,3 --goal mean --standard 600m --json",
    f"compare {HOMES} {PLANS} --by ward --json",
    f"solve {HOMES} -p 1 --goal best",
    f"solve {HOMES} -p 1 --capacity 10",
    f"solve {HOMES} -p 1 --max-cost 1m",
    f"solve {HOMES} -p 1 --out town.gpkg::homes",
    f"compare {HOMES} {PLANS} --by nothing",
    "qgis plugin.zip",
    "qgis plugin.txt",
)
MOVE = f"solve {HOMES} -p 1 --existing {STATIONS} --close 1 --standard 2min {TIMES}"
WRITING = (
    f"{MOVE} --areas 1min,2min --out plan.gpkg",
    f"{MOVE} --out plan.xlsx",
    f"{MOVE} --out plan.zip",
    f"{MOVE} --out closed.geojson::closed",
    f"sweep {HOMES} -p 1-2 --standard 600m --out sweep.xlsx",
    f"compare {HOMES} {PLANS} --out comparison.csv",
    f"compare {HOMES} {PLANS} --by ward --out wards.xlsx",
)
WRITTEN = [command.split()[-1].partition("::")[0] for command in WRITING]


def figures(value):
    """JSON values, with a mark in place of each whose key alone is promised."""
    if isinstance(value, dict):
        return {key: "any" if key in UNPROMISED else figures(part) for key, part in value.items()}
    return [figures(part) for part in value] if isinstance(value, list) else value


def described(frame):
    values = pd.DataFrame(frame.drop(columns="geometry", errors="ignore")).reset_index()
    columns = json.loads(values.to_json(double_precision=12))
    return {"columns": " ".join(frame.columns), "values": figures(columns)}


def members(thing):
    return {member: True for member in dir(thing) if not member.startswith("_")}


def write_town():
    homes, stations, roads = town()
    homes["ward"] = ["West", "East", "East", "East"]
    for name, layer in {"homes": homes, "stations": stations, "roads": roads}.items():
        layer.to_file("town.gpkg", layer=name)
    pairs = homes.merge(homes, how="cross")
    minutes = (pairs["geometry_x"].x - pairs["geometry_y"].x).abs() / 500
    costs = {"to": pairs["name_x"], "from": pairs["name_y"], "minutes": minutes}
    pd.DataFrame(costs).to_csv("costs.csv", index=False)
    return homes, stations


def invoke(command):
    return CliRunner().invoke(main, shlex.split(command), catch_exceptions=False)


def results():
    homes, stations = write_town()
    study = {"weight": "people", "metric": gc.Euclidean(), "standard": "600 m"}
    plans = {
        "today": gc.evaluate(homes, stations, **study),
        "mean": gc.solve(homes, 1, goal=gc.Mean(), **study),
        "moved": gc.solve(homes, 1, existing=stations, close=1, **study),
        "capacity": gc.solve(homes, 1, existing=stations, capacity=12, **study),
    }
    found = {
        name: {
            "members": members(plan),
            "to_dict": figures(plan.to_dict()),
            "percentile": plan.percentile(50),
            "share_within": plan.share_within("1 km"),
            "service_areas": " ".join(plan.service_areas(["300 m"]).columns),
            **{layer: described(getattr(plan, layer)) for layer in ("centres", "demand", "closed")},
        }
        for name, plan in plans.items()
    }
    tables = {"compare": gc.compare(plans, by="ward"), "sweep": gc.sweep(homes, [1, 2], **study)}
    for name, result in tables.items():
        found[name] = {"members": members(result), "table": described(result.table)}
    return found


def command_line():
    write_town()
    found = {}
    for command in COMMANDS:
        done = invoke(command)
        printed = figures(json.loads(done.stdout)) if "--json" in command else None
        found[command] = {"exit": done.exit_code, "json": printed}
    return found


OBSERVERS = (signatures, flags, errors, results, command_line)


def write_files():
    write_town()
    for command in WRITING:
        assert invoke(command).exit_code == 0, command


def contents(path):
    """Each table or layer of a file, as other programs than geocentre read it."""
    if path.suffix == ".xlsx":
        return pd.read_excel(path, sheet_name=None, engine="openpyxl")
    if path.suffix == ".csv":
        return {"table": pd.read_csv(path)}
    names = [name for name, _ in pyogrio.list_layers(path)]
    return {name: pyogrio.read_dataframe(path, layer=name) for name in names}


def plugin():
    """The ids that models and scripts hold, from the real QGIS."""
    zipfile.ZipFile("plugin.zip").extractall()
    script = [Path(__file__).with_name("plugin_ids.py")]
    bare = {"PATH": os.defpath, "QT_QPA_PLATFORM": "offscreen", "HOME": str(Path.cwd())}
    return json.loads(subprocess.check_output(["/usr/bin/python3", *script], env=bare))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        promises = {observe.__name__: observe() for observe in (*OBSERVERS, plugin)}
        write_files()
        for name in WRITTEN:
            (FILES / name).write_bytes(Path(name).read_bytes())
    (FILES / "promises.json").write_text(json.dumps(promises, indent=1) + "\n")
