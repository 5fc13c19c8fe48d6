"""Users' values, and costs, as plain text."""

import datetime
import json
import math
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Protocol

import numpy as np
import pandas as pd
import shapely

from geocentre.messages import plain
from geocentre.units import format_cost

MISSING = "–"
MAIN_KEYS = ("primary", "name", "default", "value", "text", "common", "local", "en")
# Line breaks, terminal codes, marks that turn the writing round, and halves of characters.
UNPRINTABLE = re.compile(r"[\s\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]+")


def one_line(text: str, longest: int = 80) -> str:
    """Make any text one short line.

    >>> one_line(" Mill\\n\\tLane"), one_line("long " * 10**6, 10)
    ('Mill Lane', 'long long…')
    """
    line = UNPRINTABLE.sub(" ", text[: 20 * longest]).strip()
    return line if len(line) <= longest else f"{line[: longest - 1].rstrip()}…"


def join_credits(credits: Iterable[str]) -> str:
    """Name each source once.

    >>> join_credits(["Census; OSM", "", "OSM"])
    'Census; OSM'
    """
    parts = (part for credit in credits for part in credit.split("; "))
    return "; ".join(dict.fromkeys(filter(None, parts)))


class Limit(Protocol):
    """A standard of `cost`, which costs up to `within` meet."""

    @property
    def cost(self) -> float: ...

    @property
    def within(self) -> float: ...


def format_against(cost: float, unit: str, standard: Limit | None) -> str:
    """Write a cost, so that one just beyond the standard is never rounded down to it."""
    text = format_cost(cost, unit)
    is_close = standard and standard.within < cost < 1.1 * standard.cost
    if standard and is_close and text == format_cost(standard.cost, unit):
        return format_cost(cost, unit, math.ceil)
    return text


def main_text(value: object) -> str | None:
    """The text that stands for a structure, a list, or their JSON: "" if it has been left blank.

    >>> main_text({"rules": None, "primary": "Quay"}), main_text('{"common": [{"value": "Mill"}]}')
    ('Quay', 'Mill')
    """
    if isinstance(value, str):
        with suppress(ValueError, RecursionError):
            return main_text(json.loads(value)) if value.startswith(("{", '["', "[{")) else value
        return value
    if isinstance(value, Mapping):
        parts = [value[key] for key in MAIN_KEYS if key in value]
        return next(filter(None, map(main_text, parts)), "" if parts else None)
    if isinstance(value, list | np.ndarray) and np.iterable(value):
        # Arrow gives a map as a list of pairs, such as those of a language and a name.
        parts = [part[-1] if isinstance(part, tuple) and part else part for part in value]
        return next(filter(None, map(main_text, parts)), "")
    return None


def as_typed(value: object) -> str:
    """Write a value as its owner would: no grouping of years or codes, no midnight on a date.

    >>> as_typed(2019.0), as_typed(pd.Timestamp("2019-03-01")), as_typed(("a", 1)), as_typed(pd.NA)
    ('2019', '2019-03-01', 'a, 1', '–')
    """
    if isinstance(value, str) and not value.startswith("{"):
        return value
    if isinstance(value, str | Mapping) and (main := main_text(value)) is not None:
        return main or MISSING
    if isinstance(value, tuple):
        return ", ".join(map(as_typed, value))
    if isinstance(value, shapely.Geometry):
        text = shapely.to_wkt(value)
        return text if len(text) <= 80 else f"{text[:80]}…"
    if not pd.api.types.is_scalar(value):
        return str(value)
    if pd.isna(value):
        return MISSING
    if isinstance(value, float):
        return f"{value:.15g}"
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return str(value.date())
    return str(value if isinstance(value, np.floating) else plain(value))
