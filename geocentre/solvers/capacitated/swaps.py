"""The local search: swap one open site for another, and assign the rows around them afresh.

It may break the rules, at a penalty for each overloaded centre and each row left out. Penalties
rise wherever the rules stay broken, which drives the search on (as in Morris's breakout method).
"""

import numpy as np

from geocentre.solvers.capacitated.assignment import settle
from geocentre.solvers.capacitated.knapsack import pack
from geocentre.solvers.capacitated.table import Allocation, CostTable, Trial, loads_of
from geocentre.solvers.core.clock import Clock
from geocentre.space import NO_CENTRE, Floats, Ints

NEIGHBOURS = 10  # centres that take part in a step, around each end of the swap
SITES_TRIED = 16  # at most, for the one that opens
# The chances that a centre near the target closes, that it is the nearest of those left, and that
# the site that opens must reach the target. The rest of the time, the walk gets some variety.
SHIFTING, NEAREST, REACHING = 0.7, 0.4, 0.95
# The least overload counts as this share of a row's mean weight. A centre with so many such grains
# of room is guessed to charge half its penalty, and a row left out pays so many times its own.
GRAIN, ROOMY, LEAVING = 0.3, 3, 3
# Mending takes so many rounds, with these factors on the penalties of the overloaded and others.
MENDINGS, MENDING_RISE, OTHERS_RISE = 20, 2.0, 1.2
# A penalty's factor in a step, as its rule is broken or kept. Faster ones forget good allocations.
RISE, FALL, ROW_FALL = 1.03, 0.997, 0.9997
LOWEST_PENALTY, HIGHEST_PENALTY = 1e-2, 1e12  # so that each can soon turn back
HEAT = 0.01  # of one centre's cost: about how much worse a swap may make a sum


