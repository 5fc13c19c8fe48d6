"""Draw the result's layers as the web map does."""

from __future__ import annotations

from typing import Any, ClassVar

from qgis import core
from qgis.PyQt.QtGui import QColor

INK, GREY = "#1c2230", "#7a7f85"


class Styler:
    """Styles the layers of one plan as QGIS loads them, and stacks them in the order attached."""

    def __init__(self, centres: list[dict[str, Any]]) -> None:
        self._centres = centres
        self._loaded: dict[str, str | None] = {}

    def attach(self, context: Any, place: str, output: str) -> None:
        if context.willLoadLayerOnCompletion(place):
            self._loaded[output] = None
            context.layerToLoadOnCompletionDetails(place).setPostProcessor(OnLoad(self, output))

    def style(self, layer: Any, output: str, project: Any) -> None:
        if output == "CLOSED":
            layer.setRenderer(core.QgsSingleSymbolRenderer(closed_symbol()))
        else:
            layer.setRenderer(self._by_centre(layer, output))
        if output == "CENTRES":
            layer.setLabeling(names_as_labels())
            layer.setLabelsEnabled(True)
        layer.triggerRepaint()
        self._loaded[output] = layer.id()
        self._stack(project)

    def _by_centre(self, layer: Any, output: str) -> Any:
        symbol = {
            "CENTRES": centre_symbol,
            "ALTERNATIVES": alternative_symbol,
            "SERVED": demand_symbol,
            "AREAS": area_symbol,
        }[output]
        entries = [(centre["centre"], centre, centre["name"]) for centre in self._centres]
        if core.NULL in layer.uniqueValues(layer.fields().indexOf("centre")):
            entries.append(("", {"colour": GREY}, "Unreachable"))
        categories = [
            core.QgsRendererCategory(value, symbol(layer, centre), name)
            for value, centre, name in entries
        ]
        return core.QgsCategorizedSymbolRenderer("centre", categories)

    def _stack(self, project: Any) -> None:
        """QGIS adds layers in no useful order, which would bury the centres."""
        nodes = [project.layerTreeRoot().findLayer(key) for key in self._loaded.values() if key]
        if not all(nodes) or any(node.parent() != nodes[0].parent() for node in nodes):
            return
        group = nodes[0].parent()
        top = min(group.children().index(node) for node in nodes)
        for node in reversed(nodes):
            moved = node.clone()
            moved.setExpanded(node is nodes[0])  # One legend of the centres is enough.
            group.insertChildNode(top, moved)
            group.removeChildNode(node)


class OnLoad(core.QgsProcessingLayerPostProcessorInterface):
    # QGIS does not keep the Python half of this object alive.
    _waiting: ClassVar[list[OnLoad]] = []

    def __init__(self, styler: Styler, output: str) -> None:
        super().__init__()
        self._styler, self._output = styler, output
        self._waiting.append(self)

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        self._styler.style(layer, self._output, context.project() or core.QgsProject.instance())
        self._waiting.remove(self)


def marker(**properties: object) -> Any:
    return core.QgsMarkerSymbol.createSimple({key: str(value) for key, value in properties.items()})


def centre_symbol(layer: Any, centre: dict[str, Any]) -> Any:
    """A hollow square for an existing centre, and a ringed disc for a new one."""
    colour = centre["colour"]
    if centre["existing"]:
        return marker(name="square", size=4, color="white", outline_color=colour, outline_width=1)
    symbol = marker(size=6, color="white", outline_color=INK, outline_width=0.4)
    symbol.appendSymbolLayer(marker(size=4.4, color=colour, outline_style="no").takeSymbolLayer(0))
    return symbol


def closed_symbol() -> Any:
    return marker(name="cross2", size=3.6, outline_color=INK, outline_width=0.8)


def alternative_symbol(layer: Any, centre: dict[str, Any]) -> Any:
    """Small enough for that of a closure to lie hidden under its centre."""
    return marker(
        name="diamond", size=4, color="white", outline_color=centre["colour"], outline_width=0.7
    )


def demand_symbol(layer: Any, centre: dict[str, Any]) -> Any:
    if layer.geometryType() == core.QgsWkbTypes.GeometryType.PointGeometry:
        if layer.featureCount() > 2000:
            return marker(size=1, color=centre["colour"], outline_style="no")
        return marker(size=2.4, color=centre["colour"], outline_color="white", outline_width=0.2)
    symbol = core.QgsSymbol.defaultSymbol(layer.geometryType()) or core.QgsFillSymbol()
    symbol.setColor(QColor(centre["colour"]))
    symbol.symbolLayer(0).setStrokeColor(QColor("white"))
    symbol.setOpacity(0.6)
    return symbol


def area_symbol(layer: Any, centre: dict[str, Any]) -> Any:
    """Pale enough for the areas of several costs to darken towards their centre."""
    fill = QColor(centre["colour"])
    fill.setAlphaF(0.2)
    symbol = core.QgsFillSymbol.createSimple(
        {"outline_color": centre["colour"], "outline_width": "0.15"}
    )
    symbol.setColor(fill)
    return symbol


def names_as_labels() -> Any:
    halo = core.QgsTextBufferSettings()
    halo.setEnabled(True)
    halo.setSize(0.9)
    text = core.QgsTextFormat()
    text.setColor(QColor(INK))
    text.setSize(9)
    text.setBuffer(halo)
    labels = core.QgsPalLayerSettings()
    labels.fieldName, labels.dist = "centre_name", 3.2
    labels.setFormat(text)
    return core.QgsVectorLayerSimpleLabeling(labels)
