"""Read a column of durations, however each is written."""

import math
import re
from contextlib import suppress
from datetime import datetime, time, timedelta
from numbers import Real
from typing import NamedTuple

import numpy as np
import pandas as pd

from geocentre.errors import InputError
from geocentre.space import Bools, Floats
from geocentre.units import UNITS, parse_cost

BLANKS = ["", "-", "–", "—", ".", "\\n", "#n/a", "<na>", "n/a", "na", "nan", "nat", "none", "null"]
# As pandas and ISO 8601 write them: "0 days 00:04:30" and "PT4M30S".
LONGHAND = re.compile(r"-?\d+ days?,? \+?\d+:\d\d:\d\d(\.\d+)?|-?P(\d+D)?T[\d.HMS]+")
# A spreadsheet's duration may come back as a moment on the day from which it counts.
DAYS_ZERO = [(1899, 12, 30), (1899, 12, 31), (1970, 1, 1)]


class Reading(NamedTuple):
    """`seconds` is NaN where a cell is blank, and where it is `unreadable`."""

    seconds: Floats
    unreadable: Bools

    @property
    def blank(self) -> Bools:
        return np.isnan(self.seconds) & ~self.unreadable


def read_durations(column: pd.Series, unit: str = "s") -> Reading:
    """Each cell in seconds. Bare numbers are in `unit`, a unit of time. Signs are kept.

    >>> cells = pd.Series([4.5, "4:30", "0:04:30", "270 s", time(0, 4, 30), None, "soon"])
    >>> seconds, unreadable = read_durations(cells, "min")
    >>> seconds.tolist(), cells[unreadable].tolist()
    ([270.0, 270.0, 270.0, 270.0, 270.0, nan, nan], ['soon'])
    """
    size = seconds_in(unit)
    assert size is not None
    if column.dtype.kind == "m":
        column, size = column.dt.total_seconds(), 1.0
    if column.dtype.kind in "iuf":
        return Reading(column.to_numpy(float, na_value=np.nan) * size, np.zeros(len(column), bool))
    which, distinct = pd.factorize(column)
    cells = np.asarray(distinct, dtype=object)
    # The last entry serves the missing cells, whose position is -1.
    seconds = np.array([*(_seconds(cell, size) for cell in cells), np.nan])
    unreadable = np.append(np.isnan(seconds[:-1]), False)
    unreadable[unreadable] = [not is_blank(cell) for cell in cells[unreadable[:-1]]]
    return Reading(seconds[which], unreadable[which])


def seconds_in(unit: object) -> float | None:
    """The size of a unit of time, or None for anything else.

    >>> seconds_in("Minutes"), seconds_in("km")
    (60.0, None)
    """
    kind, size = UNITS.get(str(unit).strip().casefold(), ("", 0.0))
    return size if kind == "time" else None


def is_blank(cell: object) -> bool:
    return str(cell).strip().casefold() in BLANKS


def _seconds(cell: object, size: float) -> float:
    if isinstance(cell, str):
        return _from_text(cell.strip(), size)
    if isinstance(cell, timedelta | np.timedelta64):
        return pd.Timedelta(cell).total_seconds()
    if isinstance(cell, datetime) and (cell.year, cell.month, cell.day) in DAYS_ZERO:
        cell = cell.time()
    if isinstance(cell, time):
        return 3600 * cell.hour + 60 * cell.minute + cell.second + cell.microsecond / 1e6
    return float(cell) * size if isinstance(cell, Real) and not isinstance(cell, bool) else math.nan


def _from_text(text: str, size: float) -> float:
    with suppress(ValueError):
        return float(text) * size
    if LONGHAND.fullmatch(text):
        with suppress(ValueError):
            return pd.Timedelta(text).total_seconds()
    sign, amount = (-1, text[1:]) if text.startswith("-") else (1, text)
    try:
        # A bare number with a decimal comma gets this far, and has no unit of its own.
        is_bare = amount[-1:].isdigit() and ":" not in amount
        return sign * parse_cost(amount, "s", "A time") * (size if is_bare else 1)
    except InputError:
        return math.nan
