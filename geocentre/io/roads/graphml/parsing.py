"""Parse GraphML, and restore the values that OSMnx saves as text."""

import ast
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, iterparse

from geocentre.errors import InputError
from geocentre.messages import FileName

DEEPEST_ELEMENT = 32
EDGES_AT_ONCE = 20_000
# These stay text even where they look like numbers, as in OSMnx.
TEXT_TAGS = {"name", "ref", "lanes", "maxspeed", "width", "est_width", "crs", "attribution"}
INTEGER = re.compile(r"0|-?[1-9][0-9]{0,18}")
NUMBER = re.compile(r"-?(?:(?:0|[1-9][0-9]{0,18})(?:\.[0-9]*)?(?:[eE][-+]?[0-9]+)?|inf|nan)")
TRUTH = {"True": True, "False": False}

Attributes = dict[str, Any]
Edge = tuple[Any, Any, Any, Attributes]  # from, to, key, attributes
Parsed = tuple[Attributes, dict[str, Attributes], list[Edge]]  # about the graph, nodes, edges


def elements(path: Path, name: str) -> Iterator[tuple[str, str, Element]]:
    """Yield ("start" or "end", tag, element) through a file that is not nested too deeply."""
    depth = 0
    with path.open("rb") as file:
        for event, element in iterparse(file, ("start", "end")):
            depth += 1 if event == "start" else -1
            if depth > DEEPEST_ELEMENT:
                raise InputError(
                    FileName(name),
                    f" nests its XML over {DEEPEST_ELEMENT} deep, the limit.",
                    remedy="Save the graph with OSMnx or NetworkX.",
                )
            if not element.tag.endswith("data"):  # read with the element that holds it
                yield event, element.tag.rpartition("}")[2], element


def parse(
    path: Path,
    name: str,
    keep_nodes: bool = True,
    sift: Callable[[list[Edge]], list[Edge]] = list,
) -> Parsed:
    """Return the attributes of the graph, its nodes, and its edges with a direction each.

    `sift` picks the edges to keep, from one batch of them at a time.
    """
    keys: dict[str, tuple[str, str]] = {}
    defaults: dict[str, Attributes] = {"graph": {}, "node": {}, "edge": {}}
    about: Attributes | None = None
    nodes: dict[str, Attributes] = {}
    edges: list[Edge] = []
    batch: list[Edge] = []
    usually_directed = "true"

    def attributes(tag: str, element: Element) -> Attributes:
        data = [(keys[child.attrib["key"]], child.text) for child in element if child.get("key")]
        given = {key: restore(text, key, kind) for (key, kind), text in data if text}
        element.clear()  # so that memory holds the graph, and not the XML too
        return defaults[tag] | given

    for event, tag, element in elements(path, name):
        if event == "start":
            if tag == "hyperedge" or (tag == "graph" and about is not None):
                raise InputError(
                    FileName(name),
                    " holds more than one plain graph.",
                    remedy="Save the roads alone.",
                )
            if tag == "graph":
                about = {}
                usually_directed = str(element.get("edgedefault") != "undirected").lower()
        elif tag == "key":
            key, kind = element.get("attr.name", element.attrib["id"]), element.get("attr.type", "")
            keys[element.attrib["id"]] = key, kind
            default = element.findtext("{*}default")
            for owner in defaults:
                if default and element.get("for", "all") in (owner, "all"):
                    defaults[owner][key] = restore(default, key, kind)
        elif tag == "node":
            node = element.attrib["id"]
            if node in nodes:
                raise InputError(
                    FileName(name), f" lists node {node!r} twice.", remedy="Give each its own id."
                )
            given = attributes(tag, element)
            if keep_nodes:
                nodes[node] = given
        elif tag == "edge":
            is_directed = element.get("directed", usually_directed) in ("true", "1")
            ends = element.attrib["source"], element.attrib["target"]
            edge = (*ends, element.get("id"), attributes(tag, element))
            batch += [edge] if is_directed else directions(edge, name)
            if len(batch) >= EDGES_AT_ONCE:
                edges += sift(batch)
                batch = []
        elif tag == "graph":
            about = attributes(tag, element)
    return about or {}, nodes, edges + sift(batch)


def directions(edge: Edge, name: str) -> list[Edge]:
    """Turn an undirected edge into two, or into one where OSMnx noted which way it runs."""
    one, other, key, attributes = edge
    if str(attributes.get("oneway")).casefold() not in ("true", "yes", "1", "-1"):
        return [edge, (other, one, key, dict(attributes))] if one != other else [edge]
    tail, head = str(attributes.get("from")), str(attributes.get("to"))
    if {tail, head} != {one, other}:
        raise InputError(
            FileName(name),
            f" is undirected, so it does not say which way the one-way edge ({one}, {other}) runs.",
            remedy="Save the directed graph, or remove 'oneway'.",
        )
    return [(tail, head, key, attributes)]


def restore(text: str, key: str, kind: str) -> Any:
    """Turn text back into the number, truth value or list that it was saved from."""
    if kind == "boolean":
        return text.strip().casefold() in ("true", "1")
    if kind in ("int", "long", "float", "double"):
        with suppress(ValueError):
            return int(text) if INTEGER.fullmatch(text) and kind in ("int", "long") else float(text)
    if text.startswith("[") and text.endswith("]") and len(text) < 100_000:
        with suppress(ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            return ast.literal_eval(text)
    if key in TEXT_TAGS:
        return text
    if key in ("x", "y", "length", "travel_time", "speed_kph"):
        with suppress(ValueError):
            return float(text)
    if NUMBER.fullmatch(text):
        return int(text) if INTEGER.fullmatch(text) else float(text)
    return TRUTH.get(text, text)