class Swaps:
    """A walk among allocations. A *slot* is a position among the open sites.

    Penalties are in units of a typical trip's cost.
    """

    def __init__(self, table: CostTable, trial: Trial, start: Allocation, seed: int) -> None:
        self._table, self._random = table, np.random.default_rng(seed)
        self.lines, self.centre = start.lines.copy(), start.centre.copy()
        self._grain = GRAIN * float(table.weights.mean())
        self._penalties, self._row_penalties = np.ones(len(self.lines)), np.ones(len(self.centre))
        self.take_on(trial)

    @property
    def allocation(self) -> Allocation:
        return Allocation(self.lines.copy(), self.centre.copy())

    @property
    def passes(self) -> bool:
        """Whether the allocation keeps the rules and the trial's limits."""
        return self.centre.min() >= 0 and not self._table.overloads(self.allocation).any()

    def take_on(self, trial: Trial) -> None:
        """Turn to a trial, opening or closing centres to match its budget."""
        table, self._trial = self._table, trial
        trips = (
            table.trips(self.allocation) if len(self.lines) else np.full(len(self.centre), np.inf)
        )
        is_served = trips <= trial.limits
        self.centre[~is_served] = NO_CENTRE
        total = float(trial.slopes[is_served] @ trips[is_served])
        self._unit = (total or 1.0) / table.weights.sum()
        wanted = min(table.n_kept + trial.budget.total, len(table.sites))
        while len(self.lines) > wanted:
            self._close(table.n_kept + int(table.loads(self.allocation)[table.n_kept :].argmin()))
        while len(self.lines) < wanted and self._open():
            pass

    def step(self) -> None:
        """Try one swap for the sake of a target row, and keep it if costs and penalties fall."""
        table, random = self._table, self._random
        if len(self.lines) == 0:
            return
        target = self._target()
        slots = self._around(target)
        slot = self._slot_to_free(slots)
        if slot is not None and slot not in slots:
            slots = np.r_[slots, slot, self._around(int(table.costs[self.lines[slot]].argmin()))]
        slots = np.unique(slots)
        rows, centre = self._region(slots)
        costs, lines = self._costs(self.lines[slots], rows), self.lines[slots]
        before = self._settle(costs, lines, slots, rows, centre)

        if slot is not None:
            at = int(np.searchsorted(slots, slot))
            multipliers = self._multipliers(lines, slots, rows, centre)
            costs[at] = np.inf
            line = self._best_site(
                target, slot, rows, costs + multipliers[:, None] * table.weights[rows]
            )
            if line is not None:
                lines[at], costs[at] = line, self._costs(np.array([line]), rows)[0]
                trying, multipliers[at] = np.where(centre == at, NO_CENTRE, centre), 0
                after = self._settle(costs, lines, slots, rows, trying, multipliers)
                warmth = HEAT * random.exponential() * self._trial.slopes.any() / len(slots)
                if after <= before * (1 + warmth):
                    self.lines[slot], centre = line, trying
        self.centre[rows] = np.append(slots, NO_CENTRE)[centre]
        self._raise_penalties(slots, rows)

    def mended(self, clock: Clock) -> Allocation:
        """The allocation with its rows assigned under ever higher penalties, until none is due.

        Penalties that rise slowly keep trips short. With no time left, they leap.
        """
        slots, allocation = np.arange(len(self.lines)), self.allocation
        rows, penalties = np.arange(len(self.centre)), self._penalties
        costs = self._costs(self.lines, rows)
        for _ in range(MENDINGS if len(slots) else 0):
            if is_late := clock.has_run_out():
                self._penalties = np.full(len(slots), HIGHEST_PENALTY)
            self._settle(costs, self.lines, slots, rows, allocation.centre)
            is_over = self._table.overloads(allocation) > 0
            if is_late or not is_over.any():
                break
            self._penalties = self._penalties * np.where(is_over, MENDING_RISE, OTHERS_RISE)
        self._penalties = penalties
        return allocation

    def _target(self) -> int:
        """A row that is left out or at an overloaded centre, if there is one."""
        is_over = np.append(self._table.overloads(self.allocation) > 0, True)
        troubled = np.flatnonzero(is_over[self.centre])
        left_out = troubled[self.centre[troubled] == NO_CENTRE]
        if len(left_out) and self._random.random() < 0.5:
            troubled = left_out
        if len(troubled) == 0 or (self._trial.slopes.any() and self._random.random() < 0.5):
            return int(self._random.integers(len(self.centre)))
        return int(troubled[self._random.integers(len(troubled))])

    def _around(self, row: int) -> Ints:
        """The centres nearest to a row, nearest first, and then its own and a chance one."""
        nearest = np.argsort(self._table.costs[self.lines, row], kind="stable")
        if len(nearest) <= NEIGHBOURS + 2:
            return nearest
        more = max(self.centre[row], 0), self._random.choice(nearest)
        return np.append(nearest[:NEIGHBOURS], more)

    def _slot_to_free(self, near: Ints) -> int | None:
        """Mostly a centre near the target, which shifts; at times any, which jumps."""
        n_kept, random = self._table.n_kept, self._random
        near = near[near >= n_kept]
        if len(near) and random.random() < SHIFTING:
            return int(near[min(random.geometric(NEAREST), len(near)) - 1])
        return int(random.integers(n_kept, len(self.lines))) if len(self.lines) > n_kept else None

    def _region(self, slots: Ints) -> tuple[Ints, Ints]:
        """The rows of `slots` and of no centre, with their positions among `slots`."""
        position = np.full(len(self.lines) + 1, -2)
        position[slots], position[NO_CENTRE] = np.arange(len(slots)), NO_CENTRE
        rows = np.flatnonzero(position[self.centre] >= NO_CENTRE)
        return rows, position[self.centre[rows]]

    def _costs(self, lines: Ints, rows: Ints) -> Floats:
        return self._table.priced(self._trial, lines, rows)

    def _settle(
        self,
        costs: Floats,
        lines: Ints,
        slots: Ints,
        rows: Ints,
        centre: Ints,
        multipliers: Floats | None = None,
    ) -> float:
        """Give each row a centre, improve `centre`, and total the costs and penalties."""
        weights, penalties = self._table.weights[rows], self._unit * self._penalties[slots]
        loose = np.flatnonzero(centre == NO_CENTRE)
        offers = costs[:, loose] + (
            0 if multipliers is None else multipliers[:, None] * weights[loose]
        )
        is_reached = offers.min(axis=0) < np.inf
        centre[loose[is_reached]] = offers.argmin(axis=0)[is_reached]
        total = settle(costs, weights, self._table.capacity[lines], penalties, self._grain, centre)
        return total + float(self._prices_of_leaving(rows[loose[~is_reached]]).sum())

    def _prices_of_leaving(self, rows: Ints) -> Floats:
        return (
            LEAVING
            * self._unit
            * self._row_penalties[rows]
            * (self._table.weights[rows] + self._grain)
        )

    def _multipliers(self, lines: Ints, slots: Ints, rows: Ints, centre: Ints) -> Floats:
        """A guess at what a unit of weight costs at each centre: more, the fuller it is."""
        loads = loads_of(centre, self._table.weights[rows], len(slots))
        room = np.maximum(self._table.capacity[lines] - loads, 0)
        return (
            self._unit
            * self._penalties[slots]
            * self._random.random()
            / (1 + room / self._grain / ROOMY)
        )

    def _best_site(self, target: int, slot: int | None, rows: Ints, offers: Floats) -> int | None:
        """Of some shut sites near the target, the one worth most to rows that have `offers`."""
        table, trial = self._table, self._trial
        staying = self.lines if slot is None else np.delete(self.lines, slot)
        lines, to_target = table.may_join(staying, trial.budget), table.costs[:, target]
        if slot is not None:
            lines = lines[lines != self.lines[slot]]
        reaching = lines[to_target[lines] <= trial.limits[target]]
        if len(reaching) and self._random.random() < REACHING:
            lines = reaching
        if len(lines) == 0:
            return None
        share = len(table.sites) / (len(self.lines) + 1)
        n_near = int(max(SITES_TRIED, 2 * share * self._random.exponential()))
        if len(lines) > n_near:
            lines = lines[np.argpartition(to_target[lines], n_near)[:n_near]]
        lines = self._random.permutation(lines)[: self._random.integers(SITES_TRIED) + 1]
        prices = np.zeros(len(self.centre))
        cheapest = offers.min(axis=0, initial=np.inf)
        prices[rows] = np.where(cheapest < np.inf, cheapest, self._prices_of_leaving(rows))
        return int(lines[pack(table, trial, lines, prices).worth.argmax()])

    def _raise_penalties(self, slots: Ints, rows: Ints) -> None:
        is_over = self._table.overloads(self.allocation)[slots] > 0
        for penalties, where, factors in (
            (self._penalties, slots, np.where(is_over, RISE, FALL)),
            (self._row_penalties, rows, np.where(self.centre[rows] == NO_CENTRE, RISE, ROW_FALL)),
        ):
            penalties[where] = np.clip(penalties[where] * factors, LOWEST_PENALTY, HIGHEST_PENALTY)

    def _open(self) -> bool:
        """Open one more centre where it is needed, and hand it the rows that it can relieve."""
        target = self._target()
        slots = np.unique(self._around(target))
        rows, centre = self._region(slots)
        multipliers = self._multipliers(self.lines[slots], slots, rows, centre)
        offers = (
            self._costs(self.lines[slots], rows) + multipliers[:, None] * self._table.weights[rows]
        )
        if (line := self._best_site(target, None, rows, offers)) is None:
            return False
        slots = np.append(slots, len(self.lines))
        self.lines, self._penalties = np.append(self.lines, line), np.append(self._penalties, 1.0)
        self._settle(self._costs(self.lines[slots], rows), self.lines[slots], slots, rows, centre)
        self.centre[rows] = np.append(slots, NO_CENTRE)[centre]
        return True

    def _close(self, slot: int) -> None:
        self.lines, self._penalties = np.delete(self.lines, slot), np.delete(self._penalties, slot)
        self.centre[self.centre == slot] = NO_CENTRE
        self.centre[self.centre > slot] -= 1
