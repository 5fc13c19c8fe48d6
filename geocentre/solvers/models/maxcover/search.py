"""The search for a maximal cover: choices from above, and bounds from below."""

import math
from collections import deque
from collections.abc import Callable
from concurrent.futures import wait
from functools import partial

import numpy as np
from numpy.random import Generator

from geocentre.solvers.core.bisection import Effort
from geocentre.solvers.core.clock import Clock, OutOfTimeError
from geocentre.solvers.core.prover import Job, Prover
from geocentre.solvers.models.maxcover import crossing
from geocentre.solvers.models.maxcover.annealing import Annealing
from geocentre.solvers.models.maxcover.lagrangian import Lagrangian
from geocentre.solvers.models.maxcover.problem import MaxCover
from geocentre.solvers.models.maxcover.programme import BestCover, solve_programme
from geocentre.space import Floats, Ints
from geocentre.threads import on_two_threads

# A programme of so few entries ends in a moment. A larger one waits for a round of annealing for
# each so many, since until then the second core does more good by annealing too.
TINY_PROGRAMME, ENTRIES_FOR_A_ROUND = 3_000, 10_000
SMALL_PROGRAMME, HEAD_START = 100_000, 0.3
# One cooling takes this many passes over the problem, within these limits on its work.
PASSES_A_COOLING, LEAST_WORK, MOST_WORK = 1_000, 1e6, 3e8
# Where a cooling starts, and where it turns to a quench, as multiples of the freezing point.
HEATS, COLD = (1.4, 4.0), 0.55
COOLINGS_TO_DOUBLE = 16
COOLINGS_A_CROSSING, NODES_FOR_A_POOL = 4, 20


