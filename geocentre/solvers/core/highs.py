"""Posing linear and integer programmes to HiGHS, and stopping it from another thread."""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from geocentre.space import Floats, Ints

if TYPE_CHECKING:
    from scipy.sparse import csr_array


@dataclass
class Monitor:
    """Lets one thread follow, and cancel, a programme that another is solving."""

    seconds_left: Callable[[], float]
    cancelled: threading.Event = field(default_factory=threading.Event)
    nodes: int = 0

    @property
    def is_over(self) -> bool:
        return self.cancelled.is_set() or self.seconds_left() == 0


@contextmanager
def sharing_highs() -> Iterator[None]:
    """Run a search in a process whose other code may use HiGHS too."""
    try:
        yield
    except ImportError as error:
        if "highspy" not in (error.path or "") or "ortools" not in sys.modules:
            raise
        raise ImportError(
            "This version of highspy cannot be loaded beside OR-Tools, which has a HiGHS of its "
            'own under the same name. Run pip install "highspy>=1.16", and start Python again.'
        ) from error
    finally:
        # A thread's first programme fixes its number of workers, and HiGHS leaves unsolved any
        # later one that asks for another number.
        if highs := getattr(sys.modules.get("highspy"), "Highs", None):
            highs.resetGlobalScheduler(False)


def programme(
    costs: Floats,
    columns: csr_array,
    at_least: Floats,
    upper: float,
    n_whole: int,
    monitor: Monitor,
) -> Any:
    """Minimise `costs` · x for 0 ≤ x ≤ `upper`, the first `n_whole` integers, over lower limits.

    Each line of `columns` holds one variable's coefficients.
    """
    import highspy

    highs = highspy.Highs()
    set_options(highs, output_flag=False, time_limit=monitor.seconds_left(), mip_rel_gap=0.0)
    n_columns, n_limits = columns.shape
    nothing = np.empty(0, np.int32)
    highs.addRows(n_limits, at_least, np.full(n_limits, np.inf), 0, nothing, nothing, np.empty(0))
    lowest, highest = np.zeros(n_columns), np.full(n_columns, upper)
    starts, members = columns.indptr.astype(np.int32), columns.indices.astype(np.int32)
    values = columns.data.astype(float)
    highs.addCols(n_columns, costs, lowest, highest, columns.nnz, starts[:-1], members, values)
    if n_whole:
        whole = np.arange(n_whole, dtype=np.int32)
        highs.changeColsIntegrality(n_whole, whole, np.ones(n_whole, np.uint8))
    return highs


def offer_stand_in(highs: Any, cost: float, needs: Floats | Ints) -> int:
    """Add a variable that alone meets the first limits, `needs`, at `cost`. Return its number.

    HiGHS prunes only by a solution that it holds, and with this it looks only for cheaper ones.
    """
    number, rows = highs.getNumCol(), np.arange(len(needs), dtype=np.int32)
    highs.addCol(cost, 0, 1, len(needs), rows, needs.astype(float))
    highs.changeColsIntegrality(1, np.array([number], np.int32), np.ones(1, np.uint8))
    everything = np.arange(number + 1, dtype=np.int32)
    highs.setSolution(number + 1, everything, (everything == number).astype(float))
    return number


def run_mip(highs: Any, monitor: Monitor) -> Ints | None:
    """The variables that are 1 in the best solution found, if one was."""

    def follow(event: Any) -> None:
        monitor.nodes = max(monitor.nodes, event.data_out.mip_node_count)
        event.interrupt(monitor.is_over)

    highs.cbMipInterrupt.subscribe(follow)
    highs.run()
    feasible = 2
    if highs.getInfo().primal_solution_status != feasible:
        return None
    return np.flatnonzero(np.array(highs.getSolution().col_value) > 0.5)


def turn_off_heuristics(highs: Any) -> None:
    set_options(highs, mip_heuristic_effort=0.0)
    for heuristic in ("rins", "rens", "root_reduced_cost", "feasibility_jump"):
        set_options(highs, **{f"mip_heuristic_run_{heuristic}": False})


def set_options(highs: Any, **options: object) -> None:
    for name, value in options.items():
        highs.setOptionValue(name, value)
