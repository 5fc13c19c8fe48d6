"""What costs along the roads take for granted, as caveats and as the rows of a table."""

import math

import numpy as np
import pandas as pd

from geocentre.errors import caveat
from geocentre.metrics.base import REAL_TRIPS_ARE_SLOWER
from geocentre.metrics.road.delays import Delay
from geocentre.metrics.road.graph import NO, Edges
from geocentre.units import format_cost, format_number, format_share

TRAFFIC, TURNOUT = "Traffic, junctions and turns", "Turnout"
TRIPS = {
    "outbound": "From the site to the place, obeying one-way rules",
    "inbound": "From the place to the site, obeying one-way rules",
    "either": "In either direction, ignoring one-way rules",
}


def tell_of_speeds(edges: Edges) -> list[tuple[str, str]]:
    """Record the caveats on times that were worked out from speeds, and list those speeds."""
    given = edges.attributes
    if "speed_imputed" in given.keys:
        is_assumed = given.tagged("speed_imputed", lambda word: word not in NO)
    elif "speed_kph" not in given.keys:
        return []
    elif "osmid" in given.keys:  # OSMnx guesses where there is no limit.
        is_assumed = ~given.tagged("maxspeed", lambda word: word[0].isdigit())
    else:
        is_assumed = np.zeros(len(edges.costs), bool)
    rows = [("Speeds", "As in the road data")]
    if is_assumed.any():
        rounding = math.ceil if is_assumed.mean() < 0.5 else math.floor
        share = format_share(is_assumed.mean(), rounding)
        caveat(f"Speeds are assumed on {share} of the road segments, where the data gives none.")
        rows = [("Speeds", f"Assumed on {share} of the road segments")]
        speeds = pd.Series(given.numbers("speed_kph")[is_assumed]).dropna()
        classes = given.texts("highway")[is_assumed][speeds.index]
        rows += _speeds_by_class(speeds, classes)
    caveat(REAL_TRIPS_ARE_SLOWER)
    return [*rows, (TRAFFIC, "No time is added")]


def _speeds_by_class(speeds: pd.Series, classes: np.ndarray) -> list[tuple[str, str]]:
    """One row for each median speed, the fastest first, with the classes that have it."""
    medians = speeds.groupby(np.where(pd.isna(classes), "", classes)).median().round()
    rows = []
    for kph in sorted(set(medians), reverse=True):
        named = ", ".join(name or "unclassed" for name in medians.index[medians == kph])
        label = "Assumed speed" if named == "unclassed" else f"Assumed speed: {named}"
        rows.append((label.replace("_", " "), f"{format_number(kph)} km/h"))
    return rows


def of_trips(direction: str, delay: Delay, offroad: float) -> list[tuple[str, str]]:
    """The rows that say how a trip is measured."""
    off_the_road = "Not counted"
    if offroad:
        off_the_road = f"{format_cost(100 * offroad, delay.unit)} for every 100 m, in a line"
    rows = [("Trips", TRIPS[direction]), ("The way from the road to the door", off_the_road)]
    if delay.column is not None:
        return [(TURNOUT, "Each site's own"), *rows]
    return [(TURNOUT, format_cost(delay.cost, delay.unit) if delay.cost else "None"), *rows]
