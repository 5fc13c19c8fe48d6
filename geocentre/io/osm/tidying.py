"""Reduce OpenStreetMap's XML or JSON to one plain version of each object that is alive.

Editors mark what they delete, histories keep every version, and Overpass may put coordinates on a
way in place of its nodes. An object is held here as Overpass's JSON has it.
"""

import json
import mmap
import re
from collections.abc import Iterable, Iterator
from itertools import zip_longest
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, iterparse

import numpy as np
import pandas as pd

from geocentre.errors import InputError, caveat, warn
from geocentre.io.files.options import Options
from geocentre.messages import Rows

KINDS = ("node", "way", "relation")
OPL_SPECIAL = re.compile(r"[\x00- %,=@]")
XML_OBJECT = re.compile(rb"""<(node|way|relation)\s(?:[^>]*?\s)?id\s*=\s*["'](-?\d+)""")
XML_UNTIDY = (
    rb"<(?!nd |node |tag |/|way |member |relation )",  # any other element
    rb"<(?:nd|member) [^>]*lat\s*=",  # coordinates on a part
    *(rb"action\s*=", rb"visible\s*=\s*.f"),  # deletions
    *(rb"lat=.-?(?:9|\d\d)\d", rb"lon=.-?(?:1[89]|[2-9]\d)\d"),  # places off the globe
)

Object = dict[str, Any]
Objects = dict[tuple[str, int], Object]  # by kind and id


def is_tidy(xml: Path) -> bool:
    """Tell whether XML is a plain list of distinct objects, which osmium reads far faster."""
    with xml.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as text:
        start = next((found.start() for found in XML_OBJECT.finditer(text)), 0)
        marks = (re.compile(mark).search(text, start) for mark in XML_UNTIDY)
        if re.search(rb"<(osmChange|action|remark)", text[:start]) or any(marks):
            return False
        ids = np.fromiter((hash(found.groups()) for found in XML_OBJECT.finditer(text)), np.int64)
    return len(ids) > 0 and pd.Index(ids).is_unique


def read_json(path: Path, options: Options) -> list[Object]:
    answer = json.loads(path.read_bytes())
    heed(answer.get("remark"), options)
    return [each for each in answer["elements"] if each["type"] in KINDS]


def read_xml(path: Path, options: Options) -> Iterator[Object]:
    with path.open("rb") as file:
        for _, element in iterparse(file):
            if element.tag in KINDS:
                yield {"type": element.tag, **_described(element)}
                element.clear()
            elif element.tag in ("remark", "error"):
                heed(f"{'error: ' * (element.tag == 'error')}{element.text}", options)
            elif element.tag in ("osmChange", "action"):
                raise InputError(
                    options.file,
                    " lists changes to OpenStreetMap, and is no map.",
                    remedy="Apply it to an extract first, as with osmium apply-changes.",
                )
    if element.tag != "osm":
        raise ValueError(f"it holds <{element.tag}> in place of <osm>")


def _described(element: Element) -> Object:
    found: Object = dict(element.attrib)
    for child in element:
        if child.tag == "tag":
            found.setdefault("tags", {})[child.attrib["k"]] = child.get("v", "")
        elif child.tag == "nd":
            found.setdefault("nodes", []).append(child.get("ref"))
            found.setdefault("geometry", []).append(child.attrib if "lat" in child.attrib else None)
        elif child.tag == "member":
            nodes = [node.attrib for node in child]
            found.setdefault("members", []).append({**child.attrib, "geometry": nodes})
        else:
            found[child.tag] = child.attrib
    return found


def heed(remark: str | None, options: Options) -> None:
    """Pass on what a server said. After an error, it sends as much as it had found."""
    said = f"{' '.join(str(remark).split())!r:.200}"
    if remark and re.search("error|timed out|out of memory", remark, re.IGNORECASE):
        raise InputError(
            (options.file, f" is incomplete: the server that made it says {said}."),
            remedy="Ask again, for a smaller area or with a longer timeout.",
        )
    if remark:
        warn(remedy=("The server that made ", options.file, f" remarks: {said}."))


