"""What holds of the package as a whole."""

import os
import re
import shutil
import subprocess
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import geocentre as gc

SMALL_STUDY = """
import geopandas, geocentre as gc
places = geopandas.GeoSeries.from_xy([0, 20, 24, 28], [0, 0, 0, 0])
print(gc.__file__, gc.evaluate(places, places[:1], metric=gc.Euclidean()).radius)
"""


def python(code, folder, **variables):
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    options = {"cwd": folder, "env": environment | variables, "text": True, "check": True}
    return subprocess.run([sys.executable, "-c", code], capture_output=True, **options)


def test_the_public_names_are_the_documented_ones():
    assert set(gc.__all__) == {
        *("solve", "evaluate", "cover", "sweep", "read_layer", "read_roads", "Solution", "Sweep"),
        *("GreatCircle", "Geodesic", "Euclidean", "RoadNetwork", "CostMatrix", "CostFunction"),
        *("compare", "Comparison"),
        *("simulate", "deploy", "Simulation"),
        *("InputError", "InfeasibleError", "GeocentreWarning"),
        *("Worst", "Mean", "Percentile", "Within", "OnTime", "calibrate", "Calibration"),
    }


def test_importing_loads_no_heavy_library(sample):
    loaded = python("import sys, geocentre; print(*sys.modules)", sample.parent).stdout.split()
    assert not {"numba", "folium", "highspy", "matplotlib", "dask", "networkx"} & set(loaded)


def test_it_works_where_its_own_folder_cannot_be_written(tmp_path):
    package = tmp_path / "geocentre"
    shutil.copytree(Path(gc.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__"))
    # A file in the cache's place stops even a superuser, whom permissions would not.
    for module in list(package.rglob("__init__.py")):
        module.with_name("__pycache__").touch()
    (tmp_path / "a file").touch()

    def run(home):
        done = python(SMALL_STUDY, tmp_path, HOME=str(home), XDG_CACHE_HOME=str(home))
        assert done.stdout == f"{package / '__init__.py'} 28.0\n"
        return "Compiling" in done.stderr

    assert run(home=tmp_path / "a file")
    assert run(home=tmp_path / "home")
    assert not run(home=tmp_path / "home")


def test_threads_can_share_one_road_network(sample):
    demand = gc.read_layer(sample / "coquimbo.gpkg", layer="demand")
    graph = gc.read_roads(sample / "coquimbo.gpkg", layer="roads")

    def study(roads, p):
        candidates = [None, "junctions", "anywhere"][p % 3]
        plan = gc.solve(demand, p, metric=roads, candidates=candidates, progress=False)
        return plan.demand.cost.tolist(), plan.coverage.to_wkb().geometry.tolist()

    alone, shared = gc.RoadNetwork(graph), gc.RoadNetwork(graph)
    with ThreadPoolExecutor(6) as threads:
        at_once = list(threads.map(study, [shared] * 6, range(1, 7)))
    assert at_once == [study(alone, p) for p in range(1, 7)]


def test_no_class_name_means_two_things():
    sources = (path.read_text(encoding="utf-8") for path in Path(gc.__file__).parent.rglob("*.py"))
    names = Counter(name for text in sources for name in re.findall(r"(?m)^class (\w+)", text))
    assert len(names) > 100
    assert [name for name, count in names.items() if count > 1] == []
