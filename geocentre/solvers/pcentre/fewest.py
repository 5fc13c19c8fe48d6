"""Location set covering: the fewest centres that bring every row within a radius."""

from functools import partial

import numpy as np

from geocentre.errors import warn
from geocentre.messages import Argument
from geocentre.solvers.core.clock import Clock
from geocentre.solvers.core.highs import Monitor
from geocentre.solvers.core.prover import Prover
from geocentre.solvers.core.reach import reach_of
from geocentre.solvers.core.refusals import NoPlanError
from geocentre.solvers.core.task import (
    Bound,
    Bracket,
    Plan,
    Task,
    with_rounding,
)
from geocentre.solvers.models.setcover.programmes import CountBound
from geocentre.solvers.paper.greedy import Heuristic
from geocentre.solvers.pcentre.row_generation import ActiveRows, RowGeneration, TrialResult
from geocentre.space import ROUNDING

# A trial lies a share of the range below its top. That stride shrinks while rows keep failing.
FIRST_STRIDE, SHRINKAGE = 0.25, 0.7
ROWS_FOR_A_NEW_LP = 1.15  # the factor by which the active rows must have grown


class FewestSearch:
    """Narrows `bracket`, whose bound counts centres. The task's weights are 0 or 1."""

    def __init__(self, task: Task, radius: float, clock: Clock, seed: int) -> None:
        self._task, self._clock, self._seed = task, clock, seed
        self._radius = radius * (1 + ROUNDING)
        self._within = with_rounding(task, radius)
        least_costs = np.where(task.weights > 0, np.minimum(task.cheapest.cost, task.before), 0)
        if least_costs.max() > self._within:
            raise NoPlanError

        heuristic = Heuristic(task)
        bound = Bound(float(heuristic.objective > self._within), heuristic.chosen_rows)
        while heuristic.objective > self._within and heuristic.step():
            pass
        self.bracket = Bracket(
            task.without_idle(heuristic.plan()), bound if bound.value else Bound(0.0)
        )
        self.active = ActiveRows(task, reach_of(task, clock.check), heuristic.chosen_rows)
        self.active.reach.aim(self._within)
        self.useful_rows = self.active.rows

    @property
    def count(self) -> int:
        return len(self.bracket.plan.sites)

    def run(self) -> None:
        self._clock.figures = self._figures
        floor = int(self.bracket.bound.value)
        with Prover(self._clock) as prover:
            generation = self._generation(prover)
            stride = FIRST_STRIDE
            while self.count > self.bracket.bound.value:
                count = self.count
                trial = count - max(1, int(stride * (count - floor)))
                result = self._attempt(generation, trial, insist=trial == count - 1)
                if result is TrialResult.ACHIEVED and self.count == count:
                    return  # The radius is at the limit of what floats can tell apart.
                if result in (TrialResult.IMPOSSIBLE, TrialResult.UNDECIDED):
                    floor = trial + 1
                if result in (TrialResult.UNFINISHED, TrialResult.UNDECIDED):
                    frozen = self.active.frozen()
                    prover.meanwhile(
                        len(frozen.rows), partial(self._bound_by_lp, frozen), ROWS_FOR_A_NEW_LP
                    )
                stride = SHRINKAGE * stride if result is TrialResult.UNFINISHED else 1 / 2

    def is_enough(self, p: int) -> bool:
        """Whether p centres will do, however long that takes to settle."""
        clock = self._clock
        clock.figures = self._figures
        with Prover(clock) as prover, clock.overtime(on_reaching_limit=_warn_of_overtime):
            generation, result = self._generation(prover), TrialResult.UNFINISHED
            while self.count > p and result is TrialResult.UNFINISHED:
                result = self._attempt(generation, p, insist=True)
        return self.count <= p

    def _figures(self) -> tuple[float, float]:
        return self.count, self.bracket.bound.value

    def _generation(self, prover: Prover) -> RowGeneration:
        return RowGeneration(
            self.active, self._clock, prover, self._seed, self._on_plan, self._on_bound
        )

    def _attempt(self, generation: RowGeneration, p: int, insist: bool) -> TrialResult:
        return generation.attempt(p, self._radius, self.bracket.plan, insist)

    def _bound_by_lp(self, active: ActiveRows, monitor: Monitor) -> None:
        self._on_bound(active, self._radius, active.lp_dual_bound(self._radius, monitor))

    def _on_plan(self, plan: Plan) -> None:
        if plan.objective <= self._within and len(plan.sites) < self.count:
            self.bracket.plan, self.useful_rows = self._task.without_idle(plan), self.active.rows

    def _on_bound(self, active: ActiveRows, value: float, bound: CountBound) -> None:
        self.bracket.prove(Bound(float(bound.count), bound.rows))


def _warn_of_overtime() -> None:
    warn(
        "The time limit has passed with no plan yet that reaches every place, and no proof that "
        "none exists, so the search goes on.",
        remedy=("To end sooner, raise ", Argument("p"), ", or give unreachable pairs a cost."),
    )
