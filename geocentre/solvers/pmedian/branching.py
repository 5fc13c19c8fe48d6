"""Closing the gap: fix the sites that the prices decide, and branch on one that they do not."""

import heapq
from dataclasses import dataclass, field, replace

import numpy as np

from geocentre.solvers.core.choice import Budget
from geocentre.solvers.pmedian.lagrangian import Ascent, LagrangianBound
from geocentre.solvers.pmedian.listing import STRETCH, Listing
from geocentre.space import ROUNDING, Floats, Ints, OverBudgetError

BYTES_FOR_A_NODE = 1_000  # beside its arrays
STALL = 0.25  # A node is split once a round closes less than this share of its gap.


@dataclass(order=True)
class Node:
    """The plans that hold the `opened` options, and any of the `free` ones."""

    bound: float
    free: Ints = field(compare=False)
    opened: Ints = field(compare=False)
    prices: Floats = field(compare=False)


class Tree:
    """Best-first branch and bound. Every plan that is worth finding is in one of its nodes."""

    def __init__(self, listing: Listing, root: Node) -> None:
        self.listing, self.incumbent = listing, listing.incumbent
        self._nodes = [root]
        self._least_dropped = np.inf

    def tighten(self, node: Node, ascent: Ascent) -> float:
        """Raise the first node's bound, and fix sites. Returns the share of its gap closed."""
        incumbent, listing, choice = self.incumbent, self.listing, self.incumbent.choice
        gap, n_new = incumbent.total - node.bound, int(choice.is_new(node.opened).sum())
        budget = Budget(choice.budget.new - n_new, choice.budget.total - len(node.opened))
        allowed = budget.best(np.zeros(len(node.free)), choice.is_new(node.free))
        if len(allowed) in (0, len(node.free)):  # There is nothing left to choose.
            options = np.concatenate([node.opened, node.free[allowed]])
            listing.try_out(options)
            node.bound = max(incumbent.cutoff, listing.pairs.paid(options).sum() * (1 - ROUNDING))
        else:
            priced = ascent.climb(node.free, listing.pairs.paid(node.opened), budget)
            node.bound, node.prices = max(node.bound, listing.rounded(priced.bound)), ascent.prices
            picks = np.concatenate([node.opened, node.free[priced.picks]])
            self._fix(node, priced, budget)
            listing.try_out(picks)
        others = [other.bound for other in self._nodes[1:3]]  # A heap's second least is here.
        incumbent.prove(min(node.bound, self._least_dropped, *others))
        if node.bound >= incumbent.cutoff:
            return 0.0
        if (node.prices >= listing.pairs.caps)[listing.is_cut_short].any():
            listing.lengthen(node.prices * STRETCH >= listing.pairs.caps)
        return 1 - (incumbent.total - node.bound) / gap

    def grow(self, work: float) -> None:
        """Settle or split the nodes of the least bound, for about this much work."""
        while work > 0 and not self.incumbent.is_proven:
            node = self._nodes[0]
            ascent = Ascent(self.listing, node.prices)
            while self.tighten(node, ascent) > STALL or not (self._is_done(node) or len(node.free)):
                pass
            work -= ascent.work
            heapq.heappop(self._nodes)
            if self._is_done(node):
                self._least_dropped = min(self._least_dropped, node.bound)
            else:
                self._split(node, np.abs(ascent.shares[node.free] - 0.5).argmin())

    def _is_done(self, node: Node) -> bool:
        return node.bound >= self.incumbent.cutoff

    def _fix(self, node: Node, priced: LagrangianBound, budget: Budget) -> None:
        """Open or drop each site for which the other choice would lift the bound past the best."""
        bound, gains, picks = priced
        is_picked = np.zeros(len(gains), bool)
        is_picked[picks] = True
        rises = budget.reduced_costs(gains, self.incumbent.choice.is_new(node.free))
        rises[picks] = gains[picks] - gains[~is_picked].max(initial=0)
        otherwise = self.listing.rounded(bound + rises)
        is_fixed = otherwise >= self.incumbent.cutoff
        self._least_dropped = otherwise[is_fixed].min(initial=self._least_dropped)
        node.opened = np.concatenate([node.opened, node.free[is_fixed & is_picked]])
        node.free = node.free[~is_fixed]

    def _split(self, node: Node, at: np.intp) -> None:
        choice, rest = self.incumbent.choice, np.delete(node.free, at)
        heapq.heappush(self._nodes, replace(node, free=rest))
        opened = np.append(node.opened, node.free[at])
        if len(opened) <= choice.budget.total and choice.is_new(opened).sum() <= choice.budget.new:
            heapq.heappush(self._nodes, replace(node, free=rest, opened=opened))
        if (
            len(self._nodes) * (node.prices.nbytes + rest.nbytes + BYTES_FOR_A_NODE)
            > choice.task.limits.memory
        ):
            raise OverBudgetError
