"""The search of `deploy`: its arguments, its calls, its start, and what it says when it fails."""

import math
from contextlib import suppress
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np

from geocentre.deployment.posed import FleetStudy
from geocentre.errors import InfeasibleError, InputError, caveat
from geocentre.fleet.calls import Calls, Log, reshuffled
from geocentre.fleet.search import FINE, ROUGH, Search
from geocentre.fleet.simulated import SEARCHED, Simulated
from geocentre.fleet.sizing import PATIENCE, StalledError, best_of_size, fewest_for
from geocentre.fleet.start import start_of
from geocentre.messages import Argument, Message, Text
from geocentre.problem.arguments import check_standard
from geocentre.problem.layers import has_rows
from geocentre.problem.posing import Problem
from geocentre.problem.workload import check_size
from geocentre.solution.assembly import explain
from geocentre.solution.simulation import Simulation
from geocentre.solvers.core.choice import Choice
from geocentre.solvers.core.clock import Clock
from geocentre.solvers.core.refusals import NoPlanError, UnservableError
from geocentre.units import check_cost, format_cost, format_count, format_share, format_workable

SHORTEST_LOG = 100  # calls. Half of them are searched on.


def check_deployment(n: Any, share: Any, standard: Any, existing: Any, candidates: Any) -> None:
    if (n is None) == (share is None):
        raise InputError(
            ("Give either ", Argument("n"), ", how many vehicles to add, or ", Argument("share")),
            (", how many of the calls to bring in time", "; not both" * (n is not None), "."),
        )
    check_cost(standard, "standard")
    if n is None:
        check_standard(standard, share)
    elif isinstance(n, bool) or not isinstance(n, Integral) or int(n) < 1 - has_rows(existing):
        raise InputError(Argument("n"), f" must be a whole number of vehicles to add, not {n!r}.")
    if isinstance(candidates, str) and candidates == "anywhere":
        raise InputError(
            "Vehicles need a list of sites, so they cannot go to ",
            (Argument("candidates", "anywhere"), "."),
            remedy=("Pass a layer, or on roads ", Argument("candidates", "junctions"), "."),
        )


def deployed(study: FleetStudy, n: int | None, share: float | None, clock: Clock) -> Simulation:
    """Add `n` vehicles, or else the fewest for `share`."""
    _check_reach(study.problem)
    study, calls = _with_search_calls(study)
    search = Search(
        study.problem.task, calls, study.standard.within, study.fixed, clock, study.seed
    )
    ceiling = _ceiling(study)
    clock.figures = lambda: (100 * search.late, 100 * (1 - ceiling))
    within = f"within {format_cost(study.standard.cost, study.problem.binding.unit)}"
    if share is None:
        run = _of_size(study, search, int(n or 0), clock)
        aim = f"the most calls {within}"
    else:
        goal = f"{100 * share:g}% of the calls {within}"
        if share > ceiling:
            raise InfeasibleError(
                f"No fleet brings {goal}. With a free vehicle at every allowed site it would be "
                f"{format_share(ceiling)}.",
                remedy=("Lower ", Argument("share"), ", or add candidates."),
            )
        run = _for_share(study, search, share, goal, clock)
        aim = f"the fewest new vehicles that bring {goal}"
    if clock.stopped_by:
        caveat(
            f"The search ended early, because {clock.stopped_by.value}, so a better fleet may well "
            "exist.",
            remedy=("Raise ", Argument("time_limit"), "."),
        )
    return study.result(search.added, run, aim)


