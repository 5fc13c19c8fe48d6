"""Finding and installing geocentre. Scripts stand in for Pythons, a local server for a proxy."""

import os
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

from analyst import HERE, PEOPLE, Feedback, in_background, run
from geocentre_qgis import install, program
from processing.core.ProcessingConfig import ProcessingConfig
from qgis import core

AGREED = {"AGREE": True}
PYTHON = """case "$1 $2" in
-c*) echo "{has}" ;;
"-m venv") mkdir "$4/bin" && cp "$0" "$4/bin/python" && touch "$4/pyvenv.cfg" ;;
"-m pip") echo "$@"; {pip} ;;
"-m geocentre") {geocentre} ;;
esac"""

program.PACKED["writer"] = "/a/colleague/bin/geocentre"
install.MB_FETCHED = install.MB_ON_DISK = 20  # Nothing is fetched, so a small disk will do.


def script(name, text, shell="/bin/sh"):
    path = HERE / name
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"#!{shell}\n{text}\n")
    path.chmod(0o755)
    return str(path)


def python(has="3.12 venv ssl", pip="true", geocentre=f"echo geocentre {program.VERSION}"):
    return script("pythons/python3", PYTHON.format(has=has, pip=pip, geocentre=geocentre))


def installed():
    return sorted(path.name for path in program.home().parent.glob("geocentre*/*"))


def attempt(**parameters):
    return {"said": run("install", {**AGREED, **parameters}), "left": installed()}


def found(setting):
    ProcessingConfig.setSettingValue(program.SETTING, setting)
    feedback = Feedback()
    try:
        return {"command": program.find(feedback), "log": feedback.textLog()}
    except core.QgsProcessingException as error:
        return {"error": str(error), "log": feedback.textLog()}
    finally:
        ProcessingConfig.setSettingValue(program.SETTING, "")


def programs():
    notices = []
    program.NOTICES.missing.connect(lambda: notices.append("missing"))
    right = script("right/geocentre", f"echo geocentre {program.VERSION}")
    Path(python()).with_name("python").symlink_to("python3")
    return {
        "default": ProcessingConfig.settings[program.SETTING].default,
        "none": run("solve", PEOPLE),
        "notices": list(notices),
        "quoted": found(f' "{right}" '),
        "old": found(script("old/geocentre", "echo geocentre 0.0.1")),
        "moved": found(script("moved/geocentre", "", "/gone/python")),
        "moved, with its Python": found(script("pythons/geocentre", "", "/gone/python")),
        "bare": found(sys.executable),
    }


def failures():
    return {
        "unasked": attempt(AGREE=False),
        "old": attempt(PYTHON=python(has="3.9 venv ssl")),
        "no venv": attempt(PYTHON=python(has="3.12")),
        "no Python": attempt(PYTHON=str(HERE / "coquimbo.gpkg")),
        "does not work": attempt(PYTHON=python(geocentre="echo Illegal instruction >&2; exit 1")),
    }


def no_network():
    """QGIS's own Python and the real pip, behind a proxy that lets nothing through."""
    requests = []

    class Proxy(BaseHTTPRequestHandler):
        def do_GET(self):
            requests.append([self.path, self.headers["Proxy-Authorization"]])
            self.send_error(403)

    server = HTTPServer(("127.0.0.1", 0), Proxy)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    host, port = server.server_address
    proxy = {"Enabled": True, "Type": "HttpProxy", "Host": host, "Port": port}
    for name, value in {**proxy, "User": "me", "Password": "p@ss word"}.items():
        core.QgsSettings().setValue(f"proxy/proxy{name}", value)
    core.QgsNetworkAccessManager.instance().setupDefaultProxyAndCache()
    for name in [name for name in os.environ if name.startswith("PIP_")]:
        del os.environ[name]
    index = f"http://{host}:{port}/index"
    os.environ.update(PIP_CONFIG_FILE=os.devnull, PIP_INDEX_URL=index, PIP_RETRIES="0")
    return {**attempt(), "requests": requests, "index": index}


def cancelled():
    """Cancel while pip, and a process that it started, are at work."""
    pid = HERE / "pid"
    slow = python(pip='sleep 600 & echo $! >"$PID_FILE.new"; mv "$PID_FILE.new" "$PID_FILE"; wait')
    os.environ["PID_FILE"] = str(pid)
    second = []

    def cancel_once_running(task, feedback):
        if pid.exists() and not second:
            second.append(run("install", {**AGREED, "PYTHON": slow}))
            task.cancel()

    in_background("install", {**AGREED, "PYTHON": slow}, cancel_once_running)
    status = Path("/proc", pid.read_text().strip(), "status")
    lives = status.exists() and "(sleeping)" in status.read_text()
    return {"left": installed(), "lives": lives, "second": second[0]}


def successes():
    for name in "0.0.1-older/pyvenv.cfg", f"0.0.1-older/{program.FINISHED}", "notes/mine.txt":
        (program.home() / name).parent.mkdir(parents=True, exist_ok=True)
        (program.home() / name).touch()
    return {
        "first": attempt(PYTHON=f'"{python(pip="echo $https_proxy")}"'),
        "failed again": attempt(PYTHON=python(pip="exit 1")),
        "stale setting": found(str(HERE / "old/geocentre")),
    }


USES = [programs, failures, no_network, cancelled, successes]
