"""Turn a table's text into numbers, whichever way they are spelled."""

from collections.abc import Collection

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from geocentre.errors import InputError, warn
from geocentre.io.files.options import Options
from geocentre.io.tables.cells import (
    BLANK,
    FIRST_FEW,
    TEXT,
    Cells,
    all_match,
    each_column,
    first_match,
    longest,
    text_of,
    without_blanks,
)
from geocentre.io.tables.headers import CODE, MEASURE, says
from geocentre.messages import Argument, Rows

OTHER_MARK = {".": ",", ",": "."}
SPACES = " '’\u00a0\u2009\u202f"
EXACT_DIGITS = 15  # a float holds this many
TOO_LONG = rf"^[-+]?\d{{{EXACT_DIGITS + 1},}}$"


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
    fitted = each_column(
        lambda name: fitting_marks(text_of(table[name])), table.columns, table.size
    )
    texts = {name: cells for name, (cells, _) in fitted.items()}
    marks = {name: fits for name, (_, fits) in fitted.items()}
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


def fitting_marks(text: pa.Array) -> tuple[Cells, list[str]]:
    """Return the decimal marks under which every cell is a number or a blank, and the numerals."""
    marks = [mark for mark in ".," if all_match(text[:FIRST_FEW], f"{spelling(mark)}|{BLANK}")]
    if not marks:
        return Cells(text[:0]), []
    cells = Cells(text)
    if all(cells.plain_numbers(mark) is None for mark in marks):
        cells = Cells(without_blanks(cells.text))
    if cells.holds_only("-") and cells.plain_numbers(marks[0]) is not None:
        return cells, marks
    return cells, [
        mark
        for mark in marks
        if cells.plain_numbers(mark) is not None or all_match(cells.text, spelling(mark))
    ]


def mark_used(cells: Cells) -> str | None:
    """Return the point or the comma that occurs in the cells."""
    return next((mark for mark in ".," if mark.encode() in cells.symbols), None)


def is_identifier(column: pd.Series, cells: Cells) -> bool:
    """Tell whether conversion would lose leading zeros, digits, or a word such as Namibia's NA."""
    if cells.data:
        if cells.has_leading_zeros():
            return True
        n_cells = len(cells.text) - cells.text.null_count
        if cells.symbols.count(b".") == n_cells and cells.plain_numbers(".") is not None:
            return False  # Each has a fraction, however long.
        return longest(cells.text) > EXACT_DIGITS and first_match(cells.text, TOO_LONG) is not None
    words = column.dropna().tolist()
    is_words = all(isinstance(word, str) and word.isalpha() for word in words)
    return bool(words) and is_words and not says(MEASURE, column.name)


def holds_codes(name: str, cells: Cells, numbers: pa.Array, options: Options) -> bool:
    """Tell whether cells such as 12E3, or 101.10 beside 101.1, are codes; if in doubt, warn."""
    is_code, text = says(CODE, name), cells.text
    if says(MEASURE, name) and not is_code:
        return False
    if pa.types.is_integer(numbers.type):  # Nobody writes one number both as +351 and as 351.
        return b"+" in cells.symbols and (is_code or bool(merged_spellings(cells, numbers)))
    n_signed = cells.data.count(b"e-") + cells.data.count(b"e+") if b"e" in cells.symbols else 0
    has_letters = cells.symbols.lower().count(b"e") > n_signed
    if has_letters and (position := first_match(text, r"^(?:\d+E|\d\d+e)\d+$")) is not None:
        loss = f"{text[position].as_py()!r} became {numbers[position].as_py():g}"
    elif alike := merged_spellings(cells, numbers):
        loss = f"{alike[0]!r} and {alike[1]!r} became the same"
    else:
        return False
    if not is_code:
        warn(
            options.in_file,
            f"column {name!r} was read as numbers, so {loss}.",
            remedy="If it holds codes, add the word 'code' to its header to keep them as typed.",
        )
    return is_code


def merged_spellings(cells: Cells, numbers: pa.Array) -> list[str]:
    """Return two cells that are one number, if any are. One has a zero or a sign to spare."""
    has_spare = pc.ends_with(cells.text, "0")
    for symbol in "+.,":
        if symbol.encode() in cells.symbols:
            has_spare = pc.or_(has_spare, pc.starts_with(cells.text, symbol))
            has_spare = pc.or_(has_spare, pc.ends_with(cells.text, symbol))
    suspects = pa.table({"text": cells.text, "number": numbers})
    suspects = suspects.filter(pc.is_in(numbers, numbers.filter(has_spare)))
    distinct = suspects.group_by(["number", "text"], use_threads=False).aggregate([]).to_pandas()
    alike = distinct[distinct["number"].duplicated(keep=False)].sort_values("number", kind="stable")
    return alike["text"].tolist()[:2]


def settle_mark(
    column: pd.Series,
    cells: Cells,
    shown: set[str],
    is_sure: bool,
    separator: str,
    options: Options,
) -> str:
    """Choose the decimal mark of a column that fits both, or ask.

    `shown` has the marks of the other columns, and `is_sure` says whether they speak for this one.
    """
    used, text = mark_used(cells), cells.text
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


def to_numbers(cells: Cells, mark: str) -> pa.Array:
    """Convert cells that all fit `spelling(mark)`: to integers, if none has a fraction."""
    if (numbers := cells.plain_numbers(mark)) is not None:
        return numbers
    text = pc.replace_substring_regex(cells.text, rf"^\+|[{OTHER_MARK[mark]}{SPACES}]", "")
    bare = Cells(pc.replace_substring(pc.replace_substring(text, "−", "-"), mark, "."))
    is_whole = bare.holds_only("-") and longest(bare.text) <= EXACT_DIGITS + 1
    return bare.text.cast(pa.int64() if is_whole else pa.float64())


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
