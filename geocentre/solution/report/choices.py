"""What else would do: other sites for the new centres, and other closures."""

from dataclasses import replace

from geopandas import GeoSeries

from geocentre.maps.report.contents import Block, ByOption, Cell, Row, Section, Table
from geocentre.solution.outcome import Outcome
from geocentre.solution.report.details import cost_cells, share_cell, signed, spots
from geocentre.solution.report.material import Material
from geocentre.solution.service import Service
from geocentre.solution.summary import average_label, leading_label, longest_label
from geocentre.solution.what_else import changes_of, late_label
from geocentre.words.text import MISSING

MOST_CLOSURES = 12
CHOSEN = "as proposed"


def what_else(material: Material) -> Section | None:
    blocks: list[Block] = []
    for make, caption in [
        (
            _other_sites,
            "Where else each new centre could go, if the rest of its option stays as it is. "
            "The maps show these sites.",
        ),
        (_other_closures, "What else could close, if the rest of the option stays as it is."),
    ]:
        tables = dict(zip(material.names, map(make, material.outcomes), strict=True))
        if any(tables.values()):
            blocks += [caption, ByOption(tables)]
    return Section("What else would do", "alternatives", blocks) if blocks else None


def _other_sites(outcome: Outcome) -> Table | None:
    rows, moves = [], changes_of(outcome, "move")
    for centre in dict.fromkeys(move.centre for move in moves):
        chosen = outcome.stations[centre]
        rows.append(Row(chosen.in_full, _as_it_is(outcome), CHOSEN, chosen))
        own = [move for move in moves if move.centre == centre]
        points = GeoSeries([move.point for move in own], crs=outcome.centres.crs)
        for move, spot in zip(own, spots(points, outcome), strict=True):
            cells = _cells(outcome, move.service, move.more_late)
            rows.append(Row(move.site.in_full, cells, spot, move.site, is_other=True))
    return _table("Site", outcome, rows)


def _other_closures(outcome: Outcome) -> Table | None:
    swaps, closed = changes_of(outcome, "instead"), outcome.closed_stations
    swaps.sort(key=lambda swap: (swap.more_late or 0, swap.objective))
    rows = [
        Row(
            outcome.stations[swap.centre].in_full,
            _cells(outcome, swap.service, swap.more_late),
            f"in place of {swap.site.name}" * (len(closed) > 1),
        )
        for swap in swaps[:MOST_CLOSURES]
    ]
    if rows:
        names = closed[0].in_full if len(closed) == 1 else f"The {len(closed):,} that close"
        rows.insert(0, Row(names, _as_it_is(outcome), CHOSEN))
    best = f" (the best {MOST_CLOSURES} of {len(swaps):,})" * (len(swaps) > MOST_CLOSURES)
    return _table(f"Close{best}", outcome, rows)


def _table(corner: str, outcome: Outcome, rows: list[Row]) -> Table | None:
    if not rows:
        return None
    judged = _judged(outcome)
    shares = [leading_label(judged), f"More {late_label(outcome)}"] if judged.standard else []
    columns = [*shares, average_label(outcome), longest_label(outcome)]
    return Table(corner, columns, rows, "stations choices")


def _judged(outcome: Outcome) -> Outcome:
    """The plan, by the standard for which its alternatives were found."""
    assert outcome.alternatives is not None
    return replace(outcome, standard=outcome.alternatives.standard)


def _as_it_is(outcome: Outcome) -> list[Cell]:
    return _cells(outcome, _judged(outcome).service, None)


def _cells(outcome: Outcome, service: Service, more_late: float | None) -> list[Cell]:
    if service.leading_share is None:
        return cost_cells(outcome, service)
    more = Cell(MISSING if more_late is None else signed(more_late, outcome))
    return [Cell(share_cell(service.leading_share).text), more, *cost_cells(outcome, service)]
