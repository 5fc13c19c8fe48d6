"""Busy vehicles: the simulation against a plain model, theory and reference runs; and `deploy`."""

import json
import math
import subprocess
import sys
import warnings
from functools import partial

import numpy as np
import pandas as pd

import geocentre as gc
from benchmarks import instances
from benchmarks.timing import in_new_process, peak_gigabytes, table, timed
from geocentre.fleet.replay import replay
from tests.fleet.plain_model import plain_responses

LOGGED = 200_000
HYPERCUBE = 0.5574, 0.4734, 0.4693  # Larson and Odoni, Urban Operations Research, section 5.4


def utrecht(name: str) -> pd.DataFrame:
    return pd.read_csv(instances.reference(f"utrecht/{name}.csv"), index_col=0)


def utrecht_minutes() -> pd.DataFrame:
    return utrecht("minutes").rename(columns=int).T


def replayed(minutes, tasks, costs: pd.DataFrame, vehicles: int = 1) -> gc.Simulation:
    """Calls at these minutes, each with its row of `costs`."""
    received = pd.Timestamp("2024-01-01") + pd.to_timedelta(minutes, "min")
    log, sites = pd.DataFrame({"at": received, "task": tasks}), pd.DataFrame(index=costs.columns)
    metric = gc.CostMatrix(costs.reset_index(drop=True), unit="min")
    return gc.simulate(log, sites, calls="at", on_task="task", vehicles=vehicles, metric=metric)


def checks():
    rng, places, bases = np.random.default_rng(0), utrecht("places"), utrecht("bases")
    rows = rng.choice(len(places), LOGGED, p=places.inhabitants / places.inhabitants.sum())
    minutes, tasks = np.cumsum(rng.exponential(1440 / 280, LOGGED)), rng.gamma(4, 54 / 4, LOGGED)
    costs = utrecht_minutes()[bases.index]
    ours = replayed(minutes, tasks, costs.iloc[rows]).calls.response
    lists = [each.tolist() for each in (minutes, rows, tasks, np.ones(LOGGED))]
    trips, fleet = costs.to_numpy().tolist(), [1] * len(bases)
    (_, theirs), plain = timed(lambda: plain_responses(trips, fleet, *lists))
    same = np.isclose(ours, theirs, rtol=0, atol=1e-5).sum()
    yield "Responses to a made-up log that are the SimPy model's", f"{LOGGED:,}", f"{same:,}"

    minutes, tasks = np.cumsum(rng.exponential(size=10**6)), rng.exponential(size=10**6)
    for vehicles, load in (3, 2), (10, 7):
        queued = load**vehicles / math.factorial(vehicles) / (1 - load / vehicles)
        erlang_c = queued / (queued + sum(load**k / math.factorial(k) for k in range(vehicles)))
        run = replayed(minutes, load * tasks, pd.DataFrame(np.zeros(10**6)), vehicles)
        name = f"Erlang C: the share that waits, for {vehicles} vehicles and a load of {load}"
        yield name, f"{erlang_c:.4f}", f"{(run.calls.wait > 0).mean():.4f}"
    ranks = pd.DataFrame([[1, 2, 3], [1, 3, 2], [2, 1, 3], [2, 3, 1]]) * 1e-9
    rows = rng.choice(4, 10**6, p=np.array([0.5, 0.25, 0.35, 0.4]) / 1.5)
    workloads = replayed(minutes / 1.5, tasks, ranks.iloc[rows]).centres.utilisation
    written = (", ".join(f"{each:.4f}" for each in values) for values in (HYPERCUBE, workloads))
    yield "Larson and Odoni's workloads", *written

    study = {"weight": "inhabitants", "metric": gc.CostMatrix(utrecht_minutes(), unit="min")}
    study |= {"calls": 280, "on_task": 54, "standard": 12}
    run, whole = timed(lambda: gc.simulate(places, bases, **study), 3)
    loop = timed(lambda: replay(run._outcome.simulated.fleet, run._outcome.simulated.calls), 3)[1]
    for name, seconds in ("the replay alone", loop), ("all of `simulate`", whole):
        rates = LOGGED / plain, len(run.calls) / seconds
        ratio = f"{rates[1]:,.0f} ({rates[1] / rates[0]:.0f} times)"
        yield f"Calls a second, beside the SimPy model: {name}", f"{rates[0]:,.0f}", ratio


