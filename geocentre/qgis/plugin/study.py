"""From a dialog to a command of geocentre's, and from its answer to the dialog's outputs."""

from __future__ import annotations

import json
import re
import shutil
import tempfile
from pathlib import Path
from typing import Any, ClassVar

from qgis import core
from qgis.core import QgsProcessingException

from . import program, results
from .base import Algorithm
from .exports import Exports
from .options import ROAD_LAYER
from .overwriting import protect
from .parameters import ChoiceInput, Filled, Raster, TextInput

TAKING_COSTS = ("--standard", "--radius", "--max-cost", "--delay", "--areas")
# What messages may name, though no parameter gives it.
OTHER_LABELS = {
    "--crs": "Layer Properties > Source > Assigned CRS",
    "--map": "Map and report",
    "--alternatives": "Alternatives",
}


class Study(Algorithm):
    options: ClassVar[list[TextInput]]
    outputs: ClassVar[results.PlanOutputs | results.TableOutputs] = results.PlanOutputs()
    notes = (
        "Layers are taken with their filters, joins and unsaved edits, and may differ in CRS. A "
        "selection counts only where you tick “Selected features only”. Write times and distances "
        "with their units, as in 8 min or 3 km.\n"
        "The log has the summary, and the caveats that a reader of the result must know. A row "
        "number in it is a feature id. Hover over a parameter for its meaning."
    )

    def initAlgorithm(self, configuration: Any = None) -> None:
        for option in self.options:
            self.addParameter(option.definition())
        self.outputs.declare(self)
        self.addParameter(
            core.QgsProcessingParameterFileDestination(
                "REPORT", OTHER_LABELS["--map"], "HTML files (*.html)", optional=True
            )
        )
        self.addOutput(core.QgsProcessingOutputString("CAVEATS", "Caveats"))

    def take(self, parameters: dict[str, Any], context: Any, feedback: Any) -> None:
        self._exports = Exports()
        filled = Filled(self, parameters, context, self._exports)
        flags, used = self._flags(filled)
        protect(self._exports.stores, self, parameters, context)
        if isinstance(used["DEMAND"], Raster):
            flags["--weight"] = ["value"]
            if not filled.is_blank("DEMAND"):
                feedback.pushWarning("The raster takes the place of “Demand” and its “Weight”.")
        if "--roads" in flags and needs_time(flags):
            flags.setdefault("--cost", ["travel_time"])
        lacks_speeds = flags.get("--cost") == ["travel_time"] and "--speed" not in flags
        if lacks_speeds and ROAD_LAYER.is_of_an_extract(filled):
            flags.setdefault("--vehicle", ["car"])  # As for the extract's own file.
        self._report = self.parameterAsFileOutput(parameters, "REPORT", context)
        if self._report:
            flags["--map"] = ["report.html"]
        else:
            flags.pop("--title", None)
        flags["--json-to"] = ["figures.json"]
        flags["--id"] = [f"{path}={name}" for path, name in self._exports.id_columns.items()]
        self.outputs.request(flags, filled)
        self._arguments, self._dialog = as_arguments(flags), self._described(list(used.values()))

    def work(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        command = [*program.find(feedback), self.command, *self._arguments]
        folder = Path(tempfile.mkdtemp(prefix="geocentre-"))
        try:
            self._exports.write(folder, context, feedback)
            feedback.setProgressText("Running geocentre")
            log = program.ProgramLog(feedback)
            program.run(command, folder, log, self._dialog)
            figures = json.loads((folder / "figures.json").read_text(encoding="utf-8"))
            log.summarise(results.caveats(figures))
            filled = Filled(self, parameters, context, self._exports)
            found = self.outputs.load(figures, folder, filled)
            if self._report:
                Path(self._report).parent.mkdir(parents=True, exist_ok=True)
                found["REPORT"] = shutil.copyfile(folder / "report.html", self._report)
            return {**found, "CAVEATS": "\n".join(results.caveats(figures))}
        finally:
            shutil.rmtree(folder, ignore_errors=True)

    def _flags(self, filled: Filled) -> tuple[dict[str, list[str]], dict[str, TextInput]]:
        """The values of each flag, and the option that gave them."""
        flags: dict[str, list[str]] = {}
        used: dict[str, TextInput] = {}
        for option in self.options:
            if option.flag and (values := option.values(filled)):
                if option.flag in flags:
                    raise QgsProcessingException(
                        f"“{used[option.flag].label}” and “{option.label}” are alternatives. "
                        "Give only one of them."
                    )
                flags[option.flag], used[option.flag] = values, option
        if "DEMAND" not in flags:
            raise QgsProcessingException("Give the places to serve: “Demand”, or a raster.")
        return flags, used

    def _described(self, used: list[TextInput]) -> dict[str, Any]:
        """The terms for geocentre's messages. Where options share a flag, that in use leads."""
        labels = {each.command: each.title for each in Study.__subclasses__()}
        labels.update({option.flag: option.label for option in reversed(used + self.options)})
        choices = {
            each.flag: each.choices for each in self.options if isinstance(each, ChoiceInput)
        }
        files = self._exports.layer_names
        return {"labels": {**labels, **OTHER_LABELS}, "choices": choices, "files": files}


def needs_time(flags: dict[str, list[str]]) -> bool:
    """Whether any cost is written as a time, such as 8 min or 4:30, or vehicles are simulated."""
    if "--responses" in flags:  # The fit turns a distance into a time, but adds no delay to one.
        return "--delay" in flags
    if "--on-task" in flags:
        return True
    written = " ".join(value for flag in TAKING_COSTS for value in flags.get(flag, [])).lower()
    units = re.findall(r"\d\s*([a-z]+|:)", written)
    return not {":", *program.PACKED["time_units"]}.isdisjoint(units)


def as_arguments(flags: dict[str, list[str]]) -> list[str]:
    """Joined to its flag, a value that starts with a dash cannot be taken for another flag."""
    return [
        value if flag == "DEMAND" else flag + "=" * bool(value and flag.startswith("--")) + value
        for flag, values in flags.items()
        for value in values
    ]
