"""Pack the plugin for QGIS's "Install from ZIP"."""

import json
import re
import shutil
import sys
import sysconfig
import zipfile
from importlib.metadata import requires, version
from pathlib import Path

from geocentre.errors import InputError
from geocentre.io.files.paths import local_path
from geocentre.io.writing.atomic import replacing
from geocentre.messages import Argument, FileName
from geocentre.qgis.wheel import metadata_file, own_wheel
from geocentre.units import UNITS

# Not "geocentre", which would hide the library from anyone who also has it in QGIS's Python.
PACKAGE = "geocentre_qgis"
EXTRAS = ("osm", "raster", "plot")
METADATA = """\
[general]
name=geocentre
description=Site fire stations, ambulance bases or depots, and prove how good the plan is.
about=Adds algorithms to the Processing toolbox. They run the geocentre program, which the plugin \
offers to install in your QGIS profile. That needs Python 3.11 or later, and fetches its libraries.
version={version}
qgisMinimumVersion=3.22
qgisMaximumVersion=4.99
author=geocentre
category=Analysis
tags=facility location,p-center,coverage,service area
icon=icon.svg
hasProcessingProvider=yes
"""


def write_plugin(path: str, **given: str | None) -> None:
    """Write the ZIP. One `given` addresses is for publishing, so names no path of this disk."""
    if local_path(path).suffix.lower() != ".zip":
        raise InputError(
            "QGIS installs a plugin from a ZIP file.", remedy=("End ", FileName(path), " in .zip.")
        )
    addresses = {name: text for name, text in given.items() if text is not None}
    source = Path(__file__).with_name("plugin")
    files = {each.name: each.read_bytes() for each in sorted(source.iterdir()) if each.is_file()}
    wheel, files[wheel] = own_wheel()
    packed = {
        "version": version("geocentre"),
        "writer": "" if addresses else this_program(),
        "wheel": f"{wheel}[{','.join(EXTRAS)}]",
        "libraries": libraries(),
        "time_units": [name for name, (kind, _) in UNITS.items() if kind == "time"],
    }
    made = {
        "__init__.py": "from .provider import Plugin as classFactory\n",
        "LICENSE": metadata_file("licenses/LICENSE"),
        "metadata.txt": METADATA.format(**packed) + "".join(map(_entry, addresses.items())),
        "packed.json": json.dumps(packed, indent=1),
    }
    with replacing(path) as draft, zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in (files | made).items():
            archive.writestr(f"{PACKAGE}/{name}", content)


def this_program() -> str:
    """The `geocentre` of this environment, or else its Python."""
    return shutil.which("geocentre", path=sysconfig.get_path("scripts")) or sys.executable


def libraries() -> list[str]:
    """The names of those that an install asks for."""
    extra = re.compile(r"extra == ['\"](\w+)")
    wanted = [each for each in requires("geocentre") or [] if {*extra.findall(each)} <= {*EXTRAS}]
    return sorted({re.split(r"[^\w.-]", each)[0] for each in wanted})


def _entry(address: tuple[str, str]) -> str:
    name, text = address
    if text.split() != [text]:
        raise InputError(Argument(name, text), " is no address: it is blank, or has a space.")
    return f"{name}={text.replace('%', '%%')}\n"  # QGIS reads the file with interpolation.
