"""From the answer without capacities, which is a bound and a start, to the answer with them."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from geocentre.solvers.capacitated.aims import Aim, LeastCount, LeastMean, LeastWorst
from geocentre.solvers.capacitated.closing import GapClosing
from geocentre.solvers.capacitated.descent import first_allocation
from geocentre.solvers.capacitated.finishing import finish, without_idle
from geocentre.solvers.capacitated.table import (
    WANTED,
    Allocation,
    CostTable,
    capacities,
    holds_everyone,
    loads_of,
    roomiest,
    topped_up,
)
from geocentre.solvers.core.choice import Choice
from geocentre.solvers.core.clock import Clock
from geocentre.solvers.core.refusals import NoPlanError, UnmetRuleError
from geocentre.solvers.core.rules import Rules
from geocentre.solvers.core.task import Answer, Bound, Plan, Task
from geocentre.solvers.core.tolerances import LEAST_GAIN
from geocentre.solvers.pcentre import methods, under_rules
from geocentre.solvers.pcentre.finishing import first_guess
from geocentre.solvers.pmedian import search as median
from geocentre.space import Floats

Relaxed = Callable[[Choice, Clock, int], Answer]

SHARE_FOR_RELAXING = 0.35  # Of the time left, the most for the question without capacities.
STEPS_FOR_A_GLANCE = 1_000  # of the local search, where no proof is sought
FINENESS = 4  # A count of centres that proves too few grows by one part in this many.


def without_capacity(choice: Choice, weights: Floats) -> Choice:
    task = choice.task
    return Choice(
        replace(task, weights=weights, rules=replace(task.rules, capacity=None)), choice.p
    )


def least_worst(
    choice: Choice, importance: Floats, clock: Clock, seed: int, previous: Plan | None = None
) -> Answer:
    def relaxed(choice: Choice, clock: Clock, seed: int) -> Answer:
        free = without_capacity(choice, importance)
        if free.task.rules.are_given or not free.p:
            return under_rules.least_worst(free, clock, seed)
        return methods.place_centres(free.task, [free.p], "exact", clock, seed)[0]

    def aim_of(table: CostTable) -> Aim:
        return LeastWorst(table, importance[table.rows])

    return _least(choice, relaxed, aim_of, clock, seed, previous)


def least_mean(choice: Choice, clock: Clock, seed: int, previous: Plan | None) -> Answer:
    def relaxed(choice: Choice, clock: Clock, seed: int) -> Answer:
        return median.least_mean(without_capacity(choice, choice.task.weights), clock, seed)

    return _least(choice, relaxed, LeastMean, clock, seed, previous)


def _least(
    choice: Choice,
    relaxed: Relaxed,
    aim_of: Callable[[CostTable], Aim],
    clock: Clock,
    seed: int,
    previous: Plan | None,
) -> Answer:
    """The least objective for a given count of centres."""
    if not _has_room(choice):
        raise NoPlanError
    try:
        with clock.part(SHARE_FOR_RELAXING) as part:
            free = relaxed(choice, part, seed)
    except UnmetRuleError:
        raise NoPlanError from None
    except TimeoutError:
        taken, bound, known = first_guess(choice), Bound(0.0), []
    else:
        taken, bound = choice.taken_by(free.plan), free.bound or Bound(0.0)
        known = [free.plan] if _fits(choice.task, free.plan) else []
    known = sorted([*known, *filter(None, [previous])], key=lambda plan: plan.objective)
    if known and known[0] is not previous and bound.value >= known[0].objective * (1 - LEAST_GAIN):
        return Answer(known[0], bound, stopped_by=clock.stopped_by)

    spare = roomiest(choice)
    table = CostTable.of(choice, np.r_[taken, spare, *(plan.sites for plan in known)], clock, seed)
    taken = topped_up(choice, taken, spare)
    start = table.unassigned(taken if holds_everyone(choice, taken) else spare)
    aim = aim_of(table)
    starts = [table.allocation_of(plan) for plan in known]
    starts.append(first_allocation(table, start, choice.budget, clock, seed))
    start = min(starts, key=lambda one: aim.value(one) if table.keeps_rules(one) else np.inf)
    allocation, bound = _best_of(GapClosing(aim, start, bound.value, clock, seed), bound, clock)
    return Answer(finish(aim, allocation, clock, seed), bound, stopped_by=clock.stopped_by)


def fewest(task: Task, clock: Clock, seed: int) -> Answer:
    """The fewest centres that keep the task's `max_cost`, and then a short longest trip."""
    choice = Choice(task, task.space.sites.n_candidates)
    if not _has_room(choice):
        raise NoPlanError
    with clock.part(SHARE_FOR_RELAXING) as part:
        free = methods.cover_all(replace(task, rules=Rules()), task.rules.max_cost, part, seed)
    bound = max(free.bound or Bound(0.0), Bound(_count_by_room(choice)), key=lambda one: one.value)
    if _fits(task, free.plan) and len(free.plan.sites) <= bound.value:
        return Answer(free.plan, bound, stopped_by=clock.stopped_by)
    aim, start = _enough_centres(choice, free.plan, clock, seed)
    allocation, bound = _best_of(GapClosing(aim, start, bound.value, clock, seed), bound, clock)

    table = replace(aim.table, choice=Choice(task, int(aim.value(allocation))))
    longest = LeastWorst(table, np.ones(len(table.rows)))
    tightening = GapClosing(longest, without_idle(table, allocation), 0.0, clock, seed)
    tightening.glance(STEPS_FOR_A_GLANCE)
    plan = finish(longest, tightening.best or allocation, clock, seed)
    return Answer(plan, bound, stopped_by=clock.stopped_by)


