"""What to call a site or a place: its own name, and never a number that is not its own."""

import re
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from itertools import count, product
from string import ascii_uppercase
from typing import NamedTuple

import pandas as pd

from geocentre.columns import CENTRE_COLUMNS
from geocentre.messages import plain
from geocentre.solution import privacy
from geocentre.space import Ints
from geocentre.words.account import Station
from geocentre.words.text import MISSING, as_typed, main_text, one_line

NAMES = (*privacy.NAMES, "label", "title")
ABOUT_SITES = re.compile(r"station|site|facility|company|unit|depot|base", re.IGNORECASE)
IDENTIFIER = re.compile(r"(?i:(?:^|[\W_])(?:id|no|nr|num|number|code|ref))\d*$|(?:ID|Id)\d*$")
# What a database or OpenStreetMap numbers its features by: as a column, and as a value.
FEATURE_COLUMN = re.compile(
    r"osm.*|(?:ogc |orig |target )?(?:[fgo]|uu|gu|(?:object|global|feature|full|node|way) ?)?id"
    r"(?: \d+)?|node|element(?: type)?"
)
FEATURE_ID = re.compile(r"(?:node|way|relation)\W?\d+|[nwr]\d{5,}|\W?[\da-f-]{32,36}\W?", re.I)
# The 4 of "Fire Company 4", or the B of "Station B".
OWN_MARK = re.compile(r"(?<![\w.'’-])(\d{1,3}|[A-Z])(?![\w.'’-])")
# Labels that only count the rows. The QGIS plugin labels them by "feature".
COUNTERS = (None, "centre", "feature", "feature_")
ROWS_LOOKED_AT = 2000


class OwnName(NamedTuple):
    """What a site's row calls it, or "". One that is only an id puts no number on a marker."""

    text: str
    is_proper: bool = False
    street: str = ""
    ward: str = ""

    @property
    def where(self) -> str:
        """
        >>> [OwnName("", street=street, ward="Schaan").where for street in ("Landstrasse", "")]
        ['on Landstrasse, Schaan', 'in Schaan']
        """
        parts = ", ".join(filter(None, (self.street, self.ward)))
        return parts and f"{'on' if self.street else 'in'} {parts}"


def name_columns(frame: pd.DataFrame) -> list[Hashable]:
    """The columns that look as if they name the rows, the likeliest first."""
    texts = {
        column: str(column).casefold()
        for column, dtype in frame.dtypes.items()
        if dtype.kind in "OUT" and dtype.name != "geometry"
    }
    exact = (column for name in NAMES for column, text in texts.items() if text == name)
    partial = (column for name in NAMES[:3] for column, text in texts.items() if name in text)
    return list(dict.fromkeys([*exact, *partial]))


def labels_are_shown(demand: pd.DataFrame) -> bool:
    """Whether the demand's labels are fit for a page: neither private, nor ids of features."""
    index = demand.index
    first = index[:1].to_frame().iloc[0]
    is_id = _is_located(demand) and any(map(_is_feature_id, index.names, map(text_of, first)))
    return privacy.shows_labels(demand) and not is_id


def place_name(demand: pd.DataFrame, row: int, noun: str) -> str:
    """A demand row by its name and the label to look it up by, as far as those may be told."""
    column = privacy.shown_column(demand)
    name = "" if column is None else text_of(demand[column].iloc[row])
    label = one_line(f"row {plain(demand.index[row])!r}") if labels_are_shown(demand) else ""
    return ", ".join(filter(None, (name, label))) or f"one {noun}"


def own_names(
    layer: pd.DataFrame, positions: Ints, demand: pd.DataFrame | None = None
) -> list[OwnName]:
    """Name some rows by a name-like column, or a label in words, or a column that tells them apart.

    A row that came from the `demand`, or from other records of calls, gives away nothing private.

    >>> sites = pd.DataFrame({"name": ["Quay", None], "kind": "fire", "ref": [12, 15]})
    >>> [name.text for name in own_names(sites, [0, 1])]
    ['Quay', 'ref 15']
    """
    rows, found = layer.iloc[positions], [OwnName("")] * len(positions)
    guarded = [False] * len(rows) if demand is None else _may_be_demand(layer, rows, demand)
    open_to_all, is_located = privacy.place_name_columns(layer), _is_located(layer)
    for column, values, name_of in _sources(layer, rows):
        is_label = isinstance(values, pd.Index)
        is_open = privacy.shows_labels(layer) if is_label else column in open_to_all
        private = set() if demand is None else _private(column, values, demand)
        for at, text in enumerate(map(text_of, values)):
            # A log of calls may well hold the name of the station that answered each.
            is_own = is_open and not (is_label or guarded[at])
            is_barred = (text in private and not is_own) or (guarded[at] and not is_open)
            is_id = is_located and _is_feature_id(column, text)
            if text and not (found[at].text or is_barred or is_id):
                found[at] = name_of._replace(text=one_line(f"{name_of.text} {text}"))
        if all(name.text for name in found):
            break
    return found


