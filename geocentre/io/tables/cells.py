"""A column's text as one run of bytes, in which a million cells are quick to question."""

import re
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cached_property
from typing import TypeVar

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from geocentre.threads import WORTH_TWO_THREADS

K = TypeVar("K")
V = TypeVar("V")

TEXT = "string[pyarrow]"
BLANKS = ["na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "\\n", "-", "–", "—", ".", "..", "…"]
BLANKS += ["...", "<na>"]
BLANK = f"(?i:{'|'.join(map(re.escape, BLANKS))})"
DIGITS = b"0123456789"
FIRST_FEW = 100  # A column that is not all of one kind mostly shows it among these.


class Cells:
    """The cells of a column that hold text: in a workbook, others are numbers or dates already."""

    def __init__(self, text: pa.Array | pa.ChunkedArray) -> None:
        # Copied, so that its bytes are its own, from the first.
        self.text = pa.concat_arrays(getattr(text, "chunks", [text]))
        self._edges = np.frombuffer(self.text.buffers()[1], np.int64)[: len(self.text) + 1]
        self._plain: dict[str, pa.Array | None] = {}

    @cached_property
    def data(self) -> bytes:
        return (self.text.buffers()[2] or pa.py_buffer(b"")).to_pybytes()[: self._edges[-1]]

    @cached_property
    def symbols(self) -> bytes:
        """All that is not a digit."""
        return self.data.translate(None, DIGITS)

    def holds_only(self, symbols: str) -> bool:
        return not self.symbols.translate(None, symbols.encode())

    def has_leading_zeros(self) -> bool:
        data = np.frombuffer(self.data + b"  ", np.uint8)
        # Each place at which a zero comes before a digit, and then the cells that start at one.
        is_padding = (data[:-1] == ord("0")) & (data[1:] - ord("0") < 10)
        found = np.flatnonzero(is_padding[self._edges[:-1]])
        return bool((self._edges[found + 1] - self._edges[found] > 1).any())

    def plain_numbers(self, mark: str) -> pa.Array | None:
        """Return the cells as numbers, if they are as programs write them: with no grouping."""
        if mark not in self._plain and self.holds_only(f"-+eE{mark}"):
            self._plain[mark], (valid, edges, _) = None, self.text.buffers()
            data = self.data.replace(b",", b".")
            parts = [valid, edges, pa.py_buffer(data)]
            text = pa.Array.from_buffers(self.text.type, len(self.text), parts)
            with suppress(pa.ArrowInvalid):
                self._plain[mark] = text.cast(pa.int64() if self.holds_only("-+") else pa.float64())
        return self._plain.get(mark)


def each_column(work: Callable[[K], V], keys: Sequence[K], n_cells: int) -> dict[K, V]:
    """Do Arrow's work on each column, with the second core if the table is large."""
    with ThreadPoolExecutor(2) as cores:
        results = (cores.map if n_cells >= WORTH_TWO_THREADS else map)(work, keys)
        return dict(zip(keys, results, strict=True))


def text_of(column: pd.Series) -> pa.Array:
    if column.dtype == TEXT:
        return column.array.__arrow_array__()
    return pa.array([c if isinstance(c, str) else None for c in column.tolist()], pa.large_string())


def filled_text(column: pd.Series) -> pd.Series:
    """Return the cells that hold text, without those that say that they are empty."""
    text = pd.arrays.ArrowStringArray(without_blanks(text_of(column)))
    return pd.Series(text, column.index, name=column.name).dropna()


def without_blanks(text: pa.Array) -> pa.Array:
    is_blank = pc.is_in(pc.ascii_lower(text), pa.array(["", *BLANKS], text.type))
    # Unlike a mask, this leaves none of their bytes behind.
    return text.take(pc.if_else(is_blank, None, np.arange(len(text))))


def longest(text: pa.Array) -> int:
    return pc.max(pc.binary_length(text)).as_py() or 0


def trimmed(text: pa.ChunkedArray) -> pa.ChunkedArray:
    """Return cells without their outer spaces, and null where that leaves nothing."""
    parts = (np.frombuffer(chunk.buffers()[2] or b"", np.int8) for chunk in text.chunks)
    if any(part.min(initial=127) <= ord(" ") for part in parts):  # or beyond ASCII, being signed
        text = pc.utf8_trim_whitespace(text)
    is_empty = pc.equal(text, "")
    return pc.if_else(is_empty, None, text) if pc.any(is_empty).as_py() else text


def all_match(text: pa.Array, pattern: str) -> bool:
    return all(
        pc.all(pc.match_substring_regex(part, f"^(?:{pattern})$"), min_count=0).as_py()
        for part in (text[:FIRST_FEW], text[FIRST_FEW:])
        if len(part)
    )


def first_match(text: pa.Array, pattern: str) -> int | None:
    """Return the position of the first cell in which a pattern occurs."""
    position = pc.index(pc.match_substring_regex(text, pattern), True).as_py()
    return None if position < 0 else position
