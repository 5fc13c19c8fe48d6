"""The heuristic H_p.

M. E. Dyer and A. M. Frieze (1985). A simple heuristic for the p-centre problem. Operations
Research Letters 3(6), 285-288, section 2.

    (0) The first centre is a row of the largest weight.
    (1) Each further centre is the row of the largest weighted cost D from the centres so far.

With no centre open every D is infinite and the heaviest row counts as worst, so (0) is (1) too.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from geocentre.solvers.core.task import Plan, Task
from geocentre.space import Floats, Ints, Traversal, worst_row

ROWS_AT_ONCE = 4_096  # whose costs `rows_beyond` looks up again after each new centre


class Heuristic:
    """H_p, going on from the existing sites and any already `opened`. Its plans are nested."""

    def __init__(self, task: Task, opened: Iterable[int] = ()) -> None:
        self._task = task
        self._traversal = task.space.traverse(task.weights)
        self.sites = list(opened)
        self.served_rows: list[int] = []
        for site in (*task.space.sites.existing, *self.sites):
            self._traversal.open(site)
        self.worst, self.objective = self._traversal.worst()

    def grow_to(self, p: int) -> Plan:
        while len(self.sites) < p and self.step():
            pass
        return self.plan()

    def step(self, row: int | None = None, above: float = 0.0) -> bool:
        """Open a centre for the worst row, or for `row`, and say whether it did.

        It does not if none would bring any row closer, or if that row's D is not `above` a value.
        """
        choice = self._choose(self.worst if row is None else row) if self.objective > 0 else None
        if choice is None:
            return False
        row, site = choice
        if above and self._task.weights[row] * self._traversal.costs(np.array([row]))[0] <= above:
            return False
        self._traversal.open(site)
        self.sites.append(site)
        self.served_rows.append(row)
        self.worst, self.objective = self._traversal.worst()
        return True

    def plan(self) -> Plan:
        return Plan(np.array(self.sites, np.int64), self.objective, self._traversal.assignment())

    @property
    def chosen_rows(self) -> Ints:
        """The paper's v₁ … v_{p+1}: the rows that centres were opened for, and the next in line."""
        earlier = (row for row in dict.fromkeys(self.served_rows) if row != self.worst)
        return np.array([*earlier, self.worst], np.int64)

    def _choose(self, row: int) -> tuple[int, int] | None:
        """The row to serve next, and the site to open for it."""
        task = self._task
        if task.space.sites.are_metric:
            return row, row
        (cost,) = self._traversal.costs(np.array([row]))
        if task.space.sites.are_rows and task.space.costs(row, np.array([row]))[0] < cost:
            return row, row

        # Beyond the paper: the cheapest site for the worst row that some site would still improve.
        if task.cheapest.cost[row] >= cost:
            costs = self._traversal.assignment().cost
            improvable = np.where(task.cheapest.cost < costs, task.weights, 0)
            if not improvable.any():
                return None
            row, _ = worst_row(improvable, costs)
        return row, int(task.cheapest.centre[row])


def fill_up(task: Task, plan: Plan, p: int) -> Plan:
    """Give a plan its p centres by the heuristic's step."""
    return plan if len(plan.sites) >= p else Heuristic(task, plan.sites).grow_to(p)


def rows_beyond(
    weights: Floats, traversal: Traversal, rows: Ints, limit: float
) -> Iterator[tuple[int, float]]:
    """Each of `rows` in turn whose weighted cost, when its turn comes, is over `limit`."""
    for start in range(0, len(rows), ROWS_AT_ONCE):
        waiting = rows[start : start + ROWS_AT_ONCE]
        while len(waiting):
            values = weights[waiting] * traversal.costs(waiting)
            waiting, values = waiting[values > limit], values[values > limit]
            if len(waiting):
                yield int(waiting[0]), float(values[0])
                waiting = waiting[1:]
