"""The flags, in the groups that the commands share."""

import inspect
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import click

from geocentre.cli import values
from geocentre.cli.inputs import METRICS
from geocentre.cli.wording import voice_of
from geocentre.messages import message_of, speaking
from geocentre.solvers.pcentre.methods import METHODS

Command = TypeVar("Command", bound=Callable[..., Any])
Flag = Callable[[Any], Any]


def add(*groups: Sequence[Flag]) -> Callable[[Command], Command]:
    """Give a command the flags of `groups`, which its help lists in this order."""

    def decorate(command: Command) -> Command:
        for each in reversed([each for group in groups for each in group]):
            command = each(command)
        return command

    return decorate


def flag(usage: str, meaning: str, parse: Any = str, **options: Any) -> Flag:
    """An option that takes a value, declared as its help shows it: "--seed N"."""
    name, metavar = usage.split()
    kind = _explained(parse, name) if inspect.isfunction(parse) else parse
    return click.option(name, metavar=metavar, help=meaning, type=kind, **options)


def _explained(parse: Callable[[str], Any], name: str) -> Callable[[str], Any]:
    """Keep the reason for a refusal, which older versions of Click drop."""

    def checked(text: str) -> Any:
        try:
            return parse(text)
        except ValueError as error:
            voice = voice_of(click.get_current_context())
            with speaking(voice):
                reason = message_of(error).told()
            raise click.BadParameter(reason, param_hint=voice.setting(name)) from error

    return checked


def choice(name: str, choices: Sequence[str], meaning: str, **options: Any) -> Flag:
    return click.option(name, type=click.Choice(choices), help=meaning, **options)


