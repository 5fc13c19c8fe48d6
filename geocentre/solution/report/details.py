"""The tables behind the first page: by ward, by station, and by the number of new centres."""

import math
from collections.abc import Sequence

import numpy as np
from geopandas import GeoSeries

from geocentre.maps.report.contents import ByOption, Cell, Row, Section, Table
from geocentre.solution.options import Option, Portion
from geocentre.solution.outcome import Outcome
from geocentre.solution.privacy import holds_records
from geocentre.solution.report.material import Material, amount
from geocentre.solution.scenes import coloured
from geocentre.solution.service import Service
from geocentre.solution.summary import (
    UNREACHABLE,
    average_label,
    figures_of,
    leading_label,
    longest_label,
    standard_label,
)
from geocentre.solution.what_else import changes_of, late_label
from geocentre.units import format_cost, format_count, format_number, format_share
from geocentre.words.account import Station, load, longest_trip, vehicle_lines
from geocentre.words.text import MISSING

MOST_GROUPS = 500
MOST_STEPS = 25


def share_cell(share: float | None) -> Cell:
    return Cell(MISSING) if share is None else Cell(format_share(share), share=share)


def signed(weight: float, outcome: Outcome) -> str:
    """A difference of weights, without the noise of the shares that it was worked out from."""
    weight = outcome.rounded(weight)
    return f"{'+' if weight > 0 else '−' if weight else ''}{format_number(abs(weight))}"


def cost_cells(outcome: Outcome, service: Service) -> list[Cell]:
    """The average cost and the longest."""
    figures = figures_of(outcome, service._replace(share=None, expected=None))
    mean, longest = (figures[label(outcome)] for label in (average_label, longest_label))
    lost = [f"{figures[UNREACHABLE]} unreachable"] if service.n_unreachable else []
    return [Cell(mean.text, [mean.note]), Cell(longest.text, warnings=lost)]


def by_ward(material: Material) -> Section | None:
    if (wards := material.wards) is None:
        return None
    first, outcome, terms = material.options[0].parts, material.baseline, material.baseline.terms
    shown = np.sort(np.argsort([-part.weight for part in first], kind="stable")[:MOST_GROUPS])
    rows = [
        Row(
            wards.name(first[at].group)
            or ("Not given" if wards.outlines is None else "In no ward"),
            [_ward_cell(option, option.parts[at], material) for option in material.options],
            amount(first[at].weight, terms).removeprefix("a ").removeprefix("an "),
        )
        for at in shown
    ]
    caption = f"The average {terms.trip}, and the longest."
    if outcome.standard:
        within = format_cost(outcome.standard.cost, outcome.unit)
        share = "expected share" if material.is_expected else "share"
        caption = f"The {share} of {terms.whom} within {within}, then t{caption[1:]}"
    if len(first) > len(shown):
        caption += f" These are the largest {len(shown):,} of {len(first):,}."
    table = Table(
        wards.title.capitalize() if wards.title.islower() else wards.title,
        material.names,
        rows,
        "groups",
        has_keys=True,
    )
    return Section(f"By {wards.title}", "groups", [caption, table])


def _ward_cell(option: Option, part: Portion, material: Material) -> Cell:
    if (service := part.service) is None:
        return Cell(MISSING)
    outcome = option.outcome
    figures = figures_of(outcome, service)
    average = figures[average_label(outcome)]
    longest = f"longest {figures[longest_label(outcome)].text}"
    lost, how = (part.newly_late, "become late") if outcome.standard else (part.worse, "worse off")
    warnings = [f"{format_number(lost)} {how}"] if lost else []
    if service.n_unreachable:
        longest = ""
        warnings.append(f"{figures[UNREACHABLE]} unreachable")
    if (share := material.share_of(service)) is None:
        return Cell(average.text, [average.note, longest], None, warnings)
    notes = [f"average {average.text}", longest, average.note] * (service.mean_reached < math.inf)
    return Cell(format_share(share), notes, share, warnings)


