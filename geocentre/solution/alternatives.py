"""What else would do: a plan with one centre closed or moved, and its figures."""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from geopandas import GeoDataFrame
from pyproj import CRS

from geocentre.errors import caveat
from geocentre.goals.question import Question, Standard
from geocentre.metrics.layer import Layer, representative_points
from geocentre.metrics.projection import in_metres, transform
from geocentre.problem.posing import Problem
from geocentre.solution.frames import SiteRows
from geocentre.solution.service import Costs, Service, as_share
from geocentre.solvers.core.choice import Choice
from geocentre.solvers.core.task import Plan
from geocentre.solvers.moves import Held, MoveSearch, without_each
from geocentre.space import Floats, Ints, weight_beyond

MOST_MOVES = 5
APART = 0.2
"""Two sites are one place if they are nearer than this share of a usual trip, as the crow flies."""
WORK = 2 * 10**9
"""Rows and nodes to visit in all the searches for moves, which is some tens of seconds."""


class Alternative(NamedTuple):
    change: Literal["close", "move", "instead"]
    """``"instead"`` closes `centre`, and keeps open the `site` that the plan closes."""
    centre: int
    site: SiteRows
    """The one that closes, or that takes its place."""
    objective: float
    service: Service
    late: float | None
    """The weight that misses the standard."""


class Alternatives(NamedTuple):
    """For each centre in turn, its closure and then its other changes, best first."""

    rows: tuple[Alternative, ...]
    standard: Standard | None
    late: float | None
    """The weight that misses it under the plan itself."""

    def table(self) -> GeoDataFrame:
        rows = [row for row in self.rows if row.change != "instead"]
        table = pd.DataFrame(
            {"change": row.change, "centre": row.centre, "source": row.site.rows.index[0]}
            | {"objective": row.objective, **row.service.columns}
            for row in rows
        )
        points = pd.concat([row.site.points for row in rows], ignore_index=True)
        return GeoDataFrame(table.drop(columns="p90"), geometry=points.rename("geometry"))

    def records(self) -> list[dict[Hashable, Any]]:
        table = self.table()
        figures = table.drop(columns="geometry")
        return figures.assign(x=table.geometry.x, y=table.geometry.y).to_dict("records")


@dataclass(frozen=True)
class Variations:
    """Works out the `Alternatives` of a plan."""

    problem: Problem
    question: Question
    plan: Plan
    describe: Callable[[int], SiteRows]
    """The row, the point and the name of a site."""

    def alternatives(self) -> Alternatives:
        task, rows = self.problem.task, []
        for centre, held in enumerate(without_each(task.space, self._centres, task.rules.backup)):
            site = self._centres[centre]
            rows.append(self._figures("close", centre, site, held.beside()))
            if site in self.plan.sites:
                rows += self._changes("move", centre, held, self._moves(centre, held))
            elif site in task.rules.closable:
                rows += self._changes("instead", centre, held, self.plan.closed)
        return Alternatives(tuple(rows), self._standard, self._late(self.plan.judged_costs))

    def _changes(
        self, change: Literal["move", "instead"], centre: int, held: Held, sites: Ints
    ) -> Iterator[Alternative]:
        space = self.problem.task.space
        costs = {site: held.beside(space.nearest(np.array([site])).cost) for site in sites}
        merits = {site: merit for site in sites if (merit := self._merit(*costs[site]))}
        for site in sorted(merits, key=merits.__getitem__):
            yield self._figures(change, centre, site, costs[site])

    def _moves(self, centre: int, held: Held) -> Ints:
        task, plan = self.problem.task, self.plan
        queries = WORK // (len(plan.sites) * (len(task.weights) + task.space.query_size))
        search = MoveSearch(task.space, held, self._merit, self._points, queries)
        others = np.setdiff1d(np.arange(task.space.sites.n_candidates), plan.sites)
        found = search.best_first(others, self._centres[centre], APART * self._usual_distance)
        sites = np.fromiter(islice(found, MOST_MOVES), np.int64)
        if not search.is_exact:
            caveat("The other sites for each new centre are the best found, not proven best.")
        return sites

    def _merit(self, own: Floats, judged: Floats) -> tuple[float, ...] | None:
        """The goal decides. Of equals, fewer late is better, and then a shorter mean trip."""
        weights = self.problem.task.weights
        counted = weights > 0
        if own[counted].max() > Choice(self.problem.task, 0).max_cost:
            return None
        objective = self.question.score(weights, judged, len(self.plan.sites))
        if objective == np.inf:
            return None
        return objective, self._late(judged) or 0, float(weights[counted] @ own[counted])

    def _figures(
        self,
        change: Literal["close", "move", "instead"],
        centre: int,
        site: int,
        costs: tuple[Floats, Floats],
    ) -> Alternative:
        weights, (own, judged) = self.problem.task.weights, costs
        service = Service.of(weights, Costs(own, judged), self._standard)
        if (fit := self.problem.binding.fit) and self._standard:
            chances = fit.scatter.chance(own, self._standard.within)
            service = service._replace(expected=as_share(float(weights @ chances), weights.sum()))
        return Alternative(
            change,
            centre,
            self.describe(site),
            self.question.score(weights, judged, len(self.plan.sites)),
            service,
            self._late(judged),
        )

    def _late(self, judged: Floats) -> float | None:
        standard = self._standard
        return standard and weight_beyond(self.problem.task.weights, judged, standard.within)

    @property
    def _standard(self) -> Standard | None:
        return self.problem.standard or self.question.standard

    @cached_property
    def _centres(self) -> Ints:
        return self.plan.centres(self.problem.task.space.sites.existing)

    @cached_property
    def _points(self) -> Floats:
        """Where each site is, in metres."""
        binding, crs = self.problem.binding, self.problem.layers.demand.crs
        sites, parts = binding.space.sites, []
        layers = binding.candidates, self.problem.layers.existing
        for layer, own in zip(layers, (np.arange(sites.n_candidates), sites.existing), strict=True):
            if layer:
                parts.append(
                    _points_of(layer, crs) if layer.has_geometry else binding.geography.locate(own)
                )
        return in_metres(np.hstack(parts), crs)

    @cached_property
    def _usual_distance(self) -> float:
        """The median straight distance from a place to its centre, or 0 if that is not known."""
        demand, centre = self.problem.layers.demand, self.plan.assignment.centre
        is_served = (centre >= 0) & (self.problem.task.weights > 0)
        if not (demand.has_geometry and is_served.any()):
            return 0.0
        places = in_metres(_points_of(demand, demand.crs)[:, is_served], demand.crs)
        ways = places - self._points[self._centres[centre[is_served]]]
        return float(np.nan_to_num(np.median(np.linalg.norm(ways, axis=1))))


def _points_of(layer: Layer, crs: CRS | None) -> Floats:
    """With NaN for a row that has no shape, which a table of costs allows."""
    shapes = layer.frame.geometry.to_numpy()
    return transform(
        layer.points if layer.was_located else representative_points(shapes), layer.crs, crs
    )
