"""The nearest street, against Shapely, and what a metric remembers. The streets are made up."""

import numpy as np
import pytest
import shapely

import geocentre as gc
from geocentre.io.roads.reading import load_roads
from geocentre.metrics.road.segments import Segments, SegmentTree
from geocentre.metrics.road.snapping import Snapper
from tests.support import both_ways, points, road_graph


@pytest.mark.parametrize("seed", range(4))
def test_the_nearest_street_is_shapelys_whatever_the_sizes_of_the_segments(seed):
    rng = np.random.default_rng(seed)
    owner = np.repeat(np.arange(150), rng.integers(2, 6, 150))
    sizes = rng.choice([0, 1, 10, 300], (150, 1), p=[0.05, 0.5, 0.4, 0.05])
    xy = rng.uniform(0, 200, (150, 2))[owner] + rng.normal(size=(len(owner), 2)) * sizes[owner]
    lines, is_open = shapely.linestrings(xy, indices=owner), rng.random(150) < 0.8
    spots = np.vstack([rng.normal(100, 80, (300, 2)), rng.normal(0, 1e4, (20, 2)), xy[::9]])
    apart = np.where(is_open, shapely.distance(shapely.points(spots)[:, None], lines), np.inf)

    segments = Segments(xy.T, owner)
    tree = SegmentTree(segments, is_open)
    feet = tree.nearest(spots.T)
    assert feet.distance == pytest.approx(apart.min(axis=1))
    assert (tree.at_least(spots.T) <= apart.min(axis=1)).all()
    expected = shapely.line_interpolate_point(lines[feet.street], feet.along)
    assert shapely.distance(expected, shapely.points(spots)) == pytest.approx(
        feet.distance, abs=1e-9
    )
    fractions = feet.along / np.maximum(segments.lengths[feet.street], 1e-9)
    assert (
        pytest.approx(shapely.get_coordinates(expected))
        == segments.points_along(feet.street, fractions).T
    )
    near = tree.within(spots.T, feet.distance + 5)
    assert np.array_equal(
        [near.point, near.street], np.nonzero(apart <= feet.distance[:, None] + 5)
    )


def test_points_are_snapped_once_and_again_when_they_change(monkeypatch):
    graph = road_graph({0: (0, 0), 1: (1000, 0)}, both_ways((0, 1, 1000)), crs="EPSG:3763")
    roads, snapped, nearest = gc.RoadNetwork(graph), [], Snapper._nearest
    monkeypatch.setattr(Snapper, "_nearest", lambda *a: snapped.append(a[1].shape) or nearest(*a))
    demand, site = points([(100, 5), (200, 5), (300, 5)], 3763), points([(0, 0)], 3763)

    def costs():
        plan = gc.evaluate(demand, site, metric=roads)
        plan.demand["snap_distance"] *= 2
        return plan.demand["cost"].tolist()

    assert costs() == costs() == pytest.approx([100, 200, 300])
    assert snapped.count((2, 3)) == 1
    demand.loc[1, "geometry"] = shapely.Point(700, 5)
    assert costs() == pytest.approx([100, 700, 300])
    demand.set_crs(32629, allow_override=True, inplace=True)
    with pytest.raises(gc.InputError, match="nowhere near"):
        costs()


def test_a_readers_tables_give_the_plan_that_its_graph_does(sample):
    lines = gc.read_layer(sample / "coquimbo.gpkg", layer="roads").cx[-71.3:-71.27, -29.97:-29.94]
    tables = load_roads(lines)
    demand = points(tables.nodes[::7] + 1e-4, 4326)
    one, other = (
        gc.solve(demand, 3, metric=gc.RoadNetwork(each, cost="travel_time"), method="greedy")
        for each in (tables, tables.to_networkx())
    )
    assert one.demand.equals(other.demand)
    assert one.caveats == other.caveats
