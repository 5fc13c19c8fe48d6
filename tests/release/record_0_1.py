"""What release 0.1.0 promises, observed by running it.

`python -m tests.release.record_0_1` wrote the folder `0.1.0` at commit f295238, which is that
release and format version 1. Those files are never written again: a later release adds a folder of
its own. The town in them is made up.
"""

import inspect
import json
import shlex
import tempfile
from contextlib import chdir
from pathlib import Path

import click
import geopandas as gpd
import pandas as pd
import pyogrio
import shapely
from click.testing import CliRunner

import geocentre as gc
from geocentre.cli import main

FILES = Path(__file__).with_name("0.1.0")
SUFFIXES = ("geojson", "parquet", "csv")
LAYERS = ("centres", "demand", "coverage")
HOMES, ROADS = "town.gpkg::homes --weight people", "--roads town.gpkg::roads"
COMMANDS = (
    f"solve {HOMES} -p 1 --json",
    f"solve {HOMES} -p 1 --metric geodesic --method greedy --time-limit none --seed 3 --json",
    f"solve {HOMES} -p 1 --metric euclidean --existing town.gpkg::stations --json",
    f"solve {HOMES} -p 1 {ROADS} --cost travel_time --direction inbound --json",
    f"solve {HOMES} -p 1 {ROADS} --candidates junctions --json",
    f"evaluate {HOMES} --sites town.gpkg::stations {ROADS} --json",
    f"cover {HOMES} --radius 600 --metric euclidean --json",
    f"cover {HOMES} --radius 600 --share 0.9 --metric euclidean --json",
    f"sweep {HOMES} -p 1-2 --metric euclidean --json",
    f"solve {HOMES} -p 1 --out plan.gpkg",
    f"solve {HOMES} -p 0",
    f"solve {HOMES} -p 1 --no-such-flag",
    "solve nowhere.gpkg -p 1",
    f"cover {HOMES} --radius 1 --candidates town.gpkg::stations",
)


def town():
    """Four homes along a road whose last stretch is one-way, with a longer way back."""
    east, north, crs = 500_000, 4_300_000, "EPSG:32629"
    places = gpd.points_from_xy([east + x for x in (0, 2000, 2300, 2800)], [north] * 4, crs=crs)
    columns = {"name": ["Quay", "Mill", "São Brás", "Heath"], "people": [1, 2, 3, 9]}
    homes = gpd.GeoDataFrame(columns, geometry=places)
    courses = [
        [(0, 0), (2300, 0)],
        [(2300, 0), (2800, 0)],
        [(2800, 0), (2800, 300), (2300, 300), (2300, 0)],
    ]
    lines = [shapely.LineString([(east + x, north + y) for x, y in line]) for line in courses]
    columns = {"oneway": ["no", "yes", "yes"], "speed_kph": 36}
    return homes, homes[:1], gpd.GeoDataFrame(columns, geometry=lines, crs=crs)


def parameters(function):
    found = inspect.signature(function).parameters.values()
    return {
        each.name: {
            "position": None if each.kind is each.KEYWORD_ONLY else at,
            "default": "required" if each.default is each.empty else repr(each.default),
        }
        for at, each in enumerate(found)
        if not each.name.startswith("_")
    }


def signatures():
    """The arguments of each public function, constructor and method."""
    found = {}
    for name in gc.__all__:
        thing = getattr(gc, name)
        if inspect.isclass(thing) and issubclass(thing, Exception):
            continue
        if name not in ("Solution", "Sweep"):  # Only the library makes those.
            found[name] = parameters(thing)
        for member, value in inspect.getmembers(thing if inspect.isclass(thing) else None):
            if not member.startswith("_") and inspect.isroutine(value):
                found[f"{name}.{member}"] = parameters(value)
    return found


def flags():
    return {
        name: {
            flag.opts[0]: {
                "default": "required" if flag.required else default_of(flag),
                "choices": dict.fromkeys(getattr(flag.type, "choices", ()), True),
            }
            for flag in command.params
            if isinstance(flag, click.Option)
        }
        for name, command in main.commands.items()
    }


def default_of(flag):
    return flag.default if flag.default and isinstance(flag.default, str | int | float) else None


def described(frame):
    values = pd.DataFrame(frame.drop(columns="geometry", errors="ignore")).reset_index()
    return {"columns": " ".join(frame.columns), "values": json.loads(values.to_json())}


def results():
    homes, stations, lines = town()
    lines.to_file("lines.gpkg")
    study = {"weight": "people", "metric": gc.RoadNetwork(gc.read_roads("lines.gpkg"))}
    plans = {
        "solve": gc.solve(homes, 1, existing=stations, **study),
        "greedy": gc.solve(homes, 2, weight="people", method="greedy"),
        "evaluate": gc.evaluate(homes, stations, **study),
        "cover": gc.cover(homes, 600, share=0.9, weight="people"),
    }
    found = {
        name: {
            "members": {member: True for member in dir(plan) if not member.startswith("_")},
            "to_dict": plan.to_dict(),
            "share_within": plan.share_within(1000),
            **{layer: described(getattr(plan, layer)) for layer in LAYERS},
        }
        for name, plan in plans.items()
    }
    sweep = gc.sweep(homes, [1, 2], weight="people")
    return found | {"sweep": {"table": described(sweep.table), "to_dict": sweep.to_dict()}}


def command_line():
    for name, layer in zip(("homes", "stations", "roads"), town(), strict=True):
        layer.to_file("town.gpkg", layer=name)
    found = {}
    for command in COMMANDS:
        done = CliRunner().invoke(main, shlex.split(command), catch_exceptions=False)
        printed = json.loads(done.stdout) if "--json" in command else None
        found[command] = {"exit": done.exit_code, "json": printed}
    return found | {"layers": sorted(name for name, _ in pyogrio.list_layers("plan.gpkg"))}


def errors():
    names = "InputError", "InfeasibleError", "GeocentreWarning"
    return {name: {base.__name__: True for base in getattr(gc, name).__mro__} for name in names}


OBSERVERS = (signatures, flags, errors, results, command_line)


def write_files(folder):
    homes, stations, _ = town()
    plan = gc.solve(homes, 1, weight="people", existing=stations)
    plan.to_file(folder / "plan.gpkg")
    for suffix in SUFFIXES:
        plan.to_file(folder / f"centres.{suffix}")
        plan.to_file(folder / f"demand.{suffix}", layer="demand")
    homes.to_file("homes.gpkg")
    flags = ["-p", "1-2", "--weight", "people", "--out", str(folder / "sweep.csv")]
    assert CliRunner().invoke(main, ["sweep", "homes.gpkg", *flags]).exit_code == 0


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        promises = {observe.__name__: observe() for observe in OBSERVERS}
        write_files(FILES)
    (FILES / "promises.json").write_text(json.dumps(promises, indent=1) + "\n")
