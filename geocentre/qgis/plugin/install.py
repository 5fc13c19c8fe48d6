"""Install the geocentre that the plugin carries, in a private environment in the user's profile.

Being an algorithm, it runs in the background, with progress and Cancel, and from `qgis_process`.
"""

from __future__ import annotations

import shutil
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote, urlsplit

from qgis import core
from qgis.core import QgsProcessingException
from qgis.PyQt.QtCore import QLockFile
from qgis.PyQt.QtNetwork import QNetworkProxy

from . import child, pythons
from .base import Algorithm
from .parameters import FileInput
from .program import FINISHED, NOTICES, PACKED, VERSION, home, python_in, typed_path

# Measured on Linux, and rounded up.
MB_FETCHED, MB_ON_DISK = 300, 1200
SIZE = f"about {MB_FETCHED} MB of libraries, which take {MB_ON_DISK / 1000:g} GB on disk"
PYTHON = FileInput(
    "PYTHON", "", "Python to use", f"{pythons.NEEDED}. Default: one that is found.", advanced=True
)
# Wheels alone, since building from source needs compilers. No cache, which would outlast a failure.
PIP = "-m pip install --only-binary=:all: --no-cache-dir --no-input --progress-bar=off"
TRIAL = "-m geocentre solve places.csv -p 2 --weight people"
TRIAL_PLACES = "lon,lat,people\n0,0,1\n0,1,2\n1,0,3\n1,1,4\n2,2,5\n"


class Step(NamedTuple):
    """`end` is where it leaves the progress bar, which is half way there after `seconds`."""

    doing: str
    end: int
    seconds: float
    remedy: str


MAKING = Step(
    "Making the environment",
    8,
    3,
    "Check that the disk has room, or give another “Python to use”, under Advanced.",
)
FETCHING = Step(
    "Fetching and installing the libraries",
    85,
    45,
    "Check the connection to the network. If you need a proxy, set an HTTP one under Settings > "
    "Options > Network. If the network is sound, this Python may be too new for the libraries: "
    "give another “Python to use”, under Advanced.",
)
TRYING = Step(
    "Trying a small study", 99, 10, "Give another “Python to use”, under Advanced, and try again."
)


