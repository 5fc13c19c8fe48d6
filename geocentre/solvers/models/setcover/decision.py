"""The tabu search on one thread against the integer programme on the other."""

import math
import threading
from collections.abc import Callable
from concurrent.futures import wait

from geocentre.solvers.core.highs import Monitor
from geocentre.solvers.core.prover import Prover
from geocentre.solvers.models.setcover import programmes
from geocentre.solvers.models.setcover.problem import SetCover
from geocentre.solvers.models.setcover.programmes import CountBound
from geocentre.solvers.models.setcover.proof import settle
from geocentre.solvers.models.setcover.tabu import WORK_BETWEEN_CHECKS, TabuSearch
from geocentre.space import Ints

FIRST_TRY = 0.25  # of the time left, with one set to spare


def race(
    prover: Prover,
    problem: SetCover,
    p: int,
    search: TabuSearch,
    on_bound: Callable[[CountBound], None],
    settle_for_less: Callable[[Monitor], None] = lambda monitor: None,
) -> Ints | CountBound | None:
    """Search and prove side by side, until one of them settles whether p sets suffice.

    Should both find a cover, the winner is the one that took less counted work, not less time.
    If a proof seems out of reach in the time left, the prover breaks off to `settle_for_less`.
    """
    is_found = threading.Event()

    def prove(monitor: Monitor) -> Ints | CountBound | None:
        bound = programmes.lp_dual_bound(problem, monitor)
        on_bound(bound)
        if bound.count > p:
            return bound
        seconds_left, spare = monitor.seconds_left, p - bound.count
        # The work grows exponentially with the number of sets that the LP has to spare.
        if spare and seconds_left() < math.inf:
            kept = (1 - FIRST_TRY / spare) * seconds_left()
            monitor.seconds_left = lambda: max(0.0, seconds_left() - kept)
            if (verdict := settle(problem, p, bound.rows, monitor)) is not None:
                return verdict
            monitor.seconds_left = seconds_left
            settle_for_less(Monitor(lambda: 0 if monitor.is_over else seconds_left(), is_found))
        return settle(problem, p, bound.rows, monitor)

    def prover_work() -> float:
        return 100 * problem.size * len(problem.rows) * (1 + job.monitor.nodes / 20)

    job, found = prover.start(prove), False
    while not job.future.done() and not (found and search.work <= prover_work()):
        if found:
            is_found.set()
            wait([job.future], timeout=0.02)
            prover.clock.check()
        else:
            found = search.run(search.work + WORK_BETWEEN_CHECKS, prover.clock.check)
    if not job.future.done():
        job.monitor.cancelled.set()
        return search.chosen
    verdict = job.future.result()
    if isinstance(verdict, CountBound):
        return verdict
    while not found and (verdict is None or search.work <= prover_work()):
        found = search.run(search.work + WORK_BETWEEN_CHECKS, prover.clock.check)
    search_won = found and search.work <= prover_work()
    return search.chosen if verdict is None or search_won else verdict
