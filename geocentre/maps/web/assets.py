"""The scripts and styles that go into a page."""

import base64
import json
import re
from functools import cache
from importlib.resources import files

SCRIPTS = "unpack sheet views paint labels centres legend panel dock controls stage study"


def study_script(map_name: str, payload: object) -> str:
    """The call that draws a payload on the Leaflet map of that name. `library` must come first."""
    text = json.dumps(payload, ensure_ascii=False, allow_nan=False, separators=(",", ":"))
    # No text may end the script, or pass for a template further on.
    text = re.sub(r"[<>`$]|\{(?=[{%#])", lambda match: f"\\u{ord(match[0]):04x}", text)
    text = text.encode(errors="backslashreplace").decode()  # Lone surrogates have no UTF-8.
    return f"geocentre.addStudy({map_name}, {text});"


def own(name: str, package: str = "geocentre.maps.web") -> str:
    return (files(package) / "static" / name).read_text(encoding="utf-8")


def style() -> str:
    return own("map.css") + own("panel.css") + own("legend.css")


@cache
def library() -> str:
    """Our scripts. Run twice in a page, they keep the first copy, which its studies then share."""
    source = "\n".join(own(f"{name}.js") for name in SCRIPTS.split())
    module = f'(() => {{\n"use strict";\n{source}\nreturn {{ addStudy }};\n}})()'
    return f"if (!window.geocentre?.addStudy) window.geocentre = {module};"


def _leaflet_file(name: str) -> bytes:
    return (files("xstatic.pkg.leaflet") / "data" / name).read_bytes()


def _leaflet_image(name: str) -> str:
    return f"data:image/png;base64,{base64.b64encode(_leaflet_file(f'images/{name}')).decode()}"


@cache
def leaflet_script() -> str:
    source = re.sub(r"//# sourceMappingURL=.*", "", _leaflet_file("leaflet.js").decode())
    # Leaflet looks for its default marker beside its style sheet, which here is nowhere.
    marker = {
        "iconUrl": _leaflet_image("marker-icon.png"),
        "iconRetinaUrl": _leaflet_image("marker-icon-2x.png"),
        "shadowUrl": _leaflet_image("marker-shadow.png"),
    }
    return (
        f'{source};L.Icon.Default.imagePath="";L.Icon.Default.mergeOptions({json.dumps(marker)});'
    )


@cache
def leaflet_style() -> str:
    source = _leaflet_file("leaflet.css").decode().replace("\r", "")
    return re.sub(r"url\(images/(.+?)\)", lambda match: f"url({_leaflet_image(match[1])})", source)
