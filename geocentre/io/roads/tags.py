"""Put what a layer says of its roads in OpenStreetMap's words, and keep those a vehicle may use."""

import re
from itertools import product

import numpy as np
import pandas as pd

from geocentre.errors import caveat, warn
from geocentre.io.files.limits import SHAPEFILE_LETTERS
from geocentre.io.roads.access import NO_ROAD, NOT_PASSABLE, ONEWAY_TAGS, WAY_TAGS, open_sides
from geocentre.io.roads.columns import SET, UNSET, cells, find_column, spelled, squash
from geocentre.io.roads.profile import ASK_CAR
from geocentre.io.roads.speeds import USUAL_KPH
from geocentre.messages import FileName, Rows
from geocentre.space import Bools

NOT_FOR_CARS = {"footway", "path", "cycleway", "pedestrian", "bridleway", *NOT_PASSABLE}
CLASSES = {*USUAL_KPH, *NOT_FOR_CARS, "track", "busway", "raceway", "escape", "services"}
CLASSES |= {"rest_area", "bus_stop"}
OTHER_LINES = ["rail", "railway", "light_rail", "subway", "tram", "water", "river", "stream"]
OTHER_LINES += ["canal", "ferry"]
SPELLINGS = {"unknown": "road", **dict.fromkeys(OTHER_LINES, NO_ROAD)}
SPELLINGS |= {f"track_grade{grade}": "track" for grade in range(1, 6)}
# The US Census Bureau's feature classes. Those that do not start with S are no roads.
MTFCC = {
    **{"s1100": "motorway", "s1200": "primary", "s1400": "residential", "s1500": "track"},
    **{"s1630": "motorway_link", "s1640": "unclassified", "s1710": "footway", "s1720": "steps"},
    **{"s1730": "service", "s1740": "service", "s1750": "service", "s1780": "service"},
    **{"s1810": "path", "s1820": "cycleway", "s1830": "bridleway"},
}
MTFCC_SERVICE = {"s1740": "private", "s1750": "private", "s1780": "parking_aisle"}
CLASS_NAME = re.compile(r"(road|rd|street|way|highway|func\w*)?(class|type|category|kind)\w{0,9}")
# These alone do not show a column of classes: they may end the names of streets.
EVERYDAY_WORDS = {"", "road", "path", "track", "steps", "corridor", "service", "services"}
# The tags that matter, among those that GDAL packs into one column when it converts OpenStreetMap.
PACKED_TAGS = [*ONEWAY_TAGS, "junction", "maxspeed", "bridge", "tunnel", "motorroad"]


def unpack_tags(table: pd.DataFrame) -> pd.DataFrame:
    """Give the tags in GDAL's `other_tags` columns of their own, and one `oneway` for cars."""
    if "other_tags" in table:
        missing = [tag for tag in PACKED_TAGS if find_column(table, [squash(tag)]) is None]
        tags = {tag: packed_tag(table, tag) for tag in missing}
        table = table.assign(**{tag: found for tag, found in tags.items() if found.notna().any()})
    if specific := [tag for tag in ONEWAY_TAGS[:-1] if tag in table]:
        rules = table["oneway"].astype(object) if "oneway" in table else None
        for tag in reversed(specific):
            rules = table[tag].astype(object).where(spelled(table[tag]) != "", rules)
        table = table.drop(columns=specific).assign(oneway=rules)
    return table


def packed_tag(table: pd.DataFrame, tag: str) -> pd.Series:
    return table["other_tags"].astype("string").str.extract(f'"{tag}"=>"([^"]*)"', expand=False)


def road_classes(table: pd.DataFrame) -> pd.Series:
    """Return each line's `highway`: `NO_ROAD` for a river or the like, and blank if unknown."""
    if find_column(table, ["highway", "fclass"]):
        classes = cells(table, "highway", "fclass").replace(SPELLINGS)
    else:
        classes = pd.Series("", table.index, object)
    if not classes.isin(CLASSES - {NO_ROAD}).any():
        classes = other_classes(table).where(lambda found: found != "", classes)
    is_mixed = "highway" in table and {"other_tags", "railway", "waterway"} & set(table.columns)
    is_other = cells(table, "subtype").isin(OTHER_LINES) | ((classes == "") & bool(is_mixed))
    return classes.mask(is_other, NO_ROAD)


