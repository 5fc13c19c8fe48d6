"""Where it is proven that no plan keeps the rules: which is to blame, and what would work.

Every value that is advised comes from a plan that was found with it.
"""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from geocentre.errors import InputError
from geocentre.solvers.capacitated import optimise
from geocentre.solvers.capacitated.table import (
    USUAL_SHARE,
    capacities,
    holds_everyone,
    most_entries,
    roomiest,
    topped_up,
)
from geocentre.solvers.core.choice import Choice
from geocentre.solvers.core.clock import Clock
from geocentre.solvers.core.rules import UnmetRuleError
from geocentre.solvers.core.task import NO_ROWS, Plan, UnservableError
from geocentre.solvers.pcentre import under_rules
from geocentre.space import Floats, Ints
from geocentre.units import format_count, format_number

SHARE_FOR_A_REMEDY = 0.15


def refusal(choice: Choice, limits: dict[str, float], clock: Clock, seed: int) -> Exception:
    """`limits` has the arguments that limit a trip, by name. The least is the task's `max_cost`."""
    task = choice.task
    stranded = np.flatnonzero((choice.least_costs == np.inf) & (task.weights > 0))
    if len(stranded) and choice.p and not task.rules.close:
        return UnservableError(stranded)
    reason, rows = _shortfall(choice)
    if reason is None and (error := _too_far(choice, limits, clock, seed)):
        return error
    if reason is None:
        within = f" within the {min(limits, key=limits.__getitem__)}" * (choice.max_cost < np.inf)
        reason = f"{_centres(choice)} cannot take in every place{within}, each place going whole"
    remedies, costs = _more_room(choice, limits, clock, seed)
    remedies += _more_centres(choice, clock, seed)
    advice = ", or ".join(remedies) or "more centres or larger capacities, and check the links"
    return UnmetRuleError(
        f"capacity cannot be met: {reason}. Use {advice}.", *costs, rows=rows.tolist()
    )


def _shortfall(choice: Choice) -> tuple[str | None, Ints]:
    """What is plain from the weights and capacities alone, and the rows that it is about."""
    task, taken = choice.task, roomiest(choice)
    assert task.rules.capacity is not None
    sites = np.concatenate([choice.kept, taken])
    room, reasons = task.rules.capacity[sites], []
    if not holds_everyone(choice, taken):
        held, needed = _apart(room.sum(), task.weights.sum())
        reasons.append(f"with {_centres(choice)}, the capacities hold {held} of {needed}")
    rows = np.flatnonzero(task.weights > capacities(task)[sites].max(initial=0))
    if len(rows) and len(sites):
        held, needed = _apart(room.max(), task.weights.max())
        weighs = "weighs" if len(rows) == 1 else "weigh up to"
        reasons.append(f"{{rows}} {weighs} {needed}, but no site holds more than {held}")
    return ", and ".join(reasons) or None, rows if len(sites) else NO_ROWS


def _too_far(choice: Choice, limits: dict[str, float], clock: Clock, seed: int) -> Exception | None:
    """Blame the limit on trips, if the capacities can be met without it."""
    if choice.max_cost == np.inf:
        return None
    with suppress(optimise.NoPlanError, TimeoutError, InputError):
        answer = optimise.least_worst(_unlimited(choice), choice.task.plain().weights, clock, seed)
        longest = answer.plan.objective
        names = _passed(limits, longest) or "max_cost"
        is_least = answer.bound and answer.bound.value >= longest * (1 - choice.task.tolerance)
        works = f"the least {names}" if is_least else f"a {names}"
        remedies = [f"that {names}", *_more_centres(choice, clock, seed)]
        return UnmetRuleError(
            f"{names} cannot be met within the capacities: {{}} is {works} that "
            f"{_centres(choice)} can meet. Use {', or '.join(remedies)}.",
            longest,
        )
    return None


def _more_centres(choice: Choice, clock: Clock, seed: int) -> list[str]:
    count = None
    if choice.p < choice.task.space.sites.n_candidates:
        with suppress(InputError), clock.part(SHARE_FOR_A_REMEDY) as part:
            count = optimise.some_count(choice.task, part, seed)
    return [] if count is None else [f"p={count}"]


def _more_room(
    choice: Choice, limits: dict[str, float], clock: Clock, seed: int
) -> tuple[list[str], list[float]]:
    """A capacity that works, with a longer limit on trips if that is needed too."""
    task = choice.task
    free = optimise.without_capacity(_unlimited(choice), task.plain().weights)
    try:
        with clock.part(SHARE_FOR_A_REMEDY) as part:
            plan = under_rules.least_worst(free, part, seed).plan
    except (UnmetRuleError, UnservableError, TimeoutError):
        return [], []
    needed = _heaviest_load(choice, plan, max(plan.objective, choice.max_cost))
    step = 10.0 ** (math.floor(math.log10(needed)) - 2)
    value = f"{math.ceil(needed / step * (1 - 1e-13)) * step:.12g}"
    remedy = f"capacity={value}"
    if len(np.unique(capacities(task))) > 1:
        remedy = f"a capacity of at least {value} at every site"
    if names := _passed(limits, plan.objective):
        return [f"{remedy} with a {names} of {{}}"], [plan.objective]
    return [remedy], []


def _heaviest_load(choice: Choice, plan: Plan, limit: float) -> float:
    """Share out the rows, heaviest first, each to the emptiest centre within `limit`."""
    task, weights = choice.task, choice.task.weights
    taken = topped_up(choice, choice.taken_by(plan), roomiest(choice)[: len(weights)])
    sites, rows = np.concatenate([choice.kept, taken]), np.flatnonzero(weights > 0)
    if len(sites) * len(rows) > USUAL_SHARE * most_entries(task):
        return float(np.bincount(plan.assignment.centre + 1, weights).max())
    costs: Floats = np.column_stack([task.space.costs(site, rows) for site in sites])
    is_near, loads = (costs <= limit * (1 + 1e-12)) & (costs < np.inf), np.zeros(len(sites))
    for at in np.argsort(-weights[rows], kind="stable"):
        loads[np.where(is_near[at], loads, np.inf).argmin()] += weights[rows[at]]
    return float(loads.max())


def _unlimited(choice: Choice) -> Choice:
    task = choice.task
    return Choice(replace(task, rules=replace(task.rules, max_cost=np.inf)), choice.p)


def _passed(limits: dict[str, float], cost: float) -> str:
    return " and ".join(name for name, limit in limits.items() if cost > limit * (1 + 1e-12))


def _centres(choice: Choice) -> str:
    sites, close = choice.task.space.sites, choice.task.rules.close
    if 0 < sites.n_candidates <= choice.p and not close:
        return "all the allowed sites"
    existing = f" and {format_count(sites.n_existing - close, 'existing site')}"
    return format_count(choice.p, "new centre") + existing * bool(sites.n_existing)


def _apart(less: float, more: float) -> tuple[str, str]:
    """Write two numbers with enough digits to tell them apart."""
    if format_number(less) == format_number(more):
        return f"{less:,.13g}", f"{more:,.13g}"
    return format_number(less), format_number(more)
