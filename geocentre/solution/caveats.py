"""What a reader must know that only the finished result can tell."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd
import shapely

from geocentre.goals.worst import Worst
from geocentre.messages import Argument, Call, Message
from geocentre.metrics.layer import Layer
from geocentre.metrics.projection import in_metres
from geocentre.solution.outcome import Outcome
from geocentre.space import ROUNDING, Floats, weighted
from geocentre.units import format_cost, format_count, parse_cost
from geocentre.words.text import one_line

SAME_SPOT_METRES = 50
# A list of towns has a few such repeats by chance; a list of calls has many.
MANY_REPEATS = 0.01


def own_caveats(outcome: Outcome) -> Iterator[str]:
    yield from _shared_spots(outcome)
    yield from _repeated_points(outcome)
    yield from _standard_is_not_the_aim(outcome)
    claim = outcome.claim
    if claim.method in ("greedy", "refined") and claim.guarantee is None and not claim.optimal:
        yield Message(
            f'The method "{claim.method}" has no guarantee here. With one-way roads, or sites away '
            "from the demand, it can be several times worse than the best plan.",
            remedy=(Argument("method", "exact"), " looks for that plan."),
        )


def gathered(caveats: Mapping[str, Sequence[str]]) -> list[Message]:
    """The caveats of several plans, once each. One that some do not share says whose it is.

    >>> gathered({"Today": ["Speeds are assumed."], "Move": ["Speeds are assumed.", "Cut short."]})
    ['Speeds are assumed.', 'Move: Cut short.']
    """
    owners: dict[str, list[str]] = {}
    for name, texts in caveats.items():
        for text in texts:
            owners.setdefault(text, []).append(name)
    return [
        Message(text)
        if len(names) == len(caveats)
        else _labelled(one_line(", ".join(names)), Message(text))
        for text, names in owners.items()
    ]


def _labelled(label: str, message: Message) -> Message:
    if message.fact:
        return Message(f"{label}: ", message)
    return Message(remedy=(f"{label}: ", message.remedy))


def _standard_is_not_the_aim(outcome: Outcome) -> Iterator[str]:
    standard, is_worst = outcome.standard, outcome.question.goal == Worst()
    if (
        standard
        and is_worst
        and outcome.claim.lower_bound is not None
        and outcome.service.share != 1
    ):
        cost = format_cost(standard.cost, outcome.unit)
        is_rounded = not outcome.unit or parse_cost(cost, outcome.unit, "It") != standard.cost
        goal = Call("OnTime" if outcome.fit else "Within", standard.cost if is_rounded else cost)
        yield Message(
            remedy=(
                "This plan helps the worst-served place, and does not aim at the share ",
                f"within {cost}. ",
                Argument("goal", goal),
                " makes that share as large as it can be.",
            )
        )


def _shared_spots(outcome: Outcome) -> Iterator[str]:
    # Closed sites count too: to close one of a station's two listings changes nothing.
    stations, (points, reach) = [*outcome.closed_stations, *outcome.stations], _in_space(outcome)
    known = np.flatnonzero(np.isfinite(points).all(axis=1))
    flat = shapely.points(points[known, :2])
    pairs = known[shapely.STRtree(flat).query(flat, "dwithin", reach).T]
    lengths = np.linalg.norm(points[pairs[:, 0]] - points[pairs[:, 1]], axis=1)
    pairs = pairs[(pairs[:, 0] < pairs[:, 1]) & (lengths <= reach)]
    # New centres may well be close together in a small study, and that is no fault of the data.
    twins = sorted(
        (one, other)
        for one, other in pairs.tolist()
        if stations[other].is_existing or (points[one] == points[other]).all()
    )
    if twins:
        one, other = (stations[centre].name for centre in twins[0])
        more = f" (as do {format_count(len(twins) - 1, 'other pair')})" * (len(twins) > 1)
        yield Message(
            f"{one} and {other} stand at one spot{more}. They count as two sites.",
            remedy="If they are one station listed twice, remove one.",
        )


def _in_space(outcome: Outcome) -> tuple[Floats, float]:
    """Closed sites and centres, as points between which distances hold, and what is one spot."""
    shapes = np.concatenate([outcome.closed.geometry.array, outcome.centres.geometry.array])
    xy, crs = shapely.bounds(shapes)[:, :2], outcome.centres.crs
    if crs is None or not (crs.is_geographic or crs.is_projected):
        return xy, 0
    return in_metres(xy.T, crs), SAME_SPOT_METRES


def _repeated_points(outcome: Outcome) -> Iterator[str]:
    rows, claim = outcome.rows, outcome.claim
    is_searched = claim.lower_bound is not None and not outcome.question.adds_up_weights
    if not (is_searched and outcome.is_at_hand and Layer("demand", rows.frame).has_geometry):
        return
    west, south, east, north = shapely.bounds(rows.frame.geometry.array).T
    counted = np.flatnonzero((west == east) & (south == north) & (rows.weights > 0))
    spot, spots = pd.factorize((west + 1j * south)[counted])
    if (n_repeats := len(counted) - len(spots)) == 0:
        return
    summed = weighted(np.bincount(spot, rows.weights[counted])[spot], rows.judged.cost[counted])
    would_decide = summed.max() > claim.objective * (1 + ROUNDING)
    if n_repeats >= MANY_REPEATS * len(counted) or (
        would_decide and not outcome.question.terms.is_plain
    ):
        yield Message(
            f"The demand has {format_count(n_repeats, 'point')} at the same spot as another. This "
            "goal looks at each alone, so repeats add no weight to it.",
            remedy="To make them count, sum them into one weighted point for each spot.",
        )
