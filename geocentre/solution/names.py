"""What to call a site or a place: its own name, and never a number that is not its own."""

import re
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from itertools import count, product
from string import ascii_uppercase
from typing import NamedTuple

import pandas as pd

from geocentre.columns import CENTRE_COLUMNS
from geocentre.errors import plain
from geocentre.space import Ints
from geocentre.words.text import MISSING, as_typed, one_line

NAMES = ("name", "nombre", "nome", "nom", "naam", "label", "title")
ABOUT_SITES = re.compile(r"station|site|facility|company|unit|depot|base", re.IGNORECASE)
IDENTIFIER = re.compile(r"(?i:(?:^|[\W_])(?:id|no|nr|num|number|code|ref))\d*$|(?:ID|Id)\d*$")
# The 4 of "Fire Company 4", or the B of "Station B".
OWN_MARK = re.compile(r"(?<![\w.'’-])(\d{1,3}|[A-Z])(?![\w.'’-])")
# Labels that only count the rows. The QGIS plugin labels them by "feature".
COUNTERS = (None, "centre", "feature", "feature_")
ROWS_LOOKED_AT = 2000


class OwnName(NamedTuple):
    """What a site's row calls it, or "". One that is only an id puts no number on a marker."""

    text: str
    is_proper: bool = False


class Label(NamedTuple):
    name: str
    badge: str
    is_nameless: bool = False


def name_column(frame: pd.DataFrame) -> Hashable | None:
    """The column that most looks as if it names the rows."""
    texts = {
        column: str(column).casefold()
        for column, dtype in frame.dtypes.items()
        if dtype.kind in "OUT" and dtype.name != "geometry"
    }
    exact = (column for name in NAMES for column, text in texts.items() if text == name)
    partial = (column for name in NAMES[:3] for column, text in texts.items() if name in text)
    return next(exact, next(partial, None))


def place_name(frame: pd.DataFrame, row: int) -> str:
    """A demand row by its name, if it has one, and the label by which to look it up."""
    column = name_column(frame)
    name = "" if column is None else _text(frame[column].iloc[row])
    label = one_line(f"row {plain(frame.index[row])!r}")
    return f"{name}, {label}" if name else label


def own_names(layer: pd.DataFrame, positions: Ints) -> list[OwnName]:
    """Name some rows by a name-like column, or a label in words, or a column that tells them apart.

    >>> sites = pd.DataFrame({"name": ["Quay", None], "kind": "fire", "ref": [12, 15]})
    >>> [name.text for name in own_names(sites, [0, 1])]
    ['Quay', 'ref 15']
    """
    rows, column = layer.iloc[positions], name_column(layer)
    names = [""] * len(rows) if column is None else list(map(_text, rows[column]))
    labels = [_text(label) if isinstance(label, str) else "" for label in rows.index]
    found = [OwnName(name or label, True) for name, label in zip(names, labels, strict=True)]
    if all(name.text for name in found):
        return found
    spares = _spare_names(layer.head(ROWS_LOOKED_AT), rows)
    return [name if name.text else spare for name, spare in zip(found, spares, strict=True)]


def label_sites(existing: Sequence[OwnName], new: Sequence[OwnName]) -> list[Label]:
    """Label the existing sites, open or closed, and then the new ones.

    An existing site wears the number or letter in its name. Letters that no name uses go to the new
    centres, and to existing sites with no name of their own.

    >>> existing = [OwnName("Company 4", True), OwnName("Station A", True), OwnName("")]
    >>> [label[:2] for label in label_sites(existing, [OwnName("Mill", True)])]
    [('Company 4', '4'), ('Station A', 'A'), ('Existing site B', 'B'), ('Mill', 'C')]
    """
    marks = [OWN_MARK.findall(name.text) if name.is_proper else [] for name in existing]
    n_marked = Counter(mark for found in marks for mark in found)
    letters = (letter for letter in _letters() if letter not in n_marked)
    labels, n_named = [], Counter(name.text for name in existing)
    for (text, _), found in zip(existing, marks, strict=True):
        if text and n_named[text] == 1:
            is_own = len(found) == 1 and n_marked[found[0]] == 1
            labels.append(Label(text, found[0] if is_own else ""))
        else:
            letter = next(letters)
            name = f"{text} ({letter})" if text else f"Existing site {letter}"
            labels.append(Label(name, letter, not text))
    n_named.update(name.text for name in new)
    for (text, _), letter in zip(new, letters, strict=False):
        name = text if n_named[text] == 1 else f"{text} ({letter})"
        labels.append(Label(name if text else f"New centre {letter}", letter, not text))
    return labels


def _spare_names(sample: pd.DataFrame, rows: pd.DataFrame) -> list[OwnName]:
    """Names from distinct text, or failing that from distinct ids, which say what they are."""
    columns = [column for column in sample.columns if column not in CENTRE_COLUMNS]
    columns.sort(key=lambda column: not ABOUT_SITES.search(str(column)))
    distinct = [column for column in columns if _tells_apart(sample[column])]
    for column in distinct:
        is_id = IDENTIFIER.search(str(column))
        if not is_id and all(re.search(r"[^\W\d_]", _text(value)) for value in sample[column]):
            return [OwnName(_text(value), _is_about_sites(column)) for value in rows[column]]
    ids = [rows[name] for name in distinct if IDENTIFIER.search(str(name)) or _is_about_sites(name)]
    if rows.index.name not in COUNTERS:
        ids.append(rows.index.to_series())
    if not ids:
        return [OwnName("")] * len(rows)
    return [OwnName(text and one_line(f"{ids[0].name} {text}")) for text in map(_text, ids[0])]


def _is_about_sites(column: Hashable) -> bool:
    return bool(ABOUT_SITES.fullmatch(str(column)))


def _tells_apart(values: pd.Series) -> bool:
    kind = pd.api.types.infer_dtype(values, skipna=False)
    return kind in ("string", "integer") and values.notna().all() and values.is_unique


def _text(value: object) -> str:
    text = one_line(as_typed(value))
    return "" if text == MISSING else text


def _letters() -> Iterator[str]:
    # I and O would pass for 1 and 0.
    alphabet = [letter for letter in ascii_uppercase if letter not in "IO"]
    return ("".join(word) for length in count(1) for word in product(alphabet, repeat=length))
