"""Read the vector formats that GDAL reads."""

import csv
import json
import re
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from mmap import ACCESS_READ, mmap
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from geocentre.errors import InputError, warn
from geocentre.io.files.options import ASK_ENCODING, Options, choose_layer
from geocentre.io.gis.bbox import ROWS_IN_FILE, bounds_in
from geocentre.io.gis.crs import look_projected, settle_crs
from geocentre.io.gis.offline import check_self_contained, gdal_offline
from geocentre.io.tables.headers import MEASURE, says

FULL_NAMES = ".names.txt"  # beside a shapefile that we wrote: what its ten-letter names stand for
GEOJSON_DRIVERS = {"GeoJSON", "GeoJSONSeq"}
LATIN_1 = re.compile(rb"(?i)(iso)?[-_ ]?8859[-_]?1|latin-?1|ldid/87")
# GeoPackage's stand-ins for a missing CRS.
UNDEFINED_CRS = ("undefined geographic srs", "undefined cartesian srs", "undefined srs")


def read_gdal(path: Path, options: Options) -> pd.DataFrame:
    """Read one layer: a GeoDataFrame with the CRS that it declares, or a plain table."""
    import pyogrio
    from pyogrio.errors import DataLayerError, DataSourceError
    from shapely.errors import ShapelyError

    if path.is_file():
        check_self_contained(path, options.name)
    encoding = options.encoding
    if path.suffix.lower() == ".shp":
        check_shapefile_parts(path, options)
        encoding = encoding or shapefile_encoding(path, options)
    source = str(path.absolute())  # so that no name can read as a driver's prefix
    try:
        with gdal_offline():
            layer = choose_gdal_layer(source, options)
            is_cut = options.bbox is not None
            info = pyogrio.read_info(source, layer, encoding, force_feature_count=is_cut)
            frame = read_features(source, info, options, layer=layer, encoding=encoding)
    except InputError:
        raise
    except UnicodeError as error:
        raise InputError(
            "The text in ",
            options.file,
            f" is not {encoding or 'UTF-8'}.",
            remedy=("Give ", ASK_ENCODING, ", such as 'cp1252', or save the file as UTF-8."),
        ) from error
    except (DataSourceError, DataLayerError, ShapelyError, ValueError) as error:
        reason = str(error).replace(source, path.name).partition("; It might help")[0]
        raise InputError(
            "Cannot read ",
            options.file,
            f": {reason.rstrip('.')}.",
            remedy="Check that it is complete, and that its suffix matches its format. Save a "
            "raster of any other kind as GeoTIFF.",
        ) from error

    check_complete(path, info, info["features"] if is_cut else len(frame), options)
    frame.attrs[ROWS_IN_FILE] = info["features"]
    warn_of_rounding(frame, options)
    if (names := sidecar(path, FULL_NAMES)) and path.suffix.lower() == ".shp":
        with names.open(encoding="utf-8-sig", errors="replace", newline="") as file:
            frame = frame.rename(columns={r[0]: r[1] for r in csv.reader(file) if len(r) == 2})
    if attribution := (info["layer_metadata"] or {}).get("attribution"):
        frame.attrs["attribution"] = attribution
    return frame


def choose_gdal_layer(source: str, options: Options) -> str:
    import pyogrio

    layers = pyogrio.list_layers(source)
    likely = [name for name, kind in layers if bool(kind) == options.has_places]
    if source.lower().endswith(".gpx"):  # it always lists five, filled or not
        count = partial(pyogrio.read_info, source, force_feature_count=True)
        likely = [name for name in likely if count(layer=name)["features"]]
    return choose_layer([name for name, _ in layers], likely, options)


def read_features(
    source: str, info: Mapping[str, Any], options: Options, **where: str | None
) -> pd.DataFrame:
    """Read a layer, or what lies near `options.bbox`, in the file's order."""
    import pyogrio

    def read(**part: Any) -> pd.DataFrame:
        frame = pyogrio.read_dataframe(
            source, fid_as_index=True, on_invalid="ignore", **where, **part
        )
        fields = zip(info["fields"], info["dtypes"], strict=True)
        integers = [name for name, dtype in fields if dtype == "int64"]
        if rounded := [name for name in integers if may_be_rounded(frame[name])]:
            _, table = pyogrio.read_arrow(source, columns=rounded, **where, **part)
            frame = with_exact_integers(frame, table, rounded)
        if isinstance(frame, gpd.GeoDataFrame) and crs_is_a_stand_in(frame, info["driver"]):
            return frame.set_crs(None, allow_override=True)
        return frame

    if options.bbox is None or not info["geometry_type"]:
        return read().reset_index(drop=True)
    first = read(max_features=100)
    crs = settle_crs(first.geometry, first.crs, options, "the file declares none")
    parts = [read(bbox=bounds) for bounds in bounds_in(crs, options.bbox)]
    parts = [part.set_crs(first.crs, allow_override=True) for part in parts]
    frame, *others = [part for part in parts if len(part)] or parts[:1]
    for part in others:  # A shape may meet two boxes. Its id cannot tell, since ids may repeat.
        frame = pd.concat([frame, part[~part.geometry.to_wkb().isin(frame.geometry.to_wkb())]])
    if info["driver"] not in GEOJSON_DRIVERS:  # an index gives its own order, but not its own ids
        frame = frame.sort_index(kind="stable")
    return frame.reset_index(drop=True)


