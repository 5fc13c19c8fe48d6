"""Apply `vehicle=` and `speed=` to a graph that is already joined, by the tags on its edges."""

from collections.abc import Iterator
from itertools import count
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from pyproj import CRS

from geocentre.errors import InputError
from geocentre.io.files.options import Options
from geocentre.io.roads import tags
from geocentre.io.roads.access import stops
from geocentre.io.roads.assemble import middle_in_degrees
from geocentre.io.roads.columns import is_set
from geocentre.io.roads.profile import ASK_SPEED, Profile, no_roads_for
from geocentre.io.roads.times import add_travel_times
from geocentre.messages import FileName
from geocentre.road_tables import records

TIME_ATTRIBUTES = ["travel_time", "speed_kph", "speed_imputed"]


def edge_table(graph: nx.MultiDiGraph) -> pd.DataFrame:
    """Return the edges' attributes, indexed by their ends and key."""
    index = pd.Index(list(graph.edges(keys=True)), tupleize_cols=False)
    table = pd.DataFrame([attributes for *_, attributes in graph.edges(data=True)], index)
    return table.drop(columns="geometry", errors="ignore")


def keep_to_vehicle(graph: nx.MultiDiGraph, vehicle: str, options: Options) -> None:
    """Remove the edges that `vehicle` may not use, and part those that meet at a barrier."""
    table = edge_table(graph)
    forward, backward = tags.open_to(vehicle, table, tags.road_classes(table), options.name)
    is_open = np.where(is_set(table, "reversed"), backward, forward)
    if not is_open.any():
        raise no_roads_for(vehicle, options)
    graph.remove_edges_from(table.index[~is_open])
    # As in an OpenStreetMap file, each side of a barrier ends at a node with a negative id.
    spare = (label for label in count(-1, -1) if label not in graph)
    for node, attributes in list(graph.nodes(data=True)):
        if "barrier" in attributes and stops({k: str(v) for k, v in attributes.items()}, vehicle):
            part_at(graph, node, spare)
    graph.remove_nodes_from(list(nx.isolates(graph)))


def part_at(graph: nx.MultiDiGraph, node: Any, spare: Iterator[int]) -> None:
    """End the road from each neighbour at a node of its own."""
    for neighbour in dict.fromkeys(nx.all_neighbors(graph, node)):
        graph.add_node(end := next(spare), **graph.nodes[node])
        moved = {node: end, neighbour: end if neighbour == node else neighbour}
        for tail, head in {(node, neighbour), (neighbour, node)}:
            for key, attributes in graph.get_edge_data(tail, head, default={}).items():
                graph.add_edges_from([(moved[tail], moved[head], key, attributes)])
    graph.remove_node(node)


def time_edges(graph: nx.MultiDiGraph, profile: Profile, xy: np.ndarray, name: str) -> None:
    """Give the edges the travel times that they lack, or that `profile` overrides."""
    table = edge_table(graph)
    if "length" not in table:
        if profile == Profile(profile.vehicle):
            return
        raise InputError(
            (FileName(name), " has neither lengths nor coordinates, so ", ASK_SPEED),
            " can give no travel times.",
            remedy="Leave it out.",
        )
    place = np.nan, np.nan
    if not np.isnan(xy).any():
        place = middle_in_degrees(xy, CRS(graph.graph["crs"]))
    add_travel_times(table, "travel_time" in table, profile, place, name)
    times = records(table[table.columns.intersection(TIME_ATTRIBUTES)])
    for (*_, attributes), added in zip(graph.edges(data=True), times, strict=True):
        attributes.update(added)
