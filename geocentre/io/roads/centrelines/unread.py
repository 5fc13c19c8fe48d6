"""Say that a layer's one-way rules were not understood, and how to map them in pandas."""

import re
from collections.abc import Collection

import numpy as np
import pandas as pd

from geocentre.errors import caveat, warn
from geocentre.io.roads.centrelines.sides import PROHIBITIVE_RATIO, is_cost
from geocentre.io.roads.columns import is_for_others, numbers, spelled, squash, words
from geocentre.io.roads.rules import BACKWARD, BOTH, CLOSED, COMPASS, FORWARD, VAGUE_NAMES, worded
from geocentre.messages import Either, FileName, plain

# Words for the direction of traffic, in a column's name and in its values.
NAME_HINTS = re.compile(
    r"dir\b|directi|\bflow|\bsenso?\b|sentid|circula|richt|einbahn|r(et|ikt)ning|kierun|suunta"
    r"|\b(one|two|both|[12]) ?way|^(ow|traffic)$"
)
BOTH_HINTS = re.compile(r"\bboth|\b(two|2).?way|bi.?dire|dou?ble.?sen|doppio|duplo|ambos|beide")
AGAINST_HINTS = re.compile(r"opposite|revers[ei]|invers[eo]|against|backward|contrari|gegen\b")
ALONG_HINTS = re.compile(r"\b(one|1).?way|forward|\bsens |sentido |senso |einbahn|direction")
PLAIN_HINTS = re.compile(r"\b(one|two).?way\b|sens unique|sentido|senso unico|einbahn")
# A list of restrictions, as in Overture Maps, names the heading that each one denies.
HEADING = "(forward|backward)"
NEEDED_TO_DRIVE = re.compile("speed|spd|kph|mph|lane|capac")
UNKNOWN = {"unknown", "undefined", "n/a", "na"}
MOST_CODES = 10
LONGEST_CODE = 60
MAP_IT = "map it: lines['oneway'] = lines[column].map({along: 'yes', against: '-1'})"
NAME_IT = "name it 'oneway', with 'yes' for one-way as the line is drawn, and '-1' against that."


def report_no_rules(table: pd.DataFrame, pairs: dict[str, str], name: str) -> None:
    """Warn of the column that looks most like one-way rules, or record that none does."""
    lack = "No one-way rule was found, so every road is read as two-way."
    scores = {column: likeness(table[column]) for column in table if not is_for_others(column)}
    if any(scores.values()):
        column = max(scores, key=scores.__getitem__)
        warn(lack, remedy=f"If column {column!r} holds one-way rules, {how_to_map(table[column])}")
    elif marked := [(pair, marks) for pair in pairs.items() if (marks := marks_in(table, pair))]:
        (along, against), marks = marked[0]
        closes = f".astype(float).fillna(-1).isin({marks})"
        warn(
            lack,
            remedy=f"But {along!r} or {against!r} seems to close one direction of some. If so, say "
            "that in pandas and give read_roads the frame: "
            f"lines['oneway'] = lines[{against!r}]{closes} * 1 - lines[{along!r}]{closes}",
        )
    else:
        caveat(
            (
                "No one-way rule was found in ",
                FileName(name),
                ", so every road is read as two-way.",
            ),
            remedy=("If a column holds some, ", Either(MAP_IT, NAME_IT)),
        )


def likeness(column: pd.Series) -> int:
    """Count the signs, in its name and its values, that a column holds one-way rules."""
    name = " ".join(words(column.name))
    is_named = bool(NAME_HINTS.search(name))
    if not is_named and pd.api.types.is_numeric_dtype(column):
        return 0
    values = set(spelled(column).unique()) - {""}
    if denies_headings(values):
        return 3
    if values <= COMPASS:
        return 0
    is_coded = len(values) <= MOST_CODES and all(len(value) <= LONGEST_CODE for value in values)
    # A flow of 1200 is a count of vehicles.
    is_coded = is_coded and not any(re.fullmatch(r"-?(\d{3,}|\d*\.\d+)", each) for each in values)
    hints = (BOTH_HINTS, AGAINST_HINTS, ALONG_HINTS)
    is_worded = sum(any(map(hint.search, values)) for hint in hints) > 1
    # A phrase such as "one way" is enough alone, unless it is part of a street's name.
    is_worded |= any(map(PLAIN_HINTS.search, values)) and not re.search("name|street", name)
    return (squash(column.name) in VAGUE_NAMES) + is_coded * (is_named + is_worded)


def denies_headings(values: Collection[str]) -> bool:
    return any("denied" in value and re.search(HEADING, value) for value in values)


def marks_in(table: pd.DataFrame, pair: tuple[str, str]) -> list[float]:
    """Return the odd values that a pair of columns has for one direction only. A blank is -1."""
    if any(map(is_for_others, pair)):
        return []
    values = np.array([numbers(table[column]) for column in pair])
    other = values[::-1]
    is_odd = (values == -1) & (other != 1)  # slopes are opposite
    if is_cost(pair[0]) or NEEDED_TO_DRIVE.search(squash(pair[0])):
        is_odd = ~(values > 0) | (values >= PROHIBITIVE_RATIO * other)
    return np.unique(np.nan_to_num(values[is_odd & (other > 0)], nan=-1))[:MOST_CODES].tolist()


def how_to_map(column: pd.Series) -> str:
    """Give a line of pandas that turns `column` into rules that are read."""
    source = f"lines['oneway'] = lines.pop({column.name!r})"
    if denies_headings(spelled(column).unique()):
        line = f"{source}.map(str).str.extract({HEADING!r})[0]"
        line += ".map({'backward': 'yes', 'forward': '-1'})"
    else:
        given = column[(spelled(column) != "").to_numpy()]
        if not given.map(pd.api.types.is_scalar).all():
            given, source = given.map(str), f"{source}.map(str)"
        codes = [plain(code) for code in given.astype(object).value_counts().index[:MOST_CODES]]
        codes = [code for code in codes if len(str(code)) <= LONGEST_CODE]
        line = f"{source}.map({guess_meanings(codes, has_blanks=len(given) < len(column))})"
    return (
        "map it in pandas and give read_roads the frame. Check each guess here, where 'yes' is "
        f"one-way as the line is drawn, '-1' against it and 'no' two-way: {line}"
    )


def guess_meanings(codes: list[object], has_blanks: bool) -> dict[object, str]:
    """Guess what each code means by its words. The first is the commonest, so likely two-way."""
    meanings = {}
    for code, text in zip(codes, worded(pd.Series(codes, dtype=object)), strict=True):
        spaced = " ".join(words(code))
        if text in CLOSED:
            meanings[code] = "closed"
        elif text in BOTH | UNKNOWN or BOTH_HINTS.search(spaced):
            meanings[code] = "no"
        elif text in BACKWARD or AGAINST_HINTS.search(spaced):
            meanings[code] = "-1"
        elif text in FORWARD or ALONG_HINTS.search(spaced):
            meanings[code] = "yes"
        else:
            is_usual = code == codes[0] and not has_blanks
            meanings[code] = "no" if is_usual else "yes"
    return meanings
