"""The groups by which a comparison is broken down: a column of the demand, or a layer of wards."""

import re
import unicodedata
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame, GeoSeries

from geocentre.errors import InputError, caveats_in, suggest
from geocentre.maps.layout.ground import flat_anchors, simple_parts
from geocentre.maps.scene import NamedArea
from geocentre.messages import Argument, Message
from geocentre.metrics.layer import Layer, representative_points
from geocentre.solution.names import letters, name_columns, own_names, text_of
from geocentre.solution.privacy import words_of
from geocentre.space import Floats, Ints

BY = Argument("by")
ABOUT_WARDS = re.compile(r"(ward|district|zone|precinct|tract|sector|area)( ?(id|no|num\w*|code))?")
# How far beyond chance a place must share its neighbour's group for the groups to be areas, as
# wards are and kinds of call are not.
LEAST_AGREEMENT = 0.5
ROWS_LOOKED_AT = 5000


@dataclass(frozen=True, eq=False)
class Wards:
    """Each demand row's group, and from a layer the `outlines` by name, in the demand's CRS."""

    groups: pd.Series
    places: GeoSeries | None
    outlines: GeoSeries | None = None
    attribution: str = ""
    caveats: tuple[Message, ...] = ()

    @property
    def title(self) -> str:
        return text_of(self.groups.name)

    @cached_property
    def members(self) -> list[tuple[Hashable, Ints]]:
        """The rows of each group, in order. Rows with none make a group of their own, the last."""
        try:
            codes, names = pd.factorize(self.groups, sort=True, use_na_sentinel=False)
        except TypeError:  # Values of several kinds may have no order.
            codes, names = pd.factorize(self.groups, use_na_sentinel=False)
        rows = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
        members = list(zip(names, rows, strict=True))
        is_text = any(isinstance(name, str) for name in names)
        if is_text and not getattr(self.groups.dtype, "ordered", False):
            members.sort(key=lambda member: as_people_count(text_of(member[0])))
        return members

    def name(self, group: Hashable) -> str:
        """What to call a group in a sentence, or "" for the rows that have none."""
        text = text_of(group)
        return f"{self.title} {text}" if re.fullmatch(r"[\W\d]+", text) else text

    def at(self, points: GeoSeries) -> list[str]:
        """The name of the ward in which each point lies, or ""."""
        if self.outlines is not None:
            return list(map(self.name, _containing(self.outlines, points)))
        if self.places is None or not self._are_areas:
            return [""] * len(points)
        xy = flat_anchors(np.concatenate([points.array, self.places.array]), points.crs)
        own, places = _flattened(xy, self.places)[: len(points)], self._xy
        known = np.flatnonzero(np.isfinite(places[:, 0]))
        rows = known[_nearest(places[known], np.nan_to_num(own), 1)]
        names = map(self.name, self.groups.iloc[rows])
        return [name * bool(np.isfinite(x)) for name, x in zip(names, own[:, 0], strict=True)]

    def drawn(self) -> list[NamedArea]:
        """The wards that have places, most first. Each is named among them, not on its hills."""
        if self.places is None or (self.outlines is None and not self._are_areas):
            return []
        areas = []
        for group, rows in sorted(self.members, key=lambda member: -len(member[1])):
            rows = rows[np.isfinite(self._xy[rows, 0])]
            if self.name(group) and len(rows):
                xy = self._xy[rows]
                middle = rows[np.hypot(*(xy - np.median(xy, axis=0)).T).argmin()]
                outline = None if self.outlines is None else self.outlines[group]
                areas.append(NamedArea(text_of(group), self.places.iloc[middle], outline))
        return areas

    @cached_property
    def _xy(self) -> Floats:
        assert self.places is not None
        return _flattened(flat_anchors(np.asarray(self.places.array), self.places.crs), self.places)

    @cached_property
    def _are_areas(self) -> bool:
        _, rows = np.unique(self._xy, axis=0, return_index=True)
        rows = rows[np.isfinite(self._xy[rows, 0])]
        codes = pd.factorize(self.groups, use_na_sentinel=False)[0][rows]
        if len(set(codes)) < 2:
            return False
        step = max(1, len(rows) // ROWS_LOOKED_AT)
        neighbour = _nearest(self._xy[rows], self._xy[rows[::step]], 2)
        agreement = (codes[neighbour] == codes[::step]).mean()
        chance = ((np.bincount(codes) / len(codes)) ** 2).sum()
        return bool(agreement - chance >= LEAST_AGREEMENT * (1 - chance))


def read_wards(demand: pd.DataFrame, by: Any) -> Wards:
    places = None
    if Layer("demand", demand).has_geometry:
        x, y = representative_points(np.asarray(demand.geometry.array))
        places = GeoSeries(np.where(np.isfinite(x), shapely.points(x, y), None), crs=demand.crs)
    if isinstance(by, GeoSeries):
        by = GeoDataFrame(geometry=by)
    if isinstance(by, GeoDataFrame) and Layer("by", by).has_geometry:
        return _from_layer(by, places)
    known = [*demand.columns, *filter(None, demand.index.names)]
    if not isinstance(by, Hashable) or by not in known:
        given = repr(by) if isinstance(by, Hashable | list) else f"a {type(by).__name__}"
        raise InputError(
            (BY, f" must be one column of the demand, or a layer of polygons; not {given}."),
            remedy=suggest(by, known),
        )
    groups = demand[by] if by in demand.columns else pd.Series(demand.index.get_level_values(by))
    if groups.dtype.name == "geometry" or not all(map(pd.api.types.is_hashable, groups)):
        raise InputError(
            f"The column {by!r} holds shapes or lists.",
            remedy=("Give ", BY, " a name for each place."),
        )
    return Wards(groups, places)


def as_people_count(text: str) -> tuple[bool, list[str | int]]:
    """A key that sorts numbers by their size, accents with their letters, and a blank last.

    >>> sorted(["Ward 19", "", "ward 2", "Éire"], key=as_people_count)
    ['Éire', 'ward 2', 'Ward 19', '']
    """
    bare = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text)).casefold()
    parts = re.split(r"(\d+)", bare)
    return not text, [int(part) if at % 2 else part for at, part in enumerate(parts)]


