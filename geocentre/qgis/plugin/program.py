"""Find a geocentre of the plugin's own version, and run its commands."""

from __future__ import annotations

import json
import os
import shutil
import sys
import time
from pathlib import Path
from typing import Any

from processing.core.ProcessingConfig import ProcessingConfig
from qgis.core import QgsApplication, QgsProcessingException
from qgis.PyQt.QtCore import QObject, pyqtSignal

from . import child

PACKED = json.loads(Path(__file__).with_name("packed.json").read_text(encoding="utf-8"))
VERSION = PACKED["version"]
SETTING = "GEOCENTRE_PROGRAM"
WHERE_IT_IS_SET = "Settings > Options > Processing > Providers > geocentre"
FINISHED = "finished.txt"  # An install writes this last, so an environment without it is no use.
FOR_A_TERMINAL = ("Usage: ", "Try '")
HOW_TO_INSTALL = (
    "Run “Install geocentre”, in the Processing toolbox; for qgis_process, that is "
    "geocentre:install."
)


class Notices(QObject):
    missing = pyqtSignal()
    installed = pyqtSignal()


NOTICES = Notices()
_known: dict[tuple[Path, int], list[str]] = {}


class UnfitError(Exception):
    """Says why a program will not do."""


def home() -> Path:
    """Where installs go. Not in the plugin's folder, which QGIS replaces with each ZIP."""
    return Path(QgsApplication.qgisSettingsDirPath(), "geocentre").absolute()


def python_in(environment: Path) -> Path:
    return environment / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")


def typed_path(text: str) -> Path:
    """A path as it is typed or pasted. Windows copies one with quotation marks round it."""
    text = text.strip()
    is_quoted = len(text) > 1 and text[0] == text[-1] and text[0] in "\"'"
    return Path(text[1:-1] if is_quoted else text).expanduser()


def find(feedback: Any) -> list[str]:
    """The command that starts geocentre.

    That is the first fit one of: the user's choice, the plugin's own install, the one that wrote
    the plugin, and the one on the PATH.
    """
    setting = (ProcessingConfig.getSetting(SETTING) or "").strip()
    chosen = [typed_path(setting)] if setting else []
    own = [python_in(mark.parent) for mark in home().glob(f"{VERSION}-*/{FINISHED}")]
    others = [Path(path) for path in (PACKED["writer"], shutil.which("geocentre")) if path]
    faults: list[str] = []
    for path in dict.fromkeys([*chosen, *own, *filter(os.path.exists, others)]):
        try:
            command = command_for(path)
        except UnfitError as error:
            faults.append(
                f"{error} It is named under {WHERE_IT_IS_SET}." if path in chosen else str(error)
            )
            continue
        if chosen and faults:
            feedback.pushWarning(f"{faults[0]} '{path}' is used instead.")
        return command
    NOTICES.missing.emit()
    raise QgsProcessingException(
        " ".join(
            [f"The plugin needs geocentre {VERSION}, and found none.", *faults, HOW_TO_INSTALL]
        )
    )


def command_for(path: Path) -> list[str]:
    """How to start a program, or a Python that has geocentre, once it has told its version."""
    path = Path(shutil.which(path) or path).absolute()
    if not path.is_file():
        raise UnfitError(f"There is no program '{path}'.")
    key = path, path.parent.stat().st_mtime_ns  # An upgrade rewrites a file of that folder.
    if key not in _known:
        as_module = ["-m", "geocentre"] if path.name.lower().startswith("python") else []
        _known[key] = _checked([str(path), *as_module])
    return _known[key]


def _checked(command: list[str]) -> list[str]:
    path = Path(command[0])
    try:
        answer, fault = child.ask([*command, "--version"]).split(), "is no working geocentre"
    except FileNotFoundError:
        answer, fault = [], "names a Python that is gone, as it does once its folder is moved"
    except OSError as error:
        answer, fault = [], f"cannot be started: {error.strerror}"
    if answer == ["geocentre", VERSION]:
        return command
    if len(answer) == 2 and answer[0] == "geocentre":
        raise UnfitError(f"'{path}' is geocentre {answer[1]}, but the plugin is {VERSION}.")
    # A moved environment's scripts name the old place, but its Python still works.
    python = path.with_name(python_in(Path()).name)
    if len(command) == 1 and python.is_file():
        return _checked([str(python), "-m", "geocentre"])
    raise UnfitError(f"'{path}' {fault}.")


def run(command: list[str], folder: Path, log: ProgramLog, dialog: dict[str, Any]) -> None:
    """Run a command. What it says, worded for the `dialog`, goes to the `log`."""
    variables = {"GEOCENTRE_PROGRESS": "lines", "GEOCENTRE_DIALOG": json.dumps(dialog)}
    answer = folder / "summary.txt"
    status = child.run(command, folder, log.add, log.wait, variables, answer)
    log.summary = answer.read_text(encoding="utf-8", errors="replace")
    if log.error:
        raise QgsProcessingException(log.error)
    if status or not log.summary:
        raise QgsProcessingException(
            f"geocentre gave no answer (exit status {status}); see the log. It may have run out of "
            f"memory. If it is damaged, install it again. {HOW_TO_INSTALL}"
        )


class ProgramLog:
    """Turns geocentre's lines, each of which says its kind, into QGIS's log and progress bar."""

    def __init__(self, feedback: Any) -> None:
        self.error = self.summary = ""
        self.written: list[str] = []
        self._feedback, self._start = feedback, time.monotonic()
        self._warned: set[str] = set()
        self._closeness = 0.0

    def add(self, line: str) -> None:
        kind, _, text = line.partition(": ")
        if self.error or kind == "Error":
            self.error = f"{self.error} {line}" if self.error else text
        elif kind == "Progress":
            self._closeness = max(self._closeness, float(text.split()[0]))
        elif kind == "Warning":
            self.warn(text)
        elif line.startswith("Wrote "):
            self.written.append(line.partition(" ")[2])
        elif line and not line.startswith(FOR_A_TERMINAL):
            self._feedback.pushInfo(line)

    def warn(self, text: str) -> None:
        """Most caveats were warnings first, and once is enough."""
        if text not in self._warned:
            self._warned.add(text)
            self._feedback.pushWarning(text)

    def summarise(self, caveats: list[str] | None = None) -> None:
        """Show the summary. Any `caveats` stand in for its own, which may be cut short."""
        for line in self.summary.splitlines():
            label, _, text = map(str.strip, line.strip().partition("  "))  # The log has no columns.
            if label != "Caveat":
                self._feedback.pushInfo(f"{label}: {text}" if text else label)
            elif caveats is None:
                self.warn(text)
        for text in caveats or []:
            self.warn(text)

    def wait(self) -> None:
        """No search knows how long it has left, so the bar follows both time and the bound."""
        if self._feedback.isCanceled():
            raise child.CancelledError
        seconds = time.monotonic() - self._start
        self._feedback.setProgress(10 + 60 * seconds / (seconds + 15) + 20 * self._closeness)
