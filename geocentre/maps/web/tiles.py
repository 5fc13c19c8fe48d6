"""The base map beneath a plan, as Leaflet takes it."""

import html
import re
import sys
from typing import Any
from urllib.parse import urlsplit

import xyzservices

from geocentre.errors import InputError, suggest

MAX_ZOOM = 21
USUAL_FINEST_ZOOM = 18


def describe_tiles(tiles: object) -> dict[str, Any] | None:
    if tiles is None:
        return None
    # Folium takes long to import, and nobody has one of its layers without having done so.
    folium = sys.modules.get("folium")
    if folium and isinstance(tiles, folium.TileLayer):
        url, options = tiles.tiles, {_camel(key): value for key, value in tiles.options.items()}
    elif isinstance(tiles, str) and "{" in tiles:
        server = urlsplit(tiles).netloc.rpartition("@")[2].removeprefix("{s}.") or "local files"
        url, options = tiles, {"attribution": f"Tiles: {html.escape(server)}"}
    elif isinstance(tiles, str | xyzservices.TileProvider):
        url, options = _from_provider(tiles)
    else:
        raise InputError(
            f"tiles is {tiles!r}. Give a provider or its name, a URL template, a "
            "folium.TileLayer, or None for no base map."
        )
    # Enlarge the finest tiles, since the map zooms in further than servers do.
    options = {"maxNativeZoom": USUAL_FINEST_ZOOM, **options, "maxZoom": MAX_ZOOM}
    # These servers answer a page opened from disk with a picture of an error.
    needs_referrer = urlsplit(url).netloc.endswith(("openstreetmap.org", "osm.org"))
    return {"url": url, "options": options, "needsReferrer": needs_referrer}


def _camel(name: str) -> str:
    return re.sub(r"_(.)", lambda match: match[1].upper(), name)


def _from_provider(tiles: str | xyzservices.TileProvider) -> tuple[str, dict[str, Any]]:
    provider = _named(tiles) if isinstance(tiles, str) else tiles
    try:
        url = provider.build_url(fill_subdomain=False, scale_factor="{r}")
    except ValueError as error:  # Most often a provider that wants a key.
        raise InputError(f"The tiles {provider.name!r} cannot be used: {error}") from None
    return url, {
        "attribution": provider.html_attribution,
        "minZoom": provider.get("min_zoom", 0),
        "maxNativeZoom": provider.get("max_zoom", USUAL_FINEST_ZOOM),
        "subdomains": provider.get("subdomains", "abc"),
    }


def _named(name: str) -> xyzservices.TileProvider:
    if name.lower() == "openstreetmap":
        return xyzservices.providers.OpenStreetMap.Mapnik
    try:
        return xyzservices.providers.query_name(name)
    except ValueError:
        known = ["OpenStreetMap", *xyzservices.providers.flatten()]
        raise InputError(
            f"tiles is {name!r}, which is neither a known provider nor a URL template with "
            f"{{z}}, {{x}} and {{y}}. {suggest(name, known)}"
        ) from None
