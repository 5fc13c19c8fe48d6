"""What `compare` and its report are given, checked and made alike."""

import re
from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from geocentre.errors import InputError
from geocentre.maps.layout.ground import same_shapes
from geocentre.messages import Argument, Call
from geocentre.metrics.layer import Layer
from geocentre.solution.outcome import Outcome
from geocentre.solution.solution import Solution
from geocentre.solution.sweep import Sweep
from geocentre.units import Unit, as_asked
from geocentre.words.text import as_typed, one_line


def shown_name(name: Hashable) -> str:
    return one_line(as_typed(name))


def in_one_unit(outcomes: list[Outcome], standard: object) -> list[Outcome]:
    """Speak of them all in the standard's unit, or else in the first that any was asked in."""
    unit = next((o.unit for o in outcomes if isinstance(o.unit, Unit)), outcomes[0].unit)
    terms = (o.question.terms._replace(unit=as_asked(unit, standard)) for o in outcomes)
    return [replace(o, question=replace(o.question, terms=next(terms))) for o in outcomes]


def check_plans(plans: Any) -> None:
    if not isinstance(plans, Mapping) or not plans:
        raise InputError(
            "plans must map one or more names to solutions, as in {'Today': today, 'New': plan}; "
            f"not {'an empty one' if isinstance(plans, Mapping) else f'a {type(plans).__name__}'}."
        )
    if len(set(filter(None, map(shown_name, plans)))) < len(plans):
        raise InputError("Some plans' names are blank, or read alike. Give each its own.")
    for name, plan in plans.items():
        if not isinstance(plan, Solution):
            raise InputError(
                f"The plan {shown_name(name)!r} is a {type(plan).__name__}, not a Solution.",
                remedy="Take one from solve, cover or evaluate, or from a sweep as sweep[p].",
            )
        if not plan._outcome.is_at_hand:
            raise InputError(
                f"The plan {shown_name(name)!r} has partitioned demand, whose rows cannot be set "
                "side by side.",
                remedy="Evaluate its centres on demand.compute(), or on demand summed by zone.",
            )
    (first_name, first), *others = plans.items()
    for name, plan in others:
        if difference := _difference(first._outcome, plan._outcome):
            raise InputError(
                f"The plans {shown_name(first_name)!r} and {shown_name(name)!r} differ in "
                f"{difference}.",
                remedy=(
                    "Score them alike with ",
                    Call("evaluate"),
                    ", on the same demand, with the same weight and metric.",
                ),
            )


def _difference(one: Outcome, other: Outcome) -> str | None:
    these, those = (Layer("demand", outcome.rows.frame) for outcome in (one, other))
    if len(these) != len(those):
        return f"their demand: {len(these):,} rows and {len(those):,}"
    if not these.frame.index.equals(those.frame.index):
        return "the labels or the order of their demand rows"
    if these.has_geometry != those.has_geometry or these.crs != those.crs:
        return "the CRS of their demand"
    if these.has_geometry and not same_shapes(these.frame.geometry, those.frame.geometry):
        return "the places of their demand rows"
    if not np.array_equal(one.rows.weights, other.rows.weights):
        return "their weights"
    return None if one.unit == other.unit else f"their units, {one.unit!r} and {other.unit!r}"


def steps_of(sweep: object, first: Outcome) -> dict[int, Outcome]:
    """A sweep's plans, judged by the standard of the `first` option if it has one."""
    if not isinstance(sweep, Sweep):
        raise InputError(
            (Argument("sweep"), f" is a {type(sweep).__name__}."),
            remedy=("Give what ", Call("sweep"), " returns."),
        )
    steps = dict(zip(sweep, sweep._outcomes, strict=True))
    if difference := _difference(first, sweep._outcomes[0]):
        raise InputError(
            f"The sweep and the plans differ in {difference}.",
            remedy="Sweep the same demand, with the same weight and metric.",
        )
    if first.standard is None:
        return steps
    cost = first.standard.cost
    return {p: replace(o, standard=o.terms.standard(cost, "standard")) for p, o in steps.items()}


def paragraphs_of(notes: Any) -> list[str]:
    """
    >>> paragraphs_of("Draft,\\nfor the committee.\\n\\nNot agreed.")
    ['Draft, for the committee.', 'Not agreed.']
    """
    texts = notes if isinstance(notes, list | tuple) else [] if notes is None else [notes]
    for text in texts:
        if not isinstance(text, str):
            raise InputError(Argument("notes"), f" must be text, or a list of texts; not {text!r}.")
    parts = (part for text in texts for part in re.split(r"\n\s*\n", text))
    return list(filter(None, (one_line(part, len(part)) for part in parts)))
