"""The plugin finds or installs a geocentre of its version. `.ci/qgis-install` does so for real."""

import base64
from importlib.metadata import version
from pathlib import Path

from tests.qgis_plugin.outside import seen_in_qgis

VERSION = version("geocentre")


def test_the_plugin_finds_or_installs_its_own_version_and_leaves_nothing_half_made(folder):
    """One test, so that parallel workers do not each start QGIS. The checks are those below."""
    seen = seen_in_qgis("installs", folder)
    check_finding(seen["programs"], folder)
    check_each_failure_says_what_to_do(seen["failures"])
    check_pip_goes_through_the_proxy(seen["no_network"])
    assert (seen["cancelled"]["left"], seen["cancelled"]["lives"]) == ([], False)
    assert "being installed already" in seen["cancelled"]["second"]
    check_only_a_success_replaces_an_install(seen["successes"])


def check_finding(seen, folder):
    assert seen["default"] == ""
    assert "Install geocentre" in seen["none"]
    assert "colleague" not in seen["none"]
    assert seen["notices"] == ["missing"]
    assert seen["quoted"]["command"] == [str(folder / "right/geocentre")]
    assert seen["moved, with its Python"]["command"][0] == str(folder / "pythons/python")
    reasons = {"old": f"0.0.1, but the plugin is {VERSION}", "moved": "moved", "bare": "no working"}
    for case, reason in reasons.items():
        assert reason in seen[case]["error"].replace(str(folder / "moved"), ""), case
        assert "Install geocentre" in seen[case]["error"], case


def check_each_failure_says_what_to_do(seen):
    words = {
        "unasked": ["MB", "numba", "AGREE=true"],
        "old": ["is Python 3.9", "Python 3.11 or later", "Install one"],
        "no venv": ["python3.12-venv"],
        "no Python": ["does not run as a Python"],
        "does not work": ["nothing was installed", "Illegal instruction"],
    }
    for case, expected in words.items():
        assert [word for word in expected if word not in seen[case]["said"]] == [], case
        assert seen[case]["left"] == [], case


def check_pip_goes_through_the_proxy(seen):
    assert seen["requests"], seen["said"]
    for address, authorisation in seen["requests"]:
        assert address.startswith(seen["index"])  # Only a proxy is given the whole address.
        assert "geocentre" not in address
        assert base64.b64decode(authorisation.split()[1]) == b"me:p@ss word"
    assert "Settings > Options > Network" in seen["said"]
    assert seen["left"] == []


def check_only_a_success_replaces_an_install(seen):
    made = Path(seen["first"]["said"]["FOLDER"])
    assert seen["first"]["left"] == seen["failed again"]["left"] == [made.name, "notes"]
    assert "//me:****@" in seen["first"]["said"]["log"]
    assert seen["stale setting"]["command"][0] == str(made / "bin/python")
    assert "used instead" in seen["stale setting"]["log"]
