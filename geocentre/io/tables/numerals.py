"""Turn a table's text into numbers, whichever way they are spelled."""

import re
from collections.abc import Collection
from string import digits

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from geocentre.errors import InputError, warn
from geocentre.io.files.options import Options
from geocentre.io.tables.headers import CODE, MEASURE, says
from geocentre.messages import Argument, Rows

TEXT = "string[pyarrow]"
BLANKS = ["na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "\\n", "-", "–", "—", ".", "..", "…"]
BLANKS += ["...", "<na>"]
BLANK = f"(?i:{'|'.join(map(re.escape, BLANKS))})"
OTHER_MARK = {".": ",", ",": "."}
SPACES = " '’\u00a0\u2009\u202f"
EXACT_DIGITS = 15  # a float holds this many


def spelling(mark: str) -> str:
    """Return the pattern of a number whose decimal mark is `mark`."""
    thousands = rf"[1-9]\d{{0,2}}(?:(?:[{OTHER_MARK[mark]}]\d{{3}})+|(?:[{SPACES}]\d{{3}})+)"
    lakhs = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if mark == "." else ""  # 12,34,567 in India
    whole = rf"(?:\d+|{thousands}{lakhs})"
    return rf"[-+−]?(?:(?:{whole}(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?|[iI]nf)"


def restore_types(
    table: pd.DataFrame,
    options: Options,
    *,
    separator: str,
    coordinates: Collection[str] = (),
    in_degrees: bool = False,
) -> pd.DataFrame:
    """Convert each text column that holds only numbers, and leave identifiers as text.

    A column such as 1,234 fits both decimal marks. It follows `options.decimal`, or else the
    mark that the table's other columns show. `coordinates` that are degrees have no thousands.
    """
    texts = {name: text_of(column) for name, column in table.items()}
    marks = {name: fitting_marks(text) for name, text in texts.items()}
    texts = {name: without_blanks(text) if marks[name] else text for name, text in texts.items()}
    degrees = coordinates if in_degrees else ()
    for name in degrees:
        if len(marks[name]) == 2 and (used := mark_used(texts[name])):
            marks[name] = [used]
    shown = {fits[0] for fits in marks.values() if len(fits) == 1}
    # Coordinates pasted from a map keep their points, whatever the rest of the sheet has.
    is_shown_elsewhere = any(len(marks[name]) == 1 for name in marks if name not in coordinates)
    is_sure = separator == "," or shown != {"."} or is_shown_elsewhere

    columns = {}
    for name, column in table.items():
        text, fits = texts[name], marks[name]
        if options.decimal and name not in degrees:
            fits = [mark for mark in fits if mark == options.decimal]
        if not fits or is_identifier(column, text):
            columns[name] = as_words(column)
            continue
        mark = fits[0]
        if len(fits) == 2:
            mark = settle_mark(column, text, shown, is_sure, separator, options)
        numbers = to_numbers(text, mark)
        if name not in coordinates and holds_codes(name, text, numbers, options):
            columns[name] = as_words(column)
        else:
            columns[name] = merge_numbers(column, numbers)
    return pd.DataFrame(columns, index=table.index, copy=False)


def text_of(column: pd.Series) -> pa.Array:
    """Return the cells that hold text: in a workbook, others are numbers or dates already."""
    if column.dtype == TEXT:
        return pa.array(column.array)
    return pa.array([c if isinstance(c, str) else None for c in column.tolist()], pa.large_string())


def filled_text(column: pd.Series) -> pd.Series:
    """Return the cells that hold text, without those that say that they are empty."""
    text = pd.arrays.ArrowStringArray(without_blanks(text_of(column)))
    return pd.Series(text, column.index, name=column.name).dropna()


def without_blanks(text: pa.Array) -> pa.Array:
    is_blank = pc.is_in(pc.ascii_lower(text), pa.array(["", *BLANKS], text.type))
    return pc.if_else(is_blank, None, text) if pc.any(is_blank).as_py() else text


def fitting_marks(text: pa.Array) -> list[str]:
    """Return the decimal marks under which every cell is a number or a blank."""
    if holds_only(text[:100], digits) and holds_only(text, digits):
        return [".", ","]
    return [mark for mark in ".," if all_match(text, f"{spelling(mark)}|{BLANK}")]


def holds_only(text: pa.Array, characters: str) -> bool:
    """Tell whether the cells have no other characters. This is far quicker than a pattern."""
    return not longest(pc.ascii_ltrim(text, characters))


def longest(text: pa.Array) -> int:
    return pc.max(pc.binary_length(text)).as_py() or 0


def all_match(text: pa.Array, pattern: str) -> bool:
    """Tell whether every cell matches. Where one does not, it is mostly among the first few."""
    return all(
        pc.all(pc.match_substring_regex(part, f"^(?:{pattern})$"), min_count=0).as_py()
        for part in (text[:100], text[100:])
        if len(part)
    )


def first_match(text: pa.Array, pattern: str) -> int | None:
    """Return the position of the first cell in which a pattern occurs."""
    position = pc.index(pc.match_substring_regex(text, pattern), True).as_py()
    return None if position < 0 else position


def mark_used(text: pa.Array) -> str | None:
    """Return the point or the comma that occurs in the cells."""
    return next((mark for mark in ".," if pc.any(pc.match_substring(text, mark)).as_py()), None)


def is_identifier(column: pd.Series, text: pa.Array) -> bool:
    """Tell whether conversion would lose leading zeros, digits, or a word such as Namibia's NA."""
    if text.null_count < len(text):
        if longest(text) <= EXACT_DIGITS:
            text = text.filter(pc.starts_with(text, "0"))
        return first_match(text, rf"^(?:0\d|[-+]?\d{{{EXACT_DIGITS + 1},}}$)") is not None
    cells = column.dropna().tolist()
    is_words = all(isinstance(cell, str) and cell.isalpha() for cell in cells)
    return bool(cells) and is_words and not says(MEASURE, column.name)


def holds_codes(name: str, text: pa.Array, numbers: pa.Array, options: Options) -> bool:
    """Tell whether cells such as 12E3, or 101.10 beside 101.1, are codes; if in doubt, warn."""
    is_code = says(CODE, name)
    if pa.types.is_integer(numbers.type) or (says(MEASURE, name) and not is_code):
        return False
    if (position := first_match(text, r"^(?:\d+E|\d\d+e)\d+$")) is not None:
        loss = f"{text[position].as_py()!r} became {numbers[position].as_py():g}"
    elif pc.count_distinct(numbers).as_py() < pc.count_distinct(text).as_py():
        spellings = pd.Series(np.asarray(numbers), np.asarray(text)).dropna()
        spellings = spellings[~spellings.index.duplicated()]
        alike = spellings[spellings.duplicated(keep=False)].sort_values(kind="stable")
        loss = f"{alike.index[0]!r} and {alike.index[1]!r} became the same"
    else:
        return False
    if not is_code:
        warn(
            options.in_file,
            f"column {name!r} was read as numbers, so {loss}.",
            remedy="If it holds codes, add the word 'code' to its header, and they will be kept "
            "as typed.",
        )
    return is_code


def settle_mark(
    column: pd.Series,
    text: pa.Array,
    shown: set[str],
    is_sure: bool,
    separator: str,
    options: Options,
) -> str:
    """Choose the decimal mark of a column that fits both, or ask.

    `shown` has the marks of the other columns, and `is_sure` says whether they speak for this one.
    """
    used = mark_used(text)
    if used is None:
        return "."
    is_marked = pc.match_substring(text, used)
    marked = text.filter(is_marked)
    typed_numbers = column.count() - pc.count(text_of(column)).as_py()
    has_unmarked = len(marked) < pc.count(text).as_py() + typed_numbers
    usual = {",": ".", ";": ","}.get(separator)
    if not shown and usual == used == ".":
        shown = {"."}
    value, line = marked[0].as_py(), column.index[pc.index(is_marked, True).as_py()]
    doubt = (
        (options.in_file, f"column {column.name!r} holds {value!r} on "),
        Rows([line], str(column.index.name)),
        f", which could be {value.replace(used, '')} or {value.replace(used, '.')}.",
    )
    remedy = (
        ("Give ", Argument("decimal", OTHER_MARK[used]), " for the first"),
        (" or ", Argument("decimal", used), " for the second."),
    )
    if shown != {used}:
        if len(shown) != 1 or usual == used == ",":
            raise InputError(doubt, remedy=remedy)
        return OTHER_MARK[used]
    # 850 beside 1.200: whatever pads decimals with zeros would also have written 850.000.
    is_padded = not typed_numbers and first_match(marked, "0$") is not None
    if has_unmarked and (is_padded or (usual == OTHER_MARK[used])):
        raise InputError(doubt, remedy=remedy)
    if has_unmarked or not is_sure:
        warn(doubt, " It was read as the second.", remedy=remedy)
    return used


def to_numbers(text: pa.Array, mark: str) -> pa.Array:
    """Convert cells that all fit `spelling(mark)`: to integers, if none has a fraction."""
    if not holds_only(text, f"-{digits}{mark}"):
        text = pc.replace_substring_regex(text, rf"^\+|[{OTHER_MARK[mark]}{SPACES}]", "")
        text = pc.replace_substring(text, "−", "-")
    if holds_only(text, f"-{digits}") and longest(text) <= EXACT_DIGITS + 1:
        return text.cast(pa.int64())
    return (text if mark == "." else pc.replace_substring(text, mark, ".")).cast(pa.float64())


def merge_numbers(column: pd.Series, numbers: pa.Array) -> np.ndarray | pd.Series:
    """Put converted text back among a column's blanks, and among its other cells if any."""
    if column.dtype == TEXT:
        return np.array(numbers)
    pairs = zip(column.tolist(), numbers.to_pylist(), strict=True)
    cells = [number if isinstance(cell, str) else cell for cell, number in pairs]
    merged = pd.Series(cells, column.index)
    if merged.isna().all():
        return merged.astype(float)
    return as_words(column) if merged.dtype == object else merged


def as_words(column: pd.Series) -> pd.Series:
    """Return a column as pandas' usual text, or as truth values if it holds only those."""
    text = text_of(column.astype(TEXT))
    if not text.null_count and all_match(text, "(?i:true|false)"):
        text = pc.equal(pc.ascii_lower(text), "true")
    return text.to_pandas().set_axis(column.index)
