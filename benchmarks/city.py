"""A large city at its defaults: 100,000 places on Greater Porto's roads, all of them candidates.

For some rows, each printed as it ends: python -m benchmarks.city worst mean percentile within cover
"""

import sys
import warnings

import geopandas as gpd
import pandas as pd

import geocentre as gc
from benchmarks import instances
from benchmarks.goals import outcome
from benchmarks.timing import in_new_process, peak_gigabytes, table, timed

HEADER = "Study", "Found", "Bound", "Quality", "Time", "Peak memory"
N_PLACES, P, STANDARD, SHARE = 100_000, 20, "8 min", 0.9
GOALS = {
    "worst": gc.Worst(),
    "mean": gc.Mean(),
    "percentile": gc.Percentile(90),
    "within": gc.Within(STANDARD),
    "cover": None,
}


def answer(goal, places, **options):
    if goal is None:
        return gc.cover(places, STANDARD, share=SHARE, progress=False, **options)
    return gc.solve(places, P, goal=goal, progress=False, **options)


def measure(name):
    """One call, which snaps the places too. Reading the roads and compiling are not timed."""
    warnings.filterwarnings("ignore", "No usable road")
    nodes = pd.read_parquet(instances.reference("greater_porto/nodes.parquet"))
    nodes, goal = nodes.sample(N_PLACES, random_state=0), GOALS[name]
    places = gpd.GeoSeries.from_xy(nodes.lon, nodes.lat, crs=4326)
    graph = gc.read_roads(instances.reference("greater_porto/roads.osm.pbf"), vehicle="car")
    roads = gc.RoadNetwork(graph, cost="travel_time")
    answer(goal, places[: N_PLACES // 5], metric=roads, time_limit=4)  # To warm up.
    plan, seconds = timed(lambda: answer(goal, places, metric=roads))
    study = f"`{goal!r}`, p = {P}" if goal else f"The fewest for {SHARE:.0%} within {STANDARD}"
    total = N_PLACES if isinstance(goal, gc.Within) else None
    return *outcome(study, plan, seconds, total), f"{peak_gigabytes():.1f} GB"


def rows(names):
    for name in names:
        cells = in_new_process(measure, name)
        print(table(HEADER, [cells])[-1], flush=True)
        yield cells


def run(*names: str) -> list[str]:
    return table(HEADER, rows(names or GOALS))


if __name__ == "__main__":
    run(*sys.argv[1:])
