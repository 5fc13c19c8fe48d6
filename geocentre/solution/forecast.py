"""The share that will really be in time, whether from a calibration or from a simulation."""

from dataclasses import dataclass
from typing import Protocol

from geocentre.metrics.fit import Fit
from geocentre.solution.frames import ServedRows
from geocentre.solution.service import as_share
from geocentre.space import Floats, Ints


class Forecast(Protocol):
    """Limits are in the study's unit."""

    @property
    def basis(self) -> str:
        """What it rests on, for any reader, such as "the scatter of 200 recorded responses"."""

    def chances(self, limit: float) -> Floats:
        """Each row's chance of a response within `limit`."""

    def share(self, limit: float, rows: Ints | None = None) -> float:
        """The share of the weight expected within `limit`: of all rows, or some that have any."""

    def share_before(self, limit: float) -> float | None:
        """The same for the existing sites alone, if that is known and the plan differs."""


@dataclass(frozen=True)
class ScatterForecast:
    """Each row's own centre answers, and takes its fitted time × a ratio from the records."""

    fit: Fit
    rows: ServedRows

    @property
    def basis(self) -> str:
        return f"the scatter of {self.fit.basis}"

    def chances(self, limit: float) -> Floats:
        return self.fit.scatter.chance(self.rows.assignment.cost, limit)

    def share(self, limit: float, rows: Ints | None = None) -> float:
        which = slice(None) if rows is None else rows
        return self._share(self.rows.weights[which], self.rows.assignment.cost[which], limit)

    def share_before(self, limit: float) -> float | None:
        before = self.rows.before
        return before and self._share(self.rows.weights, before.own, limit)

    def _share(self, weights: Floats, costs: Floats, limit: float) -> float:
        return as_share((weights * self.fit.scatter.chance(costs, limit)).sum(), weights.sum())
