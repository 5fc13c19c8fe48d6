"""What every algorithm of the plugin shares."""

from __future__ import annotations

from html import escape
from typing import Any, ClassVar

from qgis.core import QgsProcessingAlgorithm, QgsProcessingException

from .child import CancelledError


class Algorithm(QgsProcessingAlgorithm):
    """It may `take` from the project on the main thread, and then does its `work` on another."""

    command: ClassVar[str]
    title: ClassVar[str]
    purpose: ClassVar[str]
    notes: ClassVar[str] = ""

    def take(self, parameters: dict[str, Any], context: Any, feedback: Any) -> None:
        raise NotImplementedError

    def work(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        raise NotImplementedError

    def prepareAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> bool:
        self._refusal = None
        try:
            self.take(parameters, context, feedback)
        except QgsProcessingException as error:
            self._refusal = str(error)  # Raised here, its words would not reach a script.
        return True

    def processAlgorithm(
        self, parameters: dict[str, Any], context: Any, feedback: Any
    ) -> dict[str, Any]:
        if self._refusal:
            raise QgsProcessingException(self._refusal)
        try:
            found = self.work(parameters, context, feedback)
        except CancelledError:
            return {}
        feedback.setProgress(100)
        return found

    def createInstance(self) -> Algorithm:
        return type(self)()

    def name(self) -> str:
        return self.command

    def displayName(self) -> str:
        return self.title

    def icon(self) -> Any:
        return self.provider().icon() if self.provider() else super().icon()

    def tags(self) -> list[str]:
        return ["facility", "location", "allocation", "p-center", "coverage", "station", "siting"]

    def shortDescription(self) -> str:
        return self.purpose.partition("\n")[0]

    def shortHelpString(self) -> str:
        return escape(f"{self.purpose}\n{self.notes}".strip(), quote=False)
