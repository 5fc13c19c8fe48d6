"""Lines of a summary, for a console and for a notebook."""

import html
import sys
import unicodedata
from collections.abc import Iterator, Sequence

from geocentre.messages import Message
from geocentre.words.account import Account, Line
from geocentre.words.text import one_line

LONGEST_LINE = 1000
# Our own signs, which many a console and log file cannot take.
PLAIN_SIGNS = str.maketrans(
    {"×": "x", "–": "-", "—": "-", "−": "-", "…": "...", "≤": "<=", "≥": ">=", "°": " deg"}
    | {"‘": "'", "’": "'", "“": '"', "”": '"', "©": "(c)"}
)


def lines_of(account: Account) -> Iterator[Line]:
    yield Line("Measured by", account.measure)
    for label, text, before, whom, way in account.headlines:
        was = f" ({account.before_name}: {before})" if before else ""
        yield Line(label, f"{text}{f' of {whom}' * bool(whom)}{was} {way}".rstrip())
    yield from account.findings
    yield from account.rules
    yield from account.proof
    yield from caveat_lines(account.caveats)


def caveat_lines(caveats: Sequence[str]) -> list[Line]:
    return [Line("Caveat", Message(text).told()) for text in caveats]


def as_text(title: str, lines: Sequence[Line]) -> str:
    """Text that `print` can write, whatever the encoding of standard output."""
    width = max(len(label) for label, _ in lines)
    rows = (f"  {label:<{width}}  {one_line(text, LONGEST_LINE)}" for label, text in lines)
    text = "\n".join([title, *rows]).translate(PLAIN_SIGNS)
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text if text.isascii() else "".join(_fitted(letter, encoding) for letter in text)


def as_html(title: str, lines: Sequence[Line]) -> str:
    cell = '<{0} style="text-align:left">{1}</{0}>'.format
    rows = "".join(
        f"<tr>{cell('th', html.escape(label))}"
        f"{cell('td', html.escape(one_line(text, LONGEST_LINE)))}</tr>"
        for label, text in lines
    )
    return f"<p><strong>{html.escape(title)}</strong></p><table>{rows}</table>"


def _fitted(letter: str, encoding: str) -> str:
    """The letter, or else the same without its accent, or else a question mark.

    >>> [_fitted(letter, "cp1251") for letter in "Жé東"]
    ['Ж', 'e', '?']
    """
    for form in letter, unicodedata.normalize("NFKD", letter):
        if fitted := form.encode(encoding, "ignore").decode(encoding):
            return fitted
    return "?"
