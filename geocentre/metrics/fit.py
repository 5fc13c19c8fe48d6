"""What recorded responses have shown: a line from trips to times, and the scatter about it.

It holds numbers alone, so a result that carries it carries nothing else of a record.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from geocentre.space import ROUNDING, Floats
from geocentre.units import format_count

STEPS_BETWEEN = 10


@dataclass(frozen=True)
class FittedLine:
    """Seconds from a trip's cost. `factor` is above 0, if only just, so that it can be undone."""

    constant: float
    factor: float

    def __call__(self, costs: Floats) -> Floats:
        return self.constant + self.factor * costs

    def inverse(self, value: float) -> float:
        return max(value * (1 + ROUNDING / 100) - self.constant, 0) / self.factor


@dataclass(frozen=True, eq=False)
class Scatter:
    """Each record's time as a ratio to its fitted time, in ascending order.

    >>> Scatter(np.array([0.5, 1, 1, 2])).chance(np.array([0, 120, 240, 300, np.inf]), 240).tolist()
    [1.0, 1.0, 0.75, 0.25, 0.0]
    """

    ratios: Floats

    def chance(self, costs: Floats, limit: float) -> Floats:
        """The chance that a response fitted at each of `costs` takes at most `limit`."""
        with np.errstate(divide="ignore", invalid="ignore"):
            most = np.where(costs < np.inf, limit / costs, 0)
        # NaN, for no time at all within a limit of none, sorts last.
        return np.searchsorted(self.ratios, most, side="right") / len(self.ratios)

    def draw(self, rng: np.random.Generator, size: int) -> Floats:
        """Ratios at random: a response takes its fitted time × one of these."""
        return rng.choice(self.ratios, size)


class Shares(NamedTuple):
    """The share of the records within each of `times`, and what fits without them expected."""

    times: Floats
    recorded: Floats
    expected: Floats

    def at_round_times(self, standard: float | None = None) -> list[tuple[float, float, float]]:
        """The times go up from 0, with `STEPS_BETWEEN` to each round one.

        A `standard` that is one of them takes the place of the round time nearest to it.
        """
        shown = np.arange(STEPS_BETWEEN, len(self.times), STEPS_BETWEEN)
        for at in np.flatnonzero(self.times == standard):
            shown[np.abs(shown - at).argmin()] = at
        rows = np.column_stack(self)[shown].tolist()
        return [(time, recorded, expected) for time, recorded, expected in rows]


class Sample(NamedTuple):
    """Some of the records used. A trip is in the metric's unit, and leaves out any delay."""

    trips: Floats
    seconds: Floats


class OddSite(NamedTuple):
    """A site whose responses take, at the median, `ratio` times what was fitted."""

    name: str
    records: int
    ratio: float


@dataclass(frozen=True, eq=False)
class Fit:
    line: FittedLine
    scatter: Scatter
    measure: str
    unit: str
    """Those of the metric that was fitted."""
    delay: float
    """The mean of the records' delays, in seconds."""
    error: float
    error_of_constant: float
    """The median absolute errors, on records held out, of the line and of one time for all."""
    known_up_to: float
    """Fitted times beyond this are for trips much longer than any that was recorded."""
    shares: Shares
    sample: Sample
    set_aside: Mapping[str, int]
    odd_sites: tuple[OddSite, ...]
    knows_sites: bool
    """Whether the records said which site answered."""

    @property
    def basis(self) -> str:
        return format_count(len(self.scatter.ratios), "recorded response")
