"""What every section of a report is made from."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from geocentre.goals.question import Terms
from geocentre.maps.scene import Atlas
from geocentre.solution.options import Option
from geocentre.solution.outcome import Outcome
from geocentre.solution.service import Service
from geocentre.solution.wards import Wards
from geocentre.units import format_number
from geocentre.words.account import Account


class Material(NamedTuple):
    options: Sequence[Option]
    """The baseline is first."""
    accounts: Sequence[Account]
    wards: Wards | None
    caveats: list[str]
    atlas: Atlas | None
    """None where the demand has no geometry."""
    notes: list[str]
    sweep: Mapping[int, Outcome]

    @property
    def names(self) -> list[str]:
        return [option.name for option in self.options]

    @property
    def outcomes(self) -> list[Outcome]:
        return [option.outcome for option in self.options]

    @property
    def is_expected(self) -> bool:
        """Whether every option has an expected share, which then stands for the plain one."""
        return all(outcome.service.expected is not None for outcome in self.outcomes)

    def share_of(self, service: Service) -> float | None:
        return service.expected if self.is_expected else service.share

    @property
    def baseline(self) -> Outcome:
        return self.options[0].outcome


def amount(weight: float, terms: Terms) -> str:
    """Some weight, by its own name.

    >>> [amount(40, Terms("s", name, 90)) for name in (None, "calls", "population")]
    ['40 places', '40 calls', 'a population of 40']
    """
    name = terms.weight_name
    if name is None:
        return f"{format_number(weight)} {terms.noun}{'s' * (weight != 1)}"
    if name.casefold().endswith(("s", "people", "children")):
        return f"{format_number(weight)} {name}"
    return f"{'an' if name[0] in 'aeioAEIO' else 'a'} {name} of {format_number(weight)}"
