"""A comparison as one HTML page, for a screen, a phone and A4."""

from collections.abc import Iterable, Sequence

from geocentre.maps.colours import INK, PALETTE, curve_style, text_colour_on
from geocentre.maps.layout.bands import ticks
from geocentre.maps.layout.cloud import Cloud
from geocentre.maps.layout.plans import lay_out
from geocentre.maps.report.cloud import cloud_chart
from geocentre.maps.report.contents import (
    Block,
    ByOption,
    Caveats,
    Cell,
    Document,
    Entry,
    Row,
    Section,
    Table,
)
from geocentre.maps.report.markup import Html, tag
from geocentre.maps.scene import Curve, Curves
from geocentre.maps.web import assets
from geocentre.maps.web.page import MAP, document
from geocentre.maps.web.payload import describe
from geocentre.units import format_cost
from geocentre.words.account import Station
from geocentre.words.text import one_line

# More would not fit across a sheet of A4.
MOST_COLUMNS = 6
# A table or list of more rows may run over the foot of a page, so as not to leave that empty.
MOST_ROWS_KEPT_TOGETHER = 10
LONGEST_TEXT = 2000
LONGEST_IN_FRONT = 400


def report_page(report: Document, *, tiles: object, tooltip: object) -> str:
    payload, credits = None, report.credits
    if atlas := report.atlas:
        payload = describe(atlas, lay_out(atlas, keep_projection=False), tiles, tooltip)
        payload["docked"], credits = True, payload["attribution"]
    body = tag(
        "main",
        tag("h1", report.title),
        tag("p", report.date, class_="date"),
        tag("p", report.question, class_="lead"),
        *(tag("p", text, class_="foreword") for text in report.foreword),
        *map(_section, report.sections),
        tag("footer", f"Data: {credits}. " if credits else "", "Made with geocentre and Leaflet."),
    )
    style = "".join(assets.own(name, __package__) for name in ("report.css", "print.css"))
    return document(report.title, body, style + _running_foot(report), payload)


def _running_foot(report: Document) -> str:
    """The title and date at the foot of each sheet. Every letter is escaped."""
    text = "".join(f"\\{ord(each):06x}" for each in f"{one_line(report.title)} · {report.date}")
    return f'@page {{ @bottom-left {{ content: "{text}" }} }}'


def _section(section: Section) -> Html:
    parts = (part for block in section.blocks for part in _block(block))
    return tag("section", tag("h2", section.heading), *parts, id_=section.anchor)


def _block(block: Block) -> Iterable[Html]:
    match block:
        case str():
            return [tag("p", block, class_="caption")]
        case Table():
            return _tables(block)
        case Curves():
            return [_chart(block)]
        case Cloud():
            return [cloud_chart(block)]
        case ByOption():
            return [_by_option(block)]
        case Caveats():
            return [_caveats(block)] if block.texts else []
    parts = tag("div", id_="gc-buttons"), Html(MAP), tag("div", id_="gc-key")
    return tag("div", *parts, class_="live"), tag("div", id_="gc-prints")


def _caveats(caveats: Caveats) -> Html:
    texts, first = caveats
    longest = LONGEST_IN_FRONT if first else LONGEST_TEXT
    items = tag("ul", *(tag("li", one_line(text, longest)) for text in texts[:first]))
    if first is None:
        return tag("div", tag("h3", "Caveats"), items, class_="caveat", id_="caveats")
    link = tag("a", f"All {len(texts)} caveats are at the end", href="#caveats")
    return tag("div", items, link if texts[first:] else "", class_="caveat")


def _by_option(options: ByOption) -> Html:
    blocks = []
    for at, (name, part) in enumerate(options.parts.items()):
        if part is None:
            continue
        body = _tables(part) if isinstance(part, Table) else [tag("dl", *map(_entry, part))]
        is_long = isinstance(part, Table) and len(part.rows) > MOST_ROWS_KEPT_TOGETHER
        kind = "option long" if is_long else "option"
        blocks.append(tag("div", tag("h3", _key(at), name), *body, class_=kind))
    return tag("div", *blocks, class_="blocks")


def _entry(entry: Entry) -> Html:
    sites = (
        tag(
            "div",
            _badge(site, entry.are_closed, INK),
            tag("span", _beside_badge(site)),
            class_="station",
        )
        for site in entry.sites
    )
    text = tag("dd", *sites, one_line(entry.text, LONGEST_TEXT))
    return tag("div", tag("dt", entry.label), text, class_="warning" * entry.is_warning)


