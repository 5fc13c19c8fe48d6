"""The cells of a cost table as numbers, whether they hold numbers, durations or text."""

import math
import re
from contextlib import suppress

import numpy as np
import pandas as pd

from geocentre.errors import InputError
from geocentre.messages import Argument, Rows
from geocentre.space import Bools, Floats
from geocentre.times.durations import is_blank, read_durations, seconds_in
from geocentre.units import bare_number, parse_cost


def read_costs(frame: pd.DataFrame, unit: str) -> tuple[Floats, str]:
    """The costs, NaN where blank, and their unit. Durations with no `unit` come in seconds."""
    if frame.empty:
        raise InputError(f"The cost table is empty: its shape is {frame.shape}.")
    if not any(dtype.kind in "mM" for dtype in set(frame.dtypes)):
        with suppress(TypeError, ValueError):
            return frame.to_numpy(dtype=float, na_value=np.nan), unit
    values = frame.astype(object).to_numpy().ravel()
    try:
        which, distinct = pd.factorize(values)
    except TypeError:  # A cell holds a list.
        which, distinct = pd.factorize(np.array([str(value) for value in values], object))
    which = which.reshape(frame.shape)
    # The last entry serves the missing cells, whose position is -1.
    cells = pd.Series([*distinct, ""], dtype=object)
    costs = np.array([_bare(cell) for cell in cells])
    has_unit = np.isnan(costs) & ~cells.map(is_blank).to_numpy(bool)
    costs[has_unit] = _converted(cells[has_unit], unit or "s")
    if (is_faulty := has_unit & np.isnan(costs)).any():
        # A cell such as 1,250 is in doubt only because a worse one kept the column from being read.
        is_worse = is_faulty & ~cells.map(str).str.fullmatch(r"[\d., ]+").to_numpy(bool)
        raise _unreadable(frame, (is_worse if is_worse.any() else is_faulty)[which], unit)
    if has_unit.any() and not unit and (~has_unit & (costs > 0) & (costs < np.inf)).any():
        said = list(filter(seconds_in, re.findall(r"[a-z]{3,}", str(frame.columns[0]).casefold())))
        if frame.shape[1] == 1 and said:  # The header has the unit, as in "drive_minutes".
            return read_costs(frame, said[-1])
        raise InputError(
            f"The cost table holds both bare numbers and times, such as {cells[has_unit].iloc[0]}.",
            remedy=("Say what the numbers are in, as with ", Argument("unit", "min"), "."),
        )
    return costs[which], unit or "s" * bool(has_unit.any())


def _bare(cell: object) -> float:
    with suppress(TypeError, ValueError):
        return float(cell)  # type: ignore[arg-type]
    number = bare_number(cell)
    return math.nan if number is None else number


def _converted(cells: pd.Series, unit: str) -> Floats:
    if size := seconds_in(unit):
        return read_durations(cells).seconds / size
    costs = np.full(len(cells), np.nan)
    for at, cell in enumerate(cells):
        with suppress(InputError):
            costs[at] = parse_cost(cell, unit, "cost")
    return costs


def _unreadable(frame: pd.DataFrame, is_faulty: Bools, unit: str) -> InputError:
    at = int(is_faulty.any(axis=0).argmax())
    cells = frame.iloc[is_faulty[:, at], at]
    remedy = "Correct it, or leave it blank where there is no way."
    if frame.shape[1] > 1 and len(cells) == len(frame):
        remedy = (
            "Move a column of labels out of the way with set_index, or read a table with a row for "
            "each pair with CostMatrix.from_long."
        )
    return InputError(
        f"The cost table must hold only numbers{f' of {unit}' * bool(unit)}, but column "
        f"{cells.name!r} does not on ",
        Rows(cells.index, str(cells.index.name or "row")),
        f": it holds {str(cells.iloc[0])[:60]!r}.",
        remedy=remedy,
    )
