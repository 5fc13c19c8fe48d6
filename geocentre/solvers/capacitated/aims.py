"""The three objectives, each as the trial that asks whether a plan can reach some level."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from geocentre.solvers.capacitated.table import ANY_COST, Allocation, CostTable, Trial
from geocentre.solvers.core.choice import Choice
from geocentre.space import ROUNDING, Floats

BLOCK = 1_000_000  # costs looked at in one go


@dataclass(frozen=True)
class Aim(ABC):
    table: CostTable

    @abstractmethod
    def value(self, allocation: Allocation) -> float:
        """The objective of an allocation that keeps the rules."""

    @abstractmethod
    def trial(self, level: float) -> Trial:
        """The trial that a plan passes if its objective is at most `level`."""

    def slack(self, allocation: Allocation) -> Floats:
        """How far each row may be sent, with the objective none the worse for that row's sake."""
        return self.any_plan.limits

    @property
    def any_plan(self) -> Trial:
        """The trial that every plan passes."""
        weights = self.table.weights
        return Trial(self.table.choice.budget, np.full_like(weights, ANY_COST), 0 * weights)


class Stepped(Aim):
    """An objective with only so many values, which trials find by bisection."""

    @abstractmethod
    def around(self, level: float) -> tuple[float, float]:
        """The largest value that the trial of `level` allows, and the least that it does not."""


@dataclass(frozen=True)
class LeastWorst(Stepped):
    importance: Floats

    def value(self, allocation: Allocation) -> float:
        return float((self.importance * self.table.trips(allocation)).max())

    def trial(self, level: float) -> Trial:
        with np.errstate(over="ignore"):
            limits = np.minimum(level / self.importance * (1 + ROUNDING), ANY_COST)
        return self.any_plan._replace(limits=limits)

    def slack(self, allocation: Allocation) -> Floats:
        worst = self.value(allocation)
        limits = worst / self.importance
        limits = np.where(limits * self.importance > worst, np.nextafter(limits, 0), limits)
        return np.maximum(limits, self.table.trips(allocation))

    def around(self, level: float) -> tuple[float, float]:
        costs, limits = self.table.costs, self.trial(level).limits
        below, above = 0.0, np.inf
        for block in np.array_split(costs, costs.size // BLOCK + 1):
            values, is_within = block * self.importance, block <= limits
            below = np.where(is_within, values, 0).max(initial=below)
            above = np.where(is_within, np.inf, values).min(initial=above)
        return float(below), float(above)


class LeastCount(Stepped):
    def value(self, allocation: Allocation) -> float:
        table, rules = self.table, self.table.choice.task.rules
        busy = allocation.lines[np.unique(allocation.centre)]
        n_added = (busy >= table.n_kept).sum() - (len(rules.closable) - rules.close)
        return float(max(table.is_new[busy].sum(), n_added))

    def trial(self, level: float) -> Trial:
        count = int(self.around(level)[0])
        return self.any_plan._replace(budget=Choice(self.table.choice.task, count).budget)

    def around(self, level: float) -> tuple[float, float]:
        most = self.table.choice.budget.new
        return (float(most), np.inf) if level >= most else (level // 1, level // 1 + 1)


@dataclass(frozen=True)
class LeastMean(Aim):
    """Its one trial is the same at every level."""

    limits: Floats | None = None

    def value(self, allocation: Allocation) -> float:
        return float(np.average(self.table.trips(allocation), weights=self.table.weights))

    def trial(self, level: float) -> Trial:
        trial = self.any_plan._replace(slopes=self.table.weights / self.table.weights.sum())
        return trial if self.limits is None else trial._replace(limits=self.limits)
