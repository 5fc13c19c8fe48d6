"""The voices in which the command line says a message: as flags, or as a dialog's labels."""

import json
import os
import shlex
from collections.abc import Mapping
from dataclasses import astuple, dataclass
from pathlib import PurePath
from typing import Any

import click

from geocentre.goals.question import Goal
from geocentre.messages import Argument, Call, Either, FileName, Text, Voice

# The arguments whose flags go by another name.
RENAMED = {"site": "answered_by"}
METRICS = {"GreatCircle": "great-circle", "Geodesic": "geodesic", "Euclidean": "euclidean"}
METRIC_FLAGS = {"RoadNetwork": "roads", "CostMatrix": "costs", "Calibration": "responses"}
GOALS = {name: name.lower() for name in ("Worst", "Mean", "Percentile", "Within")} | {
    "OnTime": "on-time"
}


@dataclass
class Flags(Voice):
    """For a terminal. `flags` has the flag of each argument that the running command takes.

    >>> voice = Flags({"p": "-p", "goal": "--goal"})
    >>> voice.say(("Use ", Argument("p", 3), " with ", Call("Within", "4 min"), "."))
    'Use -p 3 with --goal within:4min.'
    """

    flags: Mapping[str, str]

    def argument(self, part: Argument) -> str:
        given = [value for value in part.values if value is not ...]
        if given and isinstance(given[0], Goal):
            goal: Any = given[0]
            return self.call(Call(type(goal).__name__, *astuple(goal)))
        if given and isinstance(given[0], Call):
            return self.call(given[0])
        if flag := self.flags.get(RENAMED.get(part.name, part.name)):
            return self.setting(flag, *map(_as_typed, given))
        if part.name == "layer":
            return f"FILE::{given[0] if given else 'LAYER'}"
        return super().argument(part) + " (in Python)" * bool(part.values)

    def call(self, part: Call) -> str:
        if part.name in GOALS:
            values = (_as_typed(value).replace(" ", "") for value in part.arguments)
            return self.setting("--goal", ":".join([GOALS[part.name], *values]))
        if part.name in METRICS:
            return self.setting("--metric", METRICS[part.name])
        if part.name in METRIC_FLAGS:
            return self.setting(f"--{METRIC_FLAGS[part.name]}")
        if part.name in ("solve", "evaluate", "cover", "sweep", "simulate", "deploy", "calibrate"):
            return " ".join([self.command(part.name), *map(self.say, part.arguments)])
        return f"{super().call(part)} (in Python)"

    def choose(self, part: Either) -> Text:
        return part.command

    def setting(self, flag: str, value: str | None = None) -> str:
        return flag if value is None else f"{flag} {shlex.quote(value)}"

    def command(self, name: str) -> str:
        return f"geocentre {name}"


class Keys(Flags):
    """For a study file, whose keys are the flags' names.

    >>> Keys({"max_cost": "--max-cost"}).say(Argument("max_cost", "9 min"))
    'max-cost = "9 min"'
    """

    def argument(self, part: Argument) -> str:
        return self.command(*part.values) if part.name == "command" else super().argument(part)

    def setting(self, flag: str, value: str | None = None) -> str:
        key = flag.lstrip("-").lower()
        if value is None:
            return key
        is_number = value.replace(".", "", 1).isdecimal()
        return f"{key} = {value if is_number else json.dumps(value, ensure_ascii=False)}"

    def command(self, name: str) -> str:
        return self.setting("command", name)


@dataclass
class Dialog(Flags):
    """For a program that runs the command line behind a dialog, such as the QGIS plugin.

    It describes the dialog in the variable ``GEOCENTRE_DIALOG``, as JSON with these three keys.
    """

    labels: Mapping[str, str]
    """The label of each flag, of ``DEMAND``, and of any command."""
    choices: Mapping[str, Mapping[str, str]]
    """For some flags, the label of each value."""
    files: Mapping[str, str]
    """The name of the layer that each path stands for."""

    def setting(self, flag: str, value: str | None = None) -> str:
        if flag not in self.labels:
            return f"{super().setting(flag, value)} (on the command line)"
        if value is None:
            return f"“{self.labels[flag]}”"
        choice = value.partition(":")[0]  # A dialog asks for a goal's own value elsewhere.
        return f"“{self.labels[flag]}” = “{self.choices.get(flag, {}).get(choice, value)}”"

    def command(self, name: str) -> str:
        return f"“{self.labels[name]}”" if name in self.labels else super().command(name)

    def file(self, part: FileName) -> str:
        names = {PurePath(path).name: name for path, name in self.files.items()}
        name = names.get(PurePath(part.path.partition("::")[0]).name)
        return super().file(part) if name is None else f"“{name}”"

    def choose(self, part: Either) -> Text:
        return part.command if part.dialog is None else part.dialog


def flags_of(command: click.Command) -> dict[str, str]:
    """Each argument of a command, and how it is typed."""
    return {
        each.name: each.opts[0] if isinstance(each, click.Option) else each.name.upper()
        for each in command.params
        if each.name
    }


def voice_of(context: click.Context, kind: type[Flags] = Flags) -> Flags:
    """The voice for whoever started the running command."""
    group = context.find_root().command
    commands = [*getattr(group, "commands", {}).values(), context.command]
    flags = {name: flag for command in commands for name, flag in flags_of(command).items()}
    if kind is not Flags or not (described := os.environ.get("GEOCENTRE_DIALOG")):
        return kind(flags)
    dialog = json.loads(described)
    return Dialog(flags, *(dialog.get(key, {}) for key in ("labels", "choices", "files")))


def _as_typed(value: object) -> str:
    if isinstance(value, list | tuple):
        return ",".join(map(_as_typed, value))
    if isinstance(value, dict):
        return ",".join(f"{name}={_as_typed(each)}" for name, each in value.items())
    return "none" if value is None else str(value)