def may_be_rounded(column: pd.Series) -> bool:
    """Tell whether a column of floats holds whole numbers that are too long for them."""
    return column.dtype == float and bool(column.abs().between(2**53, 1e25).any())


def with_exact_integers(frame: pd.DataFrame, table: Any, names: list[str]) -> pd.DataFrame:
    """Restore from Arrow the integers that became floats to make room for a null."""
    return frame.assign(**{name: pd.array(table[name].to_pylist()) for name in names})


def warn_of_rounding(frame: pd.DataFrame, options: Options) -> None:
    for name, column in frame.items():
        if may_be_rounded(column) and not says(MEASURE, name):
            warn(
                options.in_file,
                f"column {name!r} holds numbers too long to be read exactly, such as "
                f"{column.abs().max():.0f}.",
                remedy="If they are identifiers, save them as text.",
            )


def check_complete(path: Path, info: Mapping[str, Any], rows: int, options: Options) -> None:
    """Refuse a file of which GDAL has skipped rows, as it does without a word."""
    listed = rows if info["driver"] == "ESRI Shapefile" else info["features"]  # it counts deletions
    remedy = "It is damaged or cut short: get a fresh copy."
    if info["driver"] == "GeoJSON":
        # Counting keys is quick, but properties may have that name too; parsing settles it.
        with path.open("rb") as file, mmap(file.fileno(), 0, access=ACCESS_READ) as mapped:
            keys = sum(1 for _ in re.finditer(b'"geometry"', mapped))
        if keys > rows:
            with suppress(ValueError, RecursionError, LookupError, TypeError):
                listed = len(json.loads(path.read_bytes())["features"])
        remedy = 'Give each of its features "type": "Feature", spelled just so.'
    if info["driver"] == "GeoJSONSeq":
        content = path.read_bytes()
        records = content.split(b"\x1e" if content.startswith(b"\x1e") else b"\n")
        listed = sum(bool(record.strip()) for record in records)
    if 0 <= rows < listed:
        raise InputError(
            options.file, f" lists {listed:,} rows, but only {rows:,} can be read.", remedy=remedy
        )


def crs_is_a_stand_in(frame: gpd.GeoDataFrame, driver: str) -> bool:
    """Tell whether GDAL reports a CRS that the file's author did not choose."""
    if frame.crs is None:
        return False
    if driver in GEOJSON_DRIVERS and frame.crs.to_epsg() in (4326, 4979):
        # WGS 84 is the format's default, also for files that were saved in metres.
        return look_projected(frame.geometry)
    return frame.crs.name.casefold().replace("_", " ").endswith(UNDEFINED_CRS)


def sidecar(path: Path, suffix: str) -> Path | None:
    """Find the file that goes with a shapefile's .shp."""
    spellings = (path.with_suffix(suffix), path.with_suffix(suffix.upper()))
    return next((file for file in spellings if file.is_file()), None)


def check_shapefile_parts(path: Path, options: Options) -> None:
    """Name the parts of a shapefile that were left behind."""
    if sidecar(path, ".shx") is None:
        raise InputError(
            options.file,
            f" lacks '{path.stem}.shx'.",
            remedy="A shapefile is several files: keep the .shp, .shx, .dbf and .prj together.",
        )
    if sidecar(path, ".dbf") is None:
        warn(options.file, f" has no columns, because '{path.stem}.dbf' is not beside it.")


def shapefile_encoding(path: Path, options: Options) -> str | None:
    """Return a shapefile's encoding, where GDAL would take it for Latin-1; None leaves it be."""
    table, page = sidecar(path, ".dbf"), sidecar(path, ".cpg")
    if table is None or (page and not LATIN_1.fullmatch(page.read_bytes().strip())):
        return None
    content = table.read_bytes()
    language, records = content[29:30], content[int.from_bytes(content[8:10], "little") :]
    if records.isascii():
        return None
    if not page and decodes(records, "utf-8"):
        return "utf-8"
    if not page and language == b"\0":
        warn(
            options.file,
            " does not name its encoding, and was read as Western European.",
            remedy=("If its names look wrong, give ", ASK_ENCODING, "."),
        )
    # Windows-1252 has letters where Latin-1 has control characters, which no name holds.
    is_western = page or language in (b"\0", b"\x57")
    return "cp1252" if is_western and decodes(records, "cp1252") else None


def decodes(content: bytes, encoding: str) -> bool:
    with suppress(UnicodeDecodeError):
        return bool(content.decode(encoding))
    return False
