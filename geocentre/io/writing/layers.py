"""Write results as GeoPackage, a workbook, zipped shapefiles, GeoJSON, GeoParquet or CSV."""

import io
import os
import re
import shutil
import sqlite3
import tempfile
import warnings
from collections.abc import Callable, Collection, Mapping
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geocentre.errors import InputError, suggest
from geocentre.io.files.options import ASK_CRS
from geocentre.io.files.paths import local_path
from geocentre.io.gis.crs import WGS84
from geocentre.io.writing.atomic import check_writable, replacing
from geocentre.io.writing.fields import flatten
from geocentre.io.writing.geopackage import check_extendable, write_geopackage
from geocentre.io.writing.shapefiles import write_shapefiles
from geocentre.io.writing.shapes import in_degrees, is_blank, is_on_the_globe, with_coordinates
from geocentre.io.writing.tables import CELL_CHARACTERS, as_csv, write_workbook
from geocentre.messages import Either, FileName

LAYERS = ("centres", "demand", "coverage")
OCCASIONAL_LAYERS = ("closed", "alternatives", "service_areas")
SUFFIXES_OF_ALL_LAYERS = (".gpkg", ".xlsx", ".zip")
SUFFIXES = (*SUFFIXES_OF_ALL_LAYERS, ".geojson", ".json", ".parquet", ".geoparquet", ".csv")
FAILED_SQL = re.compile(r".*sqlite3_\w+\(.*\) failed: ", re.DOTALL)


def check_output(
    path: str | os.PathLike[str], layer: str | None = None, *, known: Collection[str] = LAYERS
) -> None:
    """Raise an `InputError` for whatever would stop `write_layers`, before any long work."""
    target = local_path(path)
    if target.suffix.lower() not in SUFFIXES:
        raise InputError(
            "Cannot tell a format from the name ",
            FileName(path),
            ".",
            remedy="End it in .gpkg, .xlsx or .zip for shapefiles (all layers), or in .geojson, "
            ".parquet or .csv (one layer).",
        )
    if layer is not None and layer not in known:
        raise InputError(f"There is no layer {layer!r} to write.", remedy=suggest(layer, known))
    check_writable(target)
    if target.suffix.lower() == ".gpkg":
        check_extendable(target)


def write_layers(
    path: str | os.PathLike[str],
    layers: Mapping[str, Callable[[], pd.DataFrame]],
    layer: str | None = None,
) -> None:
    """Write `layer`, or else all `layers` to a format that holds several and the centres to others.

    Each layer is a function that builds its frame, and is called only if that one is written.
    If anything fails, a file that was at `path` is left as it was.
    """
    from pyogrio.errors import DataLayerError, DataSourceError

    target = local_path(path)
    suffix = target.suffix.lower()
    if layer is None and suffix not in SUFFIXES_OF_ALL_LAYERS:
        layer = LAYERS[0]
    check_output(path, layer, known=layers)
    frames = {name: build() for name, build in layers.items() if layer in (None, name)}
    try:
        with tempfile.TemporaryDirectory(prefix="geocentre-") as scratch:
            # Under a plain name, since pyogrio reads a '!' or a ';' in a path as syntax.
            written = Path(scratch, f"layers{suffix}")
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "'crs' was not provided")
                if suffix == ".gpkg":
                    stale = set() if layer else set(OCCASIONAL_LAYERS) - set(frames)
                    write_geopackage(frames, written, onto=target, stale=stale)
                elif suffix == ".xlsx":
                    sheets = {
                        name: with_coordinates(*flatten(frame), name, CELL_CHARACTERS)
                        for name, frame in frames.items()
                    }
                    write_workbook(sheets, written)
                elif suffix == ".zip":
                    write_shapefiles(frames, written)
                else:
                    write_one(frames[str(layer)], written, str(layer))
            with replacing(target) as draft:
                shutil.copyfile(written, draft)
    except (OSError, DataLayerError, DataSourceError, UnicodeError, sqlite3.Error) as error:
        reason = FAILED_SQL.sub("", getattr(error, "strerror", None) or str(error))
        raise InputError(
            "Cannot write ",
            FileName(path),
            f", which is left as it was: {reason[:200].rstrip('.')}.",
            remedy=f"Is the disk full? Its draft needs room in '{tempfile.gettempdir()}'.",
        ) from error


def write_one(frame: pd.DataFrame, path: Path, name: str) -> None:
    """Write a format that holds a single layer."""
    fields, shapes = flatten(frame)
    if path.suffix == ".csv":
        path.write_bytes(as_csv(with_coordinates(fields, shapes, name)).encode("utf-8-sig"))
    elif path.suffix in (".geojson", ".json"):
        write_geojson(fields, shapes, path, name)
    elif shapes is None:
        fields.to_parquet(path, index=False)
    else:
        gpd.GeoDataFrame(fields, geometry=shapes.array).to_parquet(path, index=False)


def write_geojson(
    fields: pd.DataFrame, shapes: gpd.GeoSeries | None, path: Path, name: str
) -> None:
    """Write WGS 84, with null for infinity, which JSON cannot hold."""
    import pyogrio

    if shapes is not None and not is_on_the_globe(shapes) and not is_blank(shapes).all():
        raise InputError(
            "GeoJSON holds longitude and latitude, but the data have no CRS that is tied to the "
            "globe.",
            remedy=(
                Either("Call set_crs on them", ("Give ", ASK_CRS)),
                " if they should have, or write .gpkg, .parquet or .csv.",
            ),
        )
    for column in fields.select_dtypes("floating"):
        fields[column] = fields[column].where(np.isfinite(fields[column]))
    if shapes is not None and is_on_the_globe(shapes):
        geometry = shapely.orient_polygons(in_degrees(shapes).mask(is_blank(shapes)).to_numpy())
        fields = gpd.GeoDataFrame(fields, geometry=geometry, crs=WGS84)
    content = io.BytesIO()  # on a full disk, GDAL would stop short without a word
    pyogrio.write_dataframe(fields, content, layer=name, driver="GeoJSON")
    path.write_bytes(content.getbuffer())
