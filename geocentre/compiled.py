"""Hot loops, compiled by Numba when first called and cached on disk from then on."""

import logging
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, cached_property, update_wrapper
from typing import Any, ParamSpec, TypeVar, cast

P = ParamSpec("P")
R = TypeVar("R")

OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
NOTICE = "Compiling geocentre's inner loops. This takes some seconds, on first use only."


def kernel(function: Callable[P, R]) -> Callable[P, R]:
    """Mark `function` to be compiled. It then runs without the GIL, and may call other kernels.

    Numba's cache notices edits to a kernel's own file only, so kernels that call one another
    share a file.
    """
    return cast(Callable[P, R], update_wrapper(_Kernel(function), function))


def seconds_compiling() -> float:
    """How long this process has spent compiling kernels, which no time limit counts."""
    return _Compilations.seconds


class _Kernel:
    """Stands in for Numba's dispatcher, so that importing a kernel does not import Numba."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def __call__(self, *arguments: Any) -> Any:
        return self._dispatcher(*arguments)

    @cached_property
    def _dispatcher(self) -> Any:
        with _holding_interrupts():
            import numba

            try:
                dispatcher = _with_private_parts(self._function)
            except (ImportError, AttributeError, KeyError, TypeError):  # Numba has changed them.
                dispatcher = numba.njit(**OPTIONS)(self._function)
                with suppress(RuntimeError):
                    dispatcher = numba.njit(cache=True, **OPTIONS)(self._function)
        if hasattr(dispatcher, "compile"):  # Not so with NUMBA_DISABLE_JIT.
            dispatcher.compile = _holding_interrupts()(dispatcher.compile)
        return dispatcher

    @property
    def _numba_type_(self) -> Any:
        """What Numba takes this object for when another kernel calls it."""
        import numba

        return numba.typeof(self._dispatcher)


def _with_private_parts(function: Callable[..., Any]) -> Any:
    """Plain `njit`, but quicker to compile, timed, and with a cache that survives damage."""
    import numba
    from numba.core.cpu import CPUTargetOptions

    _watch_compilations()
    options = dict(OPTIONS)
    if hasattr(CPUTargetOptions, "no_cfunc_wrapper"):
        options["no_cfunc_wrapper"] = True
    dispatcher: Any = numba.njit(**options)(function)
    with suppress(RuntimeError):  # Raised if no folder for a cache can be written.
        if not hasattr(dispatcher, "_cache"):
            raise AttributeError("_cache")
        dispatcher._cache = _forgiving_cache()(function)
    return dispatcher


@contextmanager
def _holding_interrupts() -> Iterator[None]:
    """Put Ctrl-C off until a block ends. Within LLVM's callbacks it would be lost, or do harm."""
    handler = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(handler):
        yield
        return
    held: list[Any] = []
    signal.signal(signal.SIGINT, lambda *interrupt: held.append(interrupt))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        if held:
            handler(*held[0])


@cache
def _forgiving_cache() -> Any:
    """Numba's cache, except that a damaged file or a full disk costs only a compilation."""
    from numba.core.caching import FunctionCache

    class ForgivingCache(FunctionCache):
        def load_overload(self, signature: Any, context: Any) -> Any:
            try:
                return super().load_overload(signature, context)
            except Exception:  # A damaged pickle can raise nearly anything.
                try:
                    self.flush()
                except OSError:
                    self.disable()
                return None

        def save_overload(self, signature: Any, compiled: Any) -> None:
            with suppress(OSError):
                super().save_overload(signature, compiled)

    return ForgivingCache


class _Compilations:
    """Times our compilations and announces the first. Numba runs one at a time, nested."""

    seconds = 0.0
    _starts: list[float] = []  # noqa: RUF012
    _announced = threading.Event()

    @classmethod
    def notify(cls, event: Any) -> None:
        if not event.data["dispatcher"].py_func.__module__.startswith(f"{__package__}."):
            return
        if event.is_start:
            cls._starts.append(time.perf_counter())
            if not cls._announced.is_set():
                cls._announced.set()
                with suppress(ValueError):  # Raised if stderr is closed.
                    logging.getLogger(__package__).warning(NOTICE)
        elif len(cls._starts) > 1:
            cls._starts.pop()
        else:
            cls.seconds += time.perf_counter() - cls._starts.pop()


@cache
def _watch_compilations() -> None:
    from numba.core import event

    class Listener(event.Listener):
        on_start = on_end = staticmethod(_Compilations.notify)

    event.register("numba:compile", Listener())