def label_sites(existing: Sequence[OwnName], new: Sequence[OwnName]) -> list[Station]:
    """Label the existing sites, open or closed, and then the new ones.

    An existing site wears the number or letter in its name. Letters that no name uses go to the new
    centres, and to existing sites with no name of their own.

    >>> existing = [OwnName("Company 4", True), OwnName("Station A", True), OwnName("")]
    >>> [label[:2] for label in label_sites(existing, [OwnName("", ward="Quay")])]
    [('Company 4', '4'), ('Station A', 'A'), ('Existing site B', 'B'), ('New centre in Quay', 'C')]
    """
    marks = [OWN_MARK.findall(name.text) if name.is_proper else [] for name in existing]
    n_marked = Counter(mark for found in marks for mark in found)
    free = (letter for letter in letters() if letter not in n_marked)
    labels: list[Station] = []
    n_named: Counter[str] = Counter()
    for names, kind in (existing, "Existing site"), (new, "New centre"):
        texts = [name.text or (name.where and f"{kind} {name.where}") for name in names]
        n_named.update(texts)
        for text, name in zip(texts, names, strict=True):
            is_existing, is_alone = len(labels) < len(existing), n_named[text] == 1
            if is_existing and name.text and is_alone:
                found = marks[len(labels)]
                badge = found[0] if len(found) == 1 and n_marked[found[0]] == 1 else ""
            else:
                badge = next(free)
                text = f"{kind} {badge}" if not text else text if is_alone else f"{text} ({badge})"
            labels.append(Station(text, badge, not name.text, is_existing, where=name.where))
    return labels


def _sources(
    layer: pd.DataFrame, rows: pd.DataFrame
) -> Iterator[tuple[Hashable, pd.Series | pd.Index, OwnName]]:
    """Where to look for names, best first, each with how a name from there begins.

    Distinct text will do for a name. Failing that so will distinct ids, which say what they are.
    """
    for column in name_columns(layer):
        yield column, rows[column], OwnName("", True)
    words = [label if isinstance(label, str) else None for label in rows.index]
    yield rows.index.name, pd.Index(words, dtype=object), OwnName("", True)
    sample = layer.head(ROWS_LOOKED_AT)
    # The columns of an OpenStreetMap layer are tags, which tell a few rows apart only by chance.
    columns = [name for name in layer.columns if name not in CENTRE_COLUMNS]
    columns = [name for name in columns if "osm_id" not in columns or name == "ref"]
    columns.sort(key=lambda column: not ABOUT_SITES.search(str(column)))
    distinct = [column for column in columns if _tells_apart(sample[column])]
    for column in distinct:
        has_words = all(re.search(r"[^\W\d_]", text_of(value)) for value in sample[column])
        if has_words and not IDENTIFIER.search(str(column)):
            yield column, rows[column], OwnName("", _is_about_sites(column))
    for column in distinct:
        if IDENTIFIER.search(str(column)) or _is_about_sites(column):
            yield column, rows[column], OwnName(str(column), _is_about_sites(column))
    if rows.index.name not in COUNTERS:
        yield rows.index.name, rows.index, OwnName(str(rows.index.name))


def _may_be_demand(layer: pd.DataFrame, rows: pd.DataFrame, demand: pd.DataFrame) -> list[bool]:
    """The rows that are demand, or were once: a saved plan's new centres keep their columns."""
    if set(CENTRE_COLUMNS) <= set(layer.columns):
        return [str(value).lower() not in ("true", "1") for value in rows["existing"]]
    return [layer is demand or privacy.holds_records(layer)] * len(rows)


def _private(column: Hashable, values: pd.Series | pd.Index, demand: pd.DataFrame) -> set[str]:
    """Those of the `values` that the demand also has, where a page may not show them."""
    if isinstance(values, pd.Index) and not privacy.shows_labels(demand):
        theirs = demand.index.to_flat_index()
    elif column in demand.columns and column != privacy.shown_column(demand):
        theirs = demand[column].iloc[: 0 if _is_about_sites(column) else None]
    else:
        return set()
    texts = [value for value in values if isinstance(value, str)]
    return set(map(text_of, theirs[theirs.isin(texts)])) if texts else set()


def _is_feature_id(column: Hashable, text: str) -> bool:
    is_numbered = FEATURE_COLUMN.fullmatch(privacy.words_of(column)) and re.search(r"\d", text)
    return bool(is_numbered or FEATURE_ID.fullmatch(text))


def _is_located(frame: pd.DataFrame) -> bool:
    """Without a place on the map, even a bare id is the only way to know a row."""
    return getattr(frame, "active_geometry_name", None) is not None


def _is_about_sites(column: Hashable) -> bool:
    return bool(ABOUT_SITES.fullmatch(str(column)))


def _tells_apart(values: pd.Series) -> bool:
    kind = pd.api.types.infer_dtype(values, skipna=False)
    return kind in ("string", "integer") and values.notna().all() and values.is_unique


def text_of(value: object) -> str:
    main = main_text(value)
    text = one_line(as_typed(value) if main is None else main)
    return "" if text == MISSING else text


def letters() -> Iterator[str]:
    # I and O would pass for 1 and 0.
    alphabet = [letter for letter in ascii_uppercase if letter not in "IO"]
    return ("".join(word) for length in count(1) for word in product(alphabet, repeat=length))
