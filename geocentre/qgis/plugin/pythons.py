"""Find a Python from which to make geocentre's environment: QGIS's own, or failing that another."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingException

from . import child

OLDEST = (3, 11)
NEEDED = f"Python {OLDEST[0]}.{OLDEST[1]} or later"
NAME = re.compile(r"python(3(\.\d+)?)?(\.exe)?", re.IGNORECASE)
# Where installers put a Python without adding it to the PATH that a desktop program is given.
USUAL_PLACES = {
    "win32": [
        ("$LOCALAPPDATA", "Programs/Python/Python3*"),
        ("$LOCALAPPDATA", "Python/pythoncore-3*"),
        ("$PROGRAMFILES", "Python3*"),
    ],
    "darwin": [
        ("/Library/Frameworks/Python.framework", "Versions/3.*/bin"),
        ("/opt/homebrew", "bin"),
        ("/usr/local", "bin"),
    ],
}
# Prints a word for each step that it gets through, in any version of Python.
TRIAL = """import sys
print("%d.%d" % sys.version_info[:2])
import venv, ensurepip
print("venv")
{}
import ssl
print("ssl")
"""


def choose(given: Path | None, feedback: Any) -> Path:
    faults = []
    for python in [given] if given else candidates():
        if feedback.isCanceled():
            raise child.CancelledError
        fault = fault_of(python)
        if fault is None:
            return python
        faults.append(f"'{python}' {fault}.")
    raise QgsProcessingException(
        " ".join([f"geocentre needs {NEEDED}, with venv, and none was found.", *faults])
        + " Install one, from python.org or your system's packages, and run this again. If it is "
        "not found then, give its path as “Python to use”, under Advanced."
    )


def fault_of(python: Path) -> str | None:
    try:
        version, *has = child.ask([str(python), "-c", TRIAL.format(prelude(python))]).split()
        is_old = tuple(map(int, version.split("."))) < OLDEST
    except (OSError, ValueError):
        return "does not run as a Python"
    if is_old:
        return f"is Python {version}"
    if "venv" not in has:
        return f"has no venv, which on Debian and Ubuntu is the package python{version}-venv"
    return None if "ssl" in has else "has no ssl, and so cannot fetch anything"


def prelude(python: Path) -> str:
    """The line that QGIS's Python for Windows needs outside QGIS, to find its SSL and SQLite."""
    root = os.environ.get("OSGEO4W_ROOT")
    if not root or Path(root).resolve() not in python.resolve().parents:
        return ""
    return f"import os; os.add_dll_directory({str(Path(root, 'bin').resolve())!a})"


def candidates() -> Iterator[Path]:
    """Each Python once. Inside QGIS, `sys.executable` may be QGIS itself."""
    folders = [Path(sys.base_prefix), Path(sys.base_prefix, "bin"), Path(sys.executable).parent]
    folders += filter(Path.is_absolute, map(Path, os.get_exec_path()))
    for root, pattern in USUAL_PLACES.get(sys.platform, []):
        folders += sorted(Path(os.path.expandvars(root)).glob(pattern))
    seen = set()
    for folder in folders:
        for path in sorted(folder.glob("python*")):
            if NAME.fullmatch(path.name) and os.path.realpath(path) not in seen:
                seen.add(os.path.realpath(path))
                yield path
