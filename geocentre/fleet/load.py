"""Whether a fleet can keep up with its calls at all.

Once a queue has formed, each vehicle takes the next call wherever it is. So the queue shrinks only
if the vehicles, each making the mean of all its trips, finish calls faster than they come.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from geocentre.fleet.calls import Calls
from geocentre.fleet.replay import Fleet
from geocentre.space import ROUNDING, Bools, Floats


class Load(NamedTuple):
    """Each row's calls in a unit of time, their mean time on task, and the mean slowness."""

    rates: Floats
    on_task: Floats
    slowness: float

    @classmethod
    def of(cls, calls: Calls, n_rows: int, duration: float) -> "Load":
        counts = np.bincount(calls.row, minlength=n_rows)
        on_task = np.bincount(calls.row, calls.on_task, n_rows) / np.maximum(counts, 1)
        return cls(counts / duration, on_task, float(calls.slowness.mean()))


def vehicles_short(fleet: Fleet, load: Load) -> int:
    """The fewest further vehicles, at the same stations, with which the queue stays finite.

    >>> fleet = Fleet(costs=np.array([[10.0]]), vehicles=np.array([2]))
    >>> vehicles_short(fleet, Load(rates=np.array([0.06]), on_task=np.array([50.0]), slowness=1))
    2
    """
    reaches = fleet.costs < np.inf
    rates = load.rates @ reaches
    work = (load.rates * load.on_task) @ reaches
    work += load.rates @ np.where(reaches, fleet.costs, 0) * load.slowness
    pace = rates / np.maximum(work, 1e-100)
    short = 0
    for stations in _islands(reaches[load.rates > 0]):
        arriving = load.rates[reaches[:, stations].any(axis=1)].sum()
        excess = arriving * (1 + ROUNDING) - pace[stations] @ fleet.vehicles[stations]
        if excess >= 0:
            short += int(excess / pace[stations].max()) + 1
    return short


def _islands(reaches: Bools) -> Iterator[Bools]:
    """The groups of stations that share calls with no other group."""
    left = reaches.any(axis=0)
    while left.any():
        island = np.arange(reaches.shape[1]) == left.argmax()
        while ((grown := reaches[reaches[:, island].any(axis=1)].any(axis=0)) != island).any():
            island = grown
        yield island
        left &= ~island
