"""Reading a NetworkX graph, or a reader's tables, into arrays, with every value checked."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray
from pyproj import CRS

from geocentre.columns import OSM_CREDIT
from geocentre.errors import InputError, suggest
from geocentre.messages import Argument, Either, Rows, Text, plain
from geocentre.metrics.projection import parse_crs
from geocentre.metrics.road.attributes import Attributes, as_numbers
from geocentre.road_tables import RoadTables
from geocentre.space import Bools, Floats, Ints

if TYPE_CHECKING:
    import networkx as nx

NO = ("no", "n", "false", "f", "0", "0.0", "none", "nan", "na", "null")
# Ways that have no driveways. A passage through a building, or under a roof, is no true tunnel.
BARRED_BY: dict[str, Callable[[str], bool]] = {
    "highway": lambda word: word in ("motorway", "motorway_link"),
    "motorroad": lambda word: word not in NO,
    "bridge": lambda word: word == "viaduct",
    "tunnel": lambda word: word not in (*NO, "building_passage", "passage", "covered"),
}


@dataclass(frozen=True)
class Edges:
    """The directed edges of a graph, between positions in `labels`."""

    labels: pd.Index
    points: Floats | None
    """The nodes' x and y in `crs`, if they were asked for or all have them."""
    crs: CRS | None
    tails: Ints
    heads: Ints
    costs: Floats
    shapes: NDArray[Any]
    """A line for each edge, or None where it is straight."""
    barred: Bools
    """Motorways, viaducts and tunnels, which cannot be joined part-way."""
    attributes: Attributes

    def name(self, which: Bools) -> Rows:
        """Some edges, for a message."""
        ends = zip(self.labels[self.tails[which]], self.labels[self.heads[which]], strict=True)
        return Rows(list(ends), "edge")


def read_edges(graph: nx.Graph | RoadTables, cost: str, needs_points: bool) -> Edges:
    labels, points, tails, heads, attributes = _unpack(graph)
    if len(tails) == 0:
        raise InputError(
            "The road graph has no edges.", remedy="Check the file or the query that made it."
        )
    unplaced = ~np.isfinite(points).all(axis=0)
    if unplaced.any() and needs_points:
        raise InputError(
            "The road graph has no numeric x and y for ",
            Rows(labels[unplaced], "node"),
            ".",
            remedy=(
                "Add them, or pass ",
                Argument("node_column", ...),
                " to name each row's node.",
            ),
        )
    crs = None if unplaced.any() else graph.graph.get("crs")
    barred = np.zeros(len(tails), bool)
    for key in BARRED_BY.keys() & attributes.keys:
        barred |= attributes.tagged(key, BARRED_BY[key])
    edges = Edges(
        labels=labels,
        points=None if unplaced.any() else points,
        crs=None if crs is None else parse_crs(crs, "graph.graph['crs']"),
        tails=tails,
        heads=heads,
        costs=attributes.numbers(cost),
        shapes=np.full(len(tails), None),
        barred=barred,
        attributes=attributes,
    )
    _check_costs(edges, cost)
    return edges if unplaced.any() else replace(edges, shapes=_shapes(edges))


def attribution(about: Mapping[Any, Any], edges: Edges) -> str:
    is_osm = "OSMnx" in str(about.get("created_with")) or "osmid" in edges.attributes.keys
    return str(about.get("attribution", OSM_CREDIT if is_osm else ""))


def _unpack(graph: nx.Graph | RoadTables) -> tuple[pd.Index, Floats, Ints, Ints, Attributes]:
    if isinstance(graph, RoadTables):
        points = np.array([graph.nodes["x"], graph.nodes["y"]])
        return graph.nodes.index, points, graph.tails, graph.heads, Attributes.of_table(graph.edges)
    if not hasattr(graph, "is_multigraph"):
        raise InputError(
            f"RoadNetwork needs a NetworkX graph, not a {type(graph).__name__}.",
            remedy="For a file of roads, call read_roads first.",
        )
    position = {node: at for at, node in enumerate(graph)}
    tails, heads, records = [], [], []
    is_multi, is_directed = graph.is_multigraph(), graph.is_directed()
    # As `graph.edges` lists them, but several times as fast.
    for tail, neighbours in graph.adjacency():
        start = position[tail]
        for head, between in neighbours.items():
            if (end := position[head]) >= start or is_directed:
                for record in between.values() if is_multi else [between]:
                    tails.append(start)
                    heads.append(end)
                    records.append(record if isinstance(record, dict) else dict(record))
    points = np.array([as_numbers([value for _, value in graph.nodes(data=axis)]) for axis in "xy"])
    labels = pd.Index(list(graph), tupleize_cols=False)
    return labels, points, np.array(tails), np.array(heads), Attributes.of_records(records)


def _check_costs(edges: Edges, cost: str) -> None:
    faulty = ~(edges.costs >= 0)
    if not faulty.any():
        return
    remedy: Text = "Give every edge a number of 0 or more."
    if cost == "travel_time":
        give_speed = "For roads from a file or a frame, give read_roads "
        with_osmnx = " With OSMnx, call ox.add_edge_speeds and then ox.add_edge_travel_times."
        speed = Either(give_speed, "Or give "), Argument("speed", ...), " in km/h, or "
        by_class = Argument("vehicle", "car"), " for the usual speed of each class of road."
        remedy = (remedy, " ", speed, by_class, Either(with_osmnx))
    elif cost not in edges.attributes.keys:
        remedy = f"No edge has it. {suggest(cost, edges.attributes.keys)}"
    value = plain(edges.attributes.values(cost)[faulty.argmax()])
    first = "missing" if value is None else repr(value)
    raise InputError(
        f"The cost {cost!r} is unusable on ",
        edges.name(faulty),
        f"; the first is {first}.",
        remedy=remedy,
    )


def _shapes(edges: Edges) -> NDArray[Any]:
    """The lines under "geometry", or else under whichever attribute holds any, such as "geom"."""
    attributes = edges.attributes
    values = attributes.values("geometry")
    shapes, given = _as_lines(values), pd.notna(values)
    if (faulty := given & shapely.is_missing(shapes)).any():
        raise InputError(
            "The geometry of ",
            edges.name(faulty),
            " is not one line.",
            remedy="Make it a LineString, or remove it.",
        )
    if len(straight := np.flatnonzero(~given)):
        for key in attributes.keys:
            sample = attributes.values(key, straight[:: len(straight) // 500 + 1])
            if shapely.is_geometry(_as_lines(sample)).any():
                shapes[straight] = _as_lines(attributes.values(key, straight))
                break
    return shapes


def _as_lines(values: NDArray[Any]) -> NDArray[Any]:
    """Shapes, WKT or WKB as single lines, and anything else as None."""
    values = values.astype(object)
    shapes = np.where(shapely.is_geometry(values), values, np.full(len(values), None))
    for kinds, parse in ((str, shapely.from_wkt), (str | bytes, shapely.from_wkb)):
        unread = np.flatnonzero(shapely.is_missing(shapes) & pd.notna(values))
        unread = unread[np.array([isinstance(value, kinds) for value in values[unread]], bool)]
        with np.errstate(over="ignore"):  # WKB in hex can read as a huge number.
            shapes[unread] = parse(values[unread], on_invalid="ignore")
    in_parts = shapely.get_type_id(shapes) == shapely.GeometryType.MULTILINESTRING
    shapes[in_parts] = shapely.line_merge(shapes[in_parts])
    shapes[shapely.get_num_points(shapes) < 2] = None
    return shapes
