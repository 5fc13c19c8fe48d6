"""What solvers are asked, and what they answer."""

import threading
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from geocentre.compiled import kernel
from geocentre.solvers.core.clock import Reason
from geocentre.solvers.core.limits import Limits
from geocentre.solvers.core.rules import Rules
from geocentre.solvers.core.tolerances import FREE_GAP, FREE_WITHIN, GAP, GAP_USED, WITHIN
from geocentre.space import Assignment, Floats, Int32s, Ints, Space, weighted

NO_ROWS = np.empty(0, np.int64)
# A radius that any trip is within, if there is a way at all.
ANY_DISTANCE = 1e290


class Plan(NamedTuple):
    """New sites, and what they achieve. Assignments count the open existing sites first."""

    sites: Ints
    objective: float
    assignment: Assignment
    closed: Ints = NO_ROWS
    """The existing sites that close."""
    backup: Assignment | None = None
    """The centre that comes when the cheaper ones are busy, under that rule."""

    @property
    def judged_costs(self) -> Floats:
        return (self.backup or self.assignment).cost

    def centres(self, existing: Ints) -> Ints:
        """The open sites, in the order in which assignments count them."""
        return np.concatenate([np.setdiff1d(existing, self.closed), self.sites])


class Bound(NamedTuple):
    """A value that no plan can beat, even on the `witnesses` alone."""

    value: float
    witnesses: Ints = NO_ROWS


@dataclass(frozen=True)
class Answer:
    plan: Plan
    bound: Bound | None
    guarantee: float | None = None
    heuristic_objective: float | None = None
    stopped_by: Reason | None = None


@dataclass
class Task:
    """Weighted rows to be served in a space."""

    space: Space
    weights: Floats
    rules: Rules = field(default_factory=Rules, kw_only=True)
    limits: Limits = field(default_factory=Limits, kw_only=True)
    _nearest: dict[str, Assignment] = field(default_factory=dict, kw_only=True, repr=False)
    """What depends on the space alone, shared with copies under other weights or rules."""

    @property
    def tolerance(self) -> float:
        """The largest gap that counts as none."""
        return FREE_GAP if self.space.continuum else GAP

    @property
    def n_fixed(self) -> int:
        """How many centres come before the new ones in an assignment."""
        return self.space.sites.n_existing

    @property
    def before(self) -> Floats:
        """Each row's cost with no new centre."""
        if self.n_fixed == 0:
            return np.broadcast_to(np.inf, len(self.weights))
        if "existing" not in self._nearest:
            self._nearest["existing"] = self.space.nearest(self.space.sites.existing)
        return self._nearest["existing"].cost

    @property
    def cheapest(self) -> Assignment:
        """Each row's cheapest candidate."""
        if "candidates" not in self._nearest:
            sites = np.arange(self.space.sites.n_candidates)
            self._nearest["candidates"] = (
                Assignment(sites.astype(np.int32), np.zeros(len(sites)))
                if self.space.sites.are_metric
                else self.space.nearest(sites)
            )
        return self._nearest["candidates"]

    @property
    def most_useful_p(self) -> int:
        """With this many new centres, every row can have the best that it could with any number."""
        n_wanted = int(np.count_nonzero(self.weights)) * (self.rules.backup + 1)
        return min(self.space.sites.n_candidates, n_wanted) + self.rules.close

    def values_before(self, rows: Ints) -> Floats:
        return self.weights[rows] * self.before[rows]

    def plain(self) -> "Task":
        """The same task with every positive weight made 1."""
        return replace(self, weights=(self.weights > 0).astype(float))

    def score(self, sites: Iterable[int]) -> Plan:
        new = np.array(list(dict.fromkeys(sites)), np.int64)
        assignment = self.assign(new)
        return Plan(new, float(self.worst_of_each(assignment, len(new))[1].max()), assignment)

    def assign(self, new: Ints) -> Assignment:
        return self.space.nearest(np.concatenate([self.space.sites.existing, new]))

    def worst_of_each(self, assignment: Assignment, n_new: int) -> tuple[Ints, Floats]:
        """The worst row of each centre, and last of no centre, with its value; or -1, with 0."""
        return worst_of_each(self.weights, assignment, self.n_fixed + n_new)

    def rows_beyond(self, plan: Plan, value: float) -> Ints:
        return np.flatnonzero(weighted(self.weights, plan.assignment.cost) > value)

    def new_centres_of(self, plan: Plan, rows: Ints) -> Ints:
        """Which of the plan's sites serves each row; negative if none does."""
        return plan.assignment.centre[rows].astype(np.int64) - self.n_fixed

    def without_idle(self, plan: Plan) -> Plan:
        """The plan less any new centre that serves no row of positive weight."""
        rows, _ = self.worst_of_each(plan.assignment, len(plan.sites))
        is_busy = rows[self.n_fixed : -1] >= 0
        return plan if is_busy.all() else self.score(plan.sites[is_busy])


@dataclass
class Bracket:
    """The best plan and the best bound so far. Bounds may arrive from another thread."""

    plan: Plan
    bound: Bound
    _lock: threading.Lock = field(default_factory=threading.Lock)

    def offer(self, plan: Plan) -> None:
        if plan.objective < self.plan.objective:
            self.plan = plan

    def prove(self, bound: Bound) -> None:
        with self._lock:
            if bound.value > self.bound.value:
                self.bound = bound

    def figures(self) -> tuple[float, float]:
        return self.plan.objective, self.bound.value

    @property
    def gap(self) -> float:
        return 1 - self.bound.value / self.plan.objective if self.plan.objective else 0.0

    def is_closed(self, tolerance: float) -> bool:
        return self.bound.value >= self.plan.objective * (1 - GAP_USED * tolerance)


def with_shared_bounds(answers: list[Answer]) -> list[Answer]:
    """Fewer centres cannot do better, so a bound holds for every smaller count too."""
    for at in range(len(answers) - 2, -1, -1):
        own, next_up = answers[at].bound, answers[at + 1].bound
        if own and next_up and next_up.value > own.value:
            answers[at] = replace(answers[at], bound=next_up)
    return answers


def with_rounding(task: Task, radius: float) -> float:
    """The largest cost that counts as within `radius`, allowing for rounding."""
    return radius * (FREE_WITHIN if task.space.continuum else WITHIN)


def worst_of_each(weights: Floats, assignment: Assignment, n_centres: int) -> tuple[Ints, Floats]:
    rows, values = np.full(n_centres + 1, -1), np.full(n_centres + 1, -1.0)
    _find_worst_of_each(weights, *assignment, rows, values)
    return rows, np.maximum(values, 0)


@kernel
def _find_worst_of_each(
    weights: Floats, centre: Int32s, cost: Floats, rows: Ints, values: Floats
) -> None:
    """Fill `rows` and `values` by centre. An unreachable row's centre, -1, is the last entry."""
    for row in range(len(cost)):
        if weights[row] * cost[row] > values[centre[row]] and weights[row] > 0:
            rows[centre[row]], values[centre[row]] = row, weights[row] * cost[row]
