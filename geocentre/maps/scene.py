"""What a map, a figure and a report are all made from, so that they cannot disagree."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from geopandas import GeoDataFrame, GeoSeries
from shapely import Geometry

from geocentre.space import Bools, Floats, Ints
from geocentre.words.account import Account, Line, Station


class Trip(NamedTuple):
    """A trip that deserves pointing out, to the demand at position `row`."""

    label: str
    row: int
    text: str
    route: Geometry | None


class Verdict(NamedTuple):
    """How the rows fare against a standard of `cost`, which costs up to `within` meet."""

    cost: float
    within: float
    label: str
    """Such as "Within 6 min"."""
    misses: Bools
    circles: list[Geometry | None]
    """What each centre reaches within it, where trips are straight."""


class OtherSite(NamedTuple):
    """A site that could take the place of a new centre, and what to say of it."""

    station: Station
    point: Geometry | None
    lines: Sequence[Line]


class NamedArea(NamedTuple):
    """A ward, and where to write its name. One that comes from a column has no outline."""

    name: str
    middle: Geometry
    outline: Geometry | None


@dataclass(frozen=True)
class Scene:
    """One plan, as plain frames and text. All geometry is in the demand's CRS, which may be None.

    Attributes
    ----------
    centres, closed, demand, coverage
        As in `Solution`. A site that has no place has no geometry.
    stations, closed_stations
        What to say of each of `centres`, and of `closed`.
    weights, weight_name
        The weight of each row of `demand`; what to call it, or None where there are no weights.
    unit
        The unit of every cost.
    trips
        The longest trip, and any other that decides the plan.
    backup_name
        What to call the centre of ``backup_cost``, such as "second-due", if there is that column.
    diverted
        With capacities, the rows that are sent past a nearer centre.
    street_costs
        If the metric has a road network: its pieces, the cost at the start and the end
        of each, and the cost of passing it forwards and backwards.
    name_column, shows_labels
        The column of `demand` that names its rows, if one may be shown; whether its labels may.
    noun, trip
        What to call a row, and what to call a trip.
    doubtful
        The rows that lie so far from a road that their costs mean little.
    chance
        Each row's chance of being reached within the standard, if that is known.
    notes
        What a reader must know of the drawing.
    other_sites, if_closed
        With alternatives: where else the new centres could go; what each centre's closure would do.
    renamed
        The caller's demand columns that gave way to a result column, old name to new.
    total_rows
        How many rows the study had: more than `demand` holds where that is a sample.
    attribution
        Credit for the data, as plain text.
    """

    account: Account
    centres: GeoDataFrame
    closed: GeoDataFrame
    demand: GeoDataFrame
    coverage: GeoDataFrame
    stations: list[Station]
    closed_stations: list[Station]
    weights: Floats
    weight_name: str | None
    unit: str
    trips: tuple[Trip, ...]
    verdict: Verdict | None
    backup_name: str | None
    diverted: Bools | None
    street_costs: tuple[GeoSeries, Floats, Floats, Floats, Floats] | None
    name_column: Hashable | None
    renamed: Mapping[Hashable, Hashable]
    total_rows: int
    attribution: str
    shows_labels: bool
    noun: str
    trip: str
    doubtful: Bools | None = None
    chance: Floats | None = None
    other_sites: Sequence[OtherSite] = ()
    if_closed: Sequence[str] = ()
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Atlas:
    """The plans on one map, by the names on their buttons.

    `changes`, where the first plan is a baseline, holds for each plan whether each row is better
    off (1), worse off (-1) or neither (0); and 2 or -2 where that takes it across the standard.
    """

    scenes: Mapping[str, Scene]
    title: str | None = None
    chooser: str = ""
    """What the buttons choose."""
    changes: list[Ints] | None = None
    wards: Sequence[NamedArea] = ()
    wards_credit: str = ""


class Curve(NamedTuple):
    """The share of the weight that is served within each of `costs`."""

    label: str
    costs: Floats
    shares: Floats


class Curves(NamedTuple):
    """A curve for each plan, from a cost of 0 to `top`."""

    curves: list[Curve]
    top: float
    unit: str
    whom: str
    standard: float | None
    across: str
    """What the costs are, such as "Travel time"."""
