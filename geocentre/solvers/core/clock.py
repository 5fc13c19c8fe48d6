"""When a run must stop, and how it is getting on."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from enum import Enum

from geocentre.compiled import seconds_compiling
from geocentre.messages import Argument, Message, Text
from geocentre.space import OverBudgetError

FINISHING_SHARE = 0.04  # of the time limit, kept for the finishing touches
GRACE_SECONDS = 1  # Overtime is not worth a warning until it has lasted this long.


class Reason(Enum):
    TIME = "the time limit was reached"
    INTERRUPT = "the run was interrupted"
    MEMORY = "the memory budget was reached"


class OutOfTimeError(Exception):
    """Unwinds a search, whose best answer so far is kept elsewhere."""


class Clock:
    """A time limit, and a `report(elapsed, objective, lower_bound)` to call while it runs.

    The clock only ever ends a run. Effort within one is shared by counted work, so that a run that
    finishes gives the same answer on any machine.
    """

    def __init__(
        self, limit: float | None, report: Callable[[float, float, float], None] | None = None
    ) -> None:
        self.limit = math.inf if limit is None else limit
        self.figures: Callable[[], tuple[float, float]] | None = None
        self.stopped_by: Reason | None = None
        self._report = report
        self._start = self._first_start = _now()
        self.was_hurried = False
        """Whether a `part` has run out, so that what followed depends on the machine's speed."""
        self.cuts_parts = True
        self._held_back = 0.0
        self._alarm: tuple[float, Callable[[], None]] | None = None

    def restart(self) -> None:
        """Begin the next run of a series. An interruption ends them all."""
        self._start = _now()
        if self.stopped_by is not Reason.INTERRUPT:
            self.stopped_by = None

    def remaining(self) -> float:
        if self.stopped_by is Reason.INTERRUPT:
            return 0.0
        return max(0.0, self.limit - self._held_back - (_now() - self._start))

    def has_run_out(self) -> bool:
        """For a step that cuts corners once time is up, and so ends the run as `check` would."""
        if is_up := self.remaining() == 0:
            self.stopped_by = self.stopped_by or Reason.TIME
        return is_up

    def report(self) -> None:
        if self._report and self.figures:
            self._report(_now() - self._first_start, *self.figures())

    def check(self) -> None:
        self.report()
        if self._alarm and _now() - self._start > self._alarm[0] + GRACE_SECONDS:
            (_, ring), self._alarm = self._alarm, None
            ring()
        if self.remaining() == 0:
            raise OutOfTimeError

    def gave_up(self, wanted: Text, or_else: int | None = None) -> BaseException:
        """What to raise for a search that has ended with no plan that does what is `wanted`.

        `or_else` is a count of new centres that is known to be enough.
        """
        if self.stopped_by is Reason.INTERRUPT:
            return KeyboardInterrupt()
        self.stopped_by = reason = self.stopped_by or Reason.TIME
        first: Text = ("Raise ", Argument("time_limit"))
        if reason is Reason.MEMORY:
            first = "Give fewer ", Argument("candidates")
        fact = "No plan was found that ", wanted, ", nor a proof that there is none, before "
        remedy: Text = first, ", raise ", Argument("p"), ", or loosen the rules."
        if or_else is not None:
            remedy = first, ", or use ", Argument("p", or_else), "."
        return TimeoutError(Message(fact, f"{reason.value}.", remedy=remedy))

    @contextmanager
    def overtime(self, on_reaching_limit: Callable[[], None]) -> Iterator[None]:
        """Run a block that has no answer to fall back on, and so may pass the limit."""
        self._alarm, limit, self.limit = (self.limit, on_reaching_limit), self.limit, math.inf
        try:
            yield
        finally:
            self._alarm, self.limit = None, limit

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Run a block that the limit does not count."""
        paused_at = _now()
        yield
        self._start += _now() - paused_at

    @contextmanager
    def part(self, share: float) -> Iterator["Clock"]:
        """A clock for a step that may take a share of the time left, and then must hand on.

        Whoever uses one must see to `was_hurried`, or the same input could give other centres.
        """
        part = Clock((share if self.cuts_parts else 1) * self.remaining(), self._report)
        part._first_start = self._first_start
        try:
            yield part
        finally:
            self.was_hurried |= part.stopped_by is Reason.TIME
            if part.stopped_by is Reason.INTERRUPT:
                self.stopped_by = Reason.INTERRUPT

    @contextmanager
    def anytime(self, hold_back: float = 0.0) -> Iterator[None]:
        """Run a block until it ends or must stop, leaving a share of the limit for what follows."""
        self._held_back = hold_back * self.limit if self.limit < math.inf else 0.0
        try:
            yield
        except KeyboardInterrupt:
            self.stopped_by = Reason.INTERRUPT
        except OutOfTimeError:
            self.stopped_by = self.stopped_by or Reason.TIME
        except (OverBudgetError, MemoryError):
            self.stopped_by = self.stopped_by or Reason.MEMORY
        finally:
            self._held_back = 0.0


def _now() -> float:
    return time.perf_counter() - seconds_compiling()
