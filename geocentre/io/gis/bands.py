"""What the numbers in a raster's band stand for: counts, densities, or no data."""

import re
from pathlib import Path
from typing import Any

import numpy as np
from pyproj import CRS, Transformer

from geocentre.errors import warn
from geocentre.io.files.options import Options
from geocentre.units import UNITS

# The ends of the integer types, and rows of nines. Either may survive a change of type.
FILLERS = [2.0**bits - less for bits in (8, 15, 16, 31, 32, 63, 64) for less in (0, 1)]
FILLERS += [10.0**digits - 1 for digits in range(3, 10)]
# No cell holds two billion people. A smaller filler must stand well above the true counts.
SURELY_FILLER, STANDS_ABOVE = 2e9, 4
PER_AREA = re.compile(
    r"(?:/|\bper\b) ?(?:(ha|hectare|acre)|sq(?:uare)?\.? ?([a-z]+)|([a-z]+)[ ^*]*[2²])\b"
    r"|\b(ha)[ ^*]*-1|\b([a-z]+)[ ^*]*(?:-2|⁻²)"
)
SQUARE_METRES = {name: size**2 for name, (kind, size) in UNITS.items() if kind == "distance"}
SQUARE_METRES |= {"ha": 1e4, "hectare": 1e4, "acre": 4046.8564224}


def read_cells(raster: Any, band: int, window: Any) -> tuple[np.ndarray, np.ndarray]:
    """Return a window's stored values, and which are above zero and not declared to be no data."""
    grid = raster.read(band, window=window, masked=True)
    is_kept = (scaled(grid.data, raster, band) > 0) & ~np.ma.getmaskarray(grid)
    # Where a file has a mask, GDAL no longer looks at its no-data value.
    if (none := raster.nodatavals[band - 1]) is not None:
        is_kept &= grid.data != none
    return grid.data, is_kept


def scaled(stored: np.ndarray, raster: Any, band: int) -> np.ndarray:
    return stored.astype(float) * raster.scales[band - 1] + raster.offsets[band - 1]


def fillers(stored: np.ndarray, options: Options) -> np.ndarray:
    """Warn of stored values that seem to stand for no data, and return which surely do."""
    size = np.abs(stored.astype(float))
    is_round = np.isin(size, [*FILLERS, *np.array(FILLERS, np.float32)])
    is_sure = (is_round & (size > SURELY_FILLER)) | (size > 1e20)
    top = size[~is_sure].max(initial=0)
    is_ceiling = stored.dtype.kind in "iu" and top == np.iinfo(stored.dtype).max
    stands_above = top > STANDS_ABOVE * size[size < top].max(initial=0)
    is_likely = is_round & (size == top) & (is_ceiling or stands_above)
    for which, fate in (is_sure, "left out"), (is_likely, "kept"):
        if which.any():
            warn(
                options.file,
                f" stores {stored[which][0]:.10g} in {which.sum():,} of its cells, which may stand "
                f"for no data although the file does not say so. They are {fate}.",
                remedy="If it does, set the file's no-data value.",
            )
    return is_sure


def area_of_density(raster: Any, band: int, options: Options) -> float | None:
    """Return the square metres that a band's values are for, if it says that they are densities."""
    tags = {key.casefold(): text for key, text in (raster.tags() | raster.tags(band)).items()}
    said = [raster.units[band - 1], raster.descriptions[band - 1]]
    said = [text for text in [*said, *map(tags.get, ("units", "unit", "long_name"))] if text]
    for text in said:
        found = PER_AREA.search(text.casefold().replace("_", " "))
        if area := found and SQUARE_METRES.get(found[found.lastindex or 0]):
            warn(options.file, f" holds {text!r:.60}, so each was multiplied by its cell's area.")
            return area
    if any(re.search("(?i)densi|dichte", text) for text in [*said, Path(options.name).name]):
        warn(
            options.file,
            " seems to hold densities, but does not give their unit. They are read as counts.",
            remedy="Set the band's unit, such as 'people/km2', or use a grid of counts.",
        )
    return None


def cell_areas(x: np.ndarray, y: np.ndarray, affine: Any, crs: CRS) -> np.ndarray | float:
    """Return the square metres of the cells with these centres."""
    nominal = abs(affine.determinant) * crs.axis_info[0].unit_conversion_factor ** 2
    if (geod := crs.get_geod()) is None:
        return nominal
    to_degrees = Transformer.from_crs(crs, crs.geodetic_crs, always_xy=True).transform
    (across, _, width), (down, _, height) = (
        geod.inv(*to_degrees(x - dx / 2, y - dy / 2), *to_degrees(x + dx / 2, y + dy / 2))
        for dx, dy in ((affine.a, affine.d), (affine.b, affine.e))
    )
    areas = width * height * np.abs(np.sin(np.radians(across - down)))
    # The hectares of a national grid are hectares, although no projection is quite true.
    return nominal if crs.is_projected and np.allclose(areas, nominal, rtol=0.01) else areas
