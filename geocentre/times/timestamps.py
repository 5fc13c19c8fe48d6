"""Read columns of timestamps, and the time that passes between two of them.

A timestamp with a zone or an offset is exact. One without is taken as the clock showed it, so a
span across a change of the clocks comes out an hour wrong, and nothing here can tell.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from geocentre.errors import InputError, warn
from geocentre.space import Bools, Floats
from geocentre.times.durations import Reading
from geocentre.times.notation import DAY, TimeText, take_apart

IN_ISO = "Write the timestamps with the year first, as in 2020-04-07 14:05:00."


class Timestamps(NamedTuple):
    """`seconds` count from 1970, and are NaN where a cell is blank or `unreadable`."""

    seconds: Floats
    unreadable: Bools
    zone: object
    """The column's own zone; UTC for text that has offsets; otherwise None."""

    def as_datetimes(self, seconds: Floats) -> pd.DatetimeIndex:
        """Any `seconds` on this column's scale, as pandas holds them."""
        moments = pd.to_datetime(np.round(seconds * 1e6), unit="us")
        return moments if self.zone is None else moments.tz_localize("UTC").tz_convert(self.zone)


def read_timestamps(column: pd.Series) -> Timestamps:
    """The moment of each cell. Times of day with no date are unreadable.

    Where no date tells the day from the month, the order that gives an unbroken run of days holds.

    >>> log = read_timestamps(pd.Series(["04/07/2020 11:59 PM", "04/08/2020 12:01 AM"]))
    >>> log.as_datetimes(log.seconds).strftime("%d %B, %H:%M").tolist()
    ['07 April, 23:59', '08 April, 00:01']
    """
    [written] = parts = _parts_of(column)

    def settle() -> int:
        dates = [np.unique(line[~np.isnan(line)]) for line in written.dates]
        unbroken = [bool((np.diff(line) == DAY).all()) for line in dates]
        if len(dates[0]) == 1:
            warn(
                f"The one date in {column.name!r} was read with its day first, which changes no "
                "figure.",
                remedy=IN_ISO,
            )
        elif unbroken[0] == unbroken[1]:
            raise _ambiguous(column, written)
        return unbroken.index(True)

    seconds = _moments(written)[_order([column], parts, settle)]
    if np.isnan(written.dates).all() and not np.isnan(written.clock).all():
        raise InputError(
            f"The column {column.name!r} has times of day with no dates.", remedy=IN_ISO
        )
    zone = getattr(column.dtype, "tz", None if np.isnan(written.offset).all() else "UTC")
    return Timestamps(seconds, np.isnan(seconds) & ~written.blank, zone)


def read_elapsed(start: pd.Series, end: pd.Series) -> Reading:
    """The seconds from each `start` to its `end`, which are negative if that comes first.

    Where either has no date, they are taken to lie within 12 hours of each other. Where no date
    tells the day from the month, the order that puts more pairs within a day holds.

    >>> read_elapsed(pd.Series(["23:58:30", "09:00"]), pd.Series(["00:03", None])).seconds.tolist()
    [270.0, nan]
    """
    first, last = parts = _parts_of(start, end)
    by_clock = last.clock - first.clock - np.nan_to_num(last.offset - first.offset)
    by_clock = (by_clock + DAY / 2) % DAY - DAY / 2
    is_undated = np.isnan(first.dates).all(axis=0) | np.isnan(last.dates).all(axis=0)
    spans = np.where(is_undated, by_clock, _moments(last) - _moments(first))

    def settle() -> int:
        near = (np.abs(spans) < DAY).sum(axis=1)
        if near[0] == near[1] and not np.array_equal(spans[0], spans[1], equal_nan=True):
            # A pair that is over a day apart in either order is of no use in either.
            spans[:, spans[0] != spans[1]] = np.nan
        return int(near.argmax())

    seconds = spans[_order([start, end], parts, settle)]
    return Reading(seconds, np.isnan(seconds) & ~first.blank & ~last.blank)


def _parts_of(*columns: pd.Series) -> list[TimeText]:
    parts = []
    for column in columns:
        if column.dtype.kind in "iufb" and column.notna().any():
            raise InputError(
                f"The column {column.name!r} holds numbers, such as {column.dropna().iloc[0]}, "
                "and not timestamps.",
                remedy=IN_ISO,
            )
        parts.append(written := take_apart(column))
        clock = written.clock[~np.isnan(written.clock)]
        if len(clock) > 2 and not clock.any():
            raise InputError(
                f"The column {column.name!r} has dates with no times of day.", remedy=IN_ISO
            )
    zoned = _example(columns, [~np.isnan(part.clock + part.offset) for part in parts])
    local = _example(columns, [~np.isnan(part.clock) & np.isnan(part.offset) for part in parts])
    if zoned and local:
        raise InputError(
            f"Some timestamps have a time zone, as {zoned} does, and some none, as {local}.",
            remedy="Give all of them a zone, or none.",
        )
    return parts


def _moments(written: TimeText) -> Floats:
    return written.dates + written.clock - np.nan_to_num(written.offset)


def _order(columns: list[pd.Series], parts: list[TimeText], settle: Callable[[], int]) -> int:
    """0 if the day comes first, and 1 if the month does. `settle` says, where no date shows it."""
    fits = [~np.isnan(part.dates + part.clock) for part in parts]
    day_first = _example(columns, [fit[0] & ~fit[1] for fit in fits])
    month_first = _example(columns, [fit[1] & ~fit[0] for fit in fits])
    if day_first and month_first:
        raise InputError(
            f"Some dates have the day first, as {day_first} does, and some the month, as "
            f"{month_first}.",
            remedy=IN_ISO,
        )
    if day_first or month_first:
        return 0 if day_first else 1
    return settle() if any(_differ(part).any() for part in parts) else 0


def _differ(written: TimeText) -> Bools:
    return np.abs(written.dates[0] - written.dates[1]) > 0


def _ambiguous(column: pd.Series, written: TimeText) -> InputError:
    return InputError(
        "No date shows whether the day or the month comes first in "
        f"{_example([column], [_differ(written)])}.",
        remedy=IN_ISO,
    )


def _example(columns: Sequence[pd.Series], marks: list[Bools]) -> str:
    """The first marked cell and its column, in words; or nothing if none is marked."""
    for column, is_marked in zip(columns, marks, strict=True):
        if is_marked.any():
            return f"{str(column.iloc[is_marked.argmax()])!r} in {column.name!r}"
    return ""
