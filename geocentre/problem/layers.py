"""The caller's frames as layers, checked and copied."""

from typing import Any, Literal

import numpy as np
import pandas as pd
from geopandas import GeoDataFrame, GeoSeries

from geocentre.errors import InputError, suggest, warn
from geocentre.messages import Argument
from geocentre.metrics.layer import CORRECT_CRS, Layer, Layers

KEYWORDS = ("junctions", "anywhere")
COPIES_ON_WRITE = int(pd.__version__.split(".")[0]) >= 3


def as_layer(name: str, frame: Any) -> Layer:
    """A layer on a copy of `frame`, so that neither the caller nor we can change the other's."""
    if isinstance(frame, GeoSeries):
        frame = series_as_frame(frame)
    if not isinstance(in_memory(frame, name), pd.DataFrame):
        raise InputError(
            f"{name} must be a GeoDataFrame, GeoSeries or DataFrame, not a {type(frame).__name__}. "
            + (
                "Call to_pandas()."
                if hasattr(frame, "to_pandas")
                else "To read a file, call read_layer."
            )
        )
    if len(frame) == 0:
        raise InputError(
            Argument(name), " has no rows.", remedy="Check the file or the filter that made it."
        )
    if frame.columns.nlevels > 1:
        raise InputError(
            f"{name} has several levels of column names. Flatten them, for example with "
            "frame.columns = ['_'.join(filter(None, names)) for names in frame.columns]."
        )
    if not frame.columns.is_unique:
        repeated = frame.columns[frame.columns.duplicated()][0]
        raise InputError(
            Argument(name), f" has more than one column {repeated!r}.", remedy="Rename or drop one."
        )
    return Layer(name, frame.copy(deep=not COPIES_ON_WRITE))


def in_memory(frame: Any, name: str = "demand") -> Any:
    if is_partitioned(frame):
        raise InputError(
            f"Only solve and evaluate take a partitioned frame, and only as demand. "
            f"Call .compute() on {name}; for a sweep, call solve for each p."
        )
    return frame


def is_partitioned(frame: object) -> bool:
    """Whether `frame` is Dask's, told without importing Dask."""
    return type(frame).__module__.partition(".")[0] in ("dask", "dask_geopandas")


def has_rows(frame: object) -> bool:
    """Whether an optional layer was given. An empty one is as good as none."""
    return frame is not None and not (
        isinstance(frame, pd.DataFrame | GeoSeries) and len(frame) == 0
    )


def check_candidates(candidates: Any) -> Layer | Literal["junctions", "anywhere"] | None:
    if isinstance(candidates, str) and candidates not in KEYWORDS:
        raise InputError(
            "There is no ",
            Argument("candidates", candidates),
            ".",
            remedy=suggest(candidates, KEYWORDS),
        )
    is_layer = candidates is not None and not isinstance(candidates, str)
    return as_layer("candidates", candidates) if is_layer else candidates


def series_as_frame(series: GeoSeries) -> GeoDataFrame:
    return GeoDataFrame(geometry=series.rename("geometry"))


def warn_of_degrees(layers: Layers) -> None:
    for layer in (layers.demand, layers.candidates, layers.existing):
        if not isinstance(layer, Layer) or layer.crs is None or not layer.crs.is_projected:
            continue
        if not layer.was_located or (np.abs(layer.points[:, 0]) > 180).any():
            continue
        # A site near the origin is no surprise where the demand is there too.
        demand = layers.demand
        shares_plane = layer is not demand and layer.crs == demand.crs and demand.was_located
        if shares_plane and np.abs(demand.points).max(axis=0).min() < 1_000:
            continue
        extent = np.abs(layer.points).max(axis=1)
        if (extent <= [180, 90]).all() and (extent > 0).all():
            warn(
                Argument(layer.name),
                f" is said to be in {layer.crs.name}, yet all its coordinates look like degrees.",
                remedy=("If they are in EPSG:4326, ", CORRECT_CRS, "."),
            )
