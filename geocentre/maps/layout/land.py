"""Coarse outlines of countries, for a wide study that has no base map under it."""

from functools import cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np
import shapely
from pyproj import Transformer
from pyproj.exceptions import ProjError

from geocentre.maps.layout.ground import LON_LAT, Ground, Shapes, simple_parts
from geocentre.space import Floats

# From Natural Earth, at 1:50 million. `LICENSE-land.txt` gives the source.
LAND = files(__package__) / "land.npz"
CREDIT = "Outlines: Natural Earth"
STEPS_IN_A_DEGREE = 100
# Its coasts are out by a few kilometres, which would put a smaller study's places in the sea.
LEAST_DEGREES = 1.5
DETAIL = 1500


class Land(NamedTuple):
    """Countries on the ground, cut to `box`, and how fine their outlines are."""

    shapes: Shapes
    box: Floats
    tolerance: float


def land_under(ground: Ground, bounds: Floats) -> Land | None:
    """The land in and around `bounds`, if they are wide enough for it to be of use."""
    across = float((bounds[2:] - bounds[:2]).max())
    box = bounds + across * np.array([-1.2, -0.7, 1.2, 0.7])
    if (meridian := ground.meridian) is not None:
        box = np.clip(box, [meridian - 180, -90] * 2, [meridian + 180, 90] * 2)
        shapes = _within(box) if across >= LEAST_DEGREES else None
    else:
        shapes = _on_plane(ground, bounds, box)
    if shapes is None:
        return None
    shapes = shapely.simplify(shapes, across / DETAIL, preserve_topology=False)
    return Land(shapes[shapely.area(shapes) > 0], box, across / DETAIL)


def _on_plane(ground: Ground, bounds: Floats, box: Floats) -> Shapes | None:
    if ground.plane is None or not ground.metres:
        return None
    if (bounds[2:] - bounds[:2]).max() * ground.metres < LEAST_DEGREES * 111_000:
        return None
    try:
        to_plane = Transformer.from_crs(LON_LAT, ground.plane, always_xy=True)
        to_degrees = Transformer.from_crs(ground.plane, LON_LAT, always_xy=True)
        west, south, east, north = to_degrees.transform_bounds(*box)
    except ProjError:
        return None
    if not np.isfinite([west, south, east, north]).all():
        return None
    shapes = _within(np.array([west, south, east + 360 * (east < west), north]))
    shapes = shapely.transform(shapely.segmentize(shapes, 1), to_plane.transform, interleaved=False)
    return shapes[np.isfinite(shapely.bounds(shapes)).all(axis=1)]


def _within(box: Floats) -> Shapes:
    """The countries in a box of degrees, which may run on past the antimeridian."""
    pieces = []
    for turn in (-360, 0, 360):
        shift = np.array([turn, 0])
        near = simple_parts(shapely.clip_by_rect(_countries(), *box - np.tile(shift, 2)))[0]
        pieces.append(shapely.transform(near, shift.__add__))
    return np.concatenate(pieces)


@cache
def _countries() -> Shapes:
    with LAND.open("rb") as file, np.load(file) as stored:
        xy = stored["steps"].cumsum(axis=1).T.copy() / STEPS_IN_A_DEGREE
        offsets = stored["rings"], stored["polygons"]
    return shapely.from_ragged_array(shapely.GeometryType.POLYGON, xy, offsets)
