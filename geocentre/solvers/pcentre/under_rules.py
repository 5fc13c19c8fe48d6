"""The p-centre under the rules `max_cost`, `backup` and `close`, from first plan to last."""

from dataclasses import replace

import numpy as np

from geocentre.solvers.core.choice import Choice
from geocentre.solvers.core.clock import FINISHING_SHARE, Clock
from geocentre.solvers.core.rules import Rules, UnmetRuleError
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
    # The best plan without the rules bounds the best with them, and often keeps `max_cost` anyway.
    free = replace(task, rules=Rules())
    if choice.p and not rules.close and not rules.backup:
        with clock.part(0.4) as part:
            (best,) = methods.place_centres(free, [choice.p], "exact", part, seed)
        bracket.offer(choice.plan(best.plan.sites, search.score))
        bracket.prove(best.bound or Bound(0.0))
    elif (objective := (heuristic := Heuristic(free)).grow_to(choice.p).objective) < np.inf:
        bracket.prove(heuristic_bound(free, heuristic.chosen_rows, choice.p, objective))
    with clock.anytime(hold_back=FINISHING_SHARE):
        search.run()
    if bracket.bound.value >= ANY_DISTANCE:
        raise UnmetRuleError(
            f"backup={rules.backup} cannot be met: no choice of the allowed sites reaches every "
            f"place from {rules.backup + 1} centres. Raise p, add candidates, or lower backup."
        )
    if bracket.plan.objective == np.inf:
        raise clock.gave_up(f"reaches every place from {rules.backup + 1} centres")
    with np.errstate(divide="ignore", invalid="ignore"):
        limits = np.where(task.weights > 0, bracket.plan.objective / task.weights, np.inf)
    plan = lower_mean(
        choice, filled(choice, bracket.plan, search.score), search.score, limits, clock
    )
    return Answer(plan, bracket.bound, stopped_by=clock.stopped_by)
