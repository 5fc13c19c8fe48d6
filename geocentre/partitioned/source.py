"""A study's partitioned demand: checked, scanned, and turned into small problems on the client."""

from dataclasses import replace

import numpy as np
from geopandas import GeoDataFrame, points_from_xy

from geocentre.errors import InputError
from geocentre.goals.question import Terms
from geocentre.goals.worst import WorstQuestion
from geocentre.metrics import projection
from geocentre.metrics.base import Metric
from geocentre.metrics.euclidean import Euclidean
from geocentre.metrics.geodesic import Geodesic
from geocentre.metrics.great_circle import GreatCircle
from geocentre.metrics.layer import Layer, Layers
from geocentre.partitioned.passes import PartitionedDemand, Partitions
from geocentre.partitioned.reports import HeldRows, Report
from geocentre.partitioned.scan import Scan
from geocentre.problem.layers import check_candidates, series_as_frame
from geocentre.problem.posing import Brief, Problem, check_metric, pose
from geocentre.problem.weights import no_weight_column
from geocentre.solution.assembly import assemble
from geocentre.solution.solution import Solution
from geocentre.solvers.core.task import Answer, Task, with_rounding
from geocentre.space import Floats
from geocentre.units import parse_cost

WAY_OUT = "or call demand.compute() if it fits in memory."


class PartitionedInput:
    def __init__(self, brief: Brief) -> None:
        demand, weight = brief.demand, brief.weight
        if not hasattr(demand, "crs"):
            raise InputError("Partitioned demand needs geometry. Pass a dask_geopandas frame.")
        if brief.rules.names:
            raise InputError(f"Partitioned demand takes no rules. Drop them, {WAY_OUT}")
        if demand.ndim == 1:
            demand = demand.map_partitions(series_as_frame, meta=series_as_frame(demand._meta))
        if weight is not None and not isinstance(weight, str | int):
            raise InputError(
                "With partitioned demand, weight must name a column. Add it with assign."
            )
        if weight is not None and weight not in demand.columns:
            raise no_weight_column(weight, demand.columns)
        self._crs, self._brief = demand.crs, brief
        self.candidates = check_candidates(brief.candidates)
        self._existing = brief.existing_layer()
        self.partitions = Partitions(demand)
        self._metric = self._straight(check_metric(brief.metric))
        self.first_scan = Scan(self._metric, weight, self._existing, within=self._within())

    @property
    def listed(self) -> Layer | None:
        """The layer of candidates, if there is one."""
        return self.candidates if isinstance(self.candidates, Layer) else None

    def layer_at(self, points: Floats) -> Layer:
        return Layer("demand", GeoDataFrame(geometry=points_from_xy(*points), crs=self._crs))

    def pool_problem(self, pool: HeldRows) -> Problem:
        layers = Layers(self.layer_at(pool.points), self.candidates, self._existing)
        binding = self._metric._bind(layers)
        terms = Terms(binding.unit, None, float(pool.weights.sum()))
        return Problem(layers, binding, Task(binding.space, pool.weights), terms)

    def exhibit_problem(self, exhibits: HeldRows) -> Problem:
        """The study as if its demand were these whole rows, with the usual checks and warnings."""
        return pose(replace(self._brief, demand=exhibits.frame, metric=self._metric))

    def solution(
        self,
        problem: Problem,
        answer: Answer,
        method: str,
        exhibits: HeldRows,
        scan: Scan,
        report: Report,
    ) -> Solution:
        """The solution for the exhibits, given the figures of all the rows, which `scan` found."""
        witnesses = exhibits.ids[answer.bound.witnesses] if answer.bound else None
        terms = problem.terms._replace(
            total_weight=float(report.totals.weight.sum()),
            is_plain=report.lightest == report.heaviest == 1,
        )
        sample = assemble(problem, WorstQuestion(terms), answer, method)._outcome
        scan = replace(scan, wanted=witnesses)
        whole = PartitionedDemand(self.partitions, scan, report.totals, report.tallies, sample.rows)
        return Solution(replace(sample, demand=whole))

    def _within(self) -> float:
        """The largest cost that meets the standard. Any one place tells the metric's unit."""
        if self._brief.standard is None:
            return np.inf
        layers = Layers(self.layer_at(np.zeros((2, 1))), self.candidates, None)
        binding = self._metric._bind(layers)
        cost = parse_cost(self._brief.standard, binding.unit, "standard")
        return cost * with_rounding(Task(binding.space, np.ones(1)), 1.0)

    def _straight(self, metric: Metric) -> Metric:
        if not isinstance(metric, GreatCircle | Geodesic | Euclidean):
            raise InputError(
                f"A {type(metric).__name__} must see all the demand at once, so it cannot serve "
                "partitioned demand. Use GreatCircle, Geodesic or Euclidean, sum the demand by "
                f"zone or road node first, {WAY_OUT}"
            )
        if metric == Euclidean() and self._crs is not None and self._crs.is_geographic:
            # Each partition would otherwise choose a plane of its own.
            return Euclidean(projection.local_plane(self.partitions.extent_on_globe(), "aeqd"))
        return metric
