"""Refuse an output that would destroy an input, or another output.

QGIS replaces the whole of a file that is named as an output, whatever other layers it holds.
"""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any, NamedTuple

from qgis import core


class Store(NamedTuple):
    """A file, or one `table` of it, and what the dialog calls it."""

    label: str
    path: Path
    table: str | None = None

    def overlaps(self, other: Store) -> bool:
        if self.table and other.table and self.table.lower() != other.table.lower():
            return False
        if self.path.exists() and other.path.exists():
            return self.path.samefile(other.path)
        return os.path.realpath(self.path) == os.path.realpath(other.path)


def stores_of(layer: Any) -> list[Store]:
    """Where a layer is kept, and any that is joined to it."""
    registry = core.QgsProviderRegistry.instance()
    parts = registry.decodeUri(layer.providerType(), layer.source())
    joined = filter(None, (join.joinLayer() for join in getattr(layer, "vectorJoins", list)()))
    found = [store for each in joined for store in stores_of(each)]
    if not (path := parts.get("path")):
        return found
    tables = [parts.get("layerName")]
    if not tables[0] and Path(path).suffix.lower() == ".gpkg":
        tables = [each.name() for each in registry.querySublayers(path)]
    return [*found, *(Store(layer.name(), Path(path), table) for table in tables)]


def protect(inputs: list[Store], algorithm: Any, parameters: dict[str, Any], context: Any) -> None:
    outputs: list[Store] = []
    for definition in algorithm.destinationParameterDefinitions():
        output = _destination(definition, parameters.get(definition.name()), context)
        if output is None:
            continue
        for what, stores in ("input", inputs), ("output", outputs):
            if lost := next(filter(output.overlaps, stores), None):
                is_package = output.path.suffix.lower() == ".gpkg"
                raise core.QgsProcessingException(
                    f"“{output.label}” would overwrite the {what} “{lost.label}”, in "
                    f"'{lost.path.name}'. Choose another file"
                    + ", or “Save to GeoPackage…” with a new layer's name" * is_package
                    + "."
                )
        outputs.append(output)


def _destination(definition: Any, value: Any, context: Any) -> Store | None:
    """What an output replaces. Asking QGIS would also have it load the layer."""
    if isinstance(value, core.QgsProcessingOutputLayerDefinition):
        value = None if value.useRemapping() else value.sink  # Remapping only appends.
    if isinstance(value, core.QgsProperty):
        value, _ = value.valueAsString(context.expressionContext())
    if not isinstance(value, str) or value in ("", core.QgsProcessing.TEMPORARY_OUTPUT):
        return None
    provider, _, rest = value.partition(":")
    if provider == "ogr":
        uri = core.QgsDataSourceUri(rest)
        if uri.database():
            return Store(definition.description(), Path(uri.database()), uri.table() or None)
        value = rest
    elif provider in core.QgsProviderRegistry.instance().providerList() or provider == "postgis":
        return None
    path = Path(value.partition("|")[0])
    if not path.suffix:
        path = Path(f"{path}.{definition.defaultFileExtension()}")
    return Store(definition.description(), path)
