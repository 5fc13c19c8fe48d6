"""Read CSV and its kin into a table of text, indexed by line number."""

from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from geocentre.errors import InputError, warn
from geocentre.io.files import limits
from geocentre.io.files.options import Options
from geocentre.io.tables import headers
from geocentre.io.tables.cells import trimmed
from geocentre.io.tables.decoding import decode
from geocentre.io.tables.notations import notation_of
from geocentre.io.tables.splitting import LINE_BREAK, Record, below, records, split_regular
from geocentre.messages import Rows

SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
SAMPLE_CHARACTERS = 1_000_000
CELLS_AT_ONCE = 200_000


def read_delimited(path: Path, options: Options) -> tuple[pd.DataFrame, str]:
    """Return the table below the header, and its separator."""
    text = decode(path.read_bytes(), options)
    samples = {separator: first_rows(text, separator, options) for separator in SEPARATORS}
    if not all(samples.values()):
        raise InputError(options.file, " is empty.")
    separator = max(samples, key=lambda each: fit(samples[each], options))
    rows = [cells for _, cells in samples[separator]]
    line, _ = samples[separator][headers.choose_header(rows, options)]
    text = below(text, line - 1)
    body = records(text, separator, options.name, line=line)
    _, header = next(body)
    is_one_line = not LINE_BREAK.search("".join(header))
    header = [cell.strip() for cell in header]
    if is_one_line and (columns := split_regular(text, separator, len(header))):
        lines, columns = line + np.arange(1, len(columns[0])), [each[1:] for each in columns]
    else:
        lines, columns = gather(even_rows(body, header, separator, options), len(header), options)
    return tabulate(lines, columns, header, options), separator


def first_rows(text: str, separator: str, options: Options) -> list[Record]:
    """Split the top of the file as if `separator` were its separator."""
    top = records(text[:SAMPLE_CHARACTERS], separator, options.name, strict=False)
    return [
        (line, [cell.strip() for cell in cells[: limits.COLUMNS * 2]])
        for line, cells in islice(top, limits.TITLE_ROWS + 2)
    ]


def fit(sample: Sequence[Record], options: Options) -> tuple[bool, float, int]:
    """Rank a separator: it should reveal coordinates, and give rows as wide as their header."""
    rows = [cells for _, cells in sample]
    found = headers.find_header(rows, options)
    header, *body = rows[headers.likeliest_header(rows) if found is None else found :]
    even = sum(len(row) == len(header) for row in body) / max(len(body), 1)
    if len(header) == 1:
        # Two columns of numbers, left unsplit, would pass for one of "lat, lon".
        names = [row[0] for row in (header, *body) if not notation_of(row[0])]
        if found is None or any(set(name) & set(SEPARATORS) for name in names):
            return False, 0, 1
    return found is not None, even, len(header)


def even_rows(
    body: Iterator[Record], header: Sequence[str], separator: str, options: Options
) -> Iterator[Record]:
    """Give each row the header's width, and speak up wherever cells may have shifted."""
    width = len(header)
    named = max(number for number, cell in enumerate(header, start=1) if cell)
    short, merged = [], []
    for line, cells in body:
        if len(cells) > width and "".join(cells[width:]).strip():
            raise InputError(
                options.in_file,
                f"line {line:,} has {len(cells):,} cells but the header has {width:,}: "
                f"{separator.join(cells)!r:.80}.",
                remedy=f"Put quotation marks round values that hold {SEPARATORS[separator]}, or "
                "name every column.",
            )
        if len(cells) < named:
            short.append(line)
        # Two stray quotation marks make one cell of all the rows between them.
        content = "".join(cells)
        breaks = content.count("\n") or content.count("\r")
        if breaks and width > 1 and content.count(separator) == breaks * (width - 1):
            merged.append(line)
        yield line, cells if len(cells) == width else (cells + [""] * width)[:width]
    if short:
        warn(
            options.in_file,
            "the header has more cells than ",
            Rows(short, "line"),
            ". The last columns were left blank there.",
            remedy="Check that no value has shifted, and that the file is complete.",
        )
    if merged:
        warn(
            options.in_file,
            "a quoted cell on ",
            Rows(merged, "line"),
            " seems to have swallowed the rows below it.",
            remedy="Look for a stray quotation mark.",
        )


def gather(
    body: Iterator[Record], width: int, options: Options
) -> tuple[np.ndarray, list[pa.ChunkedArray]]:
    """Turn rows into their line numbers and compact columns, a batch at a time to spare memory."""
    lines: list[int] = []
    columns: list[list[pa.Array]] = [[] for _ in range(width)]
    while batch := list(islice(body, max(CELLS_AT_ONCE // width, 1000))):
        lines += [line for line, _ in batch]
        limits.check_cells(len(lines) * width, options.name)
        for number, chunks in enumerate(columns):
            chunks.append(pa.array([cells[number] for _, cells in batch], pa.large_string()))
    return np.array(lines), [pa.chunked_array(chunks, pa.large_string()) for chunks in columns]


def tabulate(
    lines: np.ndarray, columns: list[pa.ChunkedArray], header: Sequence[str], options: Options
) -> pd.DataFrame:
    """Trim the cells, and leave out empty rows, and columns with neither a name nor a value."""
    names, kept = headers.column_names(header), {}
    for name, heading in zip(names, header, strict=True):
        cells = trimmed(columns.pop(0))
        if heading or cells.null_count < len(cells):
            kept[name] = cells
    is_filled = reduce(pc.or_, map(pc.is_valid, kept.values())).to_numpy()
    if not is_filled.any():
        raise InputError(options.file, f" has no rows below its header, {names!r:.200}.")
    arrays = {name: pd.arrays.ArrowStringArray(cells) for name, cells in kept.items()}
    table = pd.DataFrame(arrays, pd.Index(lines, name="line"), copy=False)
    return table if is_filled.all() else table[is_filled]
