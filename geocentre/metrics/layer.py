"""The layers of a study, and the one point that stands for each of their rows."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame
from numpy.typing import NDArray
from pyproj import CRS

from geocentre.errors import InputError
from geocentre.messages import Argument, Call, Either, Rows, joined
from geocentre.metrics.projection import WGS84, refuse_geocentric, transform
from geocentre.space import LARGEST, Bools, Floats
from geocentre.threads import in_chunks

SET_CRS = Either(
    python="Call set_crs on it",
    command=("Give ", Argument("crs")),
    dialog="Set a CRS in the layer's properties",
)
CORRECT_CRS = Either(
    python="say so with set_crs(..., allow_override=True)",
    command="correct the CRS that the file declares",
    dialog="correct the CRS in the layer's properties",
)


@dataclass(frozen=True)
class Layer:
    """A caller's frame, under the name of the argument that brought it."""

    name: str
    frame: pd.DataFrame

    def __len__(self) -> int:
        return len(self.frame)

    @property
    def has_geometry(self) -> bool:
        frame = self.frame
        return isinstance(frame, GeoDataFrame) and frame.active_geometry_name in frame.columns

    @cached_property
    def crs(self) -> CRS | None:
        return self.frame.crs if self.has_geometry else None

    @property
    def was_located(self) -> bool:
        """Whether the metric has had any use for the geometry."""
        return "points" in self.__dict__

    def rows(self, which: Bools) -> Rows:
        """Some rows, for a message."""
        return Rows(self.frame.index[which], f"{self.name} row")

    @cached_property
    def points(self) -> Floats:
        """The x and y of each row, in the layer's own CRS, as an array of shape (2, rows)."""
        if not self.has_geometry:
            raise InputError(
                Argument(self.name),
                " has no geometry, which this metric needs.",
                remedy=(
                    Either(
                        python="Pass a GeoDataFrame (see geopandas.points_from_xy)",
                        command="Give it coordinates",
                    ),
                    ", or bring the costs in a table, with ",
                    Call("CostMatrix"),
                    ".",
                ),
            )
        refuse_geocentric(self.crs, f"The CRS of {self.name}")
        points = representative_points(np.asarray(self.frame.geometry.array))
        if not max(points.max(), -points.min()) < LARGEST:
            raise InputError(
                "Missing, empty or infinite geometry in ",
                self.rows(is_unplaced(points)),
                ".",
                remedy="Give those rows a location, or drop them.",
            )
        if self.crs is not None and self.crs.is_geographic:
            self._check_degrees(points)
        return points

    def points_in(self, crs: CRS | None) -> Floats:
        """`points`, reprojected. A missing CRS matches only another missing one."""
        points = self.points
        if self.crs is None and crs is not None:
            raise InputError(
                Argument(self.name),
                " has no CRS, so its coordinates could mean anything.",
                remedy=(
                    SET_CRS,
                    ", or, if no layer has a CRS, pass ",
                    Argument("metric", Call("Euclidean")),
                    " to measure in raw coordinates.",
                ),
            )
        if self.crs is not None and crs is None:
            raise InputError(
                Argument(self.name),
                f" is in {self.crs.name}, but the demand or the road graph has no CRS.",
                remedy=(
                    Either(
                        python="Call set_crs on the demand, or set graph.graph['crs']",
                        command=SET_CRS,
                    ),
                    ".",
                ),
            )
        moved = transform(points, self.crs, crs)
        if moved is not points and not np.isfinite(moved).all():
            lost = is_unplaced(moved)
            raise InputError(
                "Cannot reproject ",
                self.rows(lost),
                f", the first at {_first(points, lost)}.",
                remedy="Check the layer's CRS, and that x and y are not swapped.",
            )
        return moved

    def lonlat(self) -> Floats:
        return self.points_in(WGS84)

    def _check_degrees(self, points: Floats) -> None:
        assert self.crs is not None
        quarter_turn = np.pi / 2 / self.crs.axis_info[0].unit_conversion_factor * (1 + 1e-12)
        limits = np.array([4 * quarter_turn, quarter_turn])
        if (np.maximum(points.max(axis=1), -points.min(axis=1)) <= limits).all():
            return
        off_globe = (np.abs(points[0]) > limits[0]) | (np.abs(points[1]) > limits[1])
        fits_swapped = (np.abs(points[::-1]) <= limits[:, None]).all()
        remedy = (
            "The axes may be swapped: x is longitude and y is latitude."
            if fits_swapped
            else ("If the coordinates are projected, ", CORRECT_CRS, ".")
        )
        raise InputError(
            "The coordinates of ",
            self.rows(off_globe),
            f" are off the globe in {self.crs.name}, the first being ",
            f"{_first(points, off_globe)}.",
            remedy=remedy,
        )


@dataclass(frozen=True)
class Layers:
    """All the layers of a study. With no `candidates`, centres go at demand rows."""

    demand: Layer
    candidates: Layer | Literal["junctions", "anywhere"] | None
    existing: Layer | None
    adds_centres: bool = True
    """Whether any candidate may open."""

    @property
    def n_existing(self) -> int:
        return len(self.existing) if self.existing else 0

    @property
    def anywhere(self) -> bool:
        return self.candidates == "anywhere"

    @property
    def candidate_layer(self) -> Layer:
        """The layer whose rows are the candidates, unless those are junctions."""
        return self.candidates if isinstance(self.candidates, Layer) else self.demand

    def refuse(self, metric: str, *keywords: str) -> None:
        """Raise if `candidates` is one of the `keywords`, which `metric` cannot offer."""
        if self.candidates in keywords:
            able = ["GreatCircle", "Euclidean"] * self.anywhere + ["RoadNetwork"]
            raise InputError(
                f"{metric} has no ",
                Argument("candidates", self.candidates),
                ".",
                remedy=(
                    "Measure with ",
                    joined(map(Call, able)),
                    ", or pass a layer of candidates.",
                ),
            )


def representative_points(shapes: NDArray[Any]) -> Floats:
    """Each shape's centroid, or a point on it where that falls outside; NaN for no shape."""
    points = np.empty((2, len(shapes)))

    def read_points(part: slice) -> None:
        # One look at each shape: the fastest way to its coordinates, and to whether it is a point.
        west, south, east, north = shapely.bounds(shapes[part]).T
        points[0, part] = np.where((west == east) & (south == north), west, np.nan)
        points[1, part] = south

    in_chunks(read_points, len(shapes))
    others = np.flatnonzero(np.isnan(points[0]))
    others = others[~shapely.is_empty(shapes[others]) & (shapely.get_type_id(shapes[others]) > 0)]
    shapes = shapes[others]
    centroids = shapely.centroid(shapes)
    is_area = shapely.get_dimensions(shapes) == 2
    outside = is_area & ~shapely.intersects(shapes, centroids)
    centroids[outside] = shapely.point_on_surface(shapes[outside])
    to_lines = shapely.shortest_line(shapes[~is_area], centroids[~is_area])
    centroids[~is_area] = shapely.get_point(to_lines, 0)
    points[:, others] = shapely.get_x(centroids), shapely.get_y(centroids)
    return points


def is_unplaced(points: Floats) -> Bools:
    return ~((np.abs(points[0]) < LARGEST) & (np.abs(points[1]) < LARGEST))


def _first(points: Floats, which: Bools) -> str:
    return "({:.10g}, {:.10g})".format(*points[:, which.argmax()])
