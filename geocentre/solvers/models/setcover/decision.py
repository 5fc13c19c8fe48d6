"""Deciding whether p sets suffice, by the cheapest means that will do."""

import math
from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from geocentre.solvers.core.highs import Monitor
from geocentre.solvers.core.prover import Prover
from geocentre.solvers.core.race import Runner, race
from geocentre.solvers.models.setcover import programmes
from geocentre.solvers.models.setcover.problem import SetCover
from geocentre.solvers.models.setcover.programmes import CountBound
from geocentre.solvers.models.setcover.proof import settle
from geocentre.solvers.models.setcover.tabu import MODULUS, WORK_BETWEEN_CHECKS, TabuSearch
from geocentre.space import Ints

# How long the tabu search runs before and after the LP, in passes over the problem. It gets at
# least the work of a call to HiGHS, and at most that of a second or two.
PASSES_BEFORE_LP, PASSES_AFTER_LP = 30, 1_500
BRIEF_PASSES = 100
LEAST_WORK, MOST_WORK = 100_000, 500_000_000
ROWS_FOR_A_STEP = 8  # A pass allows a step for so many rows, and each step looks at all p sets.
# In the race, HiGHS's root counts as this many passes over entries × rows, and as so many nodes.
ROOT_PASSES, ROOT_NODES = 100, 20


def decide(
    problem: SetCover,
    p: int,
    groups: Ints,
    prover: Prover,
    random: Generator,
    on_bound: Callable[[CountBound], None],
    insist: bool,
) -> Ints | CountBound | None:
    """A cover of at most p sets, or proof that there is none; or None, unless it must `insist`.

    It tries a short tabu search from the `groups`, the LP, a longer search, and then the race.
    """
    check, monitor = prover.clock.check, Monitor(prover.clock.remaining)
    if p == 0:
        return CountBound(1, np.zeros(1, np.int64))
    if len(problem.rows_in_no_set):
        return programmes.lp_dual_bound(problem, monitor)
    if len(problem.sets) <= p:
        return np.arange(len(problem.sets))
    search = TabuSearch(problem, p, groups, int(random.integers(1, MODULUS)))
    one_pass = problem.size + p * len(groups) // ROWS_FOR_A_STEP
    if search.run(PASSES_BEFORE_LP * one_pass + LEAST_WORK, check):
        return search.chosen
    if problem.is_small and (bound := programmes.lp_dual_bound(problem, monitor)).count > p:
        return bound
    if search.run(min(PASSES_AFTER_LP * one_pass, MOST_WORK), check):
        return search.chosen
    if not insist and problem.limits.local_search:
        return None
    return _race(problem, p, search, prover, on_bound)


def search_briefly(
    problem: SetCover, p: int, groups: Ints, random: Generator, check: Callable[[], None]
) -> Ints | None:
    """A cover of at most p sets, if one comes easily. Failure proves nothing."""
    if len(problem.rows_in_no_set):
        return None
    search = TabuSearch(problem, p, groups, int(random.integers(1, MODULUS)))
    return search.chosen if search.run(BRIEF_PASSES * problem.size, check) else None


def _race(
    problem: SetCover,
    p: int,
    search: TabuSearch,
    prover: Prover,
    on_bound: Callable[[CountBound], None],
) -> Ints | CountBound | None:
    def prove(monitor: Monitor) -> Ints | CountBound | None:
        on_bound(bound := programmes.lp_dual_bound(problem, monitor))
        return bound if bound.count > p else settle(problem, p, bound.rows, monitor)

    def is_ahead(monitor: Monitor) -> bool:
        root_work = ROOT_PASSES * problem.size * len(problem.rows)
        return search.work <= root_work * (1 + monitor.nodes / ROOT_NODES)

    def step() -> None:
        search.run(search.work + WORK_BETWEEN_CHECKS, prover.clock.check)

    job = prover.start(prove)
    if not problem.limits.local_search:
        return prover.result(job)
    runner = Runner(step, lambda: search.is_found, is_ahead)
    result = race(prover, job, runner, lambda result: not isinstance(result, CountBound))
    if result is None and search.run(math.inf, prover.clock.check):
        return search.chosen
    return result
