"""The rows that each site can serve, and what each would pay there."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from geocentre.compiled import kernel
from geocentre.solvers.core.sets import Sets
from geocentre.space import Floats, Int32s, Ints
from geocentre.threads import on_two_threads

PAIRS_PER_ITEM = 20  # of work, as threads count it


@dataclass(frozen=True)
class ServiceLists:
    """The site at position j serves `rows[first[j] : first[j + 1]]` at `values`: weight × cost.

    A row pays its least value at an open site, or else its cap. No value is above its row's cap.
    Lowering a cap only makes plans cheaper, so a bound on the capped problem is a true bound.
    """

    sites: Ints
    """In ascending order."""
    first: Ints
    rows: Int32s
    values: Floats
    caps: Floats

    @classmethod
    def none(cls, sites: Ints, caps: Floats) -> ServiceLists:
        return cls(sites, np.zeros(len(sites) + 1, np.int64), np.empty(0, np.int32), caps[:0], caps)

    def extended(self, rows_of: Sets, values: Floats, caps: Floats) -> ServiceLists:
        """These pairs and some more, for the same sites."""
        first = self.first + rows_of.first
        if self.size == 0:
            return ServiceLists(self.sites, first, rows_of.members, values, caps)
        places = np.repeat(self.first[1:], rows_of.sizes)
        rows = np.insert(self.rows, places, rows_of.members)
        return ServiceLists(self.sites, first, rows, np.insert(self.values, places, values), caps)

    @property
    def size(self) -> int:
        return len(self.rows)

    def positions(self, sites: Ints) -> Ints:
        return np.searchsorted(self.sites, sites)

    def only(self, sites: Ints, caps: Floats, over: ServiceLists) -> ServiceLists:
        """Some of the sites, in order, with only their values below `caps`.

        They are written `over` other pairs, or these, since fresh memory costs more than the copy.
        """
        positions, first = self.positions(sites), np.zeros(len(sites) + 1, np.int64)
        rows, values = over.rows, over.values
        _copy_below(self.first, self.rows, self.values, positions, caps, first, rows, values)
        return ServiceLists(sites, first, rows[: first[-1]], values[: first[-1]], caps)

    def blank(self) -> ServiceLists:
        """Room to write these pairs over."""
        return replace(self, rows=np.empty_like(self.rows), values=np.empty_like(self.values))

    def gains(self, prices: Floats) -> Floats:
        """What each site saves the rows, if they would otherwise pay `prices`."""
        gains, pairs = np.empty(len(self.sites)), (self.rows, self.values, prices)
        on_two_threads(
            lambda half: _add_gains(self.first[half.start :], *pairs, gains[half]),
            len(gains),
            self.size // PAIRS_PER_ITEM,
        )
        return gains

    def serve(self, positions: Ints, prices: Floats) -> tuple[Floats, Floats]:
        """What each row pays with these sites open, and how many of them beat its price."""
        paid, counts = self.caps.copy(), np.zeros(len(prices))
        _serve(self.first, self.rows, self.values, positions, prices, paid, counts)
        return paid, counts

    def paid(self, sites: Ints) -> Floats:
        return self.serve(self.positions(sites), self.caps)[0]


@kernel
def _copy_below(
    first: Ints,
    rows: Int32s,
    values: Floats,
    positions: Ints,
    caps: Floats,
    to_first: Ints,
    to_rows: Int32s,
    to_values: Floats,
) -> None:
    """Copy the pairs of the sites at `positions` that are below `caps`. It can work in place."""
    end = np.uint64(0)
    for one, site in enumerate(positions):
        for at in range(np.uint64(first[site]), np.uint64(first[site + 1])):
            row, value = rows[at], values[at]
            to_rows[end], to_values[end] = row, value
            end += np.uint64(value < caps[np.uint32(row)])
        to_first[one + 1] = end


@kernel
def _add_gains(first: Ints, rows: Int32s, values: Floats, prices: Floats, gains: Floats) -> None:
    for site in range(len(gains)):
        gain = 0.0
        for at in range(np.uint64(first[site]), np.uint64(first[site + 1])):
            gain += max(prices[np.uint32(rows[at])] - values[at], 0.0)
        gains[site] = gain


@kernel
def _serve(
    first: Ints,
    rows: Int32s,
    values: Floats,
    positions: Ints,
    prices: Floats,
    paid: Floats,
    counts: Floats,
) -> None:
    for site in positions:
        for at in range(np.uint64(first[site]), np.uint64(first[site + 1])):
            row = np.uint32(rows[at])
            paid[row] = min(paid[row], values[at])
            counts[row] += values[at] < prices[row]
