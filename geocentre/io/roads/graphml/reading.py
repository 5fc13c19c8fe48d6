"""Make a road graph of a GraphML file."""

import re
from collections.abc import Mapping
from itertools import compress
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError

import geopandas as gpd
import networkx as nx
import numpy as np
import shapely
from pyproj import CRS

from geocentre.columns import OSM_CREDIT
from geocentre.errors import InputError
from geocentre.io.files.options import ASK_ENCODING, Options
from geocentre.io.gis.bbox import ASK_BBOX, Box, meets
from geocentre.io.gis.crs import parse_crs, settle_crs
from geocentre.io.roads.assemble import crs_text, ground_metres
from geocentre.io.roads.graphml.parsing import INTEGER, Attributes, Edge, Parsed, parse
from geocentre.io.roads.graphml.vehicles import keep_to_vehicle, time_edges
from geocentre.io.roads.profile import Profile, no_roads_for
from geocentre.messages import FileName, Rows
from geocentre.space import Floats

LINE = re.compile(r"\s*(?:MULTI)?LINESTRING", re.IGNORECASE)


def read_graphml(path: Path, options: Options, profile: Profile) -> nx.MultiDiGraph:
    """Read the one graph in a file."""
    name, box = options.name, options.bbox
    try:
        about, nodes, edges = parse(path, name) if box is None else parse_within(path, box, options)
    except InputError:
        raise
    except (ParseError, LookupError, ValueError) as error:
        reason = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise InputError(
            ("Cannot read ", options.file, f" as GraphML: {reason}. Is it complete?"),
            remedy=("If it is in another encoding than it declares, give ", ASK_ENCODING, "."),
        ) from error
    if not edges:
        raise InputError(options.file, " holds no roads.", remedy="Check the query that made it.")
    check_ends(edges, nodes, name)

    label = int if all(map(INTEGER.fullmatch, nodes)) else str
    graph = nx.MultiDiGraph()
    graph.graph.update(about)
    graph.add_nodes_from((label(node), attributes) for node, attributes in nodes.items())
    for tail, head, key, attributes in edges:
        tail, head = label(tail), label(head)
        key = int(key) if key and INTEGER.fullmatch(key) else key
        # A key that repeats would replace a parallel road.
        key = graph.add_edge(tail, head, None if graph.has_edge(tail, head, key) else key)
        graph.get_edge_data(tail, head, key).update(attributes)
    restore_geometry(graph, name)
    xy = positions(graph.nodes)
    if not np.isnan(xy).any():  # `RoadNetwork` names the nodes that have none, if it needs them
        measure(graph, settle_graph_crs(graph.graph, graph.nodes, options), name)
    if profile.vehicle is not None:
        keep_to_vehicle(graph, profile.vehicle, options)
    if profile.is_given:
        time_edges(graph, profile, xy, name)
    if "OSMnx" in str(about.get("created_with")):
        graph.graph.setdefault("attribution", OSM_CREDIT)
    return graph


def parse_within(path: Path, box: Box, options: Options) -> Parsed:
    """Parse only the edges that touch a box, and their nodes.

    That takes two passes, since a graph may declare its CRS last.
    """
    name = options.name
    about, nodes, _ = parse(path, name, sift=lambda _: [])
    if np.isnan(positions(nodes)).any():
        raise InputError(
            ("Not every node of ", options.file, " has x and y."),
            remedy=("Leave out ", ASK_BBOX, "."),
        )
    crs = settle_graph_crs(about, nodes, options)

    def meeting(batch: list[Edge]) -> list[Edge]:
        check_ends(batch, nodes, name)
        lines = lines_in([attributes.get("geometry") for *_, attributes in batch])
        ends = np.reshape([position(nodes[end]) for edge in batch for end in edge[:2]], (-1, 2, 2))
        lines = np.where(shapely.is_missing(lines), shapely.linestrings(ends), lines)
        return list(compress(batch, meets(gpd.GeoSeries(lines, crs=crs), box)))

    edges = parse(path, name, keep_nodes=False, sift=meeting)[2]
    if not edges:
        raise no_roads_for(None, options)
    ends = {end for edge in edges for end in edge[:2]}
    return about, {node: nodes[node] for node in nodes if node in ends}, edges


