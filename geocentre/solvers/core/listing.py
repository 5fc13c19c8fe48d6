"""Asking a space for many pairs of a site and a row: on two threads, in time, and within budget."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.random import Generator

from geocentre.solvers.core.choice import Choice
from geocentre.solvers.core.sets import Sets
from geocentre.solvers.core.task import Task
from geocentre.space import LARGEST, Floats, Int32s, Ints, OverBudgetError, Pruning
from geocentre.threads import WORTH_TWO_THREADS, on_two_threads

T = TypeVar("T")
Item = TypeVar("Item")
Line = tuple[Int32s, Floats]
"""The rows of one site or the sites of one row, and their costs."""

# Queries go in batches, between which the clock is checked: some tens of milliseconds' worth.
WORK_AT_ONCE, MOST_AT_ONCE = 6_000_000, 128
SLOW_QUERY = 15_000  # Quicker ones spend their time in Python, where a second thread is no help.
# Listing goes by rows while they are under this many for each site. A row's own limit shortens a
# search that cannot be pruned, but is no help with a table, which is kept by site.
ROWS_UNPRUNED, ROWS_PRUNED, ROWS_FOR_A_TABLE = 1.5, 1.0, 0.25
PROBES = 24  # sites, from which the length of a line is estimated
SPARE = 0.15  # of the budget, since that estimate is rough and lists may have to grow


def ask(
    task: Task, query: Callable[[Item], T], items: Sequence[Item], check: Callable[[], None]
) -> Iterator[T]:
    """The answer to a `query` of the task's space for each of `items`, in order."""
    step = int(np.clip(WORK_AT_ONCE // query_work(task), 2, MOST_AT_ONCE))
    size = WORTH_TWO_THREADS * (task.space.query_size > SLOW_QUERY)
    answers: dict[int, T] = {}

    def work(waiting: Iterator[int], _: slice) -> None:
        for at in waiting:  # Each thread takes the next, since queries differ in length.
            answers[at] = query(items[at])

    for start in range(0, len(items), step):
        check()
        batch = range(start, min(start + step, len(items)))
        on_two_threads(partial(work, iter(batch)), len(batch), size)
        yield from map(answers.pop, batch)


def query_work(task: Task) -> int:
    return max(task.space.query_size, len(task.weights))


def check_budget(task: Task, n_pairs: float) -> None:
    if n_pairs > task.limits.pairs:
        raise OverBudgetError


class PairList(NamedTuple):
    """The rows that each of some sites serves, and the cost of each pair."""

    rows_of: Sets
    costs: Floats


class Lister:
    """Lists the pairs within each row's limit, where the kept sites do not serve it as cheaply.

    A row with a negative limit is not wanted.
    """

    def __init__(self, choice: Choice, limits: Floats, check: Callable[[], None]) -> None:
        self._choice, self._task, self._check = choice, choice.task, check
        kept = choice.kept_costs[-1]
        below_kept = np.where(kept < np.inf, np.nextafter(kept, -1), np.inf)
        self._limits = np.where(self._task.weights > 0, np.minimum(limits, below_kept), -1)
        self.rows = np.flatnonzero(self._limits >= 0)

    def room(self, random: Generator) -> float:
        """For about how many candidates the budget would last."""
        n_candidates, budget = self._choice.n_new_options, self._task.limits.pairs
        if n_candidates * len(self.rows) <= budget:
            return np.inf
        probes = random.choice(n_candidates, min(n_candidates, PROBES), replace=False).tolist()
        lengths = [len(rows) for rows, _ in ask(self._task, self._of_site, probes, self._check)]
        return (1 - SPARE) * budget / max(float(np.mean(lengths)), 1)

    def pairs(self, sites: Ints, held: int = 0, with_costs: bool = True) -> PairList:
        """The pairs of the ascending `sites`, if they fit beside those `held` already."""
        n_rows, new = len(self._limits), sites[self._choice.is_new(sites)]
        few_rows = ROWS_PRUNED if isinstance(self._task.space, Pruning) else ROWS_UNPRUNED
        few_rows = few_rows if self._task.space.query_size else ROWS_FOR_A_TABLE
        if len(self.rows) >= few_rows * len(new):
            return self._joined(self._of_site, sites, n_rows, held, with_costs)
        from scipy.sparse import csc_array

        position_of = np.full(self._choice.n_sites, -1, np.int32)
        position_of[new] = np.arange(len(new))
        sites_of, costs = self._joined(
            partial(self._of_row, position_of), self.rows, len(new), held, with_costs
        )
        entries = costs if with_costs else np.zeros(len(sites_of.members), bool)
        shape = len(new), len(self.rows)
        by_site = csc_array((entries, sites_of.members, sites_of.first), shape=shape).tocsr()
        del sites_of, costs, entries
        held += by_site.nnz
        old, old_costs = self._joined(self._of_site, sites[len(new) :], n_rows, held, with_costs)
        first = np.concatenate([by_site.indptr, by_site.nnz + old.first[1:]]).astype(np.int32)
        members = np.concatenate([self.rows.astype(np.int32)[by_site.indices], old.members])
        costs = np.concatenate([by_site.data, old_costs]) if with_costs else old_costs
        return PairList(Sets(first, members, n_rows), costs)

    @cached_property
    def _of_site(self) -> Callable[[int], Line]:
        space, limits, furthest = self._task.space, self._limits, max(self._limits.max(), 0)
        if isinstance(space, Pruning) and limits.min() < furthest < LARGEST:
            return space.rows_within_each(limits)

        def rows_of(site: int) -> Line:
            rows, costs = space.rows_within(np.array([site]), furthest)
            listed = np.flatnonzero(costs <= limits.take(rows))
            return rows.take(listed), costs.take(listed)

        return rows_of

    def _of_row(self, position_of: Int32s, row: int) -> Line:
        sites, costs = self._task.space.sites_within(row, self._limits[row])
        listed = np.flatnonzero((positions := position_of.take(sites)) >= 0)
        return positions.take(listed), costs.take(listed)

    def _joined(
        self, query: Callable[[int], Line], items: Ints, n_items: int, held: int, with_costs: bool
    ) -> PairList:
        members, costs = [], [np.empty(0)]
        for some, their_costs in ask(self._task, query, items.tolist(), self._check):
            check_budget(self._task, held := held + len(some))
            members.append(some)
            if with_costs:
                costs.append(their_costs)
        return PairList(Sets.joined(members, n_items), np.concatenate(costs))
