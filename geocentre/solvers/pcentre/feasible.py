"""A first plan that keeps the rules, or proof that there is none."""

from dataclasses import replace

import numpy as np

from geocentre.messages import Argument
from geocentre.solvers.core.bisection import Effort
from geocentre.solvers.core.choice import Choice
from geocentre.solvers.core.clock import Clock
from geocentre.solvers.core.refusals import NoPlanError
from geocentre.solvers.core.task import ANY_DISTANCE
from geocentre.solvers.pcentre.finishing import first_guess
from geocentre.solvers.pcentre.multicover import MulticoverSearch
from geocentre.space import Ints


def first_options(choice: Choice, clock: Clock, seed: int, reach_all: bool = True) -> Ints:
    """Options that keep `max_cost` and, if they must `reach_all`, leave no row unreachable."""
    limit = min(choice.max_cost, ANY_DISTANCE if reach_all else np.inf)
    if limit == np.inf:
        return first_guess(choice)
    search = longest_trip_search(choice, clock, seed)
    bracket = search.bracket
    with clock.anytime():
        if bracket.bound.value <= limit:
            search.attempt(limit, Effort.UNTIL_PROVEN)
    if bracket.plan.objective <= limit:
        return choice.taken_by(bracket.plan)
    if bracket.bound.value > limit:
        raise NoPlanError
    wanted = ("keeps ", Argument("max_cost")) if limit < ANY_DISTANCE else "reaches every place"
    raise clock.gave_up(wanted)


def longest_trip_search(choice: Choice, clock: Clock, seed: int) -> MulticoverSearch:
    """The search for the least `max_cost` that the choice can meet, with no regard to `backup`."""
    rules = replace(choice.task.rules, max_cost=np.inf, backup=0)
    plain = Choice(replace(choice.task.plain(), rules=rules), choice.p)
    return MulticoverSearch(plain, first_guess(choice), clock, seed)
