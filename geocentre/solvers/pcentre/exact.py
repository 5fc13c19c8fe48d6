"""Bisection on the objective, between the lower bound and the best plan."""

from collections.abc import Callable
from functools import partial

from geocentre.solvers.core.clock import Clock
from geocentre.solvers.core.highs import Monitor
from geocentre.solvers.core.prover import Prover
from geocentre.solvers.core.task import Bracket, Plan
from geocentre.solvers.models.setcover.programmes import CountBound
from geocentre.solvers.pcentre.bounding import Bounding
from geocentre.solvers.pcentre.row_generation import ActiveRows, RowGeneration, TrialResult

# Within this share of the objective, halving the range gains less than trying just below the top.
LAST_TRIAL_GAP = 0.004
# A trial lies a share of the range below its top. That stride grows with a success, and shrinks
# when rows keep failing: a little if the plan gained meanwhile, and more if not.
LONGEST_STRIDE, SHORTEST_STRIDE = 0.5, 0.02
AFTER_SUCCESS, AFTER_GAIN, AFTER_NOTHING = 1.5, 0.85, 0.6
ROWS_FOR_A_NEW_LP = 1.05  # the factor by which the active rows must have grown


IsWanted = Callable[[Plan], bool]
"""Whether a plan is of use to the caller. While it is not, the search makes only easy gains."""


def always(plan: Plan) -> bool:
    return True


class ExactSearch:
    """Narrows `bracket` for p centres, starting from the `active` rows."""

    def __init__(
        self,
        active: ActiveRows,
        p: int,
        bracket: Bracket,
        clock: Clock,
        seed: int,
        is_wanted: IsWanted = always,
    ) -> None:
        self._is_wanted = is_wanted
        self._active, self._p, self._bracket = active, p, bracket
        self._clock, self._seed = clock, seed
        self._bounding = Bounding(p, bracket)
        self.useful_rows = active.rows
        """The active rows when the best plan was found, which unlike the last never vary by run."""

    def run(self, insist: bool = True) -> None:
        """Go on until the optimum is proven; or, unless `insist`, until that becomes hard."""
        bracket, tolerance = self._bracket, self._active.task.tolerance
        # Trials steer by this, and not by the bound, which the prover raises in its own time.
        floor = bracket.bound.value
        hooks = self._on_plan, self._on_bound
        with Prover(self._clock) as prover:
            generation = RowGeneration(self._active, self._clock, prover, self._seed, *hooks)
            is_hard, stride = False, LONGEST_STRIDE
            while not bracket.is_closed(tolerance):
                top, is_wanted = bracket.plan.objective, self._is_wanted(bracket.plan)
                if is_hard and not is_wanted:
                    return
                self._active.reach.aim(top)
                is_last = floor >= top * (1 - LAST_TRIAL_GAP)
                trial = top * (1 - tolerance / 2) if is_last else top - stride * (top - floor)
                if is_hard:
                    prover.meanwhile(len(self._active.rows), self.lp_work(), ROWS_FOR_A_NEW_LP)
                must_settle = insist and is_last and is_wanted
                result = generation.attempt(self._p, trial, bracket.plan, must_settle)
                has_gained = bracket.plan.objective < top
                if (
                    result is TrialResult.UNFINISHED
                ):  # A bold trial that yields nothing is too bold.
                    factor = AFTER_GAIN if has_gained else AFTER_NOTHING
                    is_hard, stride = True, max(stride * factor, SHORTEST_STRIDE)
                    continue
                if result is TrialResult.ACHIEVED:
                    stride = min(AFTER_SUCCESS * stride, LONGEST_STRIDE)
                else:
                    is_hard |= result is TrialResult.UNDECIDED
                    floor = trial if is_hard else max(trial, bracket.bound.value)
                if not has_gained and (is_last or result is TrialResult.ACHIEVED):
                    return  # Proven, given up on, or at the limit of what floats can tell apart.

    def lp_work(self) -> Callable[[Monitor], None]:
        """The prover's work of raising the bound by the LP, from the rows now active."""
        return partial(self._bounding.by_lp_on_more_rows, self._active.frozen())

    def _on_plan(self, plan: Plan) -> None:
        if plan.objective < self._bracket.plan.objective:
            self._bracket.plan, self.useful_rows = plan, self._active.rows

    def _on_bound(self, active: ActiveRows, value: float, bound: CountBound) -> None:
        if bound.count > self._p:
            self._bracket.prove(active.bound_beyond(value, bound.rows))
