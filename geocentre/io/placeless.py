"""Tell of rows that have no place in a study: with no coordinates, totals, or beyond a box."""

import re

import geopandas as gpd
import numpy as np
import shapely

from geocentre.errors import caveat, warn
from geocentre.io.files.options import Options
from geocentre.io.gis.bbox import ASK_BBOX
from geocentre.messages import Rows, Text

TOTAL = re.compile(r"(grand )?tot(als?|aux|ale)|sum(me)?|(ins)?gesamt", re.IGNORECASE)


def warn_of_missing(frame: gpd.GeoDataFrame, options: Options, *, typed: bool) -> None:
    """Name the rows with no geometry. A `typed` table is indexed by where its rows lie."""
    missing = np.isnan(shapely.bounds(frame.geometry.to_numpy())).any(axis=1)
    if missing.any() and not options.are_roads:
        rows: Text = Rows(np.flatnonzero(missing) if typed else frame.index[missing])
        if typed:
            rows = rows, ", on ", Rows(frame.index[missing], str(frame.index.name))
        fate = "left out, since they lie in no box" if options.bbox else "kept, with no geometry"
        warn(
            (options.file, " has no coordinates for ", rows, f". Such rows are {fate}."),
            remedy="" if options.bbox else "Fill them in, or remove them before siting.",
        )


def warn_of_total(table: gpd.GeoDataFrame, options: Options) -> None:
    """Name a last row that sums the others, coordinates and all."""
    last = table.iloc[-1]
    labels = [cell for cell in last if isinstance(cell, str) and TOTAL.fullmatch(cell)]
    if labels and last[table.geometry.name] is not None:
        warn(
            (options.file, f" ends with a row labelled {labels[0]!r}, on "),
            (Rows(table.index[-1:], str(table.index.name)), ". It is kept as a place."),
            remedy="Remove it if it sums the others.",
        )


def tell_of_box(part: gpd.GeoDataFrame, n_in_file: int | None, options: Options) -> None:
    """Count what a box leaves out. Of a large grid or an extract, that much is never read."""
    if options.bbox and n_in_file != len(part) and not options.are_roads:
        noun = "cells above 0" if part.attrs.get("is_raster") else "rows"
        lost = f"{n_in_file - len(part):,} of the {n_in_file:,}" if n_in_file else "any"
        caveat(
            (f"The study's box leaves out {lost} {noun} of ", options.file),
            "." if n_in_file else f" that lie beyond it, and keeps {len(part):,}.",
            remedy=("To take them in, widen ", ASK_BBOX, "."),
        )
