"""From the files that geocentre wrote to an algorithm's outputs."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from qgis import core
from qgis.PyQt.QtCore import QMetaType

from .options import GOAL
from .parameters import KINDS, Filled
from .styles import Styler
from .versions import new_field

Figures = Any  # What `geocentre --json` prints.
# Each output's layer in geocentre's GeoPackage, its label and its geometry, from the top down.
LAYERS = {
    "CENTRES": ("centres", "Centres", KINDS.TypeVectorPoint),
    "CLOSED": ("closed", "Closed sites", KINDS.TypeVectorPoint),
    "ALTERNATIVES": ("alternatives", "Alternatives", KINDS.TypeVectorPoint),
    "SERVED": ("demand", "Demand served", KINDS.TypeVectorAnyGeometry),
    "AREAS": ("service_areas", "Service areas", KINDS.TypeVectorPolygon),
}
USUAL = ("CENTRES", "SERVED", "AREAS")
# Each output's key in the figures, and its label.
NUMBERS = {
    "OBJECTIVE": ("objective", "Objective"),
    "LOWER_BOUND": ("lower_bound", "Lower bound"),
    "RADIUS": ("radius", "Radius (the longest trip that counts)"),
    "MEAN_TRIP": ("mean", "Mean trip"),
    "P90_TRIP": ("p90", "90th percentile of the trips"),
    "SHARE_WITHIN": ("share", "Share within the standard"),
    "EXPECTED_SHARE": ("expected_share", "Share expected in time (with records or vehicles)"),
}
FIELD_TYPES: list[tuple[set[type], Any]] = [
    ({bool}, QMetaType.Type.Bool),
    ({int}, QMetaType.Type.LongLong),
    ({int, float}, QMetaType.Type.Double),
    ({bool, int, float, str}, QMetaType.Type.QString),
]


class PlanOutputs:
    """The layers and figures of one plan. Every plan has the USUAL layers, and some have `more`."""

    def __init__(self, *more: str) -> None:
        self._names = [name for name in LAYERS if name in (*USUAL, *more)]

    def declare(self, algorithm: Any) -> None:
        for name in self._names:
            _, label, kind = LAYERS[name]
            sink = core.QgsProcessingParameterFeatureSink(
                name, label, kind, None, name != "CENTRES"
            )
            sink.setCreateByDefault(name != "ALTERNATIVES")  # They take time, and not every rule.
            algorithm.addParameter(sink)
        for name, (_, label) in NUMBERS.items():
            algorithm.addOutput(core.QgsProcessingOutputNumber(name, label))
        algorithm.addOutput(core.QgsProcessingOutputNumber("NEW_CENTRES", "New centres"))
        algorithm.addOutput(core.QgsProcessingOutputBoolean("OPTIMAL", "Proven optimal"))
        algorithm.addOutput(core.QgsProcessingOutputString("COST_UNIT", "Unit of the trips"))

    def request(self, flags: dict[str, list[str]], filled: Filled) -> None:
        flags["--out"] = ["plan.gpkg"]
        costs = flags.pop("--areas", ["auto"])
        if not filled.is_blank("AREAS"):
            flags["--areas"] = costs
        if "ALTERNATIVES" in self._names and not filled.is_blank("ALTERNATIVES"):
            flags["--alternatives"] = [""]

    def load(self, figures: Figures, folder: Path, filled: Filled) -> dict[str, Any]:
        found = {name: figures.get(key) for name, (key, _) in NUMBERS.items()}
        found["NEW_CENTRES"] = sum(not centre["existing"] for centre in figures["centres"])
        found["OPTIMAL"], found["COST_UNIT"] = figures["optimal"], figures["unit"]
        styler = Styler(figures["centres"])
        for name in self._names:
            if filled.is_blank(name):
                continue
            if name == "CLOSED" and not figures["closed"]:
                found[name] = write_empty(name, filled)
                continue
            path = f"{folder / 'plan.gpkg'}|layername={LAYERS[name][0]}"
            found[name] = copy_layer(core.QgsVectorLayer(path), figures["centres"], name, filled)
            styler.attach(filled.context, found[name], name)
        return found


class TableOutputs:
    """The table of a sweep or a comparison."""

    def declare(self, algorithm: Any) -> None:
        sink = core.QgsProcessingParameterFeatureSink("TABLE", "Table", KINDS.TypeVector)
        algorithm.addParameter(sink)

    def request(self, flags: dict[str, list[str]], filled: Filled) -> None:
        """The figures hold the table already."""

    def load(self, figures: Figures, folder: Path, filled: Filled) -> dict[str, Any]:
        rows, fields = figures["table"], core.QgsFields()
        if filled.algorithm.parameterDefinition(GOAL.name):
            rows = [{**row, "goal": GOAL.chosen(filled)} for row in rows]
        for key in rows[0]:
            if kind := field_type([row[key] for row in rows]):
                fields.append(new_field(key, kind))
        records = (([row[key] for key in fields.names()], core.QgsGeometry()) for row in rows)
        shape = core.QgsWkbTypes.Type.NoGeometry, core.QgsCoordinateReferenceSystem()
        return {"TABLE": fill_sink("TABLE", fields, shape, records, filled)}


def caveats(figures: Figures) -> list[str]:
    parts = [figures, *figures.get("table", [])]
    return list(dict.fromkeys(text for part in parts for text in part.get("caveats", [])))


def field_type(values: list[Any]) -> Any:
    """The type of field that holds all of some JSON values, if any does."""
    found = {type(value) for value in values if value is not None}
    return next((kind for held, kind in FIELD_TYPES if (found or {float}) <= held), None)


def copy_layer(layer: Any, centres: list[Figures], name: str, filled: Filled) -> str:
    """Copy a layer of the result, and give each feature the name and colour of its centre."""
    if not layer.isValid():
        raise core.QgsProcessingException(f"QGIS cannot open the result's “{LAYERS[name][1]}”.")
    added = {} if name == "CLOSED" else {"centre_name": "name", "centre_colour": "colour"}
    kept = [
        at
        for at, field in enumerate(layer.fields())
        if at not in layer.primaryKeyAttributes() and field.name().lower() not in added
    ]
    fields = core.QgsFields()
    for field in [layer.fields()[at] for at in kept]:
        fields.append(field)
    for column in added:
        fields.append(new_field(column, QMetaType.Type.QString))

    def record(feature: Any) -> tuple[list[Any], Any]:
        number = feature["centre"] if added else None
        centre = centres[number] if isinstance(number, int) else {}
        values = feature.attributes()
        return [values[at] for at in kept] + [*map(centre.get, added.values())], feature.geometry()

    shape = layer.wkbType(), layer.crs()
    return fill_sink(name, fields, shape, map(record, layer.getFeatures()), filled)


def write_empty(name: str, filled: Filled) -> str:
    """A model needs the output even where it is empty, but the map does not."""
    shape = core.QgsWkbTypes.Type.Point, core.QgsCoordinateReferenceSystem("EPSG:4326")
    place = fill_sink(name, core.QgsFields(), shape, [], filled)
    to_load = filled.context.layersToLoadOnCompletion()
    to_load.pop(place, None)
    filled.context.setLayersToLoadOnCompletion(to_load)
    return place


def fill_sink(
    name: str, fields: Any, shape: tuple[Any, Any], records: Iterable[Any], filled: Filled
) -> str:
    """Write pairs of attributes and geometry to an output. `shape` is its geometry type and CRS."""
    algorithm, parameters = filled.algorithm, filled.parameters
    new_keys = core.QgsFeatureSink.SinkFlag.RegeneratePrimaryKey  # Two layers' fids may collide.
    sink, place = algorithm.parameterAsSink(
        parameters, name, filled.context, fields, *shape, new_keys
    )
    if sink is None:
        raise core.QgsProcessingException(algorithm.invalidSinkError(parameters, name))
    for values, geometry in records:
        feature = core.QgsFeature(fields)
        feature.setAttributes(values)
        feature.setGeometry(geometry)
        if not sink.addFeature(feature):
            raise core.QgsProcessingException(algorithm.writeFeatureError(sink, parameters, name))
    return place
