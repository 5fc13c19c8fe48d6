"""Find the one data set that a path means, inside archives and folders too."""

import shutil
from dataclasses import replace
from itertools import islice
from pathlib import Path

from geocentre.errors import InputError
from geocentre.io.files import limits
from geocentre.io.files.archives import ARCHIVE_SUFFIXES, unpack
from geocentre.io.files.options import Options, choose_layer

TEXT_SUFFIXES = {".csv", ".tsv", ".psv", ".txt", ".dat"}
WORKBOOK_SUFFIXES = {".xlsx", ".xlsm", ".xls"}
PARQUET_SUFFIXES = {".parquet", ".geoparquet", ".pq"}
MARKUP_SUFFIXES = {".geojson", ".json", ".kml", ".gpx"}
GIS_SUFFIXES = {".shp", ".gpkg", ".geojson", ".kml", ".fgb", ".gdb", ".gml", ".gpx", ".tab", ".mif"}
LAYER_SUFFIXES = GIS_SUFFIXES | PARQUET_SUFFIXES | WORKBOOK_SUFFIXES | {".csv", ".tsv", ".ods"}
# Naming the driver keeps GDAL from following a file that only points to others.
RASTER_DRIVERS = {".tif": "GTiff", ".tiff": "GTiff", ".asc": "AAIGrid", ".img": "HFA ENVI"}
RASTER_DRIVERS |= {".nc": "netCDF", ".nc4": "netCDF", ".grd": "GSAG GSBG GS7BG netCDF"}
RASTER_DRIVERS |= {".jp2": "JP2OpenJPEG", ".sdat": "SAGA"}
RASTER_DRIVERS |= dict.fromkeys([".bil", ".bip", ".bsq", ".flt"], "EHdr ENVI")
RASTER_SUFFIXES = set(RASTER_DRIVERS)
# A raster or an extract beside layers is mostly their backdrop or their source.
SECOND_SUFFIXES = RASTER_SUFFIXES | {".osm", ".pbf"}
# These often come along as notes, so they count only where there is nothing else.
LAST_RESORT_SUFFIXES = {".json", ".txt", ".dbf", ".sqlite", ".geojsonl", ".geojsons", ".topojson"}
# A layer with shapes of dimension 0, 1 and 2 is three shapefiles, whose names end so.
KINDS = ("points", "lines", "polygons")


def find_dataset(path: Path, scratch: Path, options: Options) -> tuple[Path, Options]:
    """Return the file to read, and the options that remain once it has been chosen."""
    if path.is_file() and path.suffix.lower() in ARCHIVE_SUFFIXES:
        path = unpack(path, scratch, options.name)
    if path.is_dir() and not is_geodatabase(path):
        path, options = choose_member(path, options)
    if path.is_file() and path.suffix.lower() in ARCHIVE_SUFFIXES:
        raise nested_archive(options)
    if path.is_file() and path.stat().st_size == 0:
        raise InputError(options.file, " is empty.")
    return path, options


def is_geodatabase(folder: Path) -> bool:
    return folder.suffix.lower() == ".gdb" and any(folder.glob("*.gdbtable"))


def choose_member(folder: Path, options: Options) -> tuple[Path, Options]:
    """Choose among the data sets in a folder, each of which counts as a layer."""
    listing = list(islice(folder.rglob("*"), 2 * limits.ARCHIVE_MEMBERS + 1))
    if len(listing) > 2 * limits.ARCHIVE_MEMBERS:
        raise InputError(
            options.file, " is a large folder.", remedy="Give the path of one file in it."
        )
    entries = [
        entry
        for entry in sorted(listing)
        if not any(part.startswith((".", "__MACOSX")) for part in entry.relative_to(folder).parts)
        and (entry.is_file() or is_geodatabase(entry))
    ]
    members = [entry for entry in entries if entry.suffix.lower() in LAYER_SUFFIXES]
    second = [entry for entry in entries if entry.suffix.lower() in SECOND_SUFFIXES]
    is_named = str(options.layer).partition("/")[0] in (
        {entry.stem for entry in second} - {member.stem for member in members}
    )
    if is_named or all(member.suffix.lower() in WORKBOOK_SUFFIXES for member in members):
        members += second
    members = members or [each for each in entries if each.suffix.lower() in LAST_RESORT_SUFFIXES]
    if not members and any(entry.suffix.lower() in ARCHIVE_SUFFIXES for entry in entries):
        raise nested_archive(options)
    named = {member.stem: member for member in members}
    if len(named) < len(members):
        named = {member.relative_to(folder).as_posix(): member for member in members}
    if len(members) == 1:
        return members[0], options  # any layer that was asked for lies within it
    parts = [named[name] for kind in KINDS if (name := f"{options.layer}_{kind}") in named]
    if options.layer in named:
        parts = [*parts, named[options.layer]] if options.layer == "coverage" else []
    if len(parts) > 1 and {part.suffix for part in parts} == {".shp"}:
        return parts[0], replace(options, layer=None, other_parts=tuple(parts[1:]))
    # A layer within one of several data sets is written 'data set/layer'.
    outer, _, inner = str(options.layer).rpartition("/")
    if options.layer not in named and outer in named:
        return named[outer], replace(options, layer=inner)
    chosen = choose_layer(list(named), [], options)
    return named[chosen], replace(options, layer=None, within=f"{chosen}/")


def nested_archive(options: Options) -> InputError:
    return InputError(
        options.file,
        " holds another archive, and the limit is one level.",
        remedy="Unpack it, and give the file inside.",
    )


def under_plain_name(path: Path, scratch: Path) -> Path:
    """Copy a data set whose path pyogrio would cut short, at a '!' or a ';'."""
    if "!" not in str(path.absolute()) and ";" not in path.name:
        return path
    folder = scratch / ".plain"
    folder.mkdir(exist_ok=True)
    stem = path.stem.replace("!", "_").replace(";", "_")
    for part in path.parent.iterdir():
        if part.stem == path.stem and (part.is_file() or part == path):
            copy = shutil.copytree if part.is_dir() else shutil.copyfile
            copy(part, folder / f"{stem}{part.suffix}")
    return folder / f"{stem}{path.suffix}"
