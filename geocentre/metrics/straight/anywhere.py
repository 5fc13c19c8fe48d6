"""Free placement on the plane and on the sphere.

The places within reach of a row form a disc. Where several discs overlap, the overlap has a corner
at which two of their circles cross, or else is bounded by whole circles. So the crossings, and one
point on each circle, are all the places that need be tried.

The kernels take points as (x, y, z), with z = 0 on the plane, and lengths on the unit sphere.
"""

from __future__ import annotations

from collections.abc import Callable
from math import asin, atan2, cos, pi, sin, sqrt
from typing import TYPE_CHECKING

import numpy as np

from geocentre.compiled import kernel
from geocentre.space import Floats, Int32s, Ints, OverBudgetError

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Point = tuple[float, float, float]

# Circles are drawn this much too wide, and tested wider again, so rounding can lose no overlap.
SLACK = 1e-8


class Surface:
    """The `Continuum` of a straight-line space."""

    def __init__(self, demand: Floats, sphere_radius: float, add_site: Callable[[Floats], int]):
        self._demand = demand
        self._curved = sphere_radius > 0
        self._scale = sphere_radius or 1.0
        self.add_site = add_site
        self.centres_in_linear_time = not self._curved

    def places(self, rows: Ints, radii: Floats, max_entries: int) -> tuple[Floats, csr_array]:
        from scipy.sparse import csr_array

        points, origin = self._points(rows)
        radii = np.minimum(radii / self._scale, pi if self._curved else 4 * np.abs(points).max())
        capacity = 1 << 16
        while True:
            places, ends = np.empty((capacity // 2, 3)), np.zeros(capacity // 2 + 1, np.int32)
            reached = np.empty(capacity, np.int32)
            count = _list_places(points, radii, self._curved, places, ends, reached)
            if count >= 0:
                break
            if capacity >= max_entries:
                raise OverBudgetError
            capacity = min(8 * capacity, max_entries)
        entries = np.ones(ends[count], bool), reached[: ends[count]], ends[: count + 1]
        return places[:count] + origin, csr_array(entries, shape=(count, len(rows)))

    def one_centre(self, rows: Ints, weights: Floats, limit: float) -> tuple[Floats, float]:
        points, origin = self._points(rows)
        if self._curved:
            place, value = _centre_of_few(points, weights, np.arange(len(rows)), True)
        else:
            place, value = _centre_of_many(points, weights)
        return np.array(place) + origin, value * self._scale

    def _points(self, rows: Ints) -> tuple[Floats, Floats]:
        """The rows' points, on the plane about an origin near them, which saves digits."""
        points = np.zeros((len(rows), 3))
        points[:, : len(self._demand)] = self._demand[:, rows].T
        origin = np.zeros(3) if self._curved else points[0].copy()
        return points - origin, origin


@kernel
def _point(points: Floats, at: int) -> Point:
    return points[at, 0], points[at, 1], points[at, 2]


@kernel
def _mix(a: Point, of_a: float, b: Point, of_b: float) -> Point:
    return a[0] * of_a + b[0] * of_b, a[1] * of_a + b[1] * of_b, a[2] * of_a + b[2] * of_b


@kernel
def _dot(a: Point, b: Point) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@kernel
def _cross(a: Point, b: Point) -> Point:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@kernel
def _distance(a: Point, b: Point, curved: bool) -> float:
    step = _mix(a, 1.0, b, -1.0)
    chord = sqrt(_dot(step, step))
    if not curved:
        return chord
    if chord < 1:
        return 2 * asin(chord / 2)
    middle = _mix(a, 1.0, b, 1.0)  # Near the antipode the chord alone says too little.
    return 2 * atan2(chord, sqrt(_dot(middle, middle)))


@kernel
def _travel(start: Point, towards: Point, turn: float, length: float, curved: bool) -> Point:
    """Face `towards`, turn left by an angle, and go `length`."""
    up = start if curved else (0.0, 0.0, 1.0)
    left = _cross(up, _mix(towards, 1.0, start, -1.0))
    if _dot(left, left) < (1e-30 if curved else 1e-300):  # Every bearing leads there: pick one.
        left = _cross(up, (1.0, 0.0, 0.0) if abs(up[0]) < 0.5 else (0.0, 1.0, 0.0))
    ahead = _cross(left, up)
    left = _cross(up, ahead)
    size = sqrt(_dot(ahead, ahead))
    heading = _mix(ahead, cos(turn) / size, left, sin(turn) / size)
    if curved:
        return _mix(start, cos(length), heading, sin(length))
    return _mix(start, 1.0, heading, length)


@kernel
def _corner(
    a: Point, a_radius: float, b: Point, b_radius: float, curved: bool
) -> tuple[bool, Point]:
    """Whether two circles cross, and where, on the left of the way from `a` to `b`.

    One side is enough: going round an overlap, some corner leads from an earlier circle to a later.
    A circle paired with itself gives a point on it.
    """
    apart = _distance(a, b, curved)
    half = (a_radius + b_radius + apart) / 2
    if half < max(a_radius, b_radius, apart) or (curved and half > pi):
        return False, a
    # The half-angle formula, which unlike the law of cosines keeps its digits for small circles.
    if curved:
        rise, run = sin(half - a_radius) * sin(half - apart), sin(half) * sin(half - b_radius)
    else:
        rise, run = (half - a_radius) * (half - apart), half * (half - b_radius)
    return True, _travel(a, b, 2 * atan2(sqrt(rise), sqrt(run)), a_radius, curved)


@kernel
def _list_places(
    points: Floats, radii: Floats, curved: bool, places: Floats, ends: Int32s, reached: Int32s
) -> int:
    """Fill `places`, and the sparse rows (`ends`, `reached`) of the points that each reaches.

    Returns how many there are, or -1 if the arrays are too short.
    """
    neighbours = np.empty(len(points), np.int64)
    drawn, tested = np.empty(len(points)), np.empty(len(points))
    for a in range(len(points)):
        noise = 4e-16 * sqrt(_dot(_point(points, a), _point(points, a)))
        drawn[a], tested[a] = radii[a] * (1 + SLACK) + noise, radii[a] * (1 + 2 * SLACK) + 4 * noise
    count = entries = 0
    for a in range(len(points)):
        here, n_neighbours = _point(points, a), 0
        for b in range(len(points)):
            if _distance(here, _point(points, b), curved) <= tested[a] + tested[b]:
                neighbours[n_neighbours] = b
                n_neighbours += 1
        for at in range(-1, n_neighbours):
            place = here
            if at >= 0:
                b = neighbours[at]
                if b < a:
                    continue
                cross, place = _corner(here, drawn[a], _point(points, b), drawn[b], curved)
                if not cross:
                    continue
            if count == len(places) or entries + n_neighbours > len(reached):
                return -1
            for b in neighbours[:n_neighbours]:
                reached[entries] = b
                entries += _distance(place, _point(points, b), curved) <= tested[b]
            places[count, 0], places[count, 1], places[count, 2] = place
            count += 1
            ends[count] = entries
    return count


@kernel
def _worst_from(
    place: Point, points: Floats, weights: Floats, few: Ints, enough: float, curved: bool
) -> float:
    """The largest weighted distance to the points `few`, or the first to pass `enough`."""
    worst = 0.0
    for at in few:
        worst = max(worst, weights[at] * _distance(place, _point(points, at), curved))
        if worst > enough:
            break
    return worst


@kernel
def _centre_of_few(points: Floats, weights: Floats, few: Ints, curved: bool) -> tuple[Point, float]:
    """The weighted 1-centre of the points `few`, right even where they span the sphere."""
    best, low = _point(points, few[0]), 0.0
    for a in few:
        for b in few:
            apart = _distance(_point(points, a), _point(points, b), curved)
            length = apart * weights[b] / (weights[a] + weights[b])
            if weights[a] * length > low:
                low = weights[a] * length
                best = _travel(_point(points, a), _point(points, b), 0.0, length, curved)
    # The meeting point of the hardest pair is the answer, unless a third point is further off.
    value = high = _worst_from(best, points, weights, few, np.inf, curved)
    while high - low > 1e-12 * high:
        trial = (low + high) / 2
        enough, found = trial * (1 + 1e-10) + 1e-15 * curved * weights[few[0]], False
        for a in few:
            for b in few:
                if found or b < a:
                    continue
                cross, place = _corner(
                    _point(points, a),
                    trial / weights[a],
                    _point(points, b),
                    trial / weights[b],
                    curved,
                )
                worst = (
                    _worst_from(place, points, weights, few, enough, curved) if cross else np.inf
                )
                found = worst <= enough
                if found and worst < value:
                    best, value = place, worst
        low, high = (low, trial) if found else (trial, high)
    return best, value


@kernel
def _centre_of_many(points: Floats, weights: Floats) -> tuple[Point, float]:
    """The weighted 1-centre on the plane, in expected linear time (Matoušek, Sharir and Welzl).

    The front of `order` holds the few points that fix the centre so far. A point outside their
    reach joins them, and all the points seen until then are checked again in a new random order.
    """
    order = np.arange(len(points))
    random = 1
    best, value = _point(points, 0), 0.0
    n_fixing, at, to_shuffle = 1, 1, len(order)
    while at < len(order):
        for last in range(to_shuffle - 1, n_fixing, -1):
            random = random * 48271 % 2147483647
            other = n_fixing + random % (last + 1 - n_fixing)
            order[last], order[other] = order[other], order[last]
        to_shuffle = 0
        its_value = weights[order[at]] * _distance(best, _point(points, order[at]), False)
        if its_value <= value * (1 + 1e-9):
            at += 1
            continue
        order[n_fixing], order[at] = order[at], order[n_fixing]
        n_fixing, before = n_fixing + 1, value
        best, value = _centre_of_few(points, weights, order[:n_fixing], False)
        if value > before * (1 + 1e-9):  # Only a real rise lets points go, so none can cycle.
            for front in range(n_fixing - 1, -1, -1):
                point = order[front]
                its_value = weights[point] * _distance(best, _point(points, point), False)
                if its_value < value * (1 - 1e-6):
                    n_fixing -= 1
                    order[front], order[n_fixing] = order[n_fixing], point
        at, to_shuffle = n_fixing, at + 1
    return best, value
