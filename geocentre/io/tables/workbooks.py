"""Read one sheet of an Excel workbook into a table, indexed by the sheet's row numbers."""

from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

import pandas as pd

from geocentre.errors import InputError
from geocentre.io.files import limits
from geocentre.io.files.options import Options, choose_layer
from geocentre.io.tables import headers
from geocentre.io.tables.sheets import LAST_ROW, Rows, Sheet, open_sheets

Record = tuple[int, list[object]]  # a row's number in the sheet, and its cells


def read_workbook(path: Path, options: Options) -> pd.DataFrame:
    """Return the table below the header, with each cell as Excel typed it."""
    with open_sheets(path, options) as sheets:
        tops = {name: top_rows(sheet) for name, sheet in sheets.items()}
        likely = [name for name, top in tops.items() if may_hold_places(top, options)]
        likely = [name for name in likely if sheets[name].is_visible] or likely
        name = choose_layer(list(sheets), likely, options)
        top = tops[name]
        if not top:
            raise InputError(f"Sheet {name!r} of ", options.file, " is empty.")
        position = headers.choose_header(top, options)
        body = islice(records(sheets[name].rows()), position + 1, None)
        return tabulate(body, top[position], options)


def may_hold_places(top: Sequence[headers.Row], options: Options) -> bool:
    """Tell a sheet of data from one of notes, which has no coordinates under any name."""
    has_numbers = any(headers.count_numbers(row) > options.has_places for row in top)
    return has_numbers or headers.find_header(top, options) is not None


def records(rows: Rows) -> Iterator[Record]:
    """Yield the rows that are not empty, without their empty ends."""
    for number, cells in enumerate(rows, start=1):
        if number > LAST_ROW:
            raise ValueError(f"a sheet runs past the limit of {LAST_ROW:,} rows")
        while cells and cells[-1] is None:
            cells.pop()
        if cells:
            yield number, cells


def top_rows(sheet: Sheet) -> list[list[str]]:
    top = islice(records(sheet.rows()), limits.TITLE_ROWS + 2)
    return [["" if cell is None else str(cell) for cell in cells] for _, cells in top]


def tabulate(body: Iterator[Record], header: headers.Row, options: Options) -> pd.DataFrame:
    """Gather rows into columns, leaving out those with neither a name nor a value."""
    columns: dict[int, list[object]] = {i: [] for i, heading in enumerate(header) if heading}
    numbers: list[int] = []
    for number, cells in body:
        for position, cell in enumerate(cells):
            if cell is not None and position not in columns:
                limits.check_cells(len(numbers) * len(columns), options.name)
                columns[position] = [None] * len(numbers)
        for position, column in columns.items():
            column.append(cells[position] if position < len(cells) else None)
        numbers.append(number)
        limits.check_cells(len(numbers) * len(columns), options.name)
    if not numbers:
        raise InputError(options.file, f" has no rows below its header, {header!r:.200}.")
    names = headers.column_names([*header, *[""] * (max(columns) + 1 - len(header))])
    table = {names[position]: columns[position] for position in sorted(columns)}
    return pd.DataFrame(table, pd.Index(numbers, name="sheet row"), dtype=object)
