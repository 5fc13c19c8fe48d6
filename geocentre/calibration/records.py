"""Recorded responses as arrays: how long each took, who went, and what the metric says of it."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from geocentre.errors import InputError, collecting_caveats, suggest, warn
from geocentre.ids import ABSENT, match_ids
from geocentre.messages import Argument
from geocentre.metrics.base import Metric
from geocentre.metrics.calibrated import with_delay_scaled
from geocentre.metrics.layer import Layer, Layers, is_unplaced, representative_points
from geocentre.metrics.matrix import CostMatrix
from geocentre.metrics.road import RoadNetwork
from geocentre.space import Bools, Floats, Ints
from geocentre.times.durations import Reading, read_durations, seconds_in
from geocentre.times.timestamps import read_elapsed

# Each reason follows a count of records.
BLANK = "with a blank time"
UNREADABLE = "with a time that cannot be read"
NO_TIME = "with a time of 0 or less"
NO_SITE = "answered by no listed site"
NO_PLACE = "with no location"
OFF_ROAD = "over 1 km from any road"
NO_WAY = "with no way from the site"
TOO_LONG = "with a time far too long for the trip"
TOO_FAR = "too far away to be reached in the time"
OFF_ROAD_METRES = 1000
LONGEST_SECONDS = 20 * 3600  # About a day is a filler, or a slip of the date.


@dataclass
class Records:
    """`seconds` and `delay` are in seconds, and `trip` in the metric's unit, less the delay."""

    seconds: Floats
    site: Ints
    trip: Floats
    delay: Floats
    reason: NDArray[np.object_]
    """Why each is set aside, or "" if it is not."""
    measure: str = ""
    unit: str = ""

    @property
    def used(self) -> Bools:
        return self.reason == ""

    @property
    def modelled(self) -> Floats:
        """The metric's own costs."""
        return self.trip + self.delay / (seconds_in(self.unit) or 1)

    def set_aside(self, which: Bools, reason: str) -> None:
        """A record keeps the first reason that it is given."""
        self.reason[which & self.used] = reason

    def counts_set_aside(self) -> dict[str, int]:
        counts = pd.Series(self.reason[~self.used]).value_counts()
        return {str(reason): int(count) for reason, count in counts.items()}


def read_records(
    responses: Layer, sites: Layer, observed: Any, site: Hashable, metric: Metric, unit: str
) -> Records:
    n, times = len(responses), _read_times(responses, observed, unit)
    answered = np.full(n, ABSENT) if site is None else _who_answered(responses, sites, site)
    unknown = np.full(n, np.nan)
    records = Records(times.seconds, answered, unknown, unknown.copy(), np.full(n, "", object))
    records.set_aside(times.blank, BLANK)
    records.set_aside(times.unreadable, UNREADABLE)
    records.set_aside(times.seconds <= 0, NO_TIME)
    records.set_aside(times.seconds >= LONGEST_SECONDS, TOO_LONG)
    if site is not None:
        records.set_aside(answered == ABSENT, NO_SITE)
    is_placed = ~_is_nowhere(responses)
    records.set_aside(~is_placed, NO_PLACE)
    with collecting_caveats():  # These may say where a record lies, so no result repeats them.
        _measure(records, responses, is_placed, sites, metric, by_nearest=site is None)
    return records


def _read_times(responses: Layer, observed: Any, unit: str) -> Reading:
    if seconds_in(unit) is None:
        raise InputError(
            Argument("unit", unit), " is no unit of time.", remedy="Use 's', 'min' or 'h'."
        )
    if isinstance(observed, str) or not isinstance(observed, tuple | list):
        return read_durations(_column(responses, "observed", observed), unit)
    if len(observed) != 2:
        raise InputError(
            Argument("observed"),
            f" names {len(observed)} columns.",
            remedy="Name one column of durations, or two of timestamps: from and to.",
        )
    return read_elapsed(*(_column(responses, "observed", name) for name in observed))


def _column(layer: Layer, argument: str, name: object) -> pd.Series:
    if not isinstance(name, Hashable):
        raise InputError(
            Argument(argument), f" must name a column, and not be a {type(name).__name__}."
        )
    if name not in layer.frame.columns:
        raise InputError(
            (Argument(layer.name), f" has no column {name!r}, which ", Argument(argument)),
            " names.",
            remedy=suggest(name, layer.frame.columns),
        )
    return layer.frame[name]


