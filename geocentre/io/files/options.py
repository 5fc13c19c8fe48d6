"""What the caller said about a file."""

import codecs
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from pyproj import CRS

from geocentre.columns import name_meant
from geocentre.errors import InputError, suggest
from geocentre.messages import Argument, Either, FileName, Text

ASK_CRS, ASK_ENCODING = Argument("crs", ...), Argument("encoding", ...)
ASK_XY = Argument("x", ...), " and ", Argument("y", ...)


@dataclass(frozen=True)
class Options:
    """The arguments of `load_layer`, and the file's name as messages give it."""

    name: str
    layer: str | None = None
    crs: CRS | None = None
    fallback_crs: CRS | None = None
    allow_no_crs: bool = False
    x: str | None = None
    y: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    bbox: tuple[float, float, float, float] | None = None
    other_parts: tuple[Path, ...] = ()  # of a layer that is split into several shapefiles
    has_places: bool = True  # whether coordinates can show which row is the header
    are_roads: bool = False  # whose reader tells of rows that it cannot use, in its own words
    within: str = ""  # what comes before a layer's name, for one data set of several in an archive

    @property
    def file(self) -> FileName:
        return FileName(self.name)

    @property
    def in_file(self) -> Text:
        return "In ", self.file, ", "

    def choosing(self, layer: str) -> Text:
        """How to ask for one of the file's layers."""
        return Either(Argument("layer", layer), FileName(f"{self.name}::{layer}"))

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(
                Argument("decimal", ...), f" must be '.' or ',', not {self.decimal!r}."
            )
        if self.y is not None and self.x is None:
            raise InputError(Argument("y", self.y), " needs its partner: give both ", ASK_XY, ".")
        if self.encoding is not None:
            try:
                "a".encode(codecs.lookup(self.encoding).name)
            except (LookupError, TypeError, ValueError):
                raise InputError(
                    f"{self.encoding!r} is no known encoding.",
                    remedy=(
                        "Give ",
                        ASK_ENCODING,
                        " a name such as 'utf-8', 'cp1252' or 'shift_jis'.",
                    ),
                ) from None


def choose_layer(names: Sequence[str], likely: Sequence[str], options: Options) -> str:
    """Return the layer that the caller named, or else the only one that may hold places."""
    if options.layer is not None:
        if (layer := name_meant(options.layer, names)) in names:
            return layer
        raise InputError(
            options.file, f" has no layer {options.layer!r}.", remedy=suggest(options.layer, names)
        )
    choices = likely or names
    if not choices:
        raise InputError(options.file, " holds no layer or table that can be read.")
    if len(choices) > 1:
        listed = ", ".join(map(repr, names[:50])) + (", …" if len(names) > 50 else "")
        raise InputError(
            options.file,
            f" holds {len(names)} layers: {listed}.",
            remedy=("Choose one, as in ", options.choosing(options.within + choices[0]), "."),
        )
    return choices[0]
