"""Run by QGIS's own Python: use the plugin as an analyst would, and save what was seen as JSON.

It runs in a folder that holds the plugin's archive and the sample data. Its arguments name modules
of this folder, each of which lists its `USES`.
"""

import importlib
import json
import os
import sys
import traceback
import zipfile
from pathlib import Path

from qgis import core, utils

PLUGIN = "geocentre_qgis"

application = core.QgsApplication([], False)
application.initQgis()
plugins = Path(application.qgisSettingsDirPath(), "python", "plugins")
zipfile.ZipFile("geocentre.zip").extractall(plugins)
utils.plugin_paths = [str(plugins), f"{application.pkgDataPath()}/python/plugins"]
sys.path += [*utils.plugin_paths, str(Path(__file__).parents[2] / "release")]
utils.updateAvailablePlugins()
assert utils.loadPlugin(PLUGIN)
assert utils.startProcessingPlugin(PLUGIN)
# As QGIS's launchers do on Windows and macOS. Any of these would break the child.
os.environ.update(PYTHONHOME="/nowhere", PYTHONPATH="/usr/lib/python3/dist-packages")

seen = {}
for use in [use for name in sys.argv[1:] for use in importlib.import_module(name).USES]:
    try:
        seen[use.__name__] = use()
    except Exception:
        seen[use.__name__] = traceback.format_exc()
    core.QgsProject.instance().clear()
Path("seen.json").write_text(json.dumps(seen, default=lambda null: None))
os._exit(0)  # QGIS may crash as Python takes its objects apart.
