"""The stages of the goals that add up weights: samples of sites, steered by the groups' prices."""

from abc import abstractmethod

import numpy as np

from geocentre.solvers.core.choice import Choice
from geocentre.solvers.core.clock import Clock
from geocentre.solvers.core.groups import SHARE_OF_BUDGET, SiteGroups
from geocentre.solvers.core.listing import Lister, ask, query_work
from geocentre.solvers.core.stages import StagedSearch
from geocentre.solvers.core.task import NO_ROWS, Bracket
from geocentre.space import Floats, Ints

# Rows share their prices in clusters. A group serves a cluster at up to about LEVELS_MET levels,
# and each such cell takes time and memory, so there are so many cells for a centre, and in all.
CELLS_FOR_A_CENTRE, MOST_CELLS, LEVELS_MET = 500, 30_000, 3
GROUPS_FOR_A_CLUSTER = 2  # for which there must be room
SITES_FOR_A_CLUSTER = 16  # at least, where groups only prepare for listing every pair
SITES_FOR_A_CENTRE = 4  # in the first sample, at least
GROWTH = 1.2  # of the sample, from stage to stage
SHARE_OF_ROOM = 1 / 3  # The rest of the budget is for the groups, and for lists that grow.
# After a sample, every pair is listed if that takes at most LONG_LISTING times a quick listing's
# work; or, later, at most LEAP queries for each group.
LONG_LISTING, LEAP = 10, 4
NEAR = 3  # A centre's neighbours are drawn from this many times as many nearest sites.


class PricedSearch(StagedSearch):
    """Later samples are half the sites that gain most at the prices, and half near the centres."""

    is_linear = False
    """Whether a row's loss is its cost, and not a step at some level."""

    needs_a_bracket = False
    """Whether both a good plan and a bound shorten the lists, so that a first stage pays."""

    def __init__(self, choice: Choice, bracket: Bracket, clock: Clock, seed: int) -> None:
        super().__init__(choice, bracket, clock, seed)
        self._groups: SiteGroups | None = None
        self._size, self._room = 0, np.inf

    @abstractmethod
    def lister(self) -> Lister:
        """The lister of the pairs that a better plan may need."""

    @abstractmethod
    def levels(self) -> Floats:
        """The costs at which the groups must know what they serve."""

    @abstractmethod
    def prove_by(self, groups: SiteGroups) -> None:
        """Raise the bound as far as these groups allow."""

    def may_list_all(self) -> bool:
        task, n_candidates, lister = self.choice.task, self.choice.n_new_options, self.lister()
        self._room, n_queries = lister.room(self.random), min(n_candidates, len(lister.rows))
        work, quick = n_queries * query_work(task), task.limits.quick_listing
        if self._room < n_candidates:
            return False
        if self.needs_a_bracket and self._groups is None:
            return work <= quick / LONG_LISTING
        is_quick = work <= (LONG_LISTING * quick if self._size else quick)
        return is_quick or n_queries <= LEAP * len(self._groups or ())

    def draw_sample(self, most: int) -> Ints:
        choice, centres = self.choice, self.bracket.plan.sites
        least = max(choice.task.limits.first_sample, SITES_FOR_A_CENTRE * len(centres))
        size = min(max(least, GROWTH * self._size), most, SHARE_OF_ROOM * self._room)
        self._size = int(size) or 1
        half, centres = (self._size + 1) // 2, centres[centres < choice.n_new_options]
        if self._groups is None:
            anywhere = self.random.choice(choice.n_new_options, half, replace=False)
            drawn = anywhere, choice.draw_sites(choice.task.weights, half, self.random)
        else:
            drawn = self._groups.favourites(half), self._neighbours(half)
        return np.unique(np.concatenate([centres, *drawn]))

    def bound_by_groups(self) -> bool:
        if self.choice.task.space.continuum:  # A free centre is in no group.
            return False
        is_finer = self._groups is None or self._groups.split()
        self._groups = self._groups or SiteGroups(
            self.choice,
            self._n_centres,
            self._n_clusters,
            self.levels(),
            self.is_linear,
            self.clock.check,
            self.random,
        )
        self.prove_by(self._groups)
        return is_finer

    @property
    def _n_centres(self) -> int:
        return self.choice.task.n_fixed + len(self.bracket.plan.sites)

    @property
    def _n_clusters(self) -> int:
        """As many as the plan calls for, if enough groups would then fit."""
        task, n_candidates = self.choice.task, self.choice.n_new_options
        met = min(len(self.levels()), LEVELS_MET)
        wanted = min(CELLS_FOR_A_CENTRE * self._n_centres, MOST_CELLS) / met
        room = SHARE_OF_BUDGET * self._room / (GROUPS_FOR_A_CLUSTER * met)
        most = n_candidates if self._room < n_candidates else n_candidates / SITES_FOR_A_CLUSTER + 1
        return int(min(wanted, np.sqrt(room * len(task.weights)), most))

    def _neighbours(self, count: int) -> Ints:
        """About `count` candidates, from those near the row that each new centre serves best."""
        task, plan = self.choice.task, self.bracket.plan
        centre, cost = plan.assignment
        n_existing = task.n_fixed - len(plan.closed)
        rows = np.flatnonzero(centre >= n_existing)
        if len(rows) == 0:
            return NO_ROWS
        rows = rows[np.argsort(cost[rows], kind="stable")]
        nearest = rows[np.unique(centre[rows], return_index=True)[1]]
        limit, each = np.median(cost[rows]), count // len(nearest) + 1

        def near(row: int) -> Ints:
            sites, costs = task.space.sites_within(row, cost[row] + limit)
            return sites[np.argsort(costs, kind="stable")[: NEAR * each]].astype(np.int64)

        lines = ask(task, near, nearest.tolist(), self.clock.check)
        return np.concatenate([self.random.permutation(sites)[:each] for sites in lines])
