"""Which sites a plan may open under the rules, and what a choice of them comes to."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.random import Generator

from geocentre.solvers.core.task import Plan, Task
from geocentre.solvers.core.tolerances import WITHIN
from geocentre.space import NO_CENTRE, Assignment, Bools, Floats, Int32s, Ints, Space

# For soft shares, in logarithms of odds: a lead that leaves no doubt, and the longest step.
CERTAIN, LONGEST_STEP = 50, 3
NEWTON_STEPS, NEAR_ENOUGH = 20, 1e-6

Score = Callable[[Floats], float]
"""The objective, from the cost that each row is judged by."""


@dataclass(frozen=True)
class Budget:
    """At most `total` options may be taken, of which at most `new` are new sites."""

    new: int
    total: int

    def best(self, values: Floats, is_new: Bools) -> Ints:
        """The options of the largest sum of `values` that it allows, largest first."""
        new = np.flatnonzero(is_new)
        if len(new) > self.new:
            new = new[np.argpartition(-values[new], self.new)[: self.new]]
        allowed = np.concatenate([np.flatnonzero(~is_new), new])
        return allowed[np.argsort(-values[allowed], kind="stable")[: self.total]]

    def reduced_costs(self, values: Floats, is_new: Bools) -> Floats:
        """How much less than the `best` sum is the best that holds each option: reduced costs."""
        best = self.best(values, is_new)
        if self.total == 0:
            return np.full(len(values), np.inf)
        displaced = np.full(len(values), values[best].min() if len(best) == self.total else 0.0)
        if is_new[best].sum() == self.new:
            displaced[is_new] = values[best[is_new[best]]].min(initial=np.inf)
        return np.maximum(displaced - values, 0)

    def soft_shares(self, scores: Floats, is_new: Bools) -> Floats:
        """`best`, smoothed: how much of each option is taken. A score is a logarithm of odds."""
        shares = _adding_up_to(self.total, scores)
        if self.new < self.total and shares[is_new].sum() > self.new:
            shares[is_new] = _adding_up_to(self.new, scores[is_new])
            shares[~is_new] = _adding_up_to(self.total - self.new, scores[~is_new])
        return shares


def _adding_up_to(count: int, scores: Floats) -> Floats:
    """Logistic shares of the `scores` that total `count`, by Newton's method."""
    if not 0 < count < len(scores):
        return np.full(len(scores), float(count > 0))
    odds = np.exp(np.clip(np.partition(scores, -count)[-count] - scores, -CERTAIN, CERTAIN))
    for _ in range(NEWTON_STEPS):
        shares = 1 / (1 + odds)
        if abs(excess := shares.sum() - count) < NEAR_ENOUGH * count:
            break
        step = excess / max(float(shares @ (1 - shares)), NEAR_ENOUGH)
        odds *= math.exp(max(-LONGEST_STEP, min(LONGEST_STEP, step)))
    return shares


@dataclass(frozen=True)
class Choice:
    """The choice of up to `p` new sites. Its *options* are the sites that may be open or not.

    Those are the candidates, and the existing sites that may close. The other existing sites are
    `kept`. Options go by their numbers as sites.
    """

    task: Task
    p: int

    @cached_property
    def options(self) -> Ints:
        return np.concatenate([np.arange(self.n_new_options), self.task.rules.closable])

    @property
    def n_new_options(self) -> int:
        return self.task.space.sites.n_candidates if self.p else 0

    @cached_property
    def kept(self) -> Ints:
        return np.setdiff1d(self.task.space.sites.existing, self.task.rules.closable)

    @cached_property
    def budget(self) -> Budget:
        rules, n_candidates = self.task.rules, self.task.space.sites.n_candidates
        total = min(self.p + len(rules.closable) - rules.close, len(self.options))
        return Budget(min(self.p, n_candidates), total)

    @cached_property
    def kept_costs(self) -> Floats:
        """Each row's cheapest `backup` + 1 costs from the kept sites, a line for each rank."""
        return ranked(self.task.space, self.kept, self.task.rules.backup + 1)[1]

    @cached_property
    def least_costs(self) -> Floats:
        """Each row's cost with every site open, which no plan beats."""
        task = self.task
        return np.minimum(task.cheapest.cost, task.before) if self.p else task.before

    @property
    def stranded_rows(self) -> Ints:
        """The rows of some weight that no site reaches, whatever p is."""
        task = self.task
        is_reached = np.minimum(task.cheapest.cost, task.before) < np.inf
        return np.flatnonzero(~is_reached & (task.weights > 0))

    @property
    def n_sites(self) -> int:
        return self.task.space.sites.n_candidates + self.task.space.sites.n_existing

    @property
    def max_cost(self) -> float:
        """The rule, allowing for rounding."""
        return self.task.rules.max_cost * WITHIN

    def is_new(self, options: Ints) -> Bools:
        return ~np.isin(options, self.task.space.sites.existing)

    def taken_by(self, plan: Plan) -> Ints:
        return np.concatenate([np.setdiff1d(self.task.rules.closable, plan.closed), plan.sites])

    def draw_sites(self, chances: Floats, count: int, random: Generator) -> Ints:
        """The cheapest candidates of up to `count` different rows, drawn with these `chances`."""
        cheapest = self.task.cheapest.centre
        rows = np.flatnonzero((chances > 0) & (cheapest != NO_CENTRE))
        if len(rows) > count:
            waits = random.exponential(size=len(rows)) / chances[rows]
            rows = rows[np.argpartition(waits, count)[:count]]
        return np.unique(cheapest[rows]).astype(np.int64)

    def plan(self, taken: Iterable[int], score: Score) -> Plan:
        """Open these options. What they leave of the budget keeps existing sites open.

        The objective is infinite if the plan breaks `max_cost`.
        """
        space, rules = self.task.space, self.task.rules
        options = np.unique(np.fromiter(taken, np.int64))
        closed = np.setdiff1d(rules.closable, options)[max(0, self.budget.total - len(options)) :]
        new = options[self.is_new(options)]
        centres = np.concatenate([np.setdiff1d(space.sites.existing, closed), new])
        centre, cost = ranked(space, centres, rules.backup + 1)
        is_allowed = cost[0][self.task.weights > 0].max() <= self.max_cost
        backup = Assignment(centre[-1], cost[-1]) if rules.backup else None
        objective = score(cost[-1]) if is_allowed else np.inf
        return Plan(new, objective, Assignment(centre[0], cost[0]), closed, backup)


def ranked(space: Space, sites: Ints, depth: int) -> tuple[Int32s, Floats]:
    """Each row's `depth` cheapest `sites`, by position, and their costs: a line for each rank."""
    if depth == 1:
        centre, cost = space.nearest(sites)
        return centre[None], cost[None]
    rows = np.arange(len(space.nearest(sites[:0]).cost))
    centres = np.full((depth, len(rows)), NO_CENTRE, np.int32)
    costs = np.full((depth, len(rows)), np.inf)
    for position, site in enumerate(sites):
        cost = space.costs(site, rows, costs[-1].max())
        is_cheaper = cost < costs  # Of equals, the earlier site stays ahead.
        for rank in range(depth - 1, -1, -1):
            where = is_cheaper[rank]
            centres[rank, where], costs[rank, where] = position, cost[where]
            if rank:
                where = is_cheaper[rank - 1]
                centres[rank, where] = centres[rank - 1, where]
                costs[rank, where] = costs[rank - 1, where]
    return centres, costs
