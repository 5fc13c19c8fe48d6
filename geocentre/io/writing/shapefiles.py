"""Write layers as shapefiles in one zip file, and say what that old format cannot hold."""

import csv
import warnings
import zipfile
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geocentre.columns import BACKUP_COLUMNS, CENTRE_COLUMNS, DEMAND_COLUMNS
from geocentre.errors import InputError, warn
from geocentre.io.files.datasets import KINDS
from geocentre.io.gis.vectors import FULL_NAMES
from geocentre.io.writing.fields import as_text, flatten
from geocentre.io.writing.shapes import is_blank
from geocentre.messages import Rows

NAME_BYTES, TEXT_BYTES, EXACT_BELOW = 10, 254, 10**15
ROW_BYTES, COLUMNS = 65_535, 2_046
OWN_COLUMNS = (*CENTRE_COLUMNS, *DEMAND_COLUMNS, *BACKUP_COLUMNS, "snap_distance")


def write_shapefiles(frames: Mapping[str, pd.DataFrame], path: Path) -> None:
    """Write the zip file `path`, with its folder as a workplace."""
    folder = path.with_name("shapefiles")
    folder.mkdir()
    credits = {str(frame.attrs.get("attribution", "")) for frame in frames.values()} - {""}
    if credits:
        (folder / "attribution.txt").write_text("\n".join(sorted(credits)), "utf-8")
    for name, frame in frames.items():
        fields, shapes = flatten(frame)
        if shapes is None:
            shapes = gpd.GeoSeries([None] * len(fields))
        for part, rows in split_by_kind(shapes, name).items():
            write_shapefile(fields[rows], shapes[rows], folder / f"{part}.shp")
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in sorted(folder.iterdir()):
            archive.write(file, file.name)


def split_by_kind(shapes: gpd.GeoSeries, name: str) -> dict[str, np.ndarray]:
    """Name the shapefiles that a layer needs, each of one kind of shape, and choose their rows."""
    blank = is_blank(shapes)
    if len(mixed := shapes.index[(shapes.geom_type == "GeometryCollection") & ~blank]):
        raise InputError(
            "A shapefile cannot hold the geometry collections on ",
            Rows(mixed),
            f" of {name!r}.",
            remedy="Write .gpkg instead.",
        )
    dimensions = shapely.get_dimensions(shapes.to_numpy())
    found = np.unique(dimensions[~blank])
    if len(found) < 2:
        return {name: np.ones(len(shapes), dtype=bool)}
    dimensions[blank] = found[0]
    parts = {f"{name}_{KINDS[dimension]}": dimensions == dimension for dimension in found}
    if name == "coverage":  # Its points are just the centres of radius 0: the rest keep the name.
        parts[name] = parts.pop(f"{name}_{KINDS[found[-1]]}")
        return parts
    warn(
        f"A shapefile holds one kind of shape, so {name!r} is written as "
        f"{' and '.join(map(repr, parts))}, which are joined again on reading."
    )
    return parts


def write_shapefile(fields: pd.DataFrame, shapes: gpd.GeoSeries, path: Path) -> None:
    import pyogrio

    short = short_names(fields.columns)
    if renamed := {short[name]: name for name in short if short[name] != name}:
        with path.with_suffix(FULL_NAMES).open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(renamed.items())
    if theirs := [name for name in renamed.values() if name not in OWN_COLUMNS]:
        warn(
            f"A shapefile's names have {NAME_BYTES} letters, which shortens ",
            Rows(theirs, "column"),
            f" of {path.stem!r}. '{path.stem}{FULL_NAMES}' in the zip file has the full names, "
            "which are restored on reading.",
        )
    fitted = {short[name]: fit(column, path.stem) for name, column in fields.items()}
    check_fits(fitted.values(), path.stem)
    geometry = shapes.mask(is_blank(shapes), None)
    with warnings.catch_warnings():
        # GDAL pads each number to fifteen decimals, and warns when it must leave some out.
        warnings.filterwarnings("ignore", "Value .* not successfully written")
        pyogrio.write_dataframe(
            gpd.GeoDataFrame(fitted, geometry=geometry),
            path,
            encoding="UTF-8",
            promote_to_multi=bool((geometry.geom_type == "MultiPoint").any()),
        )


def check_fits(columns: Collection[pd.Series], layer: str) -> None:
    """Refuse rows that are too wide, which GDAL would write as a table that cannot be read."""
    width = 1 + sum(map(width_of, columns))
    if width > ROW_BYTES or len(columns) > COLUMNS:
        raise InputError(
            f"{layer!r} has {len(columns):,} columns that take {width:,} bytes a row, and the "
            f"limit for a shapefile is {COLUMNS:,} columns and {ROW_BYTES:,} bytes.",
            remedy="Write .gpkg instead, or drop some columns.",
        )


def width_of(column: pd.Series) -> int:
    """The bytes that GDAL sets aside for each value."""
    if column.dtype.kind != "O":
        return {"f": 24, "b": 1}.get(column.dtype.kind, 18 if column.dtype.itemsize > 4 else 9)
    return max([80, *(len(text.encode()) for text in column.dropna())])


def short_names(names: Iterable[str]) -> dict[str, str]:
    """Give each name one of ten bytes that differs from the rest in any letter case.

    >>> list(short_names(["population 2011", "population 2021", "population"]).values())
    ['populati_2', 'populati_3', 'population']
    """
    short: dict[str, str] = {}
    taken = set()
    for name in sorted(names := list(names), key=lambda name: len(name.encode()) > NAME_BYTES):
        plain = "_".join(name.replace(":", " ").split()) or "unnamed"
        free, number = cut(plain, NAME_BYTES), 1
        while free.casefold() in taken:
            number += 1
            free = f"{cut(plain, NAME_BYTES - len(str(number)) - 1)}_{number}"
        taken.add(free.casefold())
        short[name] = free
    return {name: short[name] for name in names}


def fit(column: pd.Series, layer: str) -> pd.Series:
    """Return a column as a shapefile can hold it, and name the values that it cannot."""
    kind = column.dtype.kind
    if kind == "M" or (kind in "iu" and (column.abs() >= EXACT_BELOW).any()):
        column = column.astype(object).map(as_text, na_action="ignore").where(column.notna(), None)
    if kind == "f":
        lost, fate = column.abs() >= 1e23, "infinite or vast values are left blank"
        column = column.mask(lost)
    elif pd.api.types.is_string_dtype(column.dtype):
        fitted = column.map(lambda text: cut(text, TEXT_BYTES), na_action="ignore")
        lost, fate = column.notna() & (fitted != column), f"text is cut at {TEXT_BYTES} bytes"
        column = fitted.astype(object).where(column.notna(), None)
    else:
        return column
    if lost.any():
        warn(
            f"In a shapefile, {fate}: so it is in column {column.name!r} of {layer!r}, on ",
            Rows(column.index[lost]),
            ".",
            remedy="A .gpkg keeps them.",
        )
    return column


def cut(text: str, size: int) -> str:
    return text.encode()[:size].decode(errors="ignore")
