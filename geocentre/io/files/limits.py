"""How large and how deep a file may be. Each limit lies well above real use."""

import re
from contextlib import suppress
from pathlib import Path

from geocentre.errors import InputError
from geocentre.messages import Argument, FileName, Text

UNPACKED_BYTES = 4_000_000_000
# Real data packs up to about 250-fold (padded .dbf files); one repeated byte about 1,000-fold.
PACKING_RATIO = 500
PACKING_RATIO_FROM_BYTES = 100_000_000
ARCHIVE_MEMBERS = 10_000

CELL_CHARACTERS = 20_000_000
COLUMNS = 16_384  # as in Excel
CELLS = 200_000_000
RASTER_POINTS = 20_000_000
BYTES_A_POINT = 280  # 212 for its shape, and the rest for the arrays that it is made from
TITLE_ROWS = 200
GEOMETRY_DEPTH = 32
SHAPEFILE_LETTERS = 10  # a shapefile cuts every column's name to this many

# A graph of roads takes over 1 kB for each of their nodes, or up to 30 times the size of its .pbf.
ROAD_NODES = 10_000_000
PBF_BYTES = 500_000_000
PBF_BYTES_WITH_BBOX = 5_000_000_000


def raster_points() -> int:
    """The most cells that may become points: fewer where Linux says that memory is short."""
    most = RASTER_POINTS
    for file, cap, scale, used in [
        ("/proc/self/limits", r"Max address space +(\d+)", 1, "VmSize"),
        ("/proc/self/limits", r"Max data size +(\d+)", 1, "VmData"),
        ("/sys/fs/cgroup/memory.max", r"(\d+)", 1, "VmRSS"),
        ("/proc/meminfo", r"MemTotal: +(\d+)", 1024, "VmRSS"),
    ]:
        with suppress(OSError, IndexError):
            left = int(re.findall(cap, Path(file).read_text())[0]) * scale
            status = Path("/proc/self/status").read_text()
            left -= 1024 * int(re.findall(rf"{used}:\s+(\d+)", status)[0])
            most = min(most, max(left, 0) // BYTES_A_POINT)
    return most


def check_pbf(size: int, has_bbox: bool, name: str) -> None:
    """Refuse at once an OpenStreetMap extract that would not fit in memory."""
    if size > (PBF_BYTES_WITH_BBOX if has_bbox else PBF_BYTES):
        remedy: Text = ("Give ", Argument("bbox", ...), " round the study area.")
        if size > PBF_BYTES_WITH_BBOX:
            remedy = "Cut out the study area first, as with osmium extract."
        raise InputError(
            FileName(name),
            f" is {size / 1e6:,.0f} MB, and the limit for a .pbf is "
            f"{PBF_BYTES / 1e6:,.0f} MB, or {PBF_BYTES_WITH_BBOX / 1e6:,.0f} MB with "
            "a box.",
            remedy=remedy,
        )


def check_cells(count: int, name: str) -> None:
    """Refuse a table that has too many cells, counting the empty ones."""
    if count > CELLS:
        raise InputError(
            FileName(name),
            f" has more than {CELLS:,} cells (rows times columns), the limit for a table.",
            remedy="Save only the columns that you need, or use GeoParquet.",
        )
