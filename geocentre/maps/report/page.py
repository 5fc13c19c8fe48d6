"""A comparison as one HTML page, for a screen, a phone and A4. All text is escaped here."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape

from geocentre.maps.colours import PALETTE, curve_style, text_colour_on
from geocentre.maps.layout.bands import ticks
from geocentre.maps.layout.plans import lay_out
from geocentre.maps.report.contents import Cell, Report, Row, Table
from geocentre.maps.scene import Curve, Curves
from geocentre.maps.web import assets
from geocentre.maps.web.page import MAP, document
from geocentre.maps.web.payload import describe
from geocentre.units import cost_name, format_cost
from geocentre.words.account import Line, Station
from geocentre.words.text import one_line

# More would not fit across a sheet of A4.
MOST_COLUMNS = 6
LONGEST_TEXT = 2000
CAVEATS_IN_FRONT = 4


class Html(str):
    """Markup. Any other text that goes into a `tag` is escaped."""


def tag(name: str, *children: str, **attributes: object) -> Html:
    """
    >>> tag("td", "a < b", tag("b", "!"), class_='"')
    '<td class="&quot;">a &lt; b<b>!</b></td>'
    """
    given = {key.rstrip("_").replace("_", "-"): value for key, value in attributes.items()}
    listed = "".join(
        f' {key}="{escape(str(value))}"' for key, value in given.items() if value != ""
    )
    inner = "".join(part if isinstance(part, Html) else escape(part) for part in children)
    return Html(f"<{name}{listed}>{inner}</{name}>")


def report_page(report: Report, *, tiles: object, tooltip: object) -> str:
    payload, credits = None, report.credits
    if atlas := report.atlas:
        payload = describe(atlas, lay_out(atlas, keep_projection=False), tiles, tooltip)
        payload["docked"], credits = True, payload["attribution"]
    body = tag(
        "main",
        tag("h1", report.title),
        tag("p", report.question, class_="lead"),
        _section("The options side by side", *_overview(report), id_="options"),
        _section("Who is served how soon", _chart(report.curves), id_="curves"),
        _section("On the map", *_map(), id_="on-the-map") if payload else "",
        _groups(report.groups),
        _section("By station", _side_by_side(report.stations), id_="stations"),
        _section("Method, proof and caveats", *_method(report, credits), id_="method"),
    )
    style = "".join(assets.own(name, __package__) for name in ("report.css", "print.css"))
    return document(report.title, body, style, payload)


def _section(heading: str, *parts: Html, id_: str) -> Html:
    return tag("section", tag("h2", heading), *parts, id_=id_)


def _overview(report: Report) -> Iterable[Html]:
    yield from _tables(report.overview, "overview", has_keys=True)
    if caveats := report.caveats:
        items = tag("ul", *(tag("li", one_line(text, 400)) for text in caveats[:CAVEATS_IN_FRONT]))
        link = tag("a", f"All {len(caveats)} caveats", href="#caveats")
        yield tag("div", items, link if caveats[CAVEATS_IN_FRONT:] else "", class_="caveat")
    yield _lines_by_option(report.options)


def _map() -> Iterable[Html]:
    parts = tag("div", id_="gc-buttons"), Html(MAP), tag("div", id_="gc-key")
    yield tag("div", *parts, class_="live")
    yield tag("div", id_="gc-prints")


def _groups(table: Table | None) -> Html:
    if table is None:
        return Html()
    return _section(f"By {table.corner}", *_tables(table, "groups", has_keys=True), id_="groups")


def _side_by_side(tables: Mapping[str, Table]) -> Html:
    parts = (
        tag("div", tag("h3", _key(at), name), *_tables(table, "stations"))
        for at, (name, table) in enumerate(tables.items())
    )
    return tag("div", *parts, class_="blocks")


def _method(report: Report, credits: str) -> Iterable[Html]:
    yield _lines_by_option(report.proofs)
    if report.caveats:
        items = (tag("li", one_line(text, LONGEST_TEXT)) for text in report.caveats)
        yield tag("div", tag("h3", "Caveats"), tag("ul", *items), class_="caveat", id_="caveats")
    yield tag("footer", f"Data: {credits}. " if credits else "", "Made with geocentre and Leaflet.")


def _lines_by_option(options: Mapping[str, Sequence[Line]]) -> Html:
    def block(at: int, name: str) -> Html:
        pairs = (
            tag("div", tag("dt", label), tag("dd", one_line(text, LONGEST_TEXT)))
            for label, text in options[name]
        )
        return tag("div", tag("h3", _key(at), name), tag("dl", *pairs), class_="option")

    return tag("div", *(block(*pair) for pair in enumerate(options)), class_="blocks")


def _tables(table: Table, kind: str, has_keys: bool = False) -> Iterable[Html]:
    """The table, in several parts if it is wide. With keys, its columns are the options."""
    if table.caption:
        yield tag("p", table.caption, class_="caption")
    for start in range(0, len(table.columns), MOST_COLUMNS):
        part = slice(start, start + MOST_COLUMNS)
        heads = (
            tag("th", _key(at) if has_keys else "", name, scope="col")
            for at, name in enumerate(table.columns[part], start)
        )
        rows = (tag("tr", _row_head(row), *map(_cell, row.cells[part])) for row in table.rows)
        head = tag("thead", tag("tr", tag("th", table.corner, scope="col"), *heads))
        yield tag("div", tag("table", head, tag("tbody", *rows), class_=kind), class_="scrolls")


def _row_head(row: Row) -> Html:
    label = tag("s" if row.is_closed else "span", row.label)
    if row.station:
        label = tag("div", _badge(row.station, row.is_closed), label, class_="station")
    return tag("th", label, row.note and tag("small", row.note), scope="row")


def _badge(station: Station, is_closed: bool) -> Html:
    if is_closed:
        return tag("span", class_="gc-badge gc-existing gc-closed")
    colour, kind = PALETTE[station.colour], "gc-existing" if station.is_existing else "gc-new"
    style = f"--colour:{colour};--text:{text_colour_on(colour)}"
    return tag("span", station.badge, class_=f"gc-badge {kind}", style=style)


def _cell(cell: Cell) -> Html:
    bar = ""
    if cell.share is not None:
        bar = tag("span", tag("i", style=f"width:{cell.share:.1%}"), class_="bar")
    return tag(
        "td",
        tag("span", cell.text, class_="share" if bar else "gc-short"),
        bar,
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
    caption = f"The share of {curves.whom} served within each {cost_name(curves.unit).lower()}."
    return tag(
        "figure",
        tag("p", caption, " A higher curve is better.", class_="caption"),
        tag("div", *marks, drawing, class_="chart"),
        tag("p", cost_name(curves.unit), f" ({unit})" if unit else "", class_="axis"),
        tag("ul", *keys, class_="keys"),
    )


def _steps(curve: Curve, top: float) -> str:
    points = zip(1000 * curve.costs / top, 1000 * (1 - curve.shares), strict=True)
    return "M0 1000" + "".join(f"H{x:.1f}V{y:.1f}" for x, y in points)
