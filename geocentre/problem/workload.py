"""The arguments that describe calls and vehicles, checked and turned into arrays."""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from datetime import timedelta
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from geocentre.errors import InputError, suggest, warn
from geocentre.fleet.calls import HOURS, Calls, Log, Stream, are_breaks, draw_slowness, draw_tasks
from geocentre.messages import Argument, Call, Either, plain
from geocentre.metrics.layer import Layer
from geocentre.problem.posing import Problem
from geocentre.space import Bools, Floats, Ints
from geocentre.times.durations import read_durations, seconds_in
from geocentre.times.timestamps import read_elapsed, read_timestamps
from geocentre.units import check_cost, format_cost, format_count, format_number, parse_cost

DAY = 86_400  # seconds. No task takes longer.
LONGEST_LOG = 5_000_000
MOST_VEHICLES = 2_000
CALLS_A_DAY = 0.001, 1_000_000


class Workload(NamedTuple):
    source: Stream | Log
    received: pd.DatetimeIndex | None = None
    """The time of each call of a log."""


@dataclass(frozen=True)
class GivenCalls:
    """The calls as the caller described them."""

    calls: Any
    on_task: Any
    hourly: Any = None

    def check(self, demand: Layer) -> None:
        """Refuse what is wrong whatever the metric, before any long work."""
        read_hourly(self.hourly)
        if not self._task_columns(demand):
            self._check_mean_task(demand)
        if not self.is_log(demand):
            return
        if self.hourly is not None:
            raise InputError(
                Argument("hourly"),
                " shapes calls that are drawn at random, but a log has its own hours.",
                remedy=("Drop it, or give ", Argument("calls"), " as a number a day."),
            )
        if len(demand) > LONGEST_LOG:
            raise InputError(
                f"The log has {len(demand):,} calls, and the limit is {LONGEST_LOG:,}.",
                remedy="Replay it a year at a time.",
            )

    def read(self, problem: Problem, scatter: Floats | None, seed: int) -> Workload:
        demand, unit = problem.layers.demand, problem.binding.unit
        second = 1 / _seconds_in(unit)
        if self.is_log(demand):
            return self._read_log(problem, scatter, seed)
        weights = problem.task.weights
        on_task = self._read_tasks(demand, unit, weights > 0)
        return Workload(
            Stream(
                float(self.calls), DAY * second, weights, on_task, read_hourly(self.hourly), scatter
            )
        )

    def is_log(self, demand: Layer) -> bool:
        calls, (least, most) = self.calls, CALLS_A_DAY
        if (
            isinstance(calls, Real)
            and not isinstance(calls, bool)
            and least <= float(calls) <= most
        ):
            return False
        if isinstance(calls, str) and calls in demand.frame.columns:
            return True
        given = repr(plain(calls)) if np.ndim(calls) == 0 else f"a {type(calls).__name__}"
        raise InputError(
            Argument("calls"),
            f" must be the number of calls a day, from {least:g} to {most:,}, or the name of the "
            f"demand's column of timestamps; not {given}.",
            remedy=suggest(calls, demand.frame.columns) if isinstance(calls, str) else "",
        )

    def _task_columns(self, demand: Layer) -> list[pd.Series]:
        """None for a mean time, one of durations, or two of timestamps."""
        frame, names = demand.frame, self.on_task
        if isinstance(names, str) and names in frame.columns:
            return [frame[names]]
        if not (isinstance(names, tuple | list) and len(names) == 2):
            return []
        return [_column(demand, name, "on_task") for name in names]

    def _check_mean_task(self, demand: Layer) -> None:
        try:
            check_cost(self._mean_task, "on_task")
        except InputError:
            given = self.on_task
            shown = repr(plain(given)) if np.ndim(given) == 0 else f"a {type(given).__name__}"
            raise InputError(
                Argument("on_task"),
                f" must be a mean time, such as '50 min', or a column of the demand; not {shown}.",
                remedy=suggest(given, demand.frame.columns) if isinstance(given, str) else "",
            ) from None

    @property
    def _mean_task(self) -> object:
        given = self.on_task
        return f"{given.total_seconds()} s" if isinstance(given, timedelta) else given

    def _read_tasks(self, demand: Layer, unit: str, is_needed: Bools) -> Floats:
        """Each row's time on task. A call with no usable time still kept a vehicle busy."""
        columns = self._task_columns(demand)
        if not columns:
            return np.full(len(demand), parse_cost(self._mean_task, unit, "on_task"))
        reading = read_elapsed(*columns) if columns[1:] else read_durations(columns[0], unit)
        seconds, name = reading.seconds, " to ".join(repr(column.name) for column in columns)
        is_usable = (seconds >= 0) & (seconds <= DAY)
        if not (is_usable & is_needed).any():
            raise InputError(
                f"No time on task in {name} is usable; the first is ",
                " to ".join(repr(str(column.iloc[0])) for column in columns),
                ".",
                remedy=(
                    f"Give durations of up to a day (bare numbers are in {unit}), or two columns "
                    "of timestamps, as in ",
                    Either(Argument("on_task", ("from", "to")), Argument("on_task", "FROM,TO")),
                    ".",
                ),
            )
        usual = float(seconds[is_usable & is_needed].mean())
        faults = {"missing": reading.blank, "unreadable": reading.unreadable}
        faults |= {"negative": seconds < 0, "over a day": seconds > DAY}
        if (is_faulty := ~is_usable & is_needed).any():
            warn(
                f"The time on task is unknown for {format_number(is_faulty.sum())} of the ",
                f"{is_needed.sum():,} {'calls' if self.is_log(demand) else 'places'} ",
                f"({_counted(faults, is_needed)}), so the mean of the others, ",
                f"{format_cost(usual, 's')}, is used.",
                remedy=(f"See {name} in ", demand.rows(is_faulty), "."),
            )
        return np.where(is_usable, seconds, usual) / _seconds_in(unit)

    def _read_log(self, problem: Problem, scatter: Floats | None, seed: int) -> Workload:
        demand, unit = problem.layers.demand, problem.binding.unit
        column = demand.frame[self.calls]
        stamps = read_timestamps(column)
        is_timed = np.isfinite(stamps.seconds)
        if not (is_timed & (problem.task.weights > 0)).any():
            raise InputError(
                f"No call that counts has a readable time in {self.calls!r}; the first is "
                f"{plain(column.iloc[0])!r}.",
                remedy="Give timestamps such as 2020-04-07 14:05:00.",
            )
        if not is_timed.all():
            faults = {"missing": ~is_timed & ~stamps.unreadable, "unreadable": stamps.unreadable}
            warn(
                f"The replay leaves out {format_count(int((~is_timed).sum()), 'call')} with no "
                f"time ({_counted(faults, ~is_timed)}), so the vehicles were busier than it shows.",
                remedy=(f"See {self.calls!r} in ", demand.rows(~is_timed), "."),
            )
        rows = np.argsort(stamps.seconds, kind="stable")[: is_timed.sum()]
        received = stamps.as_datetimes(stamps.seconds[rows])
        seconds = stamps.seconds[rows] - stamps.seconds[rows[0]]
        task, trip = np.random.default_rng(seed).spawn(2)
        on_task = self._read_tasks(demand, unit, is_timed)[rows]
        if not self._task_columns(demand):
            on_task = draw_tasks(on_task, task)
        size, slowness = _seconds_in(unit), draw_slowness(scatter, len(rows), trip)
        calls = Calls(seconds / size, rows, on_task, slowness)
        duration, weights = _covered(seconds, received) / size, problem.task.weights[rows]
        hour = received.hour.to_numpy(np.int64)
        return Workload(Log(calls, DAY / size, duration, weights, hour), received)


