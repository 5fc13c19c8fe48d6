"""Distance on a plane."""

from dataclasses import dataclass, replace

from pyproj import CRS

from geocentre.errors import InputError
from geocentre.messages import Call, Either, Message
from geocentre.metrics import projection
from geocentre.metrics.base import Binding
from geocentre.metrics.layer import Layer, Layers
from geocentre.metrics.straight.outlines import Plane, StraightGeography
from geocentre.metrics.straight.space import StraightSpace
from geocentre.space import Floats


@dataclass(frozen=True)
class Euclidean:
    """Metres in a straight line on a projected plane.

    Feet are converted. A projection that stretches the data's distances by over 1% draws a
    warning. Data with no CRS is measured in its raw coordinates, with the unit ``""``.

    Parameters
    ----------
    crs
        The plane to measure in. By default the demand's CRS if that is projected, and otherwise
        an azimuthal equidistant projection about the demand.
    """

    crs: CRS | str | int | None = None

    def __post_init__(self) -> None:
        if self.crs is not None and projection.parse_crs(self.crs, "Euclidean's crs").is_geographic:
            raise InputError(
                f"Euclidean needs a projected CRS, but {self.crs!r} is in degrees.",
                remedy=("Leave crs out for a local projection, or use ", Call("GreatCircle"), "."),
            )

    def _bind(self, layers: Layers) -> Binding:
        layers.refuse("Euclidean", "junctions")
        plane = self._plane_for(layers.demand)
        metres = projection.metres_per_unit(plane)

        def place(layer: Layer) -> Floats:
            points = layer.points_in(plane)
            return points if metres == 1 else points * metres

        space = StraightSpace(layers, place)
        geography = StraightGeography(space, Plane(plane, layers.demand.crs), layers.demand)
        unit = "" if plane is None else "m"
        binding = Binding(space, unit, "straight-line distance", layers.candidate_layer, geography)
        if plane is None:
            return binding
        points = space.demand if metres == 1 else space.demand / metres
        return replace(binding, warning=_stretch_warning(points, plane))

    def _plane_for(self, demand: Layer) -> CRS | None:
        if self.crs is not None:
            return CRS.from_user_input(self.crs)
        if demand.crs is not None and demand.crs.is_geographic:
            return projection.local_plane(projection.unit_vectors(demand.lonlat()), "aeqd")
        return demand.crs


def _stretch_warning(points: Floats, plane: CRS) -> str | None:
    stretch = projection.worst_stretch(points, plane)
    if abs(stretch - 1) <= projection.TOLERATED_STRETCH:
        return None
    name = "The projection" if plane.name == "unknown" else plane.name
    projected = Either(python="Euclidean(crs=...) with", command="convert the layers to")
    return Message(
        f"{name} stretches distances in this data by a factor of up to {stretch:.2f}.",
        remedy=(
            "Use ",
            Call("GreatCircle"),
            ", or ",
            projected,
            " a projection made for the area.",
        ),
    )
