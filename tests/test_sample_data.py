import networkx as nx
import numpy as np
import pytest

import geocentre as gc


@pytest.fixture(scope="module")
def city(sample):
    names = "zones", "demand", "stations", "roads"
    return {name: gc.read_layer(sample / "coquimbo.gpkg", layer=name) for name in names}


def test_the_sample_is_under_six_megabytes(sample):
    assert sum(file.stat().st_size for file in sample.iterdir() if file.is_file()) < 6e6


def test_every_layer_carries_its_credit(city):
    assert "AequilibraE" in city["zones"].attrs["attribution"]
    assert "OpenStreetMap" in city["roads"].attrs["attribution"]
    assert "OpenStreetMap" in city["demand"].attrs["attribution"]
    assert "made up" in city["stations"].attrs["attribution"]
    assert city["stations"]["name"].str.endswith("(made up)").all()


def test_each_zone_has_one_demand_point(city):
    zones, demand = city["zones"], city["demand"]
    assert (len(zones), zones["population"].sum()) == (133, 451_834)
    assert demand[["zone", "population"]].equals(zones[["zone", "population"]])
    assert demand["zone"][~demand.within(zones)].tolist() == [13, 132, 133]
    assert demand["name"].is_unique


def test_imputed_speeds_are_marked(city):
    assert (len(city["roads"]), city["roads"]["speed_imputed"].sum()) == (19_846, 16_446)


def test_every_demand_point_is_reached_by_road_both_ways(city, sample):
    graph = gc.read_roads(sample / "coquimbo.gpkg", layer="roads")
    assert graph.number_of_edges() == 2 * len(city["roads"]) - city["roads"]["oneway"].sum()
    assert len(max(nx.strongly_connected_components(graph), key=len)) > 0.99 * len(graph)
    for direction in ("outbound", "inbound"):
        roads = gc.RoadNetwork(graph, cost="travel_time", direction=direction)
        served = gc.evaluate(city["demand"], city["stations"][:1], metric=roads).demand
        assert np.isfinite(served["cost"]).all()
        assert served["snap_distance"].max() < 1


def test_the_made_up_responses_say_so_and_give_back_the_line_that_made_them(city, sample):
    responses = gc.read_layer(sample / "coquimbo_responses.gpkg")
    roads = gc.RoadNetwork(gc.read_roads(sample / "coquimbo.gpkg"), cost="travel_time")
    times = gc.calibrate(
        responses, city["stations"], observed=("received", "arrived"), site="name", metric=roads
    )
    trips = np.array([180, 300, 600])
    assert times.constant + times.factor * trips == pytest.approx(75 + 1.15 * trips, rel=0.03)
    assert list(times.to_dict()["set_aside"].values()) == [12, 8, 6]
    plan = gc.evaluate(city["demand"], city["stations"], metric=times)
    assert "records are made up" in plan._outcome.attribution


def test_the_towns_are_complete_and_in_their_places(sample):
    towns = gc.read_layer(sample / "towns.csv")
    assert len(towns) == 34_006
    assert towns.notna().all(axis=None)
    (coquimbo,) = towns.query("name == 'Coquimbo' and country == 'Chile'").geometry
    assert (coquimbo.x, coquimbo.y) == pytest.approx((-71.34, -29.95), abs=0.02)
