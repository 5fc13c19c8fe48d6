from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.sparse import csr_array

from geocentre.solvers.core.clock import Clock
from geocentre.solvers.core.highs import Monitor
from geocentre.solvers.core.limits import Limits
from geocentre.solvers.core.prover import Prover
from geocentre.solvers.core.sets import Sets
from geocentre.solvers.models.setcover import programmes, proof
from geocentre.solvers.models.setcover.decision import decide
from geocentre.solvers.models.setcover.problem import SetCover, undominated_sets
from geocentre.solvers.models.setcover.relaxation import LinearRelaxation


def fewest(holds):
    sizes = range(1, len(holds) + 1)
    return next(k for k in sizes if any(np.any(some, 0).all() for some in combinations(holds, k)))


def reduced(holds, **limits):
    return SetCover.reduced(Sets.of(csr_array(holds)), Limits(**limits))


def random_sets(seed):
    rng = np.random.default_rng(seed)
    holds = rng.random((14, 16)) < 0.25
    holds[rng.integers(14, size=16), np.arange(16)] = True
    return holds


def test_of_many_sets_just_those_within_no_other_are_kept():
    holds = np.random.default_rng(0).random((900, 12)) < 0.4
    within = (holds[:, None] <= holds[None]).all(axis=2)
    is_beaten = within & (~within.T | np.tri(900, k=-1, dtype=bool))
    assert (
        undominated_sets(Sets.of(csr_array(holds))).tolist()
        == np.flatnonzero(~is_beaten.any(1)).tolist()
    )


@pytest.mark.parametrize("seed", range(15))
def test_reduction_search_and_proof_agree_with_enumeration(seed):
    holds = random_sets(seed)
    problem, least = reduced(holds), fewest(holds)
    assert fewest(holds[:, problem.rows]) == least
    monitor = Monitor(Clock(None).remaining)
    need = programmes.lp_dual_bound(problem, monitor)
    assert 1 <= need.count <= fewest(holds[:, problem.rows[need.rows]])
    assert holds[problem.sets[programmes.solve_mip(problem, least, monitor)]].any(axis=0).all()

    for p in (least - 1, least):
        groups, random = np.full(len(problem.rows), -1), np.random.default_rng(seed)
        with Prover(Clock(None)) as prover:
            outcome = decide(problem, p, groups, prover, random, lambda need: None, insist=True)
        if p < least:
            assert outcome.count == least
        else:
            assert len(outcome) <= p
            assert holds[problem.sets[outcome]].any(axis=0).all()


@pytest.mark.parametrize("local_search", [False, True], ids=["by MIP", "by search"])
@pytest.mark.parametrize("seed", range(5))
def test_a_proof_on_a_core_of_the_rows_agrees_with_enumeration(seed, local_search):
    holds = random_sets(seed)
    problem, least = reduced(holds, local_search=local_search), fewest(holds)
    monitor, one_row = Monitor(Clock(None).remaining), np.array([0])
    cover = proof.settle(problem, least, one_row, monitor)
    assert len(cover) <= least
    assert holds[problem.sets[cover]].any(axis=0).all()
    refutation = proof.settle(problem, least - 1, one_row, monitor)
    assert refutation.count == least == fewest(holds[:, problem.rows[refutation.rows]])


def test_prices_come_close_to_the_linear_programme_from_below():
    xy = np.random.default_rng(0).random((300, 2))
    holds = np.linalg.norm(xy[:, None] - xy, axis=2) < 0.15
    count = linprog(np.ones(300), -holds.astype(float), -np.ones(300)).fun
    problem = reduced(holds)
    relaxation = LinearRelaxation(problem, np.zeros(len(problem.rows)))
    relaxation.compare_with(0.995 * count, Monitor(Clock(None).remaining))
    assert 0.995 * count < relaxation.fair_prices.sum() <= count * (1 + 1e-9)
    assert (holds[:, problem.rows] @ relaxation.fair_prices).max() <= 1 + 1e-9
