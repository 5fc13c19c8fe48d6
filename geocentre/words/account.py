"""A plan in words. The summary, the map, the figure and the report all show this one account."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from geocentre.units import format_number
from geocentre.words.text import MISSING, Limit, format_against


class Line(NamedTuple):
    label: str
    text: str


class Written(NamedTuple):
    """A figure as it is written, and any words that qualify it."""

    text: str
    note: str = ""

    def __str__(self) -> str:
        return f"{self.text} {self.note}".rstrip()


class Headline(NamedTuple):
    """A figure that leads, and what it was with the existing sites alone."""

    label: str
    text: Written
    before: Written | None = None
    whom: str = ""
    """For a share, what it is a share of."""
    way: str = ""
    """For one trip, where it runs."""


@dataclass(frozen=True)
class Account:
    """A plan in words, in the order in which a reader needs them."""

    title: str
    measure: str
    headlines: tuple[Headline, ...]
    findings: tuple[Line, ...]
    """What opens and closes, and what else the figures leave unsaid."""
    rules: tuple[Line, ...]
    proof: tuple[Line, ...]
    caveats: tuple[str, ...]
    before_name: str = "before"


class Station(NamedTuple):
    """A centre or a closed site. `badge` is the little that fits on its marker, if anything."""

    name: str
    badge: str
    is_nameless: bool
    """Whether `name` only repeats the badge, or `where`."""
    is_existing: bool
    colour: int = -1
    """A position in the palette, or -1 for none."""
    places: int = 0
    load: float = 0.0
    capacity: float | None = None
    longest: float = 0.0
    share: float | None = None
    """Of its load, within the standard."""
    where: str = ""
    """Such as "on Landstrasse, Schaan"."""
    vehicles: int = 0
    """This and the rest are known only from a simulation."""
    utilisation: float = math.nan
    first_due: float = math.nan

    @property
    def in_full(self) -> str:
        """Its name and where it is, with no street said twice.

        >>> Station("Mill Lane Depot", "", False, True, where="on Mill Lane, Quay").in_full
        'Mill Lane Depot, Quay'
        """
        street, _, ward = self.where.removeprefix("on ").partition(", ")
        where = ward if street in self.name else self.where
        return self.name if self.is_nameless or not where else f"{self.name}, {where}"


def longest_trip(station: Station, unit: str, standard: Limit | None) -> str:
    return format_against(station.longest, unit, standard) if station.load else MISSING


def vehicle_lines(station: Station) -> list[Line]:
    if not station.vehicles:
        return []
    return [
        Line("Vehicles", f"{station.vehicles:,}"),
        Line("Busy", percent(station.utilisation)),
        Line("Answers own calls", percent(station.first_due)),
    ]


def percent(share: float) -> str:
    return MISSING if math.isnan(share) else f"{share:.0%}"


def load(station: Station) -> str:
    """The weight that a centre serves, out of what it can.

    >>> load(Station("Quay", "", False, True, load=4000, capacity=4100))
    '4,000 of 4,100'
    """
    limit = f" of {format_number(station.capacity or 0)}" if fullness(station) else ""
    return format_number(station.load) + limit


def fullness(station: Station) -> str:
    if not station.capacity or station.capacity == math.inf:
        return ""
    return f"{math.floor(100 * station.load / station.capacity + 1e-9)}% full"
