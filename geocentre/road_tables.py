"""A directed road network as two tables, which the readers make and the road metric takes.

`read_roads` turns one into a NetworkX graph. The command line hands it on as it is.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import compress
from typing import TYPE_CHECKING, Any

import pandas as pd

from geocentre.space import Ints

if TYPE_CHECKING:
    import networkx as nx


@dataclass(frozen=True)
class RoadTables:
    graph: dict[str, Any]
    """What NetworkX holds under this name: the CRS, the attribution and the caveats."""
    nodes: pd.DataFrame
    """The x and y of each node, under its label."""
    edges: pd.DataFrame
    """The attributes of each edge, in the order in which NetworkX would list them."""
    tails: Ints
    heads: Ints
    """Like `tails`, positions in `nodes`."""

    def is_directed(self) -> bool:
        return True

    def to_networkx(self) -> nx.MultiDiGraph:
        import networkx as nx

        graph, labels = nx.MultiDiGraph(**self.graph), self.nodes.index
        graph.add_nodes_from(zip(labels.tolist(), records(self.nodes), strict=True))
        ends = labels[self.tails].tolist(), labels[self.heads].tolist()
        for tail, head, attributes in zip(*ends, records(self.edges), strict=True):
            graph.get_edge_data(tail, head, graph.add_edge(tail, head)).update(attributes)
        return graph


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Return each row as a dictionary without its missing values, as OSMnx has them."""
    rows: list[dict[str, Any]] = [{} for _ in range(len(table))]
    for name, column in table.items():
        given = column.notna().to_numpy()
        for row, value in zip(compress(rows, given.tolist()), column[given].tolist(), strict=True):
            row[name] = value
    return rows
