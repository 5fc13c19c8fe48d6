"""Read the drivable ways of an OpenStreetMap file."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from geocentre.columns import OSM_CREDIT
from geocentre.errors import InputError, warn
from geocentre.io.files import limits
from geocentre.io.files.options import Options
from geocentre.io.gis.bbox import ASK_BBOX, meets
from geocentre.io.gis.crs import WGS84
from geocentre.io.osm.disused import is_disused, tell_of_disused
from geocentre.io.osm.extract import Extract, Objects
from geocentre.io.osm.opening import open_extract
from geocentre.io.osm.tidying import several_versions
from geocentre.io.roads.access import NODE_TAGS, ONEWAY_TAGS, SIDES, WAY_TAGS, open_sides, stops
from geocentre.io.roads.assemble import Vertices, cut, lay_edges
from geocentre.io.roads.columns import spelled
from geocentre.io.roads.profile import Profile, no_roads_for
from geocentre.io.roads.rules import open_osm_ways
from geocentre.io.roads.speeds import parse_speeds
from geocentre.io.roads.times import settle_speeds
from geocentre.messages import Rows
from geocentre.road_tables import RoadTables
from geocentre.space import Floats, Ints

KEPT_TAGS = ["highway", "name", "ref", "junction", "bridge", "tunnel", "motorroad", "maxspeed"]
LIMIT_TAGS = ["maxspeed:forward", "maxspeed:backward", "maxspeed:type", "source:maxspeed"]


def read_osm(path: Path, options: Options, profile: Profile) -> RoadTables:
    """Read the roads of a file. Nodes keep their OpenStreetMap ids."""
    crs, name, vehicle = CRS(WGS84), options.name, profile.vehicle
    with open_extract(path, options) as extract:
        barriers = [
            nodes.ids[nodes.judge(NODE_TAGS, lambda tags: stops(tags, vehicle))]
            for nodes in extract.with_key("node", "barrier")
        ]
        ways, owner, refs, xy = read_ways(extract, vehicle, options)
    check_ways(ways["osmid"], owner, xy, options)

    # A way breaks where a node is missing, so that no road jumps the gap, and at barriers.
    known, is_barrier = ~np.isnan(xy[:, 0]), np.isin(refs, np.concatenate([refs[:0], *barriers]))
    steps = np.flatnonzero((np.diff(owner) == 0) & known[:-1] & known[1:])
    begins = np.flatnonzero((np.diff(steps, prepend=-2) > 1) | is_barrier[steps])
    at = np.insert(steps + 1, begins, steps[begins])
    line = np.repeat(np.arange(len(begins)), np.diff(begins, append=len(steps)) + 1)
    # Each side of a barrier ends at a node of its own, under an id that OpenStreetMap never uses.
    spare = min(0, refs[known].min()) - np.cumsum(is_barrier[at])
    place, labels = pd.factorize(np.where(is_barrier[at], spare, refs[at]))
    pieces = cut(Vertices(xy[at], line, place), crs, name)
    pieces = pieces.labelled(labels[pieces.nodes.index])
    row_of_piece = owner[steps[begins]][pieces.line]

    ways["length"] = np.bincount(row_of_piece, pieces.metres, minlength=len(ways))
    roads = directed_roads(ways, profile, name)
    if roads.empty:
        raise no_roads_for(vehicle, options)
    network = lay_edges(pieces, row_of_piece, roads, ["length", "travel_time"], crs)
    network.graph["attribution"] = OSM_CREDIT
    return network


def read_ways(
    extract: Extract, vehicle: str | None, options: Options
) -> tuple[pd.DataFrame, Ints, Ints, Floats]:
    """Return the ways that are open to `vehicle`, and each of their nodes' way, id and xy."""
    parts, disused, n_ways, n_nodes = [], [], 0, 0
    for ways in extract.with_key("way", "highway"):
        sides = ways.judge(["highway", *WAY_TAGS], lambda tags: open_sides(tags, vehicle))
        is_wanted = sides.any(axis=1)
        if options.bbox is not None:
            lines = ways.shapes()[0]
            is_wanted &= meets(gpd.GeoSeries(lines, crs=WGS84), options.bbox)
            is_wanted &= shapely.get_dimensions(lines) == 1
        is_out = is_wanted & is_disused(ways, "highway")
        disused += [f"way {number}" for number in ways.ids[is_out]]
        if not (is_wanted := is_wanted & ~is_out).any():
            continue
        ways = ways.take(is_wanted)
        table = tags_of(ways).assign(**dict(zip(SIDES, sides[is_wanted].T, strict=True)))
        parts.append((table, ways.owner + n_ways, ways.parts["ref"], ways.parts["xy"]))
        n_ways, n_nodes = n_ways + len(table), n_nodes + len(ways.owner)
        if n_nodes > limits.ROAD_NODES:
            raise InputError(
                (
                    "The roads in ",
                    options.file,
                    f" have over {limits.ROAD_NODES:,} nodes, the limit.",
                ),
                remedy=("Give ", ASK_BBOX, " round a smaller area."),
            )
    if not parts:
        raise no_roads_for(vehicle, options)
    tell_of_disused(disused, "road")
    tables, *columns = zip(*parts, strict=True)
    owner, refs, xy = map(np.concatenate, columns)
    return pd.concat(tables, ignore_index=True), owner, refs, xy


