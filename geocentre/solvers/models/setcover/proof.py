"""Settling whether p sets suffice, by an integer programme on as few rows as will do.

It starts from the rows that the LP prices, and adds those that covers of them leave out. With half
the rows most sets are dominated, and each node of the programme is many times quicker.
"""

import numpy as np

from geocentre.solvers.core.highs import Monitor
from geocentre.solvers.models.setcover import programmes
from geocentre.solvers.models.setcover.problem import SetCover
from geocentre.solvers.models.setcover.programmes import CountBound
from geocentre.solvers.models.setcover.tabu import WORK_BETWEEN_CHECKS, TabuSearch
from geocentre.space import Ints

PASSES_BEFORE_MIP = 10_000  # of the tabu search, which finds a cover far sooner than HiGHS does


def settle(problem: SetCover, p: int, priced: Ints, monitor: Monitor) -> Ints | CountBound | None:
    """A cover of at most p sets, or proof that there is none; None if stopped."""
    if len(priced) == 0:  # The LP was stopped.
        return programmes.solve_mip(problem, p, monitor)
    rows, slot_of = priced, np.full(len(problem.rows), -1)
    while True:
        core = SetCover.reduced(problem.sets_of.take(rows).transposed(), problem.limits)
        outcome = _settle_core(core, p, slot_of[rows[core.rows]], monitor)
        if outcome is None:
            return None
        if isinstance(outcome, CountBound):
            return CountBound(outcome.count, rows[core.rows[outcome.rows]])
        chosen = core.sets[outcome]
        served = problem.rows_of.take(chosen)
        slot_of[:] = -1
        slot_of[served.members] = np.repeat(np.arange(len(chosen)), served.sizes)
        if (slot_of >= 0).all():
            return chosen
        rows = np.concatenate([rows, _far_apart(problem, np.flatnonzero(slot_of < 0))])


def _settle_core(
    core: SetCover, p: int, groups: Ints, monitor: Monitor
) -> Ints | CountBound | None:
    search = TabuSearch(core, p, groups, seed=1)
    while core.limits.local_search and search.work < PASSES_BEFORE_MIP * core.size:
        if monitor.is_over:
            return None
        if search.run(search.work + min(WORK_BETWEEN_CHECKS, 100 * core.size), lambda: None):
            return search.chosen
    return programmes.solve_mip(core, p, monitor)


def _far_apart(problem: SetCover, rows: Ints) -> list[int]:
    """Some of `rows` of which no set holds two, those in fewest sets first."""
    sets_of, is_taken, chosen = problem.sets_of, np.zeros(len(problem.sets), bool), []
    for row in rows[np.argsort(sets_of.sizes[rows], kind="stable")].tolist():
        sets = sets_of.members[sets_of.first[row] : sets_of.first[row + 1]]
        if not is_taken[sets].any():
            is_taken[sets] = True
            chosen.append(row)
    return chosen
