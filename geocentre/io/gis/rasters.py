"""Read a grid of counts, such as WorldPop's or GHSL's, as a point for each cell above zero."""

import math
import warnings
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
from pyproj import CRS

from geocentre.errors import InputError, require
from geocentre.io.files import limits
from geocentre.io.files.datasets import RASTER_DRIVERS
from geocentre.io.files.options import Options, choose_layer
from geocentre.io.gis import bands
from geocentre.io.gis.bbox import ASK_BBOX, ROWS_IN_FILE, Box, bounds_in, holds
from geocentre.io.gis.crs import WGS84, parse_crs, settle_crs
from geocentre.io.gis.offline import OFFLINE

WINDOW_CELLS, WINDOW_WIDTH, CACHE_BYTES = 1 << 22, 2048, 1 << 26
# An ASCII grid of whole numbers would be read as 32 bits, which larger ones overflow.
SETTINGS = OFFLINE | {"GDAL_CACHEMAX": CACHE_BYTES, "AAIGRID_DATATYPE": "Float64"}


def read_raster(path: Path, options: Options) -> gpd.GeoDataFrame:
    """Return the centre and `value` of each cell above zero, row by row from the top."""
    rasterio = require("rasterio", extra="raster", purpose="Reading a raster")
    try:
        with rasterio.Env(**SETTINGS), warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            with open_raster(rasterio, path) as raster:
                if raster.count or not raster.subdatasets:
                    return read_grid(raster, options)
                # NetCDF holds several variables, each of which may have several bands.
                variables = {name.rpartition(":")[2]: name for name in raster.subdatasets}
            name, _, band = (options.layer or "").partition("/")
            name = choose_layer(list(variables), [], replace(options, layer=name or None))
            with rasterio.open(variables[name], driver="netCDF") as raster:
                return read_grid(raster, replace(options, layer=band or None, within=f"{name}/"))
    except rasterio.errors.RasterioError as error:
        reason = str(error.__cause__ or error).replace(str(path.absolute()), path.name)
        raise InputError(
            "Cannot read ",
            options.file,
            f" as a raster: {reason.rstrip('.')}.",
            remedy="If it is complete, with any .hdr beside it, save it as GeoTIFF.",
        ) from error


def open_raster(rasterio: Any, path: Path) -> Any:
    *others, last = RASTER_DRIVERS[path.suffix.lower()].split()
    for driver in others:
        with suppress(rasterio.errors.RasterioIOError):
            return rasterio.open(path.absolute(), driver=driver)
    return rasterio.open(path.absolute(), driver=last)


def read_grid(raster: Any, options: Options) -> gpd.GeoDataFrame:
    if raster.transform.is_identity:
        raise InputError(
            options.file,
            " is a picture that does not say where it lies.",
            remedy="Keep its world file beside it, or georeference it in a GIS.",
        )
    names = [
        raster.descriptions[band - 1] or raster.tags(band).get("NETCDF_VARNAME") or str(band)
        for band in raster.indexes
    ]
    if len(set(names)) < len(names):
        names = [str(band) for band in raster.indexes]
    band = names.index(choose_layer(names, [], options)) + 1
    declared = parse_crs(raster.crs.to_wkt()) if raster.crs else None
    if declared is None and options.crs is None and "degrees_east" in raster.tags().values():
        declared = parse_crs(WGS84)
    middle = centres(raster, np.array([raster.height // 2 * raster.width + raster.width // 2]))
    crs = settle_crs(gpd.GeoSeries.from_xy(*middle), declared, options, "the file declares none")

    stored, n_in_file = stored_cells(raster, band, crs, options)
    is_filler = bands.fillers(stored.to_numpy(), options)
    if (stored := stored[~is_filler]).empty:
        where = "" if options.bbox is None else (" within ", ASK_BBOX, f", {options.bbox}")
        raise InputError(options.file, " has no cell above 0", where, ".")
    x, y = centres(raster, stored.index.to_numpy())
    values = bands.scaled(stored.to_numpy(), raster, band)
    if crs and (area := bands.area_of_density(raster, band, options)):
        values *= bands.cell_areas(x, y, raster.transform, crs) / area
    cells = gpd.GeoDataFrame({"value": values}, geometry=gpd.points_from_xy(x, y), crs=crs)
    cells.attrs |= {"is_raster": True, ROWS_IN_FILE: n_in_file and n_in_file - int(is_filler.sum())}
    return cells


def stored_cells(
    raster: Any, band: int, crs: CRS | None, options: Options
) -> tuple[pd.Series, int | None]:
    """Return the stored values to keep, by cell number, and how many the file has, if known."""
    bbox, most = options.bbox, limits.raster_points()
    is_whole = bbox is None or raster.width * raster.height <= WINDOW_CELLS
    parts, n_read = [pd.Series(dtype=raster.dtypes[band - 1], index=np.empty(0, int))], 0
    for area in [None] if bbox is None or is_whole else bounds_in(crs, bbox):
        for rows, columns in windows(raster, area):
            window = (rows.start, rows.stop), (columns.start, columns.stop)
            grid, is_kept = bands.read_cells(raster, band, window)
            row, column = np.nonzero(is_kept)
            numbers = (row + rows.start) * raster.width + column + columns.start
            part, n_read = pd.Series(grid[is_kept], numbers), n_read + len(numbers)
            parts.append(part[holds(bbox, *centres(raster, numbers), crs)] if bbox else part)
            if sum(map(len, parts)) > most:
                cause = "" if most == limits.RASTER_POINTS else " with the memory that is left"
                raise InputError(
                    options.file,
                    f" has more than {most:,} cells above 0, the limit{cause}.",
                    remedy=("Cut out a part with ", ASK_BBOX, ", or take a coarser grid."),
                )
    stored = pd.concat(parts).sort_index()
    return stored[~stored.index.duplicated()], n_read if is_whole else None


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


def centres(raster: Any, numbers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    row, column = np.divmod(numbers, raster.width)
    return apply(raster.transform, column + 0.5, row + 0.5)


def apply(affine: Any, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return affine.a * x + affine.b * y + affine.c, affine.d * x + affine.e * y + affine.f
