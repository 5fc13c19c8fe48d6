"""A map as one HTML page that fetches nothing but base tiles. It needs no Folium."""

import html
import json
from typing import Any

from geocentre.maps.layout.plans import lay_out
from geocentre.maps.scene import Atlas
from geocentre.maps.web import assets
from geocentre.maps.web.payload import describe
from geocentre.maps.web.tiles import MAX_ZOOM

# The class is the one that Folium gives a map, by which scripts and styles find it.
MAP = '<div class="folium-map" id="map"></div>'
WHOLE_WINDOW = (
    "html, body, #map { height: 100%; margin: 0; } @page { size: portrait; margin: 10mm }"
)


def map_page(atlas: Atlas, *, tiles: object, tooltip: object) -> str:
    payload = describe(atlas, lay_out(atlas, keep_projection=False), tiles, tooltip)
    return document(title_of(atlas), MAP, WHOLE_WINDOW, payload)


def document(title: str, body: str, style: str, payload: dict[str, Any] | None) -> str:
    """A page. With a payload to draw, its `body` must hold `MAP`."""
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{html.escape(title)}</title>
<style>{assets.leaflet_style()}{assets.style()}{style}</style>
</head>
<body>
{body}
{_scripts(payload) if payload else ""}
</body>
</html>
"""


def _scripts(payload: dict[str, Any]) -> str:
    options = map_options(payload) | {"zoomControl": False, "zoom": 1}
    crs = options.pop("crs")
    return f"""<script>{assets.leaflet_script()}</script>
<script>
var map = L.map("map", {{ crs: L.CRS.{crs}, ...{json.dumps(options)} }});
{assets.library()}
{assets.study_script("map", payload)}
</script>"""


def map_options(payload: dict[str, Any]) -> dict[str, Any]:
    """Leaflet's options for a map of our own."""
    west, south, east, north = payload["bounds"]
    surface = {"crs": "EPSG3857", "minZoom": 0, "maxZoom": MAX_ZOOM}
    if not payload["onEarth"]:
        surface = {"crs": "Simple", "minZoom": -60, "maxZoom": 60}
    return {"center": [(south + north) / 2, (west + east) / 2], "zoomSnap": 0.1, **surface}


def title_of(atlas: Atlas) -> str:
    first, *others = atlas.scenes.values()
    return atlas.title or (f"{len(atlas.scenes)} plans" if others else first.account.title)
