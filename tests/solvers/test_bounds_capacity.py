"""Each bound and fixing rule under capacities, against enumeration of every assignment."""

from functools import cache
from itertools import product

import numpy as np
import pytest

from geocentre.solvers.capacitated.aims import LeastMean, LeastWorst
from geocentre.solvers.capacitated.lagrangian import ascend
from geocentre.solvers.capacitated.optimise import _count_by_room
from geocentre.solvers.capacitated.programme import Programme
from geocentre.solvers.capacitated.proof import Proof
from geocentre.solvers.capacitated.table import Allocation, CostTable
from geocentre.solvers.core.clock import Clock
from geocentre.solvers.core.highs import Monitor
from geocentre.solvers.core.task import NO_ROWS
from tests.solvers.enumeration import Tabled, assert_true_and_at_times_tight

FOR_EVER = Monitor(lambda: np.inf)


@cache
def study_of(seed):
    """A table of two centres for six rows, and each plan that fits, as every row's line."""
    random = np.random.default_rng(seed)
    costs, weights = random.uniform(1, 20, (6, 4)), random.integers(1, 5, 6).astype(float)
    capacity = np.ceil(weights.sum() * random.uniform(0.5, 0.8, 4))
    table = CostTable.of(
        Tabled.of(costs, weights, 2, capacity=capacity).choice, NO_ROWS, Clock(None), 0
    )
    lines = np.array(list(product(range(4), repeat=6)))
    loads = np.stack([(lines == line) @ weights for line in range(4)], axis=1)
    lines = lines[((loads > 0).sum(axis=1) <= 2) & (loads <= capacity[table.sites]).all(axis=1)]
    return table, lines, table.costs[lines, np.arange(6)]


def allocation_of(lines):
    return Allocation(*np.unique(lines, return_inverse=True))


def test_prices_never_bound_above_the_least_mean_nor_rule_out_a_pair_that_meets_a_ceiling():
    pairs, n_ruled_out = [], 0
    for table, lines, trips in map(study_of, range(5)):
        means, trial = trips @ table.weights / table.weights.sum(), LeastMean(table).trial(np.inf)
        *_, priced = ascend(table, trial, trial.slopes * means.min(), 30)
        pairs.append((priced.bound, means.min()))
        for at in np.argsort(means)[:25]:
            assert priced.usable(table, trial, means[at])[lines[at], np.arange(6)].all()
        n_ruled_out += (~priced.usable(table, trial, means.min())).sum()
    assert_true_and_at_times_tight(pairs, tight=0.99)
    assert n_ruled_out > 25


def test_the_programme_bounds_the_least_mean():
    def bound_of(seed):
        table, _, trips = study_of(seed)
        trial, claims = LeastMean(table).trial(np.inf), []
        mean = (trips @ trial.slopes).min()
        best = Programme(table, trial, table.costs < np.inf, 2 * mean).solve(
            FOR_EVER, claims.append
        )
        return max([best.bound, *claims]), mean

    assert_true_and_at_times_tight(map(bound_of, range(4)))


@pytest.mark.parametrize("means", ["by_prices", "by_programmes"])
def test_a_refuted_level_is_raised_only_to_the_next_trip(means):
    def bound_of(seed):
        table, lines, trips = study_of(seed)
        proof = Proof(LeastWorst(table, np.ones(6)), 0.0)
        getattr(proof, means)(allocation_of(lines[trips.max(axis=1).argmax()]), FOR_EVER)
        return proof.bound, trips.max(axis=1).min()

    assert_true_and_at_times_tight(map(bound_of, range(5)))


def test_a_load_that_is_just_too_heavy_is_cut_off_and_no_other():
    costs, weights = np.array([[1, 9], [1, 8], [1, 3], [1, 2.0]]), np.array([1e9, 1, 1, 1])
    study = Tabled.of(costs, weights, 2, capacity=np.array([1e9 + 2, 3]))
    table = CostTable.of(study.choice, NO_ROWS, Clock(None), 0)
    trial = LeastMean(table).trial(np.inf)._replace(slopes=np.ones(4))
    best = Programme(table, trial, table.costs < np.inf, 30).solve(FOR_EVER, lambda bound: None)
    assert table.trips(best.allocation).tolist() == [1, 1, 1, 2]


def test_the_capacities_of_the_fewest_centres_must_add_up_to_the_weight():
    for weight, fewest in (9, 2), (9.1, 3):
        study = Tabled.of(np.ones((1, 4)), np.array([weight]), 4, capacity=np.array([1, 4, 5, 2.0]))
        assert _count_by_room(study.choice) == fewest
