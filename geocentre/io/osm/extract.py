"""Read the objects of a .pbf in columns.

Osmium picks them, finds the places of their nodes and writes them as OPL, its format of one object
a line. Arrow splits those lines, so that Python never has to visit each object.
"""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import shapely
from numpy.typing import NDArray
from pyarrow import compute as pc
from pyarrow import csv

from geocentre.space import Bools, Floats, Ints

BYTES_AT_ONCE = 1 << 23
OPL = "opl,add_metadata=false,locations_on_ways=true"
OPL_ESCAPE = re.compile(r"%([0-9a-f]+)%")

Tags = Mapping[str, str]


@dataclass(frozen=True)
class Objects:
    """Some nodes, ways or relations, and their parts: a node itself, nodes, or members."""

    ids: Ints
    tags: pa.ListArray
    """Each object's "key=value" pairs, as OPL escapes them."""
    owner: Ints
    """Whose each part is, in ascending order."""
    parts: dict[str, NDArray[Any]]
    """Each part's "ref", and its "xy", which is NaN if unknown; or a member's "kind" and "role"."""

    def take(self, which: Bools) -> "Objects":
        kept = which[self.owner]
        parts = {name: values[kept] for name, values in self.parts.items()}
        owner = (np.cumsum(which) - 1)[self.owner[kept]]
        return Objects(self.ids[which], self.tags.filter(which), owner, parts)

    def tag(self, key: str) -> NDArray[Any]:
        """Return each object's value under `key`, or None."""
        pairs, owner, codes, names = self._pairs
        values = np.full(len(self.ids), None)
        if key in names:
            is_given = codes == names.index(key)
            given = pairs.filter(is_given).dictionary_encode()
            texts = [_unescaped(pair.partition("=")[2]) for pair in given.dictionary.to_pylist()]
            values[owner[is_given]] = np.array(texts, object)[given.indices.to_numpy()]
        return values

    def judge(self, keys: Collection[str], rule: Callable[[Tags], Any], dtype: type = bool) -> Any:
        """Apply `rule` to each object's tags under `keys`, once for each set of their values."""
        pairs, owner, codes, names = self._pairs
        wanted = np.array([name in keys for name in names], bool)[codes]
        offsets = np.searchsorted(owner[wanted], np.arange(len(self.ids) + 1))
        sets = pa.ListArray.from_arrays(offsets.astype(np.int32), pairs.filter(wanted))
        sets = pc.binary_join(sets, ",").dictionary_encode()
        verdicts = [rule(_parsed(text)) for text in sets.dictionary.to_pylist()]
        return np.array(verdicts, dtype)[sets.indices.to_numpy()]

    @cached_property
    def _pairs(self) -> tuple[pa.Array, Ints, Ints, list[str]]:
        """All the pairs, whose each is, and its key as a position among the distinct keys."""
        pairs = self.tags.flatten()
        keys = _halves(pairs, "=")[0].dictionary_encode()
        names = list(map(_unescaped, keys.dictionary.to_pylist()))
        return pairs, _owners(self.tags), keys.indices.to_numpy(), names

    def are_closed(self) -> Bools:
        """Mark the ways that end at the node where they begin."""
        sizes, refs = np.bincount(self.owner, minlength=len(self.ids)), self.parts["ref"]
        is_closed = sizes > 3
        last = np.cumsum(sizes)[is_closed] - 1
        is_closed[is_closed] = refs[last] == refs[last - sizes[is_closed] + 1]
        return is_closed

    def shapes(self, are_areas: Bools | bool = False) -> tuple[NDArray[Any], Bools]:
        """Return the shape of each node or way by the nodes that are known, and whether all are."""
        xy, count = self.parts["xy"], len(self.ids)
        known = ~np.isnan(xy[:, 0])
        found = np.bincount(self.owner[known], minlength=count)
        is_whole = np.bincount(self.owner[~known], minlength=count) == 0
        is_ring = are_areas & is_whole & self.are_closed()
        shapes = np.full(count, None)
        for chosen, make in (
            (found == 1, shapely.points),
            ((found > 1) & ~is_ring, shapely.linestrings),
            (is_ring, shapely.linearrings),
        ):
            if (used := known & chosen[self.owner]).any():
                make(xy[used], indices=self.owner[used], out=shapes)
        shapes[is_ring] = shapely.polygons(shapes[is_ring])
        return shapes, is_whole


