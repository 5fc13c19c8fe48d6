import json
import pickle
import re

import numpy as np
import openpyxl
import pandas as pd
import pytest

import geocentre as gc
from tests.support import on_a_line, quietly

PLANE = {"metric": gc.Euclidean()}


@pytest.fixture
def homes():
    return on_a_line(0, 20, 24, 28, 90, people=[1, 2, 3, 4, 0], ward=["=W", "E", "E", None, "Moor"])


@pytest.fixture
def plans(homes):
    sites = {"Today": homes[:1], "Moved": homes[2:3]}
    return {name: gc.evaluate(homes, at, weight="people", **PLANE) for name, at in sites.items()}


def test_each_plan_has_its_figures_and_its_gains_and_losses(plans):
    assert gc.compare(plans, standard=4).table.to_dict("index") == {
        "Today": {"centres": 1, "mean": 22.4, "p90": 28, "radius": 28, "share": 0.1}
        | {"better": 0, "worse": 0},
        "Moved": {"centres": 1, "mean": 4.8, "p90": 4, "radius": 24, "share": 0.9}
        | {"better": 9, "worse": 1},
    }
    assert "share" not in gc.compare(plans).table


def test_groups_lose_no_row_and_one_with_no_weight_has_no_figures(plans):
    table = gc.compare(plans, standard=4, by="ward").table.loc["Moved"]
    assert table.index[:3].tolist() == ["=W", "E", "Moor"]
    np.testing.assert_array_equal(table["mean"], [24, 1.6, np.nan, 4])
    assert table[["better", "worse"]].sum().tolist() == [9, 1]


def test_a_cover_of_a_share_is_compared_by_its_longest_trip_of_all(homes):
    plan = gc.cover(homes, 4, share=0.9, weight="people", **PLANE)
    table = gc.compare({"Cover": plan}).table
    assert (plan.radius, table.radius["Cover"], table.share["Cover"]) == (4, 24, 0.9)


def test_the_table_is_written_with_text_as_text_and_is_ready_for_json(plans, tmp_path):
    options = pickle.loads(pickle.dumps(gc.compare(plans, by="ward")))
    options.to_file(tmp_path / "table.xlsx")
    cell = openpyxl.load_workbook(tmp_path / "table.xlsx").active["B2"]
    assert (cell.value, cell.data_type) == ("=W", "s")
    found = json.loads(json.dumps(options.to_dict(), allow_nan=False))
    assert [row["ward"] for row in found["table"][:4]] == ["=W", "E", "Moor", None]
    assert [plan["plan"] for plan in found["plans"]] == ["Today", "Moved"]


def test_plans_judged_by_different_centres_say_so(homes):
    plans = {k: gc.evaluate(homes, homes[:2], backup=k, **PLANE) for k in (0, 1)}
    options = gc.compare(plans, standard=20)
    assert options.table.share.tolist() == [0.8, 0.4]
    assert "1 by the second-due centre" in str(options)


def test_a_report_copes_with_places_and_groups_that_nothing_reaches(homes, tmp_path):
    costs = np.array([[0, np.inf], [1, np.inf], [2, np.inf], [np.inf, np.inf], [3, np.inf]])
    with quietly():
        plans = {
            site: gc.evaluate(homes, homes[:1], metric=gc.CostMatrix(costs[:, [site]]))
            for site in (0, 1)
        }
    options = gc.compare(plans, standard=1, by="ward")
    options.to_html(tmp_path / "report.html")
    assert "1 place unreachable" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert options.table.groupby("plan").worse.sum().tolist() == [0, 4]


def test_demand_with_no_geometry_gets_a_report_with_no_map(tmp_path):
    wards = pd.DataFrame(index=["North", "South"])
    metric = gc.CostMatrix(pd.DataFrame([[1, 5], [5, 2]], wards.index, wards.index))
    options = gc.compare({p: gc.solve(wards, p, metric=metric) for p in (1, 2)})
    options.to_html(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert re.search("Opens.*North.*South", page)
    assert "On the map" not in page


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda homes: homes[:4], "5 rows and 4"),
        (lambda homes: homes[::-1], "order"),
        (lambda homes: homes.set_geometry(homes.translate(1)), "places"),
        (lambda homes: homes.assign(people=1), "weights"),
    ],
)
def test_plans_for_other_demand_are_refused(homes, plans, change, reason):
    other = gc.evaluate(change(homes), homes[:1], weight="people", **PLANE)
    with pytest.raises(gc.InputError, match=f"'Today' and 'Other' differ in .*{reason}"):
        gc.compare(plans | {"Other": other})


def test_bad_arguments_are_named(plans):
    for given, options, message in [
        (list(plans.values()), {}, "not a list"),
        ({}, {}, "not an empty one"),
        ({"A": pd.DataFrame()}, {}, "'A' is a DataFrame"),
        ({1: plans["Today"], "1": plans["Moved"]}, {}, "read alike"),
        (plans, {"by": "wart"}, "Did you mean 'ward'"),
        (plans, {"standard": "4 min"}, "no unit"),
    ]:
        with pytest.raises(gc.InputError, match=message):
            gc.compare(given, **options)
