"""Each row's list: the sites that can serve it, in order, and its weighted cost from each."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from geocentre.compiled import kernel
from geocentre.solvers.core.sets import Sets
from geocentre.space import Floats, Int32s, Ints


class Lists(NamedTuple):
    """The lists of some rows, as kernels take them: row i has `sites[starts[i] : ends[i]]`."""

    starts: Ints
    ends: Ints
    sites: Int32s
    values: Floats

    @property
    def n_pairs(self) -> int:
        return int((self.ends - self.starts).sum())

    def among(self, sites: Ints, n_sites: int, value: float) -> Sets:
        """For each row, the positions in `sites` of those that serve it within `value`."""
        position = np.full(n_sites, -1, np.int32)
        position[sites] = np.arange(len(sites))
        first = np.zeros(len(self.starts) + 1, np.int32)
        members = np.empty(min(self.n_pairs, len(self.starts) * len(sites)) + 1, np.int32)
        _select_among(*self, value, position, first, members)
        return Sets(first, members[: first[-1]], len(sites))


class ListStore:
    """Lists laid end to end. It only ever adds, so another thread may read what it has."""

    def __init__(self, n_rows: int) -> None:
        self.is_listed = np.zeros(n_rows, bool)
        self.n_pairs = 0
        self._starts, self._ends = np.empty(n_rows, np.int64), np.empty(n_rows, np.int64)
        self._sites, self._values = np.empty(0, np.int32), np.empty(0)

    def of(self, rows: Ints) -> Lists:
        return Lists(self._starts[rows], self._ends[rows], self._sites, self._values)

    def add(self, row: int, sites: Int32s, values: Floats) -> None:
        start, end = self.n_pairs, self.n_pairs + len(sites)
        if end > len(self._sites):
            self._make_room(2 * end)
        self._sites[start:end], self._values[start:end] = sites, values
        self._starts[row], self._ends[row], self.is_listed[row] = start, end, True
        self.n_pairs = end

    def trimmed(self, limit: float) -> ListStore:
        store = ListStore(len(self.is_listed))
        store._make_room(len(self._sites))
        for row in np.flatnonzero(self.is_listed).tolist():
            span = slice(self._starts[row], self._ends[row])
            within = (self._values[span] <= limit).nonzero()[0]
            store.add(row, self._sites[span].take(within), self._values[span].take(within))
        return store

    def _make_room(self, size: int) -> None:
        sites, values, used = np.empty(size, np.int32), np.empty(size), slice(self.n_pairs)
        sites[used], values[used] = self._sites[used], self._values[used]
        self._sites, self._values = sites, values


@dataclass(frozen=True)
class SiteClasses:
    """The sites, grouped by which of `rows` they serve within `value`.

    A million sites fall into a few thousand classes, and a further row only splits some of them.
    """

    value: float
    rows: Ints
    class_of: Int32s
    first_sites: Int32s
    rows_served: Sets

    @classmethod
    def of_no_rows(cls, n_sites: int, value: float) -> SiteClasses:
        no_rows, one_class = np.empty(0, np.int64), np.zeros(min(1, n_sites), np.int32)
        served = Sets.blank(one_class, n_items=0)
        return cls(value, no_rows, np.zeros(n_sites, np.int32), one_class, served)

    def leads_to(self, rows: Ints, value: float) -> bool:
        return value == self.value and np.array_equal(rows[: len(self.rows)], self.rows)

    def refined(self, rows: Ints, lists: Lists) -> SiteClasses:
        """The classes for `rows`, given the `lists` of those that are new."""
        members = np.empty(lists.n_pairs + 1, np.int32)
        ends = np.zeros(len(lists.starts) + 1, np.int32)
        _select(*lists, self.value, ends, members)
        class_of, first_sites = self.class_of.copy(), np.empty_like(self.class_of)
        children = np.empty(len(self.first_sites) + ends[-1], np.int32)
        count = _split(class_of, len(self.first_sites), ends, members, children, first_sites)
        first_sites = first_sites[:count]
        new_rows = Sets(ends, members[: ends[-1]], count).transposed()
        served = self.rows_served.extended(self.class_of[first_sites].astype(np.int64), new_rows)
        return SiteClasses(self.value, rows, class_of, first_sites, served)


@kernel
def _select(
    starts: Ints,
    ends: Ints,
    sites: Int32s,
    values: Floats,
    value: float,
    first: Int32s,
    out: Int32s,
) -> None:
    """Write as sets (`first`, `out`) the sites that serve each row within `value`."""
    count = 0
    for row in range(len(starts)):
        for at in range(np.uint64(starts[row]), np.uint64(ends[row])):
            out[np.uint64(count)] = sites[at]
            count += values[at] <= value
        first[row + 1] = count


@kernel
def _select_among(
    starts: Ints,
    ends: Ints,
    sites: Int32s,
    values: Floats,
    value: float,
    position: Int32s,
    first: Int32s,
    out: Int32s,
) -> None:
    """Like `_select`, but write each site's `position`, and pass over those that have none."""
    count = 0
    for row in range(len(starts)):
        for at in range(np.uint64(starts[row]), np.uint64(ends[row])):
            out[np.uint64(count)] = one = position[np.uint32(sites[at])]
            count += (one >= 0) & (values[at] <= value)
        first[row + 1] = count


