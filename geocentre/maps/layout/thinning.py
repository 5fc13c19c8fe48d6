"""What to leave out of a study too large to draw whole."""

import numpy as np
import shapely
from numpy.typing import NDArray

from geocentre.maps.layout.ground import Shapes, has_place
from geocentre.space import Floats

MAX_ROWS = 50_000
# A sweep stores every row's centre and cost once for each p.
MAX_ASSIGNMENTS = 1_000_000
GRID = 150


def thin_rows(
    shapes: Shapes, weights: Floats, keep: NDArray[np.bool_], limit: int
) -> NDArray[np.intp]:
    """Choose the positions of the rows to draw, `limit` of them unless more are marked to `keep`.

    After those comes the heaviest row in each cell of a grid, so that no outlying place vanishes,
    and then an even sample, so that dense places still look dense.
    """
    rows = np.flatnonzero(has_place(shapes))
    if len(rows) <= limit:
        return rows
    corner = shapely.bounds(shapes[rows])[:, :2]
    cell = (corner - corner.min(axis=0)) * GRID // (np.ptp(corner, axis=0).max() or 1)
    heavy_first = np.argsort(-weights[rows], kind="stable")
    first_in_cell = np.unique((cell @ [GRID + 1, 1])[heavy_first], return_index=True)[1]
    rank = np.random.default_rng(0).random(len(rows))
    rank[heavy_first[first_in_cell]] -= 1
    rank[keep[rows]] = -2
    return np.sort(rows[np.argsort(rank)[: max(limit, keep[rows].sum())]])


def thin_outlines(shapes: Shapes, vertices: int, finest: float) -> Shapes:
    """Simplify shapes, by no less than `finest`, until they have about this many vertices."""
    if shapely.get_num_coordinates(shapes).sum() <= vertices:
        return shapes
    # Find the tolerance on a sample, since each trial of the whole would take seconds.
    sample = shapes[:: max(1, len(shapes) // 500)]
    allowed = vertices * len(sample) / len(shapes)
    for tolerance in finest * 2.0 ** np.arange(10):
        if shapely.get_num_coordinates(_simplify(sample, tolerance)).sum() <= allowed:
            break
    return _simplify(shapes, tolerance)


def _simplify(shapes: Shapes, tolerance: float) -> Shapes:
    simple = shapely.simplify(shapes, tolerance, preserve_topology=False)
    collapsed = shapely.is_empty(simple)
    simple[collapsed] = shapely.simplify(shapes[collapsed], tolerance)
    return simple