def read_hourly(given: Any) -> Floats | None:
    if given is None:
        return None
    if isinstance(given, pd.Series) and set(given.index) == set(range(HOURS)):
        given = given.sort_index()  # value_counts gives the busiest hour first.
    try:
        rates = np.array(given, float)
    except (TypeError, ValueError):
        rates = np.array([np.nan])
    is_sound = ((rates >= 0) & (rates < np.inf)).all()
    if rates.shape == (HOURS,) and is_sound and rates.any():
        return rates / rates.max()
    fault = f"it has {rates.size:,}" if rates.shape != (HOURS,) else "all are 0"
    raise InputError(
        Argument("hourly"),
        " must be 24 relative call rates from midnight, but ",
        fault if is_sound else "some are negative, missing or not numbers",
        ".",
        remedy="Give a number of 0 or more for each hour, such as its calls last year.",
    )


def read_vehicles(sites: Layer | None, vehicles: Any) -> Ints:
    """How many vehicles each of the `sites` holds."""
    if sites is None:
        if not (isinstance(vehicles, Real) and vehicles == 1):
            raise InputError(
                Argument("vehicles"),
                " says how many stand at the existing sites, but there are none.",
                remedy=("Pass ", Argument("existing", ...), ", or drop it."),
            )
        return np.zeros(0, np.int64)
    if isinstance(vehicles, str):
        values = _column(sites, vehicles, "vehicles")
        counts = pd.to_numeric(values, errors="coerce").to_numpy(float, na_value=np.nan)
        if (faulty := ~((counts >= 0) & (counts == np.floor(counts)))).any():
            raise InputError(
                f"The vehicles in {vehicles!r} are negative, missing or not a whole number in ",
                sites.rows(faulty),
                f"; the first is {plain(values.iloc[faulty.argmax()])!r}.",
                remedy="Give each a whole number, with 0 for a site that holds none.",
            )
    elif isinstance(vehicles, Real) and not isinstance(vehicles, bool) and _is_count(vehicles):
        counts = np.full(len(sites), float(vehicles))
    else:
        given = repr(plain(vehicles)) if np.ndim(vehicles) == 0 else f"a {type(vehicles).__name__}"
        raise InputError(
            Argument("vehicles"),
            f" must be a whole number for every site, or the name of a column; not {given}.",
        )
    check_size(counts.sum())
    return counts.astype(np.int64)