@kernel
def _split(
    class_of: Int32s,
    count: int,
    ends: Int32s,
    members: Int32s,
    children: Int32s,
    first_sites: Int32s,
) -> int:
    """Split the `count` classes by each row's sites (`ends`, `members`), and count them again.

    Afterwards the classes are numbered in order of their `first_sites`, and each row's members
    are its classes. `children` is scratch.
    """
    for known in range(count):
        children[known] = -1
    for row in range(len(ends) - 1):
        made_for_row = count
        for at in range(np.uint32(ends[row]), np.uint32(ends[row + 1])):
            site = np.uint32(members[at])
            old = np.uint32(class_of[site])
            if children[old] < made_for_row:
                children[old], children[count] = count, -1
                count += 1
            class_of[site] = children[old]

    for known in range(count):
        children[known] = -1
    count = 0
    for one in range(len(class_of)):
        site, old = np.uint32(one), np.uint32(class_of[one])
        if children[old] < 0:
            children[old], first_sites[count] = count, site
            count += 1
        class_of[site] = children[old]

    start = kept = 0
    for row in range(len(ends) - 1):
        for at in range(np.uint32(start), np.uint32(ends[row + 1])):
            site = np.uint32(members[at])
            if first_sites[np.uint32(class_of[site])] == site:
                members[kept] = class_of[site]
                kept += 1
        start, ends[row + 1] = ends[row + 1], kept
    return count


@kernel
def _advance(sites: Int32s, at: int, end: int, wanted: np.int32) -> int:
    """The first position from `at` to `end` that holds `wanted` or more, in doubling strides."""
    stride = 1
    while stride:
        if at + stride <= end and sites[np.uint64(at + stride - 1)] < wanted:
            at, stride = at + stride, 2 * stride
        else:
            stride //= 2
    return at


@kernel
def narrow(
    starts: Ints,
    ends: Ints,
    sites: Int32s,
    values: Floats,
    limit: float,
    shared: Int32s,
    worst: Floats,
) -> int:
    """Keep those `shared` sites that serve every row within `limit`, and count them.

    `worst` holds the largest value of each so far.
    """
    count = len(shared)
    for row in range(len(starts)):
        kept, at, end = 0, starts[row], ends[row]
        for one in range(count):
            if worst[one] > limit:
                continue
            at = _advance(sites, at, end, shared[one])
            if at < end and sites[at] == shared[one] and values[at] <= limit:
                shared[kept], worst[kept] = shared[one], max(worst[one], values[at])
                kept, at = kept + 1, at + 1
        count = kept
    return count


@kernel
def find_cheapest(
    starts: Ints, ends: Ints, sites: Int32s, values: Floats, chosen: Int32s, best: Ints
) -> None:
    """Write to `best` the position in `chosen`, which is in order, of each row's cheapest site."""
    for row in range(len(starts)):
        at, end, least = starts[row], ends[row], np.inf
        one = at * 0  # Not a bare 0, for which Numba would compile `_advance` again.
        while at < end and one < len(chosen):
            if sites[at] < chosen[one]:
                at = _advance(sites, at, end, chosen[one])
            elif chosen[one] < sites[at]:
                one = _advance(chosen, one, len(chosen), sites[at])
            else:
                if values[at] < least:
                    best[row], least = one, values[at]
                at += 1


@kernel
def least_above(starts: Ints, ends: Ints, values: Floats, floor: float, least: float) -> float:
    for row in range(len(starts)):
        for at in range(np.uint64(starts[row]), np.uint64(ends[row])):
            least = min(least, values[at] if values[at] > floor else least)
    return least
