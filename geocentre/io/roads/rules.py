"""The words in which layers give one-way rules, and what each allows."""

import pandas as pd

from geocentre.errors import warn
from geocentre.io.roads.columns import cells, spelled
from geocentre.messages import FileName, Rows
from geocentre.space import Bools

FORWARD = {"yes", "y", "true", "1", "ft", "forward", "with", "oneway", "indirection"}
FORWARD |= {"si", "sí", "sim", "oui", "ja", "sensdirect"}
BACKWARD = {"-1", "tf", "reverse", "reversed", "backward", "against", "inoppositedirection"}
BACKWARD |= {"sensinverse"}
BOTH = {"no", "n", "false", "0", "b", "both", "tw", "twoway", "bothdirections"}
BOTH |= {"alternating", "reversible", "non", "nein", "nao", "não", "doublesens"}
CLOSED = {"closed", "nv", "sansobjet"}
KNOWN = FORWARD | BACKWARD | BOTH | CLOSED | {"", "t", "f"}

# These may as well hold a compass point, as in N Main Street.
VAGUE_NAMES = {"dir", "direction", "traveldir", "traveldirection", "sens", "sentido"}
COMPASS = {"", "n", "s", "e", "w", "ne", "nw", "se", "sw", "nb", "sb", "eb", "wb"}
COMPASS |= {"north", "south", "east", "west"}


def worded(column: pd.Series) -> pd.Series:
    """Return the `spelled` cells, with "one way", "one-way" and "oneWay" all alike."""
    codes, values = pd.factorize(spelled(column))
    joined = pd.Series(values, dtype=object).str.replace(
        r"(?<=[a-z])[ _-]+(?=[a-z])", "", regex=True
    )
    return pd.Series(joined.to_numpy(object)[codes], index=column.index, dtype=object)


def open_ways(values: pd.Series, table: pd.DataFrame) -> tuple[Bools, Bools]:
    """Apply `worded` one-way rules. As in OpenStreetMap, some kinds of road need none."""
    implied = cells(table, "junction").isin(["roundabout", "circular"])
    implied |= cells(table, "highway") == "motorway"
    only_forward = values.isin(FORWARD) | ((values == "") & implied)
    closed = values.isin(CLOSED)
    return (~values.isin(BACKWARD) & ~closed).to_numpy(), (~only_forward & ~closed).to_numpy()


def open_osm_ways(table: pd.DataFrame, name: str, noun: str) -> tuple[Bools, Bools]:
    """Apply OpenStreetMap's `oneway` tag, in which anyone may have typed anything."""
    values = worded(table["oneway"])
    unknown = ~values.isin(KNOWN - {"t", "f"}).to_numpy()
    if unknown.any():
        warn(
            remedy=(
                (FileName(name), " has an unknown one-way rule, such as "),
                (f"{table['oneway'][unknown].iloc[0]!r}, on ", Rows(table.index[unknown], noun)),
                ". It is read as if there were none.",
            )
        )
    return open_ways(values.mask(unknown, ""), table)
