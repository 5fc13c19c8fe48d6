"""A bar that fills as the bound and the best plan close in on each other.

With GEOCENTRE_PROGRESS=lines it is a series of lines, for another program to read.
"""

import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from geocentre.solvers.core.clock import Clock
from geocentre.units import format_number

PATIENCE_SECONDS = 2.0
SECONDS_BETWEEN_UPDATES = 0.25


@contextmanager
def running_clock(time_limit: float | None, progress: bool | None) -> Iterator[Clock]:
    """A clock that shows a bar always, never, or with None once the run has lasted a while."""
    as_lines = os.environ.get("GEOCENTRE_PROGRESS") == "lines"
    bar = _Bar(0.0 if progress or as_lines else PATIENCE_SECONDS, as_lines)
    clock = Clock(time_limit, bar.show if progress or progress is None else None)
    try:
        yield clock
        clock.report()
    finally:
        bar.close()


class _Bar:
    def __init__(self, delay: float, as_lines: bool) -> None:
        self._delay, self._as_lines = delay, as_lines
        self._tqdm: Any = None
        self._shown_at = -1.0

    def show(self, elapsed: float, objective: float, bound: float) -> None:
        if elapsed < self._delay:
            return
        text = f"best {format_number(objective)}, bound {format_number(bound)}, {elapsed:.0f} s"
        filled = min(1.0, bound / objective) if objective else 1.0
        if is_due := elapsed - self._shown_at > SECONDS_BETWEEN_UPDATES:
            self._shown_at = elapsed
        if not self._as_lines:
            self._tqdm = _new_tqdm() if self._tqdm is None else self._tqdm
            self._tqdm.n = filled
            self._tqdm.set_description_str(text, refresh=is_due)
        elif is_due:
            print(f"Progress: {filled:.3f} {text}", file=_Stderr(), flush=True)

    def close(self) -> None:
        if self._tqdm is not None:
            self._tqdm.close()


def _new_tqdm() -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # It asks for ipywidgets, but does well without.
        from tqdm.auto import tqdm
    return tqdm(
        total=1.0, bar_format="{desc} |{bar}|", desc="Solving", file=_Stderr(), dynamic_ncols=True
    )


class _Stderr:
    """Standard error, which may be absent (pythonw), closed or broken without ending the run."""

    def __getattr__(self, name: str) -> Any:
        return getattr(sys.stderr, name)

    def write(self, text: str) -> None:
        with suppress(AttributeError, OSError, ValueError):
            sys.stderr.write(text)

    def flush(self) -> None:
        with suppress(AttributeError, OSError, ValueError):
            sys.stderr.flush()
