"""What the figures rest on: assumptions, proofs and caveats."""

from collections.abc import Iterator

from geocentre.maps.report.contents import ByOption, Caveats, Cell, Entry, Row, Section, Table
from geocentre.messages import facts
from geocentre.solution import rules
from geocentre.solution.outcome import Outcome
from geocentre.solution.report.material import Material
from geocentre.solution.summary import basis_of, quality
from geocentre.units import format_count, format_number
from geocentre.words.account import Account, Line
from geocentre.words.text import join_credits

METHODS = {
    "evaluate": "the sites are scored as given, with no claim that they are the best",
    "greedy": "Dyer and Frieze's heuristic",
    "refined": "Dyer and Frieze's heuristic, with their improvements",
    "threshold": "a threshold heuristic",
}
EXACT = "a search that also proves how good its plan is"


def assumptions(material: Material) -> Section:
    """A row for each thing assumed. Where the options differ in it, the row says whose is which."""
    ways: dict[str, dict[str, list[str]]] = {}
    for option in material.options:
        for label, text in _assumed(option.outcome, material):
            ways.setdefault(label, {}).setdefault(text, []).append(option.name)
    rows = []
    for label, texts in ways.items():
        for at, (text, names) in enumerate(texts.items()):
            whose = f"for {', '.join(names)}" * (len(names) < len(material.options))
            cell = Cell(text[:1].upper() + text[1:], [whose], is_figure=False)
            rows.append(Row("" if at else label, [cell]))
    return Section("What was assumed", "assumptions", [Table("", [], rows, "assumed")])


def _assumed(outcome: Outcome, material: Material) -> Iterator[Line]:
    terms, wards = outcome.terms, material.wards
    counted = "each counted once"
    if terms.weight_name:
        counted = f"weighted by {terms.weight_name} ({format_number(terms.total_weight)} in all)"
    yield Line("Demand", f"{format_count(outcome.n_rows, terms.noun)}, {counted}")
    yield Line("Measured by", outcome.measure)
    yield from outcome.assumptions
    for label, text in basis_of(outcome):
        yield Line("Vehicles" if label == "Assumes" else label, text)
    if wards and wards.outlines is not None:
        rule = f"each {terms.noun} counts in the one ward that holds its middle."
        yield Line("Wards", " ".join([rule, *facts(wards.caveats)]))
    if sources := join_credits([outcome.attribution, wards.attribution if wards else ""]):
        yield Line("Sources", sources)


def proofs(material: Material) -> Section:
    lines = map(_proof, material.outcomes, material.accounts)
    blocks = ByOption(dict(zip(material.names, lines, strict=True)))
    return Section("Method, proof and caveats", "method", [blocks, Caveats(material.caveats)])


def _proof(outcome: Outcome, account: Account) -> list[Entry]:
    method = quality(outcome) if outcome.simulated else METHODS.get(outcome.claim.method, EXACT)
    lines = [Line("Method", method), *(line for line in account.proof if line.text != method)]
    moves = (line for line in rules.changes(outcome) if line.label == "Move")
    lines += [*rules.asked(outcome), *moves, *rules.loads(outcome)]
    return [Entry(*line) for line in lines]
