"""Point out rows with no place, and spatial outliers: a single row can decide a minimax."""

import re

import geopandas as gpd
import numpy as np
import shapely

from geocentre.errors import name_rows, warn
from geocentre.io.files.options import Options

FAR_DEGREES, FAR_UNITS = 2, 200_000  # about 200 km
FAR_SPREADS = 100
TOTAL = re.compile(r"(grand )?tot(als?|aux|ale)|sum(me)?|(ins)?gesamt", re.IGNORECASE)


def warn_of_missing(frame: gpd.GeoDataFrame, options: Options, *, typed: bool) -> None:
    """Name the rows with no geometry. A `typed` table is indexed by where its rows lie."""
    missing = np.isnan(shapely.bounds(frame.geometry.to_numpy())).any(axis=1)
    if missing.any():
        rows = rows_and_lines(frame, missing) if typed else name_rows(frame.index[missing])
        fate = "kept, with no geometry: fill them in or remove them before siting"
        if options.bbox is not None:
            fate = "left out, since they lie in no box"
        warn(options.file, f" has no coordinates for {rows}. Such rows are {fate}.")


def warn_of_outliers(table: gpd.GeoDataFrame, name: str) -> None:
    """Name the rows that a lost sign, a slipped decimal mark or a failed geocode put far away."""
    corners = shapely.bounds(table.geometry.to_numpy())[:, :2]
    if np.isfinite(corners[:, 0]).sum() < 5:
        return
    offsets = corners - np.nanmedian(corners, axis=0)
    in_degrees = table.crs is not None and table.crs.is_geographic
    if in_degrees:
        offsets[:, 0] = (offsets[:, 0] + 180) % 360 - 180
    distance = np.hypot(*offsets.T)
    spread = np.nanquantile(distance, 0.8, method="lower")
    # Geocoders write 0, 0 when they fail, so that place needs less to be suspected.
    spreads = np.where((corners == 0).all(axis=1), FAR_SPREADS / 10, FAR_SPREADS)
    far = distance > np.maximum(spreads * spread, FAR_DEGREES if in_degrees else FAR_UNITS)
    if spread > 0 and far.any():
        x, y = corners[far][0]
        warn(
            f"'{name}' puts {rows_and_lines(table, far)} far from all the rest, such as at "
            f"({x:.8g}, {y:.8g}). They are kept as written: check for a lost sign, a slipped "
            "decimal mark, swapped values, or zeros that stand for unknown."
        )


def warn_of_total(table: gpd.GeoDataFrame, name: str) -> None:
    """Name a last row that sums the others, coordinates and all."""
    last = table.iloc[-1]
    labels = [cell for cell in last if isinstance(cell, str) and TOTAL.fullmatch(cell)]
    if labels and last[table.geometry.name] is not None:
        warn(
            f"'{name}' ends with a row labelled {labels[0]!r}, on {table.index.name} "
            f"{table.index[-1]:,}. It is kept as a place: remove it if it sums the others."
        )


def rows_and_lines(table: gpd.GeoDataFrame, chosen: np.ndarray) -> str:
    """Name rows both as the result will label them and as the file numbers them."""
    lines = name_rows(table.index[chosen], str(table.index.name))
    return f"{name_rows(np.flatnonzero(chosen))}, on {lines}"