def _who_answered(responses: Layer, sites: Layer, site: Hashable) -> Ints:
    ids, has_column = _column(responses, "site", site), site in sites.frame.columns
    labels = pd.Index(sites.frame[site]) if has_column else sites.frame.index
    if labels.dropna().has_duplicates:
        raise InputError(
            f"Several sites go by {labels.dropna()[labels.dropna().duplicated()].tolist()[0]!r}, "
            "so a record cannot say which of them answered.",
            remedy=f"Give each site its own {site!r}.",
        )
    found = match_ids(ids, labels)
    if (found == ABSENT).all():
        known = f"their column {site!r}" if has_column else f"their labels, having no {site!r}"
        raise InputError(
            f"No record's {site!r}, such as {ids.dropna().head(1).tolist()}, names a site. The "
            f"sites go by {known}, such as {labels[:3].tolist()}.",
            remedy=(
                f"Give the sites a column {site!r} that matches, or drop ",
                (Argument("site"), " to take it that the nearest answered."),
            ),
        )
    if not has_column:
        _warn_of_a_better_match(ids, sites, int((found != ABSENT).sum()))
    return found


def _warn_of_a_better_match(ids: pd.Series, sites: Layer, n_matched: int) -> None:
    """Labels that merely count the sites from 0 match most station numbers, but wrongly."""
    for name, column in sites.frame.select_dtypes(exclude="geometry").items():
        is_ids = pd.api.types.infer_dtype(column) in ("string", "integer", "floating")
        if is_ids and (match_ids(ids, column) != ABSENT).sum() > n_matched:
            warn(
                f"The records' {ids.name!r} was matched to the sites' labels, though their column "
                f"{name!r} matches more records.",
                remedy=f"If that column is meant, rename it {ids.name!r}.",
            )
            return


def _is_nowhere(responses: Layer) -> Bools:
    """Records with no point, or with the (0, 0) that a failed geocoding leaves."""
    if not responses.has_geometry:
        return np.zeros(len(responses), bool)
    points = representative_points(np.asarray(responses.frame.geometry.array))
    is_nowhere = is_unplaced(points)
    if responses.crs is not None:
        is_nowhere |= ~points.any(axis=0)
    # If all are, the metric either needs no places, or will say what is wrong.
    return is_nowhere & ~is_nowhere.all()


def _measure(
    records: Records,
    responses: Layer,
    is_placed: Bools,
    sites: Layer,
    metric: Metric,
    by_nearest: bool,
) -> None:
    """Fill in each record's trip and delay, and its site if that is to be the nearest."""
    rows = np.flatnonzero(is_placed)
    places, at = responses.frame.iloc[rows], np.arange(len(rows))
    if isinstance(metric, CostMatrix):  # It knows a place by its label, which records may share.
        at = pd.factorize(places.index, use_na_sentinel=False)[0]
        places = places[~places.index.duplicated()]
    layers = Layers(Layer(responses.name, places), None, sites, adds_centres=False)
    binding = with_delay_scaled(metric, 0)._bind(layers)
    if binding.warning:
        warn(binding.warning)
    records.measure, records.unit = binding.description, binding.unit
    space, delays = binding.space, _delays(metric, sites, binding.unit)
    existing = space.sites.existing

    if by_nearest and not delays.any():
        centre, cost = space.nearest(existing)
        records.site[rows], records.trip[rows] = centre[at], cost[at]
    else:
        if by_nearest:
            records.site[rows] = metric._bind(layers).space.nearest(existing).centre[at]
            records.trip[rows] = np.inf
        for site, own in pd.Series(rows).groupby(records.site[rows]).indices.items():
            if site != ABSENT:
                records.trip[rows[own]] = space.costs(existing[site], at[own])
    records.delay[rows] = delays[records.site[rows]]

    off_road = np.zeros(len(responses))
    off_road[rows] = binding.demand_columns.get("snap_distance", 0)
    records.set_aside(off_road > OFF_ROAD_METRES, OFF_ROAD)
    records.set_aside(~(records.trip < np.inf), NO_WAY)


def _delays(metric: Metric, sites: Layer, unit: str) -> Floats:
    """Each site's delay, in seconds."""
    delays = metric._delay.of(sites) if isinstance(metric, RoadNetwork) else np.zeros(len(sites))
    if delays.any() and not seconds_in(unit):
        raise InputError(
            ("The ", Argument("delay"), " is in the unit of the roads' costs, which is no time."),
            remedy=(
                ("Measure with ", Argument("cost", "travel_time"), ", or drop the delay: "),
                "the fitted constant then stands for it.",
            ),
        )
    return delays * (seconds_in(unit) or 0)