def _beside_badge(site: Station) -> str:
    return site.in_full.replace(f" ({site.badge})", "") if not site.is_existing else site.in_full


def _tables(table: Table) -> Iterable[Html]:
    """The table, in several parts if it is wide."""
    for start in range(0, len(table.columns) or 1, MOST_COLUMNS):
        part = slice(start, start + MOST_COLUMNS)
        heads = [
            tag("th", _key(at) if table.has_keys else "", name, scope="col")
            for at, name in enumerate(table.columns[part], start)
        ]
        rows = (tag("tr", _row_head(row), *map(_cell, row.cells[part])) for row in table.rows)
        head = tag("thead", tag("tr", tag("th", table.corner, scope="col"), *heads))
        body, columns = tag("tbody", *rows), f"--columns:{len(heads) or 1}"
        yield tag("table", head if heads else "", body, class_=table.kind, style=columns)


def _row_head(row: Row) -> Html:
    label = tag("s" if row.is_closed else "span", row.label)
    note = (" ", tag("small", row.note)) if row.note else ()
    if site := row.station:
        badge = _badge(site, row.is_closed, INK if site.colour < 0 else PALETTE[site.colour])
        if row.is_other:
            badge = tag("span", site.badge, class_="gc-badge gc-new gc-other")
        return tag("th", tag("div", badge, tag("div", label, *note), class_="station"), scope="row")
    return tag("th", label, *note, scope="row")


def _badge(station: Station, is_closed: bool, colour: str) -> Html:
    if is_closed:
        return tag("span", class_="gc-badge gc-existing gc-closed")
    kind = "gc-existing" if station.is_existing else "gc-new"
    style = f"--colour:{colour};--text:{text_colour_on(colour)}"
    return tag("span", station.badge, class_=f"gc-badge {kind}", style=style)


def _cell(cell: Cell) -> Html:
    bar = ""
    if cell.share is not None:
        bar = tag("span", tag("i", style=f"width:{cell.share:.1%}"), class_="bar")
    return tag(
        "td",
        tag("span", cell.text, class_="share" if bar else "gc-short" * cell.is_figure),
        bar or " ",
        _small(cell.notes),
        _small(cell.warnings, "warning"),
    )


def _small(texts: Sequence[str], kind: str = "") -> str:
    parts = [tag("span", f"{text} ") for text in texts if text]
    return tag("small", *parts, class_=kind) if parts else ""


def _key(position: int) -> Html:
    """A short stretch of an option's curve, which stands for it throughout."""
    line = _stroke("M0 3H24", position)
    return tag("svg", line, class_="key", viewBox="0 0 24 6", aria_hidden="true")


def _stroke(path: str, position: int) -> Html:
    colour, dashes = curve_style(position)
    pattern = " ".join(f"{2 * length:g}" for length in dashes)
    return tag("path", d=path, stroke=colour, stroke_dasharray=pattern)


def _chart(curves: Curves) -> Html:
    """Only the curves are stretched to fit, so the text keeps its size on a phone."""
    values, labels, unit = ticks(curves.top, curves.unit)
    marks = [
        tag("span", f"{share}%", class_="up", style=f"bottom:{share}%")
        for share in (0, 25, 50, 75, 90, 100)
    ]
    marks += [
        tag("span", label, class_="across", style=f"left:{value / curves.top:.2%}")
        for value, label in zip(values, labels, strict=True)
    ]
    if curves.standard is not None:
        text = tag("b", f"Standard: {format_cost(curves.standard, curves.unit)}")
        left = f"left:{curves.standard / curves.top:.2%}"
        marks.append(tag("span", text, class_="standard", style=left))
    paths = [_stroke(_steps(curve, curves.top), at) for at, curve in enumerate(curves.curves)]
    drawing = tag(
        "svg",
        *reversed(paths),
        viewBox="0 0 1000 1000",
        preserveAspectRatio="none",
        role="img",
        aria_label="The share served against cost, with a curve for each option",
    )
    keys = (tag("li", _key(at), curve.label) for at, curve in enumerate(curves.curves))
    return tag(
        "figure",
        tag("div", *marks, drawing, class_="chart"),
        tag("p", curves.across, f" ({unit})" if unit else "", class_="axis"),
        tag("ul", *keys, class_="keys"),
    )


def _steps(curve: Curve, top: float) -> str:
    points = zip(1000 * curve.costs / top, 1000 * (1 - curve.shares), strict=True)
    return "M0 1000" + "".join(f"H{x:.1f}V{y:.1f}" for x, y in points)
