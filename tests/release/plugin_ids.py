"""Run by QGIS's own Python: what a saved model or script relies on in the plugin."""

import json
import os
import sys

from qgis import core


def ids(provider):
    return {
        algorithm.id(): {
            "parameters": {
                each.name(): parameter(each) for each in algorithm.parameterDefinitions()
            },
            "outputs": {each.name(): each.type() for each in algorithm.outputDefinitions()},
        }
        for algorithm in provider.algorithms()
    }


def parameter(definition):
    """A choice is saved as its position, so the positions are promised, but not the labels."""
    is_optional = definition.checkValueIsAcceptable(None)
    default = definition.defaultValue()
    return {
        "type": definition.type(),
        "default": "required" if default is None and not is_optional else default,
        "choices": {str(at): True for at, _ in enumerate(getattr(definition, "options", list)())},
    }


if __name__ == "__main__":
    application = core.QgsApplication([], False)
    application.initQgis()
    sys.path += [".", f"{application.pkgDataPath()}/python/plugins"]
    from geocentre_qgis import classFactory

    plugin = classFactory(None)
    plugin.initProcessing()
    print(json.dumps(ids(application.processingRegistry().providerById("geocentre"))), flush=True)
    os._exit(0)  # QGIS may crash as Python takes its objects apart.
