"""The straight segments that streets are made of, and the nearest point on them."""

from itertools import chain
from typing import NamedTuple

import numpy as np
import pandas as pd

from geocentre.metrics.road.bends import ranks
from geocentre.space import Bools, Floats, Ints

# Enough marks to settle most points that lie beside a street. The rest then ask for more.
FIRST_MARKS = 4
PAIRS_AT_ONCE = 1 << 16  # so that the scratch arrays stay in the cache


class Feet(NamedTuple):
    """For some pairs of a point and a street, the nearest spot of that street."""

    point: Ints
    street: Ints
    along: Floats
    """From the street's start to the spot."""
    distance: Floats

    def take(self, which: Ints | Bools) -> "Feet":
        return Feet(self.point[which], self.street[which], self.along[which], self.distance[which])


class Segments:
    """Those of each street in order, from `starts` to `ends`."""

    def __init__(self, xy: Floats, owner: Ints) -> None:
        steps = np.flatnonzero(np.diff(owner) == 0)
        self.street, self.starts, self.ends = owner[steps], xy[:, steps], xy[:, steps + 1]
        self.sizes = np.hypot(*(self.ends - self.starts))
        # How far along its street each segment ends, and starts.
        self.after = pd.Series(self.sizes).groupby(self.street).cumsum().to_numpy()
        self.before = np.where(np.diff(self.street, prepend=-1) > 0, 0, np.roll(self.after, 1))
        self.lengths = self.after[np.diff(self.street, append=-1) != 0]
        """Of each street."""

    def points_along(self, street: Ints, fraction: Floats) -> Floats:
        along = fraction * self.lengths[street]
        # Complex numbers sort by one part and then the other.
        at = np.searchsorted(self.street + 1j * self.before, street + 1j * along, side="right") - 1
        share = (along - self.before[at]) / np.where(self.sizes[at] > 0, self.sizes[at], 1)
        return self.starts[:, at] + share * (self.ends[:, at] - self.starts[:, at])

    def measure(self, points: Floats, at: Ints) -> tuple[Floats, Floats]:
        """The share of the way along segments `at` that is nearest to `points`, and how near."""
        start, end = self.starts.take(at, axis=1), self.ends.take(at, axis=1)
        offset, step = points - start, end - start
        squares = (step * step).sum(axis=0)
        share = ((offset * step).sum(axis=0) / np.where(squares > 0, squares, 1)).clip(0, 1)
        # Measured from an end itself, so that the streets of a junction tie exactly.
        offset = np.where(share < 1, offset - share * step, points - end)
        return share, np.sqrt((offset * offset).sum(axis=0))

    def feet(self, point: Ints, at: Ints, share: Floats, distance: Floats) -> Feet:
        along = np.where(share < 1, self.before[at] + share * self.sizes[at], self.after[at])
        return Feet(point, self.street[at], along, distance)


class SegmentTree:
    """A k-d tree of marks along the segments of some streets.

    Every spot of a segment is within `_gap` of one of its marks. So a segment that passes within
    some distance of a point has a mark within that distance plus the gap.
    """

    def __init__(self, segments: Segments, streets: Bools) -> None:
        from scipy.spatial import KDTree

        chosen = np.flatnonzero(streets[segments.street])
        sizes = segments.sizes[chosen]
        # The mean makes fewer than two marks a segment, in any unit and whatever their sizes.
        counts = np.ceil(sizes / (sizes.mean() or 1)).clip(1).astype(np.int64)
        self._segments, self._marked = segments, np.repeat(chosen, counts)
        share = (ranks(counts) + 0.5) / np.repeat(counts, counts)
        start, end = segments.starts[:, self._marked], segments.ends[:, self._marked]
        marks = (start + share * (end - start)).T
        self._tree = KDTree(marks, balanced_tree=False, compact_nodes=False)
        self._gap = (sizes / counts).max() / 2 + 1e-12 * np.abs(marks).max()

    def at_least(self, points: Floats) -> Floats:
        """A quick lower bound on each point's distance from the streets."""
        return self._tree.query(points.T)[0] - self._gap

    def nearest(self, points: Floats) -> Feet:
        """Each point's foot on its nearest street; of equals, the first."""
        count = points.shape[1]
        segment, shares, least = np.empty(count, np.int64), np.empty(count), np.empty(count)
        unsure, k = np.arange(count), FIRST_MARKS
        while len(unsure):
            k, left = min(k, self._tree.n), []
            for some in np.array_split(
                unsure, min(len(unsure) * k // PAIRS_AT_ONCE + 1, len(unsure))
            ):
                reach, marks = self._tree.query(points.T[some], k)
                at = np.sort(self._marked[marks.reshape(-1, k)], axis=1)
                share, distance = self._segments.measure(points[:, some, None], at)
                best = np.arange(len(some)), distance.argmin(axis=1)
                segment[some], shares[some], least[some] = at[best], share[best], distance[best]
                left.append(some[reach.reshape(-1, k)[:, -1] <= least[some] + self._gap])
            unsure, k = np.concatenate(left) if k < self._tree.n else unsure[:0], 4 * k
        return self._segments.feet(np.arange(count), segment, shares, least)

    def within(self, points: Floats, reach: Floats) -> Feet:
        """Each point's foot on every street within its `reach`."""
        marks = self._tree.query_ball_point(points.T, reach + self._gap, return_sorted=True)
        point = np.repeat(np.arange(len(marks)), np.fromiter(map(len, marks), int, len(marks)))
        at = self._marked[np.fromiter(chain.from_iterable(marks), int, len(point))]
        feet = self._segments.feet(point, at, *self._segments.measure(points[:, point], at))
        feet = feet.take(feet.distance <= reach[point])
        feet = feet.take(np.lexsort([feet.distance, feet.street, feet.point]))
        return feet.take(
            (np.diff(feet.point, prepend=-1) != 0) | (np.diff(feet.street, prepend=-1) != 0)
        )
