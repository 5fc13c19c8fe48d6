"""What has changed its name since QGIS 3.22."""

from __future__ import annotations

from typing import Any

from qgis.core import Qgis, QgsField
from qgis.PyQt.QtCore import QMetaType, QVariant


def new_field(name: str, kind: Any) -> Any:
    """A field of a type given as a `QMetaType.Type`, or as another field's `type()`."""
    number = getattr(kind, "value", kind)
    types = QMetaType.Type if Qgis.QGIS_VERSION_INT >= 33800 else QVariant.Type
    return QgsField(name, types(number))


def attribution_of(layer: Any) -> str:
    return (layer.serverProperties() if Qgis.QGIS_VERSION_INT >= 33800 else layer).attribution()


def set_creation_options(writer: Any, options: list[str]) -> None:
    (getattr(writer, "setCreationOptions", None) or writer.setCreateOptions)(options)