def check_size(n_vehicles: float) -> None:
    if n_vehicles > MOST_VEHICLES:
        raise InputError(
            f"The fleet has {format_number(n_vehicles)} vehicles, and the limit is "
            f"{MOST_VEHICLES:,}.",
            remedy="Study one district at a time.",
        )


def _is_count(value: Real) -> bool:
    return 0 <= float(value) < math.inf and float(value).is_integer()


def _seconds_in(unit: str) -> float:
    if (size := seconds_in(unit)) is None:
        raise InputError(
            "A simulation needs travel times, but the costs ",
            f"are in {unit!r}." if unit else "have no unit.",
            remedy=(
                "Measure along roads with ",
                Argument("cost", "travel_time"),
                ", give a table of times its ",
                Argument("unit"),
                ", or turn distances into times with ",
                Either(Call("calibrate"), Argument("responses", ...)),
                ".",
            ),
        )
    return size


def _column(layer: Layer, name: object, argument: str) -> pd.Series:
    if not isinstance(name, Hashable) or name not in layer.frame.columns:
        raise InputError(
            Argument(layer.name),
            f" has no column {name!r} for ",
            Argument(argument),
            ".",
            remedy=suggest(name, layer.frame.columns),
        )
    return layer.frame[name]


def _counted(faults: dict[str, Bools], among: Bools) -> str:
    counts = {fault: int((rows & among).sum()) for fault, rows in faults.items()}
    return ", ".join(f"{count:,} {fault}" for fault, count in counts.items() if count)


def _covered(seconds: Floats, received: pd.DatetimeIndex) -> float:
    """How long a log runs, less its breaks."""
    gaps = np.diff(seconds)
    if (is_break := are_breaks(gaps, DAY)).any():
        start, end = received[gaps.argmax() : gaps.argmax() + 2].strftime("%Y-%m-%d")
        warn(
            f"The log has {format_count(int(is_break.sum()), 'long break')} with no call, the "
            f"longest from {start} to {end}. That time is left out of the load on the vehicles.",
            remedy="Check those dates.",
        )
    return float(gaps[~is_break].sum())
