"""Where a study's demand is held, behind one interface: in memory, or in Dask's partitions."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from geocentre.errors import warn
from geocentre.goals.question import Goal, Run
from geocentre.goals.worst import WorstQuestion
from geocentre.problem.layers import is_partitioned
from geocentre.problem.posing import Brief, Problem, pose
from geocentre.solution.assembly import assemble, explain
from geocentre.solution.solution import Solution
from geocentre.solvers.core.choice import Choice
from geocentre.solvers.core.refusals import UnmetRuleError
from geocentre.solvers.core.task import Answer


class Source(Protocol):
    def score(self) -> Solution:
        """How the existing sites do."""

    def answer(self, goal: Goal, counts: Sequence[int], run: Run) -> list[Solution]:
        """A solution for each of the ascending `counts`."""


def source_of(brief: Brief) -> Source:
    if is_partitioned(brief.demand):
        from geocentre.partitioned.study import PartitionedSource

        return PartitionedSource(brief)
    return InMemory(pose(brief))


class InMemory:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem

    def score(self) -> Solution:
        problem = self._problem
        plan = Choice(problem.task, 0).plan([], lambda costs: 0.0)
        if (unreachable := plan.assignment.cost == np.inf).any():
            rows = problem.layers.demand.rows(unreachable)
            warn("No site reaches ", rows, ", whose cost is infinite.")
        return assemble(problem, WorstQuestion(problem.terms), Answer(plan, None), "evaluate")

    def answer(self, goal: Goal, counts: Sequence[int], run: Run) -> list[Solution]:
        problem = self._problem
        question = goal._ask(problem.terms)
        most = problem.task.most_useful_p
        useful = list(dict.fromkeys(min(p, most) for p in counts))
        try:
            answers = question.search(problem.task, useful, run)
        except UnmetRuleError as proof:
            raise explain(problem, proof) from None
        found = [assemble(problem, question, answer, run.method) for answer in answers]
        return found + found[-1:] * (len(counts) - len(found))
