"""The columns that results add, how a caller's own make way for them, and which a name means."""

import unicodedata
from collections.abc import Callable, Container, Hashable, Iterable
from typing import TypeVar

Name = TypeVar("Name", bound=Hashable)

DEMAND_COLUMNS = ("centre", "cost", "weighted_cost", "witness")
BACKUP_COLUMNS = ("backup_centre", "backup_cost")
CENTRE_COLUMNS = ("source", "existing", "radius", "served", "served_weight")

OSM_CREDIT = "© OpenStreetMap contributors"  # under "attribution", in a frame's attrs or a graph


def plainly(name: object) -> str:
    """A name, whatever its letter case and spacing."""
    return " ".join(unicodedata.normalize("NFC", str(name)).casefold().split())


def names_like(
    name: object, names: Iterable[Name], form: Callable[[object], str] = plainly
) -> list[Name]:
    """The columns, layers or sheets that have the same `form` as `name`."""
    wanted = form(name)
    return [each for each in names if form(each) == wanted]


def name_meant(name: Name, names: Iterable[Name]) -> Name:
    """Forgive a name's letter case and spacing, where that leaves no doubt.

    >>> name_meant("total  BEDS", ["Total beds", "x"]), name_meant("ab", ["Ab", "AB"])
    ('Total beds', 'ab')
    """
    alike = [] if name is None else names_like(name, names)
    return alike[0] if len(alike) == 1 else name


def make_way(columns: Iterable[Hashable], results: Iterable[str]) -> dict[Hashable, Hashable]:
    """New names for the caller's columns that clash with a result's, in any letter case.

    >>> make_way(["Cost", "cost_input", "name"], ["cost"])
    {'Cost': 'Cost_input_input'}
    """
    columns, reserved = list(columns), set(results)
    taken = reserved | {str(column).casefold() for column in columns}
    renamed: dict[Hashable, Hashable] = {}
    for column in columns:
        name = str(column)
        if name.casefold() in reserved:
            while name.casefold() in taken:
                name += "_input"
            renamed[column] = name
            taken.add(name.casefold())
    return renamed


def spare_name(name: str, taken: Container[str]) -> str:
    """A name for a caller's column that is in the way; `name` itself if that is free.

    >>> spare_name("length", ["length", "length_input"]), spare_name("length", ["name"])
    ('length_input_input', 'length')
    """
    while name in taken:
        name += "_input"
    return name
