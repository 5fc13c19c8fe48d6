"""Made-up records, whose true line is known."""

import numpy as np

import geocentre as gc
from tests.support import points

CRS, CONSTANT, FACTOR = 32630, 80, 0.09
ORIGIN = np.array([500_000, 4_000_000])
STATIONS = np.array([[1000, 1000], [4000, 1500], [2500, 4000]])


def stations():
    return points(ORIGIN + STATIONS, CRS, station=["007", "East", "North"])


def records(n=400, seed=0, spread=0.2):
    """Four in five are answered by the nearest station."""
    rng = np.random.default_rng(seed)
    xy = rng.uniform(0, 5000, (n, 2))
    metres = np.linalg.norm(xy[:, None] - STATIONS, axis=2)
    who = np.where(rng.random(n) < 0.8, metres.argmin(axis=1), rng.integers(3, size=n))
    seconds = (CONSTANT + FACTOR * metres[np.arange(n), who]) * rng.lognormal(0, spread, n)
    names = stations()["station"].to_numpy()[who]
    return points(ORIGIN + xy, CRS, seconds=seconds, station=names)


def fitted(responses=None, **options):
    options = {"observed": "seconds", "site": "station", "metric": gc.Euclidean()} | options
    return gc.calibrate(records() if responses is None else responses, stations(), **options)
