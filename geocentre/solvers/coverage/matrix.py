"""The rows that sites reach: listed for every site, for a sample, or for groups of them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from geocentre.solvers.core.choice import Choice
from geocentre.solvers.core.clock import Clock
from geocentre.solvers.core.sets import Sets
from geocentre.solvers.core.task import NO_ROWS
from geocentre.solvers.models.maxcover.problem import MaxCover
from geocentre.solvers.pcentre import mandatory_rows
from geocentre.solvers.pcentre.mandatory_rows import Needs
from geocentre.space import Floats, Int32s, Ints
from geocentre.threads import on_two_threads

NO_SET = -1
Line = tuple[Int32s, Floats]


@dataclass(frozen=True, eq=False)
class CoverMatrix:
    """For each of some sites, its `labels`, the rows that it would serve within `limit`.

    A sample of the sites gives plans but no bounds. Groups give bounds but no plans: each goes by
    its leader's label, and reaches whatever any of its members does.
    """

    choice: Choice
    labels: Ints
    set_of_site: Ints
    rows_of: Sets
    costs: Floats | None
    """The cost of each pair, unless only `limit` itself is asked about."""
    limit: float
    gives_plans: bool = True
    gives_bounds: bool = True
    places: Floats | None = None
    """Where the sets stand, if they are sites yet to be made."""

    def pose(self, cost: float, mandatory: Needs) -> MaxCover:
        """The problem of covering the weight within `cost`, and the `mandatory` rows at all."""
        choice, n_sets = self.choice, len(self.labels)
        rows_of = self.rows_of if self.costs is None else self.rows_of.where(self.costs <= cost)
        needs = (choice.kept_costs > cost).sum(axis=0)
        if not self.gives_plans:  # One group may stand for several open sites.
            needs = np.minimum(needs, 1)
        if len(mandatory.counts):
            rows_of = rows_of.extended(
                np.arange(n_sets), mandatory.by_set(self.set_of_site, n_sets)
            )
        weights = np.concatenate([choice.task.weights, np.full(len(mandatory.counts), np.inf)])
        needs = np.concatenate([needs, mandatory.counts])
        n_new = n_sets - len(choice.task.rules.closable)
        return MaxCover(rows_of, weights, needs, self.labels, n_new, choice.budget)

    def labels_of(self, sites: Ints) -> Ints:
        sets = self.set_of_site[sites[sites < len(self.set_of_site)]]
        return np.unique(self.labels[sets[sets != NO_SET]])

    def sites_of(self, labels: Ints) -> Ints:
        if self.places is None or (continuum := self.choice.task.space.continuum) is None:
            return labels
        return np.array([continuum.add_site(place) for place in self.places[labels]], np.int64)

    def next_cost(self, cost: float) -> float:
        """The least cost above `cost` within which more could be covered."""
        assert self.costs is not None
        both = self.costs, self.choice.kept_costs
        return min(float(costs.min(initial=self.limit, where=costs > cost)) for costs in both)


class MatrixBuilder:
    """Lists the pairs that can matter at costs from `floor` to `limit`."""

    def __init__(self, choice: Choice, floor: float, limit: float, clock: Clock) -> None:
        self._choice, self._space, self._clock = choice, choice.task.space, clock
        self._limit, self._keeps_costs = limit, floor < limit
        self._closable = choice.task.rules.closable
        served_at = choice.kept_costs[-1]
        is_wanting = (choice.task.weights > 0) & (served_at > floor)
        self.rows = np.flatnonzero(is_wanting)
        self._useful_below = np.where(is_wanting, served_at, 0)

    def pairs_for_a_site(self, probes: Ints) -> float:
        return 1 + float(np.mean([len(self._line(site)[0]) for site in probes[:, None]]))

    def of_all(self) -> CoverMatrix:
        """Search outward from the sites or from the rows, whichever are fewer."""
        options = self._choice.options
        n_new = len(options) - len(self._closable)
        if n_new <= len(self.rows):
            return self._matrix(options, *self._by_site(options[:, None]))
        from scipy.sparse import csc_array

        def sites_for(at: int) -> Line:
            row = self.rows[at]
            sites, costs = self._space.sites_within(row, self._limit)
            is_useful = costs < self._useful_below[row]
            return sites[is_useful], costs[is_useful]

        sites_of, costs = self._lines(sites_for, len(self.rows), n_new, with_costs=True)
        entries = costs, sites_of.members, sites_of.first
        by_site = csc_array(entries, shape=(n_new, len(self.rows))).tocsr()
        old, old_costs = self._by_site(self._closable[:, None])
        first = np.concatenate([by_site.indptr, by_site.nnz + old.first[1:]]).astype(np.int32)
        members = np.concatenate([self.rows.astype(np.int32)[by_site.indices], old.members])
        costs = None if old_costs is None else np.concatenate([by_site.data, old_costs])
        return self._matrix(options, Sets(first, members, old.n_items), costs)

    def of_sample(self, candidates: Ints) -> CoverMatrix:
        labels = np.concatenate([candidates, self._closable])
        return self._matrix(labels, *self._by_site(labels[:, None]), gives_bounds=False)

    def of_groups(self, leaders: Ints, group_of: Int32s) -> CoverMatrix:
        """`group_of` gives each candidate's position among the ascending `leaders`."""
        order = np.argsort(group_of, kind="stable")
        groups = np.split(order, np.searchsorted(group_of[order], np.arange(1, len(leaders))))
        labels = np.concatenate([leaders, self._closable])
        lines = self._by_site([*groups, *self._closable[:, None]])
        matrix = self._matrix(labels, *lines, gives_plans=False)
        matrix.set_of_site[: len(group_of)] = group_of
        return matrix

    def of_anywhere(self, radius: float) -> CoverMatrix:
        """Enough free places that no other reaches more within `radius`."""
        assert self._space.continuum is not None
        radii = np.full(len(self.rows), radius)
        places, reached = self._space.continuum.places(self.rows, radii, mandatory_rows.MAX_PAIRS)
        listed = Sets.of(reached)
        members = self.rows.astype(np.int32)[listed.members]
        rows_of = Sets(listed.first, members, len(self._useful_below))
        labels = np.arange(len(places))
        return CoverMatrix(self._choice, labels, NO_ROWS, rows_of, None, self._limit, places=places)

    def _matrix(
        self,
        labels: Ints,
        rows_of: Sets,
        costs: Floats | None,
        gives_plans: bool = True,
        gives_bounds: bool = True,
    ) -> CoverMatrix:
        set_of_site = np.full(self._choice.n_sites, NO_SET)
        set_of_site[labels] = np.arange(len(labels))
        gives_bounds &= self._space.continuum is None
        return CoverMatrix(
            self._choice,
            labels,
            set_of_site,
            rows_of,
            costs,
            self._limit,
            gives_plans,
            gives_bounds,
        )

    def _line(self, sites: Ints) -> Line:
        if len(sites) == 0:
            return np.empty(0, np.int32), np.empty(0)
        rows, costs = self._space.rows_within(sites, self._limit)
        is_useful = costs < self._useful_below.take(rows)
        return rows[is_useful], costs[is_useful]

    def _by_site(self, groups: Sequence[Ints] | Ints) -> tuple[Sets, Floats | None]:
        n_rows, keep = len(self._useful_below), self._keeps_costs
        return self._lines(lambda at: self._line(groups[at]), len(groups), n_rows, with_costs=keep)

    def _lines(
        self, line: Callable[[int], Line], count: int, n_items: int, with_costs: bool
    ) -> tuple[Sets, Floats | None]:
        members, costs = [np.empty(0, np.int32)] * (count + 1), [np.empty(0)] * (count + 1)

        def fetch(part: slice) -> None:
            for at in batch[part]:
                if part.start == 0:  # Only the caller's thread minds the clock.
                    self._clock.check()
                members[at], its_costs = line(at)
                if with_costs:
                    costs[at] = its_costs

        n_pairs = 0
        for start in range(0, count, 64):
            batch = range(start, min(start + 64, count))
            on_two_threads(fetch, len(batch), size=2 * self._space.query_size)
            n_pairs += sum(len(members[at]) for at in batch)
            if n_pairs > mandatory_rows.MAX_PAIRS:
                raise MemoryError
        sets = Sets.blank(np.array([len(some) for some in members[:-1]], np.int64), n_items)
        np.concatenate(members, out=sets.members)
        return sets, np.concatenate(costs) if with_costs else None
