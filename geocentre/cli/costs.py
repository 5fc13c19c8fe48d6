"""An origin-destination table, and the ids by which it speaks of the layers."""

from collections.abc import Sequence

import pandas as pd

from geocentre.cli.files import File
from geocentre.columns import name_meant
from geocentre.errors import InputError, suggest
from geocentre.ids import ABSENT, match_ids
from geocentre.messages import Argument, FileName, Rows, Text, plain
from geocentre.metrics.matrix import CostMatrix


def labelled(frame: pd.DataFrame, name: str, file: File, may_repeat: bool = False) -> pd.DataFrame:
    """Label a layer's rows by its column of ids."""
    column = name_meant(name, frame.columns)
    if column not in frame.columns:
        own = "Where layers differ, give each its own: ", Argument("id", "FILE=COLUMN"), "."
        raise InputError(
            FileName(str(file)),
            f" has no id column {name!r}.",
            remedy=(suggest(name, frame.columns), " ", own),
        )
    ids = frame[column]
    if (faulty := ids.isna() | (ids.duplicated() & (not may_repeat))).any():
        raise InputError(
            ("In ", FileName(str(file)), f", the id {column!r} is missing or repeated in "),
            Rows(frame.index[faulty], str(frame.index.name or "row")),
            f"; the first is {plain(ids[faulty].iloc[0])!r}.",
            remedy=("Give ", Argument("id"), " a column that tells all the rows apart."),
        )
    return frame.set_index(column, drop=False)


def cost_matrix(
    table: pd.DataFrame,
    names: Sequence[str],
    unit: str,
    demand: tuple[File, pd.DataFrame],
    sites: Sequence[tuple[File, pd.DataFrame]],
) -> CostMatrix:
    """The metric of a table whose columns `names` hold demand ids, site ids and costs."""
    place, site, cost = columns = [name_meant(name, table.columns) for name in names]
    for column in columns:
        if column not in table.columns:
            raise InputError(
                Argument("costs"), f" has no column {column!r}.", remedy=suggest(column, table)
            )
    _check_ids(table[place], *demand)
    for layer in sites:
        _check_ids(table[site], *layer)
    return CostMatrix.from_long(table, demand=place, site=site, cost=cost, unit=unit)


def _check_ids(column: pd.Series, file: File, layer: pd.DataFrame) -> None:
    """Refuse a layer that the table does not speak of, and look for the column that it does."""
    ids = column.dropna().unique()
    if (match_ids(ids, layer.index.unique()) != ABSENT).any():
        return
    remedy: Text = "Check ", Argument("id"), ", and the order of ", Argument("cost_columns"), "."
    texts = (values.map(str) for _, values in layer.items() if values.dtype.name != "geometry")
    if fit := [
        text.name for text in texts if text.is_unique and ABSENT not in match_ids(text, ids)
    ]:
        remedy = "Try ", Argument("id", f"{file}={fit[0]}"), "."
    raise InputError(
        (FileName(str(file)), " has ", Rows(layer.index, "id")),
        (f", but column {column.name!r} of ", Argument("costs"), " has ", Rows(ids, "id")),
        ", and none match.",
        remedy=remedy,
    )
