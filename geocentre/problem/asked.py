"""The costs that a study is asked in: its standard, its radius and its limit."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from geocentre.errors import warn
from geocentre.metrics.base import Binding
from geocentre.space import Space
from geocentre.units import as_asked, bare_number, format_cost

ROWS_SAMPLED = 200
# No service is held to under a minute while its trips take several times that. Nor is any held to
# under two minutes while its trips take half an hour.
SUSPECT_SECONDS = ((59, 4), (120, 20))  # up to this many, with trips this many times as long
SHORTEST_TRIP_SECONDS = 30


def in_askers_unit(binding: Binding, n_rows: int, asked: Iterable[object]) -> Binding:
    """Have costs spoken of as they were `asked`, and point out minutes given as seconds."""
    asked = list(asked)
    if binding.unit == "s":
        for number in dict.fromkeys(filter(None, map(bare_number, asked))):
            _warn_if_minutes(number, binding.space, n_rows)
    return replace(binding, unit=as_asked(binding.unit, *asked))


def _warn_if_minutes(number: float, space: Space, n_rows: int) -> None:
    factor = next((factor for most, factor in SUSPECT_SECONDS if number <= most), None)
    if factor and (trip := _typical_trip(space, n_rows)) >= max(
        factor * number, SHORTEST_TRIP_SECONDS
    ):
        warn(
            f"A time of {number:g} has no unit, so it was taken as seconds, though a trip across "
            f"the study takes about {format_cost(trip, 's')}.",
            remedy=f"If you meant minutes, write '{number:g} min'; if not, '{number:g} s'.",
        )


def _typical_trip(space: Space, n_rows: int) -> float:
    """The median cost from one site to the places that it reaches."""
    rows = np.arange(0, n_rows, n_rows // ROWS_SAMPLED + 1)
    last = space.sites.n_candidates + space.sites.n_existing - 1
    costs = space.costs(last, rows) if last >= 0 else np.empty(0)
    costs = costs[(costs > 0) & (costs < np.inf)]
    return float(np.median(costs)) if len(costs) else 0.0
