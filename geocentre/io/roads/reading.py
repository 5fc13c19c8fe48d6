"""Read a road network from GraphML, OpenStreetMap or a layer of centrelines."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import geopandas as gpd

from geocentre.errors import (
    InputError,
    attach_caveats,
    caveat,
    caveats_in,
    collecting_caveats,
)
from geocentre.io.files.options import Options
from geocentre.io.files.paths import existing_path
from geocentre.io.gis.bbox import parse_bbox
from geocentre.io.gis.crs import parse_crs, settle_crs
from geocentre.io.gis.offline import check_self_contained, gdal_offline
from geocentre.io.layers import cut, opened, read_source
from geocentre.io.osm.opening import first_bytes, osm_kind
from geocentre.io.roads.profile import Profile, parse_profile
from geocentre.io.tables.decoding import as_utf8
from geocentre.messages import Argument, Rows
from geocentre.road_tables import RoadTables

if TYPE_CHECKING:
    import networkx as nx

GRAPHML = re.compile(rb"\W*(?:<[?!][^<]*)*<(?:\w+:)?graphml[\s>]")
# UTF-16, whatever its declaration still says, or a declared code page.
NOT_UTF8 = re.compile(rb"""\0|<\?xml[^>]*encoding=["'](?!(?i:utf-8))""")
FRAME_NAME = "roads"


