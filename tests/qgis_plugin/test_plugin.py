"""The plugin, installed in a fresh profile of the real QGIS, gives the library's answers."""

import json

import geopandas as gpd
import pandas as pd
import pyogrio
import pytest

import geocentre as gc
from geocentre.cli import main
from tests.qgis_plugin.outside import QGIS_PROCESS, in_qgis, seen_in_qgis
from tests.release.promises import broken, newly_required
from tests.release.record_0_2 import FILES


def test_the_plugin_gives_the_librarys_answers_in_qgis(folder, sample):
    """One test, so that parallel workers do not each start QGIS. The checks are those below."""
    seen = seen_in_qgis("studies", folder)
    city = sample / "coquimbo.gpkg"
    demand, stations = (gc.read_layer(city, layer=name) for name in ("demand", "stations"))

    check_siting_by_road(seen["solve"], demand, stations, gc.read_roads(city))
    page = (folder / "my plan's é.html").read_text(encoding="utf-8")
    assert all(text in page for text in ("--Two more", stations.attrs["attribution"]))
    assert "coquimbo.gpkg" not in page  # That was only the name of a copy.
    assert r"Homes & \u003cCo\u003e" in (folder / "homes.html").read_text(encoding="utf-8")
    check_a_goal_and_a_rule(seen["goal_and_rule"], demand, stations)
    check_layers_are_taken_as_qgis_sees_them(seen["evaluate"])
    assert [row["value"] for row in seen["raster"]["SERVED"]["rows"]] == [5, 7]
    assert sum(row["served_weight"] for row in seen["raster"]["CENTRES"]["rows"]) == 12
    assert "takes the place of “Demand”" in seen["raster"]["log"]
    check_an_extract_is_read_with_its_speeds(seen["extract"])
    (row,) = pd.read_csv(seen["layer_removed_meanwhile"]["TABLE"]).itertuples()
    assert (row.radius, row.goal) == (pytest.approx(2000, 0.01), "Best for the worst-served place")
    check_no_input_is_overwritten(seen["overwriting"], folder)
    check_released_ids_stay(seen["released_ids"], seen["marked_required"])
    check_cover(seen["cover"], demand)
    check_comparison(seen["compare"], demand, stations, sample)
    check_a_fleet(seen["deploy"])
    assert seen["study_file"]["REPORT"] == str(folder / "study-results/report.html")
    assert all(text in seen["study_file"]["log"] for text in ("Today: ", "More: ", "more.gpkg"))
    check_sweep_by_qgis_process(folder)
    check_errors_are_in_the_dialogs_terms(seen["errors"])
    check_every_flag_is_the_command_lines(seen["flags"])
    assert seen["cancel"]["children"]
    assert seen["cancel"]["left"] == seen["leftovers"] == []
    assert not (folder / "cancelled.csv").exists()


def table(layer):
    return pd.DataFrame(layer["rows"])


def check_siting_by_road(seen, demand, stations, graph):
    study = {"weight": "population", "metric": gc.RoadNetwork(graph, cost="travel_time")}
    plan = gc.solve(demand, 2, existing=stations, standard="6 min", **study)
    figures = [seen[name] for name in ("OBJECTIVE", "RADIUS", "MEAN_TRIP", "SHARE_WITHIN")]
    assert figures == pytest.approx(
        [plan.objective, plan.radius, plan.mean, plan.share_within(360)]
    )
    assert (seen["OPTIMAL"], seen["NEW_CENTRES"], seen["COST_UNIT"]) == (True, 2, "s")
    assert table(seen["SERVED"])["cost"].tolist() == pytest.approx(plan.demand["cost"].tolist())
    assert set(table(seen["AREAS"])["cost"]) == {360}
    centres = plan.to_dict()["centres"]
    for layer in "CENTRES", "SERVED", "AREAS":
        assert seen[layer]["legend"] == [centre["name"] for centre in centres]
        for centre, colours in zip(centres, seen[layer]["colours"], strict=True):
            assert centre["colour"] in colours
    assert seen["CENTRES"]["labels"] == "centre_name"
    assert seen["order"] == ["Centres", "Demand served", "Service areas"]
    caveats = seen["CAVEATS"].splitlines()
    assert len(caveats) == len(plan.caveats) > 0
    assert [seen["log"].count(text) for text in caveats] == [1] * len(caveats)
    assert "proven optimal" in seen["log"]
    assert not [word for word in (".gpkg", ".html", "='", " --") if word in seen["log"]]
    assert seen["progress"] == sorted(seen["progress"])
    assert len(set(seen["progress"])) > 10


