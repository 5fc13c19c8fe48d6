import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

import geocentre as gc
from geocentre.solution import alternatives

PLANE = gc.Euclidean()
STUDIES = [
    {},
    {"goal": gc.Mean(), "max_cost": 600},
    {"goal": gc.Within(250)},
    {"goal": gc.Percentile(80), "backup": 1},
]


def scattered(rng, n, first=0):
    points = gpd.points_from_xy(*rng.uniform(0, 1000, (2, n)))
    return gpd.GeoDataFrame(
        {"people": rng.integers(0, 9, n)}, range(first, first + n), geometry=points
    )


def by_hand(places, sites, study):
    """The objective, mean, radius and share, from a full table of distances."""
    counted = places[places["people"] > 0]
    costs = np.sort([counted.distance(site) for site in sites], axis=0)
    own, judged, weights = costs[0], costs[study.get("backup", 0)], counted["people"].to_numpy()
    mean, late = np.average(own, weights=weights), weights[judged > 250].sum()
    objective = {
        gc.Worst: (weights * judged).max(),
        gc.Mean: mean,
        gc.Within: late,
        gc.Percentile: np.percentile(judged, 80, weights=weights, method="inverted_cdf"),
    }[type(study.get("goal", gc.Worst()))]
    return [float(objective), mean, own.max(), 1 - late / weights.sum()]


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("study", STUDIES, ids=str)
def test_each_row_is_that_plan_and_each_move_is_the_best_that_is_another_place(study, seed):
    rng = np.random.default_rng(seed)
    places, candidates = scattered(rng, 40), scattered(rng, 30, 100)
    shared = {"weight": "people", "metric": PLANE, "standard": 250, "candidates": candidates}
    plan = gc.solve(places, 2, existing=scattered(rng, 2), alternatives=True, **shared, **study)
    table, centres = plan.alternatives, plan.centres.geometry
    figures = ["objective", "mean", "radius", "share"]
    assert list(table) == ["change", "centre", "source", *figures, "geometry"]
    apart = alternatives.APART * plan.demand["cost"][places["people"] > 0].median()
    for centre, rows in table.groupby("centre"):
        held = list(centres.drop(centre))
        assert rows.iloc[0][["change", "geometry"]].tolist() == ["close", centres[centre]]
        assert rows.iloc[0][figures].tolist() == pytest.approx(by_hand(places, held, study))
        left = {
            label: by_hand(places, [*held, site], study)
            for label, site in candidates.geometry.items()
            if centre >= 2 and site not in held and site.distance(centres[centre]) > apart
        }
        left = {label: row for label, row in left.items() if row[2] <= study.get("max_cost", 1e9)}
        for _, row in rows[1:].iterrows():
            assert row[figures].tolist() == pytest.approx(left[row["source"]])
            assert row["objective"] == pytest.approx(min(left.values())[0])
            assert row["geometry"] == candidates.geometry[row["source"]]
            is_apart = candidates.distance(row["geometry"]) > apart
            left = {label: each for label, each in left.items() if is_apart[label]}
        assert len(rows) == 6 or not left
    assert table["centre"].nunique() == len(centres)


def test_a_search_that_runs_out_of_work_says_so_and_its_figures_still_hold(monkeypatch):
    monkeypatch.setattr(alternatives, "WORK", 0)
    places = scattered(np.random.default_rng(0), 40)
    plan = gc.solve(places, 1, weight="people", metric=PLANE, alternatives=True)
    assert any("best found" in text for text in plan.caveats)
    moves = plan.alternatives[1:]
    exact = [by_hand(places, [site], {})[0] for site in moves.geometry]
    assert (len(moves), moves["objective"].tolist()) == (5, pytest.approx(sorted(exact)))


def test_a_table_of_costs_has_alternatives_too():
    costs = pd.DataFrame({"A": [1, 5], "B": [2, 6], "C": [np.inf, 1]}, index=["x", "y"])
    places, sites = pd.DataFrame(index=costs.index), pd.DataFrame(index=costs.columns)
    plan = gc.solve(places, 1, candidates=sites, metric=gc.CostMatrix(costs), alternatives=True)
    rows = plan.alternatives[["change", "source", "radius"]].to_numpy().tolist()
    assert rows == [["close", "A", np.inf], ["move", "B", 6]]


def test_scored_sites_can_only_close_and_the_table_is_written_with_them(tmp_path):
    places = gpd.GeoSeries.from_xy([0, 20, 24], [0] * 3, crs=32630).translate(5e5)
    today = gc.evaluate(places, places[:2], metric=PLANE, alternatives=True)
    assert today.alternatives["radius"].tolist() == [20, 24]
    assert [row["change"] for row in today.to_dict()["alternatives"]] == ["close"] * 2
    today.to_file(tmp_path / "plan.gpkg")
    assert gpd.read_file(tmp_path / "plan.gpkg", layer="alternatives")["centre"].tolist() == [0, 1]
    plain = gc.evaluate(places, places[:2], metric=PLANE)
    plain.to_file(tmp_path / "plan.gpkg")
    assert plain.alternatives is None
    assert "alternatives" not in gpd.list_layers(tmp_path / "plan.gpkg")["name"].tolist()


def test_a_closure_that_ties_with_a_kinder_one_is_told():
    x = [0, 100, 200, 300, 900]
    places = gpd.GeoDataFrame({"name": list("abcde")}, geometry=gpd.points_from_xy(x, [0] * 5))
    told = []
    for weights in [9, 5, 1, 1, 1], [1, 5, 9, 1, 1]:
        study = {"weight": weights, "metric": PLANE, "goal": gc.Percentile(100), "standard": 50}
        plan = gc.solve(places, 0, existing=places[:4], close=1, alternatives=True, **study)
        lost = weights[plan.closed.index[0]] - 1
        kinder = [line for line in str(plan).splitlines() if "in place of" in line]
        assert len(kinder) == (lost > 0)
        told += [f"{lost} fewer" in text for text in kinder]
    assert set(told) == {True}


def test_the_analyst_is_told_that_another_goal_serves_a_standard():
    places = gpd.GeoSeries.from_xy([0, 20, 24, 28], [0] * 4)
    (advice,) = gc.solve(places, 1, metric=PLANE, standard=5).caveats
    assert "goal=Within(5.0)" in advice
    assert not gc.solve(places, 1, metric=PLANE, standard=20).caveats
    assert not gc.solve(places, 1, metric=PLANE, goal=gc.Within(5)).caveats


@pytest.mark.parametrize("study", [{"capacity": 9}, {"candidates": "anywhere"}])
def test_what_has_no_alternatives_is_refused(study):
    places = gpd.GeoSeries.from_xy([0, 20], [0, 0])
    with pytest.raises(gc.InputError, match="alternatives does not combine"):
        gc.solve(places, 1, metric=PLANE, alternatives=True, **study)
