"""The calls that a fleet must answer: drawn at random, or taken from a log."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from geocentre.space import Bools, Floats, Ints

HOURS = 24
TASK_DEVIATION = 0.5  # of the mean time on task
GUIDES = 2**16  # a power of two, so that multiplying by it is exact
BREAK = 20  # times the gap between calls that nine in ten are within

Seed = tuple[int, int]
"""The caller's seed, and which of its independent streams to draw from."""


class Calls(NamedTuple):
    """Calls in the order received. Times are in the unit of the costs."""

    received: Floats
    row: Ints
    on_task: Floats
    slowness: Floats
    """The time that the trip takes, as a multiple of its cost."""

    def first(self, count: int) -> "Calls":
        return Calls._make(values[:count] for values in self)


@dataclass(frozen=True)
class Stream:
    """A Poisson process of calls, whose rate may follow the hour of the day."""

    per_day: float
    day: float
    """The length of a day, in the unit of the costs."""
    weights: Floats
    on_task: Floats
    """The mean for each row."""
    hourly: Floats | None = None
    scatter: Floats | None = None
    """The values from which a trip's slowness is drawn."""

    @property
    def rates(self) -> Floats:
        """Each row's calls in a unit of time."""
        return self.per_day / self.day * self.weights / self.weights.sum()

    def draw(self, count: int, seed: Seed) -> Calls:
        """The first `count` calls from a midnight. A longer draw begins with the same calls."""
        when, where, task, trip = np.random.default_rng(seed).spawn(4)
        days = np.cumsum(when.exponential(1 / self.per_day, count))
        if self.hourly is not None:
            days = _follow_the_hours(days, self.hourly)
        row = _draw_rows(self.weights, count, where)
        on_task = draw_tasks(self.on_task[row], task)
        return Calls(days * self.day, row, on_task, draw_slowness(self.scatter, count, trip))


@dataclass(frozen=True)
class Log:
    """Recorded calls, one from each row that has a time. Their clock starts at the first."""

    calls: Calls
    day: float
    duration: float
    """Less any stretch that the log seems not to cover."""
    weights: Floats
    """What each call counts for in the figures. All of them keep a vehicle busy."""
    hour: Ints
    n_searched: int = 0
    """So many of the first calls served to choose the fleet. They count in no figure."""


def draw_tasks(means: Floats, rng: np.random.Generator) -> Floats:
    """Log-normal times on task."""
    variance = np.log1p(TASK_DEVIATION**2)
    return means * rng.lognormal(-variance / 2, np.sqrt(variance), len(means))


def draw_slowness(scatter: Floats | None, count: int, rng: np.random.Generator) -> Floats:
    if scatter is None:
        return np.ones(count)
    return scatter[(rng.random(count) * len(scatter)).astype(np.int64)]


def reshuffled(log: Calls, day: float, count: int, seed: Seed) -> Calls:
    """A bootstrap of a log: its rhythm over and over, with the rest drawn from all its calls."""
    rng, gaps = np.random.default_rng(seed), np.diff(log.received)
    drawn, trips = rng.integers(len(log.row), size=(2, count))
    received = np.cumsum(np.resize(np.where(are_breaks(gaps, day), 0, gaps), count))
    return Calls(received, log.row[drawn], log.on_task[drawn], log.slowness[trips])


def are_breaks(gaps: Floats, day: float) -> Bools:
    """Which times between calls are too long to be chance: a missing month, or a wrong year.

    >>> are_breaks(np.array([1.0] * 20 + [23, 500]), day=24).nonzero()[0].tolist()
    [21]
    """
    usual = np.quantile(gaps, 0.9, method="lower") if len(gaps) else 0
    return gaps > max(day, BREAK * usual)


def _draw_rows(weights: Floats, count: int, rng: np.random.Generator) -> Ints:
    """Invert the cumulative weight. A guide table settles most draws with no search."""
    shares, drawn = np.cumsum(weights), rng.random(count)
    shares /= shares[-1]
    guide = np.searchsorted(shares, np.arange(GUIDES + 1) / GUIDES, side="right")
    rows = np.where(guide[:-1] == guide[1:], guide[:-1], -1)[(drawn * GUIDES).astype(np.int64)]
    unsettled = np.flatnonzero(rows < 0)
    rows[unsettled] = np.searchsorted(shares, drawn[unsettled], side="right")
    return rows


def _follow_the_hours(days: Floats, hourly: Floats) -> Floats:
    """Turn steady times into times at these relative rates, by inverting the cumulative rate."""
    whole, part = np.divmod(days, 1)
    passed = np.concatenate([[0], np.cumsum(hourly)])
    passed /= passed[-1]
    hour = np.searchsorted(passed, part, side="right") - 1
    return whole + (hour + (part - passed[hour]) / np.diff(passed)[hour]) / HOURS