def tags_of(ways: Objects) -> pd.DataFrame:
    tags = {key: ways.tag(key) for key in KEPT_TAGS + LIMIT_TAGS}
    tags["oneway"] = ways.judge(
        ONEWAY_TAGS, lambda tags: next(filter(None, map(tags.get, ONEWAY_TAGS)), None), object
    )
    return pd.DataFrame(tags, dtype=object).assign(osmid=ways.ids)


def check_ways(ids: pd.Series, owner: Ints, xy: Floats, options: Options) -> None:
    """Refuse a file whose roads cannot be placed, and warn of one that lacks some nodes."""
    is_missing = np.isnan(xy[:, 0])
    if is_missing.all() or np.bincount(owner).max() < 2:
        raise InputError(
            (options.file, " holds roads but not their nodes."),
            remedy="Export it again with them: in Overpass, end the query with 'out geom;'.",
        )
    if not ids.is_unique:
        raise several_versions(f"way {ids[ids.duplicated()].iloc[0]}", options)
    if is_missing.any():
        warn(
            "The map holds only part of some roads, as at the edge of an extract.",
            remedy=(
                (
                    options.file,
                    " lacks some nodes of ",
                    Rows(ids[np.unique(owner[is_missing])], "way"),
                ),
                ". Only the stretches between the nodes that it has are used.",
            ),
        )


def directed_roads(ways: pd.DataFrame, profile: Profile, name: str) -> pd.DataFrame:
    """Return a row, with its travel time, for each direction in which a way may be driven."""
    admitted = ways[list(SIDES)].to_numpy().T
    forward, backward = admitted & open_osm_ways(ways.set_index("osmid"), name, "way")
    shared = ways[[*KEPT_TAGS, "osmid", "length"]]
    shared = shared.assign(_row=np.arange(len(ways)), oneway=forward != backward)
    stated = {tag: parse_speeds(spelled(ways[tag])) for tag in ["maxspeed", *LIMIT_TAGS]}

    directions = []
    for is_open, side in zip((forward, backward), SIDES, strict=True):
        kph = np.full(len(ways), np.nan)
        for tag in (f"maxspeed:{side}", "maxspeed", "maxspeed:type", "source:maxspeed"):
            kph = np.where(np.isnan(kph), stated[tag], kph)
        kph, imputed, _ = settle_speeds(kph, ways[["highway"]], profile, True, name)
        roads = shared.assign(reversed=side == "backward", speed_kph=kph, speed_imputed=imputed)
        directions.append(roads.assign(travel_time=roads["length"] / kph * 3.6)[is_open])
    return pd.concat(directions)
