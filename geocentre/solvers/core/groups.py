"""A Lagrangian bound on all the sites at once, from groups of them and clusters of the rows.

A row pays a *loss* that rises with its cost: the cost itself, or 1 beyond a standard. Give each
unit of weight a price. A site *gains* what it saves the rows that would otherwise pay their prices,
and no plan loses less than the sum of the prices less the largest gains that the budget allows.

Two things keep that small. A group of sites is asked about as one, and gains at least as much as
any of its members; the groups that gain most are split, so effort goes only where the bound is
decided. And the rows of a cluster share one price, so all that need be kept of a group is the
weight that it serves in each cluster at each of a few *levels* of cost.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from numpy.random import Generator

from geocentre.compiled import kernel
from geocentre.solvers.core.choice import Budget, Choice
from geocentre.solvers.core.listing import Line, ask, check_budget
from geocentre.solvers.core.prices import GroupPrices, Served
from geocentre.solvers.core.sets import Sets
from geocentre.space import LARGEST, Bools, Floats, Int32s, Ints

if TYPE_CHECKING:
    from scipy.sparse import csr_array

# The power of its cost that draws a row to lead a cluster. Where the loss is a step, the prices
# lie mostly on remote rows, which then need finer clusters.
POWER_FOR_A_SLOPE, POWER_FOR_A_STEP = 2, 4
FIRST_GROUPS = 0.5  # for each cluster, and no more than a split makes
# Each split makes PIECES of each of the groups that gain most: of a few seconds' worth, or of a few
# for each centre, since with many centres each query is short.
PIECES, FEWEST_SPLIT, SPLIT_FOR_A_CENTRE = 4, 600, 6
HOPELESS = 0.7  # of the least gain that counts: a group that gains less is not split
SHARE_OF_BUDGET = 1 / 3  # A split holds the old entries beside the new, and a sample follows it.


class SiteGroups:
    """The options in groups, with the weight that each serves by cluster and level.

    A cost counts at the first of the ascending `levels` that it does not pass. Or, if `is_linear`,
    it is shared between the levels either side, which keeps its mean and can only raise a gain.
    """

    def __init__(
        self,
        choice: Choice,
        n_centres: int,
        n_clusters: int,
        levels: Floats,
        is_linear: bool,
        check: Callable[[], None],
        random: Generator,
    ) -> None:
        self.levels, self._is_linear = levels, is_linear
        self._choice, self._task, self._check, self._random = choice, choice.task, check, random
        self._most_entries = SHARE_OF_BUDGET * self._task.limits.pairs
        self._n_split = max(FEWEST_SPLIT, SPLIT_FOR_A_CENTRE * n_centres)
        leaders = self._spread_out(n_clusters)
        self._cluster = self._task.space.nearest(leaders).centre + np.int32(1)
        self._cluster[choice.least_costs > levels[-1]] = 0  # No site lowers these rows' price.
        self._weights = np.bincount(self._cluster, self._task.weights).astype(float)
        self._kept = choice.kept_costs[0]
        self._members = list(self._task.rules.closable[:, None])
        first_leaders = leaders[: min(int(FIRST_GROUPS * len(leaders)) + 1, PIECES * self._n_split)]
        self._members += self._grouped(np.arange(choice.n_new_options), first_leaders)
        self._served = self._lines(self._members, held=0)
        rows = np.flatnonzero(self._kept <= levels[-1]).astype(np.int32)
        cells, weights = self._tally(rows, self._kept[rows], np.full(len(self._kept), np.inf))
        self._by_kept = np.bincount(cells, weights, self._served.shape[1]).astype(float)
        self._prices = GroupPrices(self._weights, len(self._kept), check)

    def __len__(self) -> int:
        return len(self._members)

    def least_weight_beyond(self, level: float, budget: Budget, enough: float = np.inf) -> float:
        """A bound on the weight left beyond one of the levels. It stops once over `enough`."""
        n_clusters = len(self._weights)
        clusters, levels = np.divmod(np.arange(self._served.shape[1]), len(self.levels))
        is_within = self.levels[levels] <= level
        adding = Sets.blank(is_within.astype(np.int64), n_clusters)
        adding.members[:] = clusters[is_within]
        matrix = adding.as_matrix()
        served = Served(self._served @ matrix, self._by_kept @ matrix, losses=np.zeros(1))
        return self._prices.improve(served, self._is_new, budget, enough)

    def least_total(self, budget: Budget) -> float:
        """A bound on the sum of weight × cost, where no cost counts as more than the last level."""
        served = Served(self._served, self._by_kept, losses=self.levels / self.levels[-1])
        return self.levels[-1] * self._prices.improve(served, self._is_new, budget, np.inf)

    @property
    def _is_new(self) -> Bools:
        return np.arange(len(self)) >= len(self._task.rules.closable)

    def split(self) -> bool:
        """Split the groups that gained most at the last prices. Returns whether any could be."""
        from scipy.sparse import vstack

        gains, sizes = self._prices.gains, np.array([len(sites) for sites in self._members])
        hopeful = np.flatnonzero((sizes > 1) & (gains > HOPELESS * self._prices.least_counted))
        dearest = hopeful[np.argsort(-gains[hopeful], kind="stable")[: self._n_split]]
        # No piece serves more than its whole group does.
        added = np.diff(self._served.indptr)[dearest] * np.minimum(sizes[dearest], PIECES)
        dearest = dearest[self._served.nnz + np.cumsum(added) <= self._most_entries]
        if len(dearest) == 0:
            return False
        groups = [self._members[at] for at in dearest]
        leaders = [self._random.permutation(sites)[:PIECES] for sites in groups]
        pieces = self._grouped(np.concatenate(groups), np.concatenate(leaders))
        if len(pieces) <= len(groups):
            return False
        others = np.delete(np.arange(len(self)), dearest)
        self._served = vstack([self._served[others], self._lines(pieces, self._served.nnz)], "csr")
        self._members = [self._members[at] for at in others] + pieces
        return True

    def favourites(self, count: int) -> Ints:
        """A candidate from each of `count` groups, drawn by how much the prices would use each."""
        first = len(self._task.rules.closable)
        keys = self._prices.scores[first:] + self._random.gumbel(size=len(self) - first)
        groups = (self._members[first + at] for at in np.argsort(-keys, kind="stable")[:count])
        return np.array([self._random.choice(sites) for sites in groups], np.int64)

    def _spread_out(self, count: int) -> Ints:
        """Candidates drawn as k-means++ draws them, a few at a time."""
        task, leaders = self._task, np.zeros(1, np.int64)
        power = POWER_FOR_A_SLOPE if self._is_linear else POWER_FOR_A_STEP
        while len(leaders) < count:
            self._check()
            costs = np.minimum(task.space.nearest(leaders).cost, min(self.levels[-1], LARGEST))
            savings = np.maximum(costs - task.cheapest.cost, 0)
            chances = task.weights * (savings / (savings.max() or 1)) ** power
            more = min(len(leaders) // 2 + 1, count - len(leaders))
            if len(drawn := self._choice.draw_sites(chances, more, self._random)) == 0:
                break
            leaders = np.concatenate([leaders, drawn])
        return leaders

    def _grouped(self, sites: Ints, leaders: Ints) -> list[Ints]:
        """Each of `sites` with a leader near it. A leader stays apart even from its twin."""
        nearest = self._task.space.group_sites(leaders).copy()
        nearest[leaders] = np.arange(len(leaders))
        in_order = sites[np.argsort(nearest[sites], kind="stable")]
        return np.split(in_order, np.flatnonzero(np.diff(nearest[in_order])) + 1)

    def _lines(self, groups: list[Ints], held: int) -> csr_array:
        def line_of(sites: Ints) -> Line:
            return self._tally(*self._task.space.rows_within(sites, self.levels[-1]), self._kept)

        cells, weights = [], []
        for some, their_weights in ask(self._task, line_of, groups, self._check):
            check_budget(self._task, held := held + len(some))
            cells.append(some)
            weights.append(their_weights)
        n_cells = len(self._weights) * len(self.levels)
        return Sets.joined(cells, n_cells).as_matrix(np.concatenate(weights))

    def _tally(self, rows: Int32s, costs: Floats, before: Floats) -> Line:
        """The weight that moves to each cell, a cluster at a level, from its cost `before`."""
        slots = np.full(len(self._weights), -1, np.int32)
        clusters = np.empty(min(len(rows), len(slots)), np.int32)
        table = np.empty((len(clusters), len(self.levels)))
        of_rows = self._cluster, self._task.weights, before
        count = _tally(rows, costs, *of_rows, self.levels, self._is_linear, slots, clusters, table)
        filled = np.flatnonzero(table[:count].ravel() != 0)
        slot, level = np.divmod(filled, len(self.levels))
        return (clusters[slot] * len(self.levels) + level).astype(np.int32), table.take(filled)


@kernel
def _tally(
    rows: Int32s,
    costs: Floats,
    cluster: Int32s,
    weights: Floats,
    before: Floats,
    levels: Floats,
    is_linear: bool,
    slots: Int32s,
    clusters: Int32s,
    table: Floats,
) -> int:
    """Fill a line of `table` for each of the `clusters` met, and count them. `slots` holds -1s."""
    count = 0
    for at in range(len(rows)):
        row = rows[at]
        if costs[at] >= before[row]:
            continue
        if slots[cluster[row]] < 0:
            slots[cluster[row]], clusters[count] = count, cluster[row]
            for level in range(len(levels)):
                table[count, level] = 0
            count += 1
        slot = slots[cluster[row]]
        for cost, weight in ((costs[at], weights[row]), (before[row], -weights[row])):
            if cost > levels[-1]:
                continue
            level, span = 0, len(levels)
            while span > 1:
                half = span >> 1
                level, span = level + half * (levels[level + half - 1] < cost), span - half
            below = 0.0
            if is_linear and level:
                below = weight * (levels[level] - cost) / (levels[level] - levels[level - 1])
                table[slot, level - 1] += below
            table[slot, level] += weight - below
    return count