def read_roads(
    path: str | os.PathLike[str] | gpd.GeoDataFrame,
    *,
    layer: str | None = None,
    crs: object = None,
    vehicle: str | None = None,
    speed: float | Mapping[Any, float] | None = None,
    bbox: object = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> nx.MultiDiGraph:
    """Read a road network, for `RoadNetwork`.

    Parameters
    ----------
    path
        A local file: GraphML as OSMnx saves it, gzipped or not; ``.osm.pbf``, ``.osm`` or an
        Overpass answer, which need the ``osm`` extra; or road centrelines in any format that
        `read_layer` reads. Or a GeoDataFrame of centrelines, which is left as it is. Centrelines
        are joined where they share a vertex, and not where they merely cross.
    layer
        The layer of centrelines, where the file has several layers of lines.
    crs
        The coordinate system of a file that declares none. It never converts coordinates.
    vehicle
        ``"car"`` keeps what the public may drive, as far as classes and access tags tell, and
        gives a road with no speed the usual one of its class. ``"emergency"`` also opens private
        and service roads, bus lanes, and the ways and barriers that admit emergency vehicles.
        One-way rules hold for both. By default, an OpenStreetMap file is read for cars, and every
        line or edge of any other is a road.
    speed
        In km/h: a number for every road that has no speed, or a mapping from road class to speed,
        which overrides the file for those classes. Such edges are ``speed_imputed``.
    bbox
        West, south, east and north in degrees, or a layer whose bounds to take. Only the roads that
        touch it are kept, each of them whole. Leave a margin, since routes stray beyond a study.
    encoding, decimal
        As in `read_layer`.

    Returns
    -------
    networkx.MultiDiGraph
        A graph in OSMnx's form. Nodes have ``x`` and ``y``, in ``graph.graph["crs"]``. A two-way
        road is two opposite edges. Edges have ``length`` in metres on the ground, ``travel_time``
        in seconds where a speed is known, ``geometry`` unless they are straight, and the file's
        other columns. Where a line is split, its numeric costs are shared out by length.
        What the reading had to say is in ``graph.graph["caveats"]``, and goes with each result.

    Raises
    ------
    InputError
        If the file is ambiguous, damaged or over a limit. The message says what settles it.

    Examples
    --------
    >>> graph = read_roads("data/coquimbo.gpkg", layer="roads")
    >>> graph.number_of_nodes(), graph.number_of_edges()
    (15591, 34272)
    >>> street = graph.edges[0, 1, 0]
    >>> street["name"], round(street["length"]), round(street["travel_time"], 1)
    ('El Brillador', 15, 1.4)
    """
    network = load_roads(
        path,
        layer=layer,
        crs=crs,
        vehicle=vehicle,
        speed=speed,
        bbox=bbox,
        encoding=encoding,
        decimal=decimal,
    )
    return network.to_networkx() if isinstance(network, RoadTables) else network


def load_roads(
    path: str | os.PathLike[str] | gpd.GeoDataFrame,
    *,
    layer: str | None = None,
    crs: object = None,
    fallback_crs: object = None,
    vehicle: str | None = None,
    speed: float | Mapping[Any, float] | None = None,
    bbox: object = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> nx.MultiDiGraph | RoadTables:
    """Do the work of `read_roads`, short of building a graph.

    A file that declares a CRS ignores `fallback_crs`.
    """
    profile = parse_profile(vehicle, speed)
    is_frame = isinstance(path, gpd.GeoDataFrame | gpd.GeoSeries)
    if not is_frame and not isinstance(path, str | os.PathLike):
        raise InputError(
            f"read_roads takes the path of a file or a GeoDataFrame of lines, "
            f"not a {type(path).__name__}."
        )
    source = path if is_frame else existing_path(path)
    name = FRAME_NAME if is_frame else os.fspath(path)
    options = Options(
        name,
        layer,
        parse_crs(crs),
        parse_crs(fallback_crs),
        encoding=encoding,
        decimal=decimal,
        bbox=parse_bbox(bbox),
        are_roads=True,
    )
    with collecting_caveats() as caveats:
        if isinstance(source, Path):
            network = read_file(source, options, profile)
        else:
            network = read_lines(placed_frame(source, options), options, profile)
        if options.bbox is not None:
            caveat("Only the roads in a box were read: no route goes round outside it.")
    attach_caveats(network.graph, caveats)
    return network


def has_times(network: nx.MultiDiGraph | RoadTables) -> bool:
    if isinstance(network, RoadTables):
        return "travel_time" in network.edges
    return any("travel_time" in edge for _, _, edge in network.edges(data=True))


def read_file(path: Path, options: Options, profile: Profile) -> nx.MultiDiGraph | RoadTables:
    """Pick a reader. Each is imported when it is needed, since they bring NetworkX or SciPy."""
    with opened(path, options) as (path, scratch, options):
        is_osm = osm_kind(path) is not None
        if not (is_osm or path.suffix.lower() == ".graphml" or GRAPHML.match(first_bytes(path))):
            layer = options.layer or only_layer_of_lines(path, options.name)
            return read_lines(read_source(path, replace(options, layer=layer)), options, profile)
        if options.layer is not None:
            raise InputError(
                options.file,
                f" is one network and has no layer {options.layer!r}.",
                remedy="Leave that out.",
            )
        if is_osm and not GRAPHML.match(first_bytes(path)):
            from geocentre.io.roads.osm import read_osm

            return read_osm(path, options, profile)
        from geocentre.io.roads.graphml.reading import read_graphml

        with path.open("rb") as file:
            if options.encoding is not None or NOT_UTF8.search(file.read(200)):
                path = as_utf8(path, scratch, options)
        check_self_contained(path, options.name)
        return read_graphml(path, options, profile)


def read_lines(lines: gpd.GeoDataFrame, options: Options, profile: Profile) -> RoadTables:
    from geocentre.io.roads.centrelines.joining import join_centrelines

    for message in caveats_in(lines.attrs):
        caveat(message)
    return join_centrelines(lines, profile, options)


def placed_frame(frame: gpd.GeoDataFrame, options: Options) -> gpd.GeoDataFrame:
    """Return the caller's lines with a CRS, cut to the box."""
    for argument in ("layer", "encoding", "decimal"):
        if getattr(options, argument) is not None:
            raise InputError(
                Argument(argument, ...),
                " is for files, and not for a frame.",
                remedy="Leave it out.",
            )
    lines = frame.to_frame("geometry") if isinstance(frame, gpd.GeoSeries) else frame
    if lines.active_geometry_name not in lines.columns:
        raise InputError("The frame of roads has no geometry.", remedy="Call set_geometry on it.")
    if lines.columns.has_duplicates:
        twice = Rows(lines.columns[lines.columns.duplicated()].unique(), "column")
        raise InputError("The frame of roads repeats ", twice, ".", remedy="Keep one of each.")
    crs = settle_crs(lines.geometry, lines.crs, options, "the frame has none")
    assert crs is not None
    lines = lines.set_crs(crs, allow_override=True)
    # OSMnx names each edge's nodes in the index.
    if {"u", "v"} <= set(lines.index.names) - set(lines.columns):
        lines = lines.assign(**{end: lines.index.get_level_values(end) for end in "uv"})
    return lines if options.bbox is None else cut(lines, options.bbox, options.name)


def only_layer_of_lines(path: Path, name: str) -> str | None:
    """Name the one layer of a GeoPackage that can hold lines, if there is just one."""
    import pyogrio
    from pyogrio.errors import DataSourceError

    if path.suffix.lower() != ".gpkg" or not path.is_file() or path.stat().st_size == 0:
        return None
    check_self_contained(path, name)
    try:
        with gdal_offline():
            layers = pyogrio.list_layers(str(path.absolute()))
    except DataSourceError:
        return None
    lines = [layer for layer, kind in layers if kind and not re.search("Point|Polygon", kind)]
    return lines[0] if len(lines) == 1 else None
