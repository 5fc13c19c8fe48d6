"""Road networks, read into a NetworkX graph.

Start with `reading.read_roads`, which picks `graphml`, `osm` or `centrelines`. They share:

- `access`, `tags` and `profile`: which roads a vehicle may use, and `rules`: in which directions;
- `speeds` and `times`: how fast;
- `columns`: what a column's name means;
- `assemble`: how lines become edges.
"""
