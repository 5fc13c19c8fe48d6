"""A plan's alternatives in words, for its summary, its map and the report."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from shapely import Geometry

from geocentre.solution.alternatives import Alternative
from geocentre.solution.outcome import Outcome
from geocentre.solution.service import Service
from geocentre.units import format_cost, format_number
from geocentre.words.account import Line, Station
from geocentre.words.text import format_against

MOST_LINES = 5


class Change(NamedTuple):
    """The plan with one `centre` closed, and perhaps another `site` in its place."""

    centre: int
    site: Station
    point: Geometry | None
    objective: float
    service: Service
    more_late: float | None
    """Than under the plan itself."""


def changes_of(outcome: Outcome, kind: str) -> list[Change]:
    """The alternatives of one kind. The other sites for centre C are C1, C2 and so on."""
    if outcome.alternatives is None:
        return []
    changes, seen = [], Counter[int]()
    for row, name in zip(outcome.alternatives.rows, outcome.roster.others, strict=True):
        if row.change != kind:
            continue
        seen[row.centre] += 1
        badge = f"{outcome.stations[row.centre].badge}{seen[row.centre]}" * (kind == "move")
        text = name.text or " ".join(filter(None, ("Site", name.where or badge)))
        site = Station(text, badge, not name.text, kind != "move", where=name.where)
        point = row.site.points.iloc[0]
        more_late = _more_late(outcome, row)
        changes.append(Change(row.centre, site, point, row.objective, row.service, more_late))
    return changes


def _more_late(outcome: Outcome, row: Alternative) -> float | None:
    own = outcome.alternatives
    if own is None or own.standard is None or own.late is None or row.late is None:
        return None
    more = row.late - own.late
    if outcome.forecast and row.service.expected is not None:
        fewer = outcome.forecast.share(own.standard.within) - row.service.expected
        more = fewer * outcome.terms.total_weight
    return outcome.rounded(more)


def late_label(outcome: Outcome) -> str:
    """What to call those who miss the alternatives' standard, which a comparison may not share."""
    own = outcome.alternatives and outcome.alternatives.standard
    if own and not (outcome.standard and own.cost == outcome.standard.cost):
        return f"beyond {format_cost(own.cost, outcome.unit)}"
    return "late"


def effect(outcome: Outcome, change: Change) -> str:
    """Such as "12 more late, and the same longest trip"."""
    service, trip = change.service, outcome.terms.trip
    mean, longest, present = (
        format_against(cost, outcome.unit, outcome.standard)
        for cost in (service.mean, service.longest, outcome.service.longest)
    )
    last = f"the same longest {trip}" if longest == present else f"a longest {trip} of {longest}"
    if service.n_unreachable > outcome.service.n_unreachable:
        last = f"some {outcome.terms.noun}s unreachable"
    if (more := change.more_late) is None:
        return last if service.n_unreachable else f"an average {trip} of {mean}, and {last}"
    count = f"{format_number(abs(more))} {'more' if more > 0 else 'fewer'}" if more else "no more"
    return f"{count} {late_label(outcome)}, and {last}"


def better_closure(outcome: Outcome) -> Iterator[Line]:
    """The closure that would leave fewest late, if it is not the plan's own."""
    better = [each for each in changes_of(outcome, "instead") if (each.more_late or 0) < 0]
    if best := min(better, key=lambda each: each.more_late or 0, default=None):
        swap = f"{outcome.stations[best.centre].name} in place of {best.site.name}"
        yield Line("Instead", f"closing {swap} would leave {effect(outcome, best)}")


def findings(outcome: Outcome) -> Iterator[Line]:
    yield from better_closure(outcome)
    if len(closures := changes_of(outcome, "close")) > 1:
        least = min(closures, key=lambda each: (each.more_late or 0, each.service.mean))
        name = outcome.stations[least.centre].name
        yield Line("Least missed", f"without {name}: {effect(outcome, least)}")
    best = {each.centre: each for each in reversed(changes_of(outcome, "move"))}
    for centre in sorted(best)[:MOST_LINES]:
        swap = f"for {outcome.stations[centre].badge}, {best[centre].site.in_full}"
        yield Line("Next best", f"{swap}: {effect(outcome, best[centre])}")
