"""Take written timestamps apart, leaving open whether the day or the month comes first."""

import re
from contextlib import suppress
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from geocentre.space import Bools, Floats
from geocentre.times.durations import BLANKS

HOUR, DAY = 3600, 86_400
MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec"
# Hours ahead of UTC.
ZONES = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "cest": 2, "eet": 2}
ZONES |= {"eest": 3, "aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13, "est": -5, "edt": -4}
ZONES |= {"cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}

# A cell is cut at its first colon. Each half then takes few values, however long the column.
BEFORE_COLON = re.compile(
    r"(?:(?:[a-z]+,? )??(?P<date>(\d+|[a-z]+)([-/., ]+)(\d+|[a-z]+)[-/., ]+(\d+))(?:[t, ]+|$))?"
    r"(?P<hour>\d\d?)?"
)
AFTER_COLON = (
    r"^(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d(?:[.,]\d+)?))?\s*(?:(?P<half>[ap])\.?m\.?)?\s*"
    r"(?P<zone>[a-z]*)(?:(?P<sign>[-+])(?P<hours>\d\d?):?(?P<minutes>[0-5]\d)?)?$"
)


class TimeText(NamedTuple):
    """The parts of a column of timestamps, in seconds, each NaN where a cell lacks it."""

    dates: Floats
    """The start of the day since 1970: one line for day-first order, and one for month-first."""
    clock: Floats
    """NaN for a cell that is blank or unreadable."""
    offset: Floats
    blank: Bools


def take_apart(column: pd.Series) -> TimeText:
    if isinstance(column.dtype, np.dtype | pd.DatetimeTZDtype) and column.dtype.kind == "M":
        return _of_datetimes(column)
    text = pa.chunked_array(pa.array(column.astype("string[pyarrow]"))).combine_chunks()
    text = pc.ascii_lower(pc.utf8_trim_whitespace(text.fill_null("")))
    halves = pc.split_pattern(text, ":", max_splits=1)
    starts, ends = halves.offsets.to_numpy()[:-1], halves.offsets.to_numpy()[1:]
    has_colon = ends - starts == 2
    head = halves.values.take(starts).dictionary_encode()
    # Programs write midnight as a date alone.
    tail = pc.if_else(has_colon, halves.values.take(ends - 1), "00").dictionary_encode()
    heads = np.array([_date_and_hour(cell) for cell in head.dictionary.to_pylist()]).reshape(-1, 3)
    dates, hour = np.split(heads.T[:, head.indices.to_numpy()], [2])
    past, half, offset = _rest(tail.dictionary)[:, tail.indices.to_numpy()]

    is_date_alone = ~has_colon & np.isnan(hour[0]) & ~np.isnan(dates).all(axis=0)
    hours = np.where(has_colon, hour[0], np.where(is_date_alone, 0, np.nan))
    # An hour such as 13:05 PM says the same thing twice.
    hours = np.where(np.isnan(half) | (hours > 12), hours, hours % 12 + half)
    blank = pc.is_in(text, pa.array(BLANKS, text.type)).to_numpy(zero_copy_only=False)
    return TimeText(dates, hours * HOUR + past, offset, blank)


def _of_datetimes(column: pd.Series) -> TimeText:
    def seconds(moments: pd.Series) -> Floats:
        return (moments.to_numpy() - np.datetime64(0, "s")) / np.timedelta64(1, "s")

    local = seconds(column.dt.tz_localize(None))
    utc = seconds(column.dt.tz_convert(None)) if column.dt.tz else np.nan
    day, clock = np.divmod(local, DAY)
    return TimeText(np.array([day, day]) * DAY, clock, local - utc, np.isnan(local))


def _date_and_hour(text: str) -> tuple[float, float, float]:
    """The date in day-first and in month-first order, and the hour."""
    found = BEFORE_COLON.fullmatch(text)
    if not found or int(found["hour"] or 0) > 24:
        return np.nan, np.nan, np.nan
    hour = float(found["hour"] or "nan")
    if not found["date"]:
        return np.nan, np.nan, hour
    first, mark, second, third = found.group(2, 3, 4, 5)
    if first.isdigit() and len(first) == 4:
        dates = [_midnight(first, second, third)] * 2
    elif first.isalpha():
        dates = [_midnight(third, first, second)] * 2
    else:
        dates = [_midnight(third, second, first), _midnight(third, first, second)]
        if second.isalpha() or (mark == "." and not np.isnan(dates[0])):
            dates[1] = dates[0]
    return dates[0], dates[1], np.nan if np.isnan(dates).all() else hour


def _midnight(year: str, month: str, day: str) -> float:
    with suppress(ValueError, OverflowError):
        number = MONTHS.split().index(month[:3]) + 1 if month.isalpha() else int(month)
        century = 2000 if len(year) == 2 else 0
        return float((date(century + int(year), number, int(day)) - date(1970, 1, 1)).days * DAY)
    return np.nan


def _rest(tails: pa.Array) -> Floats:
    """The seconds past the hour, the hours that AM or PM adds, and the offset from UTC."""
    found = pc.extract_regex(tails, AFTER_COLON)

    def part(name: str) -> pa.Array:
        return pc.struct_field(found, name).fill_null("")

    def number(name: str) -> Floats:
        digits = pc.replace_substring(pc.utf8_lpad(part(name), 1, "0"), ",", ".")
        return digits.cast(pa.float64()).to_numpy()

    def meaning(name: str, meanings: dict[str, int]) -> Floats:
        return part(name).to_pandas().map(meanings).to_numpy(float, na_value=np.nan)

    shift = meaning("sign", {"+": 1, "-": -1}) * (number("hours") * HOUR + number("minutes") * 60)
    offset = np.where(np.isnan(shift), meaning("zone", ZONES) * HOUR, shift)
    is_read = found.is_valid().to_numpy(zero_copy_only=False)
    is_read &= ~np.isnan(meaning("zone", ZONES | {"": 0}))
    past = np.where(is_read, number("minute") * 60 + number("second"), np.nan)
    return np.array([past, meaning("half", {"a": 0, "p": 12}), offset])
