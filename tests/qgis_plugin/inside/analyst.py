"""Run the plugin's algorithms as its dialogs do, and describe what comes of them."""

from pathlib import Path

from qgis import core
from qgis.PyQt.QtCore import QEventLoop, QTimer

PLUGIN = "geocentre_qgis"
HERE = Path.cwd()
CITY = {name: f"{HERE}/coquimbo.gpkg|layername={name}" for name in ("demand", "stations", "roads")}
PEOPLE = {"DEMAND": CITY["demand"], "WEIGHT": "population"}
project = core.QgsProject.instance()


class Feedback(core.QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.steps = []
        self.progressChanged.connect(self.steps.append)


def run(name, parameters, feedback=None):
    """Run an algorithm and load its layers as the dialog does. An error is returned as text."""
    algorithm = core.QgsApplication.processingRegistry().createAlgorithmById(f"geocentre:{name}")
    context, feedback = new_context(), feedback or Feedback()
    outputs = {
        each.name(): core.QgsProcessingOutputLayerDefinition("TEMPORARY_OUTPUT", project)
        for each in algorithm.destinationParameterDefinitions()
        if each.type() == "sink" and each.createByDefault()
    }
    try:
        found, _ = algorithm.run({**outputs, **parameters}, context, feedback, {}, False)
    except core.QgsProcessingException as error:
        return str(error)
    for place, details in context.layersToLoadOnCompletion().items():
        layer = core.QgsProcessingUtils.mapLayerFromString(place, context)
        project.addMapLayer(context.temporaryLayerStore().takeMapLayer(layer))
        if details.postProcessor():
            details.postProcessor().postProcessLayer(layer, context, feedback)
        found[details.outputName] = described(layer)
    order = [node.name() for node in project.layerTreeRoot().findLayers()]
    return {**found, "log": feedback.textLog(), "progress": feedback.steps, "order": order}


def new_context():
    context = core.QgsProcessingContext()
    context.setProject(project)
    return context


def described(layer):
    renderer, names = layer.renderer(), layer.fields().names()
    categories = getattr(renderer, "categories", list)()
    top_layers = [each.symbol().symbolLayers()[-1] for each in categories]
    return {
        "rows": [dict(zip(names, each.attributes())) for each in layer.getFeatures()],
        "crs": layer.crs().authid(),
        "legend": [each.label() for each in categories],
        "colours": [[each.color().name(), each.strokeColor().name()] for each in top_layers],
        "labels": layer.labelsEnabled() and layer.labeling().settings().fieldName,
    }


def memory_layer(kind, name, fields, rows):
    layer = core.QgsVectorLayer(kind, name, "memory")
    layer.dataProvider().addAttributes([core.QgsField(*field) for field in fields.items()])
    layer.updateFields()
    for place, *values in rows:
        feature = core.QgsFeature(layer.fields())
        feature.setGeometry(core.QgsGeometry.fromWkt(f"POINT ({place} 0)" if place else ""))
        feature.setAttributes(values)
        layer.dataProvider().addFeature(feature)
    return project.addMapLayer(layer)


def in_background(name, parameters, meanwhile):
    """Run on a worker thread. `meanwhile` is called from the event loop, with task and feedback."""
    algorithm = core.QgsApplication.processingRegistry().algorithmById(f"geocentre:{name}")
    context, feedback, loop, found = new_context(), Feedback(), QEventLoop(), {}
    task = core.QgsProcessingAlgRunnerTask(algorithm, parameters, context, feedback)
    task.executed.connect(lambda _, results: (found.update(results), loop.quit()))
    meanwhile(task, feedback)
    timer = QTimer(interval=50, timeout=lambda: meanwhile(task, feedback))
    timer.start()
    core.QgsApplication.taskManager().addTask(task)
    loop.exec()
    timer.stop()
    return {**found, "log": feedback.textLog()}


def child_processes():
    lists = Path("/proc/self/task").glob("*/children")
    return [number for each in lists for number in each.read_text().split()]
