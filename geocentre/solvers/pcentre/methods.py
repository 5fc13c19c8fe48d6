"""The questions that solvers answer, each from a first plan to the finishing touch."""

from collections.abc import Iterator, Sequence
from typing import Literal, get_args

import numpy as np

from geocentre.messages import Argument
from geocentre.solvers.core.choice import Choice
from geocentre.solvers.core.clock import FINISHING_SHARE, Clock, Reason
from geocentre.solvers.core.reach import reach_of
from geocentre.solvers.core.refusals import (
    DemandRows,
    UnmetRuleError,
    UnservableError,
)
from geocentre.solvers.core.task import (
    ANY_DISTANCE,
    NO_ROWS,
    Answer,
    Bound,
    Bracket,
    Plan,
    Task,
    with_shared_bounds,
)
from geocentre.solvers.paper import threshold
from geocentre.solvers.paper.bounds import guarantee, heuristic_bound
from geocentre.solvers.paper.greedy import Heuristic, fill_up
from geocentre.solvers.paper.recentre import Recentring
from geocentre.solvers.pcentre.exact import ExactSearch, IsWanted, always
from geocentre.solvers.pcentre.fewest import FewestSearch
from geocentre.solvers.pcentre.refine import refine
from geocentre.solvers.pcentre.row_generation import ActiveRows
from geocentre.solvers.pcentre.thinning import CentreSearch
from geocentre.space import Ints, OverBudgetError
from geocentre.units import format_count

Method = Literal["exact", "greedy", "refined", "threshold"]
METHODS = get_args(Method)
# With this many centres the exact search can be slow to its first gain, so recentring goes first.
MANY_CENTRES, HEAD_START_ROUNDS = 200, 3


def place_centres(
    task: Task,
    counts: Sequence[int],
    method: str,
    clock: Clock,
    seed: int,
    is_wanted: IsWanted = always,
) -> list[Answer]:
    """An answer for each of the ascending `counts`, each building on the one before."""
    return with_shared_bounds(list(_Series(task, method, clock, seed, is_wanted).answers(counts)))


class _Series:
    def __init__(
        self, task: Task, method: str, clock: Clock, seed: int, is_wanted: IsWanted
    ) -> None:
        self._task, self._method, self._clock, self._seed = task, method, clock, seed
        self._is_wanted = is_wanted
        self._reach = reach_of(task, clock.check)
        self._useful_rows = NO_ROWS
        self._previous: Plan | None = None

    def answers(self, counts: Sequence[int]) -> Iterator[Answer]:
        task, heuristic = self._task, Heuristic(self._task)
        for p in counts:
            if self._previous:
                self._clock.restart()
            first = heuristic.grow_to(p)
            start = first if first.objective < np.inf else self._reach_every_row(p, first)
            bracket = Bracket(
                start, heuristic_bound(task, heuristic.chosen_rows, p, start.objective)
            )
            if self._previous and (
                self._method != "greedy" or self._previous.objective < start.objective
            ):
                bracket.offer(fill_up(task, self._previous, p))
            if self._method != "greedy":
                self._improve(bracket, p, heuristic.chosen_rows)
            self._previous = bracket.plan
            factor = guarantee(task)
            if self._method == "threshold" and threshold.is_within_factor(bracket):
                factor = threshold.FACTOR
            yield Answer(
                bracket.plan, bracket.bound, factor, first.objective, self._clock.stopped_by
            )

    def _improve(self, bracket: Bracket, p: int, chosen_rows: Ints) -> None:
        task, reach, clock, seed = self._task, self._reach, self._clock, self._seed
        clock.figures = bracket.figures
        with clock.anytime(hold_back=FINISHING_SHARE):
            if self._method == "threshold":
                threshold.bisect_threshold(task, p, bracket, clock)
            elif self._method == "refined":
                refine(task, reach, p, bracket, clock, seed)
            else:
                self._search(bracket, p, chosen_rows)
        if self._method != "threshold":
            with clock.anytime():
                Recentring(task, reach, clock).settle(bracket, p)
        bracket.plan = fill_up(task, bracket.plan, p)

    def _search(self, bracket: Bracket, p: int, chosen_rows: Ints) -> None:
        task, clock, seed = self._task, self._clock, self._seed
        head_start = Recentring(task, self._reach, clock)
        if p >= MANY_CENTRES and not bracket.is_closed(task.tolerance):
            head_start.settle(bracket, p, HEAD_START_ROUNDS)
        known = [*self._useful_rows, *chosen_rows, *head_start.fixing_rows]
        active = ActiveRows(task, self._reach, np.array(list(dict.fromkeys(known))))
        search = CentreSearch(active, p, bracket, clock, seed, self._is_wanted)
        search.run()
        self._useful_rows = search.useful_rows

    def _reach_every_row(self, p: int, stranding: Plan) -> Plan:
        """A plan that leaves no row unreachable, where the heuristic's does, or proof of none."""
        task, clock = self._task, self._clock
        if len(rows := Choice(task, p).stranded_rows):
            raise UnservableError(rows)
        search = FewestSearch(task.plain(), ANY_DISTANCE, clock, self._seed)
        try:
            if search.is_enough(p):
                return fill_up(task, task.score(search.bracket.plan.sites), p)
        except OverBudgetError:
            clock.stopped_by = Reason.MEMORY
            raise clock.gave_up("reaches every place", or_else=search.count) from None
        with clock.anytime():
            search.run()
        rows = np.flatnonzero((stranding.assignment.cost == np.inf) & (task.weights > 0))
        least = int(search.bracket.bound.value)
        needed = f"{format_count(least, 'new centre')} {'is' if least == 1 else 'are'} needed"
        raise UnmetRuleError(
            "So few centres cannot reach all the demand; one attempt left out ",
            DemandRows(rows),
            f". At least {needed}." if least < search.count else f". {needed}.",
            remedy=("Use ", Argument("p", search.count), ", or check the links between places."),
        )


def cover_all(task: Task, radius: float, clock: Clock, seed: int) -> Answer:
    """The fewest centres within `radius` of every row, and then the least radius found for them."""
    task = task.plain()
    search = FewestSearch(task, radius, clock, seed)
    with clock.anytime(hold_back=FINISHING_SHARE):
        search.run()
    tightening, reach = Bracket(search.bracket.plan, Bound(0.0)), search.active.reach
    if search.count:
        with clock.anytime(hold_back=FINISHING_SHARE):
            active = ActiveRows(task, reach, search.useful_rows)
            ExactSearch(active, search.count, tightening, clock, seed).run(insist=False)
        with clock.anytime():
            Recentring(task, reach, clock).settle(tightening, len(tightening.plan.sites))
    return Answer(tightening.plan, search.bracket.bound, stopped_by=clock.stopped_by)
