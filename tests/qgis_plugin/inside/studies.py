"""Studies, sound and mistaken."""

import shutil
import sys
import tempfile
from pathlib import Path

from analyst import (
    CITY,
    HERE,
    PEOPLE,
    PLUGIN,
    child_processes,
    in_background,
    memory_layer,
    project,
    run,
)
from plugin_ids import ids
from qgis import core
from qgis.PyQt.QtCore import QVariant

RECORDS = {
    "RESPONSES": str(HERE / "coquimbo_responses.gpkg"),
    "OBSERVED": ["received", "arrived"],
    "ANSWERED_BY": "name",
}
AWKWARD = '-hab. "año" l\'été; $(x)'


def solve():
    by_road = {"ROADS": CITY["roads"], "EXISTING": CITY["stations"]}
    options = {"P": 2, "STANDARD": "6 min", "REPORT": str(HERE / "my plan's é.html")}
    return run("solve", {**PEOPLE, **by_road, **options, "TITLE": "--Two more"})


def goal_and_rule():
    moving = {"EXISTING": CITY["stations"], "CLOSE": 1, "CENTRES": str(HERE / "moved.gpkg")}
    goal = {"GOAL": 1, "STANDARD": "3 km", "ALTERNATIVES": str(HERE / "others.gpkg")}
    return run("solve", {**PEOPLE, **goal, "P": 1, **moving})


def evaluate():
    """Each of a filter, a selection, a join and an unsaved edit changes the answer."""
    fields = {"fid": QVariant.Int, "geom": QVariant.String, "tags": QVariant.StringList}
    rows = [(1000 * at, at % 2, f"h{at}", ["a", "b"]) for at in range(1, 6)]
    homes = memory_layer("Point?crs=EPSG:3857", "-homes: 'é'", fields, rows)
    fields = {"key": QVariant.String, AWKWARD: QVariant.Double}
    census = memory_layer("None", "census", fields, [(None, f"h{at}", at) for at in range(1, 6)])
    join = core.QgsVectorLayerJoinInfo()
    join.setJoinLayer(census)
    join.setJoinFieldName("key")
    join.setTargetFieldName("geom")
    join.setPrefix("")
    homes.addJoin(join)
    homes.setAttribution("Homes & <Co>")
    homes.selectByIds([1, 2, 3])
    homes.startEditing()
    homes.changeGeometry(3, core.QgsGeometry.fromWkt("POINT (3500 0)"))
    sites = memory_layer("Point?crs=EPSG:4326", "sites", {"n": QVariant.Int}, [("0", 1), (0.03, 2)])
    sites.setSubsetString("n = 1")
    selection = core.QgsProcessingFeatureSourceDefinition(homes.id(), True)
    report = {"REPORT": str(HERE / "homes.html")}
    return run("evaluate", {"DEMAND": selection, "WEIGHT": AWKWARD, "SITES": sites.id(), **report})


def raster():
    layer = core.QgsRasterLayer(str(HERE / "people.tif"), "people")
    layer.dataProvider().setUserNoDataValue(1, [core.QgsRasterRange(99, 99)])
    return run("evaluate", {**PEOPLE, "RASTER": layer, "SITES": CITY["stations"]})


def extract():
    """Sites with negative ids and no names, on the `lines` of an extract, by a time."""
    fields = {"n": QVariant.Int}
    homes = memory_layer("Point?crs=EPSG:4326", "homes", fields, [("0", 1), (0.01, 1)])
    sites = memory_layer("Point?crs=EPSG:4326", "sites", fields, [])
    site = core.QgsFeature(sites.fields())
    site.setGeometry(core.QgsGeometry.fromWkt("POINT (0 0)"))
    sites.startEditing()
    sites.addFeature(site)
    roads = {"ROADS": f"{HERE}/town.osm|layername=lines", "STANDARD": "1:30"}
    return run("evaluate", {"DEMAND": homes, "SITES": sites, **roads})


def layer_removed_meanwhile():
    """All that is needed of a layer is taken before the worker starts."""
    rows = [(1000, 1), (3000, 1)]
    homes = memory_layer("Point?crs=EPSG:3857", "homes", {"n": QVariant.Int}, rows)
    parameters = {"DEMAND": homes.id(), "P": "1", "TABLE": str(HERE / "removed.csv")}
    return in_background("sweep", parameters, lambda *_: project.removeAllMapLayers())


def cover():
    return run("cover", {**PEOPLE, "STANDARD": "3 km", "SHARE": 90, "AREA_COSTS": "1 km, 3 km"})


