"""Where p centres cannot keep the rules: which is to blame, and what would work.

Every value is tried, under all the other rules that were asked, before it is advised.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from geocentre.messages import Argument, Text
from geocentre.solvers.core.bisection import Bisection, Effort
from geocentre.solvers.core.choice import Choice
from geocentre.solvers.core.clock import Clock
from geocentre.solvers.core.refusals import (
    Cost,
    NoPlanError,
    UnmetRuleError,
    UnservableError,
    use,
    workable,
)
from geocentre.solvers.core.task import ANY_DISTANCE, Plan
from geocentre.solvers.core.tolerances import GAP, WITHIN
from geocentre.solvers.coverage.matrix import CoverMatrix
from geocentre.solvers.coverage.within import WithinSearch
from geocentre.solvers.pcentre.feasible import longest_trip_search
from geocentre.space import allowance
from geocentre.units import format_count

SHARE_FOR_MAX_COST = 0.6  # of the time left, so that the other remedies get a try


def refusal(choice: Choice, share: float, clock: Clock, seed: int) -> UnmetRuleError:
    """Explain why no plan keeps the rules, and reaches the `share` of the weight that it must."""
    task, rules, stranded = choice.task, choice.task.rules, choice.stranded_rows
    must_reach = 1 if rules.max_cost < np.inf else share
    if task.weights[stranded].sum() > allowance(task.weights, must_reach):
        return UnservableError(stranded)
    trials, centres = _Trials(choice, share, seed), format_count(choice.p, "new centre")
    subject: Text = (
        (centres, ", with ", Argument("close", rules.close), ",") if rules.close else centres
    )
    options: list[Text] = []
    whom = "every place" if share in (0, 1) else f"{100 * share:g}% of the weight"
    fact: Text = subject, f" cannot reach {whom}"
    if rules.backup and share:
        fact = (
            Argument("backup", rules.backup),
            " cannot be met: ",
            fact,
            f" from {rules.backup + 1} centres",
        )
    if rules.max_cost < np.inf:
        with clock.part(SHARE_FOR_MAX_COST) as part:
            least, enough = trials.least_max_cost(part)
        name = Argument("max_cost")
        if enough < np.inf:
            options.append(workable("max_cost", enough))
            which = " is the least " if least >= enough * (1 - GAP) else " is one "
            fact = (
                name,
                " cannot be met: ",
                Cost(enough),
                which,
                name,
                " that ",
                subject,
                " can meet",
            )
        elif least < ANY_DISTANCE or share < 1:
            fact = fact, " and keep ", name
    options += trials.other_changes(clock)
    if not options and rules.max_cost < np.inf:
        options += trials.with_another_max_cost(clock)
    otherwise = "No change was found to be enough. Add candidates, or loosen several rules."
    return UnmetRuleError(fact, ".", remedy=use(options, otherwise))


class _Trials:
    def __init__(self, choice: Choice, share: float, seed: int) -> None:
        self._choice, self._share, self._seed = choice, share, seed
        self._allowance = allowance(choice.task.weights, share) if share else np.inf

    def least_max_cost(self, clock: Clock) -> tuple[float, float]:
        """A bound on the least that works, and a value that does or else infinity."""
        choice = self._choice
        search = longest_trip_search(choice, clock, self._seed)
        with clock.anytime():
            search.run()
        high, low = search.bracket.figures()
        if not choice.task.rules.backup or high == np.inf:
            return low, high

        def attempt(value: float, _: Effort) -> tuple[float, float]:
            if plan := self._plan(clock, max_cost=value / WITHIN):
                return 0, plan.assignment.cost[choice.task.weights > 0].max()
            clock.check()
            return 0 if clock.stopped_by else np.nextafter(value, np.inf), np.inf

        # The plan of the shortest trips may leave a row with no backup.
        bisection = Bisection(attempt, low, high if self._plan(clock, max_cost=high) else np.inf, 1)
        with clock.anytime():
            bisection.run(Effort.UNTIL_PROVEN)
        return bisection.low, bisection.high

    def other_changes(self, clock: Clock) -> Iterator[Argument]:
        """The least changes of `p`, `close` and `backup` that were found to work, each alone."""
        choice, rules = self._choice, self._choice.task.rules
        most = choice.task.most_useful_p
        least_close = int(len(choice.kept) > 0)  # To keep some sites, one must close.
        ranges = {
            "p": range(choice.p + 1, most + 1),
            "close": range(rules.close - 1, least_close - 1, -1),
            "backup": range(rules.backup - 1, -1, -1),
        }
        if Choice(choice.task, 1).least_costs[choice.task.weights > 0].max() > choice.max_cost:
            return

        def works(name: str, value: int) -> bool:
            return self._plan(clock, **{name: value}) is not None

        for name, values in ranges.items():
            if (value := _first(values, partial(works, name))) is not None:
                yield Argument(name, value)

    def with_another_max_cost(self, clock: Clock) -> Iterator[Text]:
        """The first of those changes that works with some `max_cost`, and the least such."""
        unlimited = _Trials(self._changed(max_cost=ANY_DISTANCE), self._share, self._seed)
        for change in islice(unlimited.other_changes(clock), 1):
            changed = self._changed(**{change.name: change.values[0]})
            _, enough = _Trials(changed, self._share, self._seed).least_max_cost(clock)
            if enough < np.inf:
                yield change, " with ", workable("max_cost", enough)

    def _changed(self, p: int | None = None, **changes: Any) -> Choice:
        task, rules = self._choice.task, replace(self._choice.task.rules, **changes)
        if not rules.close:
            rules = replace(rules, closable=rules.closable[:0])
        return Choice(replace(task, rules=rules), self._choice.p if p is None else p)

    def _plan(self, clock: Clock, **changes: Any) -> Plan | None:
        """A plan that keeps the rules with these changes, if one is found."""
        choice = self._changed(**changes)
        with suppress(NoPlanError, TimeoutError):
            search = ReachSearch(choice, self._allowance, clock, self._seed)
            with clock.anytime():
                search.run()
            return search.bracket.plan if search.is_done else None
        return None


class ReachSearch(WithinSearch):
    """Looks for any plan that keeps the rules, and leaves at most an `allowance` unreachable."""

    def __init__(self, choice: Choice, allowance: float, clock: Clock, seed: int) -> None:
        super().__init__(choice, ANY_DISTANCE, clock, seed)
        self._allowance = allowance

    @property
    def is_done(self) -> bool:
        return self.bracket.plan.objective <= self._allowance

    def narrow(self, matrix: CoverMatrix, effort: Effort) -> None:
        self.cover(matrix, ANY_DISTANCE, effort, self._allowance)


def _first(values: range, works: Callable[[int], bool]) -> int | None:
    """The first of `values` that works, by doubling and then halving, since later ones do too."""
    start, end = 0, 1
    while start < len(values):
        if works(values[end - 1]):
            return values[bisect_left(values, True, start, end - 1, key=works)]
        start, end = end, min(2 * end, len(values))
    return None
