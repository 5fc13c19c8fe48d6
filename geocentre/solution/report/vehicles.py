"""What a report says of simulated options."""

import math
from collections.abc import Callable, Iterator

from geocentre.fleet.calls import HOURS
from geocentre.fleet.simulated import Simulated
from geocentre.maps.report.contents import Block, Cell, Entry, Row, Section, Table
from geocentre.solution import fleet_words
from geocentre.solution.options import Option
from geocentre.solution.outcome import Outcome
from geocentre.solution.report.details import share_cell
from geocentre.solution.report.material import Material
from geocentre.units import format_cost, format_count
from geocentre.words.account import percent
from geocentre.words.text import MISSING

HOURS_A_ROW = 3


def proposal(option: Option, material: Material) -> Iterator[Entry]:
    if run := option.outcome.simulated:
        text = f"{run.fleet.vehicles.sum():,} in all"
        if run.n_added:
            text += f", with {format_count(run.n_added, 'new one')}"
        if joining := fleet_words.joining(option.outcome, run):
            text += f" ({joining})"
        yield Entry("Vehicles", text)


def figures(material: Material) -> Iterator[Row]:
    unit, note = material.baseline.unit, "simulated, with any wait"
    yield from _row(material, "Mean response", lambda _, run: format_cost(run.mean, unit), note)
    yield from _row(material, "90% of responses", lambda _, run: format_cost(run.p90, unit), note)


def when_busy(material: Material) -> Section | None:
    if not any(outcome.simulated for outcome in material.outcomes):
        return None
    has_standard = material.baseline.standard is not None
    rows = [
        *_row(material, "Vehicles", lambda _, run: f"{run.fleet.vehicles.sum():,}"),
        *_row(material, "Busy", lambda _, run: percent(run.mean_utilisation), "of the time"),
        *(
            _row(material, "In time if always free", fleet_words.if_always_free)
            if has_standard
            else ()
        ),
        *_causes(material),
        *_row(material, "With a fifth more calls", fleet_words.busier),
    ]
    blocks: list[Block] = [
        "When the nearest vehicle is out, a farther one goes, or the call waits. These figures "
        "are estimates, from a simulation with no priorities, hospitals or shifts.",
        Table("", material.names, rows, "overview", has_keys=True),
        *_by_hour(material),
    ]
    return Section("When vehicles are busy", "vehicles", blocks)


def _causes(material: Material) -> Iterator[Row]:
    if (standard := material.baseline.standard) is None:
        return
    runs = [outcome.simulated for outcome in material.outcomes]
    late = [run and run.late(standard.within)._asdict() for run in runs]
    for cause, words in fleet_words.CAUSES.items():
        shares = [each[cause] if isinstance(each, dict) else None for each in late]
        if cause != "slow_trip" or any(shares):
            cells = [Cell(MISSING if s is None else fleet_words.small_share(s)) for s in shares]
            yield Row(f"Late: {words}", cells, "of all calls")


def _by_hour(material: Material) -> Iterator[Block]:
    standard, runs = material.baseline.standard, [each.simulated for each in material.outcomes]
    if standard is None or all(run is None or run.is_steady for run in runs):
        return
    starts, limit = range(0, HOURS, HOURS_A_ROW), standard.within
    shares = [run.by_hour(limit, HOURS_A_ROW) if run else [math.nan] * len(starts) for run in runs]
    rows = [
        Row(
            f"{start:02}:00 to {start + HOURS_A_ROW:02}:00",
            [share_cell(None if math.isnan(own[at]) else own[at]) for own in shares],
        )
        for at, start in enumerate(starts)
    ]
    within = format_cost(standard.cost, material.baseline.unit)
    yield f"The share of the calls that is answered within {within}, by the time of day."
    yield Table("Hours", material.names, rows, "groups", has_keys=True)


def _row(
    material: Material, label: str, text_of: Callable[[Outcome, Simulated], str], note: str = ""
) -> Iterator[Row]:
    """A row with a cell for each option, if any is simulated."""
    texts = [text_of(o, o.simulated) if o.simulated else None for o in material.outcomes]
    if any(texts):
        yield Row(label, [Cell(text or MISSING) for text in texts], note)