def further_centres(material: Material) -> Section | None:
    if not material.sweep:
        return None
    first = next(iter(material.sweep.values()))
    steps = [(p, each.service, each.claim.optimal) for p, each in material.sweep.items()]
    if steps[0][0] and not first.rules.close and (before := first.service_before):
        steps.insert(0, (0, before, True))
    if len(steps) > MOST_STEPS:
        steps = [steps[at] for at in np.linspace(0, len(steps) - 1, MOST_STEPS).astype(int)]
    earlier = [None, *(service for _, service, _ in steps)]
    rows = [
        Row(f"{p:,}" if p else "None", _step(first, now, then), "" if is_best else "the best found")
        for (p, now, is_best), then in zip(steps, earlier, strict=False)
    ]
    within = [leading_label(first), "More in time"] if first.standard else []
    columns = [*within, average_label(first), longest_label(first)]
    caption = f"The aim is {first.question.aim}. Each row chooses its sites afresh."
    if first.measure != material.baseline.measure:
        caption += f" Unlike the options, it is measured by {first.measure}."
    table = Table("New centres", columns, rows, "steps")
    return Section("What each further centre buys", "sweep", [caption, table])


def _step(outcome: Outcome, now: Service, then: Service | None) -> list[Cell]:
    cells = cost_cells(outcome, now)
    if now.leading_share is None:
        return cells
    gain = MISSING
    if then and then.leading_share is not None:
        gain = signed(
            (now.leading_share - then.leading_share) * outcome.terms.total_weight, outcome
        )
    return [share_cell(now.leading_share), Cell(gain), *cells]


def by_station(material: Material) -> Section:
    tables = map(_stations, material.outcomes, coloured(material.outcomes))
    blocks = ByOption(dict(zip(material.names, tables, strict=True)))
    missed = "“If it closed” shows how much each would be missed, if it alone were gone."
    has_closures = any(outcome.alternatives for outcome in material.outcomes)
    return Section("By station", "stations", [missed, blocks] if has_closures else [blocks])


def _stations(outcome: Outcome, stations: Sequence[Station]) -> Table:
    terms, standard, rows = outcome.terms, outcome.standard, []
    for station, spot in zip(stations, spots(outcome.centres.geometry, outcome), strict=True):
        places = format_count(station.places, terms.noun) if terms.weight_name else ""
        cells = [Cell(load(station), [places])]
        if outcome.simulated:
            notes = [f"{label.lower()} {text}" for label, text in vehicle_lines(station)[1:]]
            cells.append(Cell(format_count(station.vehicles, "vehicle"), notes))
        elif standard:
            cells.append(share_cell(station.share))
        cells.append(Cell(longest_trip(station, outcome.unit, standard)))
        is_known = station.is_existing and bool(station.where or not station.is_nameless)
        rows.append(Row(station.in_full, cells, "" if is_known else spot, station))
    within = [standard_label(outcome)] if standard else []
    within = ["Vehicles"] if outcome.simulated else within
    columns = [terms.whom[:1].upper() + terms.whom[1:], *within, longest_label(outcome)]
    if closures := changes_of(outcome, "close"):
        has_standard = closures[0].more_late is not None
        first = f"More {late_label(outcome)}" if has_standard else "Average"
        columns += [f"{first} if it closed", "Longest if it closed"]
        for row, closure in zip(rows, closures, strict=True):
            mean, longest = cost_cells(outcome, closure.service)
            more = closure.more_late
            row.cells.extend([mean if more is None else Cell(signed(more, outcome)), longest])
    gone = [Cell("closed"), *[Cell(MISSING)] * (len(columns) - 1)]
    rows += [Row(site.in_full, gone, "", site, is_closed=True) for site in outcome.closed_stations]
    return Table("Station", columns, rows, "stations")


def spots(points: GeoSeries, outcome: Outcome) -> list[str]:
    """Latitude and longitude, which tell a reader where a new or nameless site is.

    A site among calls may be at somebody's door, so it is given only to the nearest 100 m or so.
    """
    if not (points.crs and (points.crs.is_geographic or points.crs.is_projected)):
        return [""] * len(points)
    places = 3 if holds_records(outcome.rows.frame) else 5
    return [f"{at.y:.{places}f}, {at.x:.{places}f}" if at else "" for at in points.to_crs(4326)]
