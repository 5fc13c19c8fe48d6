"""The manual's table of what goes together is what the code accepts and refuses."""

import inspect
from pathlib import Path

import dask_geopandas
import geopandas
import networkx as nx
import pytest

import geocentre as gc

PAGE = next(Path(__file__).parents[1].glob("docs/**/combinations.md"))
GRID = "EPSG:32631"
PLACES = geopandas.GeoDataFrame(
    geometry=geopandas.points_from_xy([500_000, 500_300, 500_700, 501_000], [0] * 4, crs=GRID)
)
COLUMNS = {
    "Worst": {"goal": gc.Worst()},
    "Percentile 100": {"goal": gc.Percentile(100)},
    "Percentile below 100": {"goal": gc.Percentile(90)},
    "Within": {"goal": gc.Within(500)},
    "Mean": {"goal": gc.Mean()},
    "OnTime": {"goal": gc.OnTime(100)},
    "Cover all": {"radius": 1000},
    "Cover a share": {"radius": 1000, "share": 0.7},
}


def street():
    graph = nx.Graph([(0, 1), (1, 2), (2, 3)], crs=GRID)
    nx.set_node_attributes(graph, {at: {"x": x, "y": 0} for at, x in PLACES.geometry.x.items()})
    nx.set_edge_attributes(graph, {(0, 1): 300, (1, 2): 400, (2, 3): 300}, "length")
    return gc.RoadNetwork(graph)


ROWS = {
    "`max_cost`": [{"max_cost": 1000}],
    "`backup`": [{"backup": 1}],
    "`close`, `keep`": [{"close": 1}, {"close": 1, "keep": [0], "existing": PLACES[:2]}],
    "`capacity`": [{"capacity": 3}],
    "The exact search": [{}],
    '`"greedy"`, `"refined"`, `"threshold"` †': [
        {"method": method} for method in ("greedy", "refined", "threshold")
    ],
    "The demand, or a layer": [{}, {"candidates": PLACES[1:]}],
    '`"junctions"`': [{"candidates": "junctions", "metric": street()}],
    '`"anywhere"` †': [{"candidates": "anywhere"}],
    "`alternatives`, in `solve`": [{"alternatives": True}],
    "Partitioned demand, in `solve` †": [
        {"demand": dask_geopandas.from_geopandas(PLACES, npartitions=1), "candidates": PLACES}
    ],
}


def table():
    lines = [line for line in PAGE.read_text(encoding="utf-8").splitlines() if line[:2] == "| "]
    header, *rows = ([cell.strip() for cell in line.split("|")[1:-1]] for line in lines)
    return {name: dict(zip(header[1:], cells, strict=True)) for name, *cells in rows if any(cells)}


def calibrated(metric):
    records = PLACES.loc[[1, 2, 3] * 30]
    seconds = (60 + (records.geometry.x - 500_000) / 10) * ([0.9, 1.1] * 45)
    records = records.assign(seconds=seconds).reset_index(drop=True)
    return gc.calibrate(records, PLACES[:1], observed="seconds", metric=metric)


def verdict(column, given):
    """Whether the study is answered. An argument that the function lacks counts as refused."""
    study = {"demand": PLACES, "existing": PLACES[:1], "metric": gc.Euclidean()}
    study |= COLUMNS[column] | given
    if column == "OnTime":
        study["metric"] = calibrated(study["metric"])
    question = gc.cover if "radius" in study else gc.solve
    if not study.keys() <= inspect.signature(question).parameters.keys():
        return "no"
    try:
        question(**study) if question is gc.cover else question(p=1, **study)
    except gc.InputError:
        return "no"
    return "yes"


def test_the_table_has_just_these_rows():
    assert list(table()) == list(ROWS)


@pytest.mark.parametrize("row", ROWS)
def test_a_row_says_yes_where_the_study_is_answered_and_no_where_it_is_refused(row):
    for given in ROWS[row]:
        assert {column: verdict(column, given) for column in COLUMNS} == table()[row]


@pytest.mark.parametrize("row", [row for row in ROWS if row.endswith("†")])
def test_a_row_with_a_dagger_takes_no_rule(row):
    for rule in list(ROWS)[:4]:
        assert verdict("Worst", ROWS[row][0] | ROWS[rule][0]) == "no"


def test_rules_combine_except_capacity_with_backup():
    rules = {"max_cost": 1000, "close": 1, "existing": PLACES[:2]}
    extras = {"backup": 1}, {"capacity": 3}, {"backup": 1, "capacity": 3}
    assert [verdict("Worst", rules | extra) for extra in extras] == ["yes", "yes", "no"]
