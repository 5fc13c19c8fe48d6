"""Answering calls in order, with vehicles that return to their stations.

The free vehicle of least cost goes; of equals, the earliest station's. If none is free, the first
to come free goes. No later call can change that choice, so there is no list of events: all the
state is the time at which each vehicle is next free.
"""

from typing import NamedTuple

import numpy as np

from geocentre.compiled import kernel
from geocentre.fleet.calls import Calls
from geocentre.space import NO_CENTRE, Floats, Int32s, Ints

MOMENTS = 50_000  # at which the fleet's state is kept, to tell each place's chance
PROBES = 50_000_000  # of a place at a moment, which take some tenths of a second
LEAST_PROBES = 400  # of each place, however many there are
BUSY = 1e300  # stands for the cost of a vehicle that is out
BATCHES = 50  # into which a run is cut, to tell its sampling error


class Fleet(NamedTuple):
    """`costs` has a row for each demand row and a column for each station."""

    costs: Floats
    vehicles: Ints


class Answers(NamedTuple):
    """How each call was answered. One that no station reaches has `NO_CENTRE`, and no end."""

    station: Int32s
    wait: Floats
    response: Floats
    ready_in: Floats
    """How long until each station (a row) has a vehicle, as some calls (the columns) came in."""
    slowness: Floats
    """Of those calls."""


def replay(fleet: Fleet, calls: Calls, moments: int = 0) -> Answers:
    """Answer `calls`, and keep the state of the fleet at up to so many `moments`."""
    count, n_stations = len(calls.row), len(fleet.vehicles)
    stride = -(-count // moments) if moments else count
    slowness = calls.slowness[::stride].copy()
    station, wait, response = np.empty(count, np.int32), np.empty(count), np.empty(count)
    ready_in = np.full((n_stations, len(slowness)), np.inf)
    home = np.repeat(np.arange(n_stations), fleet.vehicles)
    free_at = np.full(len(home), -np.inf)
    _replay(fleet.costs, home, free_at, *calls, stride, station, wait, response, ready_in)
    return Answers(station, wait, response, ready_in, slowness)


@kernel
def _replay(
    costs: Floats,
    home: Ints,
    free_at: Floats,
    received: Floats,
    row: Ints,
    on_task: Floats,
    slowness: Floats,
    stride: int,
    station: Int32s,
    wait: Floats,
    response: Floats,
    ready_in: Floats,
) -> None:
    """Fill the last four, as in `Answers`. `home` and `free_at` list vehicles by station."""
    moment = 0
    for call in range(len(row)):
        now, trips = received[call], costs[row[call]]
        if call == moment * stride:
            for vehicle in range(len(home)):
                left = max(free_at[vehicle] - now, 0.0)
                ready_in[home[vehicle], moment] = min(ready_in[home[vehicle], moment], left)
            moment += 1

        sent, start, cost = -1, now, np.inf
        for vehicle in range(len(home)):  # With no branch to mispredict, it is three times as fast.
            offer = max(trips[home[vehicle]], (free_at[vehicle] > now) * BUSY)
            sent += (vehicle - sent) * (offer < cost)
            cost = min(cost, offer)
        if cost >= BUSY:
            sent, start, cost = -1, np.inf, np.inf
            for vehicle in range(len(home)):
                offer, free = trips[home[vehicle]], free_at[vehicle]
                if offer < np.inf and (free < start or (free == start and offer < cost)):
                    sent, start, cost = vehicle, free, offer

        if sent < 0:
            station[call], wait[call], response[call] = NO_CENTRE, np.inf, np.inf
        else:
            trip = cost * slowness[call]
            free_at[sent] = start + trip + on_task[call]
            station[call], wait[call], response[call] = home[sent], start - now, start - now + trip


def chances(fleet: Fleet, answers: Answers, limit: float) -> Floats:
    """Each row's chance of a response within `limit`, had a call come from it at a kept moment.

    Poisson arrivals see time averages (Wolff, 1982), so this needs no call from the row itself.
    """
    n_rows = len(fleet.costs)
    probes = min(len(answers.slowness), max(PROBES // n_rows, LEAST_PROBES))
    order, met = np.argsort(fleet.costs, axis=1, kind="stable"), np.zeros(n_rows)
    _probe(fleet.costs, order, answers.ready_in, answers.slowness, limit, probes, met)
    return met / probes


@kernel
def _probe(
    costs: Floats,
    order: Ints,
    ready_in: Floats,
    slowness: Floats,
    limit: float,
    probes: int,
    met: Floats,
) -> None:
    """Count in `met` the probes that are in time. `order` has each row's stations by cost.

    Each row takes up the moments where the last left off, so that their errors cancel.
    """
    moment = 0
    for row in range(len(costs)):
        for _ in range(probes):
            wait, cost = np.inf, np.inf
            for rank in range(order.shape[1]):
                station = order[row, rank]
                if wait == 0 or costs[row, station] == np.inf:
                    break
                if ready_in[station, moment] < wait:
                    wait, cost = ready_in[station, moment], costs[row, station]
            met[row] += wait < np.inf and wait + cost * slowness[moment] <= limit
            moment = moment + 1 if moment + 1 < len(slowness) else 0


def standard_error(response: Floats, limit: float) -> float:
    """Of the share within `limit`, by batch means, since one late call makes the next likelier."""
    shares = [batch.mean() for batch in np.array_split(response <= limit, BATCHES)]
    return float(np.std(shares, ddof=1) / np.sqrt(BATCHES))
