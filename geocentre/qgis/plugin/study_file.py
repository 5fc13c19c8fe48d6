"""Run a study file, which names its own inputs and outputs."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any

from qgis import core

from . import program
from .base import Algorithm


class RunStudyFile(Algorithm):
    command, title = "run", "Run a study file"
    purpose = (
        "Works out every option of a study file, and writes a report that compares them.\n"
        "The file names its own inputs, which are read from disk and not from the project. The "
        "results go where it says, or else to a folder beside it; the log lists them."
    )

    def initAlgorithm(self, configuration: Any = None) -> None:
        kinds = "Study files (*.toml);;All files (*)"
        self.addParameter(core.QgsProcessingParameterFile("STUDY", "Study file", fileFilter=kinds))
        self.addOutput(core.QgsProcessingOutputHtml("REPORT", "Map and report"))

    def take(self, parameters: dict[str, Any], context: Any, feedback: Any) -> None:
        self._path = program.typed_path(self.parameterAsFile(parameters, "STUDY", context))

    def work(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        path, log = self._path.absolute(), program.ProgramLog(feedback)
        try:
            with tempfile.TemporaryDirectory(prefix="geocentre-") as folder:
                program.run([*program.find(feedback), "run", str(path)], Path(folder), log, {})
        finally:  # Where one option fails, the others are still written.
            log.summarise()
            written = [path.parent / Path(name).expanduser() for name in log.written]
            for each in written:
                feedback.pushInfo(f"Wrote {each}")
        pages = [each for each in written if each.suffix.lower() in (".html", ".htm")]
        return {"REPORT": str(pages[-1])} if pages else {}
