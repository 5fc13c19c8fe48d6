"""The course of a study whose pairs are too many to list at once.

Each stage takes a plan from a sample of the sites, and a bound from groups of them all. Stages go
on until listing every pair is worth it or, if those do not fit, until stages stop helping.
"""

from abc import ABC, abstractmethod
from contextlib import suppress

import numpy as np

from geocentre.solvers.core.bisection import Effort
from geocentre.solvers.core.choice import Choice
from geocentre.solvers.core.clock import Clock
from geocentre.solvers.core.task import Bracket
from geocentre.space import Ints, OverBudgetError

# It ends after so many stages that split no group, and close less than this share of the gap.
MOST_STALLS, STALL = 3, 0.02
SHRINKAGE = 4  # by which a sample is cut, once one has passed the budget


class StagedSearch(ABC):
    """Narrows `bracket`. At the memory budget it raises `OverBudgetError`."""

    def __init__(self, choice: Choice, bracket: Bracket, clock: Clock, seed: int) -> None:
        self.choice, self.bracket, self.clock = choice, bracket, clock
        self.random = np.random.default_rng(seed)
        self._is_too_large = False

    @abstractmethod
    def may_list_all(self) -> bool:
        """Whether every pair should fit, and listing them is the best use of the time."""

    @abstractmethod
    def search_all(self) -> None:
        """Search among all the sites, until the optimum is proven."""

    @abstractmethod
    def draw_sample(self, most: int) -> Ints:
        """The best plan's candidates, and up to about `most` others, in order."""

    @abstractmethod
    def search_among(self, sample: Ints, effort: Effort) -> None:
        """Look for a better plan. That proves nothing."""

    @abstractmethod
    def bound_by_groups(self) -> bool:
        """Raise the bound. Returns whether the groups were finer than the last."""

    @property
    def is_proven(self) -> bool:
        return self.bracket.is_closed(self.choice.task.tolerance)

    @property
    def is_done(self) -> bool:
        return self.is_proven

    def run(self) -> None:
        self.clock.figures = self.bracket.figures
        most, effort, stalls = self.choice.n_new_options, Effort.QUICK, 0
        while not self._has_ended():
            if stalls == MOST_STALLS or most == 0:
                if self.is_proven:
                    return
                raise OverBudgetError
            gap, is_finer, sample = self.bracket.gap, False, self.draw_sample(most)
            try:
                self.search_among(sample, effort)
            except OverBudgetError:
                most = min(most, len(sample)) // SHRINKAGE
                continue
            if self._has_ended():
                return
            with suppress(OverBudgetError):
                is_finer = not self.is_proven and self.bound_by_groups()
            stalls += not is_finer and self.bracket.gap >= (1 - STALL) * gap
            effort = Effort.THOROUGH

    def _has_ended(self) -> bool:
        """Whether nothing is left to do, after a search of all the sites if it is time for that."""
        if self.is_done or self._is_too_large or not self.may_list_all():
            return self.is_done
        try:
            self.search_all()
        except OverBudgetError:
            self._is_too_large = True
            return self.is_done
        return True
