"""A plan in words, for a reader who knows the city and not the method."""

import math
from collections.abc import Iterator, Mapping

from geocentre.solution import fleet_words, rules, what_else
from geocentre.solution.names import place_name
from geocentre.solution.outcome import Outcome
from geocentre.solution.service import Service
from geocentre.space import NO_CENTRE, Assignment
from geocentre.times.durations import seconds_in
from geocentre.units import format_cost, format_count, format_number, format_share
from geocentre.words.account import Account, Headline, Line, Written
from geocentre.words.text import format_against, one_line

UNREACHABLE = "Unreachable"
NONE = Written("none")


def account_of(outcome: Outcome, caveats: tuple[str, ...]) -> Account:
    weight_name = outcome.question.terms.weight_name
    before = outcome.service_before
    account = Account(
        title=_title(outcome),
        measure=outcome.measure + (f", weighted by {weight_name}" if weight_name else ""),
        headlines=tuple(headlines(outcome, figures_of(outcome, before) if before else {})),
        findings=(
            *basis_of(outcome),
            *_deciding(outcome),
            *_weightless(outcome),
            *rules.changes(outcome),
            *what_else.findings(outcome),
        ),
        rules=(*rules.asked(outcome), *rules.loads(outcome)),
        proof=tuple(_proof(outcome)),
        caveats=caveats,
        before_name="before" if outcome.rules.capacity is None else "before, with no capacities",
    )
    return (
        fleet_words.amended(account, outcome, outcome.simulated) if outcome.simulated else account
    )


def standard_label(outcome: Outcome) -> str:
    assert outcome.standard is not None
    is_fitted = bool(outcome.fit)
    words = ["typical" * is_fitted, outcome.backup_name, "time" * is_fitted, "within"]
    within = " ".join(filter(None, words)).capitalize()
    free = " if always free" * bool(outcome.simulated and not outcome.fit)
    return f"{within} {format_cost(outcome.standard.cost, outcome.unit)}{free}"


def expected_label(outcome: Outcome) -> str:
    assert outcome.standard is not None
    return f"Expected within {format_cost(outcome.standard.cost, outcome.unit)}"


def leading_label(outcome: Outcome) -> str:
    return standard_label(outcome) if outcome.service.expected is None else expected_label(outcome)


def basis_of(*outcomes: Outcome) -> list[Line]:
    """What these plans' figures rest on: any estimate, and in times a vehicle that is free."""
    bases = dict.fromkeys(o.forecast.basis for o in outcomes if o.forecast and o.standard)
    lines = [Line("Expected share", f"An estimate, from {basis}") for basis in bases]
    if any(seconds_in(o.unit) and not o.simulated for o in outcomes):
        unless = ", where it is not simulated" * any(o.simulated for o in outcomes)
        lines.append(Line("Assumes", f"a station's vehicle is always free{unless}"))
    return lines


def average_label(outcome: Outcome) -> str:
    return f"Average {outcome.terms.trip}"


def longest_label(outcome: Outcome) -> str:
    return f"Longest {outcome.terms.trip}"


def figures_of(outcome: Outcome, service: Service) -> dict[str, Written]:
    """The leading figures of a plan, or of the sites before it, under their labels."""

    def cost(value: float, note: str = "") -> Written:
        return Written(format_against(value, outcome.unit, outcome.standard), note)

    figures = {}
    if service.expected is not None:
        figures[expected_label(outcome)] = Written(format_share(service.expected))
    if service.share is not None:
        figures[standard_label(outcome)] = Written(format_share(service.share))
    where = "where reached" * (service.n_unreachable > 0 and service.mean_reached < math.inf)
    free = "if always free" * bool(outcome.simulated)
    figures[average_label(outcome)] = cost(service.mean_reached, f"{where} {free}".strip())
    figures["90% within"] = cost(service.p90, free)
    figures[longest_label(outcome)] = cost(service.longest_reached, f"{where} {free}".strip())
    if outcome.backup_name:
        figures[f"Longest {outcome.backup_name}"] = cost(service.longest_judged)
    if service.n_unreachable:
        figures[UNREACHABLE] = Written(format_count(service.n_unreachable, outcome.terms.noun))
    return figures