COUNT = [flag("-p N", "How many new centres.", int, required=True)]
COUNTS = [
    flag("-p COUNTS", "The numbers of new centres, as 1-10 or 2,4,8.", values.counts, required=True)
]
RADIUS = [
    flag(
        "--radius COST",
        "The largest cost allowed, as 3km or 4min. A bare number is in the cost's own unit.",
        values.cost,
        required=True,
    ),
    flag(
        "--share S",
        "The share of the weight that must lie within it, as 0.9. Default: all.",
        float,
        default=1.0,
    ),
]
WHERE = [
    flag(
        "--where [FILE=]COLUMN=VALUE[,VALUE]",
        "Count only the rows with one of these values: of the command's own file, or of FILE. May "
        "be repeated.",
        values.condition,
        multiple=True,
    ),
]
DEMAND = [
    click.argument("demand"),
    flag("--weight COLUMN", "Each place's weight. Default: all equal, or a raster's values."),
    *WHERE,
]
GOAL = [
    flag(
        "--goal GOAL",
        "What to make least: worst (the default), mean, percentile:90, within:4min for the "
        "weight left outside that cost, or with --responses on-time:4min for the weight expected "
        "to be late.",
        values.goal,
    )
]
STANDARD = [flag("--standard COST", "A cost to report against, as 8min or 3km.", values.cost)]
SITES = [
    flag("--candidates FILE|junctions|anywhere", "Where centres may go. Default: at the demand."),
    flag("--existing FILE", "Sites that are open already."),
]
BACKUP = [
    flag("--backup K", "Judge by the centre that comes when K nearer are busy.", int, default=0)
]
RULES = [
    flag("--max-cost COST", "Every place must have a centre within this cost.", values.cost),
    *BACKUP,
    flag("--capacity N|COLUMN", "The weight that a centre can serve.", values.number_or_text),
]
CLOSING = [
    flag("--close K", "Close K existing sites. With -p K, up to K move.", int, default=0),
    flag("--keep COLUMN", "True for the existing sites that may not close."),
]
MEASURE = [
    choice("--metric", list(METRICS), "How to measure straight lines. Default: great-circle."),
    flag("--roads FILE", "Measure along roads: centrelines, GraphML or OpenStreetMap."),
    flag("--cost ATTRIBUTE", "What to add up: length (the default), travel_time or a column."),
    choice(
        "--direction",
        ["outbound", "inbound", "either"],
        "From site to demand (the default), from demand to site, or ignoring one-way rules.",
    ),
    choice("--vehicle", ["car", "emergency"], "Keep only the roads that it may drive."),
    flag(
        "--speed KMH",
        "The speed of roads that have none; or by class, as residential=30,primary=60.",
        values.speed,
    ),
    flag("--delay COST|COLUMN", "Turnout time, added to each trip.", values.number_or_text),
    flag("--snap-slack M", "Also join roads up to M metres farther than the nearest.", float),
    flag("--max-snap M", "Refuse a place or site more than M metres from a road.", float),
    flag(
        "--offroad COST",
        "The cost of each metre between a place and its road, as 0.7s on foot.",
        values.cost,
    ),
    choice(
        "--cut-off",
        ["join", "unreachable"],
        "A place whose street has no link to the network joins the nearest that has (the "
        "default), or is unreachable.",
    ),
    flag("--costs FILE", "Measure by an origin-destination table, with a row for each pair."),
    flag("--cost-columns DEMAND,SITE,COST", "Those three columns of it.", values.three_columns),
    flag("--unit UNIT", "The unit of that table, or of your own --cost, as min or km."),
]
RECORDED = [
    choice("--observed-unit", ["s", "min", "h"], "The unit of its bare numbers. Default: s."),
    flag("--answered-by COLUMN", "Their column that says which site went. Default: the nearest."),
]
OBSERVED = "--observed COLUMN[,COLUMN]", "The responses' times, or their timestamps from and to."
METRIC = [
    *MEASURE,
    flag("--responses FILE", "Recorded responses, to which the times are fitted first."),
    flag(*OBSERVED),
    *RECORDED,
    flag("--answered-from FILE", "The sites that went. Default: --existing, or the first --sites."),
]
ALTERNATIVES = [
    click.option(
        "--alternatives",
        is_flag=True,
        help="Work out how much each centre would be missed, and where else a new one could go.",
    )
]
METHOD = [
    choice(
        "--method",
        METHODS,
        "exact (the default) proves the optimum; the others are quick heuristics.",
        default="exact",
    )
]
SEARCH = [
    flag(
        "--time-limit S",
        "Seconds to search for each plan, or 'none'. Default: 30.",
        values.seconds,
        default="30",
    ),
    flag("--seed N", "Seeds the search. Default: 0.", int, default=0),
]
READING = [
    flag("--bbox W,S,E,N", "Read only this part of each file, in degrees."),
    flag("--crs CRS", "For each file that declares none, as EPSG:27700."),
    flag("--id [FILE=]COLUMN", "The column of ids, as --costs has them.", multiple=True),
    flag("--x [FILE=]COLUMN", "A table's longitude or easting.", multiple=True),
    flag("--y [FILE=]COLUMN", "A table's latitude or northing.", multiple=True),
    flag("--encoding [FILE=]NAME", "A file's text encoding, as cp1250.", multiple=True),
    flag("--decimal [FILE=]MARK", "A table's decimal mark, '.' or ','.", multiple=True),
]
JSON = [
    click.option("--json", is_flag=True, help="Print JSON in place of the summary."),
    flag("--json-to OUT.json", "Save the JSON, and print the summary too.", hidden=True),
]
FIGURE = [
    flag("--plot OUT.png|svg|pdf", "Save a figure."),
    flag("--title TEXT", "The heading of the map and the figure."),
]
REPORTING = [*JSON, flag("--map OUT.html", "Save a map and report that work offline."), *FIGURE]
PLAN_FILES = [
    *READING,
    *REPORTING,
    flag(
        "--out OUT.gpkg",
        "Save the layers, also as .zip (shapefiles) or .xlsx. A .geojson, .parquet or .csv holds "
        "the centres, or another layer if written as OUT.csv::demand.",
    ),
    flag(
        "--areas COSTS|auto",
        "Add to OUT.gpkg the service areas within these costs, as 4min,8min.",
        values.costs,
    ),
]
COMPARISON = [
    flag(
        "--by COLUMN|FILE", "Wards to break the figures down by: a column of DEMAND, or polygons."
    ),
    flag("--notes TEXT", "A paragraph of your own for the report. May be repeated.", multiple=True),
]
TABLE_FILES = [*READING, *REPORTING, flag("--out OUT.csv|xlsx", "Save the table.")]
FIT_FILES = [
    *READING,
    *JSON,
    *FIGURE,
    flag(
        "--out OUT.csv|xlsx", "Save the records, with their fitted times and why any is not used."
    ),
]
