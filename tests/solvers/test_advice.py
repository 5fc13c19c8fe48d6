"""A refusal's advice is typed back in, under all the rules that were asked."""

from contextlib import suppress

import numpy as np
import pandas as pd
import pytest

import geocentre as gc
from geocentre.messages import Argument, message_of
from tests.solvers.test_goals import Case
from tests.support import quietly

INF = np.inf
COSTS = pd.DataFrame({"A": [1, INF], "B": [INF, 2], "C": [5, 5], "D": [6, 6]}, index=["x", "y"])
PLACES = pd.DataFrame(index=COSTS.index)


def sites(labels):
    return pd.DataFrame(index=list(labels))


def options_in(error):
    """The options that a refusal offers, each as the arguments to change."""
    options = [{}]
    for part in message_of(error).remedy:
        if isinstance(part, Argument) and part.values:
            options[-1][part.name] = part.values[0]
        elif part in (", ", ", or "):
            options.append({})
    return list(filter(None, options))


def advice_of(call, **arguments):
    """The options that a call's refusal offers, or None if it answers."""
    try:
        with quietly():
            call(**arguments)
    except gc.InfeasibleError as error:
        return options_in(error)
    return None


def tight_study(seed):
    """A made-up study whose rules are seldom met, and the call that puts it."""
    case = Case(("matrix", "one-way", "plane")[seed % 3], seed, n_rows=6, n_new=5)
    case.max_cost = case.some_cost(0, 0.5) if seed % 5 else INF
    arguments = {"demand": case.demand, **case.options, **case.rules}
    keep = arguments.pop("keep", None) or None
    if seed % 4 == 0:
        arguments.pop("close", None)
        share = float(case.rng.choice([0.7, 1]))
        return gc.cover, arguments | {"radius": case.some_cost(0, 0.3), "share": share}
    goal = [gc.Worst(), gc.Percentile(80), gc.Within(1), gc.Mean()][case.rng.integers(4)]
    if goal == gc.Mean():
        arguments["backup"] = 0
    p = max(case.p, int(case.close == len(case.old)))
    return gc.solve, arguments | {"p": p, "goal": goal, "keep": keep}


def test_every_value_that_a_refusal_advises_does_work():
    advised = set()
    for seed in range(40):
        call, arguments = tight_study(seed)
        for option in advice_of(call, **arguments) or ():
            assert advice_of(call, **arguments | option) is None, (seed, option)
            advised.add(tuple(option))
    alone = {(name,) for name in ("p", "max_cost", "radius", "share", "close", "backup")}
    assert advised >= alone | {("radius", "max_cost"), ("p", "max_cost")}


def test_the_least_max_cost_allows_for_the_backup():
    study = {"metric": gc.CostMatrix(COSTS), "candidates": sites("ABCD"), "backup": 1}
    assert advice_of(gc.solve, demand=PLACES, p=2, max_cost=1.5, **study) == [{"max_cost": 5}]


@pytest.mark.parametrize("goal", [gc.Worst(), gc.Mean(), gc.Percentile(80)], ids=repr)
def test_a_place_that_only_a_candidate_reaches_calls_for_one_more_centre(goal):
    study = {"metric": gc.CostMatrix(COSTS), "candidates": sites("B"), "existing": sites("A")}
    assert advice_of(gc.solve, demand=PLACES, p=0, goal=goal, **study) == [{"p": 1}]
    assert advice_of(gc.sweep, demand=PLACES, p=[0, 1], goal=goal, **study) == [{"p": 1}]


def test_a_radius_and_a_max_cost_that_are_both_too_small_are_both_named():
    study = {"metric": gc.CostMatrix(COSTS), "candidates": sites("ABCD")}
    options = advice_of(gc.cover, demand=PLACES, radius=0.5, max_cost=1.5, **study)
    assert options == [{"radius": 2, "max_cost": 2}]


def test_a_budget_too_small_to_settle_whether_all_can_be_reached_is_told(limits):
    limits(pairs=1)
    costs = gc.CostMatrix(np.array([[1, INF, 5], [INF, 2, 5]]))
    with pytest.raises(TimeoutError, match=r"memory budget.*use p=2"):
        gc.solve(pd.DataFrame(index=range(2)), 1, metric=costs)


def test_no_search_lets_the_budget_escape_as_an_error_of_its_own(limits):
    limits(pairs=3)
    n_answered = 0
    for seed in range(12):
        call, arguments = tight_study(seed)
        with suppress(TimeoutError):
            n_answered += advice_of(call, **arguments | {"max_cost": None}) is None
    assert n_answered
