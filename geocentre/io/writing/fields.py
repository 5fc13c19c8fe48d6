"""Flatten any frame into the plain, uniquely named columns that files can hold."""

import datetime
import json
from collections.abc import Iterable

import geopandas as gpd
import numpy as np
import pandas as pd
from geopandas.array import GeometryDtype

from geocentre.messages import plain

NULLABLE = {"integer": "Int64", "boolean": "boolean"}
FLOATING = {"floating", "mixed-integer-float", "decimal"}


def flatten(frame: pd.DataFrame) -> tuple[pd.DataFrame, gpd.GeoSeries | None]:
    """Return the frame's index and columns as plain fields, and its geometry if it has one."""
    active = frame.active_geometry_name if isinstance(frame, gpd.GeoDataFrame) else None
    body = frame.reset_index(drop=True)
    shapes = body.geometry if active is not None and active in frame.columns else None
    columns = [(name, column) for name, column in body.items() if shapes is None or name != active]

    # Columns choose their names first, so that `centre` and `cost` always mean the result's.
    taken = set() if shapes is None else {"geometry"}
    fields = {unique(label(name), taken): column for name, column in columns}
    index = {}
    for level, name in enumerate(frame.index.names):
        values = pd.Series(frame.index.get_level_values(level))
        unnamed = "index" if frame.index.nlevels == 1 else f"level_{level}"
        name = unnamed if name is None else label(name)
        if name in fields and fields[name].equals(values):
            continue
        index[unique(f"{name}_index" if name.casefold() in taken else name, taken)] = values
    plain_fields = {name: as_field(column) for name, column in (index | fields).items()}
    return pd.DataFrame(plain_fields, index=body.index), shapes


def label(name: object) -> str:
    """Write a column's label, which may be a number or a tuple, as text."""
    parts: Iterable[object] = name if isinstance(name, tuple) else [name]
    return "_".join(filter(None, map(str, parts))) or "unnamed"


def unique(name: str, taken: set[str]) -> str:
    """Number a name until it is new in any letter case, as SQLite demands, and take it.

    >>> taken = {"name"}
    >>> unique("NAME", taken), unique("Name", taken)
    ('NAME_2', 'Name_3')
    """
    free, number = name, 1
    while free.casefold() in taken:
        number += 1
        free = f"{name}_{number}"
    taken.add(free.casefold())
    return free


def as_field(column: pd.Series) -> pd.Series:
    """Keep numbers, truth values and times as they are, and write all else as text."""
    dtype = column.dtype
    if isinstance(dtype, GeometryDtype):
        column = gpd.GeoSeries(column).to_wkt(rounding_precision=-1)
    elif isinstance(dtype, np.dtype) and dtype.kind == "f":
        return column.astype(float) if dtype.itemsize != 4 else column
    elif isinstance(dtype, pd.DatetimeTZDtype) or (
        isinstance(dtype, np.dtype) and dtype.kind in "biM"
    ):
        return column

    values = column.astype(object)
    known = values.notna()
    kind = pd.api.types.infer_dtype(values[known])
    if kind in FLOATING or (kind == "empty" and dtype.kind == "f"):
        return values.where(known, np.nan).astype(float)
    if kind == "empty" and dtype.kind in "iu":
        kind = "integer"
    if kind in NULLABLE and all(-(2**63) <= value < 2**63 for value in values[known]):
        typed = values.where(known, None).astype(NULLABLE[kind])
        return typed.astype(typed.dtype.numpy_dtype) if known.all() else typed
    cells = [as_text(value) if there else None for value, there in zip(values, known, strict=True)]
    return pd.Series(cells, index=column.index, dtype=object)


def as_text(value: object) -> str:
    """Write one value so that a person and a program can both read it.

    >>> as_text(("north", np.int64(3))), as_text(datetime.date(2024, 5, 1))
    ('["north", 3]', '2024-05-01')
    """
    if isinstance(value, list | tuple | dict | set | np.ndarray):
        return json.dumps(as_json(value), ensure_ascii=False)
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    return value.hex() if isinstance(value, bytes) else str(value)


def as_json(value: object) -> object:
    if isinstance(value, dict):
        return {as_text(key): as_json(item) for key, item in value.items()}
    if isinstance(value, set):
        value = sorted(value, key=str)
    if isinstance(value, list | tuple | np.ndarray):
        return [as_json(item) for item in value]
    if pd.isna(value):
        return None
    if isinstance(value, str | int | float | np.number | np.bool_):
        return plain(value)
    return as_text(value)
