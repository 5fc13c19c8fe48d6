"""The errors, warnings and caveats that users see, and the phrases that they share."""

import difflib
import importlib
import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping, MutableMapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from types import FrameType, ModuleType
from typing import Any

from geocentre.messages import Message, Text, dumps, loads

_collected: ContextVar[list[Message] | None] = ContextVar("caveats", default=None)


class InputError(ValueError):
    """An argument or a file cannot be used as it is. The message says what to change."""

    def __init__(self, *fact: Text, remedy: Text = ()) -> None:
        super().__init__(Message(*fact, remedy=remedy))


class InfeasibleError(ValueError):
    """It is proven that no choice among the allowed sites serves the demand as asked."""

    def __init__(self, *fact: Text, remedy: Text = ()) -> None:
        super().__init__(Message(*fact, remedy=remedy))


class GeocentreWarning(UserWarning):
    """The answer stands, but something about the input deserves a look."""


@contextmanager
def collecting_caveats() -> Iterator[list[Message]]:
    """Gather every `caveat` and warning of a block, to travel with what the block makes.

    >>> with collecting_caveats() as caveats:
    ...     caveat("Speeds are assumed.")
    >>> metadata = {}
    >>> attach_caveats(metadata, caveats)
    >>> caveats_in(metadata)
    ['Speeds are assumed.']
    """
    caveats: list[Message] = []
    token = _collected.set(caveats)
    try:
        yield caveats
    finally:
        _collected.reset(token)


def attach_caveats(metadata: MutableMapping[Any, Any], caveats: Iterable[str]) -> None:
    """Add to a frame's `attrs` or a graph's `graph`, as texts, which any file format holds."""
    if together := dict.fromkeys([*caveats_in(metadata), *map(Message, caveats)]):
        metadata["caveats"] = "\n".join(map(_on_one_line, together))
        metadata["caveat_parts"] = dumps(together)


def caveats_in(metadata: Mapping[Any, Any]) -> list[Message]:
    """The lines of ``caveats``, which a user may have edited, each with its parts if known."""
    text, known = metadata.get("caveats"), {}
    if not isinstance(text, str):
        return []
    with suppress(KeyError, TypeError, ValueError):  # Older files have the sentences alone.
        known = {_on_one_line(message): message for message in loads(metadata["caveat_parts"])}
    return [known.get(line) or Message(line) for line in text.splitlines()]


def _on_one_line(text: str) -> str:
    return " ".join(text.splitlines())


def caveat(*fact: Text, remedy: Text = ()) -> None:
    """Record something that a reader of the result must know, with no warning now."""
    if (caveats := _collected.get()) is not None:
        caveats.append(Message(*fact, remedy=remedy).without_folders())


def warn(*fact: Text, remedy: Text = ()) -> None:
    """Record a caveat, and warn of it from the first line outside this package."""
    message = Message(*fact, remedy=remedy)
    caveat(message)
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == __package__:
        frame, level = frame.f_back, level + 1
    with suppress(ValueError):  # Raised if stderr is closed.
        warnings.warn(GeocentreWarning(message), stacklevel=level)


def suggest(name: object, known: Iterable[object]) -> str:
    """Offer the nearest of the `known` names to a mistyped one, or else list them.

    >>> suggest("Popluation", ["name", "population"])
    "Did you mean 'population'?"
    >>> suggest("beds", ["name", "population"])
    "Choose from 'name', 'population'."
    """
    options = list(known)
    if nearest := did_you_mean(name, options):
        return nearest
    if not options:
        return "There are none to choose from."
    listed = ", ".join(repr(option) for option in options[:20])
    return f"Choose from {listed}{', …' if len(options) > 20 else '.'}"


def did_you_mean(name: object, known: Iterable[object]) -> str:
    """Offer the nearest of the `known` names, if any is near."""
    folded = {str(option).casefold(): option for option in known}
    nearest = difflib.get_close_matches(str(name).casefold(), folded, n=1)
    return f"Did you mean {folded[nearest[0]]!r}?" if nearest else ""


def require(module: str, *, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say which extra brings it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(
            f"{purpose} needs {module.partition('.')[0]}. Install geocentre with its "
            f'"{extra}" extra: in its folder, pip install ".[{extra}]".'
        ) from error
