"""Turnout time: what a site adds to each of its trips."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from datetime import timedelta

import numpy as np
import pandas as pd

from geocentre.errors import InputError, suggest
from geocentre.messages import Argument, message_of, plain
from geocentre.metrics.layer import Layer
from geocentre.space import Floats
from geocentre.units import UNITS, check_cost, format_cost, parse_cost


@dataclass(frozen=True)
class Delay:
    """One `cost` for every site, or else a `column` of the site layers."""

    unit: str
    cost: float = 0.0
    column: Hashable | None = None
    scale: float = 1.0
    """What the column's values are multiplied by."""

    @classmethod
    def parse(cls, delay: object, unit: str) -> "Delay":
        if isinstance(delay, str) and not _reads_as_cost(delay, unit):
            return cls(unit, column=delay)
        return cls(unit, _as_cost(delay, unit, "delay"))

    @property
    def description(self) -> str:
        if self.column is not None:
            return ", plus each site's delay"
        return f", plus a delay of {format_cost(self.cost, self.unit)}" if self.cost else ""

    def scaled(self, scale: float) -> "Delay":
        return replace(self, cost=scale * self.cost, scale=scale * self.scale)

    def everywhere(self, candidates: str) -> float:
        """The delay of sites that come from no layer."""
        if self.column is not None:
            raise InputError(
                Argument("delay", self.column),
                " names a column, which ",
                Argument("candidates", candidates),
                " cannot have.",
                remedy="Pass a layer of candidates with that column, or one delay for all sites.",
            )
        return self.cost

    def of(self, layer: Layer) -> Floats:
        if self.column is None:
            return np.full(len(layer), self.cost)
        if self.column not in layer.frame.columns:
            role = ", whose rows are the candidates," if layer.name == "demand" else ""
            raise InputError(
                Argument("delay", self.column),
                " is no cost such as 80 or '80 s', and ",
                Argument(layer.name),
                f"{role} has no such column.",
                remedy=f"Add it, with each site's delay. {suggest(self.column, layer.frame)}",
            )
        which, values = pd.factorize(layer.frame[self.column], use_na_sentinel=False)
        costs = np.empty(len(values))
        for at, value in enumerate(values):
            try:
                costs[at] = _as_cost(plain(value), self.unit, f"The delay {self.column!r}")
            except InputError as error:
                raise InputError(
                    message_of(error), remedy=("Mend ", layer.rows(which == at), ".")
                ) from None
        return self.scale * costs[which]


def _as_cost(value: object, unit: str, name: str) -> float:
    if isinstance(value, timedelta):
        value = f"{value.total_seconds()} s"
    return parse_cost(value, unit, name)


def _reads_as_cost(text: str, unit: str) -> bool:
    try:
        amounts = check_cost(text, "delay")
    except InputError:
        return False
    return all(given in ("", unit.casefold(), *UNITS) for _, given in amounts)
