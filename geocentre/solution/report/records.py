"""The section that says how well the times match the recorded responses."""

from collections.abc import Iterator

from geocentre.maps.layout.cloud import TITLE
from geocentre.maps.report.contents import Block, Cell, Row, Section, Table
from geocentre.metrics.fit import Fit
from geocentre.solution.fit_words import cloud_of, findings
from geocentre.solution.report.material import Material
from geocentre.units import format_cost, format_share


def against_the_records(material: Material) -> Section | None:
    # Fits that were made apart from the same records are shown once.
    users: dict[object, tuple[Fit, list[str]]] = {}
    for name, outcome in zip(material.names, material.outcomes, strict=True):
        if fit := outcome.fit:
            users.setdefault((fit.line, fit.error), (fit, []))[1].append(name)
    blocks: list[Block] = []
    standard = material.baseline.standard
    for fit, names in users.values():
        whose = "" if names == material.names else f" of {', '.join(f'“{n}”' for n in names)}"
        blocks += _blocks(fit, whose, standard and standard.cost)
    return Section(TITLE, "records", blocks) if blocks else None


def _blocks(fit: Fit, whose: str, standard: float | None) -> Iterator[Block]:
    yield (
        f"The times{whose} are fitted to {fit.basis}. The line gives the typical time for a trip. "
        "Real responses scatter about it, so some are late even where the typical one is not, and "
        "the expected share allows for that."
    )
    yield cloud_of(fit)
    yield Table(
        "",
        [],
        [Row(label, [Cell(text, is_figure=False)]) for label, text in findings(fit)],
        "assumed",
    )
    yield "As a test, each fifth of the records was foretold from the other four:"
    times, *shares = zip(*fit.shares.at_round_times(standard), strict=True)
    rows = [
        Row(label, [Cell(format_share(share)) for share in row])
        for label, row in zip(("Recorded", "Expected"), shares, strict=True)
    ]
    yield Table("Within", [format_cost(time, "s") for time in times], rows)