def check_ends(edges: list[Edge], nodes: Mapping[str, Attributes], name: str) -> None:
    if strays := [edge[:2] for edge in edges if edge[0] not in nodes or edge[1] not in nodes]:
        raise InputError(
            (FileName(name), " does not list the nodes of ", Rows(strays, "edge"), "."),
            remedy="Save it again.",
        )


def lines_in(values: list[Any]) -> np.ndarray:
    """Parse WKT, giving None for whatever is no line."""
    texts = [text if LINE.match(text := str(value)) else None for value in values]
    return np.asarray(shapely.from_wkt(np.array(texts, object), on_invalid="ignore"))


def restore_geometry(graph: nx.MultiDiGraph, name: str) -> None:
    """Turn each edge's text into a line that starts at the edge's first node."""
    edges = [edge for edge in graph.edges(data=True) if "geometry" in edge[2]]
    if not edges:
        return
    lines = lines_in([edge[2]["geometry"] for edge in edges])
    in_parts = shapely.get_type_id(lines) == shapely.GeometryType.MULTILINESTRING
    lines[in_parts] = shapely.line_merge(lines[in_parts])
    if len(faulty := np.flatnonzero(shapely.get_num_points(lines) < 2)):
        raise InputError(
            ("In ", FileName(name), ", the geometry of "),
            (Rows([edges[at][:2] for at in faulty], "edge"), " is not one line."),
            remedy="Make it a LINESTRING, or remove it.",
        )
    tails = shapely.points([position(graph.nodes[edge[0]]) for edge in edges])
    with np.errstate(invalid="ignore"):
        start, end = (shapely.distance(shapely.get_point(lines, at), tails) for at in (0, -1))
    lines[end < start] = shapely.reverse(lines[end < start])
    for (_, _, attributes), line in zip(edges, lines, strict=True):
        attributes["geometry"] = line


def position(node: Attributes) -> list[float]:
    values = [node.get(axis) for axis in "xy"]
    return [value if isinstance(value, int | float) else np.nan for value in values]


def positions(nodes: Mapping[Any, Attributes]) -> Floats:
    return np.array([position(node) for node in nodes.values()]).reshape(-1, 2)


def settle_graph_crs(about: Attributes, nodes: Mapping[Any, Attributes], options: Options) -> CRS:
    """Return the CRS of a graph with coordinates, and note it among the graph's attributes."""
    stated = about.get("crs")
    try:
        declared = parse_crs(stated)
    except InputError:
        raise InputError(
            options.file,
            f" declares the CRS {stated!r:.80}, which is unknown.",
            remedy="Correct it in the file, to a code such as EPSG:4326.",
        ) from None
    points = gpd.GeoSeries(shapely.points(positions(nodes)), index=list(nodes)).rename_axis("node")
    crs = settle_crs(points, declared, options, "the graph declares none")
    assert crs is not None
    about["crs"] = stated or crs_text(crs)
    return crs


def measure(graph: nx.MultiDiGraph, crs: CRS, name: str) -> None:
    """Measure the edges, if none has a length."""
    edges = list(graph.edges(data=True))
    if any("length" in attributes for _, _, attributes in edges):
        return
    lines = [
        attributes.get("geometry") or shapely.LineString([position(graph.nodes[n]) for n in ends])
        for *ends, attributes in edges
    ]
    corners, line = shapely.get_coordinates(lines, return_index=True)
    start = np.flatnonzero(np.diff(line) == 0)
    lengths = np.bincount(line[start], ground_metres(corners, start, crs, name))
    for (_, _, attributes), metres in zip(edges, lengths.tolist(), strict=True):
        attributes["length"] = metres
