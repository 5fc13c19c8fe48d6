from itertools import combinations_with_replacement

import numpy as np
import pandas as pd
import pytest

import geocentre as gc
from geocentre.fleet import search
from geocentre.fleet.calls import Stream
from geocentre.fleet.replay import Fleet, replay

pytestmark = pytest.mark.usefixtures("short_runs")


def fleet_of(run):
    return dict(zip(run.centres.source, run.centres.vehicles, strict=True))


def on_a_line(people, **options):
    """Places ten minutes apart, and one station's reach is its own place alone."""
    at = 10.0 * np.arange(len(people))
    metric = gc.CostMatrix(pd.DataFrame(np.abs(at[:, None] - at)), unit="min")
    study = {"weight": "people", "metric": metric, "standard": 5, "calls": 20, "on_task": 40}
    return pd.DataFrame({"people": people}), study | options


def test_the_fleet_is_as_good_as_the_best_of_every_fleet(town, study):
    places, minutes = town
    calls = Stream(40, 1440, places.people.to_numpy(float), np.full(10, 40.0)).draw(40_000, (0, 0))
    best = max(
        np.mean(replay(Fleet(minutes.to_numpy().copy(), vehicles), calls).response <= 8)
        for homes in combinations_with_replacement(range(10), 3)
        for vehicles in [np.bincount(homes, minlength=10)]
    )
    run = gc.deploy(places, 3, **study)
    assert run.expected_share(8) == pytest.approx(best, abs=0.003)
    assert (run.centres.vehicles.sum(), run.lower_bound, run.optimal) == (3, None, False)
    assert all(words in str(run) for words in ("best found", "did not see", "Longest trip"))
    assert "proven" not in str(run)

    again = gc.simulate(places, run.centres.set_index("source"), vehicles="vehicles", **study)
    assert again.calls.equals(run.calls)


def test_it_doubles_up_and_gives_up_a_remote_place_unless_max_cost_holds_it_back():
    places, study = on_a_line([50, 0, 0, 1])
    assert fleet_of(gc.deploy(places, 2, **study)) == {0: 2}
    held = gc.deploy(places, 2, max_cost=10, **study)
    assert (held.radius <= 10, fleet_of(held)[0]) == (True, 1)
    with pytest.raises(gc.InfeasibleError, match="cannot reach every place within max_cost"):
        gc.deploy(places, 1, max_cost=10, **study)
    with pytest.raises(
        gc.InfeasibleError, match=r"No allowed site.*demand row 3.*Raise it to 30 min"
    ):
        gc.deploy(places, 2, max_cost=10, candidates=places[:1], **study)


def test_existing_vehicles_stay_and_new_ones_may_join_them():
    places, study = on_a_line([50, 0, 0, 1])
    existing = places[:3].assign(crews=[1, 0, 1])
    options = {"existing": existing, "vehicles": "crews", "candidates": places[3:]}
    run = gc.deploy(places, 1, **options, **study)
    assert fleet_of(run) == {0: 2, 2: 1}
    assert run.centres.existing.all()
    today = gc.deploy(places, 0, **options, **study)
    assert f"before: {int(1000 * today.expected_share(5)) / 10:g}%" in str(run)


def test_a_share_is_met_by_a_fleet_that_has_none_to_spare(town, study):
    run = gc.deploy(town[0], share=0.8, **study)
    fewer = gc.deploy(town[0], int(run.centres.vehicles.sum()) - 1, **study)
    assert fewer.expected_share(8) < 0.8 <= run.expected_share(8)
    with pytest.raises(gc.InfeasibleError, match="With a free vehicle at every allowed site"):
        gc.deploy(town[0], share=0.99, candidates=town[0][:1], **study)


def test_each_island_gets_the_vehicles_that_its_calls_need():
    metric = gc.CostMatrix(
        pd.DataFrame([[0, 1, np.inf], [1, 0, np.inf], [np.inf, np.inf, 0]]), unit="min"
    )
    places, study = on_a_line([1, 1, 8], metric=metric, calls=100)
    assert fleet_of(gc.deploy(places, 4, **study))[2] == 3
    with pytest.raises(gc.InfeasibleError, match=r"3 vehicles cannot keep up.*at least 4,"):
        gc.deploy(places, 3, **study)


def test_a_log_is_searched_on_its_first_half_and_reported_on_the_rest(town, log):
    calls, _, options = log
    run = gc.deploy(calls, 4, candidates=town[0], **options)
    later = calls.received.sort_values()[200:]
    assert run.calls.source.tolist() == later.index.tolist()
    assert run.expected_share(8) == (run.calls.response <= 8).mean() == run.demand.chance.mean()

    today = gc.simulate(calls, town[0][:4], **options)
    table = gc.compare({"Today": today, "New": run}).table
    assert table.expected_share["Today"] == (today.calls.response[200:] <= 8).mean()


def test_samples_of_the_places_and_the_sites_serve_a_large_study(town, study, monkeypatch):
    whole = gc.deploy(town[0], 2, **study | {"calls": 20})
    monkeypatch.setattr(search, "MOST_PLACES", 9)
    monkeypatch.setattr(search, "MOST_SITES", 7)
    sampled = gc.deploy(town[0], 2, **study | {"calls": 20})
    assert sampled.expected_share(8) == pytest.approx(whole.expected_share(8), abs=0.05)


def test_with_no_time_it_still_places_every_vehicle_and_says_so(town, study):
    run = gc.deploy(town[0], 14, time_limit=0, **study)
    assert run.centres.vehicles.sum() == 14
    assert "the time limit was reached" in str(run)


@pytest.mark.parametrize(
    ("wrong", "words"),
    [
        ({}, "Give either n"),
        ({"n": 2, "share": 0.9}, "not both"),
        ({"n": 0}, "whole number of vehicles"),
        ({"n": 2.5}, "whole number of vehicles"),
        ({"share": 90}, "at most 1"),
        ({"n": 2, "standard": None}, "standard must be"),
        ({"n": 2, "candidates": "anywhere"}, "list of sites"),
        ({"n": 2, "vehicles": 2}, "there are none"),
    ],
)
def test_bad_input_is_refused_in_words(town, study, wrong, words):
    with pytest.raises(gc.InputError, match=words):
        gc.deploy(town[0], **study | wrong)
