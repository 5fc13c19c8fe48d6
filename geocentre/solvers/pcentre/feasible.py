"""A first plan that keeps the rules, or proof that there is none."""

from dataclasses import replace

import numpy as np

from geocentre.solvers.core.bisection import Effort
from geocentre.solvers.core.choice import Choice
from geocentre.solvers.core.clock import Clock
from geocentre.solvers.core.rules import UnmetRuleError
from geocentre.solvers.core.task import ANY_DISTANCE, UnservableError
from geocentre.solvers.pcentre.finishing import first_guess
from geocentre.solvers.pcentre.multicover import MulticoverSearch
from geocentre.space import Ints
from geocentre.units import format_count


def first_options(choice: Choice, clock: Clock, seed: int, reach_all: bool = True) -> Ints:
    """Options that keep `max_cost` and, if they must `reach_all`, leave no row unreachable."""
    guess, rules = first_guess(choice), choice.task.rules
    limit = min(choice.max_cost, ANY_DISTANCE if reach_all else np.inf)
    if limit == np.inf:
        return guess
    task = replace(choice.task.plain(), rules=replace(rules, max_cost=np.inf, backup=0))
    plain = Choice(task, choice.p)
    search = MulticoverSearch(plain, guess, clock, seed)
    bracket = search.bracket
    with clock.anytime():
        if bracket.bound.value <= limit:
            search.attempt(limit, Effort.UNTIL_PROVEN)
        if bracket.bound.value > limit:
            search.run()  # For the least value that does work.
    if bracket.plan.objective <= limit:
        return plain.taken_by(bracket.plan)
    if bracket.bound.value <= limit:
        raise clock.gave_up("keeps max_cost" if limit < ANY_DISTANCE else "reaches every place")

    if len(stranded := np.flatnonzero((plain.least_costs == np.inf) & (task.weights > 0))):
        raise UnservableError(stranded)
    centres = format_count(choice.p, "new centre") + f", with close={rules.close}," * bool(
        rules.close
    )
    remedy = "Raise p" + ", or lower close" * bool(rules.close)
    if bracket.plan.objective == np.inf:
        rule = "max_cost cannot be met: " * (limit < ANY_DISTANCE)
        limited = " within it" * (bracket.bound.value < ANY_DISTANCE)
        raise UnmetRuleError(f"{rule}{centres} cannot reach every place{limited}. {remedy}.")
    works = "is the least max_cost that" if bracket.is_closed(task.tolerance) else "is one that"
    raise UnmetRuleError(
        f"max_cost cannot be met: {{}} {works} {centres} can meet. {remedy}, or raise max_cost.",
        bracket.plan.objective,
    )
