"""Programs written against release 0.2.0 keep working, and the files that it wrote still open.

The plugin's ids are checked in `tests/qgis_plugin`, which has QGIS running.
"""

import json

import pytest

import geocentre as gc
from tests.release import record_0_2 as record
from tests.release.promises import broken, newly_required
from tests.release.record_0_2 import FILES, OBSERVERS, WRITTEN

PROMISES = json.loads((FILES / "promises.json").read_text())


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("observe", OBSERVERS, ids=lambda observe: observe.__name__)
def test_what_the_release_did_it_still_does(observe):
    assert list(broken(PROMISES[observe.__name__], observe())) == []


@pytest.mark.parametrize("observe", [record.signatures, record.flags])
def test_whatever_a_released_call_has_gained_is_optional(observe):
    assert list(newly_required(PROMISES[observe.__name__], observe())) == []


def test_files_written_today_hold_what_the_release_wrote(tmp_path):
    def held(folder):
        return {
            name: {
                layer: record.described(frame) | {"crs": str(getattr(frame, "crs", None))}
                for layer, frame in record.contents(folder / name).items()
            }
            for name in WRITTEN
        }

    record.write_files()
    assert list(broken(held(FILES), held(tmp_path))) == []


@pytest.mark.parametrize("name", ["plan.gpkg", "plan.xlsx", "plan.zip"])
def test_a_stored_plan_opens_and_can_be_studied_again(name):
    centres, closed, demand = (
        gc.read_layer(FILES / name, layer=layer) for layer in ("centres", "closed", "demand")
    )
    assert (centres["name"].tolist(), closed["name"].tolist()) == (["Heath"], ["Quay"])
    assert gc.evaluate(demand, centres).mean == pytest.approx(4100 / 4, rel=0.005)
    assert gc.evaluate(demand, closed).mean == pytest.approx(7100 / 4, rel=0.005)