def _from_layer(layer: GeoDataFrame, places: GeoSeries | None) -> Wards:
    if places is None:
        raise InputError(
            "The demand has no geometry, so its rows lie in no ward.",
            remedy=("Give ", BY, " a column of the demand."),
        )
    if (layer.crs is None) != (places.crs is None):
        raise InputError(
            ("Only one of the demand and ", BY, " has a CRS, so the two cannot be laid together."),
            remedy="Give the other its CRS.",
        )
    shapes = (layer.geometry.to_crs(places.crs) if places.crs else layer.geometry).to_numpy()
    parts, owner = simple_parts(shapely.make_valid(shapes))
    parts, owner = (each[shapely.get_dimensions(parts) == 2] for each in (parts, owner))
    if not len(parts):
        raise InputError(
            (BY, " has no polygons."), remedy="Give the wards as areas, not as points or lines."
        )
    rows, which = np.unique(owner, return_inverse=True)
    named = GeoDataFrame(
        {"ward": np.array(_names(layer.iloc[rows]), object)[which]}, geometry=parts
    )
    outlines = named.dissolve("ward", sort=False).geometry.set_crs(places.crs)
    groups = pd.Series(_containing(outlines, places), name="ward")
    if groups.isna().all():
        raise InputError(
            ("No place lies in any polygon of ", BY, "."),
            remedy="Check that the layer covers the study, and that its CRS is right.",
        )
    credit = str(layer.attrs.get("attribution", ""))
    return Wards(groups, places, outlines, credit, tuple(caveats_in(layer.attrs)))


def _names(layer: GeoDataFrame) -> list[str]:
    """Name polygons as sites are named. Those of one name are parts of one ward."""
    # Of two columns of names, the one with fewer is that of the county that the wards are in.
    columns = sorted(name_columns(layer), key=lambda name: -layer[name].map(text_of).nunique())
    names = [
        name.text for name in own_names(layer.drop(columns=columns[1:]), np.arange(len(layer)))
    ]
    for column in [] if columns else layer.columns:
        kind, texts = ABOUT_WARDS.fullmatch(words_of(column)), list(map(text_of, layer[column]))
        if kind and all(texts) and all(map(str.isdecimal, texts)) and len(set(texts)) > 1:
            names = [f"{kind[1].title()} {text}" for text in texts]
            break
    spare = (name for letter in letters() if (name := f"Ward {letter}") not in names)
    return [name or next(spare) for name in names]


def _containing(outlines: GeoSeries, points: GeoSeries) -> list[str | None]:
    """The name of the outline that holds each point. Of several, it is the smallest."""
    shapes = np.asarray(outlines.array)
    ward, point = shapely.STRtree(points.array).query(shapes, "intersects")
    order = np.lexsort((ward, shapely.area(shapes)[ward]))
    point, first = np.unique(point[order], return_index=True)
    names = np.full(len(points), None)
    names[point] = outlines.index.to_numpy()[ward[order][first]]
    return names.tolist()


def _nearest(places: Floats, points: Floats, rank: int) -> Ints:
    """The position of the nearest of `places` to each point, or with `rank` 2 the next nearest."""
    from scipy.spatial import KDTree

    return KDTree(places).query(points, k=[rank])[1][:, 0]


def _flattened(xy: Floats, places: GeoSeries) -> Floats:
    """Degrees of longitude shrunk to their length in the study, so that near is near."""
    if not (places.crs and places.crs.is_geographic):
        return xy
    return xy * [np.cos(np.radians(places.total_bounds[1::2].mean())), 1]
