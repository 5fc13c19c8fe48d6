"""Read a layer of places from any file that analysts keep them in."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import pandas as pd

from geocentre.errors import InputError, attach_caveats, collecting_caveats
from geocentre.io.files import datasets
from geocentre.io.files.archives import check_packed_xml
from geocentre.io.files.options import Options, choose_layer
from geocentre.io.files.paths import existing_path
from geocentre.io.gis.bbox import ASK_BBOX, ROWS_IN_FILE, Box, meets, parse_bbox
from geocentre.io.gis.crs import on_the_surface, parse_crs, settle_crs
from geocentre.io.gis.parquet import read_parquet
from geocentre.io.gis.rasters import read_raster
from geocentre.io.gis.vectors import read_gdal
from geocentre.io.osm.opening import as_plain_pbf, osm_kind
from geocentre.io.osm.places import read_tagged
from geocentre.io.placeless import tell_of_box, warn_of_missing, warn_of_total
from geocentre.io.tables.coordinates import find_coordinates, holds_angles, locate
from geocentre.io.tables.decoding import as_utf8
from geocentre.io.tables.delimited import read_delimited
from geocentre.io.tables.headers import Pair
from geocentre.io.tables.numerals import restore_types
from geocentre.io.tables.sheets import XLS_START, XLSX_START
from geocentre.io.tables.workbooks import read_workbook
from geocentre.messages import Argument, FileName

OSM_LAYERS_OF_GDAL = ("points", "lines", "multilinestrings", "multipolygons", "other_relations")


def read_layer(
    path: str | os.PathLike[str],
    *,
    layer: str | None = None,
    crs: object = None,
    x: str | None = None,
    y: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    bbox: object = None,
) -> gpd.GeoDataFrame:
    """Read a GIS file, or a table with coordinates, as it was saved.

    Parameters
    ----------
    path
        A local GeoPackage, shapefile, GeoJSON, KML, FlatGeobuf, file geodatabase or other format
        that GDAL reads; GeoParquet; or a CSV, TSV, xlsx or xls table; an OpenStreetMap extract
        (extra ``osm``); or a raster of counts (extra ``raster``), which gives a point for each cell
        above 0, with the column ``value``. It may be zipped.
    layer
        The layer, the sheet, the band or the member of an archive, where the file has several. From
        OpenStreetMap, a tag: ``"amenity=fire_station"`` or ``"building=*"``.
    crs
        The coordinate system of a file that declares none, such as ``"EPSG:27700"``. It never
        converts coordinates, nor overrides what the file declares.
    x, y
        The columns of longitude and latitude, or of easting and northing, where their names do
        not show it. `x` alone names a column of WKT, GeoJSON or "lat, lon".
    encoding
        The encoding of text that is neither UTF-8 nor UTF-16, such as ``"cp1250"``.
    decimal
        The decimal mark, ``"."`` or ``","``, where a number such as 1,234 could be read both ways.
    bbox
        West, south, east and north in degrees, or a layer whose bounds to take. Only the rows that
        lie in this box or touch it are read, each with its whole shape. What is left out
        is counted among the caveats of any result.

    Returns
    -------
    GeoDataFrame
        Every row, in the file's order and CRS. A row with no coordinates is kept, with a missing
        geometry, and named in a warning.

    Raises
    ------
    InputError
        If the file is ambiguous, damaged or over a limit. The message says what settles it.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> folder = tempfile.TemporaryDirectory()
    >>> path = pathlib.Path(folder.name, "wards.csv")
    >>> _ = path.write_text("Made-up wards\\nCode;Lat;Lon;People\\n007;41,15;-8,61;12.500\\n")
    >>> wards = read_layer(path)
    >>> wards["Code"][0], int(wards["People"].sum()), wards.geometry[0].wkt
    ('007', 12500, 'POINT (-8.61 41.15)')
    >>> folder.cleanup()
    """
    return load_layer(
        path, layer=layer, crs=crs, x=x, y=y, encoding=encoding, decimal=decimal, bbox=bbox
    )


def load_layer(
    path: str | os.PathLike[str],
    *,
    layer: str | None = None,
    crs: object = None,
    fallback_crs: object = None,
    allow_no_crs: bool = False,
    x: str | None = None,
    y: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    bbox: object = None,
) -> gpd.GeoDataFrame:
    """Do the work of `read_layer`, with two more choices for the command line.

    `fallback_crs` serves a file that declares no CRS, and is ignored by one that does.
    With `allow_no_crs`, a file that is left without a CRS is returned as it is.
    """
    source = existing_path(path)
    options = Options(
        name=os.fspath(path),
        layer=layer,
        crs=parse_crs(crs),
        fallback_crs=parse_crs(fallback_crs),
        allow_no_crs=allow_no_crs,
        x=x,
        y=y,
        encoding=encoding,
        decimal=decimal,
        bbox=parse_bbox(bbox),
    )
    return read_source(source, options)


def read_source(source: Path, options: Options) -> gpd.GeoDataFrame:
    with opened(source, options) as (source, scratch, options), collecting_caveats() as caveats:
        if is_table(source):
            frame = read_places(source, options)
        else:
            frame = read_gis(source, scratch, options)
    attach_caveats(frame.attrs, caveats)
    return frame


def read_table(
    path: str | os.PathLike[str],
    *,
    layer: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> pd.DataFrame:
    """Read a table that needs no coordinates, such as one of costs, as `read_layer` would.

    The rows of a text file or a sheet are labelled as it numbers them.
    """
    source = existing_path(path)
    options = Options(os.fspath(path), layer, encoding=encoding, decimal=decimal, has_places=False)
    with opened(source, options) as (source, scratch, options), collecting_caveats() as caveats:
        if is_table(source):
            cells, separator = read_cells(source, options)
            table = restore_types(cells, options, separator=separator)
        else:
            table = read_typed(source, scratch, options)
            if isinstance(table, gpd.GeoDataFrame):
                table = table.drop(columns=table.active_geometry_name)
    attach_caveats(table.attrs, caveats)
    return table


@contextmanager
def opened(path: Path, options: Options) -> Iterator[tuple[Path, Path, Options]]:
    """Yield the data set that a path means, a scratch folder, and the options that remain."""
    with tempfile.TemporaryDirectory(prefix="geocentre-") as scratch:
        source, options = datasets.find_dataset(path, Path(scratch), options)
        yield source, Path(scratch), options


def is_table(path: Path) -> bool:
    return path.suffix.lower() in datasets.TEXT_SUFFIXES | datasets.WORKBOOK_SUFFIXES


def read_cells(path: Path, options: Options) -> tuple[pd.DataFrame, str]:
    """Return a table's cells, indexed by where each row lies in the file, and its separator."""
    with path.open("rb") as file:
        start = file.read(4)
    if start in (XLSX_START, XLS_START):
        return read_workbook(path, options), ""
    if start.startswith(b"<") and path.suffix.lower() in datasets.WORKBOOK_SUFFIXES:
        raise InputError(
            options.file,
            " is a web page or XML, not a workbook.",
            remedy="Open it in a spreadsheet and save it as .xlsx or CSV.",
        )
    choose_layer([path.stem], [], options)
    return read_delimited(path, options)


