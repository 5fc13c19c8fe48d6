"""Asking the space for the pairs that can matter, and for more when they turn out to."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any, TypeVar

import numpy as np

from geocentre.solvers.pmedian.incumbent import Incumbent
from geocentre.solvers.pmedian.pairs import Batch, ServiceLists
from geocentre.space import ROUNDING, Bools, Floats, Ints, weighted
from geocentre.threads import on_two_threads

T = TypeVar("T")

MAX_PAIRS = 60_000_000
STRETCH = 1.2  # How far past its second centre a row's list runs, and past a cost that it needs.
WORK_AT_ONCE = 2_000_000
SLOW_QUERY = 20_000  # Quicker ones spend their time in Python, where a second thread is no help.


def ask(incumbent: Incumbent, query: Callable[[int], T], items: Sequence[int]) -> Iterator[list[T]]:
    """The space's answers for the distinct `items`, a few at a time, minding the clock."""
    size, answers = incumbent.space.query_size, {}
    step = int(np.clip(WORK_AT_ONCE // max(size, len(incumbent.weights)), 2, 128))

    def work(some: Sequence[int], half: slice) -> None:
        answers.update({item: query(item) for item in some[half]})

    for start in range(0, len(items), step):
        incumbent.clock.check()
        some = items[start : start + step]
        on_two_threads(partial(work, some), len(some), size * len(some) * (size > SLOW_QUERY))
        yield [answers.pop(item) for item in some]


def second_costs(incumbent: Incumbent) -> Floats:
    """Each row's cost from its second centre in the best plan; for a few, from a later one.

    Of two halves of the centres, one lacks the row's first. That takes six queries for any p.
    """
    centres = np.concatenate([incumbent.choice.kept, incumbent.taken])
    second = np.full(len(incumbent.weights), np.inf)
    for _ in range(3):
        halves = np.array_split(incumbent.rng.permutation(centres), 2)
        incumbent.clock.check()
        second = np.minimum(second, np.maximum(*(incumbent.space.nearest(h).cost for h in halves)))
    return second


def useful_limits(incumbent: Incumbent) -> Floats:
    """How far each row is likely to need listing, in plans like the best."""
    return np.maximum(STRETCH * second_costs(incumbent), incumbent.costs.mean() / 2)


class Listing:
    """The `pairs` of some options, with each row listed up to its limit, a plain cost.

    A row's cap is what it would pay at that limit, or its ceiling once the list is complete.
    """

    def __init__(self, incumbent: Incumbent, sites: Ints, limits: Floats) -> None:
        self.incumbent, weights, ceilings = incumbent, incumbent.weights, incumbent.ceilings
        self.pairs = self._spare = ServiceLists.none(sites, np.zeros(len(weights)))
        self.is_whole = _are_whole(ceilings)
        """Whether every plan's total on the `pairs` is a whole number."""
        useless = np.divide(ceilings, weights, out=np.zeros(len(weights)), where=weights > 0)
        self._furthest = np.minimum(useless * (1 + ROUNDING), incumbent.choice.max_cost)
        self.limits = np.zeros(len(weights))
        self._list(weights > 0, limits)

    @property
    def is_cut_short(self) -> Bools:
        return self.limits < self._furthest

    def rounded(self, bounds: Any) -> Any:
        """Bounds on a total, raised to whole numbers if every total is one."""
        return np.ceil(bounds) if self.is_whole else bounds

    def keep(self, sites: Ints) -> None:
        """Forget the other sites."""
        if len(sites) < len(self.pairs.sites):
            kept = self.pairs.only(sites, self.incumbent.ceilings, over=self.pairs)
            self.pairs = replace(kept, caps=self.pairs.caps)

    def part(self, sites: Ints, caps: Floats) -> ServiceLists:
        """Some of the sites under lower caps. It lasts until the next call."""
        if self._spare.size < self.pairs.size:
            self._spare = self.pairs.blank()
        return self.pairs.only(sites, caps, over=self._spare)

    def twins(self, sites: Ints) -> Ints:
        """The candidates among `sites` that cost every row the same as an earlier one does."""
        incumbent, rows = self.incumbent, np.flatnonzero(self.incumbent.weights > 0)
        sites = sites[incumbent.choice.is_new(sites)]
        prices = self.pairs.caps * (1 + incumbent.rng.random(len(self.limits)))
        marks = self.pairs.gains(prices)[self.pairs.positions(sites)]
        _, kind, counts = np.unique(marks, return_inverse=True, return_counts=True)
        alike = sites[counts[kind] > 1]  # as far as they are listed

        def digest(site: int) -> bytes:
            return hashlib.sha256(incumbent.space.costs(site, rows).tobytes()).digest()

        digests = list(chain.from_iterable(ask(incumbent, digest, alike.tolist())))
        return np.delete(alike, np.unique(digests, return_index=True)[1])

    def try_out(self, options: Ints) -> bool:
        """Offer a plan if it looks the best yet. Returns whether short lists flattered it."""
        if self.pairs.paid(options).sum() >= self.incumbent.cutoff:
            return False
        costs = self.incumbent.offer(options)
        return self.lengthen(weighted(self.incumbent.weights, costs) > self.pairs.caps, costs)

    def lengthen(self, is_wanted: Bools, costs: Floats | float = 0.0) -> bool:
        """List these rows further, and past `costs`. Returns whether any was cut short."""
        if (is_wanted := is_wanted & self.is_cut_short).any():
            self._list(is_wanted, STRETCH * np.maximum(STRETCH * self.limits, costs))
        return bool(is_wanted.any())

    def _list(self, is_wanted: Bools, limits: Floats) -> None:
        """List these rows afresh."""
        weights, ceilings = self.incumbent.weights, self.incumbent.ceilings
        limits = np.where(is_wanted, np.minimum(limits, self._furthest), self.limits)
        batches, size, is_whole = [], self.pairs.size, self.is_whole
        for positions, rows, costs in self._ask_for(np.where(is_wanted, limits, -1)):
            values = weights[rows] * costs
            helps = values < ceilings[rows]
            batches.append(Batch(positions[helps], rows[helps], values[helps]))
            is_whole = is_whole and _are_whole(batches[-1].values)
            if (size := size + helps.sum()) > MAX_PAIRS:
                raise MemoryError
        caps = np.where(limits < self._furthest, np.minimum(weights * limits, ceilings), ceilings)
        rest = self.pairs.only(self.pairs.sites, np.where(is_wanted, 0, np.inf), over=self.pairs)
        self.pairs = rest.extended(batches, np.floor(caps) if is_whole else caps)
        self.limits, self.is_whole = limits, is_whole

    def _ask_for(self, limits: Floats) -> Iterator[Batch]:
        """The plain costs within `limits`: from the rows, unless the sites are much fewer."""
        space, sites, furthest = self.incumbent.space, self.pairs.sites, limits.max()
        rows, n_new = np.flatnonzero(limits >= 0), self.incumbent.choice.is_new(sites).sum()
        position_of = np.full(self.incumbent.choice.n_sites, -1, np.int32)
        position_of[sites] = np.arange(len(sites))

        def of_row(row: int) -> Batch:
            near, costs = space.sites_within(row, limits[row])
            listed = (positions := position_of[near]) >= 0
            return Batch(positions[listed], np.full(listed.sum(), row, np.int32), costs[listed])

        def of_site(at: int) -> Batch:
            near, costs = space.rows_within(sites[at : at + 1], furthest)
            listed = costs <= limits[near]
            return Batch(np.full(listed.sum(), at, np.int32), near[listed], costs[listed])

        # A row's own limit shortens a search, but is no help with a table, which is kept by site.
        by_row = len(rows) < (1.5 if space.query_size else 0.25) * n_new
        for answers in chain(
            ask(self.incumbent, of_row, rows.tolist() if by_row else []),
            ask(self.incumbent, of_site, range(n_new if by_row else 0, len(sites))),
        ):
            yield Batch(*map(np.concatenate, zip(*answers, strict=True)))


def _are_whole(values: Floats) -> bool:
    return bool((values == np.rint(values)).all())
