"""The one protocol between metrics and solvers.

Rows and sites are plain positions. Candidates come first among the sites, then the existing sites,
then any that a `Continuum` has made. A cost is infinite where there is no way.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple, Protocol, runtime_checkable

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Int32s = NDArray[np.int32]
Bools = NDArray[np.bool_]

NO_CENTRE = -1

# A weight or coordinate beyond this is as good as infinite, for squares of products overflow.
LARGEST = 1e70

# Costs closer than this ratio are equal: a path summed forwards and backwards differs by less.
ROUNDING = 1e-12


class OverBudgetError(Exception):
    """Going on would pass the memory budget. The search takes to other means, or stops."""


class Assignment(NamedTuple):
    """Each row's cheapest open site, as a position among those opened, and its cost.

    Ties go to the earliest site. An unreachable row has `NO_CENTRE`.
    """

    centre: Int32s
    cost: Floats


@dataclass(frozen=True)
class Sites:
    """What a solver may assume about the sites of a space."""

    n_candidates: int
    n_existing: int
    are_rows: bool
    """Candidate i stands at row i."""
    are_metric: bool
    """They are the rows, and costs are symmetric and obey the triangle inequality."""

    @property
    def existing(self) -> Ints:
        return self.n_candidates + np.arange(self.n_existing)


class Traversal(Protocol):
    """Sites opened one at a time, with each row's cost kept up to date."""

    def open(self, site: int) -> None:
        """Open one more site, updating the rows that it improves."""

    def worst(self) -> tuple[int, float]:
        """The worst-served row and its weighted cost, as `worst_row` picks them."""

    def costs(self, rows: Ints) -> Floats:
        """The present cost of `rows`."""

    def assignment(self) -> Assignment:
        """A copy of the present state."""


class Continuum(Protocol):
    """The part of a space that lets centres go anywhere."""

    centres_in_linear_time: bool
    """Whether `one_centre` is as happy with a whole cluster as with a handful of rows."""

    def places(self, rows: Ints, radii: Floats, max_entries: int) -> tuple[Floats, csr_array]:
        """Enough places that some one of them reaches all the `rows` that any place reaches.

        Returns the places, and which rows each reaches within their `radii`, give or take 1e-7.
        Raises `OverBudgetError` rather than list more than `max_entries` such pairs.
        """

    def one_centre(self, rows: Ints, weights: Floats, limit: float) -> tuple[Floats, float]:
        """The place with the least largest weighted cost to `rows`, and that cost.

        The caller knows of a place that achieves `limit`.
        """

    def add_site(self, place: Floats) -> int:
        """Make `place` a site of the space."""


class Space(Protocol):
    """A metric bound to demand rows and sites."""

    sites: Sites
    query_size: int
    """About how much work a query is; 0 if two threads may not ask at once."""

    @property
    def continuum(self) -> Continuum | None:
        """Present where centres may go anywhere."""

    def nearest(self, sites: Ints) -> Assignment:
        """The cheapest of `sites` for every row."""

    def sites_within(self, row: int, limit: float) -> tuple[Int32s, Floats]:
        """The candidates within a finite cost up to `limit` of `row`, in order, and the costs."""

    def rows_within(self, sites: Ints, limit: float) -> tuple[Int32s, Floats]:
        """The rows within a finite cost up to `limit` of any of `sites`, in order, and the costs.

        For several sites, it may list more rows than that, and give costs that are too low.
        """

    def group_sites(self, leaders: Ints) -> Int32s:
        """For each candidate, the position among `leaders` of one that is near it."""

    def costs(self, site: int, rows: Ints, limit: float = np.inf) -> Floats:
        """The cost from `site` to each of `rows`. One above `limit` may be given as infinite."""

    def traverse(self, weights: Floats) -> Traversal:
        """A traversal with no site open yet."""


@runtime_checkable
class Pruning(Protocol):
    """A space whose searches from a site gain by knowing that most rows have short limits."""

    def rows_within_each(self, limits: Floats) -> Callable[[int], tuple[Int32s, Floats]]:
        """A query for the rows that a site serves within their own finite `limits`, with costs."""


def weighted(weights: Floats, costs: Floats) -> Floats:
    """Weight × cost, where a row of weight 0 counts for nothing even if it is unreachable."""
    with np.errstate(invalid="ignore"):
        values = weights * costs
    values[np.isnan(values)] = 0
    return values


def worst_row(weights: Floats, costs: Floats) -> tuple[int, float]:
    """The earliest row of the largest weighted cost, and that cost.

    Among unreachable rows the heaviest is worst, as it would be were they merely very far. That is
    how the heuristic picks its first centre, and it keeps the guarantee on a network of islands.
    """
    values = weighted(weights, costs)
    row = int(values.argmax())
    if values[row] == np.inf:
        return int(np.where(values == np.inf, weights, 0).argmax()), np.inf
    if values[row] == 0:
        return int((weights > 0).argmax()), 0.0
    return row, float(values[row])


def weighted_percentile(weights: Floats, costs: Floats, q: float) -> float:
    """The least cost within which `q` per cent of the weight is served.

    >>> weighted_percentile(np.array([9.0, 1, 0]), np.array([2.0, 5, 7]), 90)
    2.0
    """
    weights, costs = weights[weights > 0], costs[weights > 0]
    dearest_first = np.argsort(-costs)
    left_out = np.cumsum(weights[dearest_first])
    n_left_out = int(np.searchsorted(left_out, allowance(weights, q / 100), side="right"))
    return float(costs[dearest_first[min(n_left_out, len(costs) - 1)]])


def weight_beyond(weights: Floats, costs: Floats, limit: float) -> float:
    return float(weights[costs > limit].sum())


def allowance(weights: Floats, share: float) -> float:
    """The most weight that can be left out while `share` of it is served, allowing for rounding."""
    return float(weights.sum()) * (1 - share * (1 - ROUNDING)) if share < 1 else 0.0
