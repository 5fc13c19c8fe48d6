"""Round steps of cost: the bands that colour places and streets, and the ticks of an axis."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from geocentre.maps.colours import BEYOND, RAMP, WITHIN
from geocentre.maps.scene import Verdict
from geocentre.space import Floats
from geocentre.units import format_cost, format_number, spoken_unit

ROUND_SECONDS = (1, 2, 5, 10, 15, 30, 60, 120, 180, 300, 600, 900, 1200, 1800, 3600, 7200)
CHANCES = (0.25, 0.5, 0.75, 0.9)
LARGER_UNITS = {"m": (1000, "km"), "s": (60, "min")}


@dataclass(frozen=True)
class CostBands:
    """Ranges of cost between round `limits`. The first `n_within` of them meet the standard."""

    limits: Floats
    labels: list[str]
    n_within: int = 0

    def of(self, costs: Floats) -> NDArray[np.intp]:
        """Find the band of each cost, or -1 where it is infinite or unknown."""
        return np.where(np.isfinite(costs), np.searchsorted(self.limits, costs), -1)

    @property
    def colours(self) -> list[str]:
        return _spread(RAMP, len(self.limits) + 1)

    @property
    def judged_colours(self) -> list[str]:
        """Cool within the standard, and warm beyond it."""
        beyond = len(self.limits) + 1 - self.n_within
        return _spread(WITHIN, self.n_within) + _spread(BEYOND, beyond)


def band_costs(costs: Floats, unit: str, verdict: Verdict | None = None) -> CostBands:
    """Split costs into equal bands, the last left open so that a far row does not flatten the rest.

    >>> band_costs(np.arange(400.0), "s").labels
    ['2 min', '4 min', '6 min']
    """
    costs = costs[np.isfinite(costs) & (costs > 0)]
    spoken, size = spoken_unit(unit)
    if verdict:
        n_within = _round_parts(round(verdict.cost / size, 9), spoken)
        n_bands = n_within + len(BEYOND) if verdict.cost else 2
        limits = verdict.cost / n_within * np.arange(1.0, n_bands)
        limits = limits[: max(n_within, (limits < costs.max(initial=0)).sum())]
        labels = [format_cost(limit, unit) for limit in limits]
        limits[n_within - 1] = verdict.within
        return CostBands(limits, labels, n_within)
    if not len(costs):
        return CostBands(np.empty(0), [])
    least = float(np.quantile(costs, 0.95)) / len(RAMP) / size
    step = _round_step(least)
    if spoken == "s" and 1 <= least <= ROUND_SECONDS[-1]:
        step = next(step for step in ROUND_SECONDS if step >= least)
    limits = size * step * np.arange(1.0, len(RAMP))
    limits = limits[limits < costs.max()]
    return CostBands(limits, [format_cost(limit, unit) for limit in limits])


def ticks(top: float, unit: str) -> tuple[Floats, list[str], str]:
    """Round costs from 0 to `top`, their labels, and the unit that the labels are in.

    >>> ticks(700, "s")
    (array([  0., 120., 240., 360., 480., 600.]), ['0', '2', '4', '6', '8', '10'], 'min')
    """
    spoken, size = spoken_unit(unit)
    larger, shown_unit = LARGER_UNITS.get(spoken, (1, spoken))
    factor = larger * size
    if top < 3 * factor:
        factor, shown_unit = size, spoken
    step = _round_step((top or 1) / factor / 9, (1, 2, 5, 10))
    values = step * np.arange(top / factor // step + 1)
    return values * factor, [format_number(value) for value in values], shown_unit


def _round_step(least: float, factors: tuple[float, ...] = (1, 2, 2.5, 5, 10)) -> float:
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * factor for factor in factors if power * factor >= least)


def _round_parts(cost: float, unit: str) -> int:
    """Into how many bands a standard divides, with limits that are as round as its own."""
    for parts in (3, 2) if cost else ():
        step = cost / parts
        is_round = step % 30 == 0 if unit == "s" and cost >= 60 else step == float(f"{step:.2g}")
        if is_round:
            return parts
    return 2 if cost else 1


def _spread(ramp: tuple[str, ...], count: int) -> list[str]:
    positions = np.linspace(0, len(ramp) - 1, count) if count > 1 else np.ones(count)
    return [ramp[round(position)] for position in positions]
