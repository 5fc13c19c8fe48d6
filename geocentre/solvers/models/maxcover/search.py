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
from geocentre.solvers.core.highs import Monitor
from geocentre.solvers.core.prover import ProofStep, Prover
from geocentre.solvers.core.race import Runner, race
from geocentre.solvers.core.tolerances import LEAST_GAIN
from geocentre.solvers.models.maxcover.annealing import Annealing
from geocentre.solvers.models.maxcover.lagrangian import Lagrangian
from geocentre.solvers.models.maxcover.problem import MaxCover
from geocentre.solvers.models.maxcover.programme import BestCover, solve_programme
from geocentre.space import Ints
from geocentre.threads import on_two_threads

# A programme of more than SMALL_PROGRAMME entries waits for a round of coolings for each further
# ENTRIES_FOR_A_ROUND, since until then the second core does more good by annealing too.
SMALL_PROGRAMME, ENTRIES_FOR_A_ROUND, COOLINGS_A_ROUND = 100_000, 10_000, 3
# One of fewer entries than this ends soonest if it has the interpreter to itself for some seconds.
BRIEF_PROGRAMME, HEAD_START = 20_000, 0.3
# In the race, HiGHS's root counts as this many passes over entries × rows, and as so many nodes.
ROOT_PASSES, ROOT_NODES = 20, 20
# One cooling takes this many passes over the problem, within these limits on its work. The first
# few are shorter, and later ones longer by a whole cooling for each COOLINGS_TO_DOUBLE.
PASSES_A_COOLING, LEAST_WORK, MOST_WORK = 1_000, 1e6, 3e8
FIRST_COOLINGS, COOLINGS_TO_DOUBLE = (0.1, 0.1, 0.3), 16
# Where a cooling starts, and where it turns to a quench, as multiples of the freezing point. That
# is guessed from the gap, and from the share of a set's weight that a good swap changes.
HEATS, COLD, TYPICAL_SWAP = (1.4, 4.0), 0.55, 1 / 80
# Passes of the Lagrangian: at first, after each of the first coolings, and after each round.
FIRST_PASSES, EARLY_PASSES, LATER_PASSES = 6, 12, 2
FROZEN = 0.1  # of the gap for a set: the temperature at which a quench ends
WORTH_REDUCING = 0.6  # The problem is rebuilt once under this share of its sets can still matter.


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
        self._start, self._work, self._n_coolings = start, 0, 0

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
            self._price(FIRST_PASSES)
        for length in FIRST_COOLINGS if effort > Effort.QUICK else ():
            if not self._is_tiny:
                self._cool(length, chains=2)
                self._price(EARLY_PASSES)
        rounds = 0
        while effort is Effort.UNTIL_PROVEN and not self.is_settled:
            if self._problem.size <= SMALL_PROGRAMME + rounds * ENTRIES_FOR_A_ROUND:
                break
            for _ in range(COOLINGS_A_ROUND):
                self._cool_longer(chains=2)
            self._price(LATER_PASSES)
            rounds += 1
        if not self.is_settled and (effort is Effort.UNTIL_PROVEN or self._is_tiny):
            self._race()
        return self

    @property
    def _is_tiny(self) -> bool:
        return self._problem.size <= self._problem.limits.tiny_programme

    @property
    def _enough(self) -> float:
        """A value that would end the search."""
        return self.bound * (1 + LEAST_GAIN) if self._allowance is None else self._allowance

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
        problem, chosen = self._problem, self._problem.sets_labelled(labels)
        if problem.limits.local_search:
            chosen = self._annealing(chosen).descend().best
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
        is_hopeful = self._prices.may_be_chosen(self._cutoff)
        is_hopeful[problem.sets_labelled(self.best)] = True
        if not self.is_settled and is_hopeful.mean() < WORTH_REDUCING:
            hopeful = problem.with_sets(np.flatnonzero(is_hopeful))
            self._problem = hopeful.reduced(self.best, check)
            self._prices = None

    def _cool(self, length: float, chains: int = 1) -> None:
        """Reheat the best choice, and cool it again."""
        if self.is_settled or not self._problem.limits.local_search:
            return
        problem, start = self._problem, self._problem.sets_labelled(self.best)
        work = length * float(np.clip(PASSES_A_COOLING * problem.size, LEAST_WORK, MOST_WORK))
        typical = problem.weight_for_a_set * TYPICAL_SWAP
        gap = min((self.value - self.bound) / problem.budget.total, 2 * typical)
        # A guess: between what a set covers, and how far short of the bound each falls.
        freezing = math.sqrt(gap * typical)
        annealings = [self._annealing(start) for _ in range(chains)]
        heats = self._random.uniform(*HEATS, size=chains)

        def cool(some: slice) -> None:
            for annealing, heat in zip(annealings[some], heats[some], strict=True):
                annealing.cool(work, heat * freezing, COLD * freezing, FROZEN * gap)

        on_two_threads(cool, chains, size=int(work / 100))
        for annealing in annealings:
            self._work += annealing.work
            self._n_coolings += 1
            self._offer(problem, annealing.best)

    def _cool_longer(self, chains: int = 1) -> None:
        self._cool(1 + self._n_coolings / COOLINGS_TO_DOUBLE, chains)

    def _race(self) -> None:
        """Anneal beside the integer programme. What either has half done counts only at a stop."""
        self._random = self._random.spawn(1)[0]  # How long it lasts then changes no later draw.
        on_choice, self._on_choice = self._on_choice, lambda labels: None
        value_at_start, dual_bounds = self.value, deque([0.0], maxlen=1)
        try:
            with Prover(self._clock) as prover:
                work = partial(solve_programme, self._problem, self._cutoff, self._enough)
                self._anneal_beside(
                    prover, prover.start(partial(work, on_bound=dual_bounds.append))
                )
        except (OutOfTimeError, KeyboardInterrupt):
            self._prove(dual_bounds[0])
            raise
        finally:
            self._on_choice = on_choice
            if self.value < value_at_start:
                on_choice(self.best)

    def _anneal_beside(self, prover: Prover, job: ProofStep[BestCover]) -> None:
        problem, at_start, self._work = self._problem, (self.best, self.value), 0
        enough, root_work = self._enough, ROOT_PASSES * problem.size * len(problem.weights)

        def is_ahead(monitor: Monitor) -> bool:
            return self._work <= root_work * (1 + monitor.nodes / ROOT_NODES)

        def is_enough(cover: BestCover) -> bool:
            return cover.chosen is not None and problem.uncovered(cover.chosen) <= enough

        if self._is_tiny or not problem.limits.local_search:
            cover = prover.result(job)
        else:
            if problem.size < BRIEF_PROGRAMME:
                wait([job.future], timeout=min(HEAD_START, self._clock.remaining()))
            runner = Runner(self._cool_longer, lambda: self.is_settled, is_ahead)
            cover = race(prover, job, runner, is_enough)
        self._clock.check()
        if cover is not None:
            self.best, self.value = at_start
            if cover.chosen is not None:
                self._offer(problem, cover.chosen)
            self._prove(cover.bound)
