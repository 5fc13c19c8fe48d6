"""Moving points between reference systems, and judging what that does to distances.

Points are arrays of shape (2, count): x, then y.
"""

from functools import lru_cache

import numpy as np
from pyproj import CRS, Geod, Transformer
from pyproj.exceptions import CRSError, ProjError

from geocentre.compiled import kernel
from geocentre.errors import InputError
from geocentre.messages import Argument, Call, Either
from geocentre.space import Floats
from geocentre.threads import on_two_threads

WGS84 = CRS("EPSG:4326")
ELLIPSOID = Geod(ellps="WGS84")
EARTH_RADIUS = 6_371_008.8
TOLERATED_STRETCH = 0.01


def parse_crs(crs: object, owner: str) -> CRS:
    try:
        parsed = CRS.from_user_input(crs)
    except CRSError as error:
        raise InputError(f"{owner} is not a CRS: {crs!r}. Give one like 'EPSG:3763'.") from error
    refuse_geocentric(parsed, owner)
    return parsed


def refuse_geocentric(crs: CRS | None, owner: str) -> None:
    if crs is not None and crs.is_geocentric:
        raise InputError(
            f"{owner} is geocentric ({crs.name}): it counts X, Y and Z from the Earth's centre, so "
            "x and y alone are no place on the ground.",
            remedy=(
                "Use longitude and latitude",
                Either(python=": to_crs('EPSG:4326') converts points that have their Z"),
                ".",
            ),
        )


def transform(points: Floats, source: CRS | None, target: CRS | None) -> Floats:
    if source is None or target is None or source == target:
        return points
    # Lists keep pyproj from taking a single point for a scalar.
    x, y = points if points.shape[1] != 1 else points.tolist()
    return np.array(_transformer(source, target).transform(x, y))


@lru_cache(maxsize=32)
def _transformer(source: CRS, target: CRS) -> Transformer:
    try:
        return Transformer.from_crs(source, target, always_xy=True)
    except ProjError as error:
        raise InputError(
            f"There is no way from the CRS {source.name!r} to {target.name!r}.",
            remedy=(
                "Put every layer in one plane CRS and pass ",
                Argument("metric", Call("Euclidean")),
                ".",
            ),
        ) from error


def metres_per_unit(crs: CRS | None) -> float:
    """The length of a plane CRS's unit. Raw coordinates are left as they are."""
    return 1.0 if crs is None else crs.axis_info[0].unit_conversion_factor


def in_metres(points: Floats, crs: CRS | None) -> Floats:
    """A line for each point, between which straight distances are near enough ground metres."""
    if crs is None or not crs.is_geographic:
        return points.T * metres_per_unit(crs)
    lon, lat = np.radians(transform(points, crs, WGS84))
    ring = EARTH_RADIUS * np.cos(lat)
    return np.column_stack([ring * np.cos(lon), ring * np.sin(lon), EARTH_RADIUS * np.sin(lat)])


def unit_vectors(lonlat: Floats) -> Floats:
    (lon, lat), vectors = np.ascontiguousarray(lonlat), np.empty((3, lonlat.shape[1]))
    x, y, z = vectors
    on_two_threads(lambda h: _fill_unit_vectors(lon[h], lat[h], x[h], y[h], z[h]), len(lon))
    return vectors


@kernel
def _fill_unit_vectors(lon: Floats, lat: Floats, x: Floats, y: Floats, z: Floats) -> None:
    for at in range(len(lon)):
        east, north = _sine_and_cosine(lon[at]), _sine_and_cosine(lat[at])
        x[at], y[at], z[at] = north[1] * east[1], north[1] * east[0], north[0]


@kernel
def _sine_and_cosine(degrees: float) -> tuple[float, float]:
    """Exact at right angles, so that a pole, or ±180°, is one place; and it vectorises.

    Within 45° of a right angle, nine terms of each series reach full precision.
    """
    quarters = np.rint(degrees / 90)
    angle = (degrees - 90 * quarters) * (np.pi / 180)
    sine = cosine = 1.0
    for power in range(16, 0, -2):
        sine = 1 - sine * (angle * angle * (1 / (power * (power + 1))))
        cosine = 1 - cosine * (angle * angle * (1 / (power * (power - 1))))
    sine, turn = sine * angle, np.int32(quarters)
    sine, cosine = (cosine, -sine) if turn & 1 else (sine, cosine)
    return (-sine, -cosine) if turn & 2 else (sine, cosine)


def to_lonlat(vectors: Floats) -> Floats:
    x, y, z = vectors + 0.0  # No negative zeros, which would flip a longitude.
    return np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])


def local_plane(vectors: Floats, projection: str) -> CRS:
    """An azimuthal projection about some unit vectors, wherever on the globe they lie.

    Its origin is rounded to half a degree, so that a study and a part of it tend to share a plane.
    """
    longitude, latitude = np.round(2 * to_lonlat(vectors.min(axis=1) + vectors.max(axis=1))) / 2
    return _azimuthal(projection, float(longitude), float(latitude))


@lru_cache(maxsize=32)
def _azimuthal(projection: str, longitude: float, latitude: float) -> CRS:
    return CRS(f"+proj={projection} +lon_0={longitude} +lat_0={latitude} +datum=WGS84 +units=m")


def worst_stretch(points: Floats, crs: CRS) -> float:
    """Plane distance over ground distance, at the place and bearing where it is furthest from 1."""
    if not crs.is_projected:
        return 1.0
    extremes = np.concatenate([points.argmin(axis=1), points.argmax(axis=1)])
    sample = np.hstack([points[:, extremes], points[:, :: max(1, points.shape[1] // 16)]])
    bearings = np.tile(np.arange(4) * np.pi / 4, sample.shape[1])
    starts = np.repeat(sample, 4, axis=1)
    step_metres = 100
    ends = starts + np.array([np.sin(bearings), np.cos(bearings)]) * (
        step_metres / metres_per_unit(crs)
    )
    ground = ground_distances(transform(starts, crs, WGS84), transform(ends, crs, WGS84))
    stretches = step_metres / ground[np.isfinite(ground) & (ground > 0)]
    return float(max(stretches, key=lambda stretch: abs(stretch - 1), default=1.0))


def ground_distances(starts: Floats, ends: Floats) -> Floats:
    """Metres on the ellipsoid between pairs of (longitude, latitude)."""
    pairs = np.vstack(np.broadcast_arrays(starts, ends))
    return np.array(ELLIPSOID.inv(*(pairs if pairs.shape[1] != 1 else pairs.tolist()))[2])