class Install(Algorithm):
    command, title = "install", "Install geocentre"
    purpose = (
        f"Installs geocentre {VERSION}, which the other algorithms need, for this QGIS profile.\n"
        f"The plugin carries geocentre itself. pip fetches {SIZE}, from the package index that it "
        "is set up to use, through QGIS's proxy. It takes a few minutes.\n"
        f"They are {', '.join(PACKED['libraries'])}, and those that these need.\n"
        "All go into the folder geocentre of your profile, in place of any earlier install there. "
        "Nothing goes into QGIS's own Python. To remove them, delete that folder."
    )

    def initAlgorithm(self, configuration: Any = None) -> None:
        label = f"Fetch about {MB_FETCHED} MB, and install it"
        self.addParameter(core.QgsProcessingParameterBoolean("AGREE", label, False))
        self.addParameter(PYTHON.definition())
        self.addOutput(core.QgsProcessingOutputFolder("FOLDER", "The environment"))

    def take(self, parameters: dict[str, Any], context: Any, feedback: Any) -> None:
        if not self.parameterAsBoolean(parameters, "AGREE", context):
            raise QgsProcessingException(
                f"{self.purpose}\nNothing has been fetched. To agree, tick the box; for "
                "qgis_process, add AGREE=true."
            )
        given = self.parameterAsString(parameters, PYTHON.name, context).strip()
        self._given = typed_path(given).absolute() if given else None
        self._proxy = proxy_variables()

    def work(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        feedback.setProgressText("Looking for a Python")
        python = pythons.choose(self._given, feedback)
        feedback.pushInfo(f"Using {python}")
        lock = QLockFile(f"{home()}.lock")
        lock.setStaleLockTime(0)  # However long it takes; but a lock dies with its process.
        if not lock.tryLock(0) and lock.error() == QLockFile.LockError.LockFailedError:
            raise QgsProcessingException("geocentre is being installed already. Wait for that.")
        try:
            folder = install(python, self._proxy, feedback)
        except child.CancelledError:
            feedback.pushWarning("Cancelled, so nothing was installed. To install, run this again.")
            raise
        except OSError as error:
            raise QgsProcessingException(
                f"Cannot install in '{home()}': {error}. Check that you may write there, and that "
                "the disk has room."
            ) from None
        finally:
            lock.unlock()
        feedback.pushInfo(f"geocentre {VERSION} is ready, in {folder}.")
        NOTICES.installed.emit()
        return {"FOLDER": str(folder)}


def install(python: Path, proxy: dict[str, str], feedback: Any) -> Path:
    """Make a new environment. An earlier one goes only once this one is seen to work."""
    home().mkdir(parents=True, exist_ok=True)
    folder = Path(tempfile.mkdtemp(prefix=f"{VERSION}-", dir=home()))
    try:
        remove([each for each in environments() if not (each / FINISHED).exists()], but=folder)
        if (free := shutil.disk_usage(folder).free // 10**6) < MB_FETCHED + MB_ON_DISK:
            raise OSError(f"{MB_FETCHED + MB_ON_DISK} MB are needed, and {free} MB are free")
        fill(folder, python, proxy, feedback)
        (folder / FINISHED).write_text(f"Made from {python}\n", encoding="utf-8")
    except BaseException:
        remove([folder])
        with suppress(OSError):
            home().rmdir()
        raise
    remove(environments(), but=folder)
    return folder


def fill(folder: Path, python: Path, proxy: dict[str, str], feedback: Any) -> None:
    scratch, own = folder / "scratch", str(python_in(folder))
    scratch.mkdir()
    # pip may be set up to install for the user, which a private environment must not do.
    steps = Steps(scratch, {**proxy, "PIP_USER": "0"}, feedback)
    steps.run(MAKING, [str(python), "-m", "venv", "--without-pip", str(folder)])
    if prelude := pythons.prelude(python):
        (folder / "Lib/site-packages/qgis_libraries.pth").write_text(f"{prelude}\n")
    steps.run(MAKING, [own, "-m", "ensurepip", "--default-pip"])
    steps.run(FETCHING, [own, *PIP.split(), str(Path(__file__).with_name(PACKED["wheel"]))])
    (scratch / "places.csv").write_text(TRIAL_PLACES)
    steps.run(TRYING, [own, *TRIAL.split()], is_shown=False)
    shutil.rmtree(scratch, ignore_errors=True)


def environments() -> list[Path]:
    """Those that this plugin made, finished or not. Nothing else there is ours to remove."""
    marks = [*home().glob("[0-9]*-*/pyvenv.cfg"), *home().glob("[0-9]*-*/scratch")]
    return list(dict.fromkeys(mark.parent for mark in marks))


def remove(folders: list[Path], but: Path | None = None) -> None:
    for folder in folders:
        if folder != but:
            with suppress(OSError):  # First, since a file that is in use may have to stay.
                (folder / FINISHED).unlink()
            shutil.rmtree(folder, ignore_errors=True)


class Steps:
    """Runs the commands of an install, and keeps the log and the progress bar."""

    def __init__(self, folder: Path, variables: dict[str, str], feedback: Any) -> None:
        self._folder, self._variables, self._feedback = folder, variables, feedback

    def run(self, step: Step, command: list[str], is_shown: bool = True) -> None:
        feedback, said = self._feedback, ["nothing"]
        start, started = feedback.progress(), time.monotonic()
        password = urlsplit(self._variables.get("https_proxy", "")).password

        def add(line: str) -> None:
            if line:
                said.append(line.replace(f":{password}@", ":****@"))
                feedback.pushConsoleInfo(said[-1])

        def wait() -> None:
            if feedback.isCanceled():
                raise child.CancelledError
            spent = time.monotonic() - started
            feedback.setProgress(start + (step.end - start) * spent / (spent + step.seconds))

        feedback.setProgressText(step.doing)
        answer = None if is_shown else self._folder / "answer.txt"
        if child.run(command, self._folder, add, wait, self._variables, answer):
            raise QgsProcessingException(
                f"{step.doing} failed, so nothing was installed. {step.remedy} The last words "
                f"were: {said[-1]}"
            )


def proxy_variables() -> dict[str, str]:
    """QGIS's proxy, as pip reads one. In a command, its password would show to other users."""
    manager = core.QgsNetworkAccessManager.instance()
    proxy, kinds = manager.fallbackProxy(), QNetworkProxy.ProxyType
    if proxy.type() in (kinds.NoProxy, kinds.DefaultProxy) or not proxy.hostName():
        return {}  # pip finds the system's own.
    scheme = "socks5" if proxy.type() == kinds.Socks5Proxy else "http"
    user = ":".join(quote(text, safe="") for text in (proxy.user(), proxy.password()))
    url = f"{scheme}://{f'{user}@' * bool(proxy.user())}{proxy.hostName()}:{proxy.port()}"
    direct = [urlsplit(each).hostname or each for each in manager.noProxyList()]
    found = {"http_proxy": url, "https_proxy": url, "no_proxy": ",".join(filter(None, direct))}
    return {spelling: found[name] for name in found for spelling in (name, name.upper())}
