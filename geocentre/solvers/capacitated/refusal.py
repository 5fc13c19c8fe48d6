"""Where it is proven that no plan keeps the rules: which is to blame, and what would work.

Every value that is advised comes from a plan that was found with it.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from geocentre.errors import InputError
from geocentre.messages import Argument, Text, joined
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
from geocentre.solvers.core.refusals import (
    Cost,
    DemandRows,
    NoPlanError,
    UnmetRuleError,
    UnservableError,
    use,
    workable,
)
from geocentre.solvers.core.task import Plan
from geocentre.solvers.core.tolerances import WITHIN
from geocentre.solvers.pcentre import under_rules
from geocentre.space import Floats
from geocentre.units import format_count, format_number

SHARE_FOR_A_REMEDY = 0.15  # of the time left
CAPACITY_DIGITS = 3  # A capacity is advised as a round number.


def refusal(choice: Choice, limits: dict[str, float], clock: Clock, seed: int) -> Exception:
    """`limits` has the arguments that limit a trip, by name. The least is the task's `max_cost`."""
    if len(choice.stranded_rows):
        return UnservableError(choice.stranded_rows)
    reason = _shortfall(choice)
    if not reason and (error := _too_far(choice, limits, clock, seed)):
        return error
    if not reason:
        tightest = " within the ", Argument(min(limits, key=limits.__getitem__))
        within = tightest if choice.max_cost < np.inf else ""
        reason = (
            f"{_centres(choice)} cannot take in every place",
            within,
            ", each place going whole",
        )
    options = [*_more_room(choice, limits, clock, seed), *_more_centres(choice, clock, seed)]
    remedy = use(options, "Use more centres or larger capacities, and check the links.")
    return UnmetRuleError(Argument("capacity"), " cannot be met: ", reason, ".", remedy=remedy)


def _shortfall(choice: Choice) -> Text:
    """What is plain from the weights and capacities alone, if anything is."""
    task, taken = choice.task, roomiest(choice)
    assert task.rules.capacity is not None
    sites = np.concatenate([choice.kept, taken])
    room = task.rules.capacity[sites]
    reasons: list[Text] = []
    if not holds_everyone(choice, taken):
        held, needed = _apart(room.sum(), task.weights.sum())
        reasons.append(f"with {_centres(choice)}, the capacities hold {held} of {needed}")
    rows = np.flatnonzero(task.weights > capacities(task)[sites].max(initial=0))
    if len(rows) and len(sites):
        held, needed = _apart(room.max(), task.weights.max())
        weighs = "weighs" if len(rows) == 1 else "weigh up to"
        reasons.append(
            (DemandRows(rows), f" {weighs} {needed}, but no site holds more than {held}")
        )
    return joined(reasons, ", and ") if reasons else ""


def _too_far(choice: Choice, limits: dict[str, float], clock: Clock, seed: int) -> Exception | None:
    """Blame the limit on trips, if the capacities can be met without it."""
    if choice.max_cost == np.inf:
        return None
    with suppress(NoPlanError, TimeoutError, InputError):
        answer = optimise.least_worst(_unlimited(choice), choice.task.plain().weights, clock, seed)
        longest = answer.plan.objective
        advised = _raised(limits, longest) or [workable("max_cost", longest)]
        names = joined([Argument(each.name) for each in advised], " and ")
        is_least = answer.bound and answer.bound.value >= longest * (1 - choice.task.tolerance)
        return UnmetRuleError(
            (names, " cannot be met within the capacities: ", Cost(longest)),
            (" is the least " if is_least else " is one ", names),
            f" that {_centres(choice)} can meet.",
            remedy=use([joined(advised, " with "), *_more_centres(choice, clock, seed)], ""),
        )
    return None


def _more_centres(choice: Choice, clock: Clock, seed: int) -> list[Text]:
    count = None
    if choice.p < choice.task.space.sites.n_candidates:
        with suppress(InputError, TimeoutError), clock.part(SHARE_FOR_A_REMEDY) as part:
            count = optimise.some_count(choice.task, part, seed)
    return [] if count is None else [Argument("p", count)]


def _more_room(choice: Choice, limits: dict[str, float], clock: Clock, seed: int) -> list[Text]:
    """A capacity that works, with a longer limit on trips if that is needed too."""
    task = choice.task
    free = optimise.without_capacity(_unlimited(choice), task.plain().weights)
    try:
        with clock.part(SHARE_FOR_A_REMEDY) as part:
            plan = under_rules.least_worst(free, part, seed).plan
    except (NoPlanError, UnmetRuleError, TimeoutError):
        return []
    needed = _heaviest_load(choice, plan, max(plan.objective, choice.max_cost))
    capacity: Text = workable("capacity", needed, CAPACITY_DIGITS)
    if len(np.unique(capacities(task))) > 1:
        capacity = capacity, " or more at every site"
    return [joined([capacity, *_raised(limits, plan.objective)], " with ")]


def _heaviest_load(choice: Choice, plan: Plan, limit: float) -> float:
    """Share out the rows, heaviest first, each to the emptiest centre within `limit`."""
    task, weights = choice.task, choice.task.weights
    taken = topped_up(choice, choice.taken_by(plan), roomiest(choice)[: len(weights)])
    sites, rows = np.concatenate([choice.kept, taken]), np.flatnonzero(weights > 0)
    if len(sites) * len(rows) > USUAL_SHARE * most_entries(task):
        return float(np.bincount(plan.assignment.centre + 1, weights).max())
    costs: Floats = np.column_stack([task.space.costs(site, rows) for site in sites])
    is_near, loads = (costs <= limit * WITHIN) & (costs < np.inf), np.zeros(len(sites))
    for at in np.argsort(-weights[rows], kind="stable"):
        loads[np.where(is_near[at], loads, np.inf).argmin()] += weights[rows[at]]
    return float(loads.max())


def _unlimited(choice: Choice) -> Choice:
    task = choice.task
    return Choice(replace(task, rules=replace(task.rules, max_cost=np.inf)), choice.p)


def _raised(limits: dict[str, float], cost: float) -> list[Argument]:
    """Each limit that a trip of this cost would pass, at a value that it would not."""
    return [workable(name, cost) for name, limit in limits.items() if cost > limit * WITHIN]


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
