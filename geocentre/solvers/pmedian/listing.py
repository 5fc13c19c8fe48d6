"""Asking the space for the pairs that can matter, and for more when they turn out to."""

import hashlib
from dataclasses import replace
from typing import Any

import numpy as np

from geocentre.solvers.core.listing import Lister, ask
from geocentre.solvers.pmedian.incumbent import Incumbent
from geocentre.solvers.pmedian.pairs import ServiceLists
from geocentre.space import ROUNDING, Bools, Floats, Ints, weighted

STRETCH = 1.2  # How far past its second centre a row's list runs, and past a cost that it needs.
HALVINGS = 3  # of the centres: a row's first and second share a half in all of them once in eight


def second_costs(incumbent: Incumbent) -> Floats:
    """Each row's cost from its second centre in the best plan; for a few, from a later one.

    Of two halves of the centres, one lacks the row's first. That takes six queries for any p.
    """
    centres = np.concatenate([incumbent.choice.kept, incumbent.taken])
    second = np.full(len(incumbent.weights), np.inf)
    for _ in range(HALVINGS):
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

        digests = list(ask(incumbent.choice.task, digest, alike.tolist(), incumbent.clock.check))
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
        incumbent = self.incumbent
        weights, ceilings = incumbent.weights, incumbent.ceilings
        limits = np.where(is_wanted, np.minimum(limits, self._furthest), self.limits)
        lister = Lister(incumbent.choice, np.where(is_wanted, limits, -1), incumbent.clock.check)
        rows_of, values = lister.pairs(self.pairs.sites, held=self.pairs.size)
        values *= weights.take(rows_of.members)
        is_whole = self.is_whole and _are_whole(values)
        caps = np.where(limits < self._furthest, np.minimum(weights * limits, ceilings), ceilings)
        caps = np.floor(caps) if is_whole else caps
        rest = self.pairs.only(self.pairs.sites, np.where(is_wanted, 0, np.inf), over=self.pairs)
        pairs = rest.extended(rows_of, values, caps)
        self.pairs = replace(pairs.only(pairs.sites, ceilings, over=pairs), caps=caps)
        self.limits, self.is_whole = limits, is_whole


def _are_whole(values: Floats) -> bool:
    return bool((values == np.rint(values)).all())
