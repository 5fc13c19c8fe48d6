"""What a report holds, as figures and plain text. `page` sets it out."""

from collections.abc import Sequence
from typing import NamedTuple

from geocentre.maps.scene import Atlas, Curves
from geocentre.words.account import Line, Station


class Cell(NamedTuple):
    text: str
    notes: Sequence[str] = ()
    share: float | None = None
    """To draw as a bar."""
    warnings: Sequence[str] = ()


class Row(NamedTuple):
    label: str
    cells: list[Cell]
    note: str = ""
    station: Station | None = None
    is_closed: bool = False


class Table(NamedTuple):
    corner: str
    columns: list[str]
    rows: list[Row]
    caption: str = ""


class Report(NamedTuple):
    """`options`, `stations` and `proofs` go by the options' names."""

    title: str
    question: str
    overview: Table
    options: dict[str, list[Line]]
    curves: Curves
    atlas: Atlas | None
    """None where the demand has no geometry."""
    groups: Table | None
    stations: dict[str, Table]
    proofs: dict[str, list[Line]]
    caveats: list[str]
    credits: str
