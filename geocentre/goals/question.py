"""What was asked of a study, in the terms of its costs and weights."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from geocentre.errors import InputError
from geocentre.messages import Argument, Text
from geocentre.metrics.fit import Scatter
from geocentre.solvers.core.choice import Choice
from geocentre.solvers.core.clock import Clock
from geocentre.solvers.core.refusals import NoPlanError, UnmetRuleError
from geocentre.solvers.core.task import Answer, Plan, Task, with_shared_bounds
from geocentre.solvers.coverage import advice
from geocentre.space import Floats
from geocentre.units import Rounding, format_cost, format_number, parse_cost

LEAVES_ROWS_OUT = "the places that it leaves out would belong to no centre's load. Use "


class Standard(NamedTuple):
    """A cost to be judged by. `within` is the largest cost that meets it, allowing for rounding."""

    cost: float
    within: float


class Terms(NamedTuple):
    """How a study's costs and weights are spoken of. Equal weights have no name."""

    unit: str
    weight_name: str | None
    total_weight: float
    rounding: float = 1.0
    """The factor by which a cost may pass a limit, and still count as within it."""
    is_plain: bool = True
    """Whether every weight is 0 or 1, so that weight × cost is just a cost."""
    noun: str = "place"
    """What one row of the demand is."""
    trip: str = "trip"
    """What a cost is the cost of: with a turnout time, or fitted to records, a response."""
    scatter: Scatter | None = None
    """How real times vary about the costs, if those are calibrated."""

    def standard(self, cost: object, name: str) -> Standard:
        """Read the argument `name` as a cost."""
        value = parse_cost(cost, self.unit, name)
        return Standard(value, value * self.rounding)

    @property
    def whom(self) -> str:
        return self.weight_name or f"{self.noun}s"


class Run(NamedTuple):
    """How to search."""

    method: str
    clock: Clock
    seed: int


class Mark(NamedTuple):
    """A demand row that deserves pointing out, and what to call it."""

    row: int
    label: str


class Goal(ABC):
    """What `solve` and `sweep` make least: `Worst`, `Percentile`, `Within`, `Mean` or `OnTime`."""

    @abstractmethod
    def _ask(self, terms: Terms) -> "Question":
        """The question that this goal puts to a study."""

    @property
    def _rules_refused(self) -> dict[str, Text]:
        """The rules that make no sense with it, each with the reason and the way out."""
        return {}

    @property
    def _goes_anywhere(self) -> bool:
        """Whether its search can place centres freely."""
        return False


@dataclass(frozen=True)
class Question(ABC):
    """An objective to minimise. Results ask it, so that none of them need know which it is."""

    terms: Terms

    def search(self, task: Task, counts: Sequence[int], run: Run) -> list[Answer]:
        """An answer for each of the ascending `counts` of new centres."""
        if counts[0] == 0 and 0 < task.rules.close == task.n_fixed:
            raise InputError(
                (Argument("p", 0), " with ", Argument("close", task.rules.close)),
                " would leave no centre.",
                remedy=("Raise ", Argument("p"), ", or lower ", Argument("close"), "."),
            )
        answers: list[Answer] = []
        for p in counts:
            if answers:
                run.clock.restart()
            choice, previous = Choice(task, p), answers[-1].plan if answers else None
            try:
                answers.append(self.search_for(choice, run, previous))
            except NoPlanError:
                raise self.refusal(choice, run) from None
        return with_shared_bounds(answers)

    @abstractmethod
    def search_for(self, choice: Choice, run: Run, previous: Plan | None) -> Answer:
        """An answer for one count, no worse than the `previous` plan for a smaller one."""

    def refusal(self, choice: Choice, run: Run) -> UnmetRuleError:
        """Why no plan keeps the rules, and what would work."""
        return advice.refusal(choice, self.share_to_reach, run.clock, run.seed)

    @property
    def share_to_reach(self) -> float:
        """How much of the weight a plan must reach, at any cost, to have an objective."""
        return 1.0

    @abstractmethod
    def score(self, weights: Floats, costs: Floats, n_new: int) -> float:
        """The objective of a plan of `n_new` centres that serves the rows at these costs."""

    @property
    @abstractmethod
    def objective_name(self) -> str:
        """What the objective is, as the label of an axis."""

    @property
    @abstractmethod
    def aim(self) -> str:
        """What was asked, as a phrase that follows "The aim is"."""

    @property
    def goal(self) -> "Goal | None":
        """The caller's goal, if one put this question."""
        return None

    @property
    def objective_unit(self) -> str:
        return self.terms.unit

    @property
    def objective_is_longest_trip(self) -> bool:
        return False

    @property
    def adds_up_weights(self) -> bool:
        """Whether two rows at one place count for more than one of them does."""
        return True

    @property
    def standard(self) -> Standard | None:
        """The standard that the question implies."""
        return None

    @property
    def within(self) -> str:
        """How it says that some weight meets that standard."""
        return "within"

    @property
    def counted_within(self) -> float:
        """Rows that cost more than this count in no radius."""
        return math.inf

    def requirement(self, share_met: float, has_weightless_rows: bool) -> str | None:
        """What the standard demands, in words."""
        return None

    def deciding_row(self, weights: Floats, costs: Floats) -> Mark | None:
        """The row that decides the answer, where that may not be the one of the longest trip."""
        return None

    def format(self, objective: float, rounding: Rounding = round) -> str:
        return format_cost(objective, self.terms.unit, rounding)

    def proven(self, objective: float) -> str:
        return "proven optimal"

    def unproven(self, objective: float, lower_bound: float) -> str:
        """How far from the optimum an answer can be."""
        if lower_bound <= 0:
            return "no bound on the optimum is proven"
        excess = math.ceil(1000 * (objective / lower_bound - 1) - 1e-9) / 10
        above = format_number(max(excess, 0.1), math.ceil)
        floor = self.format(lower_bound, math.floor)
        return f"at most {above}% above the optimum, which is at least {floor}"
