"""Read the directions in which each line of a layer may be driven."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from geocentre.errors import InputError, caveat, warn
from geocentre.io.roads import rules
from geocentre.io.roads.centrelines.sides import closed_by_costs
from geocentre.io.roads.centrelines.unread import how_to_map, report_no_rules
from geocentre.io.roads.columns import find_column, is_for_others, spelled, squash
from geocentre.io.roads.rules import BACKWARD, BOTH, COMPASS, FORWARD, KNOWN, worded
from geocentre.messages import FileName, Rows
from geocentre.space import Bools

NAMES = ["oneway", "dirtravel", "trafdir", "sentidounico", "sensunique", "einbahn"]
# These mean a one-way rule under any column's name.
PHRASES = {"indirection", "inoppositedirection", "bothdirections"}
PHRASES |= {"sensdirect", "sensinverse", "doublesens"}
# New York's: with the line, against it, two-way, for pedestrians, and no street at all.
TRAFDIR = {"w": "ft", "a": "tf", "t": "b", "p": "closed", "": "closed"}


class Directions(NamedTuple):
    forward: Bools
    backward: Bools
    column: str | None
    """The one-way column."""
    are_stated: bool

    def within(self, forward: Bools, backward: Bools) -> "Directions":
        return self._replace(forward=self.forward & forward, backward=self.backward & backward)

    def of(self, rows: Bools) -> "Directions":
        return self._replace(forward=self.forward[rows], backward=self.backward[rows])


def read_directions(table: pd.DataFrame, pairs: dict[str, str], name: str) -> Directions:
    """Tell whether each road may be driven the way it is drawn, and the other way."""
    no_forward, no_backward = closed_by_costs(table, pairs, name)
    costs_tell = bool((no_forward | no_backward).any())
    forward = backward = np.ones(len(table), bool)
    column = find_oneway_column(table, name)
    if column is not None:
        forward, backward = read_column(table, column, costs_tell, name)
        if (closed := ~forward & ~backward).any():
            roads = Rows(table.index[closed], "road")
            caveat(
                "Some roads are closed, according to the data.",
                remedy=("In ", FileName(name), f", {column!r} closes ", roads, "."),
            )
    forward, backward = forward & ~no_forward, backward & ~no_backward
    if not (forward | backward).any():
        cause = "its costs" if column is None else f"column {column!r}"
        raise InputError("Every road in ", FileName(name), f" is closed, according to {cause}.")
    if (forward & backward).all() and (column is None or is_blank(table[column])):
        report_no_rules(table, pairs, name)
    return Directions(forward, backward, column, costs_tell or column is not None)


def is_blank(column: pd.Series) -> bool:
    return bool((spelled(column) == "").all())


def find_oneway_column(table: pd.DataFrame, name: str) -> str | None:
    """Find the one-way column by its name, or else by its values."""
    likely, phrased = direction_columns(table)
    named = table[[column for column in table if squash(column) in NAMES]]
    if column := find_column(named[[each for each in named if not is_blank(named[each])]], NAMES):
        for other in likely:
            check_agreement(table, column, other, name)
        return column
    if len(likely) > 1:
        raise InputError(
            ("In ", FileName(name), ", any of ", Rows(likely, "column")),
            " may give the one-way rules.",
            remedy="Rename the one that does to 'oneway'.",
        )
    if likely:
        if "oneway" not in squash(likely[0]) and set(spelled(table[likely[0]])) <= {"", "0", "1"}:
            warn(
                "Which roads are one-way was guessed.",
                remedy=(
                    ("In ", FileName(name), f", column {likely[0]!r} is read as 1 for one-way "),
                    "and 0 for two-way. Rename it: to 'oneway' if that is right, and to anything "
                    "else if not.",
                ),
            )
        return likely[0]
    return phrased[0] if len(phrased) == 1 else find_column(named, NAMES)


def direction_columns(table: pd.DataFrame) -> tuple[list[str], list[str]]:
    """Return the columns that seem to hold one-way rules, and others that hold `PHRASES`."""
    likely: list[str] = []
    phrased: list[str] = []
    for column in table.columns:
        is_vague, is_named = squash(column) in rules.VAGUE_NAMES, "oneway" in squash(column)
        is_number = pd.api.types.is_numeric_dtype(table[column])
        if is_for_others(column) or (is_number and not is_vague and not is_named):
            continue
        values = set(worded(table[column]).unique())
        # Alone in a column, 'ft' may be feet.
        has_codes = "tf" in values or ("ft" in values and bool(values & BOTH))
        is_likely = has_codes or (is_vague and not values <= COMPASS)
        if (is_named and values != {""}) or (is_likely and values <= KNOWN):
            likely.append(column)
        elif values <= KNOWN and values & PHRASES:
            phrased.append(column)
    return likely, phrased


def check_agreement(table: pd.DataFrame, column: str, other: str, name: str) -> None:
    """Refuse a layer in which one column marks one-way roads, and another turns some round."""
    turned = worded(table[other]).isin(BACKWARD | (COMPASS - {"", "n"}))
    if (disputed := (worded(table[column]).isin(FORWARD) & turned).to_numpy()).any():
        raise InputError(
            ("In ", FileName(name), f", column {column!r} says that traffic runs as the line is "),
            f"drawn, but {other!r} says {table[other][disputed].iloc[0]!r}: see ",
            (Rows(table.index[disputed]), "."),
            remedy="Keep one such column, with FT, TF or B.",
        )


def read_column(
    table: pd.DataFrame, column: str, costs_tell: bool, name: str
) -> tuple[Bools, Bools]:
    """Apply a one-way column. Where `costs_tell` the directions, it may hold unknown codes."""
    values = worded(table[column])
    if column == "oneway" and "other_tags" in table and not values.isin(["t", "f"]).any():
        return rules.open_osm_ways(table, name, "row")
    if squash(column) == "trafdir" and values.isin(TRAFDIR).all() and not is_blank(values):
        values = values.map(TRAFDIR)
    if costs_tell:
        values = values.where(values.isin(KNOWN), "no")
    present = set(values.unique())

    def refuse(spellings: set[str], problem: str) -> InputError:
        faulty = table[column][values.isin(spellings).to_numpy()]
        return InputError(
            ("In ", FileName(name), f", column {column!r} holds {str(faulty.iloc[0])!r:.80}"),
            (f", which {problem}: see ", Rows(faulty.index), "."),
            remedy=f"Correct it, or {how_to_map(table[column])}",
        )

    if present - KNOWN:
        raise refuse(present - KNOWN, "is no known one-way rule")
    if "n" in present and present & {"ft", "tf"} and not present & {"y", "yes"}:
        raise refuse({"n"}, "beside FT and TF may mean no travel ('closed'), or not one-way")
    if letters := present & {"t", "f"}:
        # In Geofabrik's and HERE's layers, F is from the first vertex, T towards it, and B both.
        if "b" not in present and "fclass" not in table and squash(column) != "dirtravel":
            raise refuse(letters, "may mean true or false, or else to or from the line's start")
        values = values.replace({"f": "ft", "t": "tf"})
    return rules.open_ways(values, table)
