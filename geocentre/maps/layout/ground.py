"""The flat surface that a study is drawn on, and how its geometry gets there."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError
from shapely import Geometry
from shapely.affinity import translate

from geocentre.space import Floats

Shapes = NDArray[np.object_]

LON_LAT = CRS.from_epsg(4326)
MERCATOR_LIMIT = 85.05
POLAR_LATITUDE = 60
WORLD_WIDE_DEGREES = 270


@dataclass(frozen=True)
class Ground:
    """Longitude and latitude about a central meridian, or else a plane.

    Attributes
    ----------
    transformer
        From the study's CRS to the surface; None where coordinates are drawn as they are.
    meridian
        Longitudes are drawn within 180° of this one, so a study on the antimeridian stays in one
        piece and runs on past 180°. None on a plane.
    metres
        The length of one unit of a plane, if it is known.
    plane
        The CRS of a plane, if it has one.
    """

    transformer: Transformer | None = None
    meridian: float | None = None
    metres: float | None = None
    plane: CRS | None = None

    def place(self, shapes: Any) -> Shapes:
        """Bring shapes from the study's CRS onto this surface. Missing ones stay missing."""
        placed = np.array(shapes, dtype=object)
        if self.transformer and self.transformer.name != "noop":
            placed = shapely.transform(placed, self.transformer.transform, interleaved=False)
        bounds = shapely.bounds(placed)
        placed[np.isinf(bounds).any(axis=1)] = None
        if (meridian := self.meridian) is None:
            return placed
        wrapped = placed.copy()
        beyond = (np.abs(bounds[:, ::2] - meridian) > 180).any(axis=1)
        wrapped[beyond] = shapely.transform(placed[beyond], lambda xy: _wrap(xy, meridian))
        for torn in np.flatnonzero(self.girdles(wrapped)):
            wrapped[torn] = _cut_at_the_edges(placed[torn], meridian)
        return wrapped

    def girdles(self, placed: Shapes) -> NDArray[np.bool_]:
        """Tell which placed shapes stretch more than half way round the world."""
        west, _, east, _ = shapely.bounds(placed).T
        return (east - west > 180) & (self.meridian is not None)


def choose_ground(crs: CRS | None, shapes: Shapes, *, keep_projection: bool, poles: bool) -> Ground:
    """Choose the surface for a study made of `shapes`.

    With `keep_projection`, a projected CRS is drawn as it is. With `poles`, a study round a pole,
    which longitude and latitude would tear apart, gets a polar plane.
    """
    if crs is None:
        return Ground()
    own_plane = Ground(metres=crs.axis_info[0].unit_conversion_factor, plane=crs)
    if keep_projection and not crs.is_geographic:
        return own_plane
    try:
        to_degrees = Transformer.from_crs(crs, LON_LAT, always_xy=True)
    except ProjError:  # A site grid, say, has no place on the Earth.
        return Ground() if crs.is_geographic else own_plane
    degrees = np.array(to_degrees.transform(*shapely.get_coordinates(shapes).T))
    lon, lat = degrees[:, np.isfinite(degrees).all(axis=0)]
    if not len(lon):
        return own_plane
    in_one_cap = lat.min() > POLAR_LATITUDE or lat.max() < -POLAR_LATITUDE
    meridian = _central_meridian(lon)
    round_the_pole = np.ptp((lon - meridian + 180) % 360) >= 150 or abs(lat).max() > MERCATOR_LIMIT
    if poles and in_one_cap and round_the_pole:
        polar = f"+proj=aeqd +lat_0={np.sign(lat[0]) * 90} +datum=WGS84"
        return Ground(
            Transformer.from_crs(crs, polar, always_xy=True), metres=1.0, plane=CRS(polar)
        )
    return Ground(to_degrees, meridian=meridian)


def simple_parts(shapes: Any) -> tuple[Shapes, NDArray[np.intp]]:
    """Break shapes into points, lines and polygons; return them and the position each came from."""
    parts = np.array(shapes, dtype=object)
    owner = np.arange(len(parts))
    while (shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT).any():
        parts, within = shapely.get_parts(parts, return_index=True)
        owner = owner[within]
    present = has_place(parts)
    return parts[present], owner[present]


