"""Read the columns that give one value for each direction, such as FT_TIME and TF_TIME."""

import re

import numpy as np
import pandas as pd

from geocentre.errors import caveat, warn
from geocentre.io.files.limits import SHAPEFILE_LETTERS
from geocentre.io.roads.columns import COST_WORDS, OPPOSITES, is_for_others, numbers, words
from geocentre.messages import FileName, Rows
from geocentre.space import Bools

AGAINST = {"tf", "ba", "backward", "bwd", "reverse"}
MORE_COST_WORDS = re.compile(r"travel|drive|imped|hour|\b(min|sec)s?\b")
CUT_FORWARD = re.compile(r"forward|(?<=_)f(o(r(w(ar?)?)?)?)?$")
# A cost such as 99999 or 1e6, where the way back is cheap, is an older way to close a direction.
PROHIBITIVE_COST = 99_999
PROHIBITIVE_RATIO = 100


def is_cost(column: str) -> bool:
    text = " ".join(words(column))
    return bool(COST_WORDS.search(text) or MORE_COST_WORDS.search(text))


def paired_columns(table: pd.DataFrame, name: str) -> dict[str, str]:
    """Map each column that is for travel along the line to its partner, for travel against it."""
    named = {tuple(words(column)): column for column in table.columns}
    pairs: dict[str, str] = {}
    for stem, column in named.items():
        if AGAINST.intersection(stem):
            continue
        partners = [tuple(OPPOSITES.get(word, word) for word in stem), ("reverse", *stem)]
        if is_cost(column):
            partners += [(*stem, "reverse"), ("rev", *stem), (*stem, "rev")]
            partners.append((f"r{stem[0]}", *stem[1:]))
        found = [named[other] for other in partners if other != stem and other in named]
        if found and found[0] not in pairs.values():
            pairs[column] = found[0]
    single = [column for column in table.columns if column not in {*pairs, *pairs.values()}]
    return pairs | pairs_cut_short(single, name)


def pairs_cut_short(columns: list[str], name: str) -> dict[str, str]:
    """Pair the columns whose names a shapefile has cut, such as `cost` and `reverse_co`."""
    short = {column.casefold(): column for column in columns if len(column) <= SHAPEFILE_LETTERS}
    claims: dict[str, list[str]] = {}
    for lower, column in short.items():
        partners = [CUT_FORWARD.sub("backward", lower)]
        if is_cost(column):
            partners += [f"reverse_{lower}", f"{lower}_reverse"]
        for partner in (each[:SHAPEFILE_LETTERS] for each in partners):
            if partner != lower and partner in short:
                claims.setdefault(partner, []).append(column)

    pairs: dict[str, str] = {}
    for partner, rivals in claims.items():
        # Names that are cut to the same letters are numbered in order: reverse_co, reverse__1.
        numbered = [
            lower for lower in short if re.fullmatch(rf"{re.escape(partner[:8])}_\d", lower)
        ]
        guessed = dict(zip(rivals, (short[each] for each in [partner, *numbered]), strict=False))
        if len(rivals) > 1:
            listed = ", and ".join(f"{back!r} of {forth!r}" for forth, back in guessed.items())
            warn(
                "Which of the roads' costs are for the way back was guessed.",
                remedy=(
                    (
                        "In ",
                        FileName(name),
                        ", column names are cut to ten letters. Going by their ",
                    ),
                    f"order, the opposite direction is {listed}. If it is not, save the layer as ",
                    "a GeoPackage.",
                ),
            )
        pairs |= guessed
    return pairs


def closed_by_costs(table: pd.DataFrame, pairs: dict[str, str], name: str) -> tuple[Bools, Bools]:
    """Mark the roads that a cost closes along the line, and those that one closes against it."""
    closed = np.zeros((2, len(table)), bool)
    lone = [c for c in table.columns if AGAINST.intersection(words(c)) and c not in pairs.values()]
    for pair in [*pairs.items(), *(("", column) for column in lone)]:
        if not any(map(is_cost, pair)) or any(map(is_for_others, pair)):
            continue
        costs = np.array([numbers(table[c]) if c else np.full(len(table), np.nan) for c in pair])
        negative = (costs < 0) | np.isinf(costs)
        huge = (costs >= PROHIBITIVE_COST) & (costs >= PROHIBITIVE_RATIO * costs[::-1])
        huge &= ~negative & ~negative[::-1]
        for column, rows, values in zip(pair, huge, costs, strict=True):
            if rows.any():
                warn(
                    remedy=(
                        (
                            "In ",
                            FileName(name),
                            f", a {column!r} as high as {values[rows].min():,.0f}",
                        ),
                        (" is taken to close that direction, on ", Rows(table.index[rows]), "."),
                    )
                )
        closed |= negative | huge
    if (shut := closed.all(axis=0)).any():
        caveat("The data's costs close ", Rows(table.index[shut], "road"), " both ways.")
    return closed[0], closed[1]
