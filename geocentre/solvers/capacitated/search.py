"""The three questions that `capacity` serves. A plan assigns each row to the centre it is sent to.

`optimise` answers them, and `refusal` explains where there is no answer.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from geocentre.solvers.capacitated import optimise
from geocentre.solvers.capacitated.refusal import refusal
from geocentre.solvers.core.choice import Choice
from geocentre.solvers.core.clock import Clock
from geocentre.solvers.core.task import Answer, Plan, Task
from geocentre.space import Floats


def least_worst(
    choice: Choice, importance: Floats, clock: Clock, seed: int, previous: Plan | None = None
) -> Answer:
    """The least largest importance × cost. The task's weights are the loads."""
    with _explained(choice, clock, seed):
        return optimise.least_worst(choice, importance, clock, seed, previous)


def least_mean(choice: Choice, clock: Clock, seed: int, previous: Plan | None = None) -> Answer:
    """The least weighted mean cost."""
    with _explained(choice, clock, seed):
        return optimise.least_mean(choice, clock, seed, previous)


def fewest(task: Task, radius: float, clock: Clock, seed: int) -> Answer:
    """The fewest new centres that serve every row within `radius`. The bound counts centres."""
    limits = {"radius": radius, "max_cost": task.rules.max_cost}
    task = replace(task, rules=replace(task.rules, max_cost=min(limits.values())))
    with _explained(Choice(task, task.space.sites.n_candidates), clock, seed, limits):
        return optimise.fewest(task, clock, seed)


@contextmanager
def _explained(
    choice: Choice, clock: Clock, seed: int, limits: dict[str, float] | None = None
) -> Iterator[None]:
    try:
        yield
    except optimise.NoPlanError:
        limits = limits or {"max_cost": choice.task.rules.max_cost}
        raise refusal(choice, limits, clock, seed) from None
