"""The frames of a solution: the caller's rows, with the results beside them."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np
import pandas as pd
from geopandas import GeoDataFrame, GeoSeries
from numpy.typing import ArrayLike

from geocentre.columns import BACKUP_COLUMNS, CENTRE_COLUMNS, DEMAND_COLUMNS, make_way
from geocentre.goals.question import Standard
from geocentre.solution.names import OwnName
from geocentre.solution.service import Costs, Service
from geocentre.space import (
    NO_CENTRE,
    Assignment,
    Bools,
    Floats,
    Ints,
    weighted,
    weighted_percentile,
)


class Totals(NamedTuple):
    """Figures for each centre, and last for the rows that none can reach."""

    radius: Floats
    rows: Ints
    weight: Floats
    weightless_rows: Ints


class Demand(Protocol):
    """All the rows of a study, which need not be in memory."""

    @property
    def at_hand(self) -> "ServedRows":
        """The rows in memory: all of them, or a sample with every one that matters."""

    def table(self) -> pd.DataFrame: ...

    def as_layer(self, is_asked_for: bool) -> dict[str, Callable[[], pd.DataFrame]]:
        """The layer ``demand`` for a file, if it fits one. If not, asking for it is an error."""

    def totals(self) -> Totals: ...

    def weight_within(self, cost: float) -> float: ...

    def percentile(self, q: float) -> float: ...

    def service(self, standard: Standard | None) -> Service: ...

    def service_before(self, standard: Standard | None) -> Service | None:
        """The service from the existing sites alone, if the plan differs from that."""


@dataclass(frozen=True)
class ServedRows:
    """Rows in memory, and how each is served. Only those `counted_within` count in a radius."""

    frame: pd.DataFrame
    weights: Floats
    assignment: Assignment
    n_centres: int
    witnesses: Ints
    extra_columns: Mapping[str, Floats] = field(default_factory=dict)
    counted_within: float = np.inf
    backup: Assignment | None = None
    before: Costs | None = None
    diverted: Bools | None = None
    """With capacities, the rows that are sent past a nearer centre."""

    @property
    def at_hand(self) -> "ServedRows":
        return self

    def as_layer(self, is_asked_for: bool) -> dict[str, Callable[[], pd.DataFrame]]:
        return {"demand": self.table}

    @property
    def judged(self) -> Assignment:
        """The centre that a goal or a standard judges each row by."""
        return self.backup or self.assignment

    @property
    def costs(self) -> Costs:
        return Costs(self.assignment.cost, self.judged.cost)

    @property
    def renamed(self) -> dict[Hashable, Hashable]:
        backup = BACKUP_COLUMNS if self.backup else ()
        return make_way(self.frame.columns, [*DEMAND_COLUMNS, *self.extra_columns, *backup])

    def table(self) -> pd.DataFrame:
        cost = self.assignment.cost
        is_witness = np.zeros(len(cost), bool)
        is_witness[self.witnesses] = True
        table = self.frame.rename(columns=self.renamed)
        if getattr(self.frame, "active_geometry_name", None) in self.renamed:
            table = table.set_geometry(self.renamed[self.frame.active_geometry_name])
        table = table.assign(
            centre=_centre_column(self.assignment),
            cost=cost.copy(),
            weighted_cost=weighted(self.weights, cost),
            witness=is_witness,
            **{name: values.copy() for name, values in self.extra_columns.items()},
        )
        if backup := self.backup:
            return table.assign(
                backup_centre=_centre_column(backup), backup_cost=backup.cost.copy()
            )
        return table

    def totals(self) -> Totals:
        size, centre, cost = self.n_centres + 1, self._bins, self.assignment.cost
        is_counted = (self.weights > 0) & (self.judged.cost <= self.counted_within)
        radius = np.zeros(size)
        np.maximum.at(radius, centre, np.where(is_counted, cost, 0))
        return Totals(
            radius,
            np.bincount(centre, minlength=size),
            self.weight_by_centre(True),
            np.bincount(centre[self.weights == 0], minlength=size),
        )

    def weight_by_centre(self, which: Bools | bool) -> Floats:
        return np.bincount(self._bins, self.weights * which, self.n_centres + 1).astype(float)

    def weight_within(self, cost: float) -> float:
        costs = self.assignment.cost
        return float(self.weights[(costs <= cost) & (costs < np.inf)].sum())

    def percentile(self, q: float) -> float:
        return weighted_percentile(self.weights, self.assignment.cost, q)

    def service(self, standard: Standard | None) -> Service:
        return Service.of(self.weights, self.costs, standard)

    def service_before(self, standard: Standard | None) -> Service | None:
        return self.before and Service.of(self.weights, self.before, standard)

    @property
    def _bins(self) -> Ints:
        return self.assignment.centre.astype(np.int64) % (self.n_centres + 1)


class SiteRows(NamedTuple):
    """Some sites: the rows that they came from, without geometry, and where they stand."""

    rows: pd.DataFrame
    are_existing: bool
    points: GeoSeries
    names: list[OwnName]

    def take(self, positions: Ints) -> "SiteRows":
        names = [self.names[position] for position in positions]
        points = self.points.iloc[positions]
        return SiteRows(self.rows.iloc[positions], self.are_existing, points, names)


def centres_table(
    parts: list[SiteRows], totals: Totals, more: Mapping[str, ArrayLike]
) -> GeoDataFrame:
    frames = [part.rows.reset_index(drop=True) for part in parts]
    if len(frames) > 1:
        frames = [frame.astype(_types_that_allow_gaps(frame)) for frame in frames]
    table = pd.concat(frames, ignore_index=True).infer_objects()
    results = "centre", *CENTRE_COLUMNS, *more, "geometry"
    table = table.rename(columns=make_way(table.columns, results))
    table = table.assign(
        source=pd.Series([label for part in parts for label in part.rows.index], dtype=object),
        existing=np.concatenate([np.full(len(part.rows), part.are_existing) for part in parts]),
        radius=totals.radius[:-1],
        served=totals.rows[:-1],
        served_weight=totals.weight[:-1],
        **more,
    )
    table["source"] = table["source"].infer_objects()
    points = pd.concat([part.points for part in parts], ignore_index=True)
    return GeoDataFrame(table, geometry=points.rename("geometry")).rename_axis("centre")


def sites_table(sites: SiteRows) -> GeoDataFrame:
    """The sites' own rows, on their own labels."""
    table = sites.rows.rename(columns=make_way(sites.rows.columns, ["geometry"]))
    return GeoDataFrame(table, geometry=sites.points.array)


def _centre_column(assignment: Assignment) -> pd.arrays.IntegerArray:
    centre = assignment.centre
    return pd.arrays.IntegerArray(centre.astype(np.int64), centre == NO_CENTRE)


def _types_that_allow_gaps(frame: pd.DataFrame) -> dict[Hashable, str]:
    """Joining layers leaves gaps, which would turn whole numbers such as ids into floats."""
    gappy = {"int64": "Int64", "int32": "Int32", "uint64": "UInt64", "bool": "boolean"}
    gappy["geometry"] = "object"  # Further geometry columns may differ in CRS.
    return {name: gappy[kind.name] for name, kind in frame.dtypes.items() if kind.name in gappy}
