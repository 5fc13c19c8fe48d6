"""Going on with the search where the lists of all the sites would not fit in memory.

Plans then come from a sample of the sites, the leaders. Every other site is grouped with a leader,
and bounds come from letting each group serve whatever one of its members could.
"""

import threading
from collections.abc import Callable
from functools import partial

import numpy as np

from geocentre.solvers.core.bisection import Effort
from geocentre.solvers.core.choice import Choice
from geocentre.solvers.core.clock import Clock
from geocentre.solvers.core.highs import Monitor
from geocentre.solvers.core.prover import Prover
from geocentre.solvers.core.reach import ListedReach, Reach
from geocentre.solvers.core.stages import StagedSearch
from geocentre.solvers.core.task import Bracket, Plan, Task
from geocentre.solvers.models.setcover.programmes import CountBound
from geocentre.solvers.paper.greedy import Heuristic
from geocentre.solvers.pcentre.exact import ExactSearch, IsWanted
from geocentre.solvers.pcentre.row_generation import ActiveRows
from geocentre.space import Floats, Int32s, Ints, OverBudgetError

THINNING = 24  # sites for each leader, at least
SPREAD_LEADERS = 2_000  # The most that come from the heuristic, each of which takes a query.
ROWS_AT_ONCE = 64  # listed for the groups, between looks at the clock


class CentreSearch(StagedSearch):
    """The exact search from the `active` rows: among all the sites, or else among leaders."""

    def __init__(
        self,
        active: ActiveRows,
        p: int,
        bracket: Bracket,
        clock: Clock,
        seed: int,
        is_wanted: IsWanted,
    ) -> None:
        super().__init__(Choice(active.task, p), bracket, clock, seed)
        self._active, self._task, self._seed = active, active.task, seed
        self._exact = ExactSearch(active, p, bracket, clock, seed, is_wanted)
        self._is_wanted = is_wanted
        self._spread: Ints | None = None

    @property
    def useful_rows(self) -> Ints:
        return self._exact.useful_rows

    def may_list_all(self) -> bool:
        return True  # How many rows will become active cannot be known beforehand.

    def search_all(self) -> None:
        self._exact.run()

    def draw_sample(self, most: int) -> Ints:
        task, plan, n_sites = self._task, self.bracket.plan, self.choice.n_new_options
        size = min(most, n_sites // THINNING)
        if task.space.continuum or size <= self.choice.p:
            raise OverBudgetError
        if self._spread is None:
            self._spread = _spread_sites(task, plan, min(SPREAD_LEADERS, size), self.clock)
        drawn = self.random.choice(n_sites, size)
        return np.unique(np.concatenate([plan.sites, self._spread[:size], drawn]))

    def search_among(self, sample: Ints, effort: Effort) -> None:
        task, p, clock = self._task, self.choice.p, self.clock
        self._active = ActiveRows(task, LeadersReach(task, clock, sample), self._active.rows)
        groups = GroupsReach(task, sample)
        self._exact = ThinnedSearch(
            self._active, p, self.bracket, clock, self._seed, self._is_wanted, groups
        )
        self._exact.run()

    def bound_by_groups(self) -> bool:
        """The second thread has been at this meanwhile, but not with the last rows."""
        with Prover(self.clock) as prover:
            prover.result(prover.start(self._exact.lp_work()))
        return False


def _spread_sites(task: Task, plan: Plan, count: int, clock: Clock) -> Ints:
    """The heuristic's next centres, which find the outlying places that a sample would miss."""
    heuristic = Heuristic(task, plan.sites)
    while len(heuristic.served_rows) < count and heuristic.step():
        clock.check()
    return np.array(heuristic.sites[len(plan.sites) :], np.int64)


class ThinnedSearch(ExactSearch):
    """A search among leaders. Its failures prove nothing, so bounds come from the `groups`."""

    def __init__(
        self,
        active: ActiveRows,
        p: int,
        bracket: Bracket,
        clock: Clock,
        seed: int,
        is_wanted: IsWanted,
        groups: Reach,
    ) -> None:
        super().__init__(active, p, bracket, clock, seed, is_wanted)
        self._groups, self._in_use = groups, threading.Lock()

    def lp_work(self) -> Callable[[Monitor], None]:
        active = ActiveRows(self._active.task, self._groups, self._active.rows)
        top = self._bracket.plan.objective

        def list_and_bound(monitor: Monitor) -> None:
            with self._in_use:
                self._groups.aim(top)
                for start in range(0, len(active.rows), ROWS_AT_ONCE):
                    if monitor.is_over:
                        return
                    self._groups.frozen(active.rows[start : start + ROWS_AT_ONCE])
                self._bounding.by_lp(active, monitor)

        if active.task.space.query_size:
            return list_and_bound
        self._groups.aim(top)  # Only this thread may ask the space.
        return partial(self._bounding.by_lp, active.frozen())

    def _on_bound(self, active: ActiveRows, value: float, bound: CountBound) -> None:
        pass


class LeadersReach(ListedReach):
    """Lists only the `leaders`."""

    def __init__(self, task: Task, clock: Clock, leaders: Ints) -> None:
        super().__init__(task, clock.check)
        self._leaders = leaders
        self._is_leader = np.zeros(task.space.sites.n_candidates, bool)
        self._is_leader[leaders] = True

    def _list_of(self, row: int) -> tuple[Int32s, Floats]:
        space, weight = self._task.space, self._task.weights[row]
        if space.sites.are_metric:  # The leaders are rows too, and can be asked about alone.
            values = weight * space.costs(row, self._leaders, self._limit / weight)
            kept = np.flatnonzero(values <= self._limit)
            return self._leaders[kept].astype(np.int32), values[kept]
        sites, values = super()._list_of(row)
        kept = np.flatnonzero(self._is_leader.take(sites))
        return sites[kept], values[kept]


class GroupsReach(ListedReach):
    """Lists the `leaders`, each at the least value of any site in its group."""

    def __init__(self, task: Task, leaders: Ints) -> None:
        super().__init__(task, check=lambda: None)
        self._leaders, self._group_of = leaders.astype(np.int32), task.space.group_sites(leaders)

    def _list_of(self, row: int) -> tuple[Int32s, Floats]:
        sites, values = super()._list_of(row)
        least = np.full(len(self._leaders), np.inf)
        np.minimum.at(least, self._group_of.take(sites), values)
        groups = np.flatnonzero(least < np.inf)
        return self._leaders[groups], least[groups]
