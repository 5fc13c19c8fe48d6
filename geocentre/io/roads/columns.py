"""Tell what the columns of a road layer mean."""

import re
from collections.abc import Collection

import numpy as np
import pandas as pd
from pandas.api import types

from geocentre.columns import names_like, spare_name
from geocentre.space import Bools, Floats

UNSET = {"", "no", "n", "false", "f", "0", "non", "nein", "nao", "não"}
SET = {"yes", "y", "true", "t", "1", "si", "sí", "sim", "oui", "ja", "viaduct", "bridge", "tunnel"}
BLANKS = {"nan", "none", "null", "<null>", "<na>"}
OPPOSITES = {"ft": "tf", "ab": "ba", "forward": "backward", "fwd": "bwd"}
OPPOSITES |= {back: forth for forth, back in OPPOSITES.items()}

OTHER_TRAFFIC = re.compile(
    r"cycl|bike|\b(bus|psv|foot|ped|walk\w*|pedestrian|truck|hgv|conditional)\b"
)
COST_WORDS = re.compile(r"time|cost|minute|second|length|dist(?!ric)")
IDENTIFIER = re.compile(r"(?<!pa)(?<!avo)id$")
# A number under a name that ends so describes the whole road, and is no sum along it.
LABEL_WORDS = {
    *("u", "v", "key", "from", "to", "source", "target", "node"),
    *("name", "ref", "code", "class", "type", "highway", "year", "zip", "lanes"),
    *("width", "layer", "level", "zlev", "elev", "grade", "bearing", "bridge", "tunnel", "oneway"),
}


def words(column: object) -> list[str]:
    """Split a column's name into lower-case words.

    >>> words("FT_SpeedLimit (km/h)")
    ['ft', 'speed', 'limit', 'km', 'h']
    """
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(column)).casefold())


def squash(column: object) -> str:
    """Reduce a column's name to its letters and digits."""
    return "".join(words(column))


def find_column(table: pd.DataFrame, names: Collection[str]) -> str | None:
    """Return the column that has the first of `names`, whatever its case and punctuation."""
    return next((found for name in names for found in names_like(name, table, squash)), None)


def spelled(column: pd.Series) -> pd.Series:
    """Return cells as lower-case text, in which 1.0 is "1" and any blank is ""."""
    try:
        codes, values = pd.factorize(column)
    except TypeError:  # lists, as OSMnx makes of merged ways
        codes, values = pd.factorize(column.map(str))
    texts = [str(value).strip().casefold().removesuffix(".0") for value in values]
    texts = ["" if text in BLANKS else text for text in [*texts, ""]]
    return pd.Series(np.array(texts, object)[codes], index=column.index, dtype=object)


def cells(table: pd.DataFrame, *names: str) -> pd.Series:
    """Return the `spelled` cells of a column, or blanks if there is no such column."""
    column = find_column(table, names)
    return pd.Series("", table.index, object) if column is None else spelled(table[column])


def numbers(column: pd.Series) -> Floats:
    """Return numbers and numeric text as floats, and anything else as NaN."""
    if not types.is_numeric_dtype(column):
        column = pd.to_numeric(spelled(column), errors="coerce")
    return column.to_numpy(float, na_value=np.nan)


def is_for_others(column: str) -> bool:
    """Tell whether a column's name says that it is about bicycles, buses or the like."""
    return bool(OTHER_TRAFFIC.search(" ".join(words(column))))


def is_set(table: pd.DataFrame, flag: str) -> Bools:
    """Mark the rows in which a column such as `bridge` says yes."""
    return cells(table, flag, f"is{flag}").isin(SET).to_numpy()


def set_aside(table: pd.DataFrame, column: str) -> str:
    """Rename any `column` that is in the way of one of the graph's own, and return its new name."""
    spare = spare_name(column, table.columns)
    if spare != column:
        table[spare] = table.pop(column)
    return spare


def additive_columns(table: pd.DataFrame) -> dict[str, pd.Series]:
    """Return, as floats, the columns of numbers that may be costs, numeric text included."""
    found = {}
    for name, column in table.items():
        is_cost = COST_WORDS.search(squash(name))
        last = [word for word in words(name) if word not in OPPOSITES][-1:]
        if IDENTIFIER.search(squash(name)) or (LABEL_WORDS.intersection(last) and not is_cost):
            continue
        if types.is_bool_dtype(column) or column.isna().all():
            continue
        if types.is_numeric_dtype(column):
            found[name] = column.astype(float)
        elif types.is_string_dtype(column.dtype) or isinstance(column.dtype, pd.CategoricalDtype):
            text = spelled(column)
            distinct = pd.Series(text[text != ""].unique(), dtype=object)
            is_code = not is_cost and distinct.str.match(r"0\d").any()
            if (
                len(distinct)
                and not is_code
                and pd.to_numeric(distinct, errors="coerce").notna().all()
            ):
                found[name] = text.mask(text == "").astype(float)
    return found
