"""`solve` and `evaluate` for partitioned demand."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from geocentre.errors import InputError
from geocentre.goals.question import Goal, Run
from geocentre.messages import Argument
from geocentre.metrics.layer import Layer
from geocentre.metrics.straight.space import StraightSpace
from geocentre.partitioned.reports import HeldRows, Report
from geocentre.partitioned.scan import Scan
from geocentre.partitioned.source import WAY_OUT, PartitionedInput
from geocentre.problem.posing import Brief, Problem
from geocentre.solution.solution import Solution
from geocentre.solvers.core.clock import Clock, Reason
from geocentre.solvers.core.task import Answer, Bound
from geocentre.solvers.paper.bounds import factor_for
from geocentre.solvers.paper.greedy import Heuristic
from geocentre.solvers.pcentre.methods import place_centres
from geocentre.space import Ints


class _Round(NamedTuple):
    """An answer on the pool, and how it fared on all the rows."""

    pool: HeldRows
    problem: Problem
    sites: Ints
    bound: Bound
    scan: Scan
    report: Report


class PartitionedSource:
    """The `Source` of demand that stays in its partitions."""

    def __init__(self, brief: Brief) -> None:
        self._source = PartitionedInput(brief)

    def score(self) -> Solution:
        source = self._source
        report = source.partitions.report(source.first_scan)
        problem = source.exhibit_problem(exhibits := report.exhibit_rows)
        answer = Answer(problem.task.score([]), bound=None)
        return source.solution(problem, answer, "evaluate", exhibits, source.first_scan, report)

    def answer(self, goal: Goal, counts: Sequence[int], run: Run) -> list[Solution]:
        return [_solve(self._source, p, *run) for p in counts]


def _solve(source: PartitionedInput, p: int, method: str, clock: Clock, seed: int) -> Solution:
    if method == "greedy":
        played = _greedy(source, p, clock)
        return _conclude(source, played, played, method, clock)
    if method != "exact":
        raise InputError(
            Argument("method", method),
            " revisits every row too often for partitioned demand.",
            remedy=f"Use 'greedy' or 'exact', {WAY_OUT}",
        )
    if source.candidates is None:
        raise InputError(
            "To prove an optimum among partitioned demand rows, the client would have to hold them "
            "all as candidates.",
            remedy=(
                "Pass a layer of candidates, ",
                Argument("candidates", "anywhere"),
                " or ",
                Argument("method", "greedy"),
                f", {WAY_OUT}",
            ),
        )
    return _exact(source, p, clock, seed)


def _greedy(source: PartitionedInput, p: int, clock: Clock) -> _Round:
    """Take H_p's steps on each pass's worst rows, until a row left out could be the next."""
    listed, scan = source.listed, replace(source.first_scan, candidates=source.listed)
    served: list[HeldRows] = []
    sites: list[int] = []
    while True:
        report = source.partitions.report(scan)
        worst = report.leads[0]
        if len(sites) == p or len(worst.rows) == 0:
            break
        pool = HeldRows.union([worst.rows, *served])
        if not listed:
            sites = [int(pool.find(row.ids)[0]) for row in served]
        # Costs only fall, so no row left out can rise above this.
        threshold = worst.threshold if scan.new or scan.existing else np.inf
        heuristic = Heuristic(source.pool_problem(pool).task, sites)
        heuristic.step()
        while len(heuristic.sites) < p and heuristic.step(above=threshold):
            pass
        served += [pool.take(np.array([row])) for row in heuristic.served_rows]
        sites = heuristic.sites
        new = (
            _rows_of(listed, np.array(sites)) if listed else source.layer_at(pool.points[:, sites])
        )
        scan = replace(scan, new=new, wanted=HeldRows.union(served).ids)

    # The row that decided each step is among the exhibits, so H_p takes the same steps on them.
    problem = source.pool_problem(exhibits := report.exhibit_rows)
    (answer,) = place_centres(problem.task, [p], "greedy", clock, seed=0)
    assert answer.bound is not None
    return _Round(exhibits, problem, answer.plan.sites, answer.bound, scan, report)


def _exact(source: PartitionedInput, p: int, clock: Clock, seed: int) -> Solution:
    """Solve on the pool, and add the rows that the answer serves worst, until it fails none."""
    with clock.paused():
        pool = source.partitions.report(source.first_scan).lead_rows
    best = proof = last = _play(source, pool, p, clock, seed)
    while True:
        is_proven = proof.bound.value >= best.report.objective * (1 - best.problem.task.tolerance)
        could_use_more = len(best.sites) < p and len(best.report.leads[0].rows) > 0
        if is_proven and not could_use_more:
            return _conclude(source, best, proof, "exact", clock)
        pool = HeldRows.union([last.pool, last.report.lead_rows])
        if clock.stopped_by or len(pool) == len(last.pool):
            break
        try:
            last = _play(source, pool, p, clock, seed)
        except KeyboardInterrupt:
            clock.stopped_by = Reason.INTERRUPT
        best = min(last, best, key=lambda played: played.report.objective)
        proof = max(last, proof, key=lambda played: played.bound.value)

    # Unproven, the answer must still be no worse than the heuristic's, whose passes it has saved.
    heuristic = _greedy(source, p, clock)
    if could_use_more or heuristic.report.objective < best.report.objective:
        best = heuristic
    proof = max(proof, heuristic, key=lambda played: played.bound.value)
    return _conclude(source, best, proof, "exact", clock)


def _conclude(
    source: PartitionedInput, best: _Round, proof: _Round, method: str, clock: Clock
) -> Solution:
    """The solution with the centres of one round and the bound of another."""
    exhibits = HeldRows.union([best.report.exhibit_rows, proof.report.exhibit_rows])
    problem, sites = source.exhibit_problem(exhibits), best.sites
    space, pool_space = problem.task.space, best.problem.task.space
    if space.continuum and isinstance(pool_space, StraightSpace):
        sites = np.array(
            [space.continuum.add_site(pool_space.point_of(site)) for site in sites], int
        )
    elif space.sites.are_rows:
        sites = exhibits.find(best.pool.ids[sites])
    bound = Bound(proof.bound.value, exhibits.find(proof.pool.ids[proof.bound.witnesses]))
    plan, factor = problem.task.score(sites), factor_for(best.report.lightest, best.report.heaviest)
    guarantee = factor if space.sites.are_metric else None
    answer = Answer(plan, bound, guarantee, stopped_by=clock.stopped_by)
    return source.solution(problem, answer, method, exhibits, best.scan, best.report)


def _play(source: PartitionedInput, pool: HeldRows, p: int, clock: Clock, seed: int) -> _Round:
    problem = source.pool_problem(pool)
    (answer,) = place_centres(problem.task, [p], "exact", clock, seed)
    assert answer.bound is not None
    sites, new = answer.plan.sites, None
    if len(sites) and source.listed:
        new = _rows_of(source.listed, sites)
    elif len(sites):
        new = source.layer_at(problem.binding.geography.locate(sites))
    scan = replace(
        source.first_scan,
        new=new,
        candidates=source.listed if len(sites) < p else None,
        beyond=answer.plan.objective,
        wanted=pool.ids[answer.bound.witnesses],
    )
    with clock.paused():
        return _Round(pool, problem, sites, answer.bound, scan, source.partitions.report(scan))


def _rows_of(layer: Layer, positions: Ints) -> Layer:
    return Layer(layer.name, layer.frame.iloc[positions])
