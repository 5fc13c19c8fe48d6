"""Names that come as a structure, as in Overture's places. The places are made up."""

import json

import numpy as np
import pytest

import geocentre as gc
from tests.support import on_a_line


@pytest.mark.parametrize(
    "nest",
    [
        lambda name: {"common": None, "primary": name, "rules": None},
        lambda name: {"primary": None, "common": [("en", name)]},
        lambda name: {"common": np.array([{"value": name, "language": "local"}])},
        lambda name: json.dumps({"primary": name, "common": None}),
        lambda name: [name, "Old name"],
    ],
)
def test_a_site_goes_by_the_main_name_in_a_structure(nest):
    sites = on_a_line(0, 500, 900, names=[nest("Brookend"), nest("Quay"), {"primary": None}])
    plan = gc.solve(on_a_line(500, 900), 0, existing=sites, close=1, metric=gc.Euclidean())
    assert "Brookend" in str(plan)
    assert not set("{[") & set(str(plan))
    assert [centre["name"] for centre in plan.to_dict()["centres"]] == ["Quay", "Existing site A"]
