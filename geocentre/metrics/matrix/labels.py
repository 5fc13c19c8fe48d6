"""Labels that have strayed among the costs of a wide table."""

import re
from collections.abc import Hashable
from itertools import pairwise

import numpy as np
import pandas as pd

from geocentre.errors import warn
from geocentre.messages import Argument

ID_NAME = re.compile(
    r"(?i:(^|[\W_])([fgo]?id|objectid|geoid|index|code)_?$|^unnamed: \d+$|^$)|[a-z]I[Dd]$"
)
# No site is called just this, but a column of the demand's numbers may be.
KIND_OF_PLACE = re.compile(
    r"(?i)(from|origin|demand|place|point|node|zone|taz|tract|block|ward|district|area|cell"
    r"|zip|zipcode|postcode|fips|key|label|row|no|nr|number)[\W_]*(no|nr|num|number)?\.?"
)
# A table with a row for each pair has only a few columns.
MOST_COLUMNS_OF_PAIRS = 8
CANDIDATES = Argument("candidates", ...)


def is_id_name(name: Hashable) -> bool:
    return isinstance(name, str) and bool(ID_NAME.search(name))


def are_whole(values: pd.Series) -> bool:
    return values.dtype.kind in "iuf" and not values.hasnans and bool((values % 1 == 0).all())


def label_columns(frame: pd.DataFrame, *, has_index: bool) -> list[Hashable]:
    """The columns that are no sites, but labels that were never made the index. Warns of them."""
    if frame.shape[1] < 2 or len(frame) < 2 or not isinstance(frame.columns[0], str):
        return []
    is_unlabelled = frame.index.name is None and frame.index.dtype.kind == "i"
    if is_unlabelled and (ends := _ends_of_pairs(frame)):
        cost = next(name for name in frame.columns[::-1] if name not in ends)
        warn(
            f"The cost table seems to have a row for each pair of {ends[0]!r} and {ends[1]!r}, "
            "yet each of its columns is read as a site.",
            remedy=f"If so, use CostMatrix.from_long(table, demand={ends[0]!r}, site={ends[1]!r}, "
            f"cost={cost!r}), or with those two swapped.",
        )
        return []
    found = [
        name
        for name in frame.columns
        if (is_id_name(name) or (name == frame.columns[0] and is_unlabelled and _leads(frame)))
        and are_whole(frame[name])
        and frame[name].is_unique
        and (is_unlabelled or _counts(frame[name]))
    ]
    if len(found) == frame.shape[1]:
        return []
    for name in found:
        remedy = f"drop(columns={name!r})" if has_index else f"drop({name!r})"
        if has_index and is_unlabelled:
            remedy = f"set_index({name!r}), and demand with the same labels as its index"
        warn(
            f"The cost table's column {name!r} seems to hold labels, not costs, so it is no "
            "candidate, and rows are matched without it.",
            remedy=(f"Pass table.{remedy}; or, if it is a site, name it in ", CANDIDATES, "."),
        )
    return found


def _counts(values: pd.Series) -> bool:
    return len(values) >= 3 and values.iloc[0] in (0, 1) and bool((values.diff()[1:] == 1).all())


def _leads(frame: pd.DataFrame) -> bool:
    """Whether the first column is no site's by its name, repeats the header, or counts rows."""
    first = frame.iloc[:, 0]
    if KIND_OF_PLACE.fullmatch(str(first.name)) or list(map(str, first)) == list(frame.columns[1:]):
        return True
    if not _counts(first):
        return False
    others = frame.iloc[:100, 1:].apply(pd.to_numeric, errors="coerce")
    is_out_of_scale = np.nanmedian(others.to_numpy(float, na_value=np.inf)) > 3 * len(frame)
    return bool(is_out_of_scale or 5 <= len(frame) != frame.shape[1])


def _ends_of_pairs(frame: pd.DataFrame) -> tuple[Hashable, Hashable] | None:
    """Two neighbouring columns of labels that repeat, but never as a pair."""
    if not 3 <= frame.shape[1] <= MOST_COLUMNS_OF_PAIRS or len(frame) < 4:
        return None
    for ends in pairwise(frame.columns):
        both = [frame[name] for name in ends]
        if not all(are_whole(end) and 1 < end.nunique() < len(end) for end in both):
            continue
        in_runs = any((end.diff() != 0).sum() == end.nunique() <= len(end) / 2 for end in both)
        is_full = len(frame) >= 9 and both[0].nunique() * both[1].nunique() == len(frame)
        if (in_runs or is_full or all(map(is_id_name, ends))) and not frame.duplicated(
            list(ends)
        ).any():
            return ends
    return None
