"""Calibration: San Francisco's engines against their records, and what a calibration costs."""

import warnings

import numpy as np

import geocentre as gc
from benchmarks import instances
from benchmarks.timing import table, timed

HALVES, MINUTES = 20, (2, 3, 4, 5)


def san_francisco():
    folder = instances.reference("san_francisco_fire")
    calls, stations = (gc.read_layer(folder / f"{name}.csv") for name in ("responses", "stations"))
    graph = gc.read_roads(folder / "roads.parquet", vehicle="car")
    return calls, stations, gc.RoadNetwork(graph, cost="travel_time")


def fit(calls, stations, metric):
    return gc.calibrate(calls, stations, observed="travel_s", site="station", metric=metric)


def shares_from_own_stations(calls, stations, metric, share):
    """Within each of MINUTES, with each call answered by the station that did answer it."""
    total = np.zeros(len(MINUTES))
    for station, own in calls.groupby("station"):
        plan = gc.evaluate(own, stations[stations["station"] == station], metric=metric)
        total += [len(own) * share(plan, 60 * minutes) for minutes in MINUTES]
    return total / len(calls)


def on_halves(calls, stations, metric):
    """Fit to one half and foretell the other: the median error, and the points too high."""
    everything = fit(calls, stations, metric).responses.query("used")
    results = []
    for seed in range(HALVES):
        seen = everything.sample(frac=0.5, random_state=seed)
        unseen, times = everything.drop(seen.index), fit(seen, stations, metric)
        misses = times.constant + times.factor * unseen["modelled"] - unseen["travel_s"]
        expected = shares_from_own_stations(unseen, stations, times, gc.Solution.expected_share)
        recorded = [(unseen["travel_s"] <= 60 * minutes).mean() for minutes in MINUTES]
        results.append([misses.abs().median(), *100 * (expected - recorded)])
    errors, *points = np.transpose(results)
    within_two = f"{(np.abs(points).max(axis=0) <= 2).sum()} of {HALVES}"
    return (
        f"{errors.mean():.1f} s",
        *(f"{p.mean():+.1f} ± {p.std():.1f}" for p in points),
        within_two,
    )


def uncalibrated(calls, stations, roads):
    used = fit(calls, stations, roads).responses.query("used")
    misses = used["modelled"] - used["travel_s"]
    points = [
        100 * (used[["travel_s", "modelled"]] <= 60 * m).mean().diff().iloc[1] for m in MINUTES
    ]
    return f"{misses.abs().median():.1f} s", *(f"{point:+.1f}" for point in points), ""


def best_fifteen(calls, stations, times):
    for goal in gc.Within("4 min"), gc.Mean(), gc.OnTime("4 min"):
        options = {"candidates": stations, "goal": goal, "metric": times, "progress": False}
        plan, seconds = timed(lambda options=options: gc.solve(calls, 15, **options), 2)
        shares = plan.share_within("4 min"), plan.expected_share("4 min")
        yield f"`{goal!r}`", *(f"{s:.1%}" for s in shares), plan.optimal, f"{seconds:.2f} s"


def run():
    with warnings.catch_warnings(action="ignore", category=gc.GeocentreWarning):
        calls, stations, roads = san_francisco()
        foretold = [
            ("By road, not calibrated", *uncalibrated(calls, stations, roads)),
            ("By road", *on_halves(calls, stations, roads)),
            ("By great circle", *on_halves(calls, stations, None)),
        ]
        chosen = list(best_fifteen(calls, stations, fit(calls, stations, roads)))
    shares = (f"Points high at {minutes} min" for minutes in MINUTES)
    return [
        *table(["Times", "Median error", *shares, "Halves with all within 2"], foretold),
        "",
        *table(
            ["The best 15 by", "Typical time within 4 min", "Expected", "Proven", "Time"], chosen
        ),
    ]


def run_overhead():
    """The same study under a metric and under its calibration, with the same limits."""
    with warnings.catch_warnings(action="ignore", category=gc.GeocentreWarning):
        calls, stations, roads = san_francisco()
        calls["weight"] = 1 + np.random.default_rng(0).random(len(calls))
        rows = []
        for name, metric, limit in ("Road", roads, 90), ("Great circle", gc.GreatCircle(), 900):
            times = fit(calls, stations, metric)
            limits = {metric: limit, times: times.constant + times.factor * limit}
            for label, study in studies(calls, stations).items():
                plain, fitted = (timed(lambda: study(*pair), 3)[1] for pair in limits.items())  # noqa: B023
                rows.append((name, label, f"{plain:.2f} s", f"{fitted / plain:.2f}"))
    return table(["Metric", "Study", "Not calibrated", "Calibrated, as a ratio"], rows)


def studies(calls, stations):
    def solve(p, metric, **options):
        return gc.solve(calls, p, metric=metric, progress=False, **options)

    listed = {"candidates": stations}
    return {
        "Score the 44": lambda metric, limit: gc.evaluate(calls, stations, metric=metric),
        "Worst, 10 at calls": lambda metric, limit: solve(10, metric),
        "Worst by weight, 15 of 44": lambda metric, limit: solve(
            15, metric, weight="weight", **listed
        ),
        "Heuristic, 200 at calls": lambda metric, limit: solve(200, metric, method="greedy"),
        "Mean, 15 of 44": lambda metric, limit: solve(15, metric, goal=gc.Mean(), **listed),
        "Within, 15 of 44": lambda metric, limit: solve(
            15, metric, goal=gc.Within(limit), **listed
        ),
    }
