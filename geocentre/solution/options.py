"""The figures of a comparison: each plan against the baseline, as a whole and group by group."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from geocentre.solution.outcome import Outcome
from geocentre.solution.service import Costs, Service
from geocentre.solution.wards import Wards
from geocentre.space import Floats, Ints

# The same trip, summed along streets that are cut at other places, differs by less than this.
NO_CHANGE = 1e-9
# A smaller change in the chance of being late is not worth a colour on the map.
LEAST_CHANCE = 0.01


class Portion(NamedTuple):
    """How some of the demand fares. With no weight, it has no service."""

    group: Hashable
    weight: float
    service: Service | None
    better: float
    worse: float
    late: float
    """The weight beyond the standard. That which crosses it, either way, follows."""
    newly_late: float
    newly_in_time: float


@dataclass(frozen=True, eq=False)
class Option:
    name: str
    outcome: Outcome
    change: Ints
    """Whether each row is better off (1) or worse off (-1) than in the baseline, or neither."""
    late: Floats
    """Whether each row is beyond the standard; or if every option has a forecast, the chance."""
    late_before: Floats
    members: list[tuple[Hashable, Ints]]
    """The rows of each group."""

    @cached_property
    def whole(self) -> Portion:
        return self._part(None, np.arange(len(self.change)))

    @cached_property
    def parts(self) -> list[Portion]:
        return [self._part(*pair) for pair in self.members]

    def row(self, part: Portion) -> dict[str, float]:
        """A row of `Comparison.table`."""
        unknown = dict.fromkeys(self.outcome.service.columns, math.nan)
        figures = unknown | (part.service.columns if part.service else {})
        centres = self.outcome.rows.n_centres
        run = self.outcome.simulated
        vehicles = {"vehicles": int(run.fleet.vehicles.sum())} if run else {}
        return {
            "centres": centres,
            **vehicles,
            **figures,
            "better": part.better,
            "worse": part.worse,
        }

    @property
    def shown_change(self) -> Ints:
        """As `change`, but 2 or -2 where a row comes in time or becomes late, as likely as not."""
        crossing = (self.late_before > 0.5).astype(np.int64) - (self.late > 0.5)
        gain = self.late_before - self.late
        slight = np.where(abs(gain) > LEAST_CHANCE, np.sign(gain), self.change).astype(np.int64)
        return np.where(crossing, 2 * crossing, slight)

    def _part(self, group: Hashable, rows: Ints) -> Portion:
        served = self.outcome.rows
        weights, change = served.weights[rows], self.change[rows]
        costs = Costs(*(cost[rows] for cost in served.costs))
        service = Service.of(weights, costs, self.outcome.standard) if weights.any() else None
        forecast, standard = self.outcome.forecast, self.outcome.standard
        if service and forecast and standard:
            share = forecast.share(standard.within, rows)  # NaN if a log counts no call of theirs.
            service = service._replace(expected=None if math.isnan(share) else share)
        better, worse = (float(weights[change == sign].sum()) for sign in (1, -1))
        now, then = self.late[rows], self.late_before[rows]
        late = (float(weights @ each.clip(0)) for each in (now, now - then, then - now))
        if forecast:
            late = (self.outcome.rounded(weight) for weight in late)
        return Portion(group, float(weights.sum()), service, better, worse, *late)


def options_of(
    names: Sequence[str], outcomes: Sequence[Outcome], wards: Wards | None
) -> list[Option]:
    members = wards.members if wards else []
    before, options = outcomes[0].rows.assignment.cost, []
    late = _lateness(outcomes)
    for name, outcome, own in zip(names, outcomes, late, strict=True):
        after = outcome.rows.assignment.cost
        is_same = np.isclose(after, before, rtol=NO_CHANGE, atol=0)
        change = np.where(is_same, 0, np.where(after < before, 1, -1))
        options.append(Option(name, outcome, change, own, late[0], members))
    return options


def _lateness(outcomes: Sequence[Outcome]) -> list[Floats]:
    chances = [each for outcome in outcomes if (each := outcome.chances) is not None]
    if len(chances) == len(outcomes):
        return [np.nan_to_num(1 - chance) for chance in chances]
    limits = (outcome.standard.within if outcome.standard else math.inf for outcome in outcomes)
    return [
        (each.rows.judged.cost > limit).astype(float)
        for each, limit in zip(outcomes, limits, strict=True)
    ]
