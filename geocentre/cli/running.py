"""Run every option of a study file on data that is read once, and compare them."""

import re
from collections.abc import Iterator, Mapping
from contextlib import chdir, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from geocentre.cli.files import File
from geocentre.cli.job import Job, deliver, share_of
from geocentre.cli.messages import NoAnswer, show, tell
from geocentre.cli.outputs import Outputs, Result
from geocentre.cli.study_file import TOP, OptionTable, StudyFile
from geocentre.errors import InfeasibleError, InputError
from geocentre.io.files.paths import existing_path, local_path
from geocentre.messages import Argument, FileName, Message, joined, message_of
from geocentre.solution.comparison import compare
from geocentre.solution.solution import Solution
from geocentre.solution.sweep import Sweep

TABLE_SUFFIXES = (".csv", ".xlsx")


def run_study(text: str, commands: Mapping[str, click.Command]) -> None:
    path = existing_path(text)
    study = StudyFile.read(path, commands)
    with chdir(path.parent):
        run = StudyRun(study, Path(text))
        with _folder(run.folder):
            run.check()
            run.answer()


class StudyRun:
    """Whatever the file gives no path for goes to a folder of results, beside the report."""

    def __init__(self, study: StudyFile, path: Path) -> None:
        self._study, self._base = study, str(path.parent)
        self.folder = local_path(str(study.top.get("map") or ".")).parent / f"{path.stem}-results"
        given = study.top.get("out", [])
        outs = list(map(str, given if isinstance(given, list) else [given]))
        tables = [out for out in outs if Path(out).suffix.lower() in TABLE_SUFFIXES]
        layers = [out for out in outs if out not in tables]
        with study.within(TOP):
            if len(tables) > 1 or len(layers) > 1:
                raise InputError(
                    Argument("out"), " takes one table (.csv or .xlsx) and one file of layers."
                )
        self._layers = layers[0] if layers else None
        self._flags = study.comparison(tables[0] if tables else str(self.folder / "table.csv"))
        self._flags["map"] = self._flags["map"] or str(self.folder / "report.html")
        self._outputs = Outputs(**share_of(Outputs, self._flags), is_table=True, base=self._base)
        shelf: dict[Any, Any] = {}
        self._jobs = [(option, self._job(option, shelf)) for option in study.options()]

    def check(self) -> None:
        """Refuse what can be refused before any file is read."""
        study, inputs = self._study, []
        for option, job in self._jobs:
            with study.within(option.table):
                inputs += job.inputs.files()
        written: set[Path] = set()
        for table, outputs in (TOP, self._outputs), *((o.table, j.outputs) for o, j in self._jobs):
            with study.within(table):
                outputs.check([*inputs, File(Path(study.path).name, None)])
                for text in filter(None, (outputs.map, outputs.plot, outputs.out)):
                    if (path := local_path(File.parse(text).path).resolve()) in written:
                        raise InputError(
                            FileName(text), " would be written twice.", remedy="Rename one."
                        )
                    written.add(path)
        if len(sweeps := [each.table for each, _ in self._jobs if each.command == "sweep"]) > 1:
            with study.within(sweeps[1]):
                raise InputError("A report has room for one sweep.", remedy="Keep one.")

    def answer(self) -> None:
        # A fault in the data is found before the first search, and not after it.
        for option, job in self._jobs:
            with self._study.within(option.table):
                job.read()
        wards = self._jobs[0][1].inputs.read_wards()
        results: dict[str, Result] = {}
        unmet: dict[str, Message] = {}
        for option, job in self._jobs:
            tell(f"Working out “{option.name}”")
            try:
                results[option.name] = job.answer()
                job.outputs.write(results[option.name])
            except (InfeasibleError, InputError, TimeoutError) as error:
                unmet[option.name] = message_of(error)
                tell(f"Warning: “{option.name}” failed. ", unmet[option.name])
        self._compare(results, [name for name in unmet if name not in results], wards)
        if unmet:
            names = joined((f"“{name}”" for name in unmet), " and ")
            rest = " The other options are written." * bool(results)
            raise NoAnswer(Message(names, f" failed, as told above.{rest}").told())

    def _compare(self, results: dict[str, Result], unmet: list[str], wards: Any) -> None:
        plans = {name: each for name, each in results.items() if isinstance(each, Solution)}
        sweep = next((each for each in results.values() if isinstance(each, Sweep)), None)
        if not plans:
            if sweep:
                deliver(sweep, replace(self._outputs, notes=()))
            return
        missing = [f"The option “{name}” could not be met, and is not shown." for name in unmet]
        plans = {name: plan._with_caveats(missing) for name, plan in plans.items()}
        comparison = compare(plans, standard=self._flags["standard"], by=wards)
        deliver(comparison, self._outputs, **{"sweep": sweep} if sweep else {})
        if sweep and not self._outputs.json:
            show(f"\n{sweep}")

    def _job(self, option: OptionTable, shelf: dict[Any, Any]) -> Job:
        flags = option.flags | {"out": option.flags["out"] or self._out_of(option)}
        with self._study.within(option.table):
            make: Any = self._study.commands[option.command].callback
            job: Job = make(**flags)
        job.inputs = replace(job.inputs, by=self._flags["by"], shelf=shelf)
        job.outputs = replace(job.outputs, base=self._base)
        return job

    def _out_of(self, option: OptionTable) -> str:
        name = _file_name(option.name)
        alike = [each for each in self._study.tables if _file_name(each) == name]
        if option.name in alike[1:]:
            name += f"-{alike.index(option.name) + 1}"
        if option.command == "sweep":
            return str(self.folder / f"{name}.csv")
        if self._layers is None:
            return str(self.folder / f"{name}.gpkg")
        path, layer = File.parse(self._layers)
        return str(File(str(Path(path).with_stem(f"{Path(path).stem}-{name}")), layer))


def _file_name(name: str) -> str:
    """
    >>> _file_name("Enough for 95%")
    'enough-for-95'
    """
    return re.sub(r"[\W_]+", "-", name).strip("-").lower()[:80] or "option"


@contextmanager
def _folder(path: Path) -> Iterator[None]:
    """Make a folder, and take it away again if nothing is put in it."""
    with suppress(OSError):  # Whatever is to be written there then says why it cannot be.
        path.mkdir(exist_ok=True)
    try:
        yield
    finally:
        with suppress(OSError):
            path.rmdir()
