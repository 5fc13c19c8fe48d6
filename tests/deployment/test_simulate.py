import json
import pickle

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

import geocentre as gc
from geocentre.fleet import simulated
from geocentre.problem import workload
from tests.fleet.plain_model import plain_responses
from tests.support import quietly

pytestmark = pytest.mark.usefixtures("short_runs")


def tiny(minutes, costs, **options):
    """Calls at these minutes, with these costs from one vehicle at each site, and 10 min tasks."""
    log = pd.DataFrame({"at": pd.Timestamp("2024-05-13") + pd.to_timedelta(minutes, "min")})
    costs = pd.DataFrame(costs)
    metric, sites = gc.CostMatrix(costs, unit="min"), pd.DataFrame(index=costs.columns)
    given = {"calls": "at", "on_task": "task", "metric": metric} | options
    return gc.simulate(log.assign(task=10, people=np.arange(len(log))), sites, **given)


def test_a_log_in_any_order_is_answered_as_a_plain_model_answers_it(town, log):
    (calls, costs, options), sites = log, town[0][:4].assign(crews=[1, 0, 2, 1])
    run = gc.simulate(calls, sites, vehicles="crews", **options)
    calls = calls.sort_values("received")
    minutes = (calls.received - calls.received.min()).dt.total_seconds().to_numpy() / 60
    trips, ones = costs.loc[calls.index, ["a", "c", "d"]].to_numpy(), np.ones(400)
    stations, responses = plain_responses(
        trips, [1, 2, 1], minutes, range(400), calls.task.array, ones
    )

    assert run.centres.source.tolist() == ["a", "c", "d"]
    assert run.closed.empty
    assert run.calls.source.tolist() == calls.index.tolist()
    assert run.calls.received.tolist() == calls.received.tolist()
    assert run.calls.centre.tolist() == stations
    assert run.calls.response.tolist() == pytest.approx(responses)
    assert (run.calls.wait > 0).any()
    assert run.expected_share("9 min") == np.mean(np.array(responses) <= 9)
    assert run.demand.chance[calls.index].tolist() == [each <= 8 for each in responses]


def test_the_figures_of_a_few_calls_are_those_worked_by_hand():
    # In time; nearest busy; waited; too far; in time.
    costs = {"Quay": [2, 2, 2, 9, 7], "Hill": [7, 7, 7, 9, 1]}
    run = tiny([0, 1, 2, 60, 89], costs, standard=5)
    figures = run.to_dict()["simulation"]
    assert run.calls.response.tolist() == [2, 7, 12, 9, 1]
    assert figures["late"] == {"too_far": 0.2, "slow_trip": 0, "waited": 0.2, "nearest_busy": 0.2}
    assert (run.share_within(5), figures["always_free_share"], run.expected_share(5)) == (
        0.8,
        0.8,
        0.4,
    )
    assert (figures["mean_response"], figures["p90_response"]) == (6.2, 12)
    assert figures["share_by_hour"][:3] == [1 / 3, 0.5, None]
    assert run.centres.utilisation.tolist() == pytest.approx([0.43, 0.28])
    assert run.centres.first_due.tolist() == [0.75, 1]
    assert (run.lower_bound, run.optimal, run.method, run.objective) == (None, False, "simulate", 3)
    assert "60%: 20% too far, 20% nearest vehicle busy, 20% waited for a vehicle" in str(run)
    assert "Quay: 1 vehicle, busy 43%, answers 75% of its own calls" in str(run)
    assert tiny([0, 1, 2, 60, 89], costs, weight="people").expected_share(5) == 0.4


def test_a_call_that_no_vehicle_reaches_is_late_and_keeps_none_busy():
    with pytest.warns(gc.GeocentreWarning, match="No vehicle reaches demand row 0"):
        run = tiny([0, 1], {"Quay": [np.inf, 2]}, standard=5)
    assert run.calls.response.tolist() == [np.inf, 2]
    assert run.calls.centre.isna().tolist() == [True, False]
    assert run.expected_share(np.inf) == 0.5
    assert "where reached" in str(run)


