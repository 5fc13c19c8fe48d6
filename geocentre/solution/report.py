"""What the report of a comparison says."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from geopandas import GeoSeries

from geocentre.maps.report.contents import Cell, Report, Row, Table
from geocentre.maps.scene import Atlas, Curve, Curves
from geocentre.solution import rules
from geocentre.solution.options import Option, Part
from geocentre.solution.outcome import Outcome
from geocentre.solution.scenes import coloured
from geocentre.solution.summary import (
    AVERAGE_TRIP,
    LONGEST_TRIP,
    NONE,
    UNREACHABLE,
    figures_of,
    headlines,
    standard_label,
)
from geocentre.space import weighted_percentile
from geocentre.units import format_cost, format_count, format_number, format_share
from geocentre.words.account import Account, Line, Station, Written, load, longest_trip
from geocentre.words.text import MISSING, as_typed, format_against, join_credits, one_line

CURVE_POINTS = 600
MOST_GROUPS = 500
METHODS = {
    "evaluate": "the sites are scored as given, with no claim that they are the best",
    "greedy": "Dyer and Frieze's heuristic",
    "refined": "Dyer and Frieze's heuristic, with their improvements",
    "threshold": "a threshold heuristic",
}
EXACT = "a search that also proves how good its plan is"


def report_of(
    options: Sequence[Option],
    accounts: Sequence[Account],
    groups: pd.Series | None,
    caveats: list[str],
    atlas: Atlas | None,
) -> Report:
    names, outcomes = [each.name for each in options], [each.outcome for each in options]
    n_places = format_count(outcomes[0].n_rows, "place")
    return Report(
        title=f"{format_count(len(options), 'option')} for {n_places}",
        question=_question(options[0]),
        overview=Table("", names, list(_overview(options))),
        options=dict(zip(names, map(_described, options), strict=True)),
        curves=curves_of(options),
        atlas=atlas,
        groups=None if groups is None else _by_group(options, one_line(as_typed(groups.name))),
        stations=dict(zip(names, map(_by_station, outcomes, coloured(outcomes)), strict=True)),
        proofs=dict(zip(names, map(_proof, options, accounts), strict=True)),
        caveats=caveats,
        credits=join_credits(outcome.attribution for outcome in outcomes),
    )


def against_baseline(
    options: Sequence[Option], accounts: Sequence[Account], caveats: Sequence[str]
) -> list[Account]:
    """Each plan's account, with the baseline's figures in the place of those from before."""
    baseline = options[0]
    figures = figures_of(baseline.outcome, baseline.outcome.service)
    return [
        replace(
            account,
            headlines=tuple(headlines(option.outcome, {} if option is baseline else figures)),
            before_name=baseline.name,
            caveats=(*caveats, *account.caveats),
        )
        for option, account in zip(options, accounts, strict=True)
    ]


def curves_of(options: Sequence[Option]) -> Curves:
    """The curves of the judged costs, so that each meets the standard at the plan's share."""
    first = options[0].outcome
    standard = first.standard and first.standard.cost
    top = max(1.25 * (standard or 0), *map(_reach_of_curve, options)) or 1.0
    curves = [_curve(option, top) for option in options]
    return Curves(curves, top, first.unit, first.question.terms.whom, standard)


def _reach_of_curve(option: Option) -> float:
    """Far enough to show the longest trip, unless that would squeeze all the rest."""
    rows = option.outcome.rows
    weights = rows.weights * (rows.judged.cost < np.inf)
    if not weights.any():
        return 0.0
    usual, longest = (weighted_percentile(weights, rows.judged.cost, q) for q in (95, 100))
    return min(1.03 * longest, 1.3 * usual or math.inf)


def _curve(option: Option, top: float) -> Curve:
    outcome, rows = option.outcome, option.outcome.rows
    order = np.argsort(rows.judged.cost)
    costs, served = rows.judged.cost[order], np.append(0, np.cumsum(rows.weights[order]))
    steps = np.unique(costs[costs < top])
    if len(steps) > CURVE_POINTS:
        steps = np.linspace(0, top, CURVE_POINTS)
    steps = np.unique([0, *steps, top, *(outcome.standard or ())])
    shares = served[np.searchsorted(costs, steps, side="right")] / served[-1]
    longest = format_against(outcome.service.longest_judged, outcome.unit, outcome.standard)
    which = f"{outcome.backup_name} " if outcome.backup_name else ""
    tail = f"longest {which}trip {longest}"
    if outcome.service.longest_judged == math.inf:
        tail = f"some places have no {which}centre"
    return Curve(f"{option.name} ({tail})", steps, shares)


def _question(baseline: Option) -> str:
    outcome, terms = baseline.outcome, baseline.outcome.question.terms
    text = f"How each option serves {format_count(outcome.n_rows, 'place')}"
    if terms.weight_name:
        text += f" ({terms.weight_name} {format_number(terms.total_weight)})"
    text += f", by {outcome.measure}. "
    if outcome.standard:
        text += f"The standard is {format_cost(outcome.standard.cost, outcome.unit)}. "
    return f"{text}Gains and losses are against “{baseline.name}”."


