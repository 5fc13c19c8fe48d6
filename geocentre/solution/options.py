"""The figures of a comparison: each plan against the baseline, as a whole and group by group."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from geocentre.solution.outcome import Outcome
from geocentre.solution.service import Costs, Service
from geocentre.space import Ints

# The same trip, summed along streets that are cut at other places, differs by less than this.
NO_CHANGE = 1e-9


class Part(NamedTuple):
    """How some of the demand fares. With no weight, it has no service."""

    group: Hashable
    weight: float
    service: Service | None
    better: float
    worse: float


@dataclass(frozen=True, eq=False)
class Option:
    name: str
    outcome: Outcome
    change: Ints
    """Whether each row is better off (1) or worse off (-1) than in the baseline, or neither."""
    members: list[tuple[Hashable, Ints]]
    """The rows of each group."""

    @cached_property
    def whole(self) -> Part:
        return self._part(None, np.arange(len(self.change)))

    @cached_property
    def parts(self) -> list[Part]:
        return [self._part(*pair) for pair in self.members]

    def row(self, part: Part) -> dict[str, float]:
        """A row of `Comparison.table`."""
        unknown = dict.fromkeys(self.outcome.service.columns, math.nan)
        figures = part.service.columns if part.service else unknown
        centres = self.outcome.rows.n_centres
        return {"centres": centres, **figures, "better": part.better, "worse": part.worse}

    def _part(self, group: Hashable, rows: Ints) -> Part:
        served = self.outcome.rows
        weights, change = served.weights[rows], self.change[rows]
        costs = Costs(*(cost[rows] for cost in served.costs))
        service = Service.of(weights, costs, self.outcome.standard) if weights.any() else None
        forecast, standard = self.outcome.forecast, self.outcome.standard
        if service and forecast and standard:
            service = service._replace(expected=forecast.share(standard.within, rows))
        better, worse = (float(weights[change == sign].sum()) for sign in (1, -1))
        return Part(group, float(weights.sum()), service, better, worse)


def options_of(
    names: Sequence[str], outcomes: Sequence[Outcome], groups: pd.Series | None
) -> list[Option]:
    members = [] if groups is None else _members(groups)
    before, options = outcomes[0].rows.assignment.cost, []
    for name, outcome in zip(names, outcomes, strict=True):
        after = outcome.rows.assignment.cost
        is_same = np.isclose(after, before, rtol=NO_CHANGE, atol=0)
        change = np.where(is_same, 0, np.where(after < before, 1, -1))
        options.append(Option(name, outcome, change, members))
    return options


def _members(groups: pd.Series) -> list[tuple[Hashable, Ints]]:
    """The rows of each group, in the groups' order. Rows with none make a group of their own."""
    try:
        codes, names = pd.factorize(groups, sort=True, use_na_sentinel=False)
    except TypeError:  # Values of several kinds may have no order.
        codes, names = pd.factorize(groups, use_na_sentinel=False)
    rows = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
    return list(zip(names, rows, strict=True))
