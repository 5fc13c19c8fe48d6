"""Plans on a Folium map."""

import html
from typing import Any

import folium
from branca.element import Element, MacroElement
from folium.template import Template

from geocentre.errors import InputError
from geocentre.maps.layout.plans import lay_out
from geocentre.maps.scene import Atlas
from geocentre.maps.web import assets
from geocentre.maps.web.page import map_options, title_of
from geocentre.maps.web.payload import describe


def draw(atlas: Atlas, *, tiles: object, tooltip: object, m: folium.Map | None) -> folium.Map:
    """Draw on a new map or on `m`, which keeps its own base tiles."""
    if m is not None and not isinstance(m, folium.Map):
        raise InputError(f"m is a {type(m).__name__}. Give a folium.Map, or None for a new map.")
    on_plane = m is not None and m.crs == "Simple"
    layout = lay_out(atlas, keep_projection=on_plane, poles=m is None)
    if m is not None and layout.ground.meridian is None and not on_plane:
        raise InputError(
            "The demand has no CRS that places it on the Earth, so it cannot go on the map given "
            "as m. Call set_crs on the demand, or leave m out to draw on a plain plane."
        )
    payload = describe(atlas, layout, tiles, tooltip, is_own_map=m is None)
    m = _new_map(payload, title_of(atlas)) if m is None else m
    StudyScript(payload).add_to(m)
    return m


def _new_map(payload: dict[str, Any], title: str) -> folium.Map:
    options = map_options(payload)
    m: Any = folium.Map(options.pop("center"), tiles=None, zoom_control=False, **options)
    # The class's lists are shared by every map, so add_js_link on this one would leak into them.
    m.default_js, m.default_css = list(m.default_js), list(m.default_css)
    m.get_root().title = html.escape(title)
    InlineLeaflet().add_to(m)
    return m


class Verbatim(Element):
    """Text for the page. A plain `Element` would run it as a Jinja template."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self.text = text

    def render(self, **kwargs: Any) -> str:
        return self.text


class InlineLeaflet(MacroElement):
    """Puts Leaflet itself in the page, in the place of folium's links to it."""

    _template = Template("{% macro script(this, kwargs) %}{% endmacro %}")

    def render(self, **kwargs: Any) -> Any:
        header: Element = self.get_root().header  # type: ignore[attr-defined]
        header.add_child(Verbatim(f"<script>{assets.leaflet_script()}</script>"), name="leaflet")
        header.add_child(Verbatim(f"<style>{assets.leaflet_style()}</style>"), name="leaflet_css")


class StudyScript(MacroElement):
    """Draws a payload on the map that it is added to."""

    # Streamlit's st_folium, for one, builds its script from this macro and not from `render`.
    _template = Template(
        "{% macro script(this, kwargs) %}{{ this.library() }}\n{{ this.call() }}{% endmacro %}"
    )
    library = staticmethod(assets.library)

    def __init__(self, payload: dict[str, Any]) -> None:
        super().__init__()
        self._name, self._payload = "StudyScript", payload

    def call(self) -> str:
        assert self._parent is not None
        return assets.study_script(self._parent.get_name(), self._payload)

    def render(self, **kwargs: Any) -> Any:
        page: Any = self.get_root()
        # Fixed names put the library in the page once, however many studies it holds.
        page.header.add_child(Verbatim(f"<style>{assets.style()}</style>"), name="geocentre")
        page.script.add_child(Verbatim(self.library()), name="geocentre")
        page.script.add_child(Verbatim(self.call()), name=self.get_name())

    def _get_self_bounds(self) -> list[list[float | None]]:
        west, south, east, north = self._payload["bounds"]
        return [[south, west], [north, east]]