def _overview(options: Sequence[Option]) -> Iterator[Row]:
    outcomes = [option.outcome for option in options]
    figures = [figures_of(outcome, outcome.service) for outcome in outcomes]
    whom = outcomes[0].question.terms.whom
    shares = dict.fromkeys(standard_label(outcome) for outcome in outcomes if outcome.standard)
    for label in shares:
        cells = [
            Cell(own[label].text, share=outcome.service.share) if label in own else Cell(MISSING)
            for own, outcome in zip(figures, outcomes, strict=True)
        ]
        yield Row(label, cells, f"of {whom}")
    for label in dict.fromkeys(label for own in figures for label in own if label not in shares):
        absent = NONE if label == UNREACHABLE else Written(MISSING)
        written = (own.get(label, absent) for own in figures)
        yield Row(label, [Cell(text, [note]) for text, note in written])
    total = options[0].whole.weight
    for label, weights in [
        ("Better off", [option.whole.better for option in options[1:]]),
        ("Worse off", [option.whole.worse for option in options[1:]]),
    ]:
        cells = [Cell(format_number(weight), [_of(weight, total)]) for weight in weights]
        yield Row(label, [Cell(MISSING), *cells], whom)
    yield Row("Centres", [_centres(option) for option in options])


def _of(part: float, whole: float) -> str:
    if not part:
        return ""
    return format_share(part / whole) if part >= whole / 1000 else "under 0.1%"


def _centres(option: Option) -> Cell:
    outcome = option.outcome
    counts = {"new": len(outcome.new.names), "closed": len(outcome.closed_positions)}
    note = ", ".join(f"{count:,} {kind}" for kind, count in counts.items() if count)
    return Cell(f"{outcome.rows.n_centres:,}", [note])


def _described(option: Option) -> list[Line]:
    outcome = option.outcome
    if outcome.claim.lower_bound is None:
        aim = Line("Sites", f"{format_count(outcome.rows.n_centres, 'site')}, scored as given")
    else:
        aim = Line("Aim", outcome.question.aim)
    return [aim, *rules.asked(outcome), *rules.changes(outcome), *rules.loads(outcome)]


def _proof(option: Option, account: Account) -> list[Line]:
    lines = [Line("Method", METHODS.get(option.outcome.claim.method, EXACT))]
    lines += [line for line in account.proof if line != Line("Aim", option.outcome.question.aim)]
    trips = (each for each in account.headlines if each.way)
    return lines + [Line(each.label, f"{each.text} {each.way}") for each in trips]


def _by_group(options: Sequence[Option], name: str) -> Table:
    first, outcome = options[0].parts, options[0].outcome
    whom = outcome.question.terms.whom
    shown = np.sort(np.argsort([-part.weight for part in first], kind="stable")[:MOST_GROUPS])
    rows = [
        Row(
            "Not given"
            if (label := one_line(as_typed(first[at].group))) in (MISSING, "")
            else label,
            [_group_cell(option, option.parts[at]) for option in options],
            f"{whom}: {format_number(first[at].weight)}",
        )
        for at in shown
    ]
    caption = "The average trip, and the longest."
    if outcome.standard:
        within = format_cost(outcome.standard.cost, outcome.unit)
        caption = f"The share of {whom} within {within}, the average trip, and the longest."
    if len(first) > len(shown):
        caption += f" These are the largest {len(shown):,} of {len(first):,}; to_file writes all."
    return Table(name, [option.name for option in options], rows, caption)


def _group_cell(option: Option, part: Part) -> Cell:
    if (service := part.service) is None:
        return Cell(MISSING)
    figures = figures_of(option.outcome, service)
    average, longest = figures[AVERAGE_TRIP], f"longest {figures[LONGEST_TRIP].text}"
    warnings = [f"{format_number(part.worse)} worse off"] if part.worse else []
    if service.n_unreachable:
        longest = ""
        warnings.append(f"{figures[UNREACHABLE]} unreachable")
    if service.share is None:
        return Cell(average.text, [average.note, longest], None, warnings)
    notes = [f"average {average}", longest] if service.mean_reached < math.inf else []
    return Cell(format_share(service.share), notes, service.share, warnings)


def _by_station(outcome: Outcome, stations: Sequence[Station]) -> Table:
    is_weighted, standard, rows = outcome.question.terms.weight_name, outcome.standard, []
    for station, spot in zip(stations, _spots(outcome.centres.geometry), strict=True):
        places = format_count(station.places, "place") if is_weighted else ""
        cells = [Cell(load(station), [places])]
        if standard:
            share = MISSING if station.share is None else format_share(station.share)
            cells.append(Cell(share, share=station.share))
        cells.append(Cell(longest_trip(station, outcome.unit, standard)))
        is_known = station.is_existing and not station.is_nameless
        rows.append(Row(station.name, cells, "" if is_known else spot, station))
    within = [standard_label(outcome)] if standard else []
    columns = ["Load" if is_weighted else "Places", *within, LONGEST_TRIP]
    gone = [Cell("closed"), *[Cell(MISSING)] * (len(columns) - 1)]
    rows += [Row(site.name, gone, "", site, is_closed=True) for site in outcome.closed_stations]
    return Table("Station", columns, rows)


def _spots(points: GeoSeries) -> list[str]:
    """Latitude and longitude, which tell a reader where a new or nameless site is."""
    if not (points.crs and (points.crs.is_geographic or points.crs.is_projected)):
        return [""] * len(points)
    return [f"{at.y:.5f}, {at.x:.5f}" if at else "" for at in points.to_crs(4326)]
