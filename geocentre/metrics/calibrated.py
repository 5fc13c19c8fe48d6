"""Any metric, with a fitted line laid over it."""

from dataclasses import dataclass, replace

from geopandas import GeoSeries
from pyproj import CRS
from shapely import Geometry, MultiPolygon, Polygon

from geocentre.errors import InputError
from geocentre.messages import Argument, Call
from geocentre.metrics.base import (
    REAL_TRIPS_ARE_SLOWER,
    Binding,
    Geography,
    Metric,
    Nowhere,
    Outlines,
)
from geocentre.metrics.fit import Fit, FittedLine
from geocentre.metrics.layer import Layers
from geocentre.metrics.road import RoadNetwork
from geocentre.metrics.road.doubts import SnapDoubts
from geocentre.rising import RisingSpace
from geocentre.space import Floats, Ints
from geocentre.times.durations import seconds_in


def bind_calibrated(metric: Metric, fit: Fit, layers: Layers) -> Binding:
    if layers.anywhere:
        raise InputError(
            "A calibration needs a list of sites, so it cannot serve ",
            Argument("candidates", "anywhere"),
            ".",
            remedy=(
                ("Pass a layer of candidates, or on roads ", Argument("candidates", "junctions")),
                (". Or place the centres first, and score them with ", Call("evaluate"), "."),
            ),
        )
    line, size = fit.line, seconds_in(fit.unit)
    # Shrunk by the factor here, a delay comes through the line as it was.
    binding = with_delay_scaled(metric, (size or 1) / line.factor)._bind(layers)
    geography, doubts = binding.geography, binding.doubts
    if not isinstance(geography, Nowhere):
        geography = CalibratedGeography(geography, line)
    if isinstance(doubts, SnapDoubts):
        doubts = replace(doubts, unit="s", as_told=line)
    return replace(
        binding,
        space=RisingSpace(binding.space, line),
        unit="s",
        description=f"{binding.description}, {'fitted' if size else 'turned into time and fitted'}"
        f" to {fit.basis}",
        geography=geography,
        doubts=doubts,
        caveats=tuple(text for text in binding.caveats if text != REAL_TRIPS_ARE_SLOWER),
        fit=fit,
    )


def with_delay_scaled(metric: Metric, scale: float) -> Metric:
    return metric._with_delay_scaled(scale) if isinstance(metric, RoadNetwork) else metric


@dataclass(frozen=True)
class CalibratedGeography:
    geography: Geography
    line: FittedLine

    @property
    def target(self) -> CRS | None:
        return self.geography.target

    def locate(self, sites: Ints) -> Floats:
        return self.geography.locate(sites)

    def outlines(self, sites: Ints) -> Outlines:
        return CalibratedOutlines(self.geography.outlines(sites), self.line)


@dataclass(frozen=True)
class CalibratedOutlines:
    outlines: Outlines
    line: FittedLine

    def coverage(self, centre: int, radius: float) -> Geometry | None:
        return self.outlines.coverage(centre, self._trip(radius))

    def service_area(self, centre: int, cost: float) -> Polygon | MultiPolygon | None:
        return self.outlines.service_area(centre, self._trip(cost))

    def street_costs(self) -> tuple[GeoSeries, Floats, Floats, Floats, Floats] | None:
        if (streets := self.outlines.street_costs()) is None:
            return None
        (pieces, start, end, forwards, backwards), line = streets, self.line
        return pieces, line(start), line(end), line.factor * forwards, line.factor * backwards

    def route(self, centre: int, row: int) -> Geometry | None:
        return self.outlines.route(centre, row)

    def _trip(self, seconds: float) -> float:
        return self.line.inverse(seconds) if seconds > self.line.constant else 0.0
