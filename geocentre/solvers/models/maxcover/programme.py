"""Maximal covering as an integer programme, for HiGHS.

The weights stand only in the objective, and every constraint is in small whole numbers. So the
solver's tolerances can make it think too well of a choice, which weakens its bound and is found out
when the choice is scored; they cannot make it overlook one that just meets a limit.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from geocentre.solvers.core.highs import (
    Monitor,
    offer_stand_in,
    programme,
    run_mip,
    set_options,
    turn_off_heuristics,
)
from geocentre.solvers.core.tolerances import (
    COVER_LOOSENING,
    COVER_MARGIN,
    COVER_SCALE,
    HIGHS_TOLERANCE,
    WHOLE_LOOSENING,
    WHOLE_MARGIN,
)
from geocentre.solvers.models.maxcover.problem import MaxCover
from geocentre.space import Ints


class BestCover(NamedTuple):
    chosen: Ints | None
    bound: float
    """No choice within the cutoff leaves less uncovered."""


def solve_programme(
    problem: MaxCover,
    cutoff: float,
    enough: float,
    monitor: Monitor,
    on_bound: Callable[[float], None] = lambda bound: None,
) -> BestCover:
    """The best choice that leaves at most `cutoff` uncovered, or any that leaves `enough`."""
    from highspy import HighsModelStatus as Status
    from scipy.sparse import block_array, csr_array, diags_array

    room, n_sets = cutoff - problem.lost, len(problem.labels)
    if room < 0:
        return BestCover(None, np.inf)
    if len(problem.weights) == 0:
        return BestCover(np.empty(0, np.int64), problem.lost)
    is_whole = problem.step > 0 and room <= COVER_SCALE * problem.step
    scale = 1 / problem.step if is_whole else COVER_SCALE / (room or 1)

    # A variable for each set, then one for each row that may be left out. That of a row which
    # needs one set comes out whole by itself.
    optional = np.flatnonzero(problem.weights <= room)
    optional = optional[np.argsort(problem.needs[optional] == 1, kind="stable")]
    n_whole = n_sets + int((problem.needs[optional] > 1).sum())
    leaving_out = diags_array(problem.needs.astype(float), format="csr")[optional]
    spending = csr_array(-np.column_stack([np.ones(n_sets), problem.is_new]))
    columns = block_array([[problem.rows_of.as_matrix(), spending], [leaving_out, None]]).tocsr()
    costs = np.concatenate([np.zeros(n_sets), scale * problem.weights[optional]])
    limits = np.concatenate([problem.needs, [-problem.budget.total, -problem.budget.new]])
    highs = programme(costs, columns, limits.astype(float), 1.0, n_whole, monitor)
    stand_in = offer_stand_in(
        highs, scale * room + (WHOLE_LOOSENING if is_whole else COVER_LOOSENING), problem.needs
    )
    set_options(
        highs, objective_target=scale * (min(enough, cutoff) - problem.lost) + HIGHS_TOLERANCE
    )
    # The problem is reduced already, and rounds of cuts take longer than the branching they save.
    set_options(highs, presolve="off", mip_pool_soft_limit=1)
    # The annealing is looking for choices meanwhile, and does so better than these.
    turn_off_heuristics(highs)
    set_options(highs, mip_pscost_minreliable=2)

    def bound_from(dual_bound: float) -> float:
        trusted = (
            dual_bound - (WHOLE_MARGIN if is_whole else COVER_MARGIN)
            if np.isfinite(dual_bound)
            else 0
        )
        return problem.lost + max(trusted, 0) / scale

    highs.cbMipInterrupt.subscribe(
        lambda event: on_bound(bound_from(event.data_out.mip_dual_bound))
    )
    ones, status = run_mip(highs, monitor), highs.getModelStatus()
    chosen = None if ones is None or stand_in in ones else ones[ones < n_sets]
    is_solved = status == Status.kOptimal
    return BestCover(chosen, bound_from(highs.getInfo().mip_dual_bound if is_solved else 0))
