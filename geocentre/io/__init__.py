"""Files in and out. They know frames, and no solver or metric.

Start with `layers.read_layer`. It finds the data set (`files`), reads it as one of the `tables` or
`gis` formats or as `osm`, and points out `placeless` rows. `roads` reads networks, and `writing`
saves results.
"""
