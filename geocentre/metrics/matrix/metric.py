"""The public face of a table of costs."""

from collections.abc import Hashable
from copy import copy
from dataclasses import replace
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from geocentre.errors import InputError, caveats_in, collecting_caveats, suggest, warn
from geocentre.ids import ABSENT, match_ids
from geocentre.metrics.base import Binding
from geocentre.metrics.layer import Layer, Layers
from geocentre.metrics.matrix import matching
from geocentre.metrics.matrix.cells import read_costs
from geocentre.metrics.matrix.gaps import filled
from geocentre.metrics.matrix.labels import label_columns
from geocentre.metrics.matrix.slips import respelt, tell_of_gaps
from geocentre.metrics.matrix.tables import Long, Table, Wide
from geocentre.space import Ints, Sites


class CostMatrix:
    """Costs worked out elsewhere, with demand in rows and sites in columns.

    With ``candidates=None``, every column that is not an existing site is a candidate. No layer
    needs geometry.

    Parameters
    ----------
    table
        A DataFrame, matched to the layers by label, or an array or a table of Polars or Arrow,
        matched by position.
        ``inf`` and NaN mean unreachable, except that a place's cost from itself, if left out,
        is 0, and a table of one triangle is mirrored. Both draw a warning. Labels match
        whatever their letter case, spacing or leading zeros, where that leaves no doubt.
    unit
        The unit of the costs. Durations, and text such as ``"0:04:30"``, are converted to it;
        with none, to seconds.
    """

    def __init__(self, table: pd.DataFrame | ArrayLike, *, unit: str = "") -> None:
        self._by_label = isinstance(table, pd.DataFrame)
        table = _in_pandas(table)
        if np.ma.isMaskedArray(table):
            table = np.ma.filled(np.ma.asarray(table, dtype=float), np.inf)
        if np.ndim(table) != 2 or hasattr(table, "toarray"):
            raise InputError(
                "CostMatrix needs a DataFrame or a dense 2-D array, of demand by sites.",
                remedy="For an origin-destination table, use CostMatrix.from_long.",
            )
        frame = pd.DataFrame(table)
        costs, self._unit = read_costs(frame, unit)
        self._table: Table = Wide.read(frame, costs)
        self._header = frame.columns
        with collecting_caveats() as caveats:
            self._not_sites = label_columns(frame, has_index=self._by_label)
            if not self._by_label:  # Polars has a header but no index, so it goes by position.
                self._table = replace(self._table, columns=pd.RangeIndex(frame.shape[1]))
            if self._by_label or len(frame) == frame.shape[1]:
                self._table = filled(self._table)
        self._caveats = (*caveats_in(getattr(table, "attrs", {})), *caveats)

    @classmethod
    def from_long(
        cls,
        table: pd.DataFrame,
        *,
        demand: Hashable,
        site: Hashable,
        cost: Hashable,
        unit: str = "",
    ) -> Self:
        """Read an origin-destination table, in which an absent pair is unreachable.

        It takes memory in proportion to the pairs that it lists.

        Parameters
        ----------
        table
            One row for each pair.
        demand, site, cost
            Its columns of demand labels, site labels and costs.
        unit
            The unit of the costs, to which any durations are converted.
        """
        table = _in_pandas(table)
        if not isinstance(table, pd.DataFrame):
            kind = type(table)
            raise InputError(
                f"from_long needs a pandas DataFrame, not a {kind.__module__}.{kind.__name__}.",
                remedy="Call collect()." * hasattr(table, "collect"),
            )
        for name in (demand, site, cost):
            if name not in table.columns:
                raise InputError(f"The table has no column {name!r}.", remedy=suggest(name, table))
        if len({demand, site, cost}) < 3:
            raise InputError(
                f"demand, site and cost must be three different columns, not {demand!r}, {site!r} "
                f"and {cost!r}."
            )
        matrix = cls.__new__(cls)
        costs, matrix._unit = read_costs(table[[cost]], unit)
        matrix._by_label, matrix._not_sites = True, []
        with collecting_caveats() as caveats:
            matrix._table = filled(Long.read(table, demand, site, costs[:, 0]))
        matrix._caveats = (*caveats_in(table.attrs), *caveats)
        return matrix

    def __repr__(self) -> str:
        return f"CostMatrix({len(self._table.rows):,} rows × {len(self._table.columns):,} sites)"

    def _bind(self, layers: Layers) -> Binding:
        layers.refuse("CostMatrix", "junctions", "anywhere")
        candidates, existing = (
            matching.by_source(layer) if isinstance(layer, Layer) else None
            for layer in (layers.candidates, layers.existing)
        )
        matrix = copy(self)
        if isinstance(self._table, Long):
            sites = (candidates or layers.demand, existing)
            labels = [layer.frame.index for layer in sites if layer]
            matrix._table = respelt(self._table, layers.demand.frame.index, labels)
        return matrix._bound(layers, candidates, existing)

    def _bound(self, layers: Layers, candidates: Layer | None, existing: Layer | None) -> Binding:
        demand, lists_sites = layers.demand, candidates is not None
        rows = self._rows_of(demand)
        old = self._columns_of(existing, demand) if existing else np.empty(0, np.int64)
        if candidates:
            new = self._columns_of(candidates, demand)
            if (shared := np.isin(new, old[old != ABSENT])).any():
                raise InputError(
                    candidates.rows(shared),
                    " and the existing sites name the same columns of the cost table.",
                    remedy="Give each site a label of its own, and use a DataFrame of costs with "
                    "those labels as its columns.",
                )
        else:
            new = np.setdiff1d(self._columns_of_sites(demand, rows), old)
            candidates = self._layer_of(new, layers)
        sites, columns = Sites(len(new), len(old), False, False), np.concatenate([new, old])
        in_use = columns if layers.adds_centres else old
        tell_of_gaps(self._table, rows, in_use, lists_sites=lists_sites and self._by_label)
        return Binding(
            space=self._table.space(rows, columns, sites),
            unit=self._unit,
            description="the given costs",
            candidates=candidates,
            existing=existing,
            caveats=self._caveats,
        )

    def _rows_of(self, demand: Layer) -> Ints:
        table = self._table
        if self._by_label:
            return matching.by_label(demand, table.rows, "index", isinstance(table, Long))
        if len(demand) != len(table.rows):
            raise InputError(
                f"The cost array has {len(table.rows):,} rows, but demand has {len(demand):,}.",
                remedy="Put demand in rows and sites in columns, or pass a labelled DataFrame.",
            )
        return np.arange(len(demand))

    def _columns_of(self, layer: Layer, demand: Layer) -> Ints:
        table = self._table
        if self._by_label:
            return matching.by_label(layer, table.columns, "columns", isinstance(table, Long))
        if self._header.dtype.kind != "i" and set(layer.frame.index) <= set(self._header):
            return matching.by_label(layer, self._header, "columns", may_be_absent=False)
        return matching.by_position(layer, demand, (len(table.rows), len(table.columns)))

    def _columns_of_sites(self, demand: Layer, rows: Ints) -> Ints:
        table, not_sites = self._table, self._not_sites
        header = table.columns if self._by_label else self._header
        first = header[0]
        if (
            isinstance(table, Wide)
            and first not in not_sites
            and len(table.columns) > 1
            and set(header) & set(demand.frame.columns) == {first}
            and np.array_equal(table.costs[rows, 0], demand.frame[first])
        ):
            warn(
                f"The cost table's column {first!r} repeats that of the demand, so it is taken "
                "for labels, and is no candidate.",
                remedy=f"Call set_index({first!r}) on both.",
            )
            not_sites = [first, *not_sites]
        return np.flatnonzero([label not in not_sites for label in header])

    def _layer_of(self, columns: Ints, layers: Layers) -> Layer:
        """The demand rows, where a square table shows that sites are those; else bare labels."""
        table, demand = self._table, layers.demand
        labels = table.columns[columns] if self._by_label else pd.Index(columns)
        if self._by_label:
            rows = match_ids(labels, demand.frame.index, one_to_one=True)
            is_square = ABSENT not in rows and ABSENT not in table.columns.get_indexer(table.rows)
        else:
            rows, is_square = columns, len(table.rows) == len(table.columns) and not self._not_sites
        # A centre would take its name and position from such columns, and only that can mislead.
        is_described = any(dtype.kind not in "biuf" for dtype in demand.frame.dtypes)
        if is_square and is_described and layers.adds_centres:
            is_square = matching.sites_are_demand(table)
        frame = demand.frame.iloc[rows] if is_square else pd.DataFrame(index=labels)
        return Layer("candidates", frame)


def _in_pandas(table: Any) -> Any:
    """A table of Polars or Arrow as pandas', and anything else as it is."""
    return table.to_pandas() if hasattr(table, "to_pandas") and hasattr(table, "schema") else table