def headlines(outcome: Outcome, before: Mapping[str, Written]) -> Iterator[Headline]:
    """The plan's figures, beside any from `before`."""
    after, ways = figures_of(outcome, outcome.service), {}
    (longest, deciding), rows = outcome.marks, outcome.rows
    if longest:
        ways[longest_label(outcome)] = _way(outcome, rows.assignment, longest.row)
    if deciding and outcome.service.longest_judged < math.inf:
        ways[deciding.label] = _way(outcome, rows.judged, deciding.row)
    if before and UNREACHABLE in {*after, *before}:
        after.setdefault(UNREACHABLE, NONE)
        before = {UNREACHABLE: NONE, **before}
    for label, text in after.items():
        is_share = outcome.standard and label in (standard_label(outcome), expected_label(outcome))
        whom = outcome.terms.whom if is_share else ""
        yield Headline(label, text, before.get(label), whom, ways.get(label, ""))


def in_brief(outcome: Outcome, service: Service) -> str:
    """The leading figures on one line."""
    figures = figures_of(outcome, service)
    if run := outcome.simulated:
        del figures[average_label(outcome)], figures["90% within"]
        figures["Response"] = Written(fleet_words.response(outcome, run))
    return ", ".join(f"{label[0].lower()}{label[1:]} {text}" for label, text in figures.items())


def quality(outcome: Outcome) -> str:
    claim, question = outcome.claim, outcome.question
    if outcome.simulated:
        return fleet_words.quality(outcome)
    if claim.lower_bound is None:
        return "the sites are scored as given"
    if claim.optimal:
        return question.proven(claim.objective)
    text = question.unproven(claim.objective, claim.lower_bound)
    return f"{text}; {claim.stopped_because}" if claim.stopped_because else text


def _title(outcome: Outcome) -> str:
    n_new = sum(not site.is_existing for site in outcome.stations)
    n_closed = len(outcome.closed_stations)
    n_old, places = outcome.rows.n_centres - n_new, format_count(outcome.n_rows, outcome.terms.noun)
    if outcome.claim.lower_bound is None and not (n_new or n_closed):
        return f"{format_count(n_old, 'site')} serving {places}"
    beside = f" and {n_old:,} existing" if n_old else ""
    closed = f", with {n_closed:,} closed" if n_closed else ""
    return f"{format_count(n_new, 'new centre')}{beside} for {places}{closed}"


def _deciding(outcome: Outcome) -> Iterator[Line]:
    rows, terms = outcome.rows, outcome.question.terms
    mark = outcome.marks[1]
    if mark and mark.label not in figures_of(outcome, outcome.service):
        text = _way(outcome, rows.judged, mark.row)
        if (cost := rows.judged.cost[mark.row]) < math.inf:
            text = f"{format_against(cost, outcome.unit, outcome.standard)} {text}"
        if not terms.is_plain:
            text += f", with {terms.weight_name} {format_number(rows.weights[mark.row])}"
        yield Line(mark.label, text)


def _weightless(outcome: Outcome) -> Iterator[Line]:
    if count := int(outcome.totals.weightless_rows.sum()):
        name = outcome.question.terms.weight_name
        yield Line("Not counted", f"{format_count(count, outcome.terms.noun)} with {name} 0")


def _proof(outcome: Outcome) -> Iterator[Line]:
    claim, question = outcome.claim, outcome.question
    if claim.lower_bound is None:
        return
    yield Line("Aim", question.aim)
    if asked := question.standard:
        met = outcome.demand.service(asked).share or 0
        if demanded := question.requirement(met, bool(outcome.totals.weightless_rows.any())):
            yield Line("Standard", demanded)
    yield Line("Objective", question.format(claim.objective))
    yield Line("Quality", quality(outcome))
    value = claim.heuristic_objective
    if value == math.inf and claim.method != "greedy":
        yield Line("Heuristic", "Dyer–Frieze alone leaves some places unreachable")
    elif value is not None and claim.method != "greedy":
        excess = value / claim.objective - 1 if claim.objective > 0 else 0
        worse = f", {excess:.0%} more" if excess > 0.005 else ""
        yield Line("Heuristic", f"Dyer–Frieze alone gives {question.format(value)}{worse}")


def _way(outcome: Outcome, assignment: Assignment, row: int) -> str:
    centre, place = assignment.centre[row], place_name(outcome.rows.frame, row, outcome.terms.noun)
    if centre == NO_CENTRE:
        return f"no centre reaches {place}"
    return one_line(f"between {outcome.stations[centre].name} and {place}", 200)
