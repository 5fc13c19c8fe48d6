"""Read the speed of each road, in km/h, whatever unit it is given in."""

import math
import re

import numpy as np
import pandas as pd

from geocentre.errors import warn
from geocentre.io.roads.columns import OPPOSITES, find_column, spelled, words
from geocentre.messages import FileName, Rows
from geocentre.space import Floats

KPH_IN = {"kph": 1, "kmh": 1, "kmph": 1, "kmhr": 1, "mph": 1.609344, "knots": 1.852}
KPH_IN |= {"mps": 3.6, "ms": 3.6}
UNIT = "|".join(KPH_IN)
SPEED_NAME = re.compile(
    r"(?:max|avg|average|mean|posted|post|travel|freeflow|car|road)?"
    r"(?:speed|spd|velocidade?|vitesse|geschwindigkeit|(?=kph|kmh|mph))"
    rf"(?:limit|limi|lim|max)?(?P<unit>{UNIT})?"
)
SPEED = re.compile(rf"(\d+(?:[.,]\d+)?)\s*({UNIT})?")
ZONE = re.compile(r"[a-z]{2}:(?:zone:?)?(\d+)")
# OpenStreetMap may name a country's legal limit, as in DE:rural. These hold where it is not listed.
LEGAL_KPH: dict[str, float] = {
    "urban": 50,
    "rural": 90,
    "trunk": 110,
    "motorway": 130,
    "living_street": 20,
}
LEGAL_KPH |= {"walk": 7, "bicycle_road": 30, "nsl_restricted": 30 * KPH_IN["mph"]}
LEGAL_KPH |= {"nsl_single": 60 * KPH_IN["mph"], "nsl_dual": 70 * KPH_IN["mph"]}
NATIONAL_KPH: dict[str, dict[str, float]] = {
    "urban": {"ar": 40, "be-bru": 30, "by": 60, "ph": 40, "ru": 60, "za": 60},
    "rural": {"ar": 110, "at": 100, "be-bru": 70, "be-vlg": 70, "de": 100, "za": 100}
    | dict.fromkeys(["ca-on", "ch", "dk", "fi", "fr", "nl", "no", "ph"], 80),
    "trunk": {"at": 100, "ch": 100, "es": 90, "nl": 100, "ro": 100},
    "motorway": {"be": 120, "bg": 140, "by": 110, "ch": 120, "es": 120, "no": 110, "ph": 100}
    | {"pl": 140, "pt": 120, "ru": 110, "de": math.nan}
    | dict.fromkeys(["gb", "uk"], 70 * KPH_IN["mph"]),
    "living_street": {"de": 7},
}
FASTEST_KPH = 250
UNREAD = "The speeds in the road data are not read, since their meaning is unclear."
# West, south, east and north of the places whose signs are in miles an hour, and some neighbours.
MPH_REGIONS = [
    (-180, 24, -66, 72),  # the United States
    (-179, 18, -154, 29),  # Hawaii
    (-90, 11.9, -59, 28),  # the Caribbean
    (-8.7, 49, 1.8, 61),  # the United Kingdom
    (144, 13, 146.2, 21),  # Guam and the Northern Marianas
]
# Assumed where too few roads of a class have a speed limit. These are also the drivable classes.
USUAL_KPH = {
    **{"motorway": 100, "trunk": 80, "primary": 60, "secondary": 50, "tertiary": 40},
    **{"motorway_link": 60, "trunk_link": 50, "primary_link": 40, "secondary_link": 40},
    **{"tertiary_link": 30, "unclassified": 40, "road": 30, "residential": 30},
    **{"living_street": 15, "service": 20},
}


