import numpy as np
import pytest
import shapely
from geopandas import GeoSeries

from geocentre.maps.layout.ground import Ground
from geocentre.maps.layout.streets import tabulate_streets
from geocentre.maps.layout.thinning import thin_outlines, thin_rows


def tabulate(roads, areas):
    areas = np.array([shapely.MultiLineString(area) for area in areas], dtype=object)
    roads = GeoSeries([shapely.LineString(road) for road in roads])
    return tabulate_streets(roads, areas, Ground(), np.array([0, 0, 100, 100]), step=0.01)


def length(segments):
    return shapely.length(shapely.linestrings(segments)).sum()


def test_thinning_keeps_marked_rows_and_lonely_ones():
    xy = np.vstack([np.random.default_rng(0).random((5000, 2)), [100, 100]])
    rows = thin_rows(shapely.points(xy), np.ones(5001), np.arange(5001) % 1000 == 7, 40)
    assert len(rows) == 40
    assert {7, 1007, 2007, 3007, 4007, 5000} <= set(rows)


def test_thinned_outlines_meet_their_budget_and_none_vanishes():
    discs = shapely.buffer(shapely.points(range(100), 0), [1e-4] + [1] * 99, quad_segs=100)
    thinned = thin_outlines(discs, 5000, 1e-4)
    assert shapely.get_num_coordinates(thinned).sum() <= 5000
    assert shapely.area(thinned[1:]) == pytest.approx(np.pi, rel=0.02)
    assert thinned[0].area > 0


def test_a_street_is_stored_once_however_many_reach_it():
    there, back, beyond = [(0, 0), (10, 0)], [(10, 0), (0, 0)], [(10, 0), (30, 0)]
    streets = tabulate([there, back, beyond], [[there], [back, beyond], [[(10, 0), (15, 0)]]])
    assert len(streets.segments) == 3
    assert [length(streets.segments[area]) for area in streets.reach] == [10, 30, 5]
    sites = np.array([[0, 0], [30, 0]])
    # Demand at x = 18 belongs to centre 0, which does not reach the street there.
    owners = streets.owners(streets.reach[:2], sites, np.array([[18, 0]]), np.array([0]))
    assert [length(streets.segments[owners == centre]) for centre in (0, 1)] == [10, 20]


def test_too_many_streets_are_coarsened_without_gaps(monkeypatch):
    monkeypatch.setattr("geocentre.maps.layout.streets.MAX_SEGMENTS", 600)
    x = np.linspace(0, 100, 1001)
    road = np.column_stack([x, np.sin(x)])
    edges = np.stack([road[:-1], road[1:]], axis=1)
    streets = tabulate(edges, [list(edges[:500])])
    assert len(streets.segments) <= 700
    whole = shapely.line_merge(shapely.multilinestrings(streets.segments))
    assert whole.geom_type == "LineString"
    assert whole.hausdorff_distance(shapely.LineString(road)) < 0.5
    assert streets.segments[streets.reach[0], :, 0].max() == pytest.approx(50, abs=0.5)


def test_a_segment_costs_what_its_dearer_end_does():
    two_way, one_way = [(x, 0) for x in range(0, 50, 10)], [(0, 9), (10, 9), (20, 9)]
    streets = tabulate([two_way, one_way], [])
    pieces = np.array([shapely.LineString(two_way), shapely.LineString(one_way)])
    start, end, forward, backward = np.array([[0, 50], [0, 1], [40, 20], [40, np.inf]])
    costs = streets.costs(pieces, start, end, forward, backward)
    found = dict(zip(map(tuple, streets.segments.mean(axis=1).round()), costs, strict=True))
    assert [found[x, 0] for x in (5, 15, 25, 35)] == pytest.approx([10, 20, 20, 10])
    assert [found[5, 9], found[15, 9]] == pytest.approx([60, 60])
