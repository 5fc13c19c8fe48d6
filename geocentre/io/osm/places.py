"""Read the nodes, ways and areas of an OpenStreetMap file that have a tag."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from geocentre.columns import OSM_CREDIT
from geocentre.errors import InputError, caveat, suggest, warn
from geocentre.io.files.options import Options
from geocentre.io.gis.bbox import ROWS_IN_FILE, meets
from geocentre.io.gis.crs import WGS84
from geocentre.io.osm.disused import NOT_IN_USE, NOT_THERE, is_disused, tell_of_disused
from geocentre.io.osm.extract import Extract, Objects, Tags
from geocentre.io.osm.opening import open_extract
from geocentre.io.osm.tidying import KINDS, several_versions
from geocentre.messages import Rows
from geocentre.space import Bools

# With these keys a closed way is a loop, not an area, unless it is tagged area=yes.
LINEAR_KEYS = ("highway", "barrier", "railway")
# With these, mappers often tag both the grounds and a node or a building within them.
FACILITY_KEYS = ("amenity", "emergency", "healthcare", "office", "shop", "tourism", "aeroway")
# As in building=no: these values say that there is no such thing.
DENIALS = {"no", "none", "false", *NOT_THERE}


def read_tagged(path: Path, options: Options) -> gpd.GeoDataFrame:
    """Read the layer "key=value" or "key=*", with the columns name, key, osm_type and osm_id."""
    key, _, value = (part.strip() for part in str(options.layer).partition("="))
    if not key or not value:
        examples = options.choosing("amenity=fire_station"), " or ", options.choosing("building=*")
        raise InputError(
            (options.file, " is OpenStreetMap data, whose layers are tags."),
            remedy=("Choose one, as in ", examples, "."),
        )
    with open_extract(path, options) as extract:
        search = TagSearch(extract, key, value)
        parts, count = [], 0
        for part in search.frames():
            count += len(part)
            parts.append(part if options.bbox is None else part[meets(part.geometry, options.bbox)])
        if count == 0:
            raise search.failure(options)
    frame = pd.concat([part for part in parts if len(part)] or parts, ignore_index=True)
    outside = count - len(frame)
    check_elements(frame, options)
    tell_of_disused(search.disused, "object")
    if key in FACILITY_KEYS:
        frame = without_doubles(frame, options)
    frame = frame.drop(columns=["is_whole", "name"] if key == "name" else "is_whole")
    frame = frame.rename(columns={"value": key})
    frame.attrs = {"attribution": OSM_CREDIT}
    frame.attrs[ROWS_IN_FILE] = len(frame) + outside
    return frame


@dataclass
class TagSearch:
    """The objects that have a tag. The value may be one of several, as in 'a;b'."""

    extract: Extract
    key: str
    value: str
    disused: list[str] = field(default_factory=list)

    def frames(self) -> Iterator[gpd.GeoDataFrame]:
        """Yield nodes, then ways, then relations, a batch at a time."""
        relations = list(self.matching("relation"))
        outlines = {pair for each in relations for pair in self.outlines(each)}
        for nodes in self.matching("node"):
            yield self.frame(nodes, "node", nodes.shapes()[0], np.ones(len(nodes.ids), bool))
        for ways in self.matching("way"):
            are_areas = ways.judge(["area"], self.is_area)
            frame = self.frame(ways, "way", *ways.shapes(are_areas))
            # Some only repeat the tag of the area that they outline. A hole may be an area itself.
            marks = zip(
                ways.ids.tolist(), ways.tag(self.key), ways.are_closed().tolist(), strict=True
            )
            yield frame[[mark not in outlines for mark in marks]]
        members = self.members_of(relations)
        for each in relations:
            yield self.frame(
                each, "relation", *enclosed(each, members, self.key not in LINEAR_KEYS)
            )

    def matching(self, kind: str) -> Iterator[Objects]:
        # An empty house is still a building.
        states = NOT_THERE if (self.key, self.value) == ("building", "*") else NOT_IN_USE
        for objects in self.extract.with_key(kind, self.key):
            if (matches := objects.judge([self.key], self.matches)).any():
                objects = objects.take(matches)
                is_out = is_disused(objects, self.key, states)
                self.disused += [f"{kind} {number}" for number in objects.ids[is_out]]
                if not is_out.all():
                    yield objects.take(~is_out)

    def matches(self, tags: Tags) -> bool:
        text = tags[self.key]
        if self.value == "*":
            return text.strip().casefold() not in DENIALS
        return self.value in (text, *(part.strip() for part in text.split(";")))

    def is_area(self, tags: Tags) -> bool:
        return tags.get("area", "no" if self.key in LINEAR_KEYS else "yes") != "no"

    def outlines(self, relations: Objects) -> Iterator[tuple[int, str, bool]]:
        """Yield the id and value of each way that bounds an area, and whether it may be closed."""
        is_area = np.isin(relations.tag("type"), ["multipolygon", "boundary"])[relations.owner]
        values, parts = relations.tag(self.key)[relations.owner], relations.parts
        for at in np.flatnonzero(is_area & (parts["kind"] == "w")):
            yield parts["ref"][at], values[at], False
            yield parts["ref"][at], values[at], parts["role"][at] == "outer"

    def members_of(self, relations: list[Objects]) -> dict[tuple[str, int], tuple[Any, bool]]:
        """Return the shape of each member that is needed, and whether the file has all of it."""
        found = {}
        for kind in ("node", "way"):
            refs = [
                each.parts["ref"][drawn_by(each) & (each.parts["kind"] == kind[0])]
                for each in relations
            ]
            for members in self.extract.with_ids(kind, np.concatenate([np.empty(0, int), *refs])):
                for number, shape, is_whole in zip(members.ids, *members.shapes(), strict=True):
                    found[kind[0], number] = shape, is_whole
        return found

    def frame(self, objects: Objects, kind: str, shapes: Any, is_whole: Bools) -> gpd.GeoDataFrame:
        columns = {"name": objects.tag("name"), "value": objects.tag(self.key), "osm_type": kind}
        columns |= {"osm_id": objects.ids, "geometry": shapes, "is_whole": is_whole}
        return gpd.GeoDataFrame(columns, geometry="geometry", crs=WGS84)

    def failure(self, options: Options) -> InputError:
        lack = options.file, f" has nothing tagged {self.key}={self.value}"
        if self.disused:
            return InputError(lack, " that is in use: see ", Rows(self.disused, "object"), ".")
        batches = (each for kind in KINDS for each in self.extract.with_key(kind, self.key))
        values = Counter(value for each in batches for value in each.tag(self.key))
        if not values:
            return InputError(lack, f". Nothing in it has the key {self.key!r}.")
        return InputError(lack, ".", remedy=suggest(self.value, dict(values.most_common())))


def drawn_by(relations: Objects) -> Bools:
    """Mark the members that give each relation its shape: its ways, or else its nodes."""
    is_way = relations.parts["kind"] == "w"
    has_ways = np.isin(relations.owner, relations.owner[is_way])
    return is_way | (~has_ways & (relations.parts["kind"] == "n"))


def enclosed(
    relations: Objects, members: dict[tuple[str, int], tuple[Any, bool]], are_areas: bool
) -> tuple[NDArray[Any], Bools]:
    """Return the area that each relation's members enclose, or else the members themselves."""
    pieces: list[list[Any]] = [[] for _ in relations.ids]
    is_whole = np.ones(len(pieces), bool)
    for at in np.flatnonzero(drawn_by(relations)):
        owner, key = relations.owner[at], (relations.parts["kind"][at], relations.parts["ref"][at])
        shape, is_all_there = members.get(key, (None, False))
        pieces[owner].append(shape)
        is_whole[owner] &= is_all_there
    together = np.array([shapely.union_all(each) for each in pieces], object)
    areas = shapely.build_area(together)
    shapes = np.where(are_areas & ~shapely.is_empty(areas), areas, together)
    return np.where(shapely.is_empty(shapes), np.full(len(shapes), None), shapes), is_whole


