import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import geocentre as gc
from tests.calibration.made_up import CRS, ORIGIN, fitted, records, stations
from tests.support import both_ways, points, quietly, road_graph


@pytest.fixture(scope="module")
def times():
    return fitted()


@pytest.fixture(scope="module")
def places():
    return records(12, seed=5).assign(people=np.arange(12), ward=["a", "b"] * 6)


@pytest.fixture(scope="module")
def street():
    """A straight street with a minute between junctions, and stations at its ends."""
    edges = [(at, at + 1, {"minutes": 1.0, "length": 500}) for at in range(10)]
    nodes = {at: ORIGIN + np.array([500 * at, 0]) for at in range(11)}
    graph = road_graph(nodes, both_ways(*edges), crs=CRS)
    nx.set_edge_attributes(graph, 30, "speed_kph")
    nx.set_edge_attributes(graph, 60.0, "travel_time")
    sites = points([nodes[0], nodes[10]], CRS, turnout=[0.5, 4], name=["West", "East"])
    x = np.linspace(0, 5000, 101)
    calls = points(ORIGIN + np.column_stack([x, 0 * x]), CRS, name=["West", "East"] * 50 + ["West"])
    trips = np.where(calls["name"] == "West", x, 5000 - x) / 500
    calls["seconds"] = 20 + 90 * trips + np.where(calls["name"] == "West", 30, 240)
    return graph, sites, calls


def on_roads(street, **options):
    graph, sites, calls = street
    roads = gc.RoadNetwork(graph, **options)
    return gc.calibrate(calls, sites, observed="seconds", site="name", metric=roads)


def test_the_expected_share_is_that_of_the_records_own_ratios(times, places):
    plan = gc.evaluate(places, stations(), weight="people", metric=times, standard="4 min")
    table = times.responses
    costs = times.constant + times.factor * places.distance(stations().union_all())
    chances = (np.outer(costs, table["seconds"] / table["fitted"]) <= 240).mean(axis=1)
    np.testing.assert_allclose(plan.demand[["cost", "chance"]].T, [costs, chances])
    expected = np.average(chances, weights=places["people"])
    assert plan.expected_share(240) == plan.to_dict()["expected_share"] == pytest.approx(expected)
    assert pickle.loads(pickle.dumps(plan)).expected_share("4 min") == pytest.approx(expected)
    assert str(plan).splitlines()[2].split()[:2] == ["Expected", "within"]
    assert "400 recorded responses" in str(plan)


def test_without_a_calibration_or_a_standard_nothing_is_added(times, places):
    plain = gc.evaluate(places, stations(), standard=1000)
    with pytest.raises(gc.InputError, match="calibrate"):
        plain.expected_share(1000)
    assert "expected_share" not in {*plain.to_dict(), *gc.compare({"A": plain}).table}
    assert "chance" not in {*plain.demand, *gc.evaluate(places, stations(), metric=times).demand}


def test_sweeps_and_comparisons_gain_the_expected_share(times, places):
    study = {"weight": "people", "metric": times, "existing": stations(), "goal": gc.Mean()}
    sweep = gc.sweep(places, [0, 2], standard=200, **study)
    assert sweep.table["expected_share"].tolist() == [sweep[p].expected_share(200) for p in sweep]
    assert sweep[2]._outcome.service_before.expected == sweep[0].expected_share(200)
    table = gc.compare({"Today": sweep[0], "More": sweep[2]}, standard=180, by="ward").table
    ward = gc.evaluate(places[1::2], sweep[2].centres, weight="people", metric=times)
    assert table.loc[("More", "b"), "expected_share"] == pytest.approx(ward.expected_share(180))


