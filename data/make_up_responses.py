"""Make up four weeks of responses for the sample city. None of them ever happened.

    python data/make_up_responses.py

README.md, beside this file, describes what comes out.
"""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

import geocentre as gc

FOLDER = Path(__file__).parent
CREDIT = "The response records are made up; © OpenStreetMap contributors"
FIRST_DAY, DAYS, CALLS_A_DAY = "2025-03-03", 28, 30
# The truth that a calibration should find: seconds, a factor on the road time, and a log deviation.
CONSTANT, FACTOR, SPREAD = 75, 1.15, 0.25
BY_SECOND_NEAREST = 0.1
MEAN_ON_TASK, SPREAD_ON_TASK = 45 * 60, 0.47
N_BLANK, N_ZERO, N_MUTUAL_AID = 12, 8, 6


def make_places(zones: gpd.GeoDataFrame, roads: gpd.GeoDataFrame, rng: np.random.Generator):
    """Points on residential streets, in each zone in proportion to its people."""
    streets = roads[roads["highway"] == "residential"]
    spots = gpd.GeoDataFrame(geometry=streets.representative_point()).sjoin(zones)
    odds = spots["population"] / spots.groupby("zone")["zone"].transform("size")
    drawn = rng.choice(len(spots), DAYS * CALLS_A_DAY, p=odds / odds.sum())
    return spots.geometry.iloc[drawn].reset_index(drop=True).set_precision(1e-5)


def make_receipts(count: int, rng: np.random.Generator) -> pd.DatetimeIndex:
    """Times of calls, three times as frequent at 3 in the afternoon as at 3 at night."""
    rates = 2 + np.cos((np.arange(24) - 15) * np.pi / 12)
    hours = 24 * rng.integers(DAYS, size=count) + rng.choice(24, count, p=rates / rates.sum())
    seconds = np.sort(3600 * hours + rng.integers(3600, size=count))
    return pd.Timestamp(FIRST_DAY) + pd.to_timedelta(seconds, "s")


def main() -> None:
    rng, package = np.random.default_rng(1985), FOLDER / "coquimbo.gpkg"
    zones, streets, stations = (
        gc.read_layer(package, layer=name) for name in ("zones", "roads", "stations")
    )
    places = make_places(zones, streets, rng)
    count, rows = len(places), np.arange(len(places))

    roads = gc.RoadNetwork(gc.read_roads(package, layer="roads"), cost="travel_time")
    plans = [gc.evaluate(places, stations[at : at + 1], metric=roads) for at in stations.index]
    trips = np.column_stack([plan.demand["cost"] for plan in plans])
    who = trips.argsort(axis=1)[rows, (rng.random(count) < BY_SECOND_NEAREST).astype(int)]
    seconds = np.round((CONSTANT + FACTOR * trips[rows, who]) * rng.lognormal(0, SPREAD, count))
    on_task = np.round(
        MEAN_ON_TASK * rng.lognormal(-(SPREAD_ON_TASK**2) / 2, SPREAD_ON_TASK, count)
    )

    names = stations["name"].to_numpy()[who]
    blank, zero, mutual_aid, _ = np.split(
        rng.permutation(count), np.cumsum([N_BLANK, N_ZERO, N_MUTUAL_AID])
    )
    seconds[blank], seconds[zero], names[mutual_aid] = np.nan, 0, "Mutual aid (made up)"
    received = make_receipts(count, rng)
    columns = {
        "name": names,
        "received": received,
        "arrived": received + pd.to_timedelta(seconds, "s"),
        "seconds": seconds,
        "on_task": on_task.astype("int32"),
    }
    path = FOLDER / "coquimbo_responses.gpkg"
    path.unlink(missing_ok=True)
    gpd.GeoDataFrame(columns, geometry=places).to_file(
        path,
        layer="responses",
        layer_metadata={"attribution": CREDIT},
        dataset_options={"VERSION": "1.2"},
        layer_options={"SPATIAL_INDEX": "NO"},
    )


if __name__ == "__main__":
    main()
