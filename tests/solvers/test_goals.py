"""Every goal under every rule but capacity, against enumeration."""

from itertools import combinations

import geopandas
import numpy as np
import pandas as pd
import pytest

import geocentre as gc
from tests.support import KINDS, _random_places, quietly


class Case:
    """A small made-up study with rules, and all the plans that they allow."""

    def __init__(self, kind, seed, n_rows=10, n_new=7):
        self.rng = rng = np.random.default_rng([seed, KINDS.index(kind)])
        n_old = rng.choice([0, 1, 3])
        places, metric, costs = _random_places(kind, n_rows + n_new + n_old, rng)
        self.weights = [
            np.ones(n_rows),
            rng.integers(0, 4, n_rows) + np.eye(n_rows)[0],
            rng.lognormal(size=n_rows),
            np.rint(10 ** rng.uniform(0, 9, n_rows)),
        ][seed % 4]
        self.demand, sites = places.iloc[:n_rows], places.iloc[n_rows:]
        self.costs, self.labels = costs[:n_rows, n_rows:], sites.index
        self.new, self.old = range(n_new), range(n_new, n_new + n_old)
        self.options = {"metric": metric, "weight": self.weights, "candidates": sites[:n_new]}
        self.options["existing"] = sites[n_new:]
        self.p = int(rng.integers(0 if n_old else 1, 4))
        self.backup = int(rng.choice([0, 0, 1, 2]))
        self.close = int(rng.integers(0, n_old + 1))
        self.kept = self.old[: int(n_old > self.close and rng.random() < 0.5)]
        self.max_cost = self.some_cost(0.5, 1) if rng.random() < 0.4 else np.inf

    def some_cost(self, low, high):
        finite = np.append(self.costs[self.costs < np.inf], 0)
        return float(np.quantile(finite, self.rng.uniform(low, high), method="nearest"))

    @property
    def rules(self):
        rules = {
            "backup": self.backup,
            "max_cost": self.max_cost if self.max_cost < np.inf else None,
        }
        keep = list(self.labels[list(self.kept)])
        return rules | ({"close": self.close, "keep": keep} if self.close else {})

    def judged(self, sites):
        """The costs that count for rows of positive weight, or None if `max_cost` is broken."""
        padding = np.full((len(self.costs), self.backup + 1), np.inf)
        ranked = np.sort(np.hstack([self.costs[:, list(sites)], padding]))[self.weights > 0]
        is_allowed = ranked[:, 0].max() <= self.max_cost * (1 + 1e-11)
        return ranked[:, self.backup] if is_allowed else None

    def plans(self):
        closable = [site for site in self.old if site not in self.kept]
        for n_closed in range(self.close + 1):
            for closed in combinations(closable, n_closed):
                n_new = min(self.p, self.p - self.close + n_closed)
                for new in combinations(self.new, n_new) if n_new >= 0 else ():
                    yield [*new, *(site for site in self.old if site not in closed)]

    def value(self, goal, sites):
        weights, costs = self.weights[self.weights > 0], self.judged(sites)
        if costs is None:
            return np.inf
        if isinstance(goal, gc.Within):
            return weights[costs > goal.cost * (1 + 1e-11)].sum()
        if isinstance(goal, gc.Percentile):
            wanted = goal.q / 100 * weights.sum() * (1 - 1e-12)
            return min(cost for cost in costs if weights[costs <= cost].sum() >= wanted)
        return (weights * costs).max()

    def sites_of(self, plan):
        return self.labels.get_indexer(plan.centres["source"])

    def goal(self, name):
        return {
            "worst": gc.Worst(),
            "longest": gc.Percentile(100),
            "percentile": gc.Percentile(float(self.rng.choice([30, 50, 80, 90]))),
            "within": gc.Within(self.some_cost(0.05, 0.6)),
        }[name]

    def check(self, goal, **effort):
        """Solve, check whatever is claimed, and say whether that is a proof or a true refusal."""
        optimum = min(self.value(goal, sites) for sites in self.plans())
        try:
            with quietly():
                plan = gc.solve(
                    self.demand, self.p, goal=goal, **self.options, **self.rules, **effort
                )
        except gc.InfeasibleError:
            assert optimum == np.inf
            return True
        except gc.InputError:
            assert self.p == 0
            assert self.close == len(self.old)
            return True
        except TimeoutError:
            return False
        sites, n_old = self.sites_of(plan), int(plan.centres["existing"].sum())
        assert len(set(sites)) == len(sites) <= len(self.old) - self.close + self.p
        assert len(sites) - n_old <= self.p
        assert n_old >= len(self.old) - self.close
        assert set(self.kept) <= set(sites)
        assert plan.objective == pytest.approx(self.value(goal, sites), rel=1e-9, abs=1e-6)
        assert plan.objective < np.inf
        assert plan.lower_bound <= optimum * (1 + 1e-9) + 1e-6 * (optimum == 0)
        assert not any("lower bound" in caveat for caveat in plan.caveats)
        assert plan.goal == goal
        return plan.optimal


