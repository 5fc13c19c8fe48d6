"""The rows that each site reaches, for every site or for a sample."""

from dataclasses import dataclass

import numpy as np

from geocentre.solvers.core.choice import Choice
from geocentre.solvers.core.listing import Lister
from geocentre.solvers.core.sets import Sets
from geocentre.solvers.models.maxcover.problem import MaxCover
from geocentre.solvers.pcentre.mandatory_rows import Needs
from geocentre.space import Floats, Ints

NO_SET = -1


@dataclass(frozen=True, eq=False)
class CoverMatrix:
    """For each of some sites, its `labels`, the rows that it would serve within `limit`."""

    choice: Choice
    labels: Ints
    rows_of: Sets
    costs: Floats | None
    """The cost of each pair, unless only `limit` itself is asked about."""
    limit: float
    places: Floats | None = None
    """Where the sets stand, if they are sites yet to be made."""

    @classmethod
    def of_anywhere(cls, choice: Choice, lister: Lister, radius: float) -> "CoverMatrix":
        """Enough free places that no other reaches more of the lister's rows within `radius`."""
        task, rows = choice.task, lister.rows
        assert task.space.continuum is not None
        radii = np.full(len(rows), radius)
        places, reached = task.space.continuum.places(rows, radii, task.limits.pairs)
        listed = Sets.of(reached)
        rows_of = Sets(listed.first, rows.astype(np.int32)[listed.members], len(task.weights))
        return cls(choice, np.arange(len(places)), rows_of, None, radius, places)

    @property
    def is_complete(self) -> bool:
        """Whether it has every site that a plan may use. If not, it proves nothing."""
        if self.choice.task.space.continuum:
            return self.places is not None
        return len(self.labels) == len(self.choice.options)

    def pose(self, cost: float, mandatory: Needs) -> MaxCover:
        """The problem of covering the weight within `cost`, and the `mandatory` rows at all."""
        choice, task, n_sets = self.choice, self.choice.task, len(self.labels)
        rows_of = self.rows_of if self.costs is None else self.rows_of.where(self.costs <= cost)
        if len(mandatory.counts):
            set_of_site = np.full(choice.n_sites, NO_SET)
            set_of_site[self.labels] = np.arange(n_sets)
            rows_of = rows_of.extended(np.arange(n_sets), mandatory.by_set(set_of_site, n_sets))
        weights = np.concatenate([task.weights, np.full(len(mandatory.counts), np.inf)])
        needs = np.concatenate([(choice.kept_costs > cost).sum(axis=0), mandatory.counts])
        n_new = n_sets - len(task.rules.closable)
        return MaxCover(rows_of, weights, needs, self.labels, n_new, choice.budget, task.limits)

    def labels_of(self, sites: Ints) -> Ints:
        return np.intersect1d(sites, self.labels) if self.places is None else sites[:0]

    def sites_of(self, labels: Ints) -> Ints:
        if self.places is None or (continuum := self.choice.task.space.continuum) is None:
            return labels
        return np.array([continuum.add_site(place) for place in self.places[labels]], np.int64)

    def next_cost(self, cost: float) -> float:
        """The least cost above `cost` within which more could be covered."""
        assert self.costs is not None
        both = self.costs, self.choice.kept_costs
        return min(float(costs.min(initial=self.limit, where=costs > cost)) for costs in both)