def living(versions: Iterable[Object], options: Options) -> Objects:
    """Keep the last version of each object, unless that deletes it."""
    objects: Objects = {}
    for new in versions:
        key = new["type"], int(new["id"])
        old = objects.setdefault(key, new)
        if old is new:
            continue
        if (age := int(new.get("version", 0)) - int(old.get("version", 0))) > 0:
            objects[key] = new
        elif age == 0:  # Overpass may print an object twice, once without its tags.
            shared = {"tags", "nodes", "lon", "lat"} & old.keys() & new.keys()
            if any(old[part] != new[part] for part in shared):
                raise several_versions("{} {}".format(*key), options)
            objects[key] = old | new
    deleted = [
        key
        for key, each in objects.items()
        if each.get("action") == "delete" or each.get("visible") in ("false", False)
    ]
    _add_implied(objects)
    for key in deleted:
        del objects[key]
    if deleted:
        labels = Rows([f"{kind} {number}" for kind, number in deleted], "object")
        caveat("The map marks ", labels, " as deleted. What is deleted is left out.")
    return objects


def several_versions(label: str, options: Options) -> InputError:
    return InputError(
        options.file,
        f" has several versions of {label}.",
        remedy="Give an extract of one moment, not files joined end to end.",
    )


def _add_implied(objects: Objects) -> None:
    """Make nodes and ways of the coordinates that Overpass prints within other objects."""
    spare: dict[tuple[Any, Any], int] = {}
    lowest = min([0, *(number for _, number in objects)])

    def node_at(place: Object | None, ref: Any = None) -> int:
        position = (place or {}).get("lon"), (place or {}).get("lat")
        number = spare.setdefault(position, lowest - len(spare) - 1) if ref is None else int(ref)
        if None not in position and objects.get(("node", number), {}).get("lat") is None:
            objects.setdefault(("node", number), {}).update(lon=position[0], lat=position[1])
        return number

    for key in [key for key in objects if key[0] == "relation"]:
        for member in objects[key].get("members", []):
            if member["type"] == "node":
                node_at(member, member["ref"])
            elif member.get("geometry"):
                objects.setdefault(("way", int(member["ref"])), {"geometry": member["geometry"]})
    for (kind, _), each in [item for item in objects.items() if item[0][0] != "node"]:
        pairs = zip_longest(each.get("geometry", []), each.get("nodes", []))
        each["nodes"] = [node_at(place, ref) for place, ref in pairs]
        parts = [("node", ref) for ref in each["nodes"]]
        parts += [(member["type"], int(member["ref"])) for member in each.get("members", [])]
        if (middle := _middle(each)) and not (parts and all(part in objects for part in parts)):
            if kind == "way" and not each.get("geometry", [None])[0]:
                each["nodes"] = [node_at(middle)]
            elif kind == "relation" and not any(part in objects for part in parts):
                each["members"] = [{"type": "node", "ref": node_at(middle)}]


def _middle(each: Object) -> Object | None:
    """The point that `out center` gives, or the middle of what `out bb` does."""
    if box := each.get("bounds"):
        return {
            axis: f"{(float(box[f'min{axis}']) + float(box[f'max{axis}'])) / 2:.7f}"
            for axis in ("lon", "lat")
        }
    return each.get("center")


def as_opl(objects: Objects) -> Iterator[str]:
    """Write the objects in order, in osmium's format of one object a line."""
    for kind, number in sorted(objects, key=lambda key: (KINDS.index(key[0]), key[1])):
        each, parts = objects[kind, number], ""
        given = [pair for pair in each.get("tags", {}).items() if pair[1] is not None]
        tags = (f"{_escaped(key)}={_escaped(text)}" for key, text in given)
        if kind == "way":
            parts = "N" + ",".join(f"n{ref}" for ref in each["nodes"])
        elif kind == "relation":
            parts = "M" + ",".join(
                f"{member['type'][0]}{int(member['ref'])}@{_escaped(member.get('role', ''))}"
                for member in each.get("members", [])
            )
        elif each.get("lat") is not None:
            x, y = float(each["lon"]), float(each["lat"])
            parts = f"x{x:.7f} y{y:.7f}" if abs(x) <= 180 and abs(y) <= 90 else ""
        yield f"{kind[0]}{number} T{','.join(tags)} {parts}\n"


def _escaped(text: object) -> str:
    return OPL_SPECIAL.sub(lambda found: f"%{ord(found[0]):x}%", str(text).replace("\0", ""))
