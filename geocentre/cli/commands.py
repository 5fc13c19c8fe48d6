"""The command line: flags, then readers, then a study, then files."""

from dataclasses import replace
from typing import Any

import click

from geocentre import study
from geocentre.cli import flags, vehicles
from geocentre.cli.files import File, name_files
from geocentre.cli.job import Job, JobCommand, share_of
from geocentre.cli.messages import plain_messages, tell
from geocentre.cli.outputs import Result
from geocentre.cli.running import run_study
from geocentre.cli.wording import Keys
from geocentre.errors import InputError
from geocentre.messages import Argument
from geocentre.problem import arguments
from geocentre.problem.posing import Brief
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


@main.command(cls=JobCommand)
@flags.add(flags.COUNT, flags.DEMAND, flags.GOAL, flags.STANDARD, flags.SITES, flags.RULES)
@flags.add(flags.CLOSING, flags.METRIC, flags.METHOD, flags.SEARCH, flags.ALTERNATIVES)
@flags.add(flags.PLAN_FILES)
def solve(**given: Any) -> Job:
    """Place new centres for the least worst cost, or another goal.

    \b
    Examples:
      geocentre solve data/towns.csv -p 20 --weight population --method greedy --json
      geocentre solve data/coquimbo.gpkg::demand -p 2 --existing data/coquimbo.gpkg::stations \\
        --roads data/coquimbo.gpkg::roads --cost travel_time --goal within:6min --map plan.html
    """
    arguments.check_count(given["p"], has_existing=given["existing"] is not None)
    check_search(given)
    return Job(study.solve, given)


@main.command(cls=JobCommand)
@flags.flag("--sites FILE", "The sites to score.", required=True)
@flags.add(flags.DEMAND, flags.STANDARD, flags.BACKUP, flags.METRIC, flags.ALTERNATIVES)
@flags.add(flags.PLAN_FILES)
def evaluate(sites: str, **given: Any) -> Job:
    """Score the sites that you have, or propose.

    \b
    Example:
      geocentre evaluate data/coquimbo.gpkg::demand --sites data/coquimbo.gpkg::stations \\
        --roads data/coquimbo.gpkg::roads --cost travel_time --standard 8min
    """

    def score(sites: dict[str, Any], **shared: Any) -> Result:
        return study.evaluate(sites=sites["sites"], **shared)

    return Job(score, given | {"sites": {"sites": File.parse(sites)}})


@main.command(cls=JobCommand)
@flags.add(flags.RADIUS, flags.DEMAND, flags.SITES, flags.RULES, flags.METRIC, flags.SEARCH)
@flags.add(flags.PLAN_FILES)
def cover(**given: Any) -> Job:
    """Find the fewest new centres that meet a standard.

    \b
    Examples:
      geocentre cover data/coquimbo.gpkg::demand --radius 3km
      geocentre cover data/coquimbo.gpkg::demand --radius 5min --share 0.9 --weight population \\
        --roads data/coquimbo.gpkg::roads --cost travel_time
    """
    arguments.check_standard(given["radius"], given["share"])
    check_search(given)
    return Job(study.cover, given)


@main.command(cls=JobCommand)
@flags.add(flags.COUNTS, flags.DEMAND, flags.GOAL, flags.STANDARD, flags.SITES, flags.RULES)
@flags.add(flags.CLOSING, flags.METRIC, flags.METHOD, flags.SEARCH, flags.TABLE_FILES)
def sweep(**given: Any) -> Job:
    """Show what each further centre buys.

    \b
    Examples:
      geocentre sweep data/coquimbo.gpkg::demand -p 1-6 --map sweep.html --out sweep.csv
      geocentre sweep data/towns.csv -p 2,4,8 --weight population --method greedy
    """
    arguments.check_counts(given["p"], has_existing=given["existing"] is not None)
    check_search(given)
    return Job(study.sweep, given, is_table=True)


@main.command(cls=JobCommand)
@flags.flag(
    "--sites [NAME=]FILE",
    "The sites of one plan. Repeat it for each; the first is the baseline.",
    required=True,
    multiple=True,
)
@flags.add(flags.DEMAND, flags.STANDARD, flags.METRIC, flags.TABLE_FILES, flags.COMPARISON)
def compare(sites: tuple[str, ...], standard: Any, **given: Any) -> Job:
    """Set plans side by side.

    \b
    Example:
      geocentre compare data/coquimbo.gpkg::demand --sites Today=data/coquimbo.gpkg::stations \\
        --sites Proposed=plan.gpkg::centres --standard 3km --map report.html --out table.xlsx
    """

    def score_each(demand: Any, sites: dict[str, Any], **shared: Any) -> Result:
        wards = job.inputs.read_wards()
        plans = {name: study.evaluate(demand, layer, **shared) for name, layer in sites.items()}
        return comparison.compare(plans, standard=standard, by=wards)

    job = Job(score_each, given | {"sites": name_files(sites)}, is_table=True)
    return job


@main.command(cls=JobCommand)
@click.argument("responses")
@flags.flag("--sites FILE", "The sites that answered them.", required=True)
@flags.flag(*flags.OBSERVED, required=True)
@flags.add(flags.RECORDED, flags.WHERE, flags.MEASURE, flags.FIT_FILES)
def calibrate(sites: str, **given: Any) -> Job:
    """Fit times to recorded responses, and show how well they match.

    To use the fit in a study, give that --responses and the same flags.

    \b
    Example:
      geocentre calibrate data/coquimbo_responses.gpkg --sites data/coquimbo.gpkg::stations \\
        --observed received,arrived --answered-by name --plot fit.png
    """
    implied = {"demand": given["responses"], "answered_from": sites, "weight": None, "map": None}
    return Job(lambda metric, **_: metric, given | implied, is_table=True)


main.add_command(vehicles.simulate)
main.add_command(vehicles.deploy)


@main.command()
@click.argument("file", metavar="STUDY.toml")
def run(file: str) -> None:
    """Run the options of a study file, and write a report that compares them.

    The keys of the file are the flags of the other commands, with demand for DEMAND. Those at the
    top serve every option that can take them. Paths are relative to the file.

    \b
    Example:
      geocentre run data/coquimbo.toml
    """
    with plain_messages(Keys):
        run_study(file, main.commands)


@main.command()
@click.argument("out", metavar="OUT.zip")
@flags.flag("--email ADDRESS", "To publish the plugin: whom its users may write to.")
@flags.flag("--tracker URL", "To publish it: where faults are reported.")
@flags.flag("--repository URL", "To publish it: where its source is.")
@plain_messages()
def qgis(out: str, **addresses: str | None) -> None:
    """Write the QGIS plugin. It carries geocentre, so it can be passed on.

    \b
    Example:
      geocentre qgis geocentre.zip
    """
    from geocentre.qgis.archive import write_plugin

    write_plugin(out, **addresses)
    tell(f"Wrote {out}. In QGIS, choose Plugins > Manage and Install Plugins > Install from ZIP.")


def check_search(given: dict[str, Any]) -> None:
    arguments.check_run(given["time_limit"], given["seed"])
    if "goal" in given:
        brief = Brief(
            None, candidates=given["candidates"], rules=GivenRules(**share_of(GivenRules, given))
        )
        brief = replace(brief, alternatives=given.get("alternatives", False))
        arguments.check_combination(brief, arguments.check_goal(given["goal"]), given["method"])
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
