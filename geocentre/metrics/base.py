"""What a metric is to the rest of the package."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from typing import Protocol, runtime_checkable

import numpy as np
import shapely
from geopandas import GeoSeries
from pyproj import CRS
from shapely import Geometry, MultiPolygon, Polygon

from geocentre.messages import Message
from geocentre.metrics.fit import Fit
from geocentre.metrics.layer import Layer, Layers
from geocentre.space import Bools, Floats, Ints, Space

# The caveat on times that come from a map's speeds, unless they are fitted to records.
REAL_TRIPS_ARE_SLOWER = Message(
    "Travel times are estimates, not observed. Real trips are usually slower, so any share that "
    "is shown as in time is likely to be too high."
)


class Outlines(Protocol):
    """Draws the centres of one plan, in the demand's CRS. It is pickled with the `Solution`."""

    def coverage(self, centre: int, radius: float) -> Geometry | None:
        """What lies within `radius` of a centre."""

    def service_area(self, centre: int, cost: float) -> Polygon | MultiPolygon | None:
        """The ground that a centre reaches within `cost`, as a valid shape, which may be empty."""

    def street_costs(self) -> tuple[GeoSeries, Floats, Floats, Floats, Floats] | None:
        """The pieces of the network, the plan's cheapest cost at the start and the end of each, and
        the cost of passing each forwards and backwards."""

    def route(self, centre: int, row: int) -> Geometry | None:
        """The way between a centre and a demand row."""


class Geography(Protocol):
    """Where the sites of a space are."""

    @property
    def target(self) -> CRS | None:
        """The CRS of its points and shapes: the demand's, if that has geometry."""

    def locate(self, sites: Ints) -> Floats:
        """Points for sites whose layer gives them none; NaN if unknown."""

    def outlines(self, sites: Ints) -> Outlines:
        """The outlines of a plan whose centres are `sites`."""


class Nowhere:
    """The geography, and the outlines, of costs that follow no known shape."""

    target = None

    def locate(self, sites: Ints) -> Floats:
        return np.full((2, len(sites)), np.nan)

    def outlines(self, sites: Ints) -> Outlines:
        return self

    def coverage(self, centre: int, radius: float) -> None:
        return None

    def service_area(self, centre: int, cost: float) -> None:
        return None

    def street_costs(self) -> None:
        return None

    def route(self, centre: int, row: int) -> None:
        return None


def as_area(shape: Geometry) -> Polygon | MultiPolygon:
    """A shape made valid, less any points and lines."""
    parts = shapely.get_parts(shapely.get_parts(shapely.make_valid(shape)))
    areas = parts[shapely.area(parts) > 0]
    return shapely.union_all(areas) if len(areas) else Polygon()


@dataclass(frozen=True)
class Binding:
    """A metric applied to the layers of one study."""

    space: Space
    unit: str
    description: str
    """How costs are measured, to follow the word "by"."""
    candidates: Layer
    """The rows that the space's candidates stand for."""
    geography: Geography = field(default_factory=Nowhere)
    existing: Layer | None = None
    """The rows that the existing sites stand for, if not just as the caller gave them."""
    demand_columns: Mapping[str, Floats] = field(default_factory=dict)
    attribution: str = ""
    warning: str | None = None
    """What to warn the caller of, about these costs."""
    caveats: tuple[str, ...] = ()
    """What was said when the metric was made, which every result that uses it must repeat."""
    doubts: Callable[[Ints, Ints], list[str]] = lambda centres, rows: []
    """Caveats on the costs from these open sites to the few rows that decide a result."""
    name_free_sites: Callable[[Ints], list[Hashable]] = lambda sites: [None] * len(sites)
    """The `source` of centres that were placed anywhere."""
    name_streets: Callable[[Ints], list[str | None]] = lambda sites: [None] * len(sites)
    """The street on which each site stands, or else a named one close by."""
    doubtful: Bools | None = None
    """The demand rows that lie far from any road, so that their costs may be far too low."""
    assumptions: tuple[tuple[str, str], ...] = ()
    """What the costs take for granted, as (label, value) in a page's words."""
    fit: Fit | None = None
    """What the records showed, if the costs are calibrated. It holds their scatter."""


@runtime_checkable
class Metric(Protocol):
    def _bind(self, layers: Layers) -> Binding: ...
