"""What the edges of a graph say of themselves, an attribute at a time."""

import ast
import re
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, repeat
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from geocentre.space import Bools, Floats, Ints


@dataclass(frozen=True)
class Attributes:
    count: int
    keys: list[Any]
    """Every attribute that some edge has."""
    look_up: Callable[[Any, Ints | None], NDArray[Any]]

    @classmethod
    def of_records(cls, records: list[dict[Any, Any]]) -> "Attributes":
        def look_up(key: Hashable, which: Ints | None) -> NDArray[Any]:
            some = records if which is None else [records[at] for at in which.tolist()]
            return np.fromiter(map(dict.get, some, repeat(key)), object, len(some))

        return cls(len(records), list(dict.fromkeys(chain.from_iterable(records))), look_up)

    @classmethod
    def of_table(cls, table: pd.DataFrame) -> "Attributes":
        def look_up(key: Hashable, which: Ints | None) -> NDArray[Any]:
            column = table[key] if which is None else table[key].iloc[which]
            return (
                column.to_numpy()
                if column.notna().all()
                else column.to_numpy(object, na_value=None)
            )

        return cls(len(table), list(table.columns), look_up)

    def values(self, key: Hashable, which: Ints | None = None) -> NDArray[Any]:
        """The value of some edges, or of all, which is None where one has none."""
        if key in self.keys:
            return self.look_up(key, which)
        return np.full(self.count if which is None else len(which), None)

    def numbers(self, key: Hashable, which: Ints | None = None) -> Floats:
        return as_numbers(self.values(key, which))

    def tagged(self, key: Hashable, test: Callable[[str], bool]) -> Bools:
        """Which edges have a word under `key` that passes `test`."""
        codes, tags = self._distinct(key)
        passes = [any(map(test, re.findall(r"[\w.]+", tag.casefold()))) for tag in tags]
        return np.array([*passes, False])[codes]

    def texts(self, key: Hashable) -> NDArray[Any]:
        """Each edge's text, or the first of its list, and None for a blank."""
        codes, tags = self._distinct(key)
        return np.array([*(_first(tag).strip() or None for tag in tags), None], object)[codes]

    def _distinct(self, key: Hashable) -> tuple[Ints, list[str]]:
        """Number the edges by their values, which are returned as text. A missing one is -1."""
        values = self.values(key)
        try:
            codes, tags = pd.factorize(values)
        except TypeError:  # OSMnx joins the tags of merged ways into a list.
            codes, tags = pd.factorize(pd.Series(values).map(str, na_action="ignore"))
        return codes, list(map(str, tags))


def as_numbers(values: Sequence[Any] | NDArray[Any]) -> Floats:
    """Numbers and numeric text as floats, and anything else as NaN."""

    def number(value: Any) -> float:
        try:
            return float(value)
        except (TypeError, ValueError):
            return np.nan

    with suppress(TypeError, ValueError):
        if (numbers := np.array(values, float)).ndim == 1:
            return numbers
    return np.fromiter(map(number, values), float, len(values))


def _first(text: str) -> str:
    if text.startswith("["):
        with suppress(ValueError, SyntaxError, TypeError, IndexError):
            return str(ast.literal_eval(text)[0])
    return text
