"""The rule `capacity`, against enumeration of every choice of sites and every assignment."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist

import geocentre as gc
from geocentre.solvers.capacitated import closing
from tests.solvers.test_advice import options_in
from tests.support import KINDS, _random_places, on_a_line, points, quietly

GOALS = {"worst": gc.Worst(), "longest": gc.Percentile(100), "mean": gc.Mean()}
PLANE = {"metric": gc.Euclidean(), "weight": "weight"}


@dataclass(frozen=True)
class Study:
    """`costs` has a line for each row, and a column for each of `sites`: the existing first."""

    demand: pd.DataFrame
    sites: pd.DataFrame
    metric: object
    costs: np.ndarray
    n_existing: int
    p: int
    close: int = 0
    n_kept: int = 0
    max_cost: float = np.inf

    @property
    def options(self):
        options = {"metric": self.metric, "weight": "weight", "capacity": "room"}
        options["candidates"] = self.sites[self.n_existing :]
        if self.n_existing:
            options["existing"] = self.sites[: self.n_existing]
        if self.close:
            options |= {"close": self.close, "keep": list(self.sites.index[: self.n_kept])}
        if self.max_cost < np.inf:
            options["max_cost"] = self.max_cost
        return options

    def choices(self):
        """Every largest set of open sites."""
        n_old, n_sites = self.n_existing, len(self.sites)
        for sites in combinations(range(n_sites), min(n_old - self.close + self.p, n_sites)):
            is_kept = set(range(self.n_kept if self.close else n_old)) <= set(sites)
            if is_kept and sum(site >= n_old for site in sites) <= self.p:
                yield sites

    @cached_property
    def every_plan(self):
        """The rows' weights, and their trips in each assignment that keeps the rules."""
        weights, room = self.demand.weight.to_numpy(), self.sites.room.to_numpy()
        costs, weights = self.costs[weights > 0], weights[weights > 0]
        plans = [np.empty((0, len(weights)))]
        for sites in filter(None, self.choices()):
            picks = np.indices([len(sites)] * len(weights)).reshape(len(weights), -1).T
            sent = np.array(sites)[picks]
            fits = np.all([(sent == s) @ weights <= room[s] * (1 + 1e-13) for s in sites], axis=0)
            trips = costs[np.arange(len(weights)), sent[fits]]
            plans.append(trips[trips.max(axis=1) <= min(self.max_cost * (1 + 1e-12), 1e300)])
        return weights, np.concatenate(plans)

    def optimum(self, goal):
        return score(goal, *self.every_plan).min(initial=np.inf)

    def check(self, plan):
        """Check a plan against the rules, and that no row could be sent closer. Give its trips."""
        weights, room = self.demand.weight.to_numpy(), self.sites.room.to_numpy()
        sites = self.sites.index.get_indexer(plan.centres.source)
        assert any(set(sites) <= set(choice) for choice in self.choices())
        assert (sites < self.n_existing).sum() >= self.n_existing - self.close
        counted = weights > 0
        centre = plan.centres.index.get_indexer(plan.demand.centre[counted])
        trips = self.costs[counted, sites[centre]]
        assert plan.demand.cost[counted].to_numpy() == pytest.approx(trips)
        assert trips.max() <= self.max_cost * (1 + 1e-9)
        spare = room[sites] * (1 + 1e-13) - np.bincount(centre, weights[counted], len(sites))
        assert spare.min() >= 0
        is_closer = self.costs[counted][:, sites] < trips[:, None] * (1 - 1e-9)
        assert not (is_closer & (weights[counted, None] <= spare)).any()
        cheapest = self.costs[~counted][:, sites].min(axis=1)
        assert plan.demand.cost[~counted].to_numpy() == pytest.approx(cheapest)
        return trips


def score(goal, weights, trips):
    if goal == "mean":
        return trips @ weights / weights.sum()
    return (trips * (weights if goal == "worst" else 1)).max(axis=-1)


