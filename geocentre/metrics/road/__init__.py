"""Cost along a road network.

Start with `metric.RoadNetwork`. It reads the `graph` and its `attributes` into `streets` with
`bends`, cuts them into a `network` at the `stops` where `snapping` puts the places by the nearest
of their `segments`, and answers as a `space` by Dijkstra's search in `paths`. The `checks` are on
the graph, and the `doubts` on a result; `assumptions` and `names` are for its reader. The
`outlines` follow the streets, and `frontage` widens them into areas.
"""

from geocentre.metrics.road.metric import RoadNetwork

__all__ = ["RoadNetwork"]
