"""Location set covering: the fewest centres that meet a standard."""

import math
from dataclasses import dataclass

from geocentre.goals.question import LEAVES_ROWS_OUT, Goal, Mark, Question, Run, Standard, Terms
from geocentre.messages import Argument, Text
from geocentre.solvers.capacitated import search as capacitated
from geocentre.solvers.core.choice import Choice
from geocentre.solvers.core.refusals import UnmetRuleError
from geocentre.solvers.core.task import Answer, Plan
from geocentre.solvers.coverage.count import CountSearch
from geocentre.solvers.coverage.first_cover import cover_refusal
from geocentre.solvers.pcentre import methods
from geocentre.space import Floats, worst_row
from geocentre.units import Rounding, format_cost, format_count, format_share


@dataclass(frozen=True)
class Fewest(Goal):
    """The goal of `cover`, which has no public name since it takes no p."""

    radius: float | str
    share: float

    def _ask(self, terms: Terms) -> Question:
        return FewestQuestion(terms, terms.standard(self.radius, "radius"), self.share)

    @property
    def _rules_refused(self) -> dict[str, Text]:
        return {"capacity": (LEAVES_ROWS_OUT, Argument("share", 1))} if self.share < 1 else {}

    @property
    def _goes_anywhere(self) -> bool:
        return True


@dataclass(frozen=True)
class FewestQuestion(Question):
    """Bring `share` of the weight within `radius`."""

    radius: Standard
    share: float

    def search_for(self, choice: Choice, run: Run, previous: Plan | None) -> Answer:
        task = choice.task
        radius = self.radius.cost
        if task.rules.capacity is not None:
            return capacitated.fewest(task, radius, run.clock, run.seed)
        if self.share < 1 or task.rules.backup:
            return CountSearch(task, radius, self.share, run.clock, run.seed).answer()
        return methods.cover_all(task, min(radius, task.rules.max_cost), run.clock, run.seed)

    def refusal(self, choice: Choice, run: Run) -> UnmetRuleError:
        return cover_refusal(choice.task, self.radius.cost, self.share, run.clock)

    def score(self, weights: Floats, costs: Floats, n_new: int) -> float:
        return n_new

    @property
    def aim(self) -> str:
        whom = "every place" if self.share == 1 else f"{100 * self.share:g}% of {self.terms.whom}"
        within = format_cost(self.radius.cost, self.terms.unit)
        return f"the fewest new centres that bring {whom} within {within}"

    @property
    def objective_name(self) -> str:
        return "New centres"

    @property
    def objective_unit(self) -> str:
        return ""

    @property
    def standard(self) -> Standard:
        return self.radius

    @property
    def counted_within(self) -> float:
        return self.radius.within if self.share < 1 else math.inf

    def requirement(self, share_met: float, has_weightless_rows: bool) -> str:
        within = f"within {format_cost(self.radius.cost, self.terms.unit)}"
        if self.share == 1:
            return f"every {'counted ' * has_weightless_rows}place {within}"
        asked = f"{100 * self.share:g}% of {self.terms.whom}"
        return f"{asked} {within}; {format_share(share_met)} achieved"

    def deciding_row(self, weights: Floats, costs: Floats) -> Mark | None:
        if self.share == 1:
            return None
        is_covered = (weights > 0) & (costs <= self.radius.within)
        return Mark(worst_row(is_covered.astype(float), costs)[0], "Longest covered")

    def format(self, objective: float, rounding: Rounding = round) -> str:
        return format_count(int(objective), "new centre")

    def proven(self, objective: float) -> str:
        if objective == 0:
            return "proven optimal: the existing sites meet the standard already"
        return "proven optimal: no fewer centres will do"
