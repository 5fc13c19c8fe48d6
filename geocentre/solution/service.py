"""How well the demand is served, in the few figures that every result leads with."""

import math
from typing import NamedTuple

import numpy as np

from geocentre.goals.question import Standard
from geocentre.space import ROUNDING, Floats, weighted, weighted_percentile

DUE = {1: "second", 2: "third", 3: "fourth", 4: "fifth"}


class Costs(NamedTuple):
    """Each row's cost from its own centre, and the cost that a goal or a standard judges it by."""

    own: Floats
    judged: Floats


class Service(NamedTuple):
    """Figures over the rows of positive weight. `share` and `longest_judged` go by `judged`."""

    mean_reached: float
    longest_reached: float
    n_unreachable: int
    p90: float
    longest_judged: float
    share: float | None
    expected: float | None = None
    """The share that will really meet the standard, where there is a forecast."""

    @classmethod
    def of(cls, weights: Floats, costs: Costs, standard: Standard | None) -> "Service":
        """
        >>> trips = np.array([1.0, 3, 9])
        >>> service = Service.of(np.array([3.0, 1, 0]), Costs(trips, trips), Standard(2, 2))
        >>> service.mean, service.p90, service.longest, service.share
        (1.5, 3.0, 3.0, 0.75)
        """
        counts, (own, judged) = weights > 0, costs
        reached = counts & (own < np.inf)
        mean = longest = math.inf
        if reached.any():
            mean = float(weighted(weights * reached, own).sum() / (weights * reached).sum())
            longest = float(own[reached].max())
        share = standard and as_share(weights[judged <= standard.within].sum(), weights.sum())
        p90, n_unreachable = weighted_percentile(weights, own, 90), int((counts & ~reached).sum())
        return cls(mean, longest, n_unreachable, p90, float(judged[counts].max()), share)

    @property
    def mean(self) -> float:
        return math.inf if self.n_unreachable else self.mean_reached

    @property
    def longest(self) -> float:
        return math.inf if self.n_unreachable else self.longest_reached

    @property
    def leading_share(self) -> float | None:
        return self.share if self.expected is None else self.expected

    @property
    def columns(self) -> dict[str, float]:
        """What the tables of sweeps and comparisons take from it."""
        shares = {"share": self.share, "expected_share": self.expected}
        share = {name: value for name, value in shares.items() if value is not None}
        return {"mean": self.mean, "p90": self.p90, "radius": self.longest, **share}


def as_share(part: float, whole: float) -> float:
    """A fraction that is exactly 1 where only the order of summing tells `part` from `whole`."""
    share = float(part / whole)
    return 1.0 if share > 1 - ROUNDING / 100 else share


def backup_name(backup: int) -> str:
    """What fire services call the centre that comes when `backup` nearer ones are busy."""
    return f"{DUE[backup]}-due" if backup in DUE else f"backup-{backup}"
