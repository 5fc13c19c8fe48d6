"""Finding the rows of a layer among the rows or columns of a cost table."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from geocentre.errors import InputError, warn
from geocentre.ids import ABSENT, match_ids
from geocentre.messages import Rows
from geocentre.metrics.layer import Layer
from geocentre.metrics.matrix.gaps import Trips, are_names
from geocentre.metrics.matrix.labels import CANDIDATES, are_whole, is_id_name
from geocentre.metrics.matrix.tables import Table, refuse_repeats
from geocentre.space import Ints


def by_label(layer: Layer, labels: pd.Index, where: str, may_be_absent: bool) -> Ints:
    refuse_repeats(layer.frame.index, f"The index of {layer.name}")
    index = layer.frame.index
    # A frame's own row numbers are no ids, so they are forgiven nothing.
    is_bare = index.name is None and index.equals(pd.RangeIndex(len(index)))
    found: Ints = (
        labels.get_indexer(index) if is_bare else match_ids(index, labels, one_to_one=True)
    )
    absent = found == ABSENT
    column = _column_of_labels(layer, labels, absent.sum())
    if absent.all() or (absent.any() and not may_be_absent):
        others = labels.delete(found[~absent])
        remedy = "Use set_index to match them."
        if column is not None:
            remedy = f"The column {column!r} has those: call set_index({column!r}) on {layer.name}."
        raise InputError(
            "The cost table has no costs for ",
            layer.rows(absent),
            (f". In its {where} it has ", Rows(others, "label"), " instead") * bool(len(others)),
            ".",
            remedy=remedy,
        )
    if column is not None:
        warn(
            f"The cost table is matched to the row numbers of {layer.name}, but its labels look "
            f"like the column {column!r}, so costs may belong to other rows.",
            remedy=f"If so, call set_index({column!r}) on {layer.name}.",
        )
    if absent.any():
        warn("The cost table has no pair for ", layer.rows(absent), ": taken as unreachable.")
    return found


def _column_of_labels(layer: Layer, labels: pd.Index, n_absent: int) -> Hashable | None:
    """A column of the layer that fits the table's labels at least as well as its index does."""
    index = layer.frame.index
    are_row_numbers = index.name is None and index.dtype.kind == "i"
    if n_absent < len(layer) and not are_row_numbers:
        return None
    for name in sorted(layer.frame.columns, key=lambda name: not is_id_name(name)):
        values = layer.frame[name]
        is_number = are_whole(values)
        if not (is_number or pd.api.types.is_string_dtype(values)) or not values.is_unique:
            continue
        # Forgiving takes time, and is of use only where the index leaves some rows out.
        found = match_ids(values, labels) if n_absent else labels.get_indexer(values)
        n_missed = (found == ABSENT).sum()
        if n_missed > n_absent or n_missed == len(layer):
            continue
        shifts = set(values - index) if is_number and are_row_numbers else set()
        if shifts == {0}:
            return None
        # Labels that count from 0 are pandas' own, unless the column is just those in other order.
        is_rival = name == labels.name or (
            (len(shifts) == 1 or is_id_name(name))
            and (n_missed < n_absent or 0 not in labels or set(values) == set(labels))
        )
        if is_rival or n_missed == 0 < n_absent:
            return name
    return None


def by_position(layer: Layer, demand: Layer, shape: tuple[int, int]) -> Ints:
    """The columns of an array that a layer of sites stands for."""
    labels, n_columns = layer.frame.index, shape[1]
    are_centres = labels.name == "source"
    if len(layer) == n_columns and not are_centres:
        return np.arange(len(layer))
    # Only some columns are meant, and the labels alone can say which. But a layer fresh from a
    # file is labelled 0, 1, 2 wherever its sites are.
    is_square = shape[0] == n_columns
    known = demand.frame.index if is_square else pd.RangeIndex(n_columns)
    found: Ints = known.get_indexer(labels) if known.is_unique else np.array([ABSENT])
    is_fresh = layer.has_geometry and not are_centres and labels.equals(pd.RangeIndex(len(layer)))
    if (found != ABSENT).all() and (
        _stands_at(layer, demand, found) if is_square else not is_fresh
    ):
        return found
    raise InputError(
        f"The cost array has {n_columns:,} columns, and nothing says which are the {len(layer):,} "
        f"rows of {layer.name}.",
        remedy="Pass a DataFrame whose columns are site labels.",
    )


def sites_are_demand(table: Table) -> bool:
    """Whether sites with the same labels as the demand are the same places. Warns if in doubt."""
    if are_names(table.rows):
        return True
    trips = Trips.between(table, table.rows)
    if trips.own_is_least and (trips.are_alike_both_ways or (trips.own == 0).mean() >= 0.5):
        return True
    is_likely = trips.own_is_least and not np.isnan(trips.own).any()
    fault, outcome = "are not nearest to their namesakes", "get no name or position"
    if is_likely:
        fault, outcome = "its costs differ each way", "are taken to stand at their namesakes"
    warn(
        f"The cost table's sites are numbered like the demand, but {fault}, so they may be other "
        f"places. The centres {outcome}.",
        remedy=("Pass the layer of sites as ", CANDIDATES, ", even if it is the demand itself."),
    )
    return is_likely


def by_source(layer: Layer) -> Layer:
    """An earlier plan's centres go by the labels that they came from, not by their numbers."""
    frame = layer.frame
    if frame.index.name != "centre" or "source" not in frame.columns:
        return layer
    sources = pd.Index(frame["source"].tolist(), name="source", tupleize_cols=False)
    return Layer(layer.name, frame.drop(columns="source").set_axis(sources))


def _stands_at(layer: Layer, demand: Layer, rows: Ints) -> bool:
    """False if geometry shows that `layer` is not those `rows` of the demand."""
    if not (layer.has_geometry and demand.has_geometry):
        return True
    expected = Layer(demand.name, demand.frame.iloc[rows]).points
    return np.allclose(layer.points_in(demand.crs), expected, rtol=1e-8, atol=1e-8)
