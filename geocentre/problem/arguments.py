"""Checks on the plain arguments of a study, made before any long work."""

import math
from collections.abc import Iterable
from itertools import islice
from numbers import Integral, Real

import numpy as np

from geocentre.errors import InputError, suggest
from geocentre.goals.question import Goal
from geocentre.goals.worst import Worst
from geocentre.messages import Argument, Call, Either, Text
from geocentre.problem.layers import is_partitioned
from geocentre.problem.posing import Brief
from geocentre.solvers.pcentre.methods import METHODS
from geocentre.units import check_cost

MOST_COUNTS = 10_000


def check_count(p: object, has_existing: bool) -> int:
    if isinstance(p, bool) or not isinstance(p, Integral):
        raise InputError(Argument("p"), f" must be a whole number of new centres, not {p!r}.")
    if int(p) < (0 if has_existing else 1):
        raise InputError(
            Argument("p"),
            f" must be at least 1, not {p}.",
            remedy=("To score given sites, use ", Call("evaluate"), "."),
        )
    return int(p)


def check_counts(counts: object, has_existing: bool) -> list[int]:
    if not isinstance(counts, Iterable) or isinstance(counts, str):
        raise InputError(
            Argument("p"), f" must be several counts, such as range(1, 11), not {counts!r}."
        )
    given = list(islice(counts, MOST_COUNTS + 1))
    if len(given) > MOST_COUNTS:
        raise InputError(
            Argument("p"),
            f" has more than {MOST_COUNTS:,} counts, which is the limit of a sweep.",
            remedy="Choose fewer.",
        )
    checked = sorted({check_count(p, has_existing) for p in given})
    if not checked:
        raise InputError(
            Argument("p"), " is empty.", remedy="Give some counts, such as range(1, 11)."
        )
    return checked


def check_method(method: object) -> None:
    if method not in METHODS:
        raise InputError(
            "There is no ", Argument("method", method), ".", remedy=suggest(method, METHODS)
        )


def check_goal(goal: object) -> Goal:
    if goal is None:
        return Worst()
    if not isinstance(goal, Goal):
        raise InputError(
            "goal must be Worst(), Percentile(q), Within(cost), Mean() or OnTime(cost), "
            f"not {goal!r}."
        )
    return goal


def check_combination(brief: Brief, goal: Goal, method: str) -> None:
    """Refuse a goal or a rule where no search serves it."""
    check_alternatives(brief)
    rules = brief.rules.names
    for rule in rules:
        if reason := goal._rules_refused.get(rule):
            raise InputError(
                Argument(rule),
                " does not combine with this goal: ",
                reason,
                ", or drop ",
                Argument(rule),
                ".",
            )
    if brief.standard is not None:
        check_cost(brief.standard, "standard")
    extras = [*map(Argument, rules), *[Argument("goal", goal)] * (goal != Worst())]
    if not extras:
        return
    is_anywhere = isinstance(brief.candidates, str) and brief.candidates == "anywhere"
    if is_anywhere and (rules or not goal._goes_anywhere):
        raise InputError(
            Argument("candidates", "anywhere"),
            " serves only the plain p-centre and cover, not ",
            extras[0],
            ", whose search needs a list of sites.",
            remedy=(
                "Pass a layer of candidates, such as a fine grid, or on roads ",
                Argument("candidates", "junctions"),
                ".",
            ),
        )
    if method not in ("exact", "cover"):
        raise InputError(
            Argument("method", method),
            " is a heuristic for the plain p-centre, and knows nothing of ",
            extras[0],
            ".",
            remedy=(
                "Use ",
                Argument("method", "exact"),
                ", with a short ",
                Argument("time_limit"),
                " for a quick answer.",
            ),
        )
    if is_partitioned(brief.demand):
        raise InputError(
            "Partitioned demand serves only the plain p-centre, not ",
            extras[0],
            ", which needs all the places at once.",
            remedy="Sum the demand by zone first, or call demand.compute() if it fits in memory.",
        )


def check_alternatives(brief: Brief) -> None:
    if not isinstance(brief.alternatives, bool | np.bool_):
        raise InputError(
            Argument("alternatives"), f" must be True or False, not {brief.alternatives!r}."
        )
    obstacles: list[tuple[bool, Text, str]] = [
        (brief.rules.capacity is not None, Argument("capacity"), "each change needs a new search"),
        (
            isinstance(brief.candidates, str) and brief.candidates == "anywhere",
            Argument("candidates", "anywhere"),
            "there is no list of other sites",
        ),
        (is_partitioned(brief.demand), "partitioned demand", "each change needs a pass over it"),
    ]
    for is_there, obstacle, reason in obstacles:
        if brief.alternatives and is_there:
            raise InputError(
                Argument("alternatives"),
                " does not combine with ",
                obstacle,
                f", where {reason}.",
                remedy="Drop one of them.",
            )


def check_run(time_limit: object, seed: object) -> None:
    if time_limit is not None and not _number(time_limit) >= 0:
        raise InputError(
            Argument("time_limit"),
            " must be seconds, 0 or more, or ",
            Either(python="None", command="'none'"),
            f"; not {time_limit!r}.",
        )
    if not isinstance(seed, Integral) or int(seed) < 0:
        raise InputError(Argument("seed"), f" must be a whole number, 0 or more, not {seed!r}.")


def check_standard(radius: object, share: object) -> None:
    check_cost(radius, "radius")
    if not 0 < _number(share) <= 1:
        raise InputError(
            Argument("share"), f" must be above 0 and at most 1, as 0.9 is for 90%; not {share!r}."
        )


def _number(value: object) -> float:
    return float(value) if isinstance(value, Real) and not isinstance(value, bool) else math.nan
