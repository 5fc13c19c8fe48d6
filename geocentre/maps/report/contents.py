"""What a report holds, as figures and plain text. `page` sets it out."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

from geocentre.maps.layout.cloud import Cloud
from geocentre.maps.scene import Atlas, Curves
from geocentre.words.account import Station


class Cell(NamedTuple):
    text: str
    notes: Sequence[str] = ()
    share: float | None = None
    """To draw as a bar."""
    warnings: Sequence[str] = ()
    is_figure: bool = True
    """A figure stays on one line."""


class Row(NamedTuple):
    label: str
    cells: list[Cell]
    note: str = ""
    station: Station | None = None
    is_closed: bool = False
    is_other: bool = False
    """Whether its station is only where a new centre could go instead."""


class Table(NamedTuple):
    """With no `columns` it has no head. `kind` is its class in the style sheet."""

    corner: str
    columns: list[str]
    rows: list[Row]
    kind: str = ""
    has_keys: bool = False
    """Whether its columns are the options."""


class Entry(NamedTuple):
    """A label, and beside it any sites, each with its marker, and then a text."""

    label: str
    text: str
    sites: Sequence[Station] = ()
    are_closed: bool = False
    is_warning: bool = False


class ByOption(NamedTuple):
    """Something under the name of each option, in their order. An option with None is left out."""

    parts: Mapping[str, Sequence[Entry] | Table | None]


class Caveats(NamedTuple):
    """All the caveats, or only the `first` few."""

    texts: Sequence[str]
    first: int | None = None


class MapPlace:
    """Where the map goes."""


MAP = MapPlace()
Block: TypeAlias = str | Table | Curves | Cloud | ByOption | Caveats | MapPlace


class Section(NamedTuple):
    """A text among its `blocks` is a paragraph."""

    heading: str
    anchor: str
    blocks: Sequence[Block]


class Document(NamedTuple):
    title: str
    date: str
    question: str
    foreword: list[str]
    sections: list[Section]
    atlas: Atlas | None
    credits: str