class CoverSearch:
    """Lowers `value`, the least weight left uncovered so far, and raises `bound`.

    With an `allowance`, it asks only whether some choice leaves no more than that. Each better
    choice goes to `on_choice` as labels, which may raise to end the search, and each better bound
    to `on_bound`.
    """

    def __init__(
        self,
        problem: MaxCover,
        start: Ints,
        clock: Clock,
        random: Generator,
        allowance: float | None = None,
        on_choice: Callable[[Ints], None] = lambda labels: None,
        on_bound: Callable[[float], None] = lambda bound: None,
    ) -> None:
        self._problem, self._clock, self._random = problem, clock, random
        self._allowance, self._on_choice, self._on_bound = allowance, on_choice, on_bound
        self._step = problem.step
        self._everything = problem.lost + float(problem.weights[problem.weights < np.inf].sum())
        self.best, self.value, self.bound = start[:0], np.inf, 0.0
        self._prices: Lagrangian | None = None
        self.root_reduced_costs: tuple[Ints, Floats] | None = None
        """The labels of the sets, and their reduced costs, before any was ruled out."""
        self._start, self._work, self._shifted_at = start, 0, np.inf
        self._met: list[tuple[float, Ints]] = []

    @property
    def is_settled(self) -> bool:
        return self.value <= self._enough or self.bound > self._cutoff

    def run(self, effort: Effort) -> "CoverSearch":
        self._prove(self._problem.lost)
        if not self.is_settled:
            self._descend_from(start := self._affordable(self._start))
            if self.value == np.inf:  # The descent has let go of a mandatory row.
                self._offer(self._problem, self._problem.sets_labelled(start))
        if not self._is_tiny:
            self._price(passes=6)
        for length in (0.1, 0.1, 0.3) if effort > Effort.QUICK else ():
            if not self._is_tiny:
                self._cool(length, chains=2)
                self._price(passes=12)
        rounds = 0
        while effort is Effort.UNTIL_PROVEN and not self.is_settled:
            if self._problem.size <= SMALL_PROGRAMME + rounds * ENTRIES_FOR_A_ROUND:
                break
            self._evolve(chains=2)
            self._price(passes=2)
            rounds += 1
        if not self.is_settled and (effort is Effort.UNTIL_PROVEN or self._is_tiny):
            self._race()
        return self

    @property
    def _is_tiny(self) -> bool:
        return self._problem.size <= TINY_PROGRAMME

    @property
    def _enough(self) -> float:
        """A value that would end the search."""
        return self.bound * (1 + 5e-10) if self._allowance is None else self._allowance

    @property
    def _cutoff(self) -> float:
        """The largest value that is still of interest."""
        if self._allowance is None:
            return min(self.value - self._step, 2 * self._everything)
        return self._allowance // self._step * self._step if self._step else self._allowance

    @property
    def _beyond_cutoff(self) -> float:
        return max(self._cutoff + self._step, float(np.nextafter(self._cutoff, np.inf)))

    def _affordable(self, labels: Ints) -> Ints:
        """The sets with these labels, less the least useful where they are over the budget."""
        problem = self._problem
        sets = problem.sets_labelled(labels)
        is_vital = problem.times_held(sets) == problem.needs
        losses = problem.rows_of.take(sets).totals(np.where(is_vital, problem.weights, 0))
        return problem.labels[sets[problem.budget.best(losses, problem.is_new[sets])]]

    def _annealing(self, start: Ints) -> Annealing:
        limits, random = (self._cutoff, self._enough), self._random.spawn(1)[0]
        return Annealing(self._problem, start, random, self._clock.check, *limits)

    def _descend_from(self, labels: Ints) -> None:
        problem = self._problem
        chosen = self._annealing(problem.sets_labelled(labels)).descend().best
        self._offer(problem, chosen)

    def _offer(self, problem: MaxCover, chosen: Ints) -> None:
        value = problem.uncovered(chosen)
        if value < self.value or self.value == np.inf:
            self.best, self.value = problem.labels[chosen], value
            if value < np.inf:
                self._on_choice(self.best)

    def _prove(self, bound: float) -> None:
        """Take a bound on the sets that are left, which says nothing of values past the cutoff."""
        if self._step and bound < np.inf:
            bound = -(-bound // self._step) * self._step
        bound = min(bound, self._beyond_cutoff, self.value)
        if bound > self.bound:
            self.bound = bound
            self._on_bound(bound)

    def _price(self, passes: int) -> None:
        """Raise the Lagrangian bound, try the choices that it favours, and rule sets out by it."""
        if self.is_settled:
            return
        problem, check = self._problem, self._clock.check
        if self._prices is None:
            self._prices = Lagrangian(
                problem, self._beyond_cutoff, problem.sets_labelled(self.best)
            )
        before = self._prices.bound
        self._prove(before)
        self._prices.improve(passes, self._cutoff, check)
        self._prove(self._prices.bound)
        if not self.is_settled and self._prices.bound > before:
            rounded = problem.budget.best(self._prices.fractions, problem.is_new)
            self._descend_from(problem.labels[rounded])
        reduced_costs = self._prices.reduced_costs
        self.root_reduced_costs = self.root_reduced_costs or (problem.labels, reduced_costs)
        is_hopeful = self._prices.bound + reduced_costs <= self._cutoff
        is_hopeful[problem.sets_labelled(self.best)] = True
        if not self.is_settled and is_hopeful.mean() < 0.6:
            hopeful = problem.with_sets(np.flatnonzero(is_hopeful))
            self._problem = hopeful.reduced(self.best, check)
            self._prices = None

    def _cool(self, length: float, chains: int = 1) -> None:
        """Reheat the best choice, and cool it again."""
        if self.is_settled:
            return
        problem, start = self._problem, self._problem.sets_labelled(self.best)
        work = length * float(np.clip(PASSES_A_COOLING * problem.size, LEAST_WORK, MOST_WORK))
        typical = problem.weight_for_a_set / 80
        gap = min((self.value - self.bound) / problem.budget.total, 2 * typical)
        # A guess: between what a set covers, and how far short of the bound each falls.
        freezing = math.sqrt(gap * typical)
        annealings = [self._annealing(start) for _ in range(chains)]
        heats = self._random.uniform(*HEATS, size=chains)

        def cool(some: slice) -> None:
            for annealing, heat in zip(annealings[some], heats[some], strict=True):
                annealing.cool(work, heat * freezing, COLD * freezing, gap / 10)

        on_two_threads(cool, chains, size=int(work / 100))
        for annealing in annealings:
            self._work += annealing.work
            self._met.append((problem.uncovered(annealing.best), problem.labels[annealing.best]))
            self._offer(problem, annealing.best)

    def _evolve(self, chains: int) -> None:
        """Cool for ever longer, cross the choices so met, and try shifting the best all at once."""
        length = 1 + len(self._met) / COOLINGS_TO_DOUBLE
        for _ in range(COOLINGS_A_CROSSING // chains):
            self._cool(length, chains)
        self._solve_pool(partial(crossing.parents, met=self._met), length * (chains > 1))
        if self.value < self._shifted_at:
            self._shifted_at = self.value
            self._solve_pool(crossing.shifts, length * (chains > 1))

    def _solve_pool(self, make: Callable[[MaxCover, Ints], MaxCover], cooling: float) -> None:
        """Solve on a pool of sets, with a `cooling` of this length beside it, if any."""
        if self.is_settled:
            return
        pool = make(self._problem, self.best)
        work = partial(
            solve_programme, pool, self._cutoff, self._enough, most_nodes=NODES_FOR_A_POOL
        )
        with Prover(self._clock) as prover:
            job = prover.start(work)
            if cooling:
                self._cool(cooling)
            outcome = prover.result(job)
        if outcome and outcome.chosen is not None:
            self._descend_from(pool.labels[outcome.chosen])

    def _race(self) -> None:
        """Anneal beside the integer programme. What either has half done counts only at a stop."""
        self._random = self._random.spawn(1)[0]  # How long it lasts then changes no later draw.
        on_choice, self._on_choice = self._on_choice, lambda labels: None
        value_at_start, dual_bounds = self.value, deque([0.0], maxlen=1)
        try:
            with Prover(self._clock) as prover:
                work = partial(solve_programme, self._problem, self._cutoff, self._enough)
                self._anneal_beside(prover.start(partial(work, on_bound=dual_bounds.append)))
        except (OutOfTimeError, KeyboardInterrupt):
            self._prove(dual_bounds[0])
            raise
        finally:
            self._on_choice = on_choice
            if self.value < value_at_start:
                on_choice(self.best)

    def _anneal_beside(self, job: Job[BestCover]) -> None:
        """Should both settle the matter, the winner took less counted work, not less time."""
        problem, at_start, self._work = self._problem, (self.best, self.value), 0

        def is_ahead() -> bool:
            its_work = 20 * problem.size * len(problem.weights) * (1 + job.monitor.nodes / 20)
            return self._work <= its_work and not self._is_tiny

        # A small programme ends soonest if it need not share the interpreter.
        wait(
            [job.future],
            timeout=min(HEAD_START, self._clock.remaining()) * (problem.size < SMALL_PROGRAMME / 5),
        )
        while not job.future.done():
            if self.is_settled and is_ahead():
                return
            if self.is_settled or self._is_tiny:
                wait([job.future], timeout=0.02)
            else:
                self._evolve(chains=1)
            self._clock.check()
        self._clock.check()
        outcome = job.future.result() or BestCover(None, 0.0)
        value = np.inf if outcome.chosen is None else problem.uncovered(outcome.chosen)
        while value <= self._enough and not self.is_settled and is_ahead():
            self._evolve(chains=1)
        if not (self.is_settled and is_ahead()):
            self.best, self.value = at_start
            if outcome.chosen is not None:
                self._offer(problem, outcome.chosen)
            self._prove(outcome.bound)
