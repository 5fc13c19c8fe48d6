"""Numbers, shapes and text packed small for the page. `static/unpack.js` reverses each."""

import string
from collections.abc import Iterable
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from geocentre.maps.layout.ground import Shapes, simple_parts
from geocentre.space import Floats

# None of these needs escaping in JSON, HTML or a template.
DIGITS = np.frombuffer(f"{string.ascii_letters}{string.digits}-_".encode(), dtype=np.uint8)


def pack_integers(values: ArrayLike) -> str:
    """Write integers five bits to a character, low bits first; a sixth bit says that more follow.

    The lowest bit is the sign, so that small numbers of either sign take one character.

    >>> pack_integers([0, -1, 1, 16])
    'abcGb'
    """
    signed = np.asarray(values, dtype=np.int64).ravel()
    folded = np.where(signed < 0, -2 * signed - 1, 2 * signed)
    width = max(1, -(-int(folded.max(initial=0)).bit_length() // 5))
    rest = folded[:, None] >> (5 * np.arange(width))
    needed = (rest > 0) | (np.arange(width) == 0)
    return DIGITS[((rest & 31) + 32 * (rest > 31))[needed]].tobytes().decode()


def pack_runs(values: ArrayLike) -> str:
    """Write integers that seldom change as (value, how many times) pairs."""
    values = np.asarray(values, dtype=np.int64)
    starts = np.flatnonzero(np.diff(values, prepend=values[:1] - 1))
    return pack_integers(np.column_stack([values[starts], np.diff(starts, append=len(values))]))


def pack_points(xy: Floats, step: float) -> str:
    """Write each (x, y) as whole steps from the one before."""
    return pack_integers(np.diff(np.round(xy.reshape(-1, 2) / step), axis=0, prepend=0))


def pack_shapes(shapes: Shapes, step: float) -> dict[str, Any]:
    """Write shapes as paths: points, lines and rings, each with its dimension and its owner."""
    parts, owner = simple_parts(shapes)
    dimension = shapely.get_dimensions(parts)
    rings, polygon = shapely.get_rings(parts, return_index=True)
    others = np.flatnonzero(dimension < 2)
    part = np.concatenate([polygon, others])
    order = np.argsort(part, kind="stable")
    paths, part = np.concatenate([rings, parts[others]])[order], part[order]
    return {
        "count": len(shapes),
        "owners": pack_runs(np.diff(owner[part], prepend=0)),
        "dimensions": pack_runs(dimension[part]),
        "lengths": pack_runs(shapely.get_num_coordinates(paths)),
        "points": pack_points(shapely.get_coordinates(paths), step),
    }


def pack_texts(texts: Iterable[str]) -> dict[str, Any]:
    """Write each distinct text once, and which of them each row has."""
    distinct: dict[str, int] = {}
    codes = [distinct.setdefault(text, len(distinct)) for text in texts]
    return {"texts": list(distinct), "codes": pack_integers(codes)}
