"""A maximal covering problem, reduced by dominance and by merging.

R. Church and C. ReVelle (1974). The maximal covering location problem. Papers of the Regional
Science Association 32, 101-118.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from geocentre.compiled import kernel
from geocentre.solvers.core.choice import Budget
from geocentre.solvers.core.limits import Limits
from geocentre.solvers.core.sets import Sets
from geocentre.solvers.core.tolerances import EXACT_SUMS
from geocentre.solvers.models.setcover.problem import undominated_sets
from geocentre.space import Bools, Floats, Int32s, Ints


@dataclass(frozen=True)
class MaxCover:
    """Sets of weighted rows. A row is covered once as many chosen sets hold it as it `needs`.

    Every rule takes this form. A row of infinite weight must be covered, as `max_cost` demands; a
    need above 1 is `backup`; and the sets that are not new are existing sites that may `close`.
    """

    rows_of: Sets
    weights: Floats
    needs: Ints
    labels: Ints
    """What each set stands for, ascending. The first `n_new` count as new in the budget."""
    n_new: int
    budget: Budget
    limits: Limits
    lost: float = 0.0
    """The weight of rows, no longer listed, that no choice covers."""

    @cached_property
    def sets_of(self) -> Sets:
        return self.rows_of.transposed()

    @cached_property
    def is_new(self) -> Bools:
        return np.arange(len(self.labels)) < self.n_new

    @property
    def size(self) -> int:
        return len(self.rows_of.members)

    @cached_property
    def weight_for_a_set(self) -> float:
        """An even share of the weight, or of the rows if all are mandatory."""
        total = float(self.weights[self.weights < np.inf].sum()) or len(self.weights)
        return max(total, np.finfo(float).tiny) / max(min(self.budget.total, len(self.labels)), 1)

    @cached_property
    def step(self) -> float:
        """What every sum of weights is a multiple of; 0 if nothing is."""
        weights = np.append(self.weights, self.lost)
        weights = weights[(weights > 0) & (weights < np.inf)]
        if weights.sum() >= EXACT_SUMS or (weights != np.rint(weights)).any():
            return 0.0
        return float(np.gcd.reduce(weights.astype(np.int64)) or 1)

    def times_held(self, chosen: Ints) -> Ints:
        return np.bincount(self.rows_of.take(chosen).members, minlength=len(self.weights))

    def uncovered(self, chosen: Ints) -> float:
        return self.lost + float(self.weights[self.times_held(chosen) < self.needs].sum())

    def sets_labelled(self, labels: Ints) -> Ints:
        return np.flatnonzero(np.isin(self.labels, labels))

    def with_sets(self, sets: Ints) -> MaxCover:
        """The problem with only these ascending `sets`, and its rows merged."""
        n_new = int(self.is_new[sets].sum())
        fewer = replace(
            self, rows_of=self.rows_of.take(sets), labels=self.labels[sets], n_new=n_new
        )
        return fewer._merged()

    def reduced(self, spared: Ints, check: Callable[[], None]) -> MaxCover:
        """Drop the dominated sets, except those whose labels are `spared`.

        A row that needs two sets may need a dominated one, so a layer is kept for each need.
        """
        problem = self._merged()
        is_kept = ~self.is_new | np.isin(self.labels, spared)
        left = np.arange(self.n_new)
        for _ in range(problem.needs.max(initial=0)):
            check()
            layer = undominated_sets(problem.rows_of.take(left))
            is_kept[left[layer]], left = True, np.delete(left, layer)
        return problem.with_sets(np.flatnonzero(is_kept))

    def _merged(self) -> MaxCover:
        """Make one of rows that have the same sets and need, and write off those with too few."""
        sets_of = self.sets_of
        rows = np.flatnonzero((self.needs > 0) & (self.weights > 0))
        is_hopeless = self.needs[rows] > sets_of.sizes[rows]
        lost, rows = self.lost + float(self.weights[rows[is_hopeless]].sum()), rows[~is_hopeless]
        keys = np.random.default_rng(0).random(len(self.labels))
        rows = rows[np.argsort((sets_of.totals(keys) + self.needs)[rows], kind="stable")]
        twins = np.empty_like(rows)
        _find_twins(sets_of.first, sets_of.members, self.needs, rows, twins)
        kept, merged_into = np.unique(twins, return_inverse=True)
        return replace(
            self,
            rows_of=sets_of.take(kept).transposed(),
            weights=np.bincount(merged_into, self.weights[rows], len(kept)).astype(float),
            needs=self.needs[kept],
            lost=lost,
        )


@kernel
def _find_twins(first: Int32s, sets: Int32s, needs: Ints, rows: Ints, twins: Ints) -> None:
    """Give each of `rows` the first of the run before it that has the same sets and need."""
    for at, row in enumerate(rows):
        other = twins[at - 1] if at else row
        size = first[row + 1] - first[row]
        is_same = needs[row] == needs[other] and size == first[other + 1] - first[other]
        for step in range(size if is_same else 0):
            is_same &= sets[first[row] + step] == sets[first[other] + step]
        twins[at] = other if is_same else row
