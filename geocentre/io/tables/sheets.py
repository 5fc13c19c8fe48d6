"""Open a workbook's sheets, whose cells come as the spreadsheet shows them."""

import datetime
import io
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from geocentre.errors import InputError
from geocentre.io.files.archives import check_packed_xml
from geocentre.io.files.options import Options

XLSX_START, XLS_START = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
ZERO_PADDED = re.compile(r"00+")
ESCAPED = re.compile(r"_x(00[01][0-9A-F])_")  # a control character, as a workbook spells it
ELAPSED = re.compile(r"(?i)\[[hms]+\]")  # a format that counts on past a day, such as [h]:mm
LAST_ROW = 1_048_576  # as in Excel

Rows = Iterator[list[object]]


class Sheet(NamedTuple):
    rows: Callable[[], Rows]
    is_visible: bool


@contextmanager
def open_sheets(path: Path, options: Options) -> Iterator[dict[str, Sheet]]:
    """Open either kind of workbook, by its content: the suffix is often the other one's."""
    try:
        with path.open("rb") as file, warnings.catch_warnings():
            # Its warnings are about styles and extensions, which are not read.
            warnings.filterwarnings("ignore", module="openpyxl")
            if file.read(4) != XLSX_START:
                yield xls_sheets(path, options)
                return
            check_packed_xml(path, options.name)
            file.seek(0)
            yield xlsx_sheets(file)
    except (InputError, ImportError, MemoryError):
        raise
    except Exception as error:  # these libraries meet damage with whatever error comes first
        raise InputError(
            ("Cannot read ", options.file, f" as a workbook: {error}."),
            remedy="If it opens in a spreadsheet, save it again as .xlsx or CSV, with no password.",
        ) from error


def xlsx_sheets(file: BinaryIO) -> dict[str, Sheet]:
    import openpyxl

    book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
    return {
        sheet.title: Sheet(partial(xlsx_rows, sheet), sheet.sheet_state == "visible")
        for sheet in book.worksheets
    }


def xls_sheets(path: Path, options: Options) -> dict[str, Sheet]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=path.read_bytes(),
        logfile=io.StringIO(),
        encoding_override=options.encoding,
        formatting_info=True,
        ragged_rows=True,
    )
    return {
        sheet.name: Sheet(partial(xls_rows, sheet), not sheet.visibility) for sheet in book.sheets()
    }


def xlsx_rows(sheet: Any) -> Rows:
    sheet.reset_dimensions()  # some programs state too small a range, which would hide rows
    for row in sheet.iter_rows():
        yield [
            tidy(c.value, c.number_format if isinstance(c.value, int | float) else "") for c in row
        ]


def xls_rows(sheet: Any) -> Rows:
    import xlrd

    book = sheet.book

    def value(cell: Any) -> object:
        style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        number_format = style.format_str if style else ""
        if cell.ctype == xlrd.XL_CELL_DATE:
            if ELAPSED.search(number_format):
                return datetime.timedelta(seconds=round(cell.value * 86_400, 3))
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment.time() if cell.value < 1 else moment
        if cell.ctype == xlrd.XL_CELL_ERROR:  # its value is a code that would pass for a number
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        return tidy(cell.value, number_format)

    for row in sheet.get_rows():
        yield [value(cell) for cell in row]


def tidy(value: object, number_format: str | None) -> object:
    """Return a cell as the sheet shows it: trimmed, whole if whole, with its leading zeros."""
    if isinstance(value, str):
        if "_x00" in value:
            value = ESCAPED.sub(lambda found: chr(int(found[1], 16)), value)
        return value.strip() or None
    if type(value) is datetime.date:
        return datetime.datetime.combine(value, datetime.time())
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        value = int(value)
    if type(value) is int and number_format and ZERO_PADDED.fullmatch(number_format):
        return str(value).zfill(len(number_format))
    return value
