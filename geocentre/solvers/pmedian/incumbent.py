"""How a search stands: its best plan and its best bound."""

from functools import cached_property, partial

import numpy as np

from geocentre.solvers.core.choice import Choice
from geocentre.solvers.core.clock import Clock
from geocentre.solvers.core.task import Bound, Bracket
from geocentre.space import ROUNDING, Floats, Ints, weighted


def mean_cost(weights: Floats, costs: Floats) -> float:
    """The weighted mean, in which a row of weight 0 counts for nothing even if unreachable."""
    return float(weighted(weights, costs).sum() / weights.sum())


class Incumbent:
    """The search works in totals of weight × cost. The `bracket` holds means."""

    def __init__(self, choice: Choice, clock: Clock, seed: int, options: Ints) -> None:
        self.choice, self.clock, self.rng = choice, clock, np.random.default_rng(seed)
        self.space, self.weights = choice.task.space, choice.task.weights
        self.total_weight = float(self.weights.sum())
        self.score = partial(mean_cost, self.weights)
        floor = self.score(choice.least_costs) * (1 - ROUNDING)
        self.bracket = Bracket(choice.plan(options, self.score), Bound(floor))

    @property
    def taken(self) -> Ints:
        """The options of the best plan."""
        return self.choice.taken_by(self.bracket.plan)

    @property
    def costs(self) -> Floats:
        """Each row's cost under the best plan, or 0 if it has no weight."""
        return np.where(self.weights > 0, self.bracket.plan.assignment.cost, 0)

    @property
    def total(self) -> float:
        return self.bracket.plan.objective * self.total_weight

    @property
    def cutoff(self) -> float:
        """Plans that cost this much or more are not worth finding."""
        return self.total * (1 - self.choice.task.tolerance / 2)

    @property
    def is_proven(self) -> bool:
        return self.bracket.is_closed(self.choice.task.tolerance)

    @cached_property
    def ceilings(self) -> Floats:
        """What a row pays if no option serves it: the way to a kept site, or else a penalty.

        The penalty is more than a whole plan costs. That is all that enforces `max_cost`.
        """
        kept = self.choice.kept_costs[0]
        values = weighted(self.weights, np.where(kept <= self.choice.max_cost, kept, np.inf))
        return np.minimum(values, np.ceil(2 * self.total) if self.total > 1 else 2 * self.total)

    def offer(self, options: Ints) -> Floats:
        """Keep these options if they are the best so far. Returns each row's cost with them."""
        plan = self.choice.plan(options, self.score)
        self.bracket.offer(plan)
        return plan.assignment.cost

    def prove(self, total: float) -> None:
        """Record that no plan better than the best costs less than `total`."""
        self.bracket.prove(Bound(min(total / self.total_weight, self.bracket.plan.objective)))
