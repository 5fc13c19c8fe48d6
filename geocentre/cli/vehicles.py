"""The commands about busy vehicles."""

from typing import Any

import click

from geocentre.cli import flags, values
from geocentre.cli.files import File
from geocentre.cli.flags import flag
from geocentre.cli.job import Job, JobCommand
from geocentre.cli.outputs import Result
from geocentre.deployment import questions
from geocentre.deployment.searching import check_deployment
from geocentre.problem.arguments import check_run
from geocentre.problem.workload import read_hourly


def time_or_columns(text: str) -> float | str | tuple[str, ...]:
    """
    >>> time_or_columns("50,5 min"), time_or_columns("arrived, free")
    ('50,5 min', ('arrived', 'free'))
    """
    parts = tuple(part.strip() for part in text.split(","))
    return parts if len(parts) == 2 and not parts[0].isdecimal() else values.number_or_text(text)


def rates(text: str) -> list[float | str]:
    return [values.number_or_text(part) for part in text.split(",")]


LOAD = [
    flag(
        "--calls N|COLUMN",
        "Calls a day, drawn at random by weight. Or a column of timestamps, to replay DEMAND as a "
        "log of calls.",
        values.number_or_text,
        required=True,
    ),
    flag(
        "--on-task TIME|COLUMN",
        "From arrival until the vehicle is free again: a mean time, as 50min; a column of times; "
        "or two columns of timestamps, as FROM,TO.",
        time_or_columns,
        required=True,
    ),
    flag(
        "--vehicles N|COLUMN",
        "How many vehicles each site has already. Default: 1.",
        values.number_or_text,
        default="1",
    ),
    flag("--hourly W,W,...", "24 relative call rates, from midnight. Default: steady.", rates),
]
ADDITIONS = [
    flag("-n N", "How many vehicles to add.", int),
    flag("--share S", "Or add the fewest found that bring this share in time, as 0.9.", float),
    flag("--standard COST", "The response that is in time, as 8min.", values.cost, required=True),
    flag("--candidates FILE|junctions", "Where new stations may go. Default: at the demand."),
    flag("--existing FILE", "Stations that have vehicles already, and may get more."),
    flag("--max-cost COST", "Every place must have a station within this trip.", values.cost),
]


@click.command(cls=JobCommand)
@flag("--sites FILE", "The stations.", required=True)
@flags.add(LOAD, flags.DEMAND, flags.STANDARD, flags.METRIC)
@flag("--seed N", "Seeds the calls. Default: 0.", int, default=0)
@flags.add(flags.PLAN_FILES)
def simulate(sites: str, **given: Any) -> Job:
    """Score a fleet whose vehicles are sometimes busy.

    To save each call's response, add --out OUT.csv::calls.

    \b
    Example:
      geocentre simulate data/coquimbo.gpkg::demand --sites data/coquimbo.gpkg::stations \\
        --roads data/coquimbo.gpkg::roads --cost travel_time --weight population \\
        --calls 30 --on-task 45min --standard 8min
    """

    def score(sites: dict[str, Any], **shared: Any) -> Result:
        return questions.simulate(sites=sites["sites"], **shared)

    check_run(None, given["seed"])
    read_hourly(given["hourly"])
    return Job(score, given | {"sites": {"sites": File.parse(sites)}, "has_calls": True})


@click.command(cls=JobCommand)
@flags.add(ADDITIONS, LOAD, flags.DEMAND, flags.METRIC, flags.SEARCH, flags.PLAN_FILES)
def deploy(**given: Any) -> Job:
    """Add vehicles so that the most calls are in time.

    The fleet is the best found by simulation, with no proof that it is the best.

    \b
    Example:
      geocentre deploy data/coquimbo.gpkg::demand -n 2 --existing data/coquimbo.gpkg::stations \\
        --roads data/coquimbo.gpkg::roads --cost travel_time --weight population \\
        --calls 30 --on-task 45min --standard 8min --map fleet.html
    """
    check_deployment(
        *(given[name] for name in ("n", "share", "standard", "existing", "candidates"))
    )
    check_run(given["time_limit"], given["seed"])
    read_hourly(given["hourly"])
    return Job(questions.deploy, given | {"has_calls": True})
