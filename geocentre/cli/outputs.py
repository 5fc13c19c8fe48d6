"""What a command prints and saves: all of it, or none."""

import json
import math
import os
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from geocentre.calibration.metric import Calibration
from geocentre.cli.files import File
from geocentre.cli.messages import tell
from geocentre.errors import InputError, require
from geocentre.io.files.paths import local_path
from geocentre.io.writing.atomic import check_writable, replacing
from geocentre.io.writing.geopackage import is_result, layer_names
from geocentre.io.writing.layers import LAYERS, OCCASIONAL_LAYERS, check_output, write_layers
from geocentre.io.writing.tables import check_table_output, write_table
from geocentre.messages import Argument, FileName
from geocentre.solution.comparison import Comparison
from geocentre.solution.scenes import off_the_road
from geocentre.solution.solution import Solution
from geocentre.solution.sweep import Sweep

Result = Solution | Sweep | Comparison | Calibration

AREAS = "service_areas"
SUFFIXES = {"map": (".html", ".htm"), "plot": (".png", ".svg", ".pdf"), "json_to": (".json",)}


@dataclass(frozen=True)
class Outputs:
    """The flags of those names. For a sweep or a comparison, --out `is_table`."""

    json: bool
    json_to: str | None
    map: str | None
    plot: str | None
    title: str | None
    out: str | None
    is_table: bool
    areas: list[float | str] | None = None
    notes: Sequence[str] = ()
    base: str = ""
    """The folder that the paths are relative to, if it is not the user's own."""
    has_calls: bool = False

    @property
    def is_drawn(self) -> bool:
        return self.map is not None or (self.plot is not None and not self.is_table)

    def check(self, inputs: list[File]) -> None:
        """Refuse a path that cannot be written, or that would replace one of the `inputs`."""
        for flag, path in self._side_files.items():
            if local_path(path).suffix.lower() not in SUFFIXES[flag]:
                raise InputError(
                    Argument(flag, path), f" must end in {' or '.join(SUFFIXES[flag])}."
                )
            check_writable(path)
            self._protect(inputs, File(path, None), flag)
        if self.plot is not None:
            require("matplotlib", extra="plot", purpose="A figure")
        if self.title is not None and self.map is None and self.plot is None:
            raise InputError(
                Argument("title"),
                " heads a map or a figure.",
                remedy=("Add ", Argument("map"), " or ", Argument("plot"), ", or drop it."),
            )
        if self.notes and self.map is None:
            raise InputError(
                Argument("notes"), " go in the report.", remedy=("Add ", Argument("map"), ".")
            )
        out = File.parse(self.out or "")
        if self.areas is not None and Path(out.path).suffix.lower() != ".gpkg":
            raise InputError(
                Argument("areas"),
                " adds a layer to a GeoPackage.",
                remedy=("Add ", Argument("out", "OUT.gpkg"), "."),
            )
        if self.out is None:
            return
        if self.is_table:
            check_table_output(self.out)
        else:
            check_output(
                *out, known=[*LAYERS, "closed", "alternatives", *["calls"] * self.has_calls]
            )
        self._protect(inputs, out, "out")

    def report(self, result: Result) -> str:
        return as_json(result) if self.json else str(result)

    def write(self, result: Result, **page: Any) -> None:
        """Save the files, which stay drafts until --out is done. `page` goes to `to_html`."""
        if self.notes:
            page["notes"] = "\n\n".join(self.notes)
        with ExitStack() as stack:
            paths = self._side_files.items()
            drafts = {flag: stack.enter_context(replacing(path)) for flag, path in paths}
            if self.map is not None and not isinstance(result, Calibration):
                result.to_html(drafts["map"], title=self.title, **page)
            if self.plot is not None:
                save_figure(result, drafts["plot"], self.title)
            if self.json_to is not None:
                drafts["json_to"].write_text(as_json(result), encoding="utf-8")
            if self.out is not None:
                self._write_out(result, self.out)
        for written in filter(None, (self.map, self.plot, self.out)):
            tell(f"Wrote {os.path.normpath(Path(self.base, written)) if self.base else written}")

    @property
    def _side_files(self) -> dict[str, str]:
        paths = {"map": self.map, "plot": self.plot, "json_to": self.json_to}
        return {flag: path for flag, path in paths.items() if path is not None}

    def _write_out(self, result: Result, text: str) -> None:
        if isinstance(result, Calibration):
            write_table(text, result.responses.select_dtypes(exclude="geometry"))
        elif not isinstance(result, Solution):
            write_table(text, result.table)
        elif self.areas is None:
            result.to_file(*File.parse(text))
        else:
            path, layer = File.parse(text)
            areas = result.service_areas(self.areas or [usual_reach(result)])
            result.to_file(path, layer)
            write_layers(path, {AREAS: lambda: areas}, AREAS)
            for note in off_the_road(result._outcome):
                tell(note)

    def _protect(self, inputs: list[File], output: File, flag: str) -> None:
        """Refuse to write over an input. A GeoPackage may gain layers, but keeps those it gives."""
        target = local_path(output.path)
        for source in inputs:
            if not (target.exists() and target.samefile(local_path(source.path))):
                continue
            if target.suffix.lower() != ".gpkg":
                raise InputError(
                    Argument(flag),
                    " would overwrite the input ",
                    FileName(source.path),
                    ".",
                    remedy="Choose another name.",
                )
            read = {source.layer.lower()} if source.layer else layer_names(target)
            earlier = [name for name in OCCASIONAL_LAYERS if is_result(target, name)]
            if lost := read.intersection([output.layer] if output.layer else [*LAYERS, *earlier]):
                raise InputError(
                    Argument(flag),
                    f" would replace the input layer {min(lost)!r} of ",
                    FileName(source.path),
                    ".",
                    remedy="Choose another file.",
                )


def as_json(result: Result) -> str:
    return json.dumps(result.to_dict(), indent=2, allow_nan=False)


def usual_reach(plan: Solution) -> float:
    """The standard, if the plan has one, and otherwise its longest trip."""
    costs = plan.demand["cost"]
    longest = min(plan.radius, costs.where(costs < math.inf, 0).max())
    return plan.to_dict()["standard"] or longest


def save_figure(result: Result, path: Path, title: str | None) -> None:
    import matplotlib

    matplotlib.use("agg")  # No window is wanted, and there may be no display.
    from matplotlib import pyplot
    from matplotlib.text import Text

    ax: Any = result.plot()
    if title is not None:
        # Edited in place, since set_title would lose its style and its room for a subtitle.
        for text in ax.findobj(Text):
            if text.get_text() == ax.get_title(loc="left"):
                text.set(text=title, parse_math=False)
    ax.figure.savefig(path, dpi=200, bbox_inches="tight")
    pyplot.close(ax.figure)
