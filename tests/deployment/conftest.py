import numpy as np
import pandas as pd
import pytest

import geocentre as gc
from geocentre.fleet import simulated
from tests.support import points


@pytest.fixture
def short_runs(monkeypatch):
    """Runs of 40,000 calls, whose shares are good to about a point."""
    monkeypatch.setattr(simulated, "LEAST_CALLS", 40_000)
    monkeypatch.setattr(simulated, "MOST_CALLS", 40_000)


@pytest.fixture(scope="session")
def town():
    """Ten made-up places, and the minutes from each (a column) to each (a row)."""
    rng = np.random.default_rng(3)
    xy, labels = rng.uniform(0, 14, (10, 2)), list("abcdefghij")
    places = points(1000 * xy + 500_000, 32630, labels, people=rng.integers(1, 9, 10) ** 2)
    return places, pd.DataFrame(1 + np.abs(xy[:, None] - xy).sum(axis=2), labels, labels)


@pytest.fixture(scope="session")
def study(town):
    metric = gc.CostMatrix(town[1], unit="min")
    return {"metric": metric, "weight": "people", "standard": 8, "calls": 40, "on_task": 40}


@pytest.fixture(scope="session")
def log(town):
    """Four hundred made-up calls in no order, with the study's options for them."""
    (places, minutes), rng = town, np.random.default_rng(4)
    where = rng.choice(places.index, 400)
    received = pd.Timestamp("2024-05-13") + pd.to_timedelta(rng.integers(0, 8 * 86_400, 400), "s")
    calls = places.loc[where, ["geometry"]].set_axis(range(1000, 1400))
    calls = calls.assign(received=received, task=rng.uniform(10, 70, 400))
    costs = minutes.loc[where].set_axis(calls.index)
    options = {"calls": "received", "on_task": "task", "standard": 8}
    return calls, costs, options | {"metric": gc.CostMatrix(costs, unit="min")}


@pytest.fixture(scope="session")
def utrecht(reference):
    def read(name):
        return pd.read_csv(reference / "utrecht" / f"{name}.csv", index_col=0)

    metric = gc.CostMatrix(read("minutes").rename(columns=int).T, unit="min")
    options = {"metric": metric, "weight": "inhabitants", "standard": 12, "on_task": 54}
    return read("places"), read("bases"), options, read("expected")
