"""Read a grid of counts, such as WorldPop's or GHSL's, as a point for each cell above zero."""

import math
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geocentre.errors import InputError, require, warn
from geocentre.io.files import limits
from geocentre.io.files.options import Options, choose_layer
from geocentre.io.gis.bbox import ASK_BBOX, Box, bounds_in, meets
from geocentre.io.gis.crs import parse_crs, settle_crs
from geocentre.io.gis.offline import OFFLINE

# Naming the driver keeps GDAL from following a file that only points to others.
DRIVERS = {".tif": "GTiff", ".tiff": "GTiff", ".asc": "AAIGrid", ".img": "HFA"}
WINDOW_CELLS, WINDOW_WIDTH, CACHE_BYTES = 1 << 22, 2048, 1 << 26


def read_raster(path: Path, options: Options) -> gpd.GeoDataFrame:
    """Return the centre and `value` of each cell above zero, row by row from the top."""
    rasterio = require("rasterio", extra="raster", purpose="Reading a raster")
    try:
        with rasterio.Env(**OFFLINE, GDAL_CACHEMAX=CACHE_BYTES), warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            with rasterio.open(path.absolute(), driver=DRIVERS[path.suffix.lower()]) as raster:
                return read_grid(raster, options)
    except rasterio.errors.RasterioError as error:
        reason = str(error.__cause__ or error).replace(str(path.absolute()), path.name)
        raise InputError(
            "Cannot read ",
            options.file,
            f" as a raster: {reason.rstrip('.')}.",
            remedy="Is it complete?",
        ) from error


def read_grid(raster: Any, options: Options) -> gpd.GeoDataFrame:
    if raster.transform.is_identity:
        raise InputError(
            options.file,
            " is a picture that does not say where it lies.",
            remedy="Keep its world file beside it, or georeference it in a GIS.",
        )
    bands = [text or str(band) for band, text in enumerate(raster.descriptions, start=1)]
    if len(set(bands)) < len(bands):
        bands = [str(band) for band in raster.indexes]
    band = bands.index(choose_layer(bands, [], options)) + 1
    declared = parse_crs(raster.crs.to_wkt()) if raster.crs else None
    middle = centres(raster, np.array([raster.height // 2 * raster.width + raster.width // 2]))
    crs = settle_crs(middle, declared, options, "the file declares none")

    parts, count = [], 0
    for area in [None] if options.bbox is None else bounds_in(crs, options.bbox):
        for window in windows(raster, area):
            part = positive_cells(raster, band, window)
            if options.bbox is not None:
                part = part[meets(centres(raster, part.index.to_numpy(), crs), options.bbox)]
            parts.append(part)
            count += len(part)
            if count > limits.RASTER_POINTS:
                raise InputError(
                    options.file,
                    f" has more than {limits.RASTER_POINTS:,} cells above 0, the limit.",
                    remedy=("Cut out a part with ", ASK_BBOX, ", or take a coarser grid."),
                )
    if not count:
        where = "" if options.bbox is None else (" within ", ASK_BBOX, f", {options.bbox}")
        raise InputError(options.file, " has no cell above 0", where, ".")
    values = pd.concat(parts).sort_index()
    values = values[~values.index.duplicated()]
    warn_of_stand_ins(values, np.dtype(raster.dtypes[band - 1]), options)
    places = centres(raster, values.index.to_numpy(), crs)
    cells = gpd.GeoDataFrame({"value": values.to_numpy()}, geometry=places)
    cells.attrs["is_raster"] = True
    return cells


def windows(raster: Any, area: Box | None) -> Iterator[tuple[range, range]]:
    """Cover an area, or else the raster, with rows and columns that follow its blocks."""
    rows, columns = range(raster.height), range(raster.width)
    if area is not None:
        x, y = np.meshgrid(area[0::2], area[1::2])
        across, down = apply(~raster.transform, x, y)
        rows = rows[max(math.floor(down.min()), 0) : max(math.ceil(down.max()), 0)]
        columns = columns[max(math.floor(across.min()), 0) : max(math.ceil(across.max()), 0)]
    width = max(raster.block_shapes[0][1], WINDOW_WIDTH)
    height = max(WINDOW_CELLS // width, 1)
    for top in range(0, len(rows), height):
        for left in range(0, len(columns), width):
            yield rows[top : top + height], columns[left : left + width]


def positive_cells(raster: Any, band: int, window: tuple[range, range]) -> pd.Series:
    """Return a window's values above zero, indexed by cell number, without those of no data."""
    rows, columns = window
    extent = (rows.start, rows.stop), (columns.start, columns.stop)
    grid = raster.read(band, window=extent, masked=True)
    values = grid.data.astype(float) * raster.scales[band - 1] + raster.offsets[band - 1]
    row, column = np.nonzero((values > 0) & ~np.ma.getmaskarray(grid))
    numbers = (row + rows.start) * raster.width + column + columns.start
    return pd.Series(values[row, column], numbers)


def centres(raster: Any, numbers: np.ndarray, crs: object = None) -> gpd.GeoSeries:
    row, column = np.divmod(numbers, raster.width)
    return gpd.GeoSeries.from_xy(*apply(raster.transform, column + 0.5, row + 0.5), crs=crs)


def apply(affine: Any, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return affine.a * x + affine.b * y + affine.c, affine.d * x + affine.e * y + affine.f


def warn_of_stand_ins(values: pd.Series, stored: np.dtype, options: Options) -> None:
    """Point out the largest value that a cell can hold, which mostly stands for no data."""
    ceiling = np.iinfo(stored).max if stored.kind in "iu" else 1e30
    if count := int((values >= ceiling).sum()):
        warn(
            options.file,
            f" holds {values.max():g} in {count:,} of its cells, which may stand for no data "
            "although the file does not say so. They are kept: if it does, remove them, or set "
            "the file's no-data value.",
        )
