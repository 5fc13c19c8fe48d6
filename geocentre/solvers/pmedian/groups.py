"""The Lagrangian bound with no pairs kept: a group of sites gains at least as much as any one."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from geocentre.solvers.pmedian.incumbent import Incumbent
from geocentre.solvers.pmedian.lagrangian import LagrangianBound
from geocentre.solvers.pmedian.listing import ask
from geocentre.space import Floats, Ints

PRICE_SHARES = 1.0, 0.85, 0.65, 0.35  # Wide groups gain too much at the full prices.
PIECES = 3


class _Group(NamedTuple):
    leader: int
    members: Ints
    gains: list[float]
    """At each share of the prices."""


class Groups:
    """The candidates in groups, dearest first. Each change proves the bound that they give."""

    def __init__(self, incumbent: Incumbent, prices: Floats) -> None:
        self._standing, self._prices, weights = incumbent, prices, incumbent.weights
        furthest = (prices[weights > 0] / weights[weights > 0]).max() * (1 + 1e-9)
        self._limit = min(furthest, incumbent.choice.max_cost)
        self._groups: list[_Group] = []
        closable = incumbent.choice.task.rules.closable
        self._closable = self._priced(closable, closable[:, None])

    @property
    def leaders(self) -> Ints:
        return np.array([group.leader for group in self._groups])

    def add_singly(self) -> None:
        """Add every candidate as a group of its own, which loses nothing."""
        candidates = np.arange(self._standing.space.sites.n_candidates)
        self._take_in(self._priced(candidates, candidates[:, None]))

    def add(self, sites: Ints, leaders: Ints) -> None:
        """Group about `leaders` the `sites`, which are all the candidates that are in no group."""
        nearest = self._standing.space.group_sites(leaders)[sites]
        in_order = np.argsort(nearest, kind="stable")
        led, starts = np.unique(nearest[in_order], return_index=True)
        self._take_in(self._priced(leaders[led], np.split(sites[in_order], starts[1:])))

    def split_dearest(self) -> None:
        """Only the dearest groups count in the bound, and they are often just the widest."""
        count, rng = len(self._groups) // PIECES + 1, self._standing.rng
        dearest, self._groups = (
            [group.members for group in self._groups[:count]],
            self._groups[count:],
        )
        leaders = [rng.choice(sites, min(PIECES, len(sites)), replace=False) for sites in dearest]
        self.add(np.concatenate(dearest), np.concatenate(leaders))

    def _priced(self, leaders: Ints, members: Iterable[Ints]) -> list[_Group]:
        incumbent, groups = self._standing, list(members)

        def price(at: int) -> _Group:
            rows, costs = incumbent.space.rows_within(groups[at], self._limit)
            prices, values = self._prices[rows], incumbent.weights[rows] * costs
            gains = [np.maximum(share * prices - values, 0).sum() for share in PRICE_SHARES]
            return _Group(leaders[at], groups[at], gains)

        return [group for some in ask(incumbent, price, range(len(groups))) for group in some]

    def _take_in(self, groups: list[_Group]) -> None:
        self._groups += groups
        gains = np.array([group.gains for group in self._groups + self._closable]).T
        is_new, budget = np.arange(gains.shape[1]) < len(self._groups), self._standing.choice.budget
        bounds = [
            LagrangianBound.of(share * self._prices, its_gains, is_new, budget).bound
            for share, its_gains in zip(PRICE_SHARES, gains, strict=True)
        ]
        self._standing.prove(max(bounds))
        best = bounds.index(max(bounds))
        self._groups.sort(key=lambda group: -group.gains[best])
