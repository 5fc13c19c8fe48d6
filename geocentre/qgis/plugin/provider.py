"""What QGIS loads: the plugin, and its branch of the Processing toolbox."""

from __future__ import annotations

import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

from processing.core.ProcessingConfig import ProcessingConfig, Setting
from qgis import core
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QPushButton

from . import program
from .algorithms import STUDIES
from .install import SIZE, Install
from .program import NOTICES, SETTING, VERSION
from .study_file import RunStudyFile


class Plugin:
    def __init__(self, iface: Any) -> None:
        self._provider: Provider | None = None
        self._iface = iface
        self._offer: Any = None

    def initProcessing(self) -> None:
        if self._provider is None:
            self._provider = Provider()
            core.QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()
        NOTICES.missing.connect(self._offer_to_install)
        NOTICES.installed.connect(self._withdraw_offer)
        threading.Thread(target=look_for_program, daemon=True).start()

    def unload(self) -> None:
        with suppress(TypeError):  # Without a window, nothing was connected.
            NOTICES.disconnect()
        self._withdraw_offer()
        if self._provider is not None:
            core.QgsApplication.processingRegistry().removeProvider(self._provider)
            self._provider = None

    def _offer_to_install(self) -> None:
        self._withdraw_offer()
        bar, button = self._iface.messageBar(), QPushButton("Install…")
        # The dialog outlives the button, so it must not run within the click.
        button.clicked.connect(lambda: QTimer.singleShot(0, open_installer))
        text = f"Version {VERSION} is not installed yet. It needs {SIZE}."
        self._offer = bar.createMessage("geocentre", text)
        self._offer.layout().addWidget(button)
        bar.pushWidget(self._offer, core.Qgis.MessageLevel.Info, 0)

    def _withdraw_offer(self) -> None:
        if self._offer is not None and not sip.isdeleted(self._offer):
            self._iface.messageBar().popWidget(self._offer)
        self._offer = None


def look_for_program() -> None:
    """Finding none gives notice, and so brings the offer."""
    with suppress(core.QgsProcessingException):
        program.find(core.QgsProcessingFeedback())


def open_installer() -> None:
    """Its dialog says what will be fetched, and nothing is until the user presses Run."""
    import processing

    processing.execAlgorithmDialog(f"geocentre:{Install.command}", {"AGREE": True})


class Provider(core.QgsProcessingProvider):
    def id(self) -> str:
        return "geocentre"

    def name(self) -> str:
        return "geocentre"

    def icon(self) -> QIcon:
        return QIcon(str(Path(__file__).with_name("icon.svg")))

    def load(self) -> bool:
        ProcessingConfig.settingIcons[self.name()] = self.icon()
        setting = Setting(
            self.name(),
            SETTING,
            "Your own geocentre program, or a Python that has it (optional)",
            "",  # The Options dialog saves a default as if the user had chosen it.
            valuetype=Setting.FILE,
            validator=lambda path: None,  # A stale path must not stop other settings being saved.
        )
        ProcessingConfig.addSetting(setting)
        ProcessingConfig.readSettings()
        self.refreshAlgorithms()
        return True

    def unload(self) -> None:
        ProcessingConfig.removeSetting(SETTING)

    def loadAlgorithms(self) -> None:
        for algorithm in (*STUDIES, RunStudyFile, Install):
            self.addAlgorithm(algorithm())
