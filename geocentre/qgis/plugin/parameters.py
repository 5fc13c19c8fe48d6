"""The kinds of parameter. Each shows itself in the dialog, and gives the values of one flag."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from qgis import core
from qgis.core import QgsProcessingException
from qgis.core import QgsProcessingParameters as Values

from .exports import Exports, spare_name
from .program import typed_path

KINDS = core.QgsProcessing.SourceType
PLACES, LINES, POLYGONS = KINDS.TypeVectorAnyGeometry, KINDS.TypeVectorLine, KINDS.TypeVectorPolygon
SELECTION = core.QgsProcessingFeatureSourceDefinition


class Filled(NamedTuple):
    """A dialog that has been filled in."""

    algorithm: Any
    parameters: dict[str, Any]
    context: Any
    exports: Exports

    def get(self, read: Any, name: str, *more: Any) -> Any:
        """Read a parameter with one of the methods of QgsProcessingParameters."""
        return read(self.algorithm.parameterDefinition(name), self.parameters, self.context, *more)

    def is_blank(self, name: str) -> bool:
        default = self.algorithm.parameterDefinition(name).defaultValue()
        return is_blank(self.parameters.get(name, default))


def is_blank(value: Any) -> bool:
    return value in (None, "", [], core.NULL)


@dataclass
class TextInput:
    """A line of text, and what all kinds share. The flag of DEMAND is its name."""

    name: str
    flag: str
    label: str
    help: str
    default: Any = None
    required: bool = False
    advanced: bool = False

    def definition(self) -> Any:
        definition = self._define()
        flags = core.QgsProcessingParameterDefinition.Flag
        if self.default is None and not self.required:
            definition.setFlags(definition.flags() | flags.FlagOptional)
        if self.advanced:
            definition.setFlags(definition.flags() | flags.FlagAdvanced)
        definition.setHelp(self.help)
        return definition

    def values(self, filled: Filled) -> list[str]:
        text = filled.get(Values.parameterAsString, self.name)
        return [text] if text.strip() else []

    def _define(self) -> Any:
        return core.QgsProcessingParameterString(self.name, self.label, self.default)


@dataclass
class Number(TextInput):
    """A whole number if `least` is one. The flag takes it divided by `per`."""

    least: float = 0
    most: float = 1e9
    per: int = 1

    def values(self, filled: Filled) -> list[str]:
        if self.default is None and filled.is_blank(self.name):
            return []
        return [f"{filled.get(Values.parameterAsDouble, self.name) / self.per:.15g}"]

    def _define(self) -> Any:
        kinds = core.QgsProcessingParameterNumber.Type
        kind = kinds.Integer if isinstance(self.least, int) else kinds.Double
        definition = core.QgsProcessingParameterNumber(
            self.name, self.label, kind, self.default, minValue=self.least, maxValue=self.most
        )
        definition.setMetadata({"widget_wrapper": {"decimals": 1}})
        return definition


@dataclass
class ChoiceInput(TextInput):
    """`choices` gives the label of each value. The first is the default; "" gives no flag."""

    default: Any = 0
    choices: dict[str, str] = field(default_factory=dict)

    def values(self, filled: Filled) -> list[str]:
        value = list(self.choices)[filled.get(Values.parameterAsEnum, self.name)]
        return [value] if value else []

    def chosen(self, filled: Filled) -> str:
        return list(self.choices.values())[filled.get(Values.parameterAsEnum, self.name)]

    def _define(self) -> Any:
        labels = list(self.choices.values())
        return core.QgsProcessingParameterEnum(self.name, self.label, labels, defaultValue=0)


class GoalInput(ChoiceInput):
    """Some goals take their value from another parameter."""

    def values(self, filled: Filled) -> list[str]:
        (goal,) = super().values(filled)
        partner = {"percentile": "PERCENTILE", "within": "STANDARD", "on-time": "STANDARD"}.get(
            goal
        )
        if partner is None:
            return [goal]
        if filled.is_blank(partner):
            label = filled.algorithm.parameterDefinition(partner).description()
            raise QgsProcessingException(f"“{self.choices[goal]}” needs a “{label}”.")
        return [f"{goal}:{filled.get(Values.parameterAsString, partner)}"]


@dataclass
class Field(TextInput):
    """A field of the layer `parent`. If its flag takes a number too, it `rivals_numbers`."""

    parent: str = "DEMAND"
    numeric: bool = False
    rivals_numbers: bool = False
    several: bool = False

    def values(self, filled: Filled) -> list[str]:
        if self.several:
            given = filled.parameters.get(self.name)
            names = given if isinstance(given, list) else "".join(super().values(filled)).split(";")
            return [",".join(names)] if any(names) else []
        names = super().values(filled)
        if self.rivals_numbers and any(re.match(r"\s*[-+]?\.?\d", name) for name in names):
            raise QgsProcessingException(
                f"“{self.label}” is {names[0]!r}, which could be taken for a value. Rename the "
                "field so that it starts with a letter."
            )
        return names

    def _define(self) -> Any:
        kinds = core.QgsProcessingParameterField.DataType
        kind = kinds.Numeric if self.numeric else kinds.Any
        return core.QgsProcessingParameterField(
            self.name, self.label, None, self.parent, kind, self.several
        )


class AnsweredBy(Field):
    """Where the sites lack this field geocentre goes by their labels, here mere feature ids."""

    def values(self, filled: Filled) -> list[str]:
        names, has = super().values(filled), filled.algorithm.parameterDefinition
        given = [
            n for n in ("ANSWERED_FROM", "EXISTING", "SITES") if has(n) and not filled.is_blank(n)
        ]
        if names and given:
            sites, _ = LayerInput(given[0], "", "", "").source(filled)
            if sites.fields().lookupField(names[0]) < 0:
                raise QgsProcessingException(
                    f"“{self.label}” is {names[0]!r}, but “{sites.name()}” has no such field. Add "
                    "one that names each site as the responses do."
                )
        return names


@dataclass
class LayerInput(TextInput):
    geometry: Any = PLACES

    def values(self, filled: Filled) -> list[str]:
        return [] if filled.is_blank(self.name) else [filled.exports.vector(*self.source(filled))]

    def source(self, filled: Filled) -> tuple[Any, list[int] | None]:
        """The layer, and the ids of the features to use if the dialog narrows them."""
        given = filled.parameters[self.name]
        is_narrowed = isinstance(given, SELECTION)
        whole = given.source if is_narrowed else given
        layer = Values.parameterAsVectorLayer(self.definition(), whole, filled.context)
        if layer is None:
            algorithm = filled.algorithm
            raise QgsProcessingException(algorithm.invalidSourceError(filled.parameters, self.name))
        if not is_narrowed:
            return layer, None
        as_it_is = core.QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
        source = filled.get(Values.parameterAsSource, self.name)
        features = source.getFeatures(core.QgsFeatureRequest().setNoAttributes(), as_it_is)
        return layer, [feature.id() for feature in features]

    def _define(self) -> Any:
        return core.QgsProcessingParameterFeatureSource(self.name, self.label, [self.geometry])


class DemandInput(LayerInput):
    """Shown as required, since it is; but a raster may stand in for it."""

    class Definition(core.QgsProcessingParameterFeatureSource):
        def checkValueIsAcceptable(self, value: Any, context: Any = None) -> bool:
            return is_blank(value) or super().checkValueIsAcceptable(value, context)

    def values(self, filled: Filled) -> list[str]:
        return super().values(filled) if filled.is_blank("RASTER") else []

    def _define(self) -> Any:
        return self.Definition(self.name, self.label, [PLACES])


class Roads(LayerInput):
    def values(self, filled: Filled) -> list[str]:
        if filled.is_blank(self.name):
            return []
        layer, chosen = self.source(filled)
        path = Path(layer.source().partition("|")[0])
        # The lines of an OpenStreetMap extract hide the speeds and rules that its file has.
        is_whole = chosen is None and not layer.subsetString() and filled.is_blank("COST_FIELD")
        if path.suffix.lower() in (".pbf", ".osm") and path.is_file() and is_whole:
            return [filled.exports.file(path, layer.name())]
        return [filled.exports.vector(layer, chosen, with_ids=False)]

    def is_of_an_extract(self, filled: Filled) -> bool:
        """Whether it has the fields that QGIS gives to the lines of OpenStreetMap."""
        if filled.is_blank(self.name):
            return False
        return {"highway", "other_tags"} <= set(self.source(filled)[0].fields().names())

    def _define(self) -> Any:
        return core.QgsProcessingParameterFeatureSource(self.name, self.label, [LINES])


class Plans(TextInput):
    """Several layers of sites, each under its name, after the layer `baseline`."""

    baseline = LayerInput("SITES", "", "Baseline sites", "The plan to compare with.", required=True)

    def values(self, filled: Filled) -> list[str]:
        others = [(layer, None) for layer in filled.get(Values.parameterAsLayerList, self.name)]
        paths: dict[str, str] = {}
        for layer, chosen in [self.baseline.source(filled), *others]:
            name = spare_name(re.sub(":+", ":", layer.name()).strip() or "Plan", paths)
            paths[name] = filled.exports.vector(layer, chosen)
        return [f"{name}={path}" for name, path in paths.items()]

    def _define(self) -> Any:
        return core.QgsProcessingParameterMultipleLayers(self.name, self.label, PLACES)


class Raster(TextInput):
    def values(self, filled: Filled) -> list[str]:
        if filled.is_blank(self.name):
            return []
        layer = filled.get(Values.parameterAsRasterLayer, self.name)
        if layer is None:
            algorithm = filled.algorithm
            raise QgsProcessingException(algorithm.invalidRasterError(filled.parameters, self.name))
        return [filled.exports.raster(layer)]

    def _define(self) -> Any:
        return core.QgsProcessingParameterRasterLayer(self.name, self.label)


class FileInput(TextInput):
    def values(self, filled: Filled) -> list[str]:
        paths = map(typed_path, super().values(filled))
        return [filled.exports.file(path, path.name) for path in paths]

    def _define(self) -> Any:
        return core.QgsProcessingParameterFile(self.name, self.label)


class Extent(TextInput):
    def values(self, filled: Filled) -> list[str]:
        if filled.is_blank(self.name):
            return []
        degrees = core.QgsCoordinateReferenceSystem("EPSG:4326")
        box = filled.get(Values.parameterAsExtent, self.name, degrees)
        return [f"{box.xMinimum()},{box.yMinimum()},{box.xMaximum()},{box.yMaximum()}"]

    def _define(self) -> Any:
        return core.QgsProcessingParameterExtent(self.name, self.label)
