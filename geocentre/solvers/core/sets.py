"""A family of sets of small integers: a sparse matrix without values.

A solve makes thousands of small ones, for which SciPy's checks cost more than the work.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from geocentre.compiled import kernel
from geocentre.space import Bools, Floats, Int32s, Ints

if TYPE_CHECKING:
    from scipy.sparse import csr_array


@dataclass(frozen=True)
class Sets:
    """Set i holds `members[first[i] : first[i + 1]]`, each below `n_items`."""

    first: Int32s
    members: Int32s
    n_items: int

    @classmethod
    def of(cls, matrix: csr_array) -> Sets:
        matrix.sort_indices()
        return cls(matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.shape[1])

    @classmethod
    def blank(cls, sizes: Int32s | Ints, n_items: int) -> Sets:
        """Sets of these `sizes`, whose members are yet to be written."""
        first = np.zeros(len(sizes) + 1, np.int32)
        np.cumsum(sizes, out=first[1:])
        return cls(first, np.empty(first[-1], np.int32), n_items)

    @classmethod
    def joined(cls, sets: Sequence[Int32s] | Sequence[Ints], n_items: int) -> Sets:
        joined = cls.blank(np.array([len(some) for some in sets], np.int64), n_items)
        np.concatenate([joined.members[:0], *sets], out=joined.members)
        return joined

    def __len__(self) -> int:
        return len(self.first) - 1

    @property
    def sizes(self) -> Int32s:
        return self.first[1:] - self.first[:-1]

    def take(self, which: Ints) -> Sets:
        taken = Sets.blank(self.sizes[which], self.n_items)
        _copy(self.first, self.members, which, 0, taken.first, taken.members)
        return taken

    def where(self, is_kept: Bools) -> Sets:
        """The same sets with only some of their entries."""
        kept = np.flatnonzero(is_kept)
        first = np.searchsorted(kept, self.first).astype(np.int32)
        return Sets(first, self.members.take(kept), self.n_items)

    def extended(self, which: Ints, more: Sets) -> Sets:
        """The sets `which`, each joined by one of `more`, whose items follow after these."""
        sizes = self.sizes[which]
        joined = Sets.blank(sizes + more.sizes, self.n_items + more.n_items)
        _copy(self.first, self.members, which, 0, joined.first, joined.members)
        rest = joined.first[:-1] + sizes
        _copy(more.first, more.members, np.arange(len(more)), self.n_items, rest, joined.members)
        return joined

    def transposed(self) -> Sets:
        """For each item, the sets that hold it, in order."""
        first, members = np.zeros(self.n_items + 2, np.int32), np.empty_like(self.members)
        _transpose(self.first, self.members, first, members)
        return Sets(first[:-1], members, len(self))

    def totals(self, values: Floats) -> Floats:
        """The sum of the `values` of each set's members."""
        totals = np.empty(len(self))
        _add_up(self.first, self.members, values, totals)
        return totals

    def as_matrix(self, values: Floats | None = None) -> csr_array:
        from scipy.sparse import csr_array

        entries = np.ones(len(self.members)) if values is None else values, self.members, self.first
        return csr_array(entries, shape=(len(self), self.n_items))


@kernel
def _copy(
    first: Int32s, members: Int32s, which: Ints, shift: int, starts: Int32s, out: Int32s
) -> None:
    """Write each of the sets `which`, with `shift` added, at its place in `starts`."""
    for at in range(len(which)):
        source, target = np.uint32(first[which[at]]), np.uint32(starts[at])
        for step in range(np.uint32(first[which[at] + 1] - source)):
            out[target + step] = members[source + step] + shift


@kernel
def _add_up(first: Int32s, members: Int32s, values: Floats, totals: Floats) -> None:
    for one in range(len(totals)):
        total = 0.0
        for at in range(np.uint32(first[one]), np.uint32(first[one + 1])):
            total += values[np.uint32(members[at])]
        totals[one] = total


@kernel
def _transpose(first: Int32s, members: Int32s, new_first: Int32s, new_members: Int32s) -> None:
    """A counting sort. `new_first` is zeroed and one entry too long, to serve as its cursors."""
    for item in members:
        new_first[np.uint32(item + 2)] += 1
    for at in range(2, len(new_first)):
        new_first[at] += new_first[at - 1]
    for one in range(len(first) - 1):
        for at in range(np.uint32(first[one]), np.uint32(first[one + 1])):
            cursor = np.uint32(members[at] + 1)
            new_members[np.uint32(new_first[cursor])] = one
            new_first[cursor] += 1
