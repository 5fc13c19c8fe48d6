"""Open a workbook's sheets, whose cells come as the spreadsheet shows them.

Calamine is far the quickest reader, but it sees no formats. Where those matter, openpyxl and xlrd
read instead.
"""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from geocentre.errors import InputError
from geocentre.io.files.archives import check_packed_xml
from geocentre.io.files.options import Options

XLSX_START, XLS_START = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
ZERO_PADDED = re.compile(r"00+")
ESCAPED = re.compile(r"_x(00[01][0-9A-F])_")  # a control character, as a workbook spells it
# A format such as 00000, or an error value: calamine shows neither.
UNSEEN_BY_CALAMINE = re.compile(rb"""formatCode=["']00+["']"""), re.compile(rb""" t=["']e["']""")
CELL = re.compile(rb'<(?:\w+:)?c(?=[\s/>])(?: r="([A-Z]{1,3})(\d{1,7})")?')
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
            yield calamine_sheets(file) if suits_calamine(path) else openpyxl_sheets(file)
    except (InputError, ImportError, MemoryError):
        raise
    except Exception as error:  # these libraries meet damage with whatever error comes first
        raise InputError(
            "Cannot read ",
            options.file,
            f" as a workbook: {error}.",
            remedy="If it opens in a spreadsheet, save it again as .xlsx or CSV, with no password.",
        ) from error


def suits_calamine(path: Path) -> bool:
    """Tell whether calamine would lose nothing, and could hold each sheet as a full grid."""
    cells, columns, rows = 0, {b"A"}, 0
    with zipfile.ZipFile(path) as archive:
        for member in archive.namelist():
            with archive.open(member) as part:
                rest = b""
                while xml := rest + (chunk := part.read(1 << 20)):
                    xml, bracket, rest = xml.rpartition(b"<") if chunk else (xml, b"", b"")
                    rest = (bracket + rest)[:1000]
                    found = CELL.findall(xml)
                    if (b"", b"") in found or any(each.search(xml) for each in UNSEEN_BY_CALAMINE):
                        return False
                    cells += len(found)
                    columns.update(letters for letters, _ in found)
                    rows = max([rows, *(int(digits) for _, digits in found)])
    widest = max(int(letters, 36) for letters in columns)  # a little more than its number
    return rows * widest <= max(1_000_000, 10 * cells) and rows <= LAST_ROW


def calamine_sheets(file: BinaryIO) -> dict[str, Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(file)
    load = cache(lambda name: book.get_sheet_by_name(name).to_python(skip_empty_area=False))

    def rows(name: str) -> Rows:
        for row in load(name):
            yield [tidy(value, None) for value in row]

    return {
        sheet.name: Sheet(partial(rows, sheet.name), sheet.visible == SheetVisibleEnum.Visible)
        for sheet in book.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet
    }


def openpyxl_sheets(file: BinaryIO) -> dict[str, Sheet]:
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
        yield [None if cell.value is None else tidy(cell.value, cell.number_format) for cell in row]


def xls_rows(sheet: Any) -> Rows:
    import xlrd

    book = sheet.book

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:  # its value is a code that would pass for a number
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return tidy(cell.value, style.format_str if style else "")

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
