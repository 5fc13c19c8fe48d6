"""The vertices of many lines in one array, which is far quicker to work on than shapes."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from geocentre.space import Bools, Floats, Ints


@dataclass(frozen=True)
class Bends:
    """Each line's vertices, ends included, one line after another. A straight line has none."""

    xy: Floats
    counts: Ints

    @classmethod
    def of(cls, lines: NDArray[Any]) -> "Bends":
        counts = shapely.get_num_points(lines).astype(np.int64)
        counts[counts <= 2] = 0
        return cls(shapely.get_coordinates(lines[counts > 0]).T, counts)

    @cached_property
    def first(self) -> Ints:
        """Where each line's vertices begin, and where the last one's end."""
        return np.concatenate([[0], np.cumsum(self.counts)])

    def take(self, lines: Ints) -> "Bends":
        counts = self.counts[lines]
        return Bends(self.xy[:, np.repeat(self.first[lines], counts) + ranks(counts)], counts)

    def turned(self, which: Bools) -> "Bends":
        """The same lines, with some drawn from their other end."""
        at = np.arange(self.first[-1])
        mirrored = np.repeat(self.first[:-1] + self.first[1:] - 1, self.counts) - at
        at = np.where(np.repeat(which, self.counts), mirrored, at)
        return Bends(self.xy[:, at], self.counts)

    def fingerprints(self) -> NDArray[np.uint64]:
        """A 64-bit hash of each line's vertices in their order."""
        hashes = ranks(self.counts).astype(np.uint64)
        for axis in self.xy:
            hashes = pd.util.hash_array(hashes + pd.util.hash_array(axis + 0.0))  # No -0.0.
        sums = np.concatenate([np.zeros(1, np.uint64), np.cumsum(hashes)])
        return np.diff(sums[self.first])


def ranks(counts: Ints) -> Ints:
    """Count from 0 within each of some runs.

    >>> ranks(np.array([2, 0, 3])).tolist()
    [0, 1, 0, 1, 2]
    """
    return np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
