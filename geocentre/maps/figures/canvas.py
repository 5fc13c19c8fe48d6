"""What every Matplotlib figure here shares. Matplotlib is an extra, so it is imported late."""

import textwrap
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np

from geocentre.errors import InputError, require
from geocentre.maps.colours import MUTED
from geocentre.words.text import one_line

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# How many letters of one point fit in an inch, near enough.
LETTERS_IN_AN_INCH = 138
LONGEST_NOTE = 600


def matplotlib(module: str) -> Any:
    return require(f"matplotlib.{module}", extra="plot", purpose="Plotting")


@contextmanager
def drawing_on(ax: "Axes | None", inches: tuple[float, float]) -> Iterator["Axes"]:
    """The caller's axes, or new ones of this size whose figure then grows to hold their words."""
    if ax is not None:
        if not isinstance(ax, matplotlib("axes").Axes):
            raise InputError(f"ax is a {type(ax).__name__}. Give one Matplotlib Axes, or None.")
        yield ax
        return
    figure = matplotlib("pyplot").figure(figsize=inches, layout="none")
    own = figure.add_subplot()
    own.set_position((0, 0, 1, 1))
    yield own
    left, bottom, width, height = np.divide(own.get_tightbbox().padded(12).bounds, figure.dpi)
    figure.set_size_inches(width, height)
    own.set_position(np.divide([-left, -bottom, *inches], [width, height] * 2))


def letters_across(ax: "Axes", points: float) -> int:
    """How many letters of this size fit the room of `ax`."""
    inches = ax.get_position(original=True).width * ax.figure.bbox.width / ax.figure.dpi
    return max(30, int(LETTERS_IN_AN_INCH * inches / points))


def footnote(ax: "Axes", texts: Iterable[str], under: Any) -> None:
    """Write caveats and credits in small type, under an artist."""
    lines = [one_line(text, LONGEST_NOTE) for text in texts if text]
    if text := "\n".join(textwrap.fill(line, letters_across(ax, 7.5)) for line in lines):
        note = ax.annotate(text, (0.5, 0), (0, -4), under, "offset points", parse_math=False)
        note.set(ha="center", va="top", size=7.5, color=MUTED)


def legend(ax: "Axes", handles: list[Any], **placing: Any) -> Any:
    """A legend whose labels are shown as typed, even those that start with an underscore."""
    made = ax.legend(handles, [" "] * len(handles), frameon=False, fontsize=8.5, **placing)
    for text, handle in zip(made.get_texts(), handles, strict=True):
        text.set(text=handle.get_label(), parse_math=False)
    return made
