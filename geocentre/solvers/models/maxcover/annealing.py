"""Simulated annealing for maximal covering.

A step gives up one chosen set and draws another, or the same, with odds that grow exponentially
with the weight that it would cover: the heat-bath rule. At a temperature of 0 that is the best
swap, and from an empty choice it is the greedy method. Rows that must be covered carry a penalty,
which grows for as long as they are not.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from geocentre.compiled import kernel
from geocentre.solvers.models.maxcover.problem import MaxCover
from geocentre.space import Floats, Int32s, Ints

EMPTY = -1
# The part of a row's weight that a set earns for bringing it nearer to its need, but not up to it.
PART_WAY = 0.4
# Work is counted in entries of the problem visited: about a thousand million a second.
WORK_BETWEEN_CHECKS = 20_000_000
SHORT_STEP, LONG_STEP = 1e3, 1e6  # the work that a step is taken for, until some have been counted
# What a mandatory row's penalty grows by in a sweep: a share of its weight, or else of a set's.
GROWTH, NUDGE = 0.1, 0.05
MOST_SWEEPS = 30  # of a descent, which growing penalties could keep going for ever
# The shares of a cooling's work in its three ramps, each through so many temperatures.
WARM, FREEZING, QUENCH, TEMPERATURES = 0.3, 0.5, 0.2, 50
NO_CHANCE = 9  # temperatures below the best gain, where the odds are 1 in 8,000


class Annealing:
    """A choice that moves on from `start`, and the `best` that it has been.

    A row heavier than `room` must be covered. The search ends once `enough` is left uncovered.
    """

    def __init__(
        self,
        problem: MaxCover,
        start: Ints,
        random: Generator,
        check: Callable[[], None],
        room: float = np.inf,
        enough: float = 0.0,
    ) -> None:
        self._problem, self._random, self._check = problem, random, check
        self._enough = enough - problem.lost
        weights, n_slots = problem.weights, min(problem.budget.total, len(problem.labels))
        is_finite = weights < np.inf
        nudge = problem.weight_for_a_set * NUDGE
        self._worth = np.where(is_finite, weights, 2 * n_slots * problem.weight_for_a_set)
        self._penalty = np.where(is_finite, weights, nudge)
        self._is_mandatory = ~is_finite | (weights > room - problem.lost)
        self._growth = np.where(is_finite, GROWTH * self._penalty, nudge) * self._is_mandatory
        self._chosen = np.concatenate([np.full(n_slots - len(start), EMPTY), start])
        self._short = problem.needs - problem.times_held(start)
        earnings = np.select([self._short == 1, self._short > 1], [1.0, PART_WAY])
        self._gains = problem.rows_of.totals(self._penalty * earnings)
        self._best, self._least = self._chosen.copy(), np.inf
        self._steps = self.work = 0

    @property
    def best(self) -> Ints:
        return np.sort(self._best[self._best != EMPTY])

    def descend(self) -> "Annealing":
        """Make the best swap for each chosen set in turn, until none helps."""
        for _ in range(MOST_SWEEPS):
            before = self._chosen.copy()
            self._run(len(before), 0.0)
            is_broken = (self._short[self._is_mandatory] > 0).any()
            if np.array_equal(before, self._chosen) and not is_broken:
                break
        return self

    def cool(self, work: float, hot: float, freezing: float, cold: float) -> None:
        """Cool slowly from `hot` to `freezing`, then fast to `cold`, over this much `work`."""
        self._ramp(WARM * work, hot, math.sqrt(hot * freezing))
        if self._least > self._enough:
            self._least = np.inf  # The start is known already. What is wanted is where it ends.
        self._ramp(FREEZING * work, math.sqrt(hot * freezing), freezing)
        self._ramp(QUENCH * work, freezing, cold)
        self.descend()

    def _ramp(self, work: float, first: float, last: float) -> None:
        start = self.work
        while (done := (self.work - start) / work) < 1 and self._least > self._enough:
            pace = (self.work + SHORT_STEP) / (self._steps + 1)
            steps = int(min(work / TEMPERATURES, WORK_BETWEEN_CHECKS) / pace) + 1
            self._run(steps, first * (last / first) ** done)

    def _run(self, steps: int, temperature: float) -> None:
        problem = self._problem
        if len(self._chosen) == 0:
            self._least = -np.inf
        while steps > 0 and self._least > self._enough:
            self._check()
            some = min(
                steps, int(WORK_BETWEEN_CHECKS * (self._steps + 1) / (self.work + LONG_STEP)) + 1
            )
            work, self._least = _walk(
                problem.rows_of.first,
                problem.rows_of.members,
                problem.sets_of.first,
                problem.sets_of.members,
                problem.n_new,
                problem.budget.new,
                self._worth,
                self._penalty,
                self._growth,
                self._short,
                self._gains,
                self._chosen,
                self._best,
                float(self._least),
                self._steps,
                self._random.random(some),
                float(temperature),
            )
            self.work, self._steps, steps = self.work + work, self._steps + some, steps - some


@kernel
def _walk(
    first_row: Int32s,
    rows: Int32s,
    first_set: Int32s,
    sets: Int32s,
    n_new: int,
    most_new: int,
    worth: Floats,
    penalty: Floats,
    growth: Floats,
    short: Ints,
    gains: Floats,
    chosen: Ints,
    best: Ints,
    least: float,
    first_step: int,
    luck: Floats,
    temperature: float,
) -> tuple[int, float]:
    """Take a step for each number in `luck`. Return the work, and the `least` worth left out.

    A row is `short` of so many sets, and a set's gain is the penalty that choosing it would earn.
    """
    saved, odds = np.empty(len(gains)), np.empty(len(gains))
    left_out, work = 0.0, len(short)
    for row in range(len(short)):
        left_out += worth[row] * (short[row] > 0)

    for step in range(len(luck)):
        slot = (first_step + step) % len(chosen)
        if slot == 0:
            for row in range(len(short)):
                if short[row] > 0 and growth[row] > 0:
                    penalty[row] += growth[row]
                    work += _credit(first_set, sets, row, growth[row] * _earned(short[row]), gains)
        leaving, chosen[slot] = chosen[slot], EMPTY
        for one in range(len(gains)):
            saved[one] = gains[one]
        entering = leaving
        for change in (1, -1):
            if change < 0:
                entering = _draw(gains, chosen, n_new, most_new, temperature, luck[step], odds)
            one = leaving if change > 0 else entering
            is_undoing = change < 0 and entering == leaving
            for at in range(first_row[one], first_row[one + 1] if one != EMPTY else 0):
                row = rows[at]
                before, after = short[row], short[row] + change
                short[row] = after
                left_out += worth[row] * ((after > 0) - (before > 0))
                if not is_undoing and _earned(after) != _earned(before):
                    amount = penalty[row] * (_earned(after) - _earned(before))
                    work += _credit(first_set, sets, row, amount, gains)
                work += 2
        chosen[slot] = entering
        for one in range(len(gains) if entering == leaving else 0):
            gains[one] = saved[one]
        work += 2 * len(gains) + len(chosen)
        if left_out <= least:
            least = left_out
            for slot in range(len(chosen)):
                best[slot] = chosen[slot]
    return work, least


@kernel
def _earned(short: int) -> float:
    return 0.0 if short <= 0 else 1.0 if short == 1 else PART_WAY


@kernel
def _credit(first_set: Int32s, sets: Int32s, row: int, amount: float, gains: Floats) -> int:
    for at in range(np.uint32(first_set[row]), np.uint32(first_set[row + 1])):
        gains[np.uint32(sets[at])] += amount
    return first_set[row + 1] - first_set[row]


@kernel
def _draw(
    gains: Floats,
    chosen: Ints,
    n_new: int,
    most_new: int,
    temperature: float,
    luck: float,
    odds: Floats,
) -> int:
    """Draw a set that is not `chosen` and that the budget allows. `odds` is scratch."""
    for one in range(len(gains)):
        odds[one] = max(gains[one], 0.0)
    for one in chosen:
        if one != EMPTY:
            odds[one], most_new = -np.inf, most_new - (one < n_new)
    odds[: n_new if most_new <= 0 else 0] = -np.inf
    # Floats that are not negative sort as their bits do, and a maximum of integers vectorises.
    bits, top_bits = odds.view(np.int64), -1
    for one in range(len(bits)):
        top_bits = max(top_bits, bits[one])
    if top_bits < 0:
        return EMPTY
    top = np.int64(top_bits).view(np.float64)
    drawn, total, floor = EMPTY, 0.0, top - NO_CHANCE * temperature
    for one in range(len(odds)):
        if odds[one] >= floor:
            # Reservoir sampling, with what is left of the one random number used again.
            own = np.exp((odds[one] - top) / temperature) if temperature else 1.0
            total += own
            if luck * total <= own and (temperature or drawn == EMPTY):
                drawn, luck = one, luck * total / own
            elif temperature:
                luck = (luck * total - own) / (total - own)
    return drawn
