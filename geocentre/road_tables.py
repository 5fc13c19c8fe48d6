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

Record = dict[str, Any]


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
        ends = labels[self.tails].tolist(), labels[self.heads].tolist()
        keys = pd.Series(self.tails).groupby([self.tails, self.heads], sort=False).cumcount()
        graph.add_nodes_from(zip(labels.tolist(), records(self.nodes), strict=True))
        rows = []
        for tail, head, key in zip(*ends, keys.tolist(), strict=True):
            rows.append(graph.get_edge_data(tail, head, graph.add_edge(tail, head, key)))
        records(self.edges, rows)
        return graph


def records(table: pd.DataFrame, rows: list[Record] | None = None) -> list[Record]:
    """Fill a dictionary for each row, without its missing values, as OSMnx has them."""
    rows = [{} for _ in range(len(table))] if rows is None else rows
    for name, column in table.items():
        given = column.notna().to_numpy()
        for row, value in zip(compress(rows, given.tolist()), column[given].tolist(), strict=True):
            row[name] = value
    return rows
