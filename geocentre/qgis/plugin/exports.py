"""Save layers as QGIS sees them: with their filter, joins, unsaved edits and CRS.

A layer may be touched only on the main thread. So what is needed of it is taken there, at once,
and the slow copying is left for the worker.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from qgis import core
from qgis.core import QgsProcessingException
from qgis.PyQt.QtCore import QMetaType, QThread

from .child import CancelledError
from .credits import credits_of, write_credits
from .overwriting import Store, stores_of
from .versions import new_field, set_creation_options

TYPES = QMetaType.Type
NESTED = (TYPES.QVariantList, TYPES.QStringList, TYPES.QVariantMap)


class Exports:
    """The files of one run. Copies go by their layers' names, within the folder of the run."""

    def __init__(self) -> None:
        self.layer_names: dict[str, str] = {}
        self.id_columns: dict[str, str] = {}
        self.stores: list[Store] = []
        self._copies: dict[str, Features | RasterCopy] = {}

    def vector(self, layer: Any, chosen: list[int] | None = None, with_ids: bool = True) -> str:
        """The path for a layer, or its `chosen` features; `with_ids` adds a column of their ids."""
        features = Features(layer, chosen, with_ids)
        path = self._add(layer, features, ".gpkg")
        if with_ids:
            self.id_columns[path] = features.fields.names()[-1]
        return path

    def raster(self, layer: Any) -> str:
        """Give a GeoTIFF as it is, unless QGIS holds a CRS or a no-data value of the user's."""
        provider, source = layer.dataProvider(), Path(layer.source())
        if provider.bandCount() != 1:
            raise QgsProcessingException(
                f"“{layer.name()}” has {provider.bandCount()} bands. Take out the one that holds "
                "the demand, with the algorithm “Rearrange bands”."
            )
        is_changed = provider.userNoDataValues(1) or layer.crs() != provider.crs()
        if source.suffix.lower() in (".tif", ".tiff") and source.is_file() and not is_changed:
            return self.file(source, layer.name())
        return self._add(layer, RasterCopy(layer), ".tif")

    def file(self, path: Path, name: str) -> str:
        """The path for a file that geocentre can read where it is."""
        self.stores.append(Store(name, path))
        self.layer_names[str(path.absolute())] = name
        return str(path.absolute())

    def write(self, folder: Path, context: Any, feedback: Any) -> None:
        for at, path in enumerate(list(self._copies)):
            feedback.setProgressText(f"Reading “{self.layer_names[path]}”")
            feedback.setProgress(min(10, 2 + 2 * at))
            (folder / path).parent.mkdir()
            self._copies.pop(path).write(str(folder / path), context.transformContext(), feedback)

    def _add(self, layer: Any, copy: Features | RasterCopy, suffix: str) -> str:
        stem = re.sub(r"[^\w -]", "_", layer.name()).strip()[:50] or "layer"
        stem = spare_name(stem, (Path(path).stem for path in self.layer_names))
        path = f"{len(self._copies)}/{stem}{suffix}"
        self.layer_names[path], self._copies[path] = layer.name(), copy
        self.stores += stores_of(layer)
        return path


class Features:
    def __init__(self, layer: Any, chosen: list[int] | None, with_ids: bool) -> None:
        self._source, self._request = (
            core.QgsVectorLayerFeatureSource(layer),
            core.QgsFeatureRequest(),
        )
        if chosen is not None:
            self._request.setFilterFids(chosen)
        self._name, self._credits = layer.name(), credits_of(layer)
        self._shape, self._with_ids = (layer.wkbType(), layer.crs()), with_ids
        self._nested = [at for at, field in enumerate(layer.fields()) if field.type() in NESTED]
        self.fields = core.QgsFields()
        for at, field in enumerate(layer.fields()):
            self._add_field(field.name(), TYPES.QString if at in self._nested else field.type())
        if with_ids:
            self._add_field("feature", TYPES.LongLong)

    def write(self, path: str, transforms: Any, feedback: Any) -> None:
        options = core.QgsVectorFileWriter.SaveVectorOptions()
        options.driverName, options.fileEncoding, options.layerName = "GPKG", "UTF-8", "layer"
        options.layerOptions = [
            f"FID={spare_name('fid', self.fields.names())}",
            f"GEOMETRY_NAME={spare_name('geom', self.fields.names())}",
            "SPATIAL_INDEX=NO",
        ]
        writer = core.QgsVectorFileWriter.create(
            path, self.fields, *self._shape, transforms, options
        )
        try:
            self._copy(writer, feedback)
        finally:
            del writer  # Only this closes the file.
        if self._credits:
            write_credits(path, options.layerName, self._credits)

    def _add_field(self, name: str, kind: Any) -> None:
        self.fields.append(new_field(spare_name(name, self.fields.names()), kind))

    def _copy(self, writer: Any, feedback: Any) -> None:
        for feature in self._source.getFeatures(self._request):
            if feedback.isCanceled():
                raise CancelledError
            values = feature.attributes()
            for at in self._nested:
                values[at] = str(values[at]) if values[at] else None
            feature.setFields(self.fields)
            feature.setAttributes(values + [feature.id()] * self._with_ids)
            if writer.hasError() or not writer.addFeature(feature):
                raise QgsProcessingException(
                    f"Cannot copy the layer “{self._name}”: {writer.errorMessage()}"
                )


class RasterCopy:
    def __init__(self, layer: Any) -> None:
        provider = layer.dataProvider()
        self._name, self._provider = layer.name(), provider.clone()
        self._provider.moveToThread(None)  # So that the worker may claim it.
        self._no_data = provider.userNoDataValues(1)
        self._grid = provider.xSize(), provider.ySize(), provider.extent(), layer.crs()

    def write(self, path: str, transforms: Any, feedback: Any) -> None:
        self._provider.moveToThread(QThread.currentThread())
        pipe, nuller = core.QgsRasterPipe(), core.QgsRasterNuller()
        nuller.setNoData(1, self._no_data)
        pipe.set(self._provider)
        pipe.insert(1, nuller)
        writer = core.QgsRasterFileWriter(path)
        set_creation_options(writer, ["COMPRESS=DEFLATE", "BIGTIFF=IF_SAFER"])
        if not all(self._grid[:2]) or writer.writeRaster(pipe, *self._grid, transforms):
            raise QgsProcessingException(
                f"Cannot copy the cells of “{self._name}”. Export it as a GeoTIFF, and use that."
            )


def spare_name(name: str, taken: Iterable[str]) -> str:
    """Lengthen a name until it is new in any letter case, as a GeoPackage demands."""
    folded = {each.lower() for each in taken}
    while name.lower() in folded:
        name += "_"
    return name
