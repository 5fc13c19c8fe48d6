"""Set cover as a linear programme, for a dual bound, and as an integer one, for a proof."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from geocentre.solvers.core.highs import (
    Monitor,
    offer_stand_in,
    programme,
    run_mip,
    set_options,
    turn_off_heuristics,
)
from geocentre.solvers.core.tolerances import HIGHS_TOLERANCE, LEAST_PRICE
from geocentre.solvers.models.setcover.problem import SetCover
from geocentre.space import Floats, Ints

if TYPE_CHECKING:
    from scipy.sparse import csr_array


class CountBound(NamedTuple):
    """Proof that `rows` cannot be covered by fewer than `count` sets."""

    count: int  # type: ignore[assignment]
    rows: Ints


def lp_dual_bound(problem: SetCover, monitor: Monitor) -> CountBound:
    """The LP dual bound, recomputed from the duals so that no tolerance can inflate it."""
    if len(uncoverable := problem.rows_in_no_set):
        return CountBound(np.iinfo(np.int32).max, uncoverable[:1])
    highs = _covering(problem.rows_of.as_matrix(), monitor, whole=False)
    if problem.is_small:
        set_options(highs, presolve="off")
    else:
        set_options(
            highs,
            solver="ipm",
            run_crossover="off",
            presolve="off",
            ipm_optimality_tolerance=HIGHS_TOLERANCE,
        )
        highs.cbIpmInterrupt.subscribe(lambda event: event.interrupt(monitor.is_over))
    highs.run()
    prices = np.zeros(len(problem.rows))
    if len(duals := highs.getSolution().row_dual):
        prices = np.nan_to_num(duals, posinf=0)
    return bound_from(problem, prices)


def bound_from(problem: SetCover, prices: Floats) -> CountBound:
    """What any `prices` on the rows prove."""
    prices = np.where(prices < LEAST_PRICE, 0, prices)
    # No set holds more than `dearest` of the prices, and a cover must hold them all.
    dearest = np.add.reduceat(prices[problem.rows_of.members], problem.rows_of.first[:-1]).max()
    return CountBound(
        math.ceil(prices.sum() / dearest - LEAST_PRICE) if dearest else 0, np.flatnonzero(prices)
    )


def solve_mip(problem: SetCover, p: int, monitor: Monitor) -> Ints | CountBound | None:
    """A cover of at most p sets, or proof that there is none; None if stopped."""
    from highspy import HighsModelStatus as Status

    highs = _covering(problem.rows_of.as_matrix(), monitor, whole=True)
    n_rows = len(problem.rows)
    stand_in = offer_stand_in(highs, p + 1, np.ones(n_rows))
    set_options(highs, objective_target=p + 0.5, mip_allow_cut_separation_at_nodes=False)
    # The tabu search is looking for a cover meanwhile, and does so better than these.
    turn_off_heuristics(highs)
    # Strong branching and a pool of cuts each take longer than the nodes that they save.
    set_options(highs, mip_pscost_minreliable=0, mip_pool_soft_limit=1)
    chosen = run_mip(highs, monitor)
    if chosen is not None and len(chosen) <= p and stand_in not in chosen:
        return chosen
    if highs.getModelStatus() == Status.kOptimal:
        return CountBound(p + 1, np.arange(n_rows))
    return None


def _covering(matrix: csr_array, monitor: Monitor, whole: bool) -> Any:
    n_sets, n_rows = matrix.shape
    upper, n_whole = (1.0, n_sets) if whole else (np.inf, 0)
    return programme(np.ones(n_sets), matrix, np.ones(n_rows), upper, n_whole, monitor)
