"""Run other programs as child processes, so that their libraries and QGIS's never meet."""

from __future__ import annotations

import os
import re
import signal
import subprocess
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

# These point QGIS at its own Python, PROJ, GDAL and Qt.
QGIS_VARIABLES = re.compile(
    r"_*PY(THON|VENV)|(PROJ|GDAL|OGR|CPL|GEOTIFF|QT|QGIS|DYLD)_|LD_(LIBRARY_PATH|PRELOAD)$"
)
QUIETLY: dict[str, Any] = {
    "stdin": subprocess.DEVNULL,
    "creationflags": getattr(subprocess, "CREATE_NO_WINDOW", 0),
}
SECONDS_TO_ANSWER = 120  # A first start can be slow, while a virus scanner reads every library.


class CancelledError(Exception):
    """The user pressed Cancel."""


def ask(command: list[str]) -> str:
    """What a quick command prints. Raises an `OSError` if it cannot be started."""
    options = {
        "env": environment(),
        "capture_output": True,
        "timeout": SECONDS_TO_ANSWER,
        **QUIETLY,
    }
    try:
        return subprocess.run(command, **options).stdout.decode("utf-8", "replace")
    except subprocess.TimeoutExpired:
        return ""


def run(
    command: list[str],
    folder: Path,
    on_line: Callable[[str], None],
    on_waiting: Callable[[], None],
    variables: Mapping[str, str],
    answer: Path | None = None,
) -> int:
    """Run a command in `folder`, which takes its temporary files too, and return its exit status.

    Each line that it writes goes to `on_line`, except that its standard output may go to the file
    `answer`. To end it, raise an exception from `on_waiting`.
    """
    said, temporary = folder / "said.txt", dict.fromkeys(["TMPDIR", "TEMP", "TMP"], str(folder))
    with said.open("wb") as stderr, (answer or Path(os.devnull)).open("wb") as stdout:
        process = subprocess.Popen(
            command,
            stdout=stdout if answer else stderr,
            stderr=stderr,
            cwd=folder,
            env={**environment(), **temporary, **variables},
            start_new_session=True,
            **QUIETLY,
        )
    try:
        for line in follow(process, said, on_waiting):
            on_line(line)
    finally:
        end(process)
    return process.wait()


def environment() -> dict[str, str]:
    """QGIS's environment without QGIS."""
    kept = {name: value for name, value in os.environ.items() if not QGIS_VARIABLES.match(name)}
    if "OSGEO4W_ROOT" in kept:  # Windows looks for libraries along PATH.
        own, entries = Path(kept["OSGEO4W_ROOT"]).resolve(), kept.get("PATH", "").split(os.pathsep)
        others = [entry for entry in entries if own not in Path(entry).resolve().parents]
        kept["PATH"] = os.pathsep.join(others)
    return {**kept, "PYTHONUTF8": "1", "PYTHONUNBUFFERED": "1", "PYTHONSAFEPATH": "1"}


def follow(process: Any, path: Path, on_waiting: Callable[[], None]) -> Iterator[str]:
    """Yield the lines of a file as a process writes them. Unlike a pipe, it never blocks."""
    unfinished = b""
    with path.open("rb") as file:
        while process.returncode is None:
            with suppress(subprocess.TimeoutExpired):
                process.wait(timeout=0.1)
            *lines, unfinished = (unfinished + file.read()).split(b"\n")
            yield from (line.decode("utf-8", "replace").rstrip() for line in lines)
            on_waiting()


def end(process: Any) -> None:
    """End a process and any that it started, which would otherwise go on writing files."""
    if process.poll() is not None:
        return
    if sys.platform == "win32":
        ask(["taskkill", "/T", "/F", "/PID", str(process.pid)])
    else:
        os.killpg(process.pid, signal.SIGKILL)
    process.kill()
    process.wait()