def random_study(kind, seed):
    """Half of them have a planted plan, which fills its centres exactly."""
    rng = np.random.default_rng([seed, KINDS.index(kind)])
    n, n_new, n_old = rng.integers(3, 8), rng.integers(2, 5), rng.choice([0, 0, 1, 2])
    places, metric, costs = _random_places(kind, n + n_new + n_old, rng)
    spans = rng.integers(0, 5, n), rng.integers(1, 9, n) / 10, 10.0 ** rng.integers(0, 10, n)
    weights = [*spans, rng.lognormal(size=n)][rng.integers(4)].astype(float)
    weights[0] = weights[0] or 1
    close = int(rng.integers(n_old + 1))
    p = int(rng.integers(int(n_old == close), 4 - (n_old - close) // 2))
    room = weights.sum() * rng.choice([0, 0.3, 0.5, 0.7, np.inf], n_new + n_old)
    if rng.random() < 0.5:
        planted = np.r_[np.arange(n_old - close), n_old + np.arange(min(p, n_new))]
        room = np.minimum(room, weights.sum() / 2)
        room[planted] = np.bincount(rng.integers(len(planted) or 1, size=n), weights, 4)[
            planted.argsort()
        ]
    costs = costs[:n, n:]
    limits = costs[(costs > 0) & (costs < np.inf)]
    max_cost = np.quantile(limits, 0.8, method="lower") if len(limits) and seed % 3 == 0 else np.inf
    demand, sites = places[:n].assign(weight=weights), places[n:].assign(room=room)
    n_kept = int(rng.integers(n_old - close + 1))
    return Study(demand, sites, metric, costs, n_old, p, close, n_kept, max_cost)


def check_refusal(study, call):
    with pytest.raises(gc.InfeasibleError) as refusal, quietly():
        call()
    for option in options_in(refusal.value):
        room = np.maximum(study.sites.room, option.get("capacity", 0))
        limit = option.get("max_cost", option.get("radius", study.max_cost))
        sites, p = study.sites.assign(room=room), option.get("p", study.p)
        assert replace(study, sites=sites, p=p, max_cost=limit).optimum("longest") < np.inf, option
    if "is the least" in str(refusal.value):
        least = replace(study, max_cost=np.inf).optimum("longest")
        assert [*options_in(refusal.value)[0].values()] == pytest.approx([least], rel=1e-5)


def check_solve(study, goal):
    def call():
        return gc.solve(study.demand, study.p, goal=GOALS[goal], **study.options)

    if study.optimum(goal) == np.inf:
        return check_refusal(study, call)
    with quietly():
        plan = call()
    trips, weights = study.check(plan), study.every_plan[0]
    assert score(goal, weights, trips) == pytest.approx(study.optimum(goal), rel=2e-9)
    assert plan.objective == pytest.approx(study.optimum(goal), rel=2e-9)
    assert plan.optimal
    if (~plan.centres.existing).sum() < study.p and not study.close:
        shut = ~study.sites.index.isin(plan.centres.source)
        is_closer = study.costs[study.demand.weight > 0] < trips[:, None] * (1 - 1e-9)
        assert not (is_closer & (weights[:, None] <= study.sites.room.to_numpy()) & shut).any()
    return None


def check_cover(study):
    finite = study.costs[study.costs < np.inf]
    radius = min(study.max_cost, finite.max(initial=0) or 1.0)
    study = replace(study, close=0, max_cost=radius, p=len(study.sites) - study.n_existing)
    options = {**study.options, "max_cost": None}
    counts = (p for p in range(study.p + 1) if replace(study, p=p).optimum("longest") < np.inf)
    if (count := next(counts, None)) is None:
        return check_refusal(study, lambda: gc.cover(study.demand, radius, **options))
    with quietly():
        plan = gc.cover(study.demand, radius, **options)
    study.check(plan)
    assert (plan.objective, plan.lower_bound) == (count, count)
    return None


@pytest.fixture
def without_local_search(limits):
    """Leave the programmes to find plans, as well as to prove them."""
    limits(local_search=False)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("goal", GOALS)
def test_each_goal_agrees_with_enumeration(kind, goal):
    for seed in range(3):
        check_solve(random_study(kind, seed + 3 * list(GOALS).index(goal)), goal)


@pytest.mark.parametrize("kind", KINDS)
def test_cover_agrees_with_enumeration(kind):
    for seed in range(2):
        check_cover(random_study(kind, seed))


@pytest.mark.usefixtures("without_local_search")
@pytest.mark.parametrize("goal", GOALS)
def test_the_programmes_alone_agree_with_enumeration(goal):
    for seed in range(10, 20):
        check_solve(random_study("plane", seed), goal)


def town(seed, n=24, p=3, fill=0.95):
    """Made-up places whose weight nearly fills `p` centres, with the options of their study."""
    rng = np.random.default_rng(seed)
    demand = points(rng.random((n, 2)) ** 2, weight=rng.integers(1, 20, n))
    return demand, {**PLANE, "capacity": float(np.ceil(demand.weight.sum() / p / fill))}


def test_a_full_centre_sends_a_place_past_it():
    demand = on_a_line(0, 1, 2, 10, 1, weight=[0.1, 0.2, 0.1, 0.1, 0])
    plan = gc.solve(demand, 0, existing=demand.iloc[[0, 3]], goal=gc.Mean(), capacity=0.3, **PLANE)
    assert plan.demand.cost.tolist() == [0, 1, 8, 0, 1]
    assert plan.optimal


@pytest.mark.usefixtures("without_local_search")
def test_light_places_count_beside_one_that_is_a_billion_times_heavier():
    demand = on_a_line(0, *range(1, 21), weight=[1e9, *[1] * 20])
    sites = on_a_line(0, 100, room=[1e9 + 5, 1e9 - 1])
    plan = gc.solve(demand, 2, candidates=sites, goal=gc.Percentile(100), capacity="room", **PLANE)
    assert (plan.objective, plan.optimal) == (94, True)


def test_a_sweep_never_gets_worse_even_with_no_time():
    demand, options = town(0, n=60, fill=0.8)
    trade_off = gc.sweep(demand, range(3, 7), goal=gc.Percentile(100), time_limit=0, **options)
    assert trade_off.table.objective.is_monotonic_decreasing
    for p in range(3, 7):
        assert len(trade_off[p].centres) == p
        assert trade_off[p].demand.groupby("centre").weight.sum().max() <= options["capacity"]


def test_a_run_that_finishes_is_repeatable():
    demand, options = town(1, n=16)
    first, second = (gc.solve(demand, 3, goal=gc.Percentile(100), **options) for _ in range(2))
    assert first.optimal
    pd.testing.assert_frame_equal(first.demand, second.demand)


def test_a_table_of_some_sites_gives_a_plan_and_proves_nothing(limits):
    demand, options = town(2, n=16)
    free = gc.solve(demand, 3, goal=gc.Mean(), **PLANE)
    limits(pairs=160, local_search=False)
    plan = gc.solve(demand, 3, goal=gc.Mean(), time_limit=None, **options)
    assert plan.lower_bound <= free.objective
    assert not plan.optimal
    assert "memory" in str(plan)
    limits(pairs=16)
    with pytest.raises(gc.InputError, match="Sum the demand by zone"):
        gc.solve(demand, 3, goal=gc.Mean(), **options)


def test_ctrl_c_gives_the_best_plan_so_far(monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    demand, options = town(3, fill=0.9)
    monkeypatch.setattr(closing.GapClosing, "_step", interrupt)
    plan = gc.solve(demand, 3, goal=gc.Mean(), **options)
    assert plan.demand.groupby("centre").weight.sum().max() <= options["capacity"]
    assert "interrupted" in str(plan)


def test_no_plan_and_no_proof_is_a_timeout():
    with pytest.raises(TimeoutError, match="within its capacity"):
        gc.solve(on_a_line(0, 1, 2, weight=[2, 2, 2]), 2, capacity=3, time_limit=0, **PLANE)


@pytest.mark.parametrize(
    ("weights", "rules", "message"),
    [
        ([2e4, 2e4, 5200], {"capacity": 20_500}, "41,000 of 45,200. Use capacity=25200, or p=3"),
        ([1, 9, 1], {"capacity": 8}, "row 1 weighs 9, but no site holds more than 8. .*=9"),
        ([2, 2, 2], {"capacity": 3}, "each place going whole. Use capacity=4, or p=3"),
        ([2, 2, 1], {"capacity": 3, "max_cost": 0.5}, "9 is the least max_cost that 2 new centres"),
    ],
)
def test_a_refusal_says_by_how_much_and_what_works(weights, rules, message):
    with pytest.raises(gc.InfeasibleError, match=message):
        gc.solve(on_a_line(0, 1, 10, weight=weights), 2, **rules, **PLANE)


def test_the_first_published_instance_is_reproduced_and_proven(reference):
    lines = (reference / "capacitated/pmedcap1.dat").read_text().splitlines()
    places = np.loadtxt(lines[2:])
    metric = gc.CostMatrix(pd.DataFrame(np.floor(cdist(places[:, 1:3], places[:, 1:3]))))
    options = {"weight": "load", "metric": metric, "capacity": float(lines[1])}
    plan = gc.solve(pd.DataFrame({"load": places[:, 3]}), 5, goal=gc.Percentile(100), **options)
    assert (plan.objective, plan.optimal) == (29, True)
