"""Recorded times against modelled trips, as the figure and the report both draw them."""

from typing import NamedTuple

import numpy as np

from geocentre.space import Floats

TITLE = "Against the records"
RECORD, FITTED, BAND, UNFITTED = "A record", "Fitted", "8 in 10 records", "As modelled"


class Cloud(NamedTuple):
    """Trips are in `unit`, and times in seconds. Each line has a time at both `ends`."""

    trips: Floats
    seconds: Floats
    unit: str
    ends: Floats
    top: float
    fitted: Floats
    low: Floats
    high: Floats
    unfitted: Floats | None

    @property
    def points(self) -> Floats:
        """The records, with any that lie beyond the chart drawn on its edge."""
        return np.array([np.minimum(self.trips, self.ends[1]), np.minimum(self.seconds, self.top)])


def axis_names(trip_unit: str, time_unit: str) -> tuple[str, str]:
    return "Modelled trip" + f" ({trip_unit})" * bool(trip_unit), f"Recorded time ({time_unit})"