def test_drawn_calls_are_the_same_for_every_fleet_and_their_figures_agree(town, study):
    places, hourly = town[0], [1] * 12 + [4] * 12
    run = gc.simulate(places, places[:4], hourly=hourly, **study)
    more = gc.simulate(places, places[:5], hourly=hourly, **study)
    assert run.calls[["source", "received"]].equals(more.calls[["source", "received"]])

    share, figures = run.expected_share(8), run.to_dict()["simulation"]
    assert share == (run.calls.response <= 8).mean() < run.share_within(8) - 0.1
    assert np.average(run.demand.chance, weights=places.people) == pytest.approx(share, abs=0.01)
    assert sum(figures["late"].values()) == pytest.approx(1 - share)
    assert figures["share_by_hour"][8] > share > figures["share_by_hour"][20]
    busier = gc.simulate(places, places[:4], hourly=hourly, **study | {"calls": 48})
    assert figures["share_with_a_fifth_more"] == pytest.approx(busier.expected_share(8), abs=0.01)
    assert pickle.loads(pickle.dumps(run)).to_dict() == json.loads(json.dumps(run.to_dict()))
    assert not any("steady" in text or "always free" in text for text in run.caveats)


def test_a_run_is_lengthened_until_its_share_is_precise(town, study, monkeypatch):
    monkeypatch.setattr(simulated, "MOST_CALLS", 1_000_000)
    figures = gc.simulate(town[0], town[0][:3], **study).to_dict()["simulation"]
    assert figures["calls"] > 40_000
    assert 0.001 < figures["standard_error"] <= 0.002


def test_utrechts_bases_give_the_reference_share(utrecht, monkeypatch):
    monkeypatch.undo()
    places, bases, options, expected = utrecht
    run = gc.simulate(places, bases, calls=190, **options)
    assert run.expected_share(12) == pytest.approx(expected.one_at_each_base[190], abs=0.003)
    assert run.centres.utilisation.mean() == pytest.approx(expected.utilisation[190], abs=0.002)
    assert any("steady rate" in text for text in run.caveats)


def test_a_load_too_great_is_refused_with_the_least_fleet_that_carries_it(town, study, log):
    places, heavy = town[0], study | {"calls": 200}
    least = int(200 / 1440 * (40 + np.average(town[1]["a"], weights=places.people))) + 1
    with pytest.raises(gc.InfeasibleError, match=f"2 vehicles cannot keep up.* at least {least},"):
        gc.simulate(places, places[:1], vehicles=2, **heavy)
    with pytest.raises(gc.InfeasibleError):
        gc.simulate(places, places[:1], vehicles=least - 1, **heavy)
    assert "could not keep up" in str(gc.simulate(places, places[:1], vehicles=least, **heavy))
    with pytest.raises(gc.InfeasibleError, match="1 vehicle cannot keep up"):
        gc.simulate(log[0], places[:1], **log[2])


def test_a_station_that_alone_reaches_too_many_calls_is_not_hidden_by_idle_neighbours():
    metric = gc.CostMatrix(pd.DataFrame({"Quay": [1, 1], "Hill": [np.inf, 1]}), unit="min")
    places, sites = pd.DataFrame(index=range(2)), pd.DataFrame({"crews": [1, 9]}, ["Quay", "Hill"])
    options = {"on_task": 59, "vehicles": "crews", "metric": metric}
    assert gc.simulate(places, sites, calls=20, **options).expected_share(1) > 0.5
    with pytest.raises(gc.InfeasibleError, match="10 vehicles cannot keep up"):
        gc.simulate(places, sites, calls=60, **options)


def test_gaps_and_impossible_values_in_a_log_are_counted_and_told(town, log):
    calls, _, options = log
    spoilt = calls.assign(received=calls.received.astype(str), task=calls.task.astype(object))
    spoilt.loc[1000:1003, "received"] = [None, "", "soon", "1970-01-01 00:00:01"]
    spoilt.loc[1010:1013, "task"] = [None, "long", -5, 9999]
    with quietly():
        run = gc.simulate(spoilt, town[0][:4], **options)
    told = " ".join(run.caveats)
    assert "leaves out 3 calls with no time (2 missing, 1 unreadable)" in told
    assert "4 of the 397 calls (1 missing, 1 unreadable, 1 negative, 1 over a day)" in told
    assert "1 long break with no call, the longest from 1970-01-01 to 2024-05-13" in told
    assert (len(run.calls), run.demand.chance.isna().sum()) == (397, 3)
    clean = gc.simulate(calls, town[0][:4], **options).centres.utilisation
    assert run.centres.utilisation.tolist() == pytest.approx(clean.tolist(), abs=0.03)


