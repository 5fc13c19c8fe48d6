"""The capacitated problem as arrays: costs from a pool of sites, and what a plan must keep."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from geocentre.errors import InputError
from geocentre.messages import Argument
from geocentre.solvers.core.choice import Budget, Choice
from geocentre.solvers.core.clock import Clock
from geocentre.solvers.core.listing import ask
from geocentre.solvers.core.task import Plan, Task
from geocentre.space import NO_CENTRE, ROUNDING, Bools, Floats, Int32s, Ints

ANY_COST = float(np.finfo(float).max)
# A table usually takes this share of the memory budget, since the search passes over it often. It
# takes more, up to all, to hold this many sites for each that a first plan needs.
USUAL_SHARE, SITES_FOR_ONE = 0.28, 3
SHARE_OF_TIME = 0.5  # Of the time left, the most that filling it may take.
ENTRIES_OFF_THE_CLOCK = 10_000  # A small study gets its whole table however short the time limit.
WANTED = "keeps every centre within its capacity"


def most_entries(task: Task) -> int:
    return task.limits.memory // np.dtype(float).itemsize


def capacities(task: Task) -> Floats:
    """What each site holds, allowing for rounding. None need hold more than all the weight."""
    assert task.rules.capacity is not None
    return np.minimum(task.rules.capacity, task.weights.sum()) * (1 + ROUNDING)


def loads_of(centre: Ints | Int32s, weights: Floats, n_centres: int) -> Floats:
    return np.bincount(centre + 1, weights, n_centres + 1)[1:].astype(float)


def roomiest(choice: Choice) -> Ints:
    """The options that together hold the most."""
    options = choice.options
    return options[choice.budget.best(capacities(choice.task)[options], choice.is_new(options))]


def holds_everyone(choice: Choice, taken: Ints) -> bool:
    room = capacities(choice.task)[np.concatenate([choice.kept, taken])]
    return bool(room.sum() * (1 + ROUNDING) >= choice.task.weights.sum())


def topped_up(choice: Choice, taken: Ints, spare: Ints) -> Ints:
    """The options `taken`, and then `spare` ones while the budget allows."""
    options = np.array(list(dict.fromkeys([*taken, *spare])), np.int64)
    return options[choice.budget.best(-np.arange(float(len(options))), choice.is_new(options))]


class Allocation(NamedTuple):
    """Open sites, as `lines` of a table with the kept first, and each row's position among them."""

    lines: Ints
    centre: Ints


class Trial(NamedTuple):
    """Keep each row within its limit, and make the sum of slope × cost least.

    With slopes of 0 it only asks whether that can be done.
    """

    budget: Budget
    limits: Floats
    slopes: Floats


@dataclass(frozen=True)
class CostTable:
    """A line for each of `sites`, the kept ones first, and a column for each row of some weight.

    A cost is infinite where the site may not serve the row: too far, or too small.
    """

    choice: Choice
    sites: Ints
    rows: Ints
    costs: Floats

    @classmethod
    def of(cls, choice: Choice, wanted: Ints, clock: Clock, seed: int) -> "CostTable":
        """Hold the existing and the `wanted` sites, and as many more as time and memory allow."""
        task = choice.task
        rows, room = np.flatnonzero(task.weights > 0), capacities(task)
        needed = dict.fromkeys([*choice.kept, *task.rules.closable, *wanted])
        if len(needed) * len(rows) > most_entries(task):
            raise InputError(
                Argument("capacity"),
                f" needs the cost from each of {len(needed):,} sites to each of "
                f"{len(rows):,} places, which is more than its memory budget holds.",
                remedy="Sum the demand by zone first, or study one region at a time.",
            )
        others = np.setdiff1d(choice.options, list(needed))
        others = np.random.default_rng(seed).permutation(others[room[others] > 0])
        most = most_entries(task) // len(rows)
        size = int(np.clip(SITES_FOR_ONE * len(needed), USUAL_SHARE * most, most))
        sites = np.array([*needed, *others[: size - len(needed)]], np.int64)
        costs, count = np.empty((len(sites), len(rows))), 0
        weights, max_cost = task.weights[rows], choice.max_cost

        def line_of(site: int) -> Floats:
            cost = task.space.costs(site, rows, max_cost)
            return np.where((cost <= max_cost) & (weights <= room[site]), cost, np.inf)

        def check() -> None:
            if count >= len(needed) and count * len(rows) > ENTRIES_OFF_THE_CLOCK:
                part.check()

        with clock.part(SHARE_OF_TIME) as part, part.anytime():
            for line in ask(task, line_of, sites.tolist(), check):
                costs[count] = line
                count += 1
        if count < len(needed):
            raise part.gave_up(WANTED)
        return cls(choice, sites[:count], rows, costs[:count])

    @cached_property
    def is_complete(self) -> bool:
        """Whether every site that holds anything is here. If not, the table proves nothing."""
        absent = np.setdiff1d(self.choice.options, self.sites)
        return not capacities(self.choice.task)[absent].any()

    @cached_property
    def weights(self) -> Floats:
        return self.choice.task.weights[self.rows]

    @cached_property
    def capacity(self) -> Floats:
        return capacities(self.choice.task)[self.sites]

    @cached_property
    def is_new(self) -> Bools:
        return self.choice.is_new(self.sites)

    @property
    def n_kept(self) -> int:
        return len(self.choice.kept)

    def lines_of(self, sites: Ints) -> Ints:
        order = np.argsort(self.sites)
        return order[np.searchsorted(self.sites, sites, sorter=order)]

    def unassigned(self, taken: Ints) -> Allocation:
        lines = np.concatenate([np.arange(self.n_kept), self.lines_of(taken)])
        return Allocation(lines, np.full(len(self.rows), NO_CENTRE))

    def allocation_of(self, plan: Plan) -> Allocation:
        sites = plan.centres(self.choice.task.space.sites.existing)
        lines = self.lines_of(sites)
        order = np.argsort(lines)
        return Allocation(lines[order], np.argsort(order)[plan.assignment.centre[self.rows]])

    def may_join(self, lines: Ints, budget: Budget) -> Ints:
        """The sites of which the budget allows one more beside `lines`."""
        is_allowed = np.full(len(self.sites), len(lines) - self.n_kept < budget.total)
        if self.is_new[lines].sum() >= budget.new:
            is_allowed &= ~self.is_new
        is_allowed[lines] = False
        return np.flatnonzero(is_allowed)

    def priced(self, trial: Trial, lines: Ints, rows: Ints) -> Floats:
        """What a trial counts for each pair: infinite beyond the row's limit."""
        costs = self.costs[lines[:, None], rows]
        is_within = costs <= trial.limits[rows]
        return np.multiply(costs, trial.slopes[rows], np.full_like(costs, np.inf), where=is_within)

    def trips(self, allocation: Allocation) -> Floats:
        """Each row's cost."""
        costs = self.costs[
            np.append(allocation.lines, 0)[allocation.centre], np.arange(len(self.rows))
        ]
        return np.where(allocation.centre == NO_CENTRE, np.inf, costs)

    def loads(self, allocation: Allocation) -> Floats:
        return loads_of(allocation.centre, self.weights, len(allocation.lines))

    def overloads(self, allocation: Allocation) -> Floats:
        return np.maximum(self.loads(allocation) - self.capacity[allocation.lines], 0)

    def keeps_rules(self, allocation: Allocation) -> bool:
        return not self.overloads(allocation).any() and bool(self.trips(allocation).max() < np.inf)
