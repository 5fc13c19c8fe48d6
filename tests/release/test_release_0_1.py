"""Programs written against release 0.1.0 keep working, and the files that it wrote still open."""

import json

import pandas as pd
import pytest

import geocentre as gc
from tests.release import record_0_1 as record
from tests.release.promises import broken, newly_required
from tests.release.record_0_1 import FILES, LAYERS, OBSERVERS, SUFFIXES

PROMISES = json.loads((FILES / "promises.json").read_text())
CENTRES = [("plan.gpkg", "centres"), *((f"centres.{suffix}", None) for suffix in SUFFIXES)]
DEMAND = [("plan.gpkg", "demand"), *((f"demand.{suffix}", None) for suffix in SUFFIXES)]


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_lost_key_or_a_changed_value_counts_as_broken_and_a_new_key_does_not():
    found = broken({"a": 1.0, "b": [1], "c": {}}, {"b": [2], "c": {"new": 1}})
    assert [where for where, _, _ in found] == [("a",), ("b", 0)]


@pytest.mark.parametrize("observe", OBSERVERS, ids=lambda observe: observe.__name__)
def test_what_the_release_did_it_still_does(observe):
    assert list(broken(PROMISES[observe.__name__], observe())) == []


@pytest.mark.parametrize("observe", [record.signatures, record.flags])
def test_whatever_a_released_call_has_gained_is_optional(observe):
    assert list(newly_required(PROMISES[observe.__name__], observe())) == []


@pytest.mark.parametrize(("name", "layer"), CENTRES)
def test_stored_centres_open_whole_and_serve_as_sites_and_as_existing(name, layer):
    homes, _, _ = record.town()
    centres = gc.read_layer(FILES / name, layer=layer)
    assert centres["name"].tolist() == ["Quay", "Heath"]
    assert centres["source"].tolist() == [0, 3]
    assert centres["existing"].astype(str).str.lower().tolist() == ["true", "false"]
    assert centres["served"].tolist() == [1, 3]
    assert centres["served_weight"].tolist() == [1, 14]
    assert centres["radius"].tolist() == pytest.approx([0, 800], rel=0.005)
    assert gc.evaluate(homes, centres).radius == pytest.approx(800, rel=0.005)
    assert gc.solve(homes, 1, existing=centres).radius == pytest.approx(300, rel=0.005)


@pytest.mark.parametrize(("name", "layer"), DEMAND)
def test_stored_demand_opens_whole_and_can_be_studied_again(name, layer):
    demand = gc.read_layer(FILES / name, layer=layer)
    assert demand["name"].tolist() == ["Quay", "Mill", "São Brás", "Heath"]
    assert demand["centre"].tolist() == [0, 1, 1, 1]
    assert demand["cost"].tolist() == pytest.approx([0, 800, 500, 0], rel=0.005)
    assert demand["weighted_cost"].tolist() == pytest.approx([0, 1600, 1500, 0], rel=0.005)
    assert "witness" in demand
    assert gc.solve(demand, 2, weight="people").objective == pytest.approx(1600, rel=0.005)


def test_files_written_today_hold_what_the_release_wrote(tmp_path):
    record.write_files(tmp_path)
    for name, layer in [*CENTRES[1:], *DEMAND[1:], *(("plan.gpkg", layer) for layer in LAYERS)]:
        then, now = (gc.read_layer(folder / name, layer=layer) for folder in (FILES, tmp_path))
        assert now.crs == then.crs
        assert now.geom_equals_exact(then, 1e-6).all()
        pd.testing.assert_frame_equal(*(frame.drop(columns="geometry") for frame in (now, then)))
    pd.testing.assert_frame_equal(*(pd.read_csv(at / "sweep.csv") for at in (tmp_path, FILES)))