def read_places(path: Path, options: Options) -> gpd.GeoDataFrame:
    """Read a table with coordinates, as people save them."""
    table, separator = read_cells(path, options)
    source = find_coordinates(table, options)
    if isinstance(source, Pair):
        coordinates, in_degrees = [source.x, source.y], holds_angles(source, options)
    else:
        coordinates, in_degrees = [], False
    table = restore_types(
        table, options, separator=separator, coordinates=coordinates, in_degrees=in_degrees
    )
    frame = on_the_surface(locate(table, source, options), options.name)
    warn_of_missing(frame, options, typed=True)
    if options.bbox is not None:
        frame = cut(frame, options.bbox, options.name)
    tell_of_box(frame, len(table), options)
    warn_of_total(frame, options)
    return frame.reset_index(drop=True)


def cut(frame: gpd.GeoDataFrame, bbox: Box, name: str) -> gpd.GeoDataFrame:
    """Keep the rows that meet a box. A reader may have left out most of the others already."""
    part = frame[meets(frame.geometry, bbox)]
    if part.empty:
        raise InputError(
            ("Nothing in ", FileName(name), " lies within ", ASK_BBOX, f", {bbox}."),
            remedy="Check that it runs west, south, east, north, with longitude before latitude.",
        )
    return part


def read_typed(path: Path, scratch: Path, options: Options) -> pd.DataFrame:
    """Read a format whose columns have types."""
    if path.suffix.lower() in datasets.RASTER_SUFFIXES:
        return read_raster(path, options)
    if osm_kind(path):
        if str(options.layer).lower() not in OSM_LAYERS_OF_GDAL:
            return read_tagged(path, options)
        path = as_plain_pbf(path, scratch, options)
    if path.suffix.lower() == ".ods":
        check_packed_xml(path, options.name)
    if path.suffix.lower() in datasets.MARKUP_SUFFIXES:
        path, options = as_utf8(path, scratch, options), replace(options, encoding=None)
    if path.suffix.lower() in datasets.PARQUET_SUFFIXES:
        return read_parquet(path, options)
    files = (path, *options.other_parts)
    parts = [read_gdal(datasets.under_plain_name(file, scratch), options) for file in files]
    return parts[0] if len(parts) == 1 else joined(parts, options.name)


def joined(parts: list[pd.DataFrame], name: str) -> pd.DataFrame:
    """Join a layer's shapefiles, in the order of its first column if that numbers the rows."""
    if len({part.crs for part in parts}) > 1:
        raise InputError(
            ("The parts of that layer of ", FileName(name), " differ in CRS."),
            remedy="Choose one of them.",
        )
    frame = pd.concat(parts, ignore_index=True)
    frame.attrs[ROWS_IN_FILE] = sum(part.attrs[ROWS_IN_FILE] for part in parts)
    if pd.api.types.is_integer_dtype(frame.dtypes.iloc[0]):
        return frame.sort_values(frame.columns[0], kind="stable", ignore_index=True)
    return frame


def read_gis(path: Path, scratch: Path, options: Options) -> gpd.GeoDataFrame:
    """Read a typed format, and settle its geometry and CRS."""
    frame = read_typed(path, scratch, options)
    if not isinstance(frame, gpd.GeoDataFrame):
        table = frame.reset_index(drop=True).rename(columns=str)
        placed = locate(table, find_coordinates(table, options), options).set_axis(frame.index)
    elif options.x is not None:
        remedy = "Leave out ", Argument("x", options.x), "."
        raise InputError(options.file, " has geometry of its own.", remedy=remedy)
    else:
        crs = settle_crs(frame.geometry, frame.crs, options, "the file declares none")
        placed = frame.set_crs(crs, allow_override=True)
    placed = on_the_surface(placed, options.name)
    warn_of_missing(placed, options, typed=False)
    if options.bbox is not None:
        placed = cut(placed, options.bbox, options.name)
        if frame.index.equals(pd.RangeIndex(len(frame))):
            placed = placed.reset_index(drop=True)
    placed.attrs = frame.attrs
    tell_of_box(placed, placed.attrs.pop(ROWS_IN_FILE, None), options)
    return placed
