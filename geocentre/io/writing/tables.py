"""Write tables for spreadsheets, in which users' text stays text."""

import math
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from geocentre.errors import InputError, warn
from geocentre.io.files.paths import local_path
from geocentre.io.writing.atomic import check_writable, replacing
from geocentre.io.writing.fields import flatten
from geocentre.messages import FileName, Rows

TABLE_SUFFIXES = (".csv", ".xlsx")
# What a spreadsheet would run as a formula: a signed number is none.
FORMULA = re.compile(r"[\t\r]|\s*(?:[=@]|[-+](?![\d.,]*$))")
# A workbook spells what XML cannot hold as _x0007_, and so must escape text that looks like that.
NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
SHEET_ROWS, SHEET_COLUMNS, CELL_CHARACTERS, EXACT_BELOW = 1_048_576, 16_384, 32_767, 10**15


def check_table_output(path: str | os.PathLike[str]) -> None:
    """Raise an `InputError` for a path that would stop `write_table`, before any long work."""
    if local_path(path).suffix.lower() not in TABLE_SUFFIXES:
        raise InputError("This result is a table, so end ", FileName(path), " in .csv or .xlsx.")
    check_writable(path)


def write_table(path: str | os.PathLike[str], frame: pd.DataFrame) -> None:
    """Write a frame as .csv or .xlsx, with its index unless that only counts the rows."""
    check_table_output(path)
    fields, _ = flatten(frame)
    if frame.index.names == [None] and frame.index.equals(pd.RangeIndex(len(frame))):
        fields = fields.iloc[:, 1:]
    with replacing(path) as draft:
        if draft.suffix.lower() == ".xlsx":
            write_workbook({"table": fields}, draft)
        else:
            text = as_csv(fields)
            draft.write_bytes(text.encode("ascii" if text.isascii() else "utf-8-sig"))


def as_csv(fields: pd.DataFrame) -> str:
    """Return a table that a spreadsheet opens without running its cells."""
    words = fields.columns[fields.dtypes == np.dtype(object)]
    fields = fields.copy()
    for column in words:
        fields[column] = fields[column].map(defuse, na_action="ignore")
    # With these line ends, a cell that holds either kind of line break is quoted.
    return fields.rename(columns=defuse).to_csv(index=False, lineterminator="\r\n")


def defuse(text: str) -> str:
    """Mark as text what a spreadsheet would take for a formula.

    >>> defuse("=1+1"), defuse("-8.6")
    ("'=1+1", '-8.6')
    """
    return f"'{text}" if FORMULA.match(text) else text


def write_workbook(sheets: Mapping[str, pd.DataFrame], path: Path) -> None:
    """Write each table of plain fields as a sheet, under a bold header that stays in view."""
    import openpyxl
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    for name, fields in sheets.items():
        check_fits(fields, name)
    book = openpyxl.Workbook(write_only=True)
    for name, fields in sheets.items():
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "A2"
        header = [text_cell(sheet, column) for column in fields.columns]
        for number, (cell, (_, column)) in enumerate(zip(header, fields.items(), strict=True), 1):
            cell.font = Font(bold=True)
            widest = max(len(str(value)) for value in [cell.value, *column.iloc[:100]])
            sheet.column_dimensions[get_column_letter(number)].width = min(widest + 3, 40)
        sheet.append(header)
        for row in fields.astype(object).itertuples(index=False, name=None):
            sheet.append([as_cell(sheet, value) for value in row])
    book.save(path)


def check_fits(fields: pd.DataFrame, name: str) -> None:
    """Refuse a table that no sheet can hold, and name the text that will be cut short."""
    if len(fields) >= SHEET_ROWS or len(fields.columns) > SHEET_COLUMNS:
        raise InputError(
            f"{name!r} has {len(fields):,} rows and {len(fields.columns):,} columns, and a sheet "
            f"holds {SHEET_ROWS - 1:,} and {SHEET_COLUMNS:,}.",
            remedy="Write .csv instead.",
        )
    for column in fields.columns[fields.dtypes == np.dtype(object)]:
        too_long = [len(escape(text or "")) > CELL_CHARACTERS for text in fields[column]]
        if any(too_long):
            warn(
                f"A workbook's cell holds {CELL_CHARACTERS:,} characters, so column {column!r} of "
                f"{name!r} is cut short on ",
                Rows(fields.index[too_long]),
                ".",
                remedy="CSV keeps it all.",
            )


def as_cell(sheet: Any, value: Any) -> Any:
    """Return a value as it is if a spreadsheet has a type for it, and otherwise as text."""
    if pd.isna(value):
        return None
    is_text = (
        isinstance(value, str)
        or (isinstance(value, float) and math.isinf(value))
        or (isinstance(value, int) and abs(value) >= EXACT_BELOW)
        or (isinstance(value, pd.Timestamp) and (value.tzinfo is not None or value.year < 1900))
    )
    return text_cell(sheet, str(value)) if is_text else value


def text_cell(sheet: Any, text: str) -> Any:
    from openpyxl.cell import WriteOnlyCell

    cell = WriteOnlyCell(sheet, escape(text)[:CELL_CHARACTERS])
    cell.data_type = "s"  # openpyxl would take '=1+1' for a formula, and '#N/A' for an error
    if FORMULA.match(text):
        cell.quotePrefix = True  # so that it stays text when the cell is edited
    return cell


def escape(text: str) -> str:
    return NEEDS_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)
