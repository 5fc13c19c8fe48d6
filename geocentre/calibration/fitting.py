"""Fit a line to recorded times, and test it on records that it has not seen.

Times scatter in proportion to their length, and some are junk. So the fit is of logarithms, under
Cauchy's loss, which all but ignores a record far from the line.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from geocentre.calibration.records import TOO_FAR, TOO_LONG, Records
from geocentre.metrics.fit import STEPS_BETWEEN, FittedLine, OddSite, Scatter, Shares
from geocentre.space import Floats, Ints

LOSS_SCALE = 0.3  # About the spread of log(recorded / fitted) in a city.
LEAST_SLOPE = 1e-6  # Of a typical time, for a typical trip.
FOLDS = 5
MOST_FITTED = 20_000  # More records than this move the line by well under a second.
# Junk lies this far from the line, both in seconds and as a ratio. A change of the clocks does,
# and a response that was merely very slow does not.
JUNK_SECONDS, JUNK_RATIO = 50 * 60, 3
# A site stands out if its median is off by this share, and by this many standard errors.
ODD_SHARE, ODD_ERRORS, ODD_LEAST_RECORDS = 0.1, 3, 10
ROUND_TIMES = np.array([10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 21_600, 86_400])
MOST_ROUND_TIMES = 6


class HeldOut(NamedTuple):
    error: float
    error_of_constant: float
    beats_constant: bool
    shares: Shares


def fit_line(records: Records, rows: Ints) -> FittedLine:
    from scipy.optimize import least_squares

    seconds, trip, delay = records.seconds[rows], records.trip[rows], records.delay[rows]
    # In units of a typical time and trip, one start and one tolerance suit any records.
    time, length = np.median(seconds), np.median(trip[trip > 0]) if trip.any() else 1.0
    seconds, trip, delay = seconds / time, trip / length, delay / time

    def residuals(line: Floats) -> Floats:
        return np.log((delay + line[0] + line[1] * trip) / seconds)

    start = np.full(2, max(1 - np.median(delay), 0.1) / 2)
    if np.ptp(trip) == 0:  # Nothing then shows what a longer trip adds.
        return FittedLine(max(float(np.median(seconds - delay) * time), 0), LEAST_SLOPE)
    constant, slope = least_squares(
        residuals, start, bounds=([0, LEAST_SLOPE], np.inf), loss="cauchy", f_scale=LOSS_SCALE
    ).x
    return FittedLine(round(float(constant * time), 6), float(slope * time / length))


def fitted_times(records: Records, line: FittedLine) -> Floats:
    return line(records.trip) + records.delay


def shuffled(records: Records) -> Ints:
    """The records in use, or enough of them, in an order that is random but always the same."""
    rows = np.flatnonzero(records.used)
    rows = rows[np.lexsort((records.trip[rows], records.seconds[rows]))]
    return np.random.default_rng(0).permutation(rows)[:MOST_FITTED]


def set_junk_aside(records: Records) -> None:
    recorded, fitted = records.seconds, fitted_times(records, fit_line(records, shuffled(records)))
    for more, less, reason in (recorded, fitted, TOO_LONG), (fitted, recorded, TOO_FAR):
        records.set_aside(more > np.maximum(less + JUNK_SECONDS, less * JUNK_RATIO), reason)


def scatter_of(recorded: Floats, fitted: Floats) -> Scatter:
    with np.errstate(divide="ignore"):
        return Scatter(np.sort(recorded / fitted))


def hold_out(records: Records) -> HeldOut:
    """Cross-validate: each fifth of the records is foretold by the other four."""
    rows, seconds, delay = shuffled(records), records.seconds, records.delay
    times = _times_to_show(seconds[rows])
    (by_line, by_constant), expected = np.zeros((2, len(seconds))), np.zeros(len(times))
    for fold in np.array_split(np.arange(len(rows)), FOLDS):
        seen, unseen = np.delete(rows, fold), rows[fold]
        fitted = fitted_times(records, fit_line(records, seen))
        scatter = scatter_of(seconds[seen], fitted[seen])
        by_line[unseen] = fitted[unseen]
        by_constant[unseen] = delay[unseen] + np.median(seconds[seen] - delay[seen])
        expected += [scatter.chance(fitted[unseen], time).sum() for time in times]
    misses, misses_of_constant = (np.abs(by - seconds)[rows] for by in (by_line, by_constant))
    error, error_of_constant = float(np.median(misses)), float(np.median(misses_of_constant))
    # By luck alone, a useless line has the smaller median error about half the time.
    gains = misses_of_constant - misses
    is_better = error < error_of_constant and gains.mean() > gains.std() / np.sqrt(len(gains))
    recorded = np.searchsorted(np.sort(seconds[rows]), times, side="right")
    shares = Shares(times, recorded / len(rows), expected / len(rows))
    return HeldOut(error, error_of_constant, bool(is_better), shares)


def odd_sites(records: Records, fitted: Floats, names: Sequence[str]) -> Iterator[OddSite]:
    """The sites whose records lie off the line by more than chance explains, slowest first."""
    used = records.used & (fitted > 0)
    offsets = pd.Series(np.log(records.seconds[used] / fitted[used]))
    offsets -= offsets.median()
    # For normal errors, a median's standard error is 1.86 median deviations over the root of n.
    spread = 1.86 * offsets.abs().median()
    by_site = offsets.groupby(records.site[used]).agg(["median", "size"])
    for site, offset, size in by_site.sort_values("median", ascending=False).itertuples():
        least = max(np.log1p(ODD_SHARE), ODD_ERRORS * spread / np.sqrt(size))
        if size >= ODD_LEAST_RECORDS and abs(offset) > least:
            yield OddSite(names[site], int(size), float(np.exp(offset)))


def _times_to_show(seconds: Floats) -> Floats:
    """Even steps from 0 to past most of the records, of which every tenth is a round time."""
    top = np.quantile(seconds, 0.95)
    step = ROUND_TIMES[np.searchsorted(ROUND_TIMES[:-1], top / MOST_ROUND_TIMES)]
    n_steps = min(int(np.ceil(top / step)), MOST_ROUND_TIMES)
    return np.arange(STEPS_BETWEEN * n_steps + 1) * float(step) / STEPS_BETWEEN
