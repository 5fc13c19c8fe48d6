import math

import numpy as np
import pytest

from geocentre.fleet.calls import Calls, Stream, reshuffled
from geocentre.fleet.load import Load, vehicles_short
from geocentre.fleet.replay import Fleet, chances, replay, standard_error
from tests.fleet.plain_model import plain_responses


def exponential_calls(rates, count=300_000):
    """Calls at these rates, whose tasks are exponential with a mean of 1."""
    rates = np.array(rates)
    calls = Stream(rates.sum(), 1.0, rates, np.ones(len(rates))).draw(count, (0, 0))
    return calls._replace(on_task=np.random.default_rng(1).exponential(size=count))


@pytest.mark.parametrize("seed", range(8))
def test_every_response_is_that_of_a_plain_model_with_events(seed):
    rng = np.random.default_rng(seed)
    costs = rng.integers(0, 6, (9, 4)).astype(float)  # Whole numbers, so that many tie.
    costs[rng.random(costs.shape) < (0, 0.5)[seed % 2]] = np.inf
    fleet = Fleet(costs, rng.integers(1, 3, 4))
    stream = Stream(0.17, 1.0, rng.random(9), np.full(9, 20.0), scatter=rng.lognormal(0, 0.3, 50))
    calls = stream.draw(500, (seed, 0))
    answers = replay(fleet, calls)
    stations, responses = plain_responses(*fleet, *calls)
    assert 0 < (answers.wait > 0).mean() < 1
    assert answers.station.tolist() == stations
    assert answers.response == pytest.approx(responses, rel=1e-9)


def test_a_vehicle_is_free_at_the_very_moment_and_the_cheaper_of_two_such_goes():
    calls = Calls(np.array([0.0, 0, 1, 10]), np.zeros(4, int), np.array([3.0, 5, 3, 1]), np.ones(4))
    answers = replay(Fleet(np.array([[4.0, 2]]), np.array([1, 1])), calls)
    assert answers.station.tolist() == [1, 0, 1, 1]
    assert answers.response.tolist() == [2, 4, 6, 2]
    tied = replay(
        Fleet(np.array([[5.0, 2]]), np.array([1, 1])),
        calls._replace(on_task=np.array([6.0, 3, 1, 1])),
    )
    assert (tied.station[2], tied.wait[2]) == (1, 7)


@pytest.mark.parametrize(("vehicles", "load"), [(1, 0.5), (3, 2.0), (10, 7.0)])
def test_the_share_that_waits_is_erlangs(vehicles, load):
    queued = load**vehicles / math.factorial(vehicles) / (1 - load / vehicles)
    erlang_c = queued / (queued + sum(load**k / math.factorial(k) for k in range(vehicles)))
    wait = replay(Fleet(np.zeros((1, 1)), np.array([vehicles])), exponential_calls([load])).wait
    error = standard_error(wait, 0)
    assert 0.001 < error < 0.005
    assert (wait > 0).mean() == pytest.approx(erlang_c, abs=3 * error)
    assert wait.mean() == pytest.approx(erlang_c / (vehicles - load), rel=0.06)


def test_workloads_are_those_of_larson_and_odonis_hypercube():
    ranks = np.array([[1, 2, 3], [1, 3, 2], [2, 1, 3], [2, 3, 1]])
    calls = exponential_calls([0.5, 0.25, 0.35, 0.4])
    answers = replay(Fleet(ranks * 1e-9, np.ones(3, int)), calls)
    workloads = np.bincount(answers.station, calls.on_task) / calls.received[-1]
    assert workloads == pytest.approx([0.5574, 0.4734, 0.4693], abs=0.005)


def test_a_places_chance_is_the_share_of_its_calls_in_time_even_if_it_has_none():
    fleet = Fleet(np.array([[1, 9], [4, 4], [9, 2], [9, 2], [np.inf, np.inf]]), np.array([1, 2]))
    weights, scatter = np.array([1.0, 1, 1, 0, 1]), np.array([0.5, 1, 2])
    calls = Stream(0.1, 1, weights, np.full(5, 15.0), scatter=scatter).draw(200_000, (0, 0))
    answers = replay(fleet, calls, moments=30_000)
    seen = [(answers.response[calls.row == row] <= 6).mean() for row in (0, 1, 2, 2, 4)]
    assert chances(fleet, answers, 6.0) == pytest.approx(seen, abs=0.012)
    assert chances(fleet, answers, np.inf).tolist() == [1, 1, 1, 1, 0]


def test_drawn_calls_follow_the_weights_the_hours_and_the_time_on_task():
    hourly = np.array([0] * 6 + [1] * 12 + [3] * 6, float)
    stream = Stream(50, 1440, np.array([0, 3.0, 1, 0]), np.array([1, 40.0, 10, 1]), hourly)
    calls = stream.draw(100_000, (0, 0))
    assert calls.received[-1] / 1440 == pytest.approx(2000, rel=0.01)
    assert (np.diff(calls.received) >= 0).all()
    by_hour = np.bincount((calls.received // 60 % 24).astype(int))
    assert by_hour == pytest.approx(1e5 * hourly / 30, rel=0.06)
    assert np.bincount(calls.row) == pytest.approx([0, 75_000, 25_000], rel=0.02)
    tasks = calls.on_task[calls.row == 1]
    assert (tasks.mean(), tasks.std()) == pytest.approx((40, 20), rel=0.02)
    assert all(map(np.array_equal, stream.draw(100, (0, 0)), calls.first(100)))
    assert not np.array_equal(stream.draw(100, (0, 1)).row, calls.row[:100])


def test_a_reshuffled_log_keeps_its_rhythm_and_each_places_task():
    log = Calls(np.array([5.0, 6, 9]), np.arange(3), np.array([10.0, 20, 30]), np.ones(3))
    calls = reshuffled(log, 24, 50, (0, 1))
    assert np.diff(calls.received)[:4].tolist() == [3, 1, 3, 1]
    assert (calls.on_task == 10 * (calls.row + 1)).all()


@pytest.mark.parametrize(("share_of_limit", "short"), [(0.96, 0), (1.04, 1)])
def test_a_fleet_is_short_exactly_where_its_queue_grows_without_end(share_of_limit, short):
    fleet = Fleet(np.array([[0.0, 30], [10, 10]]), np.array([1, 1]))
    stream = Stream(share_of_limit * (1 / 25 + 1 / 40), 1, np.ones(2), np.full(2, 20.0))
    assert vehicles_short(fleet, Load(stream.rates, stream.on_task, 1)) == short
    assert (replay(fleet, stream.draw(100_000, (0, 0))).wait[-1] > 20_000) == short


def test_idle_vehicles_on_one_island_do_not_help_another():
    fleet = Fleet(np.array([[0, np.inf], [np.inf, 0], [np.inf, np.inf]]), np.array([9, 1]))
    assert vehicles_short(fleet, Load(np.array([0.1, 2.5, 9]), np.ones(3), 1)) == 2
