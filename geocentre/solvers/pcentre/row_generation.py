"""Row generation: deciding whether p centres can achieve a value, by looking at few rows.

If the active rows cannot be covered, nor can all. If they can, the cover is scored on all the
demand, and the worst row of each cluster that it fails becomes active too.
"""

from collections.abc import Callable
from enum import Enum, auto
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geocentre.solvers.core.clock import Clock
from geocentre.solvers.core.highs import Monitor
from geocentre.solvers.core.prover import Prover
from geocentre.solvers.core.reach import ListedReach, Reach
from geocentre.solvers.core.task import NO_ROWS, Bound, Plan, Task
from geocentre.solvers.models.setcover import programmes
from geocentre.solvers.models.setcover.decision import decide, search_briefly
from geocentre.solvers.models.setcover.problem import SetCover
from geocentre.solvers.models.setcover.programmes import CountBound
from geocentre.space import ROUNDING, Ints

# An attempt hands back after this many rounds or new rows, for its caller to take stock.
MAX_ROUNDS, MAX_NEW_ROWS = 20, 1_000
# From this round on, failed rows are also drawn at random: so many draws for each failed cluster.
SLOW_ROUND, DRAWS_FOR_A_CLUSTER = 2, 10
# A problem of this many entries is slow to reduce, so its sites are kept for the next rounds.
WORTH_A_SHORTLIST = 50_000


class TrialResult(Enum):
    ACHIEVED = auto()
    IMPOSSIBLE = auto()
    UNDECIDED = auto()
    """Neither a cover of the active rows nor a proof came easily."""
    UNFINISHED = auto()
    """Covers came easily, but kept failing other rows. Another attempt carries on."""


class ActiveRows:
    """The rows that stand for all, and the set-cover problem that they pose at any value."""

    def __init__(self, task: Task, reach: Reach, rows: Ints) -> None:
        self.task, self.reach, self.rows = task, reach, rows

    def frozen(self) -> "ActiveRows":
        """A copy for another thread."""
        return ActiveRows(self.task, self.reach.frozen(self.rows), self.rows)

    def needing_a_centre(self, value: float) -> Ints:
        return self.rows[self.task.values_before(self.rows) > value]

    def pose(self, value: float) -> tuple[Ints, NDArray[Any], SetCover]:
        """The problem's rows, the options that its sets stand for, and the problem."""
        rows = self.needing_a_centre(value)
        options, rows_of = self.reach.options(rows, value)
        problem = SetCover.reduced(rows_of, self.task.limits)
        return rows[problem.rows], options[problem.sets], problem

    def lp_dual_bound(self, value: float, monitor: Monitor) -> CountBound:
        """How many centres the LP proves are needed for `value`."""
        if len(self.needing_a_centre(value)) == 0:
            return CountBound(0, NO_ROWS)
        rows, _, problem = self.pose(value)
        count, binding = programmes.lp_dual_bound(problem, monitor)
        return CountBound(count, rows[binding])

    def bound_beyond(self, value: float, rows: Ints) -> Bound:
        """The bound, given that `rows` forbid `value`: the next at which they have more options."""
        existing = float(self.task.values_before(rows).min())
        return Bound(min(self.reach.next_value(rows, value), existing), rows)


