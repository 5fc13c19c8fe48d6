"""Pools of a few sets, from which a small integer programme makes a better choice."""

from itertools import pairwise

import numpy as np

from geocentre.solvers.models.maxcover.problem import MaxCover
from geocentre.space import Ints

# A crossing takes the best of the latest choices. With more sets than this it is slow to solve.
LATEST, SETS_CROSSED_FOR_ONE, LEAST_POOL = 8, 3.2, 100
SHIFTS_FOR_ONE = 5


def parents(problem: MaxCover, best: Ints, met: list[tuple[float, Ints]]) -> MaxCover:
    """The sets of the `best` choice and of others `met`, since each is good somewhere."""
    best_first = sorted(met[-LATEST:], key=lambda choice: choice[0])
    pool = np.concatenate([best, *(labels for _, labels in best_first)])
    _, first_seen = np.unique(pool, return_index=True)
    labels = pool[np.sort(first_seen)[: max(LEAST_POOL, int(SETS_CROSSED_FOR_ONE * len(best)))]]
    return problem.with_sets(problem.sets_labelled(labels))


def shifts(problem: MaxCover, best: Ints) -> MaxCover:
    """The `best` choice and the sets most like its own, for shifts that pay only together."""
    chosen = problem.sets_labelled(best)
    weights = np.minimum(problem.weights, problem.weight_for_a_set)
    spare = problem.times_held(chosen) - problem.needs
    matrix = problem.rows_of.as_matrix()
    taken_over = (matrix[chosen] * np.where(spare == 0, weights, 0)).tocsr() @ matrix.T.tocsr()
    gains, pool = matrix @ np.where(spare == -1, weights, 0), [chosen]
    for start, end in pairwise(taken_over.indptr):
        alike = taken_over.indices[start:end]
        worth = taken_over.data[start:end] + gains[alike]
        pool.append(alike[np.argsort(-worth, kind="stable")[:SHIFTS_FOR_ONE]])
    return problem.with_sets(np.unique(np.concatenate(pool)))
