"""The sections of a report, in order. To add one, write its function and list it here."""

import datetime
from collections.abc import Callable

from geocentre.maps.report.contents import MAP, Document, Section
from geocentre.solution.report import choices, curves, details, front, method, records, vehicles
from geocentre.solution.report.material import Material, amount
from geocentre.units import format_cost, format_count
from geocentre.words.text import join_credits

# Longer notes would push the options off the first page, so they follow those.
LONGEST_FOREWORD = 400


def _notes(material: Material) -> Section | None:
    return None if _is_foreword(material.notes) else Section("Notes", "notes", material.notes)


def _map(material: Material) -> Section | None:
    return Section("On the map", "on-the-map", [MAP]) if material.atlas else None


SECTIONS: tuple[Callable[[Material], Section | None], ...] = (
    front.options,
    _notes,
    _map,
    vehicles.when_busy,
    details.by_ward,
    choices.what_else,
    details.further_centres,
    details.by_station,
    curves.how_soon,
    records.against_the_records,
    method.assumptions,
    method.proofs,
)


def report_of(material: Material, title: str | None) -> Document:
    options, today = format_count(len(material.options), "option"), datetime.date.today()
    terms, wards = material.baseline.terms, material.wards
    credits = [
        *(each.attribution for each in material.outcomes),
        wards.attribution if wards else "",
    ]
    return Document(
        title=title or f"{options} for {amount(terms.total_weight, terms)}",
        date=f"{today.day} {today:%B %Y}",
        question=_question(material),
        foreword=material.notes if _is_foreword(material.notes) else [],
        sections=list(filter(None, (make(material) for make in SECTIONS))),
        atlas=material.atlas,
        credits=join_credits(credits),
    )


def _is_foreword(notes: list[str]) -> bool:
    return sum(map(len, notes)) <= LONGEST_FOREWORD


def _question(material: Material) -> str:
    outcome, terms = material.baseline, material.baseline.terms
    text = f"How each option serves {amount(terms.total_weight, terms)}, by {outcome.measure}. "
    if outcome.standard:
        limit = format_cost(outcome.standard.cost, outcome.unit)
        text += (
            f"The standard is {limit}: a {terms.trip} within that is in time, and any other late. "
        )
    return f"{text}Gains and losses are against “{material.names[0]}”."
