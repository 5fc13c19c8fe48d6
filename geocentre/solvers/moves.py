"""What a plan would come to with one centre closed, or moved while the rest are held."""

import heapq
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from geocentre.solvers.core.choice import ranked
from geocentre.space import Bools, Floats, Ints, Space

Merit = Callable[[Floats, Floats], tuple[float, ...] | None]
"""How good a plan is, from each row's own and judged cost. The least is best, and None breaks a
rule. No part of it may fall as a cost rises."""


class Held(NamedTuple):
    """Each row's cheapest costs from the centres that stay, with a line for each rank."""

    costs: Floats

    def beside(self, added: Floats | float = np.inf) -> tuple[Floats, Floats]:
        """Each row's own and judged cost, once one more site is open at the `added` costs."""
        own = np.minimum(self.costs[0], added)
        if len(self.costs) == 1:
            return own, own
        return own, np.minimum(self.costs[-1], np.maximum(self.costs[-2], added))


def without_each(space: Space, centres: Ints, backup: int) -> Iterator[Held]:
    """The plan without each of its centres in turn."""
    owners, costs = ranked(space, centres, backup + 2)
    for centre in range(len(centres)):
        has_gone = np.logical_or.accumulate(owners[:-1] == centre)
        yield Held(np.where(has_gone, costs[1:], costs[:-1]))


class Group(NamedTuple):
    """Candidates, of which none does better than `bound`. Of equals, the smallest comes first."""

    bound: tuple[float, ...]
    size: int
    first: int
    sites: Ints


@dataclass
class MoveSearch:
    """Best-first branch and bound over groups of neighbouring candidates.

    No site of a group does better than the whole group open at once, which takes one query.
    """

    space: Space
    held: Held
    merit: Merit
    points: Floats
    """A line of coordinates for each site, or of NaN where they are not known."""
    queries_left: int
    """Once they are spent, the search follows the better half of a group and looks no further."""
    is_exact: bool = True

    def best_first(self, sites: Ints, start: int, apart: float) -> Iterator[int]:
        """The best of `sites` in turn, each more than `apart` from `start` and those before it."""
        is_barred = self._near(start, apart)
        queue = self._bounded([sites[~is_barred[sites]]])
        while queue:
            group = heapq.heappop(queue).sites
            while len(group) > 1:
                halves = self._bounded(self._halves(group[~is_barred[group]]))
                group = group[:0]
                if halves and self.queries_left <= 0:
                    group, self.is_exact = halves.pop(0).sites, False
                for half in halves:
                    heapq.heappush(queue, half)
            if len(group) and not is_barred[group[0]]:
                yield int(group[0])
                is_barred |= self._near(group[0], apart)

    def _near(self, site: int, apart: float) -> Bools:
        return np.linalg.norm(self.points - self.points[site], axis=1) <= apart

    def _bounded(self, groups: list[Ints]) -> list[Group]:
        """The groups that may keep the rules, best first."""
        found = []
        for sites in filter(len, groups):
            self.queries_left -= 1
            bound = self.merit(*self.held.beside(self.space.nearest(sites).cost))
            if bound is not None:
                found.append(Group(bound, len(sites), int(sites[0]), sites))
        return sorted(found)

    def _halves(self, sites: Ints) -> list[Ints]:
        """Split across the longest side."""
        if len(sites) < 2:
            return [sites]
        points = self.points[sites]
        order = np.argsort(points[:, np.ptp(points, axis=0).argmax()], kind="stable")
        return np.array_split(sites[order], 2)