def check_a_goal_and_a_rule(seen, demand, stations):
    study = {"weight": "population", "existing": stations}
    plan = gc.solve(demand, 1, goal=gc.Within("3 km"), close=1, alternatives=True, **study)
    assert seen["OBJECTIVE"] == pytest.approx(plan.objective)
    assert table(seen["CLOSED"])["name"].tolist() == plan.closed["name"].tolist()
    assert len(gpd.read_file(seen["CENTRES"])) == 3
    others = gpd.read_file(seen["ALTERNATIVES"])
    assert others["change"].tolist() == plan.alternatives["change"].tolist()
    assert others["share"].tolist() == pytest.approx(plan.alternatives["share"].tolist())


def check_layers_are_taken_as_qgis_sees_them(seen):
    served = table(seen["SERVED"]).sort_values("feature")
    shrinkage = 6371008.8 / 6378137  # From Web Mercator's equator to the mean sphere's.
    assert (served["cost"] / shrinkage).tolist() == pytest.approx([1000, 2000, 3500])
    assert seen["OBJECTIVE"] / shrinkage == pytest.approx(3 * 3500)
    assert served["geom"].tolist() == ["h1", "h2", "h3"]
    assert seen["SERVED"]["crs"] == "EPSG:3857"


def check_an_extract_is_read_with_its_speeds(seen):
    assert (seen["RADIUS"], seen["COST_UNIT"]) == (pytest.approx(1113 / 10, 0.01), "s")
    assert seen["SHARE_WITHIN"] == 0.5
    assert "feature" not in seen["CENTRES"]["legend"][0]


def check_no_input_is_overwritten(seen, folder):
    for case in "file", "no suffix", "link", "layer", "first layer":
        assert "would overwrite the input" in seen[case], case
    assert "“Demand served” would overwrite the output “Centres”" in seen["each other"]
    before, after = (pyogrio.list_layers(folder / name) for name in ("coquimbo.gpkg", "own.gpkg"))
    assert set(after[:, 0]) == {*before[:, 0], "plan"}


def check_released_ids_stay(seen, marked_required):
    promised = json.loads((FILES / "promises.json").read_text())["plugin"]
    assert list(broken(promised, seen)) == []
    then, now = ({key: each[key]["parameters"] for key in each} for each in (promised, seen))
    assert list(newly_required(then, now)) == []
    for algorithm, released in then.items():
        assert {"DEMAND"} <= set(marked_required[algorithm]) <= released.keys()


def check_cover(seen, demand):
    assert seen["NEW_CENTRES"] == gc.cover(demand, 3000, share=0.9, weight="population").objective
    assert set(table(seen["AREAS"])["cost"]) == {1000, 3000}


def check_a_fleet(seen):
    """Trips are short, so only a call that waits is late. By Erlang's C formula, about 8% wait."""
    assert table(seen["CENTRES"])["vehicles"].sum() == 3
    assert seen["SHARE_WITHIN"] == 1
    assert 0.92 < seen["EXPECTED_SHARE"] < 0.97


def check_comparison(seen, demand, stations, sample):
    responses, wards = (
        gc.read_layer(sample / f"{name}.gpkg") for name in ("coquimbo_responses", "made_up_wards")
    )
    times = gc.calibrate(responses, stations, observed=("received", "arrived"), site="name")
    sites = {"Today": stations, "Plan a=b": demand[demand["zone"] <= 3]}
    plans = {
        name: gc.evaluate(demand, each, weight="population", metric=times)
        for name, each in sites.items()
    }
    expected = gc.compare(plans, standard="8 min", by=wards).table.reset_index()
    pd.testing.assert_frame_equal(table(seen["TABLE"]), expected, check_dtype=False)


def check_sweep_by_qgis_process(folder):
    """With a raster in place of the demand, which is shown as required."""
    parameters = "RASTER=people.tif", "P=1-2", "TABLE=sweep.csv"
    in_qgis([QGIS_PROCESS, "plugins", "enable", "geocentre_qgis"], folder)
    in_qgis([QGIS_PROCESS, "run", "geocentre:sweep", "--", *parameters], folder)
    expected = (
        gc.sweep(gc.read_layer(folder / "people.tif"), [1, 2], weight="value")
        .table["radius"]
        .tolist()
    )
    assert pd.read_csv(folder / "sweep.csv")["radius"].tolist() == pytest.approx(expected)


def check_errors_are_in_the_dialogs_terms(errors):
    assert "“Place centres” = “At road junctions”" in errors["from geocentre"]
    assert "“Roads”" in errors["from geocentre"]
    assert "“Standard”" in errors["mistyped"]
    assert "“Turnout time” and “Turnout time field” are alternatives" in errors["alternatives"]
    assert "needs a “Standard”" in errors["no standard"]
    assert "has no such field" in errors["no such field"]
    assert "Give the places to serve" in errors["no demand"]


def check_every_flag_is_the_command_lines(flags):
    assert set(flags) == set(main.commands) - {"qgis", "run", "calibrate"}
    for command, used in flags.items():
        known = {option.opts[0]: option.type for option in main.commands[command].params}
        for flag, values in used:
            if flag.startswith("-"):
                assert set(values) <= {"", *getattr(known[flag], "choices", values)}
