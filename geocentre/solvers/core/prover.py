"""The second thread, on which HiGHS works while the first searches and minds the clock."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Generic, Self, TypeVar

from geocentre.solvers.core.clock import Clock
from geocentre.solvers.core.highs import Monitor

T = TypeVar("T")
SECONDS_BETWEEN_CHECKS = 0.02


@dataclass(frozen=True)
class ProofStep(Generic[T]):
    future: Future[T | None]
    monitor: Monitor


class Prover:
    """Runs jobs in turn. Leaving its `with` block cancels what is left, without waiting."""

    def __init__(self, clock: Clock) -> None:
        self.clock = clock
        self._thread = ThreadPoolExecutor(1, thread_name_prefix="geocentre-prover")
        self._monitors: list[Monitor] = []
        self._bounding: ProofStep[None] | None = None
        self._rows_when_bounded = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for monitor in self._monitors:
            monitor.cancelled.set()
        self._thread.shutdown(wait=False, cancel_futures=True)

    def start(self, work: Callable[[Monitor], T]) -> ProofStep[T]:
        monitor = Monitor(self.clock.remaining)
        self._monitors.append(monitor)
        return ProofStep(
            self._thread.submit(lambda: None if monitor.is_over else work(monitor)), monitor
        )

    def meanwhile(self, n_rows: int, work: Callable[[Monitor], None], growth: float) -> None:
        """Start work on a bound, unless the last is still running or had nearly as many rows."""
        if self._bounding and self._bounding.future.done():
            self._bounding.future.result()
            self._bounding = None
        if self._bounding is None and n_rows > growth * self._rows_when_bounded:
            self._bounding, self._rows_when_bounded = self.start(work), n_rows

    def result(self, job: ProofStep[T]) -> T | None:
        """Wait for a job, as long as the clock allows."""
        while not wait([job.future], timeout=SECONDS_BETWEEN_CHECKS).done:
            self.clock.check()
        return job.future.result()
