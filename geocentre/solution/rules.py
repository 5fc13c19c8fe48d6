"""What a plan changes, and the rules that it keeps, in words."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from geocentre.maps.layout.ground import flat_anchors
from geocentre.solution.outcome import Outcome
from geocentre.units import format_cost, format_count
from geocentre.words.account import Line, Station, load

MOST_LISTED = 8


def changes(outcome: Outcome) -> Iterator[Line]:
    """Name what opens and closes. A closed site and the new one paired with it are a move."""
    closed, new = outcome.closed_stations, [s for s in outcome.stations if not s.is_existing]
    moves = _moves(outcome) if closed and new else {}
    if moves:
        steps = [f"close {closed[old].name}, open {_at(new[to])}" for old, to in moves.items()]
        yield Line("Move", _listed(steps))
    if gone := [site.name for at, site in enumerate(closed) if at not in moves]:
        yield Line("Close", _listed(gone))
    added = [site for at, site in enumerate(new) if at not in moves.values()]
    if any(site.where or not site.is_nameless for site in added):
        yield Line("Open", _listed([site.in_full for site in added]))


def asked(outcome: Outcome) -> Iterator[Line]:
    """The rules that are the same whichever sites open."""
    rules = outcome.rules
    if rules.max_cost < math.inf:
        limit = format_cost(rules.max_cost, outcome.unit)
        yield Line("Limit", f"no {outcome.terms.trip} may be longer than {limit}")
    if rules.backup:
        busy = "its nearest is" if rules.backup == 1 else f"its {rules.backup} nearest are"
        centre = f"its {outcome.backup_name} centre, which comes when {busy} busy"
        yield Line("Backup", f"each place is judged by {centre}")
    if rules.close:
        n_kept = len(outcome.existing.names) - rules.n_closable
        staying = f"; {n_kept:,} must stay" if n_kept else ""
        sites = format_count(len(outcome.existing.names), "existing site")
        yield Line("Closures", f"up to {rules.close:,} of the {sites}{staying}")


def loads(outcome: Outcome) -> Iterator[Line]:
    rows = outcome.rows
    if rows.diverted is None:
        return
    fullest = max(outcome.stations, key=lambda station: station.load / (station.capacity or 1))
    sent = format_count(int(rows.diverted.sum()), "place") if rows.diverted.any() else "no place"
    held = f"the fullest centre, {fullest.name}, holds {load(fullest)}"
    yield Line("Capacity", f"{held}; {sent} sent past a nearer centre")


def _moves(outcome: Outcome) -> dict[int, int]:
    """Pair closed sites with new ones, so that the moves are as short as they can be."""
    from scipy.optimize import linear_sum_assignment

    closed, new = outcome.closed.geometry, outcome.centres.geometry
    new = new[[not site.is_existing for site in outcome.stations]]
    xy = flat_anchors(np.concatenate([closed.array, new.array]), closed.crs)
    lengths = np.hypot(*(xy[: len(closed), None] - xy[len(closed) :]).transpose(2, 0, 1))
    old, to = linear_sum_assignment(np.nan_to_num(lengths))
    return dict(zip(old.tolist(), to.tolist(), strict=True))


def _at(site: Station) -> str:
    return site.where if site.is_nameless and site.where else f"at {site.in_full}"


def _listed(items: Sequence[str]) -> str:
    if len(items) > MOST_LISTED:
        items = [*items[: MOST_LISTED - 2], f"and {len(items) - MOST_LISTED + 2:,} more"]
    return "; ".join(items)