def other_classes(table: pd.DataFrame) -> pd.Series:
    """Read the census's codes, or else the column of classes that is most in OSM's words."""
    codes = cells(table, "mtfcc")
    best = codes.map(MTFCC).astype(object).fillna("")
    best = best.mask(codes.str.fullmatch(r"[a-rt-z]\d{4}").astype(bool), NO_ROAD)
    for column in filter(lambda each: CLASS_NAME.fullmatch(squash(each)), table.columns):
        classes = spelled(table[column]).replace(SPELLINGS)
        classes = classes.where(classes.isin(CLASSES), "")
        if set(classes.unique()) - EVERYDAY_WORDS and (classes != "").sum() > (best != "").sum():
            best = classes
    return best


def with_osm_tags(table: pd.DataFrame, classes: pd.Series) -> pd.DataFrame:
    """Spell as OpenStreetMap does the tags that tell where a place may join a road."""
    table = table.copy()
    is_given = ~classes.isin(["", NO_ROAD])
    if "highway" in table:
        is_given &= classes.isin(CLASSES)
    if is_given.any():
        table["highway"] = classes.where(is_given, table.get("highway"))
    for tag in ("tunnel", "bridge", "motorroad"):
        if find_column(table, [tag, f"is{tag}"]):
            values = cells(table, tag, f"is{tag}")
            table[tag] = values.mask(values.isin(SET - {"viaduct"}), "yes").mask(values.isin(UNSET))
    return table


def open_to(
    vehicle: str, table: pd.DataFrame, classes: pd.Series, name: str
) -> tuple[Bools, Bools]:
    """Mark the lines that admit `vehicle` as they are drawn, and those that do against that."""
    tags = pd.DataFrame({"highway": classes} | access_tags(table))
    kinds = tags.groupby(list(tags.columns), sort=False).ngroup().to_numpy()
    examples = tags.iloc[np.unique(kinds, return_index=True)[1]].to_dict("records")
    sides = np.array([merged_sides(example, vehicle) for example in examples])[kinds]

    unknown = [text for text in classes.unique() if not CLASSES.issuperset(merged_values(text))]
    lack = "The data gives no known class of road"
    if (doubted := classes.isin(unknown).to_numpy() & sides.any(axis=1)).all():
        caveat(lack, ", so every line is taken to be drivable.")
    elif doubted.any():
        caveat(
            lack, " for ", Rows(table.index[doubted], "line"), ". They are taken to be drivable."
        )
    return sides[:, 0], sides[:, 1]


def access_tags(table: pd.DataFrame) -> dict[str, pd.Series]:
    """Return the `spelled` values of whichever `WAY_TAGS` the layer has."""
    tags = {"service": cells(table, "mtfcc").map(MTFCC_SERVICE).fillna(cells(table, "subclass"))}
    present = " ".join(table["other_tags"].dropna().astype(str)) if "other_tags" in table else ""
    for tag in WAY_TAGS:
        names = [squash(tag)] if ":" in tag else [squash(tag), squash(tag[:SHAPEFILE_LETTERS])]
        if find_column(table, names):
            tags[tag] = cells(table, *names)
        elif f'"{tag}"=>' in present:
            tags[tag] = spelled(packed_tag(table, tag))
    return tags


def merged_values(text: str) -> list[str]:
    """Split the list that OSMnx makes of the tags of ways that it merges.

    >>> merged_values("['primary', 'trunk']"), merged_values("primary")
    (['primary', 'trunk'], ['primary'])
    """
    return (re.findall(r"['\"]([^'\"]*)['\"]", text) if text.startswith("[") else []) or [text]


def merged_sides(tags: dict[str, str], vehicle: str) -> Bools:
    """Tell which directions are open along all of the ways that make up an edge."""
    ways = [
        dict(zip(tags, way, strict=True)) for way in product(*map(merged_values, tags.values()))
    ]
    for way in ways:
        way["highway"] = way["highway"] if way["highway"] in CLASSES else "road"
    return np.all([open_sides(way, vehicle) for way in ways], axis=0)


def warn_of_other_ways(classes: pd.Series, name: str) -> None:
    """Warn of paths, rivers and railways, which many layers mix with roads."""
    others = classes.isin(NOT_FOR_CARS).to_numpy()
    if others.any():
        has_roads = (classes.isin(USUAL_KPH) | ~classes.isin(CLASSES)).any()
        remedy = (
            ("For driving, give ", ASK_CAR, ".") if has_roads else "It has no roads for driving."
        )
        found = " has footways or other lines that are not for cars: see "
        warn(
            "Routes may use paths and other ways that no vehicle can.",
            remedy=(FileName(name), found, Rows(classes.index[others]), ". ", remedy),
        )