def has_place(shapes: Any) -> NDArray[np.bool_]:
    """Tell which shapes are neither missing nor empty."""
    return shapely.get_num_coordinates(shapes) > 0


def same_shapes(these: Any, those: Any) -> bool:
    these, those = np.asarray(these), np.asarray(those)
    if len(these) != len(those):
        return False
    both_missing = shapely.is_missing(these) & shapely.is_missing(those)
    return bool((shapely.equals_exact(these, those) | both_missing).all())


def anchors(shapes: Shapes) -> Floats:
    """Find the (x, y) that stands for each shape: its centroid, or else a point on it, or NaN."""
    points = shapes.copy()
    extended = np.flatnonzero(shapely.get_type_id(shapes) > shapely.GeometryType.POINT)
    points[extended] = shapely.centroid(shapes[extended])
    outside = extended[~shapely.intersects(shapes[extended], points[extended])]
    points[outside] = shapely.point_on_surface(shapes[outside])
    return shapely.bounds(points)[:, :2]


def flat_anchors(shapes: Shapes, crs: CRS | None) -> Floats:
    """Anchors that tell near from far without a projection, across the antimeridian too."""
    xy = anchors(shapes)
    lon = xy[np.isfinite(xy[:, 0]), 0]
    return _wrap(xy, _central_meridian(lon)) if crs and crs.is_geographic and len(lon) else xy


def _central_meridian(lon: Floats) -> float:
    """Find the meridian opposite the widest gap in `lon`, or Greenwich for a world-wide study."""
    taken = np.unique(np.round(lon) % 360)
    gaps = np.diff(taken, append=taken[0] + 360)
    if 360 - gaps.max() > WORLD_WIDE_DEGREES:
        return 0.0
    opposite = taken[gaps.argmax()] + gaps.max() / 2 + 180
    # Of the ways to write that meridian, take the one that leaves most longitudes as they are.
    usual = np.sort((lon + 180) % 360 - 180)[len(lon) // 2]
    return float(opposite - 360 * np.round((opposite - usual) / 360))


def _wrap(xy: Floats, meridian: float) -> Floats:
    return np.column_stack([xy[:, 0] - 360 * np.round((xy[:, 0] - meridian) / 360), xy[:, 1]])


def _cut_at_the_edges(shape: Geometry, meridian: float) -> Geometry:
    """Cut a shape where it leaves one side of the world, and bring the rest in on the other."""
    world = shapely.box(meridian - 180, -90, meridian + 180, 90)
    pieces = []
    for part in simple_parts([shape])[0]:
        if isinstance(part, shapely.Polygon):
            shell, *holes = (_enclose(ring) for ring in shapely.get_rings(part))
            part = shell.difference(shapely.union_all(holes)) if holes else shell
        else:
            part = shapely.transform(part, _unwrap)
        copies = [translate(part, turn) for turn in (-720, -360, 0, 360, 720)]
        cut = simple_parts(shapely.intersection(copies, world))[0]
        pieces.extend(cut[shapely.get_dimensions(cut) == shapely.get_dimensions(part)])
    return shapely.GeometryCollection(pieces)


def _unwrap(xy: Floats) -> Floats:
    """Take each step of a path the short way round, except one drawn right across the world."""
    steps = np.diff(xy[:, 0], prepend=xy[0, 0])
    turns = np.where(np.abs(steps) == 360, 0, np.round(steps / 360))
    return np.column_stack([xy[:, 0] - 360 * turns.cumsum(), xy[:, 1]])


def _enclose(ring: Geometry) -> Geometry:
    xy = _unwrap(shapely.get_coordinates(ring))
    if xy[0, 0] != xy[-1, 0]:  # The ring goes once round the Earth, so it holds a pole.
        pole = np.copysign(90, xy[:, 1].mean())
        xy = np.vstack([xy, [xy[-1, 0], pole], [xy[0, 0], pole]])
    return shapely.make_valid(shapely.Polygon(xy), method="structure", keep_collapsed=False)