def test_time_on_task_may_be_text_durations_or_two_timestamps(town, log):
    calls, _, options = log
    span = pd.to_timedelta(calls.task, "min").dt.round("s")
    calls = calls.assign(span=span, text=span.astype(str), free=calls.received + span)
    first, *others = (
        gc.simulate(calls, town[0][:3], **options | {"on_task": on_task}).calls.response.tolist()
        for on_task in ("span", "text", ("received", "free"))
    )
    assert others == [pytest.approx(first)] * 2


@pytest.mark.parametrize("site", ["station", None])
def test_under_a_calibration_each_trip_draws_its_scatter(town, site):
    places, rng = town[0], np.random.default_rng(0)
    stations, records = places[:1], places.sample(200, replace=True, random_state=0)
    seconds = (60 + records.distance(stations.geometry.iloc[0]) / 15) * rng.lognormal(0, 0.3, 200)
    records = records.assign(seconds=seconds.to_numpy(), station="a").reset_index(drop=True)
    with quietly():
        times = gc.calibrate(
            records, stations, observed="seconds", site=site, metric=gc.Euclidean()
        )
    options = {"metric": times, "standard": "10 min"}
    run = gc.simulate(places, stations, vehicles=30, calls=20, on_task=600, **options)
    free = gc.evaluate(places, stations, **options)
    assert run.expected_share(600) == pytest.approx(free.expected_share(600), abs=0.01)
    assert run.demand.chance.tolist() == pytest.approx(free.demand.chance.tolist(), abs=0.015)
    assert run.to_dict()["simulation"]["late"]["slow_trip"] > 0.02
    assert any("counted twice" in text for text in run.caveats) == (site is None)


def test_files_hold_the_stations_figures_each_chance_and_on_request_the_calls(town, log, tmp_path):
    run = gc.simulate(log[0], town[0][:3].assign(vehicles=2), vehicles="vehicles", **log[2])
    run.to_file(tmp_path / "run.gpkg")
    run.to_file(tmp_path / "calls.csv", "calls")
    centres, demand = (gpd.read_file(tmp_path / "run.gpkg", layer=x) for x in ("centres", "demand"))
    assert centres.vehicles.tolist() == [2, 2, 2]
    assert centres.first_due.tolist() == run.centres.first_due.tolist()
    assert demand.chance.mean() == run.expected_share(8)
    assert pd.read_csv(tmp_path / "calls.csv").response.sum() == pytest.approx(
        run.calls.response.sum()
    )


def test_a_plan_on_times_that_was_not_simulated_says_that_it_assumes_a_free_vehicle(town, study):
    places = town[0]
    timed = gc.evaluate(places, places[:2], metric=study["metric"])
    assert str(timed).count("always free") == 1
    assert "always free" not in str(gc.evaluate(places, places[:2]))


@pytest.mark.parametrize(
    ("wrong", "words"),
    [
        ({"calls": 0}, "number of calls a day"),
        ({"calls": np.nan}, "number of calls a day"),
        ({"calls": "peple"}, "Did you mean 'people'"),
        ({"calls": "people"}, "not timestamps"),
        ({"on_task": -1}, "must be a mean time"),
        ({"on_task": "3 km"}, "a distance"),
        ({"on_task": ("from", "to")}, "no column 'from'"),
        ({"on_task": "geometry"}, "No time on task in 'geometry' is usable"),
        ({"hourly": [1] * 23}, "it has 23"),
        ({"hourly": [0] * 24}, "all are 0"),
        ({"hourly": [-1] + [1] * 23}, "negative"),
        ({"vehicles": 1.5}, "whole number"),
        ({"vehicles": 0}, "No site holds a vehicle"),
        ({"vehicles": 10**6}, "the limit is 2,000"),
        ({"vehicles": "half"}, "not a whole number in sites row 'b'; the first is 0.5"),
        ({"metric": None, "standard": None}, "needs travel times"),
        ({"seed": -1}, "seed"),
    ],
)
def test_bad_input_is_refused_in_words(town, study, wrong, words):
    with pytest.raises(gc.InputError, match=words):
        gc.simulate(town[0], town[0][:2].assign(half=[1, 0.5]), **study | wrong)


def test_a_log_takes_no_hourly_rates_and_has_a_limit(town, log, monkeypatch):
    with pytest.raises(gc.InputError, match="its own hours"):
        gc.simulate(log[0], town[0], hourly=[1] * 24, **log[2])
    monkeypatch.setattr(workload, "LONGEST_LOG", 399)
    with pytest.raises(gc.InputError, match="400 calls, and the limit is 399"):
        gc.simulate(log[0], town[0], **log[2])