class Extract:
    """A .pbf that is read once for each kind of object, since they may come in any order."""

    def __init__(self, osmium: Any, path: Path, scratch: Path) -> None:
        self._osmium, self._scratch, self._scans = osmium, scratch, 0
        self._file = osmium.io.File(str(path.absolute()), "pbf")
        # On disk, so that a small part of a large extract takes little memory.
        self._index = osmium.index.create_map("sparse_file_array")
        self._locator = [osmium.NodeLocationsForWays(self._index)]
        self._locator[0].ignore_errors()
        with osmium.io.Reader(self._file, osmium.osm.NOTHING) as reader:
            features = [reader.header().get(f"pbf_optional_feature_{n}") for n in range(8)]
        if "LocationsOnWays" in features:
            self._locator = []
        self._is_indexed = False

    def with_key(self, kind: str, key: str) -> Iterator[Objects]:
        """Yield the objects of one kind that have a key, a batch at a time."""
        return self._scan(kind, self._osmium.filter.KeyFilter(key))

    def with_ids(self, kind: str, ids: Ints) -> Iterator[Objects]:
        if len(ids):
            # The filter holds no negative ids, which an editor gives to what it has not uploaded.
            filters = [self._osmium.filter.IdFilter(ids.tolist())] if ids.min() >= 0 else []
            yield from (each.take(np.isin(each.ids, ids)) for each in self._scan(kind, *filters))

    def _scan(self, kind: str, *filters: Any) -> Iterator[Objects]:
        osmium, handlers = self._osmium, [*filters]
        if kind != "relation" and not self._is_indexed:
            self._is_indexed = True
            if kind == "node":
                handlers = [*self._locator, *filters]
            elif self._locator:
                osmium.apply(osmium.io.Reader(self._file, osmium.osm.NODE), *self._locator)
        handlers += self._locator if kind == "way" else []
        self._scans += 1
        lines = self._scratch / f"{self._scans}.opl"
        copy(
            osmium,
            osmium.io.Reader(self._file, getattr(osmium.osm, kind.upper())),
            lines,
            OPL,
            handlers,
        )
        for objects in _read_opl(lines, kind):
            if kind == "way" and (is_draft := objects.parts["ref"] < 0).any() and self._locator:
                objects.parts["xy"][is_draft] = self._drafts.reindex(objects.parts["ref"][is_draft])
            yield objects
        lines.unlink()

    @cached_property
    def _drafts(self) -> pd.DataFrame:
        """The places of the nodes with negative ids, which the index does not hold."""
        batches = (nodes.take(nodes.ids < 0) for nodes in self._scan("node"))
        places = [pd.DataFrame(nodes.parts["xy"], nodes.ids) for nodes in batches]
        return pd.concat(places) if places else pd.DataFrame(np.empty((0, 2)))


def copy(osmium: Any, source: Any, path: Path, form: str, handlers: Sequence[Any] = ()) -> None:
    """Write the objects of `source` that pass the `handlers`."""
    with osmium.SimpleWriter(osmium.io.File(str(path), form), overwrite=True) as writer:
        osmium.apply(source, *handlers, writer)


def _read_opl(path: Path, kind: str) -> Iterator[Objects]:
    """Parse lines such as `n1 Tname=Mill x8.6 y41.2`, `w2 T Nn1x8.6y41.2` and `r3 T Mw2@outer`."""
    if path.stat().st_size == 0:
        return
    names = ["id", "tags", *(["x", "y"] if kind == "node" else ["parts"])]
    with csv.open_csv(
        path,
        csv.ReadOptions(column_names=names, block_size=BYTES_AT_ONCE, use_threads=False),
        csv.ParseOptions(delimiter=" ", quote_char=False),
        csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
    ) as batches:
        for batch in batches:
            ids, tags, *rest = (pc.utf8_slice_codeunits(column, 1) for column in batch.columns)
            ids = ids.cast(pa.int64()).to_numpy()
            if kind == "node":
                owner, parts = np.arange(len(ids)), {"ref": ids, "xy": _coordinates(*rest)}
            else:
                listed = _split(rest[0])
                owner, parts = _owners(listed), _parts(listed.flatten(), kind)
            yield Objects(ids, _split(tags), owner, parts)


def _parts(texts: pa.Array, kind: str) -> dict[str, NDArray[Any]]:
    first, rest = _halves(texts, "x" if kind == "way" else "@")
    refs = pc.utf8_slice_codeunits(first, 1).cast(pa.int64()).to_numpy()
    if kind == "way":
        return {"ref": refs, "xy": _coordinates(*_halves(rest, "y"))}
    kinds = pc.utf8_slice_codeunits(first, 0, 1)
    return {"ref": refs, "kind": np.array(kinds, object), "role": np.array(rest, object)}


def _halves(texts: pa.Array, mark: str) -> tuple[pa.Array, pa.Array]:
    both = pc.split_pattern(texts, mark)
    return pc.list_element(both, 0), pc.list_element(both, 1)


def _coordinates(*axes: pa.Array) -> Floats:
    xy = np.column_stack([_or_null(axis).cast(pa.float64()) for axis in axes])
    xy[~(np.abs(xy) <= (180, 90)).all(axis=1)] = np.nan
    return xy


def _or_null(texts: pa.Array) -> pa.Array:
    return pc.if_else(pc.equal(texts, ""), None, texts)


def _split(texts: pa.Array) -> pa.ListArray:
    return pc.split_pattern(_or_null(texts), ",")


def _owners(lists: pa.ListArray) -> Ints:
    return np.repeat(np.arange(len(lists)), pc.list_value_length(lists).fill_null(0).to_numpy())


def _parsed(text: str) -> Tags:
    pairs = (pair.partition("=") for pair in text.split(",") if pair)
    return {_unescaped(key): _unescaped(value) for key, _, value in pairs}


def _unescaped(text: str) -> str:
    return OPL_ESCAPE.sub(lambda code: chr(int(code[1], 16)), text) if "%" in text else text