def labels_of(frame: pd.DataFrame) -> list[str]:
    return (frame["osm_type"] + " " + frame["osm_id"].astype(str)).tolist()


def check_elements(frame: gpd.GeoDataFrame, options: Options) -> None:
    if (is_repeated := frame.duplicated(["osm_type", "osm_id"])).any():
        raise several_versions(labels_of(frame[is_repeated])[0], options)
    if not frame["is_whole"].all():
        partial = Rows(labels_of(frame[~frame["is_whole"]]), "element")
        warn(
            "Some shapes are cut off, as at the edge of an extract, and placed by what is left.",
            remedy=(options.file, " holds only part of ", partial, "."),
        )


def without_doubles(frame: gpd.GeoDataFrame, options: Options) -> gpd.GeoDataFrame:
    """Leave out what lies in a larger area with the same tag, unless their names differ."""
    shapes, values = frame.geometry.to_numpy(), frame["value"].to_numpy()
    rank = np.argsort(np.argsort(np.nan_to_num(shapely.area(shapes)), kind="stable"))
    areas = np.flatnonzero((shapely.area(shapes) > 0) & frame["is_whole"])
    outer, inner = shapely.STRtree(shapely.point_on_surface(shapes)).query(
        shapes[areas], "intersects"
    )
    outer = areas[outer]
    is_alike = values[inner] == values[outer]
    largest = rank.copy()
    np.maximum.at(largest, inner[is_alike], rank[outer[is_alike]])
    is_inner = largest != rank
    names = frame["name"].astype(object)
    is_one = (
        names.dropna().map(str.casefold).reindex(frame.index).groupby(largest).transform("nunique")
        <= 1
    )
    within = " within the grounds of another with the same tag"
    if (is_named := is_inner & ~is_one).any():
        warn(
            ("The map has ", Rows(labels_of(frame[is_named]), "object"), within),
            ". Their names differ, so each counts as a place of its own.",
            remedy=("If they are one, delete the others in ", options.file, "."),
        )
    if not (is_double := is_inner & is_one).any():
        return frame
    doubles = Rows(labels_of(frame[is_double]), "object")
    caveat("The map has ", doubles, within, ". A place that is mapped twice counts once.")
    frame = frame.assign(
        name=frame["name"].mask(is_one, frame["name"].groupby(largest).transform("first"))
    )
    return frame[~is_double].reset_index(drop=True)
