"""Proofs that a study has no answer, in words that still need its unit and its labels."""

import math
from dataclasses import dataclass

from geocentre.messages import Argument, Part, Text, joined
from geocentre.space import ROUNDING, Ints

COST_DIGITS = 7  # as many as `format_workable` shows


class NoPlanError(Exception):
    """Proof that no plan keeps all the rules. Which is to blame has yet to be worked out."""


class UnmetRuleError(Exception):
    """Proof that a rule cannot be kept. Every value in the remedy is one that a plan has met."""

    def __init__(self, *fact: Text, remedy: Text) -> None:
        super().__init__(fact, remedy)
        self.fact, self.remedy = fact, remedy


class UnservableError(UnmetRuleError):
    """Proof that no site reaches some `rows`."""

    def __init__(self, rows: Ints) -> None:
        super().__init__(
            "No allowed site can reach ",
            DemandRows(rows),
            ", however many centres there are.",
            remedy="Add a candidate that does, check the links and their directions, or give "
            "those rows a weight of 0.",
        )


@dataclass
class Cost(Part):
    """A cost in a refusal, to be rounded up and given its unit."""

    value: float


@dataclass
class DemandRows(Part):
    """Rows in a refusal, to be given their labels."""

    positions: Ints


def workable(name: str, cost: float, digits: int = COST_DIGITS) -> Argument:
    """An argument whose value is rounded up, so that it works when typed back in."""
    step = 10.0 ** (math.floor(math.log10(cost or 1)) - digits + 1)
    value = float(f"{math.ceil(cost * (1 - ROUNDING / 2) / step) * step:.10g}")
    return Argument(name, int(value) if value.is_integer() else value)


def use(options: list[Text], otherwise: Text) -> Text:
    """A remedy that offers each of the `options`, any one of which is enough."""
    return ("Use ", joined(options, ", or "), ".") if options else otherwise
