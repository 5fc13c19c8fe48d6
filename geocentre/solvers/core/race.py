"""A local search on one thread, against a proof on the other."""

from collections.abc import Callable
from concurrent.futures import wait
from typing import NamedTuple, TypeVar

from geocentre.solvers.core.highs import Monitor
from geocentre.solvers.core.prover import SECONDS_BETWEEN_CHECKS, ProofStep, Prover

T = TypeVar("T")


class Runner(NamedTuple):
    """A local search, whose course must depend on nothing but the number of its steps."""

    step: Callable[[], object]
    has_finished: Callable[[], bool]
    is_ahead: Callable[[Monitor], bool]
    """Whether it has done, or finished with, no more counted work than the proof has so far."""


def race(
    prover: Prover, job: ProofStep[T], runner: Runner, is_plan: Callable[[T], bool]
) -> T | None:
    """The result of the `job`, or None if the `runner` wins or the job is stopped.

    Should both find a plan, the winner is the one that took less counted work, not less time. So
    the runner may have to wait for the job to pass it, or to catch up once the job has ended.
    """

    def has_won() -> bool:
        return runner.has_finished() and runner.is_ahead(job.monitor)

    while not job.future.done():
        if has_won():
            job.monitor.cancelled.set()
            return None
        prover.clock.check()
        if runner.has_finished():
            wait([job.future], timeout=SECONDS_BETWEEN_CHECKS)
        else:
            runner.step()
    result = job.future.result()
    if result is not None and is_plan(result):
        while not runner.has_finished() and runner.is_ahead(job.monitor):
            prover.clock.check()
            runner.step()
    return None if has_won() else result