def parse_speed(text: str, bare_unit: float) -> float:
    """Convert a `spelled` cell to km/h, or NaN. A number with no unit is in `bare_unit` km/h.

    >>> parse_speed("30 mph", 1), parse_speed("30;50", 1), parse_speed("signals", 1)
    (48.28032, 40.0, nan)
    """
    if zone := ZONE.fullmatch(text):
        return float(zone[1]) * (KPH_IN["mph"] if text.startswith(("gb", "uk", "us")) else 1)
    country, _, kind = text.rpartition(":")
    if kind in LEGAL_KPH and (country or kind == "walk"):
        return NATIONAL_KPH.get(kind, {}).get(country, LEGAL_KPH[kind])
    # Several speeds, by lane or from merged ways, are averaged as OSMnx does.
    parts = re.split(r"[;|]|, ", re.sub(r"[\[\]'\"/]", "", text))
    found = [match for part in parts if (match := SPEED.fullmatch(part.strip()))]
    speeds = [float(each[1].replace(",", ".")) * KPH_IN.get(each[2], bare_unit) for each in found]
    return sum(speeds) / len(speeds) if speeds and min(speeds) > 0 else math.nan


def parse_speeds(text: pd.Series, bare_unit: float = 1) -> Floats:
    """Convert `spelled` cells to km/h. Placeholders such as 0 and 999 become NaN."""
    codes, values = pd.factorize(text)
    kph = np.array([parse_speed(value, bare_unit) for value in values], float)[codes]
    return np.where(kph <= FASTEST_KPH, kph, np.nan)


def speed_columns(table: pd.DataFrame) -> dict[str, str | None]:
    """Return the columns whose names say that they hold speeds, each with the unit it names."""
    stems = {column: [w for w in words(column) if w not in OPPOSITES] for column in table.columns}
    matches = {column: SPEED_NAME.fullmatch("".join(stem)) for column, stem in stems.items()}
    return {column: match["unit"] for column, match in matches.items() if match}


def choose_speed_column(roads: pd.DataFrame, name: str) -> str | None:
    """Prefer a speed that was meant for routing to a limit, and one with a unit to one without."""
    ranks = {
        column: (bool(re.search("max|lim|post", column.casefold())), unit is None, unit != "kph")
        for column, unit in speed_columns(roads).items()
        if not any(OPPOSITES.get(word) in ("ft", "ab", "forward", "fwd") for word in words(column))
        and (spelled(roads[column]) != "").any()
    }
    best = [column for column, rank in ranks.items() if rank == min(ranks.values())]
    if len(best) > 1:
        warn(
            UNREAD,
            remedy=(
                ("In ", FileName(name), ", any of ", Rows(best, "column"), " may hold them. "),
                "Rename the one to use to 'speed_kph' or 'speed_mph'.",
            ),
        )
    return best[0] if len(best) == 1 else None


def read_speeds(
    roads: pd.DataFrame, place: tuple[float, float], name: str
) -> tuple[str | None, Floats]:
    """Return the speed column of a layer that lies around `place`, if it has one, and its km/h."""
    unknown = None, np.full(len(roads), np.nan)
    column = choose_speed_column(roads, name)
    if column is None:
        return unknown
    text, unit = spelled(roads[column]), speed_columns(roads)[column]
    kph = parse_speeds(text, KPH_IN.get(unit or "", 1))
    if unit is None and not is_osm_limit(roads, column):
        bare = ~np.isnan(kph) & np.isnan(parse_speeds(text, math.nan))
        # OpenStreetMap's convention: where some cells say mph, the others are in km/h.
        follows_osm = column == "maxspeed" and text.str.endswith("mph").any()
        if bare.any() and may_use_mph(*place) and not follows_osm:
            warn(
                UNREAD,
                remedy=(
                    ("Where ", FileName(name), f" lies, column {column!r} may be in km/h or mph. "),
                    "Rename it to 'speed_kph' or 'speed_mph'.",
                ),
            )
            return unknown
    return column, kph


def is_osm_limit(roads: pd.DataFrame, column: str | None) -> bool:
    return column == "maxspeed" and find_column(roads, ["osmid", "othertags"]) is not None


def may_use_mph(lon: float, lat: float) -> bool:
    """Tell whether speeds at a place may be in miles an hour, as they may if it is unknown."""
    return math.isnan(lon) or any(w <= lon <= e and s <= lat <= n for w, s, e, n in MPH_REGIONS)
