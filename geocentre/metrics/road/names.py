"""The names of the streets, by which a site can be described."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from geocentre.metrics.projection import metres_per_unit
from geocentre.metrics.road.attributes import Attributes
from geocentre.metrics.road.stops import Stops
from geocentre.metrics.road.streets import Streets
from geocentre.space import Ints

# The attributes that may name a street, the likeliest first. A road's number comes last.
NAMES = (
    r"name",
    r"full(st|street|road)?name?|namefull",
    r"(st|str|street|rd|road)(name?|nm)|street|name1|nom(e|bre)?|naam|strasse|rua|calle",
    r"ref",
)
BLANKS = ("", "nan", "none", "null", "<null>", "<na>", "unnamed", "unknown", "noname")
# About a block: from farther off, a street's name would send the reader to the wrong place.
CLOSE_METRES = 200


def names_of_edges(attributes: Attributes) -> NDArray[Any]:
    """Each edge's name, or None."""
    names = np.full(attributes.count, None)
    for pattern in NAMES:
        for key in attributes.keys:
            if re.fullmatch(pattern, re.sub(r"[\W_]", "", str(key).casefold())):
                names = np.where(pd.isna(names), attributes.texts(key), names)
    return names


@dataclass(frozen=True)
class StreetNames:
    streets: Streets
    names: NDArray[Any]

    def near(self, stops: Stops) -> list[str | None]:
        """The street at each stop, or else the nearest that has a name and is close by."""
        found = np.full(len(stops.node), None)
        if self.streets.points is not None:
            tree, named = self._tree
            which, street = tree.query_nearest(
                shapely.points(stops.points(self.streets).T),
                max_distance=CLOSE_METRES / metres_per_unit(self.streets.plane),
                all_matches=False,
            )
            found[which] = self.names[named[street]]
        return found.tolist()

    @cached_property
    def _tree(self) -> tuple[shapely.STRtree, Ints]:
        is_named = ~pd.Series(self.names, dtype=object).fillna("").str.casefold().isin(BLANKS)
        is_named = is_named.to_numpy() & ~self.streets.barred
        return shapely.STRtree(self.streets.lines_of(is_named)), np.flatnonzero(is_named)
