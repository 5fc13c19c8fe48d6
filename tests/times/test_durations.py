from datetime import datetime, time, timedelta

import numpy as np
import pandas as pd
import pytest

from geocentre.times.durations import read_durations

FOUR_AND_A_HALF_MINUTES = [
    *(4.5, " 4.5 ", "4:30", "04:30", "0:04:30", "00:04:30.0", "270 s", "4 min 30 s", "PT4M30S"),
    *("0 days 00:04:30", timedelta(seconds=270), np.timedelta64(270, "s"), time(0, 4, 30)),
    datetime(1899, 12, 30, 0, 4, 30),
]


def test_every_way_to_write_a_duration_reads_alike_alone_and_together():
    for cells in [*([cell] for cell in FOUR_AND_A_HALF_MINUTES), FOUR_AND_A_HALF_MINUTES]:
        assert read_durations(pd.Series(cells), "min").seconds.tolist() == [270] * len(cells), cells


@pytest.mark.parametrize("dtype", [object, "string", "category"])
def test_blank_cells_are_told_from_unreadable_ones(dtype):
    cells = ["-0:30", "0", None, " ", "N/A", "#VALUE!", "4:75", "3 km", "2020-04-07"]
    reading = read_durations(pd.Series(cells, dtype=dtype))
    assert reading.seconds[:2].tolist() == [-30, 0]
    assert np.flatnonzero(reading.blank).tolist() == [2, 3, 4]
    assert np.flatnonzero(reading.unreadable).tolist() == [5, 6, 7, 8]


@pytest.mark.parametrize(
    "column",
    [
        pd.Series([120, None], dtype="Int8"),
        pd.Series([120, None], dtype="float32"),
        pd.Series(pd.to_timedelta(["2h", None])),
    ],
)
def test_typed_columns_keep_their_gaps(column):
    reading = read_durations(column, "min")
    assert (reading.seconds[0], reading.blank.tolist()) == (7200, [False, True])
