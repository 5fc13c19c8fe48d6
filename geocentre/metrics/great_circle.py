"""Distance on a sphere."""

from dataclasses import dataclass

from pyproj import Geod

from geocentre.metrics.base import Binding
from geocentre.metrics.layer import Layer, Layers
from geocentre.metrics.projection import EARTH_RADIUS, WGS84, unit_vectors
from geocentre.metrics.straight.outlines import Globe, StraightGeography
from geocentre.metrics.straight.space import StraightSpace
from geocentre.space import Floats


@dataclass(frozen=True)
class GreatCircle:
    """Metres along a sphere of the Earth's mean radius, 6,371,008.8 m. The default metric.

    Layers may be in any CRS, and anywhere on the globe. Distances are within 0.6% of `Geodesic`'s.
    """

    def _bind(self, layers: Layers) -> Binding:
        layers.refuse("GreatCircle", "junctions")
        space = sphere_of(layers)
        globe = Globe(Geod(a=EARTH_RADIUS, b=EARTH_RADIUS), layers.demand.crs or WGS84)
        geography = StraightGeography(space, globe, layers.demand)
        return Binding(space, "m", "great-circle distance", layers.candidate_layer, geography)


def sphere_of(layers: Layers) -> StraightSpace:
    def place(layer: Layer) -> Floats:
        return unit_vectors(layer.lonlat())

    return StraightSpace(layers, place, EARTH_RADIUS)
