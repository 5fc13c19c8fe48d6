"""Keep GDAL to the file that it is given: no network, no other sources, no XML entities."""

import mmap
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from geocentre.errors import InputError
from geocentre.io.files.options import ASK_CRS
from geocentre.messages import FileName

HEAD_BYTES = 1 << 16
# GDAL picks its driver by content, so these count under any suffix.
POINTER = re.compile(
    rb"<OGRVRTDataSource|<OGRWFSDataSource|<(\w+:)?WFS_Capabilities|gdal_streamed_alg",
    re.IGNORECASE,
)
POINTER_SUFFIXES = {".vrt", ".moaw"}
LINKED_CRS = re.compile(
    rb'"crs"\s*:\s*\{(?:[^{}]|\{[^{}]{0,999}\}){0,999}?"type"\s*:\s*"(?i:link|url)'
)
OFFLINE = {
    # No proxy has this scheme, so a request fails before it opens a connection.
    "GDAL_HTTP_PROXY": "offline://offline",
    "GDAL_HTTPS_PROXY": "offline://offline",
    "CPL_VSIL_CURL_ALLOWED_FILENAME": "offline",
    "GML_DOWNLOAD_SCHEMA": "NO",
    "GML_DOWNLOAD_WFS_SCHEMA": "NO",
    "GML_SKIP_RESOLVE_ELEMS": "ALL",
}
SETTINGS_LOCK = threading.RLock()


def check_self_contained(path: Path, name: str) -> None:
    """Refuse a file that tells GDAL to read something else."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        head = content[:HEAD_BYTES]
        if path.suffix.lower() in POINTER_SUFFIXES or POINTER.search(head):
            raise InputError(
                FileName(name),
                " only points to data elsewhere, and nothing is fetched from other files or the "
                "network.",
                remedy="Give the path of a local file that holds the data.",
            )
        start = head.lstrip(b"\xef\xbb\xbf\x1e \t\r\n")[:1]
        if start == b"<":
            check_no_entities(content, name)
        if start == b"{" and LINKED_CRS.search(content):
            raise InputError(
                FileName(name),
                " gives its CRS as a link, and nothing is fetched from the network.",
                remedy=('Remove its "crs" member, and give ', ASK_CRS, "."),
            )


def check_no_entities(xml: bytes | mmap.mmap, name: str) -> None:
    """Refuse XML that declares entities, which can expand without end or name other files."""
    if any(xml.find("<!ENTITY".encode(code), 0) >= 0 for code in ("ascii", "utf-16-le")):
        raise InputError(
            FileName(name),
            " declares XML entities, and the limit for those is none.",
            remedy="Save it again from the program that made it, or remove its <!DOCTYPE> "
            "declaration.",
        )


@contextmanager
def gdal_offline() -> Iterator[None]:
    """Switch off GDAL's network access, and restore the caller's settings afterwards."""
    import pyogrio

    with SETTINGS_LOCK:
        before = {key: pyogrio.get_gdal_config_option(key) for key in OFFLINE}
        pyogrio.set_gdal_config_options(OFFLINE)
        try:
            yield
        finally:
            pyogrio.set_gdal_config_options(before)
