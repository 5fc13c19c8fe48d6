"""The work done on one partition, wherever Dask runs it."""

from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from geocentre.metrics.base import Metric
from geocentre.metrics.layer import Layer, Layers
from geocentre.metrics.projection import unit_vectors
from geocentre.partitioned.reports import POSITION_BITS, HeldRows, Ranking, Report
from geocentre.partitioned.tallies import Tally
from geocentre.problem.weights import read_weights
from geocentre.solution.frames import ServedRows
from geocentre.solvers.core.task import NO_ROWS
from geocentre.space import Assignment, Floats, Ints, Space, weighted

WORST_ROWS = 100_000
RANDOM_ROWS = 20_000
MAP_ROWS = 10_000


@dataclass(frozen=True, eq=False)
class Scan:
    """Scores a partition against the `existing` and `new` centres.

    With `candidates`, the worst rows are taken from those that some candidate would improve. The
    random ones are taken from those `beyond` a value, and only the rows `wanted` are sure to be
    among the exhibits. Costs up to `within` meet the standard.
    """

    metric: Metric
    weight: Hashable | None
    existing: Layer | None
    new: Layer | None = None
    candidates: Layer | None = None
    beyond: float = 0.0
    wanted: Ints | None = None
    within: float = np.inf

    def report(self, frame: pd.DataFrame, number: int) -> Report | None:
        if len(frame) == 0:
            return None
        demand, space, served = self._serve(frame, number)
        weights, cost, ids = served.weights, served.assignment.cost, _ids(number, len(frame))
        values = weighted(weights, cost)
        # With no centre open every value is infinite, and the heaviest row comes first.
        urgency = values if served.n_centres else weights
        if self.candidates:
            choice = self.metric._bind(Layers(demand, self.candidates, None)).space
            urgency = urgency * (choice.nearest(np.arange(len(self.candidates))).cost < cost)
        luck = 1 - np.random.default_rng(number).random(len(frame))
        bare = HeldRows(ids, demand.points, weights)
        leads = [
            Ranking.of(bare, urgency, WORST_ROWS),
            Ranking.of(bare, luck * (values > self.beyond), RANDOM_ROWS),
            Ranking.of(bare, values, 1),
        ]

        whole, wanted = replace(bare, frame=frame), NO_ROWS if self.wanted is None else self.wanted
        counts = (weights > 0).astype(float)
        exhibits = [
            Ranking.of(whole, luck, MAP_ROWS),
            Ranking.of(whole, counts, 1),
            Ranking.of(whole, np.isin(ids, wanted).astype(float), max(1, len(wanted))),
            *(Ranking.of(whole, keys, 1) for keys in (values, weighted(counts, cost))),
        ]
        lightest = float(weights[weights > 0].min(initial=np.inf))
        before = [space.nearest(space.sites.existing).cost] if self.existing and self.new else []
        tallies = [Tally.of(weights, costs, self.within) for costs in (cost, *before)]
        extremes = float(values.max()), lightest, float(weights.max())
        return Report(*extremes, served.totals(), tallies, leads, exhibits)

    def table(self, frame: pd.DataFrame, number: int) -> pd.DataFrame:
        """The partition with the result columns. The rows `wanted` are marked as witnesses."""
        if len(frame) == 0:
            nobody = Assignment(np.empty(0, np.int32), np.empty(0))
            return ServedRows(frame, np.empty(0), nobody, 0, NO_ROWS).table()
        return self._serve(frame, number)[2].table()

    def weight_within(self, frame: pd.DataFrame, cost: float) -> float:
        return self._serve(frame, 0)[2].weight_within(cost) if len(frame) else 0.0

    def tally_between(self, frame: pd.DataFrame, least: float, most: float) -> Tally:
        """A tally that spends its bins on these costs, and lumps together those to either side."""
        if len(frame) == 0:
            return Tally.of(np.empty(0), np.empty(0))
        served, ends = self._serve(frame, 0)[2], np.nextafter([least, most], [0, np.inf])
        return Tally.of(served.weights, np.clip(served.assignment.cost, *ends))

    def _serve(self, frame: pd.DataFrame, number: int) -> tuple[Layer, Space, ServedRows]:
        demand = Layer("demand", frame)
        weights, _ = read_weights(demand, self.weight)
        space = self.metric._bind(Layers(demand, self.new, self.existing)).space
        sites = np.concatenate([space.sites.existing, np.arange(len(self.new or ()))])
        marked = NO_ROWS
        if self.wanted is not None:
            marked = self.wanted[self.wanted >> POSITION_BITS == number] - (number << POSITION_BITS)
        return demand, space, ServedRows(frame, weights, space.nearest(sites), len(sites), marked)


def extent_on_globe(frame: pd.DataFrame) -> Floats:
    """The two corners of the box round a partition's unit vectors, as columns."""
    if len(frame) == 0:
        return np.empty((3, 0))
    vectors = unit_vectors(Layer("demand", frame).lonlat())
    return np.column_stack([vectors.min(axis=1), vectors.max(axis=1)])


def _ids(number: int, n_rows: int) -> Ints:
    return (number << POSITION_BITS) + np.arange(n_rows)
