"""Rows that cannot be where they say they are. A single one can decide where a centre goes.

Distance alone proves nothing, since real studies have far islands. A row is doubted only if it
lies far outside the study *and* looks like an error: it stands at the origin, it lands among the
others once a slip is undone, or it has no neighbours.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from geocentre.errors import warn
from geocentre.messages import Argument, Either
from geocentre.metrics.layer import Layer, Layers
from geocentre.metrics.projection import in_metres, metres_per_unit, transform
from geocentre.space import Bools, Floats

SAMPLE_SPOTS = 150
"""Enough to find the middle of a study of which a third is astray."""
NEAR_METRES = 200_000
"""Nothing closer than this to the middle is doubted: it may be the next town."""
METRES_A_DEGREE = 111_000
SLIP_SPREADS, LONE_SPREADS = 20, 100
"""How far out, in the study's own radii, a row with a telling slip and a lone row must lie."""
NEIGHBOURHOOD_METRES, NEIGHBOURS = 50_000, 2
"""A real island has several different places this close together. A failed geocode has one."""


class Bulk(NamedTuple):
    """Where most of a study is: half of its different spots lie within `radius` of `middle`."""

    middle: Floats
    radius: float
    is_in_degrees: bool
    metres_a_unit: float

    def offsets(self, points: Floats) -> Floats:
        """East and north of the middle, in rough metres."""
        offsets = points - self.middle[:, None]
        if self.is_in_degrees:
            offsets[0] = ((offsets[0] + 180) % 360 - 180) * np.cos(np.radians(self.middle[1]))
        return offsets * self.metres_a_unit

    def distances(self, points: Floats) -> Floats:
        return np.hypot(*self.offsets(points))


def warn_of_implausible(layers: Layers, weights: Floats) -> None:
    demand = layers.demand
    if not demand.was_located:
        return
    for layer in demand, layers.candidates, layers.existing:
        if not isinstance(layer, Layer) or not layer.was_located:
            continue
        doubted = _doubted(layer, demand)
        if layer is demand and doubted.any():
            doubted &= weights > 0
        if doubted.any():
            _warn(layer, doubted, weights[doubted].sum() / weights.sum() if layer is demand else 0)


def _warn(layer: Layer, doubted: Bools, share: float) -> None:
    x, y = layer.points[:, doubted.argmax()]
    part = f", {share:.0%} of the demand," * int(share >= 0.01)
    verb = "lies" if doubted.sum() == 1 else "lie"
    warn(
        "The figures count ",
        layer.rows(doubted),
        f"{part} that {verb} far from all the rest, probably by mistake.",
        remedy=(
            f"The first is at ({x:.8g}, {y:.8g}). Look for zeros that stand for unknown, a lost "
            "sign, a slipped decimal mark or swapped values. Correct such rows or leave them out",
            Either(command=(", as ", Argument("bbox"), " does"), dialog=""),
            ".",
        ),
    )


def _doubted(layer: Layer, demand: Layer) -> Bools:
    points, crs = layer.points, layer.crs
    is_in_degrees = crs is not None and crs.is_geographic
    unit = METRES_A_DEGREE if is_in_degrees else metres_per_unit(crs)
    step = max(1, len(demand) // (10 * SAMPLE_SPOTS))
    sample = transform(demand.points[:, ::step], demand.crs, crs)
    sample = sample[:, np.isfinite(sample).all(axis=0)]
    corners = np.column_stack([points.min(axis=1), points.max(axis=1), sample])
    extent = float(np.hypot(*np.ptp(corners, axis=1))) * unit
    if extent < NEAR_METRES or (bulk := _bulk_of(sample, is_in_degrees, unit)) is None:
        return np.zeros(len(layer), bool)
    doubted = _at_a_lonely_origin(layer, demand)
    if extent > SLIP_SPREADS * bulk.radius:
        distances = bulk.distances(points)
        is_far = distances > max(NEAR_METRES, SLIP_SPREADS * bulk.radius)
        is_near = bulk.distances(sample) <= max(NEAR_METRES, SLIP_SPREADS * bulk.radius)
        if is_far.any():
            far = points[:, is_far]
            is_lone = distances[is_far] > LONE_SPREADS * bulk.radius
            is_lone &= _have_no_neighbours(far, layer)
            doubted[is_far] |= is_lone | _have_slipped(far, bulk, sample[:, is_near])
    return doubted


def _bulk_of(sample: Floats, is_in_degrees: bool, unit: float) -> Bulk | None:
    """Each spot counts once, so that no pile of failed geocodes can outvote the real places."""
    spots = np.unique(sample[:, sample.any(axis=0)], axis=1)
    if spots.shape[1] < 2:
        return None
    spots = spots[:, :: -(-spots.shape[1] // SAMPLE_SPOTS)]
    east, north = spots[:, :, None] - spots[:, None, :]
    if is_in_degrees:
        east = ((east + 180) % 360 - 180) * np.cos(np.radians(spots[1]))[:, None]
    radii = np.sort(np.hypot(east, north), axis=1)[:, spots.shape[1] // 2]
    return Bulk(spots[:, radii.argmin()], float(radii.min()) * unit, is_in_degrees, unit)


def _at_a_lonely_origin(layer: Layer, demand: Layer) -> Bools:
    """Rows at (0, 0), unless the study's places are as far from each other as from there."""
    at_origin = (layer.points[0] == 0) & (layer.points[1] == 0)
    if not at_origin.any():
        return at_origin
    from scipy.spatial import KDTree

    others = np.unique(demand.points[:, demand.points.any(axis=0)], axis=1)
    origin = in_metres(transform(np.zeros((2, 1)), layer.crs, demand.crs), demand.crs)
    if not np.isfinite(origin).all():
        return at_origin
    others = in_metres(others, demand.crs)
    tree = KDTree(others)
    gap = tree.query(origin)[0]
    spacing = np.median(tree.query(others[:: -(-len(others) // SAMPLE_SPOTS)], [2])[0])
    return at_origin & (gap[0] > max(NEAR_METRES, SLIP_SPREADS * spacing))


def _have_no_neighbours(far: Floats, layer: Layer) -> Bools:
    from scipy.spatial import KDTree

    spots, spot_of = np.unique(far, axis=1, return_inverse=True)
    placed = in_metres(spots, layer.crs)
    last = KDTree(placed).query(placed, [NEIGHBOURS + 1])[0][:, 0]
    return (last > NEIGHBOURHOOD_METRES)[spot_of.ravel()]


def _have_slipped(far: Floats, bulk: Bulk, near: Floats) -> Bools:
    """Whether undoing a slip brings each point into the box round the `near` ones."""
    offsets = bulk.offsets(near)
    least, most = offsets.min(axis=1) - bulk.radius, offsets.max(axis=1) + bulk.radius
    # In a plane, degrees that were never projected lie about its origin.
    slipped = (np.abs(far[0]) <= 180) & (np.abs(far[1]) <= 90) & (not bulk.is_in_degrees)
    for mended in _mendings(far, bulk.middle):
        offsets = bulk.offsets(mended).T
        slipped |= ((least <= offsets) & (offsets <= most)).all(axis=1)
    return slipped


def _mendings(points: Floats, middle: Floats) -> Iterator[Floats]:
    yield points[::-1]
    yield np.where(points == 0, middle[:, None], points)
    for factor in -1, 10, 0.1, 100, 0.01:
        for axes in [factor, 1], [1, factor], [factor, factor]:
            yield points * np.array(axes)[:, None]
