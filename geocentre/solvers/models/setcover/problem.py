"""A set-cover problem, reduced by dominance: rid of the sets and rows that cannot matter."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from geocentre.compiled import kernel
from geocentre.solvers.core.limits import Limits
from geocentre.solvers.core.sets import Sets
from geocentre.space import Bools, Int32s, Ints

TABLE_WORDS = 32_000_000  # 256 MB of bits. Past that, some dominated sets are kept.
SETTLED = 0.98  # Reducing ends with a round that keeps this share of the rows.


@dataclass(frozen=True)
class SetCover:
    """Needs as many sets as the problem it came from, even with all of that problem's sets."""

    rows_of: Sets
    sets_of: Sets
    sets: Ints
    rows: Ints
    """Where its sets and rows stood in that problem."""
    limits: Limits

    @classmethod
    def reduced(cls, rows_of: Sets, limits: Limits) -> SetCover:
        """Drop each set that lies within another, and each row that comes free with another."""
        sets, rows = np.arange(len(rows_of)), np.arange(rows_of.n_items)
        while True:
            largest = undominated_sets(rows_of)
            sets, rows_of = sets[largest], rows_of.take(largest)
            problem = cls(rows_of, rows_of.transposed(), sets, rows, limits)
            binding = np.ones(len(rows), bool)
            _drop_dominated_rows(*problem.arrays, binding)
            kept = np.flatnonzero(binding)
            if len(kept) >= SETTLED * len(rows):
                return problem
            rows, rows_of = rows[kept], problem.sets_of.take(kept).transposed()

    @property
    def arrays(self) -> tuple[Int32s, Int32s, Int32s, Int32s]:
        """The problem as kernels take it: the rows of each set, and the sets of each row."""
        return self.rows_of.first, self.rows_of.members, self.sets_of.first, self.sets_of.members

    @property
    def size(self) -> int:
        return len(self.rows_of.members)

    @property
    def is_small(self) -> bool:
        return self.size * len(self.rows) <= self.limits.small_lp

    @property
    def rows_in_no_set(self) -> Ints:
        return np.flatnonzero(self.sets_of.sizes == 0)


def undominated_sets(rows_of: Sets) -> Ints:
    """The sets that are not empty and lie within no other. Of equal sets, the earliest."""
    n_sets, n_rows, sizes = len(rows_of), rows_of.n_items, rows_of.sizes
    order = np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)]
    n_words = min(n_sets // 64 + 1, TABLE_WORDS // max(n_rows, 1))
    table, used = np.zeros((n_rows, n_words), np.int64), np.zeros((n_rows, n_words + 1), np.int32)
    is_maximal = np.zeros(n_sets, bool)
    _mark_undominated(rows_of.first, rows_of.members, order, table, used, is_maximal)
    return np.flatnonzero(is_maximal)


@kernel
def _mark_undominated(
    first: Int32s, members: Int32s, order: Ints, table: Ints, used: NDArray[np.int32], marks: Bools
) -> None:
    """Take the sets in `order`, largest first, and mark those within no set marked before.

    A row of `table` has a bit for each marked set that holds that row, and a row of `used` counts
    and then lists the words in which it has any.
    """
    n_marked = 0
    for one in order:
        start, end = np.uint32(first[one]), np.uint32(first[one + 1])
        rarest = members[start]
        for at in range(start, end):
            if used[members[at], 0] < used[rarest, 0]:
                rarest = members[at]
        holders = 0
        for index in range(used[rarest, 0], 0, -1):
            word = np.uint32(used[rarest, index])
            holders = table[rarest, word]
            for at in range(start, end):
                holders &= table[np.uint32(members[at]), word]
                if holders == 0:
                    break
            if holders:
                break
        marks[one] = holders == 0
        if marks[one] and n_marked < 64 * table.shape[1]:
            for at in range(start, end):
                row = members[at]
                if table[row, n_marked // 64] == 0:
                    used[row, 0] += 1
                    used[row, used[row, 0]] = n_marked // 64
                table[row, n_marked // 64] |= 1 << (n_marked % 64)
            n_marked += 1


@kernel
def _drop_dominated_rows(
    first_row: Int32s, rows: Int32s, first_set: Int32s, sets: Int32s, binding: Bools
) -> None:
    """Clear `binding` for each row that is in every set of some other, binding row."""
    for row in range(len(binding)):
        start, end = first_set[row], first_set[row + 1]
        if not binding[row] or start == end:
            continue
        for index in range(first_row[sets[start]], first_row[sets[start] + 1]):
            other = rows[index]
            at, other_at, other_end = start, first_set[other], first_set[other + 1]
            if other == row or not binding[other]:
                continue
            while at < end and other_end - other_at >= end - at and sets[other_at] <= sets[at]:
                at += sets[other_at] == sets[at]
                other_at += 1
            binding[other] = at < end
