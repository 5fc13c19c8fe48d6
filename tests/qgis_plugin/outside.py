"""Start the real QGIS, with a profile of its own."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

QGIS_PYTHON = "/usr/bin/python3"
QGIS_BINDINGS = Path("/usr/lib/python3/dist-packages/qgis")
# Debian's qgis_process is a wrapper that adds a flag which the program then rejects.
QGIS_PROCESS = shutil.which("qgis_process.bin") or shutil.which("qgis_process")


def in_qgis(command, folder):
    own = {
        "QT_QPA_PLATFORM": "offscreen",
        "QGIS_CUSTOM_CONFIG_PATH": str(folder / "profile"),
        "XDG_CONFIG_HOME": str(folder / "config"),
        "TMPDIR": str(folder / "tmp"),
        "PATH": os.defpath,  # Embedded in QGIS, Python finds its library by PATH.
    }
    options = {"cwd": folder, "env": os.environ | own, "capture_output": True, "text": True}
    done = subprocess.run(command, timeout=280, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def seen_in_qgis(module, folder):
    """What came of each use that a module of the folder `inside` lists."""
    if not (QGIS_PROCESS and QGIS_BINDINGS.exists()):
        pytest.skip("Debian's qgis and python3-qgis are not installed")
    in_qgis([QGIS_PYTHON, str(Path(__file__).with_name("inside")), module], folder)
    seen = json.loads((folder / "seen.json").read_text())
    failures = [f"{use}: {error}" for use, error in seen.items() if isinstance(error, str)]
    assert not failures, "\n".join(failures)
    return seen
