"""The one rule by which the ids in one table find the rows of another.

People vary letter case and spacing, and programs drop zeros and change types as they export.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Hashable, Iterable
from decimal import Decimal, InvalidOperation

import numpy as np
import pandas as pd
from numpy.typing import NDArray

ABSENT = -1
WHOLE_NUMBER = re.compile(r"0*([1-9]\d*|0)(?:\.0+)?")


def match_ids(
    ids: Iterable[Hashable], labels: Iterable[Hashable], *, one_to_one: bool = False
) -> NDArray[np.int64]:
    """The position among `labels` of each id, or `ABSENT`, which the caller must tell of.

    An id matches the label that is written like it; or else the one with the same `folded` form;
    or else the one that is the same number, if no other id is that number too. An id that could be
    either of two labels matches neither. Ids may repeat or be missing.

    >>> match_ids([7, "QUAY", "Quay ", 1.5, "Mill", None], ["007", "Quay", "1.50"]).tolist()
    [0, 1, 1, 2, -1, -1]
    >>> match_ids(["+351", "351", "a"], [351, "A", "A "]).tolist()
    [-1, 0, -1]

    With `one_to_one`, different ids are different things, so a label goes only to the closest.

    >>> match_ids(["a", "A"], ["A"], one_to_one=True).tolist()
    [-1, 0]
    """
    codes, distinct = _as_index(ids).factorize()
    known = _as_index(labels)
    found = np.full(len(distinct), ABSENT)
    if known.is_unique and known.nlevels == distinct.nlevels:
        found[:] = known.get_indexer(distinct)
    # Among numbers alone there is no other way to write one.
    if not (known.is_unique and known.dtype.kind in "iu" and distinct.dtype.kind in "iu"):
        for form in _written, folded, _number:
            if ABSENT in found:
                _match_by(form, distinct, known, found, one_to_one or form is _number)
    return np.append(found, ABSENT)[codes]


def folded(label: Hashable) -> str:
    """An id without what is lost most easily: letter case, spacing, and a whole number's zeros.

    >>> folded(" North  Quay"), folded("007"), folded(7.0), folded("+7"), folded("1.10")
    ('north quay', '7', '7', '+7', '1.10')
    """
    text = " ".join(unicodedata.normalize("NFKC", str(label)).casefold().split())
    return number[1] if (number := WHOLE_NUMBER.fullmatch(text)) else text


def _match_by(
    form: Callable[[Hashable], Hashable],
    ids: pd.Index,
    labels: pd.Index,
    found: NDArray[np.int64],
    one_to_one: bool,
) -> None:
    """Fill in `found` for the ids whose form is that of just one label."""
    positions: dict[Hashable, int] = {}
    for position, key in enumerate(map(form, labels.tolist())):
        positions[key] = ABSENT if key in positions else position
    keys = list(map(form, ids.tolist()))
    times, taken = Counter(keys), set(found.tolist())
    for at in np.flatnonzero(found == ABSENT).tolist():
        position = positions.get(keys[at], ABSENT)
        if not one_to_one or (times[keys[at]] == 1 and position not in taken):
            found[at] = position


def _as_index(values: Iterable[Hashable]) -> pd.Index:
    if isinstance(values, pd.Index):
        return values
    return pd.Index(values if isinstance(values, pd.Series) else list(values), tupleize_cols=False)


def _written(label: Hashable) -> str:
    return str(label).strip()


def _number(label: Hashable) -> Hashable:
    try:
        number = Decimal(str(label))
    except InvalidOperation:
        return _written(label)
    return number if number.is_finite() else _written(label)
