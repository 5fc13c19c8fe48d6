"""Tell what kind of OpenStreetMap file a path is, and open it."""

import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError

import geopandas as gpd
from pyproj import CRS

from geocentre.errors import InputError, require
from geocentre.io.files.limits import check_pbf
from geocentre.io.files.options import Options
from geocentre.io.gis.crs import WGS84, settle_crs
from geocentre.io.gis.offline import HEAD_BYTES, check_self_contained
from geocentre.io.osm import tidying
from geocentre.io.osm.extract import Extract, copy
from geocentre.io.tables.decoding import as_utf8

SIGNS = {
    "pbf": re.compile(rb"(?s).{0,23}OSMHeader"),
    "xml": re.compile(rb"\W*(?:<[?!][^<]*)*<osm(Change)?[\s>/]"),
    "json": re.compile(rb'(?s)\W*\{[^\[]*"elements"\s*:\s*\[(\s*\]|.*"(node|way|relation|count)")'),
}
SUFFIXES = {".pbf": "pbf", ".osm": "xml", ".osh": "xml"}


def osm_kind(path: Path) -> str | None:
    """Tell "pbf", "xml" and "json" by content, or else by suffix. None is any other file."""
    head = first_bytes(path)
    found = (kind for kind, sign in SIGNS.items() if sign.match(head))
    return next(found, SUFFIXES.get(path.suffix.lower())) if head else None


def first_bytes(path: Path) -> bytes:
    """Return the start of a file without its zeros, so that UTF-16 reads as ASCII."""
    if not path.is_file():
        return b""
    with path.open("rb") as file:
        return file.read(HEAD_BYTES).replace(b"\0", b"")


@contextmanager
def open_extract(path: Path, options: Options) -> Iterator[Extract]:
    """Yield the objects of a file as they last stood, and turn its faults into our errors."""
    settle_crs(gpd.GeoSeries(), CRS(WGS84), options, "")
    if osm_kind(path) == "pbf":
        check_pbf(path.stat().st_size, options.bbox is not None, options.name)
    with tempfile.TemporaryDirectory(prefix="geocentre-") as folder, explaining_faults(options):
        yield Extract(need_osmium(), as_plain_pbf(path, Path(folder), options), Path(folder))


def as_plain_pbf(path: Path, scratch: Path, options: Options) -> Path:
    """Return a .pbf that has each living object once: the file itself, or else a tidy copy."""
    osmium, kind = need_osmium(), osm_kind(path)
    with explaining_faults(options):
        if kind == "pbf":
            source = osmium.io.File(str(path.absolute()), "pbf")
            with osmium.io.Reader(source, osmium.osm.NOTHING) as reader:
                if not reader.header().has_multiple_object_versions:
                    return path
            copy(osmium, source, path := scratch / "history.osh", "osh")
        path = as_utf8(path, scratch, options)
        check_self_contained(path, options.name)
        source = osmium.io.File(str(path.absolute()), "osm")
        if kind == "json" or not tidying.is_tidy(path):
            read = tidying.read_json if kind == "json" else tidying.read_xml
            source = str(scratch / "tidy.opl")
            with (
                Path(source).open("w", encoding="utf-8", newline="\n") as lines,
                explaining_faults(options, TypeError, AttributeError, KeyError),
            ):
                lines.writelines(tidying.as_opl(tidying.living(read(path, options), options)))
        copy(osmium, source, scratch / "tidy.pbf", "pbf,pbf_compression=none,add_metadata=false")
    return scratch / "tidy.pbf"


def need_osmium() -> Any:
    return require("osmium", extra="osm", purpose="Reading OpenStreetMap files")


@contextmanager
def explaining_faults(options: Options, *more: type[Exception]) -> Iterator[None]:
    faults = RuntimeError, ValueError, ParseError, need_osmium().InvalidLocationError
    try:
        yield
    except InputError:
        raise
    except (*faults, *more) as error:
        reason = f"an object lacks {error}" if isinstance(error, KeyError) else str(error)
        raise InputError(
            ("Cannot read ", options.file, f" as OpenStreetMap data: {reason.rstrip('.')}."),
            remedy="Is it complete?",
        ) from error
