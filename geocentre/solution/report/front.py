"""The first page, which must say by itself what is proposed, where, and who loses."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import accumulate

from geocentre.maps.report.contents import ByOption, Caveats, Cell, Entry, Row, Section, Table
from geocentre.solution.options import Option, Portion
from geocentre.solution.report import vehicles
from geocentre.solution.report.details import share_cell, spots
from geocentre.solution.report.material import Material, amount
from geocentre.solution.summary import NONE, UNREACHABLE, expected_label, figures_of, standard_label
from geocentre.solution.wards import Wards
from geocentre.solution.what_else import better_closure
from geocentre.units import format_cost, format_count, format_number, format_share
from geocentre.words.account import Station, Written
from geocentre.words.text import MISSING

LETTERS_OF_CAVEATS = 600  # about six lines
MOST_SITES = 8
MOST_WARDS = 3


def options(material: Material) -> Section:
    proposals = {
        option.name: [entry for make in PROPOSAL for entry in make(option, material)]
        for option in material.options
    }
    rows = [row for make in FIGURES for row in make(material)]
    table = Table("", material.names, rows, "overview", has_keys=True)
    lengths = accumulate(map(len, material.caveats))
    caveats = Caveats(material.caveats, sum(each <= LETTERS_OF_CAVEATS for each in lengths) or 1)
    return Section("The options", "options", [ByOption(proposals), table, caveats])


def _aim(option: Option, material: Material) -> Iterator[Entry]:
    if option.outcome.claim.lower_bound is not None:
        yield Entry("Aim", option.outcome.question.aim)


def _sites(option: Option, material: Material) -> Iterator[Entry]:
    outcome = option.outcome
    centres = _located(outcome.stations, spots(outcome.centres.geometry, outcome))
    new = [site for site in centres if not site.is_existing]
    closed = _located(outcome.closed_stations, spots(outcome.closed.geometry, outcome))
    for label, sites in ("Opens", new), ("Closes", closed):
        shown = sites if len(sites) <= MOST_SITES else sites[: MOST_SITES - 2]
        more = f"and {len(sites) - len(shown):,} more" * (len(shown) < len(sites))
        if sites:
            yield Entry(label, more, shown, are_closed=sites is closed)
    if not (new or closed):
        yield Entry("Sites", f"the {format_count(len(centres), 'existing site')}, and no others")


def _located(sites: Sequence[Station], coordinates: Sequence[str]) -> list[Station]:
    """Where nothing else says where a site is, its latitude and longitude do."""
    return [
        site._replace(name=f"{site.name}, at {spot}")
        if spot and site.is_nameless and not site.where
        else site
        for site, spot in zip(sites, coordinates, strict=True)
    ]


def _people(option: Option, material: Material) -> Iterator[Entry]:
    def told(weight_of: Callable[[Portion], float]) -> str:
        if not (weight := weight_of(option.whole)):
            return "none"
        text = amount(weight, option.outcome.terms) + _where(option, material, weight_of)
        return text + "; an estimate" * material.is_expected

    has_standard, is_baseline = option.outcome.standard, option is material.options[0]
    if has_standard and not is_baseline:
        if option.whole.newly_in_time:
            yield Entry("Come in time", told(lambda part: part.newly_in_time))
        yield Entry(
            "Become late",
            told(lambda part: part.newly_late),
            is_warning=bool(option.whole.newly_late),
        )
    elif not is_baseline:
        yield Entry("Better off", told(lambda part: part.better))
        yield Entry("Worse off", told(lambda part: part.worse), is_warning=bool(option.whole.worse))
    if has_standard:
        yield Entry("Late" if is_baseline else "Late in all", told(lambda part: part.late))


def _instead(option: Option, material: Material) -> Iterator[Entry]:
    return (Entry(*line, is_warning=True) for line in better_closure(option.outcome))


def _where(option: Option, material: Material, weight_of: Callable[[Portion], float]) -> str:
    """The wards that hold most of some weight, as ", in Planken (all 160) and Vaduz (12)"."""
    if (wards := material.wards) is None:
        return ""
    parts = sorted(filter(weight_of, option.parts), key=weight_of, reverse=True)
    named = [part for part in parts if wards.name(part.group)][:MOST_WARDS]
    texts = [
        f"{wards.name(part.group)} ({'all ' * (weight_of(part) == part.weight)}"
        f"{format_number(weight_of(part))})"
        for part in named
    ]
    if not texts:
        return ""
    *others, last = texts + ["elsewhere"] * (len(named) < len(parts))
    return f", in {', '.join(others)}{' and ' * bool(others)}{last}"


def _shares(material: Material) -> Iterator[Row]:
    """The expected share leads, where there is one."""
    outcomes, whom = material.outcomes, f"of {material.baseline.terms.whom}"
    if not material.baseline.standard:
        return
    expected = [outcome.service.expected for outcome in outcomes]
    if any(share is not None for share in expected):
        cells = list(map(share_cell, expected))
        yield Row(expected_label(material.baseline), cells, f"{whom}; an estimate")
    for label in dict.fromkeys(map(standard_label, outcomes)):
        shares = (
            each.service.share if standard_label(each) == label else None for each in outcomes
        )
        cells = list(map(share_cell, shares))
        yield Row(
            label, [Cell(cell.text) for cell in cells] if material.is_expected else cells, whom
        )


def _beyond_doubt(material: Material) -> Iterator[Row]:
    """The share in time, if those far from any road are all late."""
    shares = []
    for option in material.options:
        weights, doubtful = option.outcome.rows.weights, option.outcome.doubtful
        in_time = weights * (1 - option.late)
        if doubtful is None or not option.outcome.standard:
            return
        shares.append(in_time[~doubtful].sum() / weights.sum())
    if not any(outcome.simulated for outcome in material.outcomes):
        cells = [Cell(format_share(share, round)) for share in shares]
        yield Row("If the remote are late", cells, "far from any road")


def _crossings(material: Material) -> Iterator[Row]:
    if material.baseline.standard:
        yield from _changes(material, "Come in time", lambda part: part.newly_in_time)
        yield from _changes(material, "Become late", lambda part: part.newly_late)


def _gains(material: Material) -> Iterator[Row]:
    note = ", by any amount" * bool(material.baseline.standard)
    note += ", if always free" * any(outcome.simulated for outcome in material.outcomes)
    yield from _changes(material, "Better off", lambda part: part.better, note)
    yield from _changes(material, "Worse off", lambda part: part.worse, note)


def _changes(
    material: Material, label: str, weight_of: Callable[[Portion], float], note: str = ""
) -> Iterator[Row]:
    baseline, *others = (option.whole for option in material.options)
    cells = [Cell(format_number(w), [_of(w, baseline.weight)]) for w in map(weight_of, others)]
    if others:
        yield Row(label, [Cell(MISSING), *cells], material.baseline.terms.whom + note)


def _of(part: float, whole: float) -> str:
    if not part:
        return ""
    return format_share(part / whole) if part >= whole / 1000 else "under 0.1%"


def _worst_ward(material: Material) -> Iterator[Row]:
    if wards := material.wards:
        cells = [_worst_of(option, material, wards) for option in material.options]
        yield Row(f"Worst-served {wards.title}", cells)


def _worst_of(option: Option, material: Material, wards: Wards) -> Cell:
    """The ward with the least share in time; of equals, the most late, then the slowest."""
    ranks = [
        (-(material.share_of(part.service) or 0), part.late, part.service.mean, name)
        for part in option.parts
        if part.service and (name := wards.name(part.group))
        if not option.outcome.standard or material.share_of(part.service) is not None
    ]
    if not ranks:
        return Cell(MISSING)
    minus_share, _, mean, name = max(ranks)
    text = f"average {format_cost(mean, option.outcome.unit)}"
    if option.outcome.standard:
        if minus_share == -1:
            return Cell("none is late")
        text = f"{format_share(-minus_share)} in time"
    elif mean == math.inf:
        text = "not all reachable"
    return Cell(name, [text], is_figure=False)


def _costs(material: Material) -> Iterator[Row]:
    figures = [figures_of(outcome, outcome.service) for outcome in material.outcomes]
    judged = (outcome for outcome in material.outcomes if outcome.standard)
    shares = {label(outcome) for outcome in judged for label in (standard_label, expected_label)}
    for label in dict.fromkeys(label for own in figures for label in own if label not in shares):
        absent = NONE if label == UNREACHABLE else Written(MISSING)
        written = (own.get(label, absent) for own in figures)
        yield Row(label, [Cell(text, [note]) for text, note in written])


def _centres(material: Material) -> Iterator[Row]:
    yield Row("Centres", [Cell(f"{outcome.rows.n_centres:,}") for outcome in material.outcomes])


# The lines about each option, and then the rows of the table, in order.
PROPOSAL: tuple[Callable[[Option, Material], Iterable[Entry]], ...] = (
    _aim,
    _sites,
    vehicles.proposal,
    _people,
    _instead,
)
FIGURES: tuple[Callable[[Material], Iterable[Row]], ...] = (
    _shares,
    _beyond_doubt,
    _crossings,
    _worst_ward,
    vehicles.figures,
    _costs,
    _gains,
    _centres,
)