def some_count(task: Task, clock: Clock, seed: int) -> int | None:
    """A count of new centres that keeps the rules, if a short search finds one."""
    choice = Choice(task, task.space.sites.n_candidates)
    if not _has_room(choice) or choice.least_costs[task.weights > 0].max() > choice.max_cost:
        return None
    aim, start = _enough_centres(choice, None, clock, seed)
    closing = GapClosing(aim, start, _count_by_room(choice), clock, seed)
    closing.glance(STEPS_FOR_A_GLANCE)
    return None if closing.best is None else int(aim.value(closing.best))


def _enough_centres(
    choice: Choice, covering: Plan | None, clock: Clock, seed: int
) -> tuple[LeastCount, Allocation]:
    """Add centres to a plan that ignores capacity, until the rows fit or the sites run out."""
    task, taken = choice.task, covering.sites if covering else np.empty(0, np.int64)
    count = max(len(taken), _count_by_room(choice))
    chance = np.random.default_rng(seed).permutation(choice.options)[: 2 * count]
    table = CostTable.of(choice, np.r_[taken, chance, roomiest(Choice(task, count))], clock, seed)
    allocation = table.unassigned(taken)
    while True:
        allocation = first_allocation(table, allocation, Choice(task, count).budget, clock, seed)
        if table.keeps_rules(allocation) or count >= table.is_new.sum():
            return LeastCount(table), allocation
        count += 1 + (count if clock.has_run_out() else count // FINENESS)


def _best_of(closing: GapClosing, bound: Bound, clock: Clock) -> tuple[Allocation, Bound]:
    closing.run()
    if (allocation := closing.best) is None:
        raise NoPlanError if closing.bound == np.inf else clock.gave_up(WANTED)
    return allocation, Bound(closing.bound) if closing.bound > bound.value else bound


def _has_room(choice: Choice) -> bool:
    taken = roomiest(choice)
    largest = capacities(choice.task)[np.r_[choice.kept, taken]].max(initial=0)
    return holds_everyone(choice, taken) and largest >= choice.task.weights.max()


def _count_by_room(choice: Choice) -> int:
    """The fewest new centres whose capacities add up to the weight."""

    def is_enough(p: int) -> bool:
        fewer = Choice(choice.task, p)
        return holds_everyone(fewer, roomiest(fewer))

    return bisect_left(range(choice.p), True, key=is_enough)


def _fits(task: Task, plan: Plan) -> bool:
    room = capacities(task)[plan.centres(task.space.sites.existing)]
    return bool((loads_of(plan.assignment.centre, task.weights, len(room)) <= room).all())