def compare():
    plan = core.QgsVectorLayer(f"{CITY['demand']}|subset=zone <= 3", "Plan a=b")
    today = core.QgsVectorLayer(CITY["stations"], "Today")
    wards = {"WARDS": str(HERE / "made_up_wards.gpkg"), "STANDARD": "8 min"}
    return run("compare", {**PEOPLE, **RECORDS, "SITES": today, "PLANS": [plan], **wards})


def deploy():
    load = {"CALLS": "30", "ON_TASK": "45 min", "VEHICLES": "2", "STANDARD": "8 min"}
    roads = {"ROADS": core.QgsVectorLayer(f"{HERE}/town.osm|layername=lines")}
    roads["ROADS"].setSubsetString("osm_id <> '9'")  # So the file cannot stand in for the layer.
    homes = memory_layer("Point?crs=EPSG:4326", "homes", {}, [("0",), (0.01,)])
    sites = memory_layer("Point?crs=EPSG:4326", "sites", {}, [("0",)])
    return run("deploy", {"DEMAND": homes, "EXISTING": sites, "N": 1, **load, **roads})


def study_file():
    (HERE / "study.toml").write_text(
        'demand = "coquimbo.gpkg::demand"\nexisting = "coquimbo.gpkg::stations"\n'
        "[options.Today]\n[options.More]\np = 1\n"
    )
    return run("run", {"STUDY": f'"{HERE}/study.toml"'})


def errors():
    return {
        "from geocentre": run("solve", {**PEOPLE, "PLACEMENT": 1}),
        "mistyped": run("solve", {**PEOPLE, "STANDARD": "soon"}),
        "alternatives": run("solve", {**PEOPLE, "DELAY": "1 min", "DELAY_FIELD": "turnout"}),
        "no standard": run("solve", {**PEOPLE, "GOAL": 1}),
        "no such field": run(
            "solve", {**PEOPLE, **RECORDS, "EXISTING": CITY["demand"], "ANSWERED_BY": "on_task"}
        ),
        "no demand": run("solve", {}),
    }


def overwriting():
    own = shutil.copy(HERE / "coquimbo.gpkg", HERE / "own.gpkg")
    (HERE / "link.gpkg").symlink_to(own)
    study = {"DEMAND": f"{own}|layername=demand", "METHOD": 2}
    table = f'ogr:dbname={core.QgsExpression.quotedString("own.gpkg")} table="{{}}" (geom)'.format
    return {
        "file": run("solve", {**study, "CENTRES": str(own)}),
        "no suffix": run("solve", {**study, "CENTRES": str(HERE / "own")}),
        "link": run("solve", {**study, "SERVED": str(HERE / "link.gpkg")}),
        "layer": run("solve", {**study, "CENTRES": table("Demand")}),
        "first layer": run("solve", {"DEMAND": str(own), "CENTRES": table("demand")}),
        "each other": run("solve", {**study, "CENTRES": "both.gpkg", "SERVED": "both.gpkg"}),
        "new layer": run("solve", {**study, "CENTRES": table("plan"), "AREAS": None}),
    }


def cancel():
    """Cancel a search of hours, once its child is running."""
    parameters = {"DEMAND": CITY["roads"], "P": "200-900", "TABLE": str(HERE / "cancelled.csv")}
    children = []

    def cancel_once_running(task, feedback):
        if feedback.progress() > 12:
            children.extend(child_processes())
            task.cancel()

    found = in_background("sweep", parameters, cancel_once_running)
    return {**found, "children": children, "left": child_processes()}


def released_ids():
    return ids(core.QgsApplication.processingRegistry().providerById("geocentre"))


def marked_required():
    """A saved model is invalid if it lacks one of these, even one with a default."""
    provider = core.QgsApplication.processingRegistry().providerById("geocentre")
    return {
        each.id(): [
            one.name() for one in each.parameterDefinitions() if not one.flags() & one.FlagOptional
        ]
        for each in provider.algorithms()
    }


def flags():
    classes = sys.modules[f"{PLUGIN}.algorithms"].STUDIES
    return {
        each.command: [[one.flag, list(getattr(one, "choices", []))] for one in each.options]
        for each in classes
    }


def leftovers():
    heavy = {"geocentre", "numba", "highspy"} & set(sys.modules)
    return [*heavy, *(path.name for path in Path(tempfile.gettempdir()).glob("geocentre*"))]


USES = [solve, goal_and_rule, evaluate, raster, extract, layer_removed_meanwhile, cover, compare]
USES += [deploy, study_file, errors, overwriting, cancel]
USES += [released_ids, marked_required, flags, leftovers]
