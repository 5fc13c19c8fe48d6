"""A run that finishes gives the same centres, however slow the machine."""

import itertools
import time

import numpy as np
import pytest

import geocentre as gc
from geocentre.solvers.core import clock, race
from geocentre.solvers.core.clock import Clock
from geocentre.solvers.core.prover import Prover
from tests.support import points

RANDOM = np.random.default_rng(4)
TOWN = points(RANDOM.random((18, 2)), weight=RANDOM.integers(1, 9, 18))
STUDY = {"metric": gc.Euclidean(), "weight": "weight", "progress": False, "time_limit": 1000}


@pytest.mark.parametrize("rules", [{"max_cost": 0.42}, {"capacity": 40}], ids=str)
def test_a_stall_early_in_a_run_changes_no_centre(rules, monkeypatch):
    unhurried = gc.solve(TOWN, 4, **rules, **STUDY)
    for stall_at in 4, 8, 16:
        looks = itertools.count()
        monkeypatch.setattr(clock, "_now", lambda at=stall_at, n=looks: 600 * (next(n) >= at))
        plan = gc.solve(TOWN, 4, **rules, **STUDY)
        assert plan.optimal
        assert plan.demand.equals(unhurried.demand)
        assert plan.centres.equals(unhurried.centres)


@pytest.mark.parametrize("slow", ["search", "proof"])
@pytest.mark.parametrize(("steps_needed", "winner"), [(3, None), (4, "the proof's plan")])
def test_a_race_goes_to_the_less_counted_work_whichever_is_slow(slow, steps_needed, winner):
    steps = []

    def prove(monitor):
        time.sleep(0.03 * (slow == "proof"))
        monitor.nodes = 3
        return "the proof's plan"

    runner = race.Runner(
        step=lambda: steps.append(time.sleep(0.01 * (slow == "search"))),
        has_finished=lambda: len(steps) == steps_needed,
        is_ahead=lambda monitor: len(steps) <= monitor.nodes,
    )
    with Prover(Clock(None)) as prover:
        assert race.race(prover, prover.start(prove), runner, lambda result: True) == winner
