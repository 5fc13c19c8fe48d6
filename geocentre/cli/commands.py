"""The command line: flags, then readers, then a study, then files."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import fields
from typing import Any

import click

from geocentre import study
from geocentre.cli import flags
from geocentre.cli.files import File, column_meant, name_files
from geocentre.cli.inputs import Inputs
from geocentre.cli.messages import plain_messages, show, tell
from geocentre.cli.outputs import Outputs, Result
from geocentre.errors import InputError, suggest
from geocentre.messages import Argument
from geocentre.problem import arguments
from geocentre.problem.rules import GivenRules
from geocentre.solution import comparison


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(package_name="geocentre", message="geocentre %(version)s")
def main() -> None:
    """Site facilities so that the worst-served place is served as well as possible.

    Each study reads DEMAND, a GIS file, table or raster of the places to serve. Write FILE::LAYER
    for one layer of a file. See 'geocentre COMMAND --help' for the flags.

    \b
    Examples:
      geocentre solve data/towns.csv -p 20 --weight population --map towns.html
      geocentre solve data/coquimbo.gpkg::demand -p 5 --roads data/coquimbo.gpkg::roads
    """


@main.command()
@flags.add(flags.COUNT, flags.DEMAND, flags.GOAL, flags.STANDARD, flags.SITES, flags.RULES)
@flags.add(flags.CLOSING, flags.METRIC, flags.METHOD, flags.SEARCH, flags.PLAN_FILES)
@plain_messages()
def solve(**given: Any) -> None:
    """Place new centres for the least worst cost, or another goal.

    \b
    Examples:
      geocentre solve data/towns.csv -p 20 --weight population --method greedy --json
      geocentre solve data/coquimbo.gpkg::demand -p 2 --existing data/coquimbo.gpkg::stations \\
        --roads data/coquimbo.gpkg::roads --cost travel_time --goal within:6min --map plan.html
    """
    arguments.check_count(given["p"], has_existing=given["existing"] is not None)
    check_search(given)
    run(study.solve, given)


@main.command()
@flags.flag("--sites FILE", "The sites to score.", required=True)
@flags.add(flags.DEMAND, flags.STANDARD, flags.BACKUP, flags.METRIC, flags.PLAN_FILES)
@plain_messages()
def evaluate(sites: str, **given: Any) -> None:
    """Score the sites that you have, or propose.

    \b
    Example:
      geocentre evaluate data/coquimbo.gpkg::demand --sites data/coquimbo.gpkg::stations \\
        --roads data/coquimbo.gpkg::roads --cost travel_time --standard 8min
    """

    def score(sites: dict[str, Any], **shared: Any) -> Result:
        return study.evaluate(sites=sites["sites"], **shared)

    run(score, given | {"sites": {"sites": File.parse(sites)}})


@main.command()
@flags.add(flags.RADIUS, flags.DEMAND, flags.SITES, flags.RULES, flags.METRIC, flags.SEARCH)
@flags.add(flags.PLAN_FILES)
@plain_messages()
def cover(**given: Any) -> None:
    """Find the fewest new centres that meet a standard.

    \b
    Examples:
      geocentre cover data/coquimbo.gpkg::demand --radius 3km
      geocentre cover data/coquimbo.gpkg::demand --radius 5min --share 0.9 --weight population \\
        --roads data/coquimbo.gpkg::roads --cost travel_time
    """
    arguments.check_standard(given["radius"], given["share"])
    check_search(given)
    run(study.cover, given)


@main.command()
@flags.add(flags.COUNTS, flags.DEMAND, flags.GOAL, flags.STANDARD, flags.SITES, flags.RULES)
@flags.add(flags.CLOSING, flags.METRIC, flags.METHOD, flags.SEARCH, flags.TABLE_FILES)
@plain_messages()
def sweep(**given: Any) -> None:
    """Show what each further centre buys.

    \b
    Examples:
      geocentre sweep data/coquimbo.gpkg::demand -p 1-6 --map sweep.html --out sweep.csv
      geocentre sweep data/towns.csv -p 2,4,8 --weight population --method greedy
    """
    arguments.check_counts(given["p"], has_existing=given["existing"] is not None)
    check_search(given)
    run(study.sweep, given, is_table=True)


@main.command()
@flags.flag(
    "--sites [NAME=]FILE",
    "The sites of one plan. Repeat it for each; the first is the baseline.",
    required=True,
    multiple=True,
)
@flags.flag("--by COLUMN", "A column of DEMAND, such as a ward, to break the table down by.")
@flags.add(flags.DEMAND, flags.STANDARD, flags.METRIC, flags.TABLE_FILES)
@plain_messages()
def compare(sites: tuple[str, ...], by: str | None, standard: Any, **given: Any) -> None:
    """Set plans side by side.

    \b
    Example:
      geocentre compare data/coquimbo.gpkg::demand --sites Today=data/coquimbo.gpkg::stations \\
        --sites Proposed=plan.gpkg::centres --standard 3km --map report.html --out table.xlsx
    """

    def score_each(demand: Any, sites: dict[str, Any], **shared: Any) -> Result:
        column = column_meant(by, demand)
        if column is not None and column not in demand.columns:
            raise InputError(
                Argument("demand"),
                f" has no column {by!r} for ",
                Argument("by"),
                ".",
                remedy=suggest(by, demand.columns),
            )
        plans = {name: study.evaluate(demand, layer, **shared) for name, layer in sites.items()}
        return comparison.compare(plans, standard=standard, by=column)

    run(score_each, given | {"sites": name_files(sites)}, is_table=True)


@main.command()
@click.argument("out", metavar="OUT.zip")
@plain_messages()
def qgis(out: str) -> None:
    """Write the QGIS plugin, which runs this installation of geocentre.

    \b
    Example:
      geocentre qgis geocentre.zip
    """
    from geocentre.qgis.archive import write_plugin

    write_plugin(out)
    tell(f"Wrote {out}. In QGIS, choose Plugins > Manage and Install Plugins > Install from ZIP.")


def check_search(given: dict[str, Any]) -> None:
    arguments.check_run(given["time_limit"], given["seed"])
    if given.get("method") == "threshold" and given["candidates"] not in (None, "anywhere"):
        raise InputError(
            Argument("method", "threshold"),
            " places centres at demand rows, so it cannot take ",
            Argument("candidates", given["candidates"]),
            ".",
            remedy=(
                "Use ",
                Argument("method", "refined"),
                " or ",
                Argument("method", "exact"),
                ".",
            ),
        )


def run(question: Callable[..., Result], given: dict[str, Any], is_table: bool = False) -> None:
    """Check whatever is quick to check, and only then read, answer and write.

    The flags that say nothing of inputs or outputs go to the `question`, under their own names.
    """
    for_inputs, for_outputs = share_of(Inputs, given), share_of(Outputs, given)
    settings = {name: given[name] for name in given.keys() - {*for_inputs, *for_outputs}}
    GivenRules(**share_of(GivenRules, settings))
    inputs, outputs = Inputs(**for_inputs), Outputs(**for_outputs, is_table=is_table)
    inputs.check()
    outputs.check(inputs.files())
    with collector_paused():
        layers = inputs.read(outputs.is_drawn)
    result = question(**layers, **settings)
    with collector_paused():
        report = outputs.report(result)
        outputs.write(result)
    show(report)


@contextmanager
def collector_paused() -> Iterator[None]:
    """Libraries and road graphs last until the exit. Sweeping them took a third of a short run."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def share_of(kind: Any, given: dict[str, Any]) -> dict[str, Any]:
    """The flags that are fields of the dataclass `kind`."""
    return {each.name: given[each.name] for each in fields(kind) if each.name in given}