def _of_size(study: FleetStudy, search: Search, n: int, clock: Clock) -> Simulated:
    check_size(n + study.fixed.sum())
    if n + study.fixed.sum() == 0:
        raise InputError("No site holds a vehicle.", remedy=("Raise ", Argument("n"), "."))
    is_limited = study.problem.task.rules.max_cost < np.inf
    reach = ("every place", (" within ", Argument("max_cost")) * is_limited)
    remedy = "Raise ", Argument("n"), (" or ", Argument("max_cost")) * is_limited, "."
    try:
        best_of_size(search, start_of(search, n, clock, study.seed), n, clock)
    except NoPlanError:
        fact = f"{format_count(n, 'new vehicle')} cannot reach ", reach, "."
        raise InfeasibleError(fact, remedy=remedy) from None
    if search.score(ROUGH).n_stranded:
        raise _not_found(("reaches ", reach), remedy)
    return study.run(search.added)


def _for_share(
    study: FleetStudy, search: Search, share: float, goal: str, clock: Clock
) -> Simulated:
    check_size(always_out := math.ceil(search.vehicles_out))
    start: list[int] = []
    with suppress(NoPlanError):  # The search then adds what is needed.
        start = start_of(search, max(always_out - int(study.fixed.sum()), 0), clock, study.seed)
    try:
        fewest_for(search, start, share, clock)
    except StalledError as stalled:
        best = f"{stalled.n_added:,} more bring {format_share(1 - stalled.score.late)}"
        remedy = "Lower ", Argument("share"), ", or add candidates."
        raise _not_found(f"brings {goal} ({best})", remedy) from None
    run, limit = study.run(search.added), study.standard.within
    # A fleet that only just passes on the search's calls may only just fail on fresh ones.
    for _ in range(0 if run.is_log else PATIENCE):
        if run.share(limit) >= share:
            break
        search.add()
        run = study.run(search.added)
    if run.share(limit) < share:
        caveat(
            f"This fleet brought {goal} on the calls that chose it, but "
            f"{format_share(run.share(limit))} on the others."
        )
    return run


def _check_reach(problem: Problem) -> None:
    choice = Choice(problem.task, 1)
    costs = np.where(problem.task.weights > 0, choice.least_costs, 0)
    if costs.max() == np.inf:
        raise explain(problem, UnservableError(np.flatnonzero(costs == np.inf)))
    if costs.max() > choice.max_cost:
        least = format_workable(costs.max(), problem.binding.unit)
        raise InfeasibleError(
            ("No allowed site is within ", Argument("max_cost"), " of "),
            (problem.layers.demand.rows(costs > choice.max_cost), "."),
            remedy=f"Raise it to {least}, or add candidates.",
        )


def _with_search_calls(study: FleetStudy) -> tuple[FleetStudy, Calls]:
    """Calls to search on, and the study with those kept out of its report."""
    source, seed = study.workload.source, (study.seed, SEARCHED)
    if not isinstance(source, Log):
        return study, source.draw(FINE.calls, seed)
    half = len(source.hour) // 2
    earlier = source.calls.first(half)
    if 2 * half < SHORTEST_LOG or not (np.ptp(earlier.received) and source.weights[half:].any()):
        raise InputError(
            f"A log of {format_count(len(source.hour), 'call')} is too little to choose a fleet "
            "on one half and test it on the other.",
            remedy=(
                f"Give at least {SHORTEST_LOG}, at various times; or give ",
                (Argument("calls"), " as a number a day."),
            ),
        )
    workload = study.workload._replace(source=replace(source, n_searched=half))
    return replace(study, workload=workload), reshuffled(earlier, source.day, FINE.calls, seed)


def _ceiling(study: FleetStudy) -> float:
    """The share in time with a free vehicle at every allowed site, which no fleet beats."""
    problem, task = study.problem, study.problem.task
    costs, limit, fit = Choice(task, 1).least_costs, study.standard.within, problem.binding.fit
    chance = fit.scatter.chance(costs, limit) if fit else costs <= limit
    return float(np.average(chance, weights=task.weights))


def _not_found(wanted: Text, remedy: Text) -> TimeoutError:
    fact = "No fleet was found that ", wanted, ", nor a proof that there is none."
    return TimeoutError(Message(fact, remedy=remedy))
