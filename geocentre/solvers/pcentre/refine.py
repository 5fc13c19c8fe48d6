"""The three improvements that section 3 of Dyer and Frieze's paper sketches."""

from dataclasses import dataclass

import numpy as np

from geocentre.solvers.core.clock import Clock
from geocentre.solvers.core.reach import Reach
from geocentre.solvers.core.task import Bound, Bracket, Plan, Task, worst_of_each
from geocentre.solvers.paper.bounds import heuristic_bound
from geocentre.solvers.paper.greedy import Heuristic, fill_up
from geocentre.solvers.paper.recentre import Recentring
from geocentre.solvers.pcentre.exact import ExactSearch
from geocentre.solvers.pcentre.row_generation import ActiveRows
from geocentre.space import Assignment, Bools, Floats, Ints, worst_row

MAX_FIRST_CENTRES = 8  # Each takes a whole run of the heuristic, and a recentring.
ROUNDS_FOR_A_CENTRE = 5  # of solving about the worst row, which ties could keep going
NEAR = 8  # times the longest trip: a cluster that is further off is no neighbour
ROWS_FOR_RESTARTS = 200_000  # Rows × first centres tried stays near this.
NEIGHBOURHOODS = (3, 5, 7)  # How many clusters are solved together, as smaller groups stop helping.


def refine(task: Task, reach: Reach, p: int, bracket: Bracket, clock: Clock, seed: int) -> None:
    """Improve the heuristic's plan, which `bracket` holds."""
    recentring = Recentring(task, reach, clock)
    recentring.settle(bracket, p)
    for first in _other_first_centres(task, seed):
        if bracket.is_closed(task.tolerance):
            return
        clock.check()
        heuristic = Heuristic(task)
        heuristic.step(first)
        restart = Bracket(heuristic.grow_to(p), bracket.bound)
        if restart.plan.objective < np.inf:
            rows = heuristic.chosen_rows
            bracket.prove(heuristic_bound(task, rows, p, restart.plan.objective))
            recentring.settle(restart, p)
            bracket.offer(restart.plan)

    for _ in range(ROUNDS_FOR_A_CENTRE * (p + 2)):
        if bracket.is_closed(task.tolerance):
            break
        if not any(_resolve_worst(task, reach, k, bracket, clock, seed) for k in NEIGHBOURHOODS):
            break
        bracket.plan = fill_up(task, task.without_idle(bracket.plan), p)


def _other_first_centres(task: Task, seed: int) -> Ints:
    """The theorem asks only that no row be over twice as heavy as the first, and no site exist."""
    if task.n_fixed:
        return np.empty(0, np.int64)
    rows = np.flatnonzero(task.weights >= task.weights.max() / 2)
    rows = rows[rows != task.weights.argmax()]
    count = min(len(rows), MAX_FIRST_CENTRES - 1, max(1, ROWS_FOR_RESTARTS // len(task.weights)))
    return np.random.default_rng(seed).choice(rows, count, replace=False)


def _resolve_worst(
    task: Task, reach: Reach, k: int, bracket: Bracket, clock: Clock, seed: int
) -> bool:
    """Solve exactly for the k new centres about the worst row. Say whether that helped."""
    plan = bracket.plan
    worst, _ = worst_row(task.weights, plan.assignment.cost)
    is_moving = _centres_about(task, plan, worst, k)
    if not is_moving.any():
        return False
    part = Neighbourhood.of(task, plan, is_moving, worst)
    start = part.score(plan.sites[is_moving])
    local = Bracket(start, Bound(0.0))
    rows, _ = part.worst_of_each(start.assignment, len(start.sites))
    ExactSearch(
        ActiveRows(part, reach, rows[rows >= 0]), len(start.sites), local, clock, seed
    ).run()
    if is_moving.all():
        bracket.prove(local.bound)
    if local.plan.objective >= start.objective:
        return False
    bracket.plan = task.score([*plan.sites[~is_moving], *local.plan.sites])
    return True


def _centres_about(task: Task, plan: Plan, row: int, k: int) -> Bools:
    """Mark the k new centres whose clusters come closest to the centre that serves `row`."""
    centre, cost = plan.assignment
    site = np.concatenate([task.space.sites.existing, plan.sites])[centre[row]]
    rows = np.flatnonzero((centre >= task.n_fixed) & (task.weights > 0))
    costs = task.space.costs(site, rows, NEAR * cost[task.weights > 0].max())
    closest = np.full(len(plan.sites), np.inf)
    np.minimum.at(closest, centre[rows] - task.n_fixed, costs)
    closest[plan.sites == site] = -1
    return np.argsort(np.argsort(closest, kind="stable")) < k


@dataclass
class Neighbourhood(Task):
    """A task cut down to some `rows`, with the centres that stay counted as one existing site.

    Rows keep their numbers, but a plan's assignment covers `rows` alone.
    """

    rows: Ints
    cost_from_others: Floats

    @classmethod
    def of(cls, task: Task, plan: Plan, is_moving: Bools, worst: int) -> "Neighbourhood":
        is_affected = np.concatenate([np.zeros(task.n_fixed, bool), is_moving, [False]])
        is_included = is_affected[plan.assignment.centre] & (task.weights > 0)
        is_included[worst] = True
        others = task.score(plan.sites[~is_moving]).assignment.cost
        return cls(
            task.space, task.weights, np.flatnonzero(is_included), others, limits=task.limits
        )

    @property
    def n_fixed(self) -> int:
        return 1

    def values_before(self, rows: Ints) -> Floats:
        return self.weights[rows] * self.cost_from_others[rows]

    def assign(self, new: Ints) -> Assignment:
        centre, cost = np.zeros(len(self.rows), np.int32), self.cost_from_others[self.rows]
        for at, site in enumerate(new):
            costs = self.space.costs(site, self.rows, cost.max())
            centre[costs < cost] = 1 + at
            np.minimum(cost, costs, out=cost)
        return Assignment(centre, cost)

    def worst_of_each(self, assignment: Assignment, n_new: int) -> tuple[Ints, Floats]:
        at, values = worst_of_each(self.weights[self.rows], assignment, 1 + n_new)
        return np.where(at >= 0, self.rows[at], -1), values

    def rows_beyond(self, plan: Plan, value: float) -> Ints:
        return self.rows[self.weights[self.rows] * plan.assignment.cost > value]

    def new_centres_of(self, plan: Plan, rows: Ints) -> Ints:
        return super().new_centres_of(plan, np.searchsorted(self.rows, rows))
