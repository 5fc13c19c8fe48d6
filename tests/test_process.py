"""A study ends well whatever else goes on in its process."""

import importlib
import io
import itertools
import logging
import signal
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import geopandas as gpd
import highspy
import numba
import numpy as np
import pytest
from numba.core import event

import geocentre as gc
from geocentre import compiled

SCATTER = gpd.GeoSeries.from_xy(*np.random.default_rng(0).random((2, 60)))
KERNELS = """
from geocentre.compiled import kernel

@kernel
def double(number):
    return 2 * number

@kernel
def quadruple(number):
    return double(double(number))
"""


def solve(p=5, **options):
    return gc.solve(SCATTER, p, metric=gc.Euclidean(), **options)


def closed_stream():
    stream = io.StringIO()
    stream.close()
    return stream


class BrokenPipe(io.StringIO):
    def write(self, text):
        raise BrokenPipeError


def ascii_stream():
    return io.TextIOWrapper(io.BytesIO(), "ascii")


@pytest.fixture
def load_kernels(tmp_path, monkeypatch):
    """Loads two kernels as a new process would, with their cache in `tmp_path`."""
    (tmp_path / "made_up_kernels.py").write_text(KERNELS)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))

    def load():
        sys.modules.pop("made_up_kernels", None)
        return importlib.import_module("made_up_kernels")

    return load


@pytest.mark.parametrize("style", ["bar", "lines"])
@pytest.mark.parametrize("stream", [lambda: None, closed_stream, BrokenPipe, ascii_stream])
def test_the_answer_survives_streams_that_cannot_be_written(stream, style, monkeypatch):
    expected = solve().objective
    monkeypatch.setenv("GEOCENTRE_PROGRESS", style)
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", stream())
        patch.setattr(sys, "stdout", stream())
        assert solve(progress=True).objective == expected


def test_a_warning_and_the_notice_of_compiling_survive_a_closed_stderr(load_kernels, monkeypatch):
    kernels = load_kernels()
    kernels.double.__wrapped__.__module__ = "geocentre.made_up"
    compiled._Compilations._announced.clear()
    with monkeypatch.context() as patch, warnings.catch_warnings():
        warnings.simplefilter("always")
        warnings.showwarning = lambda message, *_: sys.stderr.write(str(message))
        patch.setattr(logging.getLogger("geocentre"), "propagate", False)
        patch.setattr(logging.getLogger("geocentre"), "handlers", [])
        patch.setattr(sys, "stderr", closed_stream())
        assert kernels.double(2) == 4
        assert "Placed 60" in solve(61).caveats[0]


def test_progress_can_be_lines_for_another_program(monkeypatch, capsys):
    monkeypatch.setenv("GEOCENTRE_PROGRESS", "lines")
    solve()
    lines = [line.split() for line in capsys.readouterr().err.splitlines() if "best" in line]
    assert lines
    assert all(label == "Progress:" and 0 <= float(filled) <= 1 for label, filled, *_ in lines)


@pytest.mark.parametrize(("suffix", "share_kept"), [("nbi", 0.5), ("nbi", 0), ("nbc", 0.5)])
def test_a_damaged_cache_is_compiled_again_and_mended(suffix, share_kept, load_kernels, tmp_path):
    load_kernels().quadruple(1)
    first, second = tmp_path.rglob(f"*.{suffix}")
    for path in first, second:
        path.write_bytes(path.read_bytes()[: int(share_kept * path.stat().st_size)])
    assert load_kernels().quadruple(2) == 8
    mended = load_kernels().quadruple
    assert mended(3) == 12
    assert mended._dispatcher.stats.cache_hits


@pytest.mark.parametrize("part", ["_forgiving_cache", "_watch_compilations"])
def test_kernels_run_and_are_cached_without_numbas_private_parts(part, load_kernels, monkeypatch):
    monkeypatch.setattr(compiled, part, lambda: importlib.import_module("numba.core.moved"))
    assert load_kernels().quadruple(2) == 8
    again = load_kernels().quadruple
    assert again(3) == 12
    assert again._dispatcher.stats.cache_hits


def test_a_full_disk_does_not_stop_a_compilation(load_kernels, monkeypatch):
    def fail(*_):
        raise OSError("No space left on device")

    monkeypatch.setattr("numba.core.caching.IndexDataCacheFile.save", fail)
    assert load_kernels().double(2) == 4


def test_ctrl_c_waits_for_a_compilation_to_end(load_kernels):
    class Interrupter(event.Listener):
        def on_start(self, _):
            signal.raise_signal(signal.SIGINT)

        def on_end(self, _):
            pass

    quadruple = load_kernels().quadruple
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with event.install_listener("numba:compile", Interrupter()):
            with pytest.raises(KeyboardInterrupt):
                quadruple(1)
            assert quadruple(2) == 8
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)


def own_programme(threads):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", threads)
    whole = highs.addIntegral(lb=0, ub=5)
    highs.addConstr(2 * whole <= 7)
    with suppress(RuntimeError):  # Later versions raise where earlier ones leave it unsolved.
        highs.maximize(whole)
    return highs.getInfo().objective_function_value


def test_the_callers_own_highs_works_before_and_after_a_study():
    def take_turns():
        return [(solve().optimal, own_programme(threads)) for threads in (3, 5, 3)]

    with ThreadPoolExecutor(1) as fresh_thread:
        assert fresh_thread.submit(take_turns).result() == [(True, 3)] * 3


def test_a_clash_with_or_tools_names_its_cause_and_remedy(monkeypatch):
    class Clash:
        @staticmethod
        def find_spec(name, *_):
            if name == "highspy":
                raise ImportError("undefined symbol", path="site-packages/highspy/_core.so")

    monkeypatch.delitem(sys.modules, "highspy")
    monkeypatch.setitem(sys.modules, "ortools", object())
    monkeypatch.setattr(sys, "meta_path", [Clash, *sys.meta_path])
    with pytest.raises(ImportError, match=r"OR-Tools.*pip install"):
        solve()


@pytest.mark.parametrize("counts", [range(1, 10**9), range(1, 10**30), itertools.count(1)])
def test_an_endless_sweep_is_refused_with_its_limit(counts):
    with pytest.raises(gc.InputError, match="more than 10,000 counts"):
        gc.sweep(SCATTER, counts)
