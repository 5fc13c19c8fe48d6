"""Row generation: a few rows that must be covered stand for all, and failed rows join them."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from geocentre.solvers.core.choice import Choice
from geocentre.solvers.core.clock import Clock
from geocentre.solvers.core.sets import Sets
from geocentre.solvers.core.task import NO_ROWS, Plan, worst_of_each
from geocentre.space import Floats, Ints
from geocentre.threads import on_two_threads

# The memory budget, in (row, site) pairs of 12 bytes each.
MAX_PAIRS = 40_000_000


class Needs(NamedTuple):
    """Rows that must be covered: the sites that can cover each, and how many of them it needs."""

    sites_of: list[Ints]
    counts: Ints

    def by_set(self, set_of_site: Ints, n_sets: int) -> Sets:
        """The rows that each set holds. A site of no set has a negative one."""
        sets = [np.unique(set_of_site[sites]) for sites in self.sites_of]
        sets = [some[some >= 0] for some in sets]
        sets_of = Sets.blank(np.array([len(some) for some in sets], np.int64), n_sets)
        sets_of.members[:] = np.concatenate([NO_ROWS, *sets])
        return sets_of.transposed()


class MandatoryRows:
    """Rows that must have `depth` centres each within a value, which is `importance` × cost."""

    def __init__(self, choice: Choice, importance: Floats, depth: int, clock: Clock) -> None:
        self._choice, self._importance, self._depth, self._clock = choice, importance, depth, clock
        self._lists: dict[int, tuple[Ints, Floats]] = {}
        self._n_pairs = 0
        self.rows = NO_ROWS
        self.limit = np.inf
        """No value above this will be asked about, so it may only be lowered."""

    def add_failed(self, plan: Plan, value: float, random: Generator, extra: int) -> bool:
        """Add the worst row beyond `value` of each centre, and an `extra` few. Were there any?"""
        served = plan.backup if plan.backup and self._depth > 1 else plan.assignment
        worst, values = worst_of_each(self._importance, served, int(served.centre.max()) + 1)
        with np.errstate(invalid="ignore"):
            beyond = np.flatnonzero(self._importance * served.cost > value)
        others = random.choice(beyond, min(extra, len(beyond)), replace=False)
        failed = np.setdiff1d(np.concatenate([worst[values > value], others]), self.rows)
        self.add(failed)
        return len(failed) > 0

    def add(self, rows: Ints) -> None:
        space, closable = self._choice.task.space, self._choice.task.rules.closable
        limits = self.limit / self._importance[rows]
        from_closable = np.array(
            [space.costs(site, rows, limits.max()) for site in closable if len(rows)]
        ).reshape(len(closable), len(rows))

        def fetch(part: slice) -> None:
            for at in range(start + part.start, start + part.stop):
                sites, costs = closable, from_closable[:, at]
                if self._choice.p:
                    new, new_costs = space.sites_within(rows[at], limits[at])
                    sites, costs = np.concatenate([new, sites]), np.concatenate([new_costs, costs])
                self._lists[rows[at]] = sites.astype(np.int32), self._importance[rows[at]] * costs

        for start in range(0, len(rows), 16):
            self._clock.check()
            batch = rows[start : start + 16]
            on_two_threads(fetch, len(batch), size=space.query_size)
            self.rows = np.concatenate([self.rows, batch])
            self._n_pairs += sum(len(self._lists[row][0]) for row in batch)
            if self._n_pairs > MAX_PAIRS:
                self._trim()

    def needs(self, value: float) -> Needs:
        needs = self._depth - (self._kept_values() <= value).sum(axis=0)
        lists = (self._lists[row] for row in self.rows[needs > 0].tolist())
        return Needs([sites[values <= value] for sites, values in lists], needs[needs > 0])

    def next_value(self, value: float) -> float:
        """The least value above `value` at which the rows could be easier to cover."""
        listed = (self._kept_values(), *(self._lists[row][1] for row in self.rows.tolist()))
        return min(float(values[values > value].min(initial=self.limit)) for values in listed)

    def _kept_values(self) -> Floats:
        return self._importance[self.rows] * self._choice.kept_costs[: self._depth, self.rows]

    def _trim(self) -> None:
        for row, (sites, values) in self._lists.items():
            self._lists[row] = sites[values <= self.limit], values[values <= self.limit]
        self._n_pairs = sum(len(sites) for sites, _ in self._lists.values())
        if self._n_pairs > 0.9 * MAX_PAIRS:
            raise MemoryError


def keeping_max_cost(choice: Choice, clock: Clock) -> MandatoryRows:
    """The rows that stand for the rule `max_cost`: none as yet."""
    active = MandatoryRows(choice, choice.task.plain().weights, 1, clock)
    active.limit = choice.max_cost
    return active
