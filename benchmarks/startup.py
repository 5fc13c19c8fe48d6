"""The cost of importing, and of the README's command the first time and afterwards."""

import compileall
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import geocentre
from benchmarks.timing import table, timed

PROJECT = Path(__file__).parents[1]


def import_seconds(*modules: str) -> list[float]:
    """The least of nine times for each module, taken in turn."""
    # As pip does on installing, which an editable install leaves undone.
    compileall.compile_dir(Path(geocentre.__file__).parent, quiet=1)
    calls = [partial(subprocess.check_call, [sys.executable, "-c", f"import {m}"]) for m in modules]
    rounds = [[timed(call)[1] for call in calls] for _ in range(9)]
    return [min(times) for times in zip(*rounds, strict=True)]


def readme_runs() -> list[tuple[bool, float]]:
    """Whether it said that it compiles, and how long it took: from an empty cache, then again."""
    line = re.search(r"^pip install \. && (.+)$", (PROJECT / "README.md").read_text(), re.MULTILINE)
    command = [sys.executable, "-m", *shlex.split(line[1])]
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(PROJECT / "data", Path(folder, "data"))
        options = {"cwd": folder, "env": os.environ | {"NUMBA_CACHE_DIR": folder}, "check": True}
        runs = [
            timed(lambda: subprocess.run(command, capture_output=True, **options)) for _ in "12"
        ]
    return [(b"Compiling" in run.stderr, seconds) for run, seconds in runs]


def run() -> list[str]:
    ours, theirs = import_seconds("geocentre", "geopandas")
    (first_compiles, first), (later_compiles, later) = readme_runs()
    imports = f"{ours:.2f} s, {ours / theirs:.2f}× `import geopandas`"
    if later_compiles or not first_compiles:
        raise AssertionError("The first run should say that it compiles, and the second not.")
    rows = [
        ("`import geocentre`", imports),
        ("The README's command, first run", f"{first:.1f} s"),
        ("The same, later", f"{later:.1f} s"),
    ]
    return table(("Work", "Measured"), rows)
