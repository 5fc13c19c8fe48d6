"""The web map.

`payload` describes a layout to the scripts in `static`, which run in a saved `page` or on a
`folium_map`.
"""
