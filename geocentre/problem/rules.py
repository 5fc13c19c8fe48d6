"""The arguments that state rules, checked and turned into arrays."""

from collections.abc import Hashable
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from geocentre.errors import InputError, suggest
from geocentre.messages import Argument, Call, Rows, plain
from geocentre.metrics.base import Binding
from geocentre.metrics.layer import Layer, Layers
from geocentre.solvers.core.rules import Rules
from geocentre.space import Bools, Floats
from geocentre.units import check_cost, format_count, parse_cost

YES, NO = {"true", "yes", "y", "t", "1", "1.0"}, {"false", "no", "n", "f", "0", "0.0"}


@dataclass(frozen=True)
class GivenRules:
    """The rules as the caller gave them."""

    max_cost: object = None
    backup: Any = 0
    close: Any = 0
    keep: Any = None
    capacity: Any = None

    def __post_init__(self) -> None:
        if self.max_cost is not None:
            check_cost(self.max_cost, "max_cost")
        for name, count in ("backup", self.backup), ("close", self.close):
            if isinstance(count, bool) or not isinstance(count, Integral) or int(count) < 0:
                raise InputError(
                    Argument(name), f" must be a whole number, 0 or more, not {count!r}."
                )
        if self.keep is not None and not self.close:
            raise InputError(
                Argument("keep"),
                " names sites that may not close, so it needs ",
                Argument("close", 1),
                " or more.",
            )
        if self.capacity is not None and self.backup:
            raise InputError(
                Argument("capacity"),
                " does not combine with ",
                Argument("backup"),
                ": a centre that comes second has no fixed load.",
                remedy=(
                    "Drop one of them, or score the plan afterwards with ",
                    Call("evaluate", Argument("backup", self.backup)),
                    ".",
                ),
            )

    @property
    def names(self) -> list[str]:
        """The rules that are in force."""
        given = self.max_cost, self.backup or None, self.close or None, self.capacity
        names = "max_cost", "backup", "close", "capacity"
        return [name for name, value in zip(names, given, strict=True) if value is not None]

    def read(self, layers: Layers, binding: Binding) -> Rules:
        max_cost = np.inf
        if self.max_cost is not None:
            max_cost = parse_cost(self.max_cost, binding.unit, "max_cost")
        return Rules(
            max_cost=max_cost,
            backup=int(self.backup),
            close=int(self.close),
            closable=binding.space.sites.existing[self._may_close(layers.existing)],
            capacity=self._capacities([binding.candidates, layers.existing]),
        )

    def _may_close(self, existing: Layer | None) -> Bools:
        if not self.close:
            return np.zeros(len(existing or ()), bool)
        if existing is None:
            raise InputError(
                Argument("close", self.close),
                " needs existing sites.",
                remedy=("Pass ", Argument("existing", ...), "."),
            )
        may_close = np.ones(len(existing), bool)
        if self.keep is not None:
            may_close = ~_read_keep(existing, self.keep)
        if self.close > may_close.sum():
            raise InputError(
                Argument("close", self.close),
                f", but only {format_count(may_close.sum(), 'existing site')} may close.",
                remedy=(
                    "Use ",
                    Argument("close", may_close.sum()),
                    f" or less{', or keep fewer' * (self.keep is not None)}.",
                ),
            )
        return may_close

    def _capacities(self, layers: list[Layer | None]) -> Floats | None:
        capacity, site_layers = self.capacity, list(filter(None, layers))
        if capacity is None:
            return None
        if isinstance(capacity, str):
            return np.concatenate([_read_capacity(layer, capacity) for layer in site_layers])
        if isinstance(capacity, bool) or not isinstance(capacity, Real) or not float(capacity) > 0:
            raise InputError(
                Argument("capacity"),
                " must be a number above 0, or the name of a column of the site layers; "
                f"not {capacity!r}.",
            )
        return np.full(sum(map(len, site_layers)), float(capacity))


def _read_keep(existing: Layer, keep: Any) -> Bools:
    frame = existing.frame
    if isinstance(keep, Hashable) and keep in frame.columns:
        return _read_flags(existing, frame[keep], f"The keep column {keep!r}")
    if isinstance(keep, pd.Series) and pd.api.types.is_bool_dtype(keep):
        aligned = keep if keep.index.equals(frame.index) else keep.reindex(frame.index)
        return _read_flags(existing, aligned, "The keep Series")
    labels = list(keep) if pd.api.types.is_list_like(keep) else [keep]
    if labels and all(isinstance(label, bool | np.bool_) for label in labels):
        if len(labels) != len(frame):
            raise InputError(
                f"keep has {len(labels):,} values, but there are {len(frame):,} existing sites. "
                "Give one for each, or list the labels of those to keep."
            )
        return np.array(labels)
    if unknown := [label for label in labels if label not in frame.index]:
        raise InputError(
            Argument("keep"),
            " has ",
            Rows(unknown, "value"),
            ", but the existing sites have no such column or label.",
            remedy=suggest(unknown[0], [*frame.columns, *frame.index[:1000]]),
        )
    return frame.index.isin(labels)


def _read_flags(layer: Layer, values: pd.Series, owner: str) -> Bools:
    """Booleans, in any of the spellings that files give them."""
    words = values.astype(object).map(lambda value: str(value).strip().casefold())
    if (unclear := ~words.isin(YES | NO).to_numpy()).any():
        raise InputError(
            f"{owner} is neither true nor false in ",
            layer.rows(unclear),
            f"; the first is {plain(values.iloc[unclear.argmax()])!r}.",
            remedy="Give each True or False.",
        )
    return words.isin(YES).to_numpy()


def _read_capacity(layer: Layer, column: str) -> Floats:
    if column not in layer.frame.columns:
        raise InputError(
            Argument(layer.name),
            f" has no capacity column {column!r}.",
            remedy="Every layer of sites needs it, or give one number for all. "
            f"{suggest(column, layer.frame.columns)}",
        )
    values = layer.frame[column]
    capacity = pd.to_numeric(values, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    if (faulty := ~(capacity >= 0)).any():
        raise InputError(
            f"The capacity {column!r} is negative, missing or not a number in ",
            layer.rows(faulty),
            f"; the first is {plain(values.iloc[faulty.argmax()])!r}.",
            remedy="Give each a number of 0 or more, or inf for no limit.",
        )
    return capacity
