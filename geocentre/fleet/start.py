"""The fleet from which the search starts: a vehicle at each site of the least mean trip."""

from contextlib import suppress
from dataclasses import replace
from itertools import count

import numpy as np

from geocentre.fleet.search import Search
from geocentre.solvers.core.choice import Choice
from geocentre.solvers.core.clock import Clock, OutOfTimeError
from geocentre.solvers.pcentre.feasible import first_options
from geocentre.solvers.pmedian.search import least_mean

CALLS = 2_000  # that the plan is made for. The moves that follow make up for the rest.
STEPS = 300  # of its search, which finds that plan long before it proves it
SHARE_OF_TIME = 0.4  # at most
UNCALLED = 1e-6  # the weight of a row that has none of those calls, but must be reached


def start_of(search: Search, p: int, clock: Clock, seed: int) -> list[int]:
    """Up to `p` new sites. Raises `NoPlanError` on a proof that so few cannot keep the rules."""
    task = search.task
    if p == 0 and not task.n_fixed:
        return []
    called = np.bincount(search.rows_called(CALLS), minlength=len(task.weights)) * 1.0
    called *= task.weights > 0
    steps, sites = count(), np.empty(0, np.int64)

    def count_step(elapsed: float, objective: float, bound: float) -> None:
        clock.report()
        if next(steps) > STEPS:
            raise OutOfTimeError

    # Counted steps end it, so that the start is the same on any machine.
    own = Clock(SHARE_OF_TIME * clock.remaining(), count_step)
    for weights in filter(np.any, (called, called + UNCALLED * (task.weights > 0))):
        steps = count()
        with suppress(TimeoutError):
            sites = least_mean(Choice(replace(task, weights=weights), p), own, seed).plan.sites
        if not len(search.stranded(np.append(task.space.sites.existing, sites))):
            break
    else:  # To keep `max_cost` at all may take more steps than that.
        own = Clock(own.remaining())
        with suppress(TimeoutError):
            sites = first_options(Choice(task, p), own, seed)
    if own.has_run_out():
        clock.stopped_by = own.stopped_by
    return sites.tolist()
