"""OpenStreetMap, for roads and places alike.

Start with `opening`, the one way in. It tells a file's kind, has `tidying` reduce edits, histories
and Overpass answers to the objects that are alive, and gives an `extract` to read in columns.
`places` makes a layer of one tag, and `io.roads.osm` a network. Both leave out what is `disused`.
"""