class RowGeneration:
    """Tells `on_plan` of every plan scored, and `on_bound` of every bound on the count of centres.

    `on_bound` gets the active rows as they were, the value and the bound, perhaps on another
    thread.
    """

    def __init__(
        self,
        active: ActiveRows,
        clock: Clock,
        prover: Prover,
        seed: int,
        on_plan: Callable[[Plan], None],
        on_bound: Callable[[ActiveRows, float, CountBound], None],
    ) -> None:
        self.active, self._task = active, active.task
        self._clock, self._prover = clock, prover
        self._on_plan, self._on_bound = on_plan, on_bound
        self._random = np.random.default_rng(seed)
        self._centres: dict[bytes, int] = {}
        self._unfinished: Plan | None = None
        self._shortlist: Ints | None = None

    def attempt(self, p: int, value: float, near: Plan, insist: bool) -> TrialResult:
        """Look, starting `near` a plan, for p centres within `value`; to the end if `insist`."""
        near, self._unfinished = self._unfinished or near, None
        n_rows = len(self.active.rows)
        for rounds in range(MAX_ROUNDS):
            self._clock.check()
            sites = self._cover_active_rows(p, value, near, insist)
            if isinstance(sites, TrialResult):
                return sites
            near = self._task.score(self._recentre(sites, value))
            failed = self._failed_rows(near, value * (1 + ROUNDING), rounds >= SLOW_ROUND)
            self.active.rows = np.concatenate([self.active.rows, failed])
            self._on_plan(near)
            if len(failed) == 0:
                return TrialResult.ACHIEVED
            if len(self.active.rows) > n_rows + MAX_NEW_ROWS:
                break
        self._unfinished = near
        return TrialResult.UNFINISHED

    def _failed_rows(self, plan: Plan, value: float, is_slow: bool) -> Ints:
        """The worst row beyond `value` in each cluster and, if progress `is_slow`, one at random.

        Along a one-way road the worst row creeps back a node at a time, whereas a random one halves
        what is left.
        """
        worst, values = self._task.worst_of_each(plan.assignment, len(plan.sites))
        failed = worst[values > value]
        if is_slow and len(failed):
            others = self._random.choice(
                self._task.rows_beyond(plan, value), DRAWS_FOR_A_CLUSTER * len(failed)
            )
            _, one_each = np.unique(self._task.new_centres_of(plan, others), return_index=True)
            failed = np.union1d(failed, others[one_each])
        return failed[~np.isin(failed, self.active.rows)]

    def _cover_active_rows(
        self, p: int, value: float, near: Plan, insist: bool
    ) -> Ints | TrialResult:
        if len(self.active.needing_a_centre(value)) == 0:
            return np.empty(0, np.int64)
        if (sites := self._cover_from_shortlist(p, value, near)) is not None:
            return sites
        rows, options, problem = self.active.pose(value)
        self._shortlist = options if problem.size > WORTH_A_SHORTLIST else None
        frozen = self.active.frozen()

        def report(bound: CountBound) -> None:
            self._on_bound(frozen, value, CountBound(bound.count, rows[bound.rows]))

        groups = self._groups(near, rows, p)
        outcome = decide(problem, p, groups, self._prover, self._random, report, insist)
        if outcome is None:
            return TrialResult.UNDECIDED
        if isinstance(outcome, CountBound):
            report(outcome)
            return TrialResult.IMPOSSIBLE
        return np.array(
            [self.active.reach.site_of(option) for option in options[np.unique(outcome)]]
        )

    def _cover_from_shortlist(self, p: int, value: float, near: Plan) -> Ints | None:
        """Look only among the sites of the last problem that was reduced, and those `near`."""
        reach, task = self.active.reach, self._task
        if self._shortlist is None or not isinstance(reach, ListedReach) or p == 0:
            return None
        rows, sites = self.active.needing_a_centre(value), np.union1d(self._shortlist, near.sites)
        sets_of = reach.lists_of(rows).among(sites, task.space.sites.n_candidates, value)
        problem = SetCover(sets_of.transposed(), sets_of, sites, rows, task.limits)
        groups = self._groups(near, rows, p)
        chosen = search_briefly(problem, p, groups, self._random, self._clock.check)
        return None if chosen is None else sites[np.unique(chosen)]

    def _groups(self, near: Plan, rows: Ints, p: int) -> Ints:
        """Number the rows by their centre in a plan, keeping its p largest clusters."""
        centres = np.maximum(self._task.new_centres_of(near, rows), -1)
        sizes = np.bincount(centres + 1, minlength=2)[1:]
        rank = np.argsort(np.argsort(-sizes, kind="stable"))
        return np.where((centres >= 0) & (rank[centres] < p), rank[centres], -1)

    def _recentre(self, sites: Ints, value: float) -> list[int]:
        """Move each site to the middle of its active rows, where it best serves the rows unseen."""
        if len(sites) == 0:
            return []
        reach, rows = self.active.reach, self.active.needing_a_centre(value)
        centre = reach.assign(rows, sites)
        order = np.argsort(centre, kind="stable")
        known, self._centres = self._centres, {}
        for group in np.split(rows[order], np.flatnonzero(np.diff(centre[order])) + 1):
            key = group.tobytes()
            if key not in known:
                self._clock.check()
                known[key] = reach.one_centre(group, value)[0]
            self._centres[key] = known[key]
        return list(self._centres.values())
