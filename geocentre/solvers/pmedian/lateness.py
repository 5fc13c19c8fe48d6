"""The least weight expected to be late: a p-median on each trip's chance of being late."""

from dataclasses import dataclass, replace

import numpy as np

from geocentre.rising import Rising, RisingSpace, RisingTraversal
from geocentre.solvers.core.choice import Choice
from geocentre.solvers.core.clock import Clock
from geocentre.solvers.core.task import Answer, Bound, Plan
from geocentre.solvers.pcentre.feasible import first_options
from geocentre.solvers.pcentre.finishing import filled
from geocentre.solvers.pmedian.search import least_mean
from geocentre.space import Assignment, Floats, Int32s, Ints, Space, Traversal

CERTAIN, ALL_BUT_CERTAIN = 1.0, 1 - 1e-10


def weight_late(weights: Floats, costs: Floats, lateness: Rising) -> float:
    return float((weights * lateness(costs)).sum())


def least_late(
    choice: Choice, lateness: Rising, clock: Clock, seed: int, previous: Plan | None
) -> Answer:
    """The best plan, where `lateness` gives the chance of being late: `CERTAIN` with no way."""
    task, rules = choice.task, choice.task.rules
    # Any refusal must come from here, where it can speak of real costs.
    start = first_options(choice, clock, seed, reach_all=False)
    if rules.max_cost < np.inf:  # Many costs share one chance, so the rule cannot be put as one.
        space: Space = RisingSpace(task.space, CutOff(lateness, choice.max_cost))
    else:
        space = WithLastResort(task.space, CutOff(lateness, lateness.inverse(ALL_BUT_CERTAIN)))
    chances = replace(task, space=space, rules=replace(rules, max_cost=np.inf), _nearest={})
    answer = least_mean(Choice(chances, choice.p), clock, seed, previous, start)

    def score(costs: Floats) -> float:
        return weight_late(task.weights, costs, lateness)

    # Centres that would make nobody more punctual can still shorten trips.
    plan = filled(choice, choice.plan(choice.taken_by(answer.plan), score), score)
    assert answer.bound
    return replace(answer, plan=plan, bound=Bound(answer.bound.value * task.weights.sum()))


@dataclass(frozen=True)
class CutOff:
    """A rising function, with no way beyond the cost `most`."""

    function: Rising
    most: float

    def __call__(self, costs: Floats) -> Floats:
        return np.where(costs <= self.most, self.function(costs), np.inf)

    def inverse(self, value: float) -> float:
        return min(self.function.inverse(value), self.most)


class WithLastResort(RisingSpace):
    """It has one more existing site, which reaches every row and is `CERTAIN` to be late.

    So a plan may leave rows out of reach, and pairs that have no hope need not be listed.
    """

    def __init__(self, space: Space, function: Rising) -> None:
        super().__init__(space, function)
        self._last = self.sites.n_candidates + self.sites.n_existing
        self.sites = replace(self.sites, n_existing=self.sites.n_existing + 1)

    def nearest(self, sites: Ints) -> Assignment:
        is_last = sites == self._last
        return _with_last_resort(super().nearest(sites[~is_last]), is_last.tolist())

    def rows_within(self, sites: Ints, limit: float) -> tuple[Int32s, Floats]:
        if self._last not in sites:
            return super().rows_within(sites, limit)
        costs = self.nearest(sites).cost
        return np.flatnonzero(costs <= limit).astype(np.int32), costs[costs <= limit]

    def costs(self, site: int, rows: Ints, limit: float = np.inf) -> Floats:
        if site == self._last:
            return np.full(len(rows), CERTAIN)
        return super().costs(site, rows, limit)

    def traverse(self, weights: Floats) -> RisingTraversal:
        traversal = self._space.traverse(weights)
        return LastResortTraversal(traversal, self._function, weights, self._last)


class LastResortTraversal(RisingTraversal):
    def __init__(self, traversal: Traversal, function: Rising, weights: Floats, last: int) -> None:
        super().__init__(traversal, function, weights)
        self._last = last
        self._is_last: list[bool] = []

    def open(self, site: int) -> None:
        self._is_last.append(site == self._last)
        if site != self._last:
            super().open(site)

    def costs(self, rows: Ints) -> Floats:
        return np.minimum(super().costs(rows), CERTAIN if any(self._is_last) else np.inf)

    def assignment(self) -> Assignment:
        return _with_last_resort(super().assignment(), self._is_last)


def _with_last_resort(of_others: Assignment, is_last: list[bool]) -> Assignment:
    """From an assignment among the other sites to one among all. `is_last` marks each site."""
    if not any(is_last):
        return of_others
    (centre, cost), at = of_others, is_last.index(True)
    centre = np.where(cost == np.inf, at, centre + (centre >= at)).astype(np.int32)
    return Assignment(centre, np.minimum(cost, CERTAIN))
