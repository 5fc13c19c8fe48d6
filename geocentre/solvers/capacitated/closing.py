"""The search for plans on one thread, against the search for bounds on the other."""

from functools import partial

import numpy as np

from geocentre.solvers.capacitated.aims import Aim
from geocentre.solvers.capacitated.descent import Descent
from geocentre.solvers.capacitated.proof import Proof
from geocentre.solvers.capacitated.table import Allocation
from geocentre.solvers.core.clock import FINISHING_SHARE, Clock
from geocentre.solvers.core.highs import Monitor
from geocentre.solvers.core.prover import Prover
from geocentre.solvers.core.race import Runner, race
from geocentre.space import OverBudgetError

# Steps without a gain: before programmes are tried, and before a search that nothing can prove
# and no time limit will end gives up.
PATIENCE, LAST_PATIENCE = 1_000, 20_000
FREE_STEPS = 30  # taken for a first plan, whatever the clock says


class GapClosing:
    """A `Descent` and a `Proof` of one aim, and the best that either has found."""

    def __init__(self, aim: Aim, start: Allocation, bound: float, clock: Clock, seed: int) -> None:
        self._table, self._clock = aim.table, clock
        self._descent, self._proof = Descent(aim, start, bound, clock, seed), Proof(aim, bound)
        self._patience = min(PATIENCE, len(start.lines) * len(start.centre) // 2)
        self._winner: Descent | Proof | None = None
        while self._descent.best is None and self._descent.steps < FREE_STEPS:
            self._descent.step()

    @property
    def best(self) -> Allocation | None:
        leader = self._proof if self._proof.value < self._descent.value else self._descent
        return (self._winner or leader).best

    @property
    def bound(self) -> float:
        return self._proof.bound

    def figures(self) -> tuple[float, float]:
        return min(self._descent.value, self._proof.value), self.bound

    def glance(self, most_steps: int) -> None:
        """Search until gains dry up, with no attempt at a proof."""
        with self._clock.anytime():
            while self._is_gaining() and self._descent.steps < most_steps:
                self._step()

    def run(self) -> None:
        descent, proof, clock = self._descent, self._proof, self._clock
        clock.figures = self.figures
        with clock.anytime(hold_back=FINISHING_SHARE), Prover(clock) as prover:
            if self._table.is_complete and not proof.settles(descent.value):
                self._race(prover)
            while self._winner is None and not proof.settles(descent.value):
                if clock.limit == np.inf and descent.idle_steps > LAST_PATIENCE:
                    raise OverBudgetError
                self._step()
            self._winner = self._winner or descent

    def _race(self, prover: Prover) -> None:
        descent, proof = self._descent, self._proof
        pricing = prover.start(partial(proof.by_prices, descent.best))
        while self._is_gaining():
            self._step()
        if proof.settles(descent.value):
            return
        best, head_start = descent.best, descent.steps

        def prove(monitor: Monitor) -> Proof:
            pricing.future.result()  # Raises what that did.
            proof.by_programmes(best, monitor)
            return proof

        def has_finished() -> bool:
            return proof.settles(descent.value)

        def is_ahead(_: Monitor) -> bool:
            steps = descent.found_at if has_finished() else descent.steps
            return steps <= head_start + proof.work

        runner = Runner(descent.step, has_finished, is_ahead)
        if race(prover, prover.start(prove), runner, Proof.is_closed) and proof.is_closed():
            self._winner = proof

    def _is_gaining(self) -> bool:
        descent = self._descent
        return descent.idle_steps < self._patience and not self._proof.settles(descent.value)

    def _step(self) -> None:
        self._clock.check()
        self._descent.step()
