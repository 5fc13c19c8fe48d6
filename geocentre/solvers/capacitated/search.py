"""The three questions that `capacity` serves. A plan assigns each row to the centre it is sent to.

`optimise` answers them, and `refusal` explains where there is no answer.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial

from geocentre.solvers.capacitated import optimise
from geocentre.solvers.capacitated.refusal import refusal
from geocentre.solvers.core.choice import Choice
from geocentre.solvers.core.clock import Clock, Reason
from geocentre.solvers.core.refusals import NoPlanError
from geocentre.solvers.core.task import Answer, Plan, Task
from geocentre.space import Floats


def least_worst(
    choice: Choice, importance: Floats, clock: Clock, seed: int, previous: Plan | None = None
) -> Answer:
    """The least largest importance × cost. The task's weights are the loads."""
    search = partial(optimise.least_worst, choice, importance, clock, seed, previous)
    with _explained(choice, clock, seed):
        return _repeatably(search, clock)


def least_mean(choice: Choice, clock: Clock, seed: int, previous: Plan | None = None) -> Answer:
    """The least weighted mean cost."""
    with _explained(choice, clock, seed):
        return _repeatably(partial(optimise.least_mean, choice, clock, seed, previous), clock)


def fewest(task: Task, radius: float, clock: Clock, seed: int) -> Answer:
    """The fewest new centres that serve every row within `radius`. The bound counts centres."""
    limits = {"radius": radius, "max_cost": task.rules.max_cost}
    task = replace(task, rules=replace(task.rules, max_cost=min(limits.values())))
    with _explained(Choice(task, task.space.sites.n_candidates), clock, seed, limits):
        return _repeatably(partial(optimise.fewest, task, clock, seed), clock)


def _repeatably(search: Callable[[], Answer], clock: Clock) -> Answer:
    """Steps that get a share of the time must not change the centres of a run that finishes.

    So if one was cut short, and time is yet left, the search runs again with none cut short.
    """
    clock.was_hurried = False
    answer = search()
    if clock.stopped_by or not clock.was_hurried:
        return answer
    clock.was_hurried = clock.cuts_parts = False
    with suppress(TimeoutError), clock.anytime():
        again = search()
        answer = answer if clock.stopped_by or clock.was_hurried else again
    if clock.was_hurried:
        clock.stopped_by = clock.stopped_by or Reason.TIME
    clock.cuts_parts = True
    return replace(answer, stopped_by=clock.stopped_by)


@contextmanager
def _explained(
    choice: Choice, clock: Clock, seed: int, limits: dict[str, float] | None = None
) -> Iterator[None]:
    try:
        yield
    except NoPlanError:
        limits = limits or {"max_cost": choice.task.rules.max_cost}
        raise refusal(choice, limits, clock, seed) from None