GOALS = ("worst", "longest", "percentile", "within")


@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize("kind", KINDS)
def test_the_optimum_under_any_rules_is_found_and_proven(kind, goal):
    for seed in range(5):
        case = Case(kind, seed + 8 * GOALS.index(goal))
        assert case.check(case.goal(goal)), seed


def test_a_light_row_under_max_cost_is_not_traded_for_heavy_ones():
    case = Case("plane", 219, n_rows=6, n_new=4)
    assert case.backup
    assert case.max_cost < np.inf
    assert case.check(case.goal("within"))


@pytest.mark.parametrize("goal", GOALS)
def test_with_no_time_whatever_is_claimed_is_still_true(goal):
    cases = [Case(kind, seed) for kind in KINDS for seed in range(3)]
    assert sum(case.check(case.goal(goal), time_limit=0) for case in cases) < len(cases)


@pytest.mark.parametrize("goal", GOALS)
def test_prices_and_annealing_agree_with_enumeration(goal, limits):
    limits(tiny_programme=0)
    for seed, kind in enumerate(KINDS):
        case = Case(kind, seed, n_rows=30, n_new=12)
        assert case.check(case.goal(goal)), kind


@pytest.mark.parametrize("goal", ["percentile", "within"])
def test_whatever_samples_and_groups_claim_is_true(goal, limits):
    limits(pairs=60, first_sample=2, local_search=False)
    cases = [Case(kind, 1, n_rows=30, n_new=14) for kind in KINDS[::2]]
    assert sum(case.check(case.goal(goal)) for case in cases) < len(cases)


@pytest.mark.parametrize("share", [1, 0.6])
@pytest.mark.parametrize("kind", KINDS)
def test_cover_under_rules_needs_as_few_centres_as_enumeration(kind, share):
    for seed in range(5):
        case = Case(kind, seed)
        case.close, within = 0, gc.Within(case.some_cost(0.3, 0.9))
        allowed = (1 - share + 1e-13 * (share < 1)) * case.weights.sum()
        choices = (some for count in range(8) for some in combinations(case.new, count))
        enough = (some for some in choices if case.value(within, [*some, *case.old]) <= allowed)
        fewest = next(enough, None)
        options = case.options | case.rules | {"share": share}
        if fewest is None:
            with pytest.raises(gc.InfeasibleError), quietly():
                gc.cover(case.demand, within.cost, **options)
            continue
        with quietly():
            plan = gc.cover(case.demand, within.cost, **options)
        assert (plan.objective, plan.optimal) == (len(fewest), True)
        assert case.value(within, case.sites_of(plan)) <= allowed


def planted(seed, n_rows=120, n_sites=50, p=12):
    """Weights over nine orders of magnitude, and p sites that hold exactly 99% of them."""
    rng = np.random.default_rng(seed)
    holds = rng.random((n_rows, n_sites)) < 0.03
    inside, planted_sites = np.arange(n_rows) < 90, rng.choice(n_sites, p, replace=False)
    holds[np.ix_(~inside, planted_sites)] = False
    holds[np.flatnonzero(inside), rng.choice(planted_sites, 90)] = True
    weights = np.rint(10 ** rng.uniform(0, np.where(inside, 9, 6)))
    weights[0] += -weights[inside].sum() % 99
    weights[-1] += weights[inside].sum() // 99 - weights[~inside].sum()
    assert weights.min() > 0
    assert 100 * weights[inside].sum() == 99 * weights.sum()
    options = {"metric": gc.CostMatrix(np.where(holds, 1.0, 9.0))}
    return pd.DataFrame(index=range(n_rows)), weights, options


@pytest.mark.parametrize("seed", range(10))
def test_a_plan_that_meets_a_share_exactly_is_never_ruled_out(seed):
    demand, weights, options = planted(seed)
    options["weight"] = weights * [1, 1e-7, 0.3][seed % 3]
    fewest = gc.cover(demand, 1, share=0.99, **options)
    assert fewest.optimal
    assert fewest.objective <= 12
    assert fewest.share_within(1) >= 0.99 * (1 - 1e-12)
    assert gc.solve(demand, 12, goal=gc.Percentile(99), **options).objective == 1
    most = gc.solve(demand, 12, goal=gc.Within(1), **options)
    assert most.optimal
    assert most.share_within(1) >= 0.99 * (1 - 1e-12)


def test_a_share_too_large_to_list_gets_a_plan_that_meets_it_and_a_bound(limits):
    limits(pairs=100_000)
    places = geopandas.GeoSeries.from_xy(*np.random.default_rng(0).random((2, 3000)))
    plan = gc.cover(places, 0.2, share=0.8, metric=gc.Euclidean())
    assert plan.share_within(0.2) >= 0.8
    assert 4 <= plan.lower_bound <= plan.objective <= 8
    assert "memory budget" in str(plan)
