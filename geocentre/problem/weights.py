"""The weight of each demand row, from a column, a Series or an array."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from geocentre.errors import InputError, suggest
from geocentre.messages import Argument, plain
from geocentre.metrics.layer import Layer
from geocentre.space import LARGEST, Floats

ALIGN = "Give it the demand's index, or pass weight.to_numpy() to match by position."


def read_weights(demand: Layer, weight: object) -> tuple[Floats, str | None]:
    """Each row's weight, and what to call it."""
    if weight is None:
        return np.ones(len(demand)), None
    values = _weight_series(demand, weight)
    name = "weight" if values.name is None else str(values.name)
    weights = np.full(len(values), np.nan)
    if values.dtype.kind not in "mMc":
        numbers = pd.to_numeric(values, errors="coerce")
        weights = numbers.to_numpy(dtype=float, na_value=np.nan, copy=True)
    faulty = ~((weights >= 0) & (weights < LARGEST))
    if faulty.any():
        raise InputError(
            f"The weight {name!r} is negative, missing, infinite or not a number in ",
            demand.rows(faulty),
            f"; the first is {plain(values.iloc[faulty.argmax()])!r}.",
            remedy="Give each a number of 0 or more; a row of weight 0 is mapped but does not "
            "count.",
        )
    return weights, name


def no_weight_column(weight: object, columns: pd.Index) -> InputError:
    return InputError(
        Argument("demand"), f" has no weight column {weight!r}.", remedy=suggest(weight, columns)
    )


def nobody_to_serve(weight_name: object) -> InputError:
    return InputError(
        f"Every {weight_name!r} is 0, so there is nobody to serve.",
        remedy=("Check ", Argument("weight", ...), "."),
    )


def _weight_series(demand: Layer, weight: Any) -> pd.Series:
    frame = demand.frame
    if isinstance(weight, pd.Series):
        if weight.index.equals(frame.index):
            return weight
        if not weight.index.is_unique:
            raise InputError(
                "The weight Series repeats labels, so it cannot be aligned with the demand.",
                remedy=ALIGN,
            )
        found = weight.index.get_indexer(frame.index)
        if (found < 0).any():
            raise InputError(
                "The weight Series has no label for ", demand.rows(found < 0), ".", remedy=ALIGN
            )
        return weight.iloc[found]
    if isinstance(weight, Hashable) and weight in frame.columns:
        return frame[weight]
    if np.ndim(weight) == 0:
        raise no_weight_column(weight, frame.columns)
    if (shape := np.shape(weight)) != (len(frame),):
        raise InputError(
            f"weight has shape {shape}, but demand has {len(frame):,} rows. Give one for each row."
        )
    return pd.Series(weight).rename(None)