def in_utrecht():
    places, bases = utrecht("places"), utrecht("bases")
    study = {"weight": "inhabitants", "metric": gc.CostMatrix(utrecht_minutes(), unit="min")}
    for calls, known in utrecht("expected").iterrows():
        options = study | {"calls": calls, "on_task": 54, "standard": 12}
        search = options | {"time_limit": 10, "progress": False}
        runs = {
            "One at each base": (
                known.one_at_each_base,
                partial(gc.simulate, places, bases, **options),
            ),
            "20 at the bases": (
                known.best_20_at_bases,
                partial(gc.deploy, places, 20, candidates=bases, **search),
            ),
            "20 at any postcode": (
                known.best_20_at_any_postcode,
                partial(gc.deploy, places, 20, **search),
            ),
        }
        for name, (share, call) in runs.items():
            run, seconds = timed(call)
            error = 100 * run.to_dict()["simulation"]["standard_error"]
            shares = f"{share:.1%}", f"{run.expected_share(12):.2%}"
            yield calls, name, *shares, f"{error:.2f}", f"{seconds:.1f} s"


def in_malta(calls: int) -> list[tuple]:
    """Thirty vehicles, with every building a candidate. The load is made up."""
    warnings.simplefilter("ignore", gc.GeocentreWarning)  # Some buildings are far from any road.
    homes, given = instances.malta()
    study = {"metric": given["metric"], "standard": "4 min"}
    load = study | {"calls": calls, "on_task": "45 min"}
    run, seconds = timed(lambda: gc.deploy(homes, 30, progress=False, **load))
    rows = [("`deploy`", run, f"{seconds:.1f} s, {peak_gigabytes():.1f} GB")]
    for goal in gc.Mean(), gc.Within("4 min"):
        plan = gc.solve(homes, 30, goal=goal, time_limit=15, progress=False, **study)
        rows.append((f"`{goal!r}`", gc.simulate(homes, plan.centres, **load), ""))
    return [
        (calls, name, f"{run.share_within(240):.1%}", f"{run.expected_share(240):.1%}", cost)
        for name, run, cost in rows
    ]


def in_san_francisco() -> tuple:
    """The published log as it is, from the command line, with a made-up vehicle at each station."""
    folder = instances.reference("san_francisco_fire")
    flags = (
        "--calls received --on-task arrived,free --standard 8min --vehicle car --cost travel_time"
    )
    files = "--sites", folder / "stations.csv", "--roads", folder / "roads.parquet"
    command = [
        sys.executable,
        "-m",
        "geocentre",
        "simulate",
        folder / "ambulance_calls.csv",
        *files,
    ]
    command += [*flags.split(), "--json"]
    done, seconds = timed(lambda: subprocess.run(command, capture_output=True, check=True))
    count = json.loads(done.stdout)["simulation"]["calls"]
    return (
        "San Francisco's calls replayed from the command line",
        "4,051",
        f"{count:,} in {seconds:.1f} s",
    )


def run() -> list[str]:
    fleets = (
        "Calls a day",
        "Fleet in Utrecht",
        "Reference",
        "Simulated",
        "Standard error, points",
        "Time",
    )
    malta = "Calls a day", "30 vehicles in Malta", "Always free", "Simulated", "Time and memory"
    return [
        *table(("Check", "Expected", "Found"), [*checks(), in_san_francisco()]),
        "",
        *table(fleets, in_utrecht()),
        "",
        *table(malta, in_new_process(in_malta, 300)),
    ]
