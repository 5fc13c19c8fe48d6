"""Point out rows that are no place: those with no coordinates, and a last row of totals."""

import re

import geopandas as gpd
import numpy as np
import shapely

from geocentre.errors import name_rows, warn
from geocentre.io.files.options import Options

TOTAL = re.compile(r"(grand )?tot(als?|aux|ale)|sum(me)?|(ins)?gesamt", re.IGNORECASE)


def warn_of_missing(frame: gpd.GeoDataFrame, options: Options, *, typed: bool) -> None:
    """Name the rows with no geometry. A `typed` table is indexed by where its rows lie."""
    missing = np.isnan(shapely.bounds(frame.geometry.to_numpy())).any(axis=1)
    if missing.any() and not options.are_roads:
        rows = rows_and_lines(frame, missing) if typed else name_rows(frame.index[missing])
        fate = "kept, with no geometry: fill them in or remove them before siting"
        if options.bbox is not None:
            fate = "left out, since they lie in no box"
        warn(options.file, f" has no coordinates for {rows}. Such rows are {fate}.")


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