def test_every_question_has_the_answer_that_it_has_on_a_table_of_the_fitted_times(times, places):
    xy = places.get_coordinates().to_numpy()
    seconds = times.constant + times.factor * np.linalg.norm(xy[:, None] - xy, axis=2)
    table = gc.CostMatrix(pd.DataFrame(seconds), unit="s")
    questions = [
        {},
        {"backup": 1},
        {"capacity": 30, "goal": gc.Mean()},
        {"goal": gc.Mean(), "max_cost": 300},
        {"goal": gc.Within(150)},
        {"goal": gc.Percentile(80)},
    ]
    for question in questions:
        plan, same = (
            gc.solve(places, 3, weight="people", metric=metric, **question)
            for metric in (times, table)
        )
        assert plan.optimal
        assert plan.objective == pytest.approx(same.objective)
    counts = [gc.cover(places, 180, metric=metric).objective for metric in (times, table)]
    assert counts[0] == counts[1]
    with pytest.raises(gc.InfeasibleError):
        gc.cover(places, "30 s", metric=times)
    with pytest.raises(gc.InputError, match="needs a list of sites"):
        gc.solve(places, 2, metric=times, candidates="anywhere")


def test_coverage_is_drawn_as_the_metric_draws_it(times, places):
    plan, plain = (gc.evaluate(places, stations(), metric=m) for m in (times, gc.Euclidean()))
    np.testing.assert_allclose(plan.coverage.area, plain.coverage.area)
    areas = plan.service_areas([times.constant / 2, times.constant + 1000 * times.factor])
    np.testing.assert_allclose(areas.area, [np.pi * 1e6] * 3, rtol=0.01)


def test_each_sites_delay_is_added_whole_and_decides_who_is_nearest(street):
    _, sites, calls = street
    times = on_roads(street, cost="minutes", unit="min", delay="turnout")
    assert (times.constant, times.factor) == pytest.approx((20, 90), abs=0.01)
    assert times.responses["modelled"][:2].tolist() == pytest.approx([0.5, 13.9])
    plan, trips = gc.evaluate(calls, sites, metric=times), np.linspace(0, 10, 101)
    expected = 20 + np.minimum(30 + 90 * trips, 240 + 90 * (10 - trips))
    np.testing.assert_allclose(plan.demand["cost"], expected, atol=0.01)
    _, start, end, forwards, _ = plan._outcome.outlines.street_costs()
    assert (min(*start, *end), forwards.max()) == pytest.approx((50, 90), abs=0.01)


def test_a_delay_that_the_records_cannot_hold_is_told_of(street):
    with pytest.raises(gc.InputError, match="no time"):
        on_roads(street, cost="length", delay=100)
    with quietly():
        assert "shorter than the delay" in str(on_roads(street, cost="travel_time", delay=600))


def test_a_calibration_drops_the_caveat_that_real_trips_are_slower(street):
    graph, sites, calls = street
    metrics = gc.RoadNetwork(graph, cost="travel_time"), on_roads(street, cost="travel_time")
    plans = [gc.evaluate(calls, sites, metric=metric) for metric in metrics]
    assert ["usually slower" in str(plan) for plan in plans] == [True, False]


def test_trips_far_beyond_the_records_draw_a_warning_for_the_plans_that_have_them(times):
    places = points(ORIGIN + np.array([[0, 0], [20_000, 0]]), CRS)
    with pytest.warns(gc.GeocentreWarning, match="much longer than any that was recorded"):
        sweep = gc.sweep(places, [1, 2], metric=times)
    assert [len(sweep[p].caveats) for p in sweep] == [1, 0]


def test_the_report_shows_the_records_times_and_nothing_else_of_them(places, tmp_path):
    frame = records().assign(address="12 Private Road").rename(index="call {}".format)
    times = fitted(frame)
    plans = {
        name: gc.evaluate(places, sites, metric=times)
        for name, sites in {"Today": stations(), "Fewer": stations()[:2]}.items()
    }
    gc.compare(plans, standard="5 min").to_html(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    section = page.partition("<h2>Against the records")[2].partition("</section>")[0]
    assert section.count("h0.1") == 400 + 1  # And one in the key.
    assert ">5 min<" in section
    assert f"{np.floor(1000 * (frame['seconds'] <= 300).mean()) / 10:g}%" in section
    for word in b"Private Road", b"call 17":
        assert word not in pickle.dumps(plans) + page.encode()


def test_the_plot_shows_the_records_and_the_line(times):
    from matplotlib.figure import Figure

    ax = times.plot(Figure().add_subplot())
    x, y = ax.lines[0].get_data()
    assert len(ax.collections[0].get_offsets()) == 400
    np.testing.assert_allclose(y, times.constant + times.factor * x)
