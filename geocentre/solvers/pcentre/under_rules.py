"""The p-centre under the rules `max_cost`, `backup` and `close`, from first plan to last."""

from dataclasses import replace

import numpy as np

from geocentre.solvers.core.choice import Choice
from geocentre.solvers.core.clock import FINISHING_SHARE, Clock, Reason
from geocentre.solvers.core.refusals import (
    NoPlanError,
)
from geocentre.solvers.core.rules import Rules
from geocentre.solvers.core.task import ANY_DISTANCE, Answer, Bound, Plan
from geocentre.solvers.paper.bounds import heuristic_bound
from geocentre.solvers.paper.greedy import Heuristic
from geocentre.solvers.pcentre import methods
from geocentre.solvers.pcentre.feasible import first_options
from geocentre.solvers.pcentre.finishing import filled, lower_mean
from geocentre.solvers.pcentre.multicover import MulticoverSearch


def least_worst(choice: Choice, clock: Clock, seed: int, previous: Plan | None = None) -> Answer:
    """The least largest weight × cost under every rule but `capacity`."""
    task, rules = choice.task, choice.task.rules
    start = first_options(choice, clock, seed, reach_all=True)
    search = MulticoverSearch(choice, start, clock, seed)
    bracket = search.bracket
    if previous:
        bracket.offer(choice.plan(choice.taken_by(previous), search.score))
    free_bound = _without_rules(choice, search, clock, seed)
    with clock.anytime(hold_back=FINISHING_SHARE):
        search.run(free_bound.value)
    bracket.prove(free_bound)
    if bracket.bound.value >= ANY_DISTANCE:
        raise NoPlanError
    if bracket.plan.objective == np.inf:
        raise clock.gave_up(f"reaches every place from {rules.backup + 1} centres")
    with np.errstate(divide="ignore", invalid="ignore"):
        limits = np.where(task.weights > 0, bracket.plan.objective / task.weights, np.inf)
    plan = lower_mean(
        choice, filled(choice, bracket.plan, search.score), search.score, limits, clock
    )
    return Answer(plan, bracket.bound, stopped_by=clock.stopped_by)


def _without_rules(choice: Choice, search: MulticoverSearch, clock: Clock, seed: int) -> Bound:
    """The best plan without the rules bounds the best with them, and often keeps `max_cost`."""
    rules, free = choice.task.rules, replace(choice.task, rules=Rules())
    if not choice.p or rules.close or rules.backup:
        heuristic = Heuristic(free)
        objective = heuristic.grow_to(choice.p).objective
        if objective == np.inf:
            return Bound(0.0)
        return heuristic_bound(free, heuristic.chosen_rows, choice.p, objective)

    def keeps_rules(plan: Plan) -> bool:
        search.bracket.offer(ruled := choice.plan(plan.sites, search.score))
        return ruled.objective < np.inf

    with clock.part(1) as own:  # Should it stop at the memory budget, this search need not.
        (best,) = methods.place_centres(free, [choice.p], "exact", own, seed, keeps_rules)
    if own.stopped_by is Reason.TIME:
        clock.stopped_by = Reason.TIME
    keeps_rules(best.plan)
    return best.bound or Bound(0.0)
