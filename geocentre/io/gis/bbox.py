"""The box, in degrees, to which a reader keeps."""

from collections.abc import Sequence
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from geocentre.errors import InputError
from geocentre.io.gis.crs import WGS84, describe
from geocentre.messages import Argument

Box = tuple[float, float, float, float]  # west, south, east, north

ASK_BBOX = Argument("bbox", ...)
ROWS_IN_FILE = "rows_in_file"  # in the attrs of a frame that a reader has already cut roughly
GROW = (-1, -1, 1, 1)
# A centimetre, in degrees: a layer's own bounds must hold it, after a change of CRS.
ROUNDING = 1e-7
WIDEST_TO_PROJECT = 30  # degrees: far from its meridian, a projection folds over


def parse_bbox(bbox: Any) -> Box | None:
    """Return west, south, east and north in degrees, from those four or from a layer's bounds.

    As in GeoJSON, west is greater than east in a box that crosses the antimeridian.

    >>> parse_bbox([14.4, 35.8, 14.6, 36])
    (14.4, 35.8, 14.6, 36.0)
    """
    if bbox is None:
        return None
    if isinstance(bbox, gpd.GeoDataFrame | gpd.GeoSeries):
        return box_round(bbox)
    try:
        west, south, east, north = map(float, bbox.split(",") if isinstance(bbox, str) else bbox)
    except (TypeError, ValueError):
        raise InputError(
            ASK_BBOX,
            " takes four numbers, west, south, east and north, or a layer whose bounds to take, "
            f"not {bbox!r:.80}.",
        ) from None
    box = west, south, east, north
    if not all(abs(edge) <= most for edge, most in zip(box, (180, 90, 180, 90), strict=True)):
        raise InputError(
            ASK_BBOX,
            f" is in degrees, with longitude within ±180 and latitude within ±90, but it is {box}.",
            remedy="Give west, south, east and north, or a layer in any CRS.",
        )
    # Going east from `west`, more than half the globe is likelier to be a slip than a study.
    if south >= north or 0 <= west - east < 180:
        raise InputError(
            ASK_BBOX,
            f" is {box}, but west must be less than east, and south less than north.",
            remedy="Give them in the order west, south, east, north.",
        )
    return box


def box_round(layer: gpd.GeoDataFrame | gpd.GeoSeries) -> Box:
    """Return the bounds, in degrees, of a layer in any CRS."""
    subject = "The layer given as ", ASK_BBOX
    if isinstance(layer, gpd.GeoDataFrame) and layer.active_geometry_name not in layer.columns:
        raise InputError(subject, " has no geometry.", remedy="Call set_geometry on it.")
    if layer.crs is None:
        raise InputError(subject, " has no CRS.", remedy="Call set_crs on it.")
    try:
        corners = layer.geometry.to_crs(WGS84).get_coordinates().to_numpy()
    except ProjError:
        raise not_on_the_globe(layer.crs) from None
    if not len(corners) or not np.isfinite(corners).all():
        raise InputError(subject, " has no bounds: it is empty, or outside its CRS.")
    longitude, latitude = corners.T
    longitude = np.where(longitude > 180, longitude - 360, longitude)
    west, east = longitude.min(), longitude.max()
    if east - west > 180 and 0 < np.ptp(longitude % 360) < 180 and not spans_globe(layer):
        west, east = longitude[longitude > 0].min(), longitude[longitude < 0].max()
    return float(west), float(latitude.min()), float(east), float(latitude.max())


def spans_globe(layer: gpd.GeoDataFrame | gpd.GeoSeries) -> bool:
    """Tell whether a shape in degrees runs the long way round, between its far-flung corners."""
    parts = layer.geometry.explode().bounds
    return bool(layer.crs.is_geographic and (parts["maxx"] - parts["minx"] > 180).any())


def spans(bbox: Box) -> list[Box]:
    """Return the box as boxes that do not wrap, for longitudes that run on past ±180."""
    west, south, east, north = bbox
    east += 360 * (east < west)
    turns = [turn for turn in (-360, 0, 360) if west + turn < 360 and east + turn > -360]
    return [(west + turn, south, east + turn, north) for turn in turns]


def meets(shapes: gpd.GeoSeries, bbox: Box) -> np.ndarray:
    """Tell which shapes lie in the box or touch it."""
    try:
        in_degrees = shapes.to_crs(WGS84).to_numpy()
    except (ProjError, ValueError):
        raise not_on_the_globe(shapes.crs) from None
    boxes = [shapely.box(*np.add(span, np.multiply(GROW, ROUNDING))) for span in spans(bbox)]
    shapely.prepare(boxes)
    return np.any([shapely.intersects(box, in_degrees) for box in boxes], axis=0)


def holds(bbox: Box, x: np.ndarray, y: np.ndarray, crs: CRS | None) -> np.ndarray:
    """Tell which points lie in the box, without the memory that shapes take."""
    x, y = transformer(crs).transform(x, y, direction="INVERSE")
    boxes = np.add(spans(bbox), np.multiply(GROW, ROUNDING))
    return np.any([(w <= x) & (x <= e) & (s <= y) & (y <= n) for w, s, e, n in boxes], axis=0)


def transformer(crs: CRS | None) -> Transformer:
    try:
        return Transformer.from_crs(WGS84, crs, always_xy=True)
    except ProjError:
        raise not_on_the_globe(crs) from None


def bounds_in(crs: CRS | None, bbox: Box) -> Sequence[Box | None]:
    """Return bounds in a layer's CRS that hold the whole box. None stands for everywhere."""
    found: list[Any] = []
    for west, south, east, north in spans(bbox):
        if east - west > WIDEST_TO_PROJECT and not (crs and crs.is_geographic):
            return [None]
        if west <= 180 and east >= -180:
            span = max(west, -180), south, min(east, 180), north
            found.append(transformer(crs).transform_bounds(*span, densify_pts=100))
    if not np.isfinite(found).all() or any(bounds[0] > bounds[2] for bounds in found):
        return [None]
    if crs and crs.is_geographic:
        found = [np.add(each, (turn, 0, turn, 0)) for each in found for turn in (0, -360, 360)]
        found = [each for each in found if each[0] < 360 and each[2] > -360]
    # The margin covers the bulge of an edge between the points that were converted.
    margins = [max(east - west, north - south, 0.1) / 1000 for west, south, east, north in found]
    return [
        tuple(np.multiply(GROW, margin) + each) for each, margin in zip(found, margins, strict=True)
    ]


def not_on_the_globe(crs: CRS | None) -> InputError:
    subject = "A layer with no CRS" if crs is None else f"The CRS {describe(crs)}"
    return InputError(
        f"{subject} has no link to longitude and latitude, so ",
        ASK_BBOX,
        " cannot be used with it.",
        remedy="Leave that out.",
    )
