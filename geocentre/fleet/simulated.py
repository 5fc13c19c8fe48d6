"""One whole run of a fleet, and the figures that come of it."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from geocentre.fleet.calls import HOURS, Calls, Log, Stream
from geocentre.fleet.load import Load, vehicles_short
from geocentre.fleet.replay import MOMENTS, Answers, Fleet, chances, replay, standard_error
from geocentre.space import NO_CENTRE, Bools, Floats, Ints, weighted_percentile
from geocentre.units import format_count

LEAST_CALLS, MOST_CALLS = 1_000_000, 8_000_000
STANDARD_ERROR = 0.002  # of a share. A run is doubled until it is this precise.
GROWTH = 1.2  # a fifth more calls
BACKLOG = 0.01  # of a run. A longer wait, of over a day, shows a queue that only grows.
REPORTED, SEARCHED = 0, 1  # the streams of a seed


@dataclass
class OverloadError(Exception):
    """The queue for `n_vehicles` grows without end, unless there are `short` more."""

    n_vehicles: int
    short: int


class Late(NamedTuple):
    """Shares of all the calls. A late call goes under the first of these that holds."""

    too_far: float
    slow_trip: float
    """The trip would have been too slow from the nearest station, too."""
    waited: float
    nearest_busy: float


@dataclass(frozen=True, eq=False)
class Simulated:
    source: Stream | Log
    fleet: Fleet
    calls: Calls
    answers: Answers
    added: Ints
    """How many of each station's vehicles are new."""
    _chances: dict[float, Floats] = field(default_factory=dict, init=False)

    @property
    def is_log(self) -> bool:
        return isinstance(self.source, Log)

    @property
    def is_steady(self) -> bool:
        return isinstance(self.source, Stream) and self.source.hourly is None

    @property
    def n_added(self) -> int:
        return int(self.added.sum())

    @property
    def n_searched(self) -> int:
        return self.source.n_searched if isinstance(self.source, Log) else 0

    @property
    def basis(self) -> str:
        count = len(self.calls.row) - self.n_searched
        calls = format_count(count, "replayed call" if self.is_log else "simulated call")
        return calls + ", the later half of the log" * bool(self.n_searched)

    @property
    def weights(self) -> Floats:
        """Of each call. Drawn calls follow the weight already."""
        if isinstance(self.source, Log):
            return self.source.weights * (np.arange(len(self.calls.row)) >= self.n_searched)
        return np.broadcast_to(1.0, len(self.calls.row))

    @property
    def per_day(self) -> float:
        source = self.source
        if isinstance(source, Stream):
            return source.per_day
        return len(source.hour) * source.day / max(source.duration, source.day)

    def share(self, limit: float, rows: Ints | None = None) -> float:
        """Of all the calls, or of those from some `rows`; NaN if a log counts none from them."""
        if rows is None or len(rows) == len(self.fleet.costs):
            return self.share_of(self.answers.response, limit)
        weights = self._row_weights[rows]
        in_time = np.nansum(weights * self.chances(limit)[rows])
        return float(in_time / weights.sum()) if weights.any() else np.nan

    def share_of(self, response: Floats, limit: float) -> float:
        """The share in time, had the calls these responses."""
        return self._weigh(_within(response, limit))

    def share_before(self, limit: float) -> float | None:
        return None if self.before is None else self.share_of(self.before, limit)

    def share_if_free(self, limit: float) -> float:
        """On the same calls, had the nearest vehicle always been free."""
        with np.errstate(invalid="ignore"):
            return self.share_of(self._nearest_cost * self.calls.slowness, limit)

    def percentile(self, q: float, response: Floats) -> float:
        if self.is_log:
            return weighted_percentile(self.weights, response, q)
        return float(np.quantile(response, q / 100, method="inverted_cdf"))

    def chances(self, limit: float) -> Floats:
        """For each row. In a log it is 1 or 0, or NaN for a call that is not reported."""
        if limit not in self._chances:
            if self.is_log:
                chance = np.full(len(self.fleet.costs), np.nan)
                met = _within(self.answers.response, limit)
                chance[self.calls.row] = met
                chance[self.calls.row[: self.n_searched]] = np.nan
            else:
                chance = chances(self.fleet, self.answers, limit)
            self._chances[limit] = chance
        return self._chances[limit]

    def late(self, limit: float) -> Late:
        trip, (_, wait, response, *_) = self._nearest_cost, self.answers
        with np.errstate(invalid="ignore"):
            causes = trip > limit, trip * self.calls.slowness > limit, wait > 0, True
        left, shares = response > limit, []
        for cause in causes:
            shares.append(self._weigh(left & cause))
            left = left & np.logical_not(cause)
        return Late(*shares)

    def by_hour(self, limit: float, hours: int = 1) -> Floats:
        """The share in time in each so many `hours` from midnight; NaN where there is no call."""
        return self._shares_by(self._hour // hours, HOURS // hours, self.answers.response <= limit)

    def standard_error(self, limit: float) -> float | None:
        """None for a log, which is one history and not a sample of the model's."""
        return None if self.is_log else standard_error(self.answers.response, limit)

    @cached_property
    def busier(self) -> Floats | None:
        """Each response if the calls came faster by `GROWTH`; None if that is too many."""
        load, calls = _load_of(self.source, len(self.fleet.costs)), self.calls
        if _short(self.fleet, load and load._replace(rates=load.rates * GROWTH)):
            return None
        return replay(self.fleet, calls._replace(received=calls.received / GROWTH)).response

    @cached_property
    def before(self) -> Floats | None:
        """Each response from the existing vehicles alone, if there are others and these keep up."""
        vehicles = self.fleet.vehicles - self.added
        if not (self.added.any() and vehicles.any()):
            return None
        old = Fleet(np.ascontiguousarray(self.fleet.costs[:, vehicles > 0]), vehicles[vehicles > 0])
        is_short = _short(old, _load_of(self.source, len(old.costs)))
        return None if is_short else replay(old, self.calls).response

    @cached_property
    def mean(self) -> float:
        """Over the calls that a vehicle reaches."""
        weights = self.weights * self._is_answered
        response = np.where(self._is_answered, self.answers.response, 0)
        return float(np.average(response, weights=weights)) if weights.any() else np.inf

    @cached_property
    def p90(self) -> float:
        return self.percentile(90, self.answers.response)

    @cached_property
    def utilisation(self) -> Floats:
        """The share of the time that each station's vehicles are out."""
        calls, answered, vehicles = self.calls, self._is_answered, self.fleet.vehicles
        station, wait, response = (values[answered] for values in self.answers[:3])
        busy = response - wait + calls.on_task[answered]
        last_free = (calls.received[answered] + wait + busy).max(initial=calls.received[-1])
        duration = self.source.duration if isinstance(self.source, Log) else calls.received[-1]
        duration += last_free - calls.received[-1]
        out = np.bincount(station, busy, len(vehicles)) / vehicles
        return np.minimum(out / max(duration, np.finfo(float).tiny), 1)

    @property
    def by_station(self) -> dict[str, Floats | Ints]:
        """The columns that the centres gain."""
        vehicles = self.fleet.vehicles
        return {"vehicles": vehicles, "utilisation": self.utilisation, "first_due": self.first_due}

    @property
    def mean_utilisation(self) -> float:
        return float(np.average(self.utilisation, weights=self.fleet.vehicles))

    @property
    def calls_by_hour(self) -> Ints:
        return np.bincount(self._hour[self.weights > 0], minlength=HOURS)

    @cached_property
    def first_due(self) -> Floats:
        """The share of the calls nearest to each station that it answers; NaN if none is."""
        n_stations = len(self.fleet.vehicles)
        nearest = self.fleet.costs.argmin(axis=1)[self.calls.row]
        nearest[~self._is_answered] = n_stations
        return self._shares_by(nearest, n_stations + 1, self.answers.station == nearest)[:-1]

    @cached_property
    def _row_weights(self) -> Floats:
        if isinstance(self.source, Stream):
            return self.source.weights
        return np.bincount(self.calls.row, self.weights, len(self.fleet.costs)).astype(float)

    @property
    def _hour(self) -> Ints:
        if isinstance(self.source, Log):
            return self.source.hour
        return (self.calls.received * (HOURS / self.source.day)).astype(np.int64) % HOURS

    @property
    def _is_answered(self) -> Bools:
        return self.answers.station != NO_CENTRE

    @property
    def _nearest_cost(self) -> Floats:
        return self.fleet.costs.min(axis=1)[self.calls.row]

    def _weigh(self, which: Bools) -> float:
        if not self.is_log:
            return int(np.count_nonzero(which)) / len(which)
        return float((self.weights * which).sum() / self.weights.sum())

    def _shares_by(self, group: Ints, n_groups: int, which: Bools) -> Floats:
        part = np.bincount(group, self.weights * which, n_groups)
        with np.errstate(invalid="ignore"):
            return part / np.bincount(group, self.weights, n_groups)


def simulated(
    fleet: Fleet, source: Stream | Log, seed: int, limit: float | None, added: Ints
) -> Simulated:
    """Replay a log, or draw calls until the share within `limit` is known well enough."""
    if short := _short(fleet, _load_of(source, len(fleet.costs))):
        raise OverloadError(int(fleet.vehicles.sum()), short)
    if isinstance(source, Log):
        calls, answers = source.calls, replay(fleet, source.calls)
    else:
        calls, answers = _long_run(fleet, source, seed, limit)
    # Places that only some of an island's stations reach can overload those alone.
    if np.isinf(fleet.costs).any():
        longest = answers.wait[answers.station != NO_CENTRE].max(initial=0)
        if longest > max(source.day, BACKLOG * calls.received[-1]):
            raise OverloadError(int(fleet.vehicles.sum()), 1)
    return Simulated(source, fleet, calls, answers, added)


def _load_of(source: Stream | Log, n_rows: int) -> Load | None:
    """None for a log of less than a day: a burst, which any fleet works off in the end."""
    if isinstance(source, Log):
        is_burst = source.duration < source.day
        return None if is_burst else Load.of(source.calls, n_rows, source.duration)
    slowness = 1.0 if source.scatter is None else float(source.scatter.mean())
    return Load(source.rates, source.on_task, slowness)


def _short(fleet: Fleet, load: Load | None) -> int:
    return vehicles_short(fleet, load) if load else 0


def _long_run(
    fleet: Fleet, stream: Stream, seed: int, limit: float | None
) -> tuple[Calls, Answers]:
    count = LEAST_CALLS
    while True:
        calls = stream.draw(count, (seed, REPORTED))
        answers = replay(fleet, calls, MOMENTS)
        judged = float(np.median(answers.response[::100])) if limit is None else limit
        if count >= MOST_CALLS or standard_error(answers.response, judged) <= STANDARD_ERROR:
            return calls, answers
        count *= 2


def _within(response: Floats, limit: float) -> Bools:
    return response <= min(limit, np.finfo(float).max)
