import numpy as np
import pandas as pd
import pytest

import geocentre as gc
from geocentre.times.timestamps import read_elapsed, read_timestamps

FORMATS = [
    "%Y-%m-%d %H:%M:%S",
    "%Y-%m-%dT%H:%M:%S.%f",
    "%Y/%m/%d %H:%M:%S",
    "%m/%d/%Y %I:%M:%S %p",
    "%m/%d/%y %H:%M:%S",
    "%d/%m/%Y %H:%M:%S",
    "%d.%m.%Y, %H:%M:%S",
    "%d-%b-%y %H:%M:%S",
    "%Y %b %d %I:%M:%S %p",
    "%a, %B %d, %Y %I:%M:%S%p",
]


def elapsed(*pairs):
    start, end = pd.DataFrame(pairs, columns=["from", "to"]).items()
    return read_elapsed(start[1], end[1])


@pytest.mark.parametrize("form", FORMATS)
@pytest.mark.parametrize("days", [3, 400])
def test_written_timestamps_read_as_the_moments_that_made_them(form, days):
    rng = np.random.default_rng(0)
    start = pd.Timestamp("2020-04-07") + pd.to_timedelta(rng.integers(days * 86400, size=200), "s")
    spans = rng.integers(-60, 7200, 200)
    texts = [
        pd.Series(each.strftime(form)) for each in (start, start + pd.to_timedelta(spans, "s"))
    ]
    log = read_timestamps(texts[0])
    assert (log.as_datetimes(log.seconds) == start).all()
    assert read_elapsed(*texts).seconds.tolist() == spans.tolist()


@pytest.mark.parametrize("form", [None, "%Y-%m-%dT%H:%M:%S%z", "%m/%d/%Y %H:%M:%S %Z", "%H:%M%z"])
@pytest.mark.parametrize("night", ["2021-03-14 09:58", "2021-11-07 08:58"])
def test_a_trip_across_a_change_of_the_clocks_is_exact_with_a_zone(form, night):
    ends = pd.Series(pd.date_range(night, periods=2, freq="5min", tz="UTC"))
    ends = ends.dt.tz_convert("America/Los_Angeles")
    ends = ends.dt.strftime(form) if form else ends
    assert read_elapsed(ends[:1], ends[1:]).seconds.tolist() == [300]
    if form is None:
        log = read_timestamps(ends)
        assert log.as_datetimes(log.seconds).equals(pd.DatetimeIndex(ends))


def test_trips_past_midnight_and_noon_are_short():
    reading = elapsed(
        ("23:58", "0:03"),
        ("11:58 a.m.", "12:03 p.m."),
        ("2020-04-07 23:58", "00:03:00"),
        ("2020-04-07 23:55", "2020-04-08"),
        ("2020-04-07 23:55", "2020-04-07 24:00"),
        ("10:05", "10:00"),
    )
    assert reading.seconds.tolist() == [300] * 5 + [-300]


def test_blank_cells_are_told_from_unreadable_ones():
    ends = [None, "", "NULL", "soon", "7", "2020-02-30 10:00", "2020-04-07 25:00", "10:00 Mars"]
    reading = elapsed(*(("2020-04-07 09:00", end) for end in ends))
    assert reading.blank.tolist() == [True] * 3 + [False] * 5
    assert reading.unreadable.tolist() == [False] * 3 + [True] * 5


def test_the_order_of_day_and_month_is_refused_only_where_it_matters():
    days = pd.Series(["01/02/2020 10:00", "03/05/2020 11:00"], name="received")
    assert read_elapsed(days, days + ":30").seconds.tolist() == [30, 30]
    with pytest.raises(
        gc.InputError, match=r"day or the month .* '01/02/2020 10:00' in 'received'"
    ):
        read_timestamps(days)
    with pytest.warns(gc.GeocentreWarning, match="changes no figure"):
        read_timestamps(days[:1])


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (["13/02/2020 10:00", "02/13/2020 10:00"], "day first, as '13/02.*month, as '02/13"),
        (["2020-04-07 10:00Z", "2020-04-07 10:00"], "Some timestamps have a time zone"),
        (["2020-04-07", "2020-04-08", "2020-04-09"], "no times of day"),
        (["10:00", "11:00"], "no dates"),
        ([43928.5, 43928.6], "holds numbers, such as 43928.5"),
    ],
)
def test_a_column_that_cannot_be_read_is_refused_with_its_cause(cells, cause):
    with pytest.raises(gc.InputError, match=cause):
        read_timestamps(pd.Series(cells))
