"""An origin-destination table, and the ids by which it speaks of the layers."""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from decimal import Decimal, InvalidOperation

import pandas as pd

from geocentre.cli.files import File, column_meant
from geocentre.errors import InputError, plain, suggest
from geocentre.messages import Rows
from geocentre.metrics.matrix import CostMatrix


def labelled(frame: pd.DataFrame, name: str, file: File) -> pd.DataFrame:
    """Label a layer's rows by its column of ids."""
    column = column_meant(name, frame)
    if column not in frame.columns:
        raise InputError(
            f"'{file}' has no id column {name!r}. {suggest(name, frame.columns)} Where layers "
            "differ, give each its own: --id FILE=COLUMN."
        )
    ids = frame[column]
    if (faulty := ids.isna() | ids.duplicated()).any():
        raise InputError(
            f"In '{file}', the id {column!r} is missing or repeated in ",
            Rows(frame.index[faulty]),
            f"; the first is {plain(ids[faulty].iloc[0])!r}.",
            remedy="Give --id a column that tells all the rows apart.",
        )
    return frame.set_index(column, drop=False)


def cost_matrix(
    table: pd.DataFrame,
    names: Sequence[str],
    unit: str,
    demand: tuple[File, pd.DataFrame],
    sites: Sequence[tuple[File, pd.DataFrame]],
) -> CostMatrix:
    """The metric of a table whose columns `names` hold demand ids, site ids and costs."""
    place, site, cost = columns = [column_meant(name, table) for name in names]
    for column in columns:
        if column not in table.columns:
            raise InputError(
                f"--costs has no column {column!r}.", remedy=suggest(column, table.columns)
            )
    place_ids, site_ids = table[place].dropna().unique(), table[site].dropna().unique()
    places = _labels_of(place_ids, *demand, place)
    # Sites that no layer lists may be the places themselves.
    centres = match_ids(site_ids, demand[1].index)
    if len(centres) < len(places):
        centres = {}
    for layer in sites:
        centres |= _labels_of(site_ids, *layer, site)
    table = table.copy()
    for column, ids, labels in (place, place_ids, places), (site, site_ids, centres):
        table[column] = table[column].map({each: labels.get(each, each) for each in ids})
    return CostMatrix.from_long(table, demand=place, site=site, cost=cost, unit=unit)


def _labels_of(
    ids: Sequence[Hashable], file: File, layer: pd.DataFrame, column: str | None
) -> dict[Hashable, Hashable]:
    if labels := match_ids(ids, layer.index):
        return labels
    texts = (name for name, values in layer.items() if values.dtype.name != "geometry")
    fit = [name for name in texts if len(match_ids(ids, layer[name].map(str))) == len(layer)]
    hint = f"Try --id '{file}={fit[0]}'." if fit else "Check --id, and the order of --cost-columns."
    raise InputError(
        f"'{file}' has ",
        Rows(layer.index, "id"),
        f", but column {column!r} of --costs has ",
        Rows(ids, "id"),
        ", and none match.",
        remedy=hint,
    )


def match_ids(ids: Iterable[Hashable], labels: Iterable[Hashable]) -> dict[Hashable, Hashable]:
    """Pair ids with labels that are written alike, or failing that are the same number.

    Programs drop zeros and change types as they export. A number that could be either of two
    labels is matched with neither.

    >>> match_ids([7, "1.1", 2.0, "x"], ["007", "1.1", "1.10", "02", "2"])
    {'1.1': '1.1', 7: '007'}
    """
    matched: dict[Hashable, Hashable] = {}
    ids, labels = list(ids), list(labels)
    for key in _text, _number:
        own, others = list(map(key, ids)), list(map(key, labels))
        times = Counter(own), Counter(others)
        label_of = dict(zip(others, labels, strict=True))
        for each, value in zip(ids, own, strict=True):
            if times[0][value] == times[1][value] == 1:
                matched.setdefault(each, label_of[value])
    return matched


def _text(label: Hashable) -> Hashable:
    return str(label).strip()


def _number(label: Hashable) -> Hashable:
    try:
        number = Decimal(str(label))
    except InvalidOperation:
        return _text(label)
    return number if number.is_finite() else _text(label)
