"""A trial as an integer programme, with a variable for each site and for each pair.

HiGHS is given a little more room than there is, so that its tolerance can only weaken a bound.
A solution that takes that room is cut off, and the programme solved again.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from geocentre.solvers.capacitated.table import Allocation, CostTable, Trial
from geocentre.solvers.core.highs import Monitor, programme, run_mip, set_options
from geocentre.solvers.core.tolerances import (
    LEAST_GAIN,
    LOAD_LEEWAY,
    LOAD_MARGIN,
    LOAD_SCALE,
    NEGLIGIBLE_LOAD,
    STRICT_WHOLENESS,
)
from geocentre.space import Bools, Floats, Ints

MAX_PAIRS = 150_000  # HiGHS makes no headway on more.


class BestAllocation(NamedTuple):
    allocation: Allocation | None
    bound: float
    """On the cost of an allocation of these pairs: infinite if it is proven that there is none."""


class Programme:
    """Serve each row by one of the `usable` pairs. With costs, beat `ceiling`."""

    def __init__(self, table: CostTable, trial: Trial, usable: Bools, ceiling: float = 0.0) -> None:
        self._table, self._trial, self._ceiling = table, trial, ceiling
        self._lines, self._rows = np.nonzero(usable)
        self._n_pairs = len(self._rows)
        self._is_hopeless = not usable.any(axis=0).all()

    def solve(self, monitor: Monitor, on_bound: Callable[[float], None]) -> BestAllocation:
        """`on_bound` hears of bounds on the cost as they rise, since the run may end first."""
        from highspy import HighsModelStatus as Status

        if self._is_hopeless:
            return BestAllocation(None, np.inf)
        highs, is_strict = self._pose(monitor), False
        highs.cbMipInterrupt.subscribe(
            lambda event: on_bound(self._unscaled(event.data_out.mip_dual_bound))
        )
        while True:
            set_options(highs, time_limit=monitor.seconds_left())
            chosen, status = run_mip(highs, monitor), highs.getModelStatus()
            if status == Status.kInfeasible:
                return BestAllocation(None, self._ceiling or np.inf)
            is_sound = status in (Status.kOptimal, Status.kTimeLimit, Status.kInterrupt)
            bound = self._unscaled(highs.getInfo().mip_dual_bound) if is_sound else 0.0
            if chosen is None:
                return BestAllocation(None, bound)
            pairs = chosen[chosen < self._n_pairs]
            allocation = self._allocation(pairs)
            overloaded = allocation.lines[self._table.overloads(allocation) > 0]
            if len(overloaded) == 0:
                cost = self._trial.slopes @ self._table.trips(allocation)
                if is_strict or status != Status.kOptimal or bound >= cost * (1 - LEAST_GAIN / 2):
                    return BestAllocation(allocation, bound)
                # Values that are only nearly whole have kept the bound just short of the plan.
                highs.clearSolver()
                set_options(highs, mip_feasibility_tolerance=STRICT_WHOLENESS)
                is_strict = True
            if monitor.is_over:
                return BestAllocation(None, bound)
            for line in overloaded:
                self._cut_off(highs, line, self._rows[pairs[self._lines[pairs] == line]])

    def _unscaled(self, bound: float) -> float:
        return self._ceiling * max(0.0, min(bound - LOAD_MARGIN, LOAD_SCALE)) / LOAD_SCALE

    def _pose(self, monitor: Monitor) -> Any:
        from scipy.sparse import block_array, csr_array, eye_array

        table, budget, n_pairs = self._table, self._trial.budget, self._n_pairs
        n_sites, n_rows = table.costs.shape
        pairs, ones = np.arange(n_pairs), np.ones(n_pairs)
        shares = table.weights[self._rows] / table.capacity[self._lines]
        shares[shares < NEGLIGIBLE_LOAD] = 0
        serving = csr_array((ones, (self._rows, pairs)), shape=(n_rows, n_pairs))
        site_of = csr_array((ones, (pairs, self._lines)), shape=(n_pairs, n_sites))
        loading = csr_array((shares, (self._lines, pairs)), shape=(n_sites, n_pairs))
        counting = csr_array(np.array([np.arange(n_sites) >= table.n_kept, table.is_new], float))
        limits = [
            ([serving, None], np.ones(n_rows)),
            ([-loading, eye_array(n_sites)], np.full(n_sites, -LOAD_LEEWAY)),
            ([-eye_array(n_pairs), site_of], np.zeros(n_pairs)),
            ([None, -counting], -np.array([budget.total, budget.new], float)),
        ]
        columns = csr_array(block_array([blocks for blocks, _ in limits]).T)
        columns.eliminate_zeros()
        at_least = np.concatenate([values for _, values in limits])
        costs = np.zeros(n_pairs + n_sites)
        if self._ceiling:
            trips = self._trial.slopes[self._rows] * table.costs[self._lines, self._rows]
            costs[:n_pairs] = np.minimum(trips / self._ceiling, 2) * LOAD_SCALE
        highs = programme(costs, columns, at_least, 1.0, len(costs), monitor)
        for row in range(n_rows):
            highs.changeRowBounds(row, 1.0, 1.0)
        if self._ceiling:
            set_options(highs, objective_bound=LOAD_SCALE * (1 + LOAD_LEEWAY))
        return highs

    def _allocation(self, pairs: Ints) -> Allocation:
        lines = np.union1d(np.arange(self._table.n_kept), self._lines[pairs])
        centre = np.empty(len(self._table.rows), np.int64)
        centre[self._rows[pairs]] = np.searchsorted(lines, self._lines[pairs])
        return Allocation(lines, centre)

    def _cut_off(self, highs: Any, overloaded: int, rows: Ints) -> None:
        """Forbid a load that is too heavy, at every site that is no larger."""
        weights, capacity = self._table.weights, self._table.capacity
        rows = rows[np.argsort(-weights[rows], kind="stable")]
        cover = rows[: np.searchsorted(np.cumsum(weights[rows]), capacity[overloaded], "right") + 1]
        cuts: list[tuple[Floats, float]] = [
            (np.isin(np.arange(len(weights)), cover).astype(float), len(cover) - 1.0)
        ]

        # Beside these heavy rows, the light ones get a limit on a scale of their own.
        light = np.where(weights <= 100 * weights[cover[-1]], weights, 0)
        heavy = cover[light[cover] == 0]
        room = (capacity[overloaded] - weights[heavy].sum()) / light.sum()
        if len(heavy) and room < 1:
            shares = light / light.sum()
            shares[heavy] = 1 - room
            cuts.append((shares, room + (1 - room) * len(heavy) + LOAD_LEEWAY))
        for line in np.flatnonzero(capacity <= capacity[overloaded]).tolist():
            for shares, most in cuts:
                self._limit(highs, line, shares, most)

    def _limit(self, highs: Any, line: int, shares: Floats, most: float) -> None:
        pairs = np.arange(*np.searchsorted(self._lines, [line, line + 1]), dtype=np.int32)
        pairs = pairs[shares[self._rows[pairs]] >= NEGLIGIBLE_LOAD]
        highs.addRow(-np.inf, most, len(pairs), pairs, shares[self._rows[pairs]])
