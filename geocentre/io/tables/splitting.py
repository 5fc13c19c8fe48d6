"""Split delimited text into cells: by Arrow where it is regular, and otherwise row by row."""

import re
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from geocentre.errors import InputError
from geocentre.io.files import limits
from geocentre.messages import FileName

Record = tuple[int, list[str]]  # the line on which a row starts, and its cells

LINE = re.compile(r"([^\r\n]*)(?:\r\n?|\n|\Z)")
LINE_BREAK = re.compile(r"\r\n?|\n")


def split_regular(text: str, separator: str, width: int) -> list[pa.ChunkedArray] | None:
    """Return the columns of text in which each line is a row of `width` plainly quoted cells."""
    content = text.encode()
    lines = max(np.count_nonzero(np.frombuffer(content, np.uint8) == end) for end in b"\r\n")
    if lines * width > limits.CELLS:
        return None
    # Arrow would drop the quotation marks of "Old" Town, and run on past one that is left open.
    cell = rf'"(?:[^"\r\n]|"")*"| *(?:[^ "{separator}\r\n][^{separator}\r\n]*)?'
    regular = rf"^(?:(?:{cell})[{separator}\r\n])*(?:{cell})$"
    if b'"' in content:
        whole = pa.array([content], pa.large_binary())
        if not pc.match_substring_regex(whole, regular)[0].as_py():
            return None
    names = [str(number) for number in range(width)]
    types = dict.fromkeys(names, pa.large_string())
    block = limits.CELL_CHARACTERS // 20  # small blocks on one thread take least memory
    try:
        return csv.read_csv(
            pa.BufferReader(content),
            csv.ReadOptions(column_names=names, block_size=block, use_threads=False),
            csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            csv.ConvertOptions(column_types=types, null_values=[""], strings_can_be_null=True),
        ).columns
    except pa.ArrowInvalid:  # a row of another width, or one longer than a block
        return None


def records(
    text: str, separator: str, name: str, *, line: int = 1, strict: bool = True
) -> Iterator[Record]:
    """Yield the rows that are not empty. A cell that is only partly quoted is kept as typed."""
    rest = rf"[^{separator}\r\n]*"
    cell = re.compile(
        r' *+(?:"(?P<quoted>(?:[^"]++|"")*+)" *'
        rf'|(?P<plain>(?!"){rest}|"[^"{separator}\r\n]*"{rest})'
        rf"|(?P<unclosed>{rest}))(?P<end>[{separator}]|\r\n?|\n|\Z)"
    )
    position = 0
    while position < len(text) and (row := LINE.match(text, position)):
        cells, end, lines = row[1].split(separator), row.end(), 1
        if '"' in row[1]:
            cells = []
            for found in cell.finditer(text, position):
                if found["unclosed"] and strict:
                    raise InputError(
                        "In ",
                        FileName(name),
                        f", the row on line {line:,} has a quotation mark that is not closed at "
                        "the end of its cell.",
                        remedy='Close it, or write it as "" within a quoted cell.',
                    )
                typed = found["plain"] or found["unclosed"]
                cells.append(typed or (found["quoted"] or "").replace('""', '"'))
                if found["end"] != separator:
                    break
            end = found.end()
            lines = len(LINE_BREAK.findall(text, position, end))
        if max(map(len, cells)) > limits.CELL_CHARACTERS:
            raise InputError(
                "In ",
                FileName(name),
                f", a cell on line {line:,} is over the limit of {limits.CELL_CHARACTERS:,} "
                "characters.",
                remedy="Close its quotation mark, or keep shapes of that size in a GeoPackage.",
            )
        if "".join(cells).strip():
            yield line, cells
        position, line = end, line + lines


def below(text: str, line: int) -> str:
    """Return the text after a line.

    >>> below("title\\r\\nheader\\nrow", 2)
    'row'
    """
    position = 0
    for _, found in zip(range(line), LINE.finditer(text), strict=False):
        position = found.end()
    return text[position:]
