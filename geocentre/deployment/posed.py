"""A study of a fleet, posed once, which scores any vehicles added to it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from geocentre.errors import InfeasibleError, InputError, caveat, warn
from geocentre.fleet.calls import Stream
from geocentre.fleet.replay import Fleet
from geocentre.fleet.search import stations
from geocentre.fleet.simulated import OverloadError, Simulated, simulated
from geocentre.goals.mean import MeanQuestion
from geocentre.goals.question import Standard
from geocentre.messages import Argument, Either
from geocentre.problem.layers import as_layer, in_memory
from geocentre.problem.posing import Brief, Problem, pose
from geocentre.problem.workload import GivenCalls, Workload, read_vehicles
from geocentre.solution.assembly import assemble
from geocentre.solution.service import Costs
from geocentre.solution.simulation import Simulation
from geocentre.solvers.core.task import NO_ROWS, Answer, Plan
from geocentre.space import Ints
from geocentre.units import format_count

MOST_COSTS = 100_000_000  # from a station to a place, which take 0.8 GB


@dataclass(frozen=True)
class FleetQuestion(MeanQuestion):
    """No one place decides a fleet, as none decides the least mean."""

    asked: str

    @property
    def aim(self) -> str:
        return self.asked


@dataclass(frozen=True)
class FleetStudy:
    problem: Problem
    workload: Workload
    fixed: Ints
    """The vehicles at each existing site."""
    seed: int

    @classmethod
    def of(cls, brief: Brief, given: GivenCalls, vehicles: Any, seed: int) -> "FleetStudy":
        demand = as_layer("demand", in_memory(brief.demand))
        given.check(demand)
        if given.is_log(demand):  # Pages then show nothing of a row unasked.
            demand.frame.attrs["is_log"] = True
        fixed = read_vehicles(brief.existing_layer(), vehicles)
        if not (brief.adds_centres or fixed.any()):
            raise InputError(
                "No site holds a vehicle.", remedy=("Check ", Argument("vehicles"), ".")
            )
        problem = pose(replace(brief, demand=demand.frame))
        fit = problem.binding.fit
        workload = given.read(problem, fit.scatter.ratios if fit else None, seed)
        if isinstance(workload.source, Stream) and workload.source.hourly is None:
            caveat(
                "Calls are taken to come at a steady rate, day and night. Real peaks bring the "
                "share in time down by some points more.",
                remedy=("Give each hour's rate in ", Argument("hourly"), "."),
            )
        if fit and not fit.knows_sites:
            caveat(
                "The records did not say which station answered, so the fitted times include "
                "trips from farther away when the nearest was busy. Busy vehicles are then counted "
                "twice, and the simulated share is likely to be too low.",
                remedy=(
                    "Calibrate with ",
                    Either(Argument("site", ...), Argument("answered_by", ...)),
                    ".",
                ),
            )
        return cls(problem, workload, fixed, seed)

    @property
    def standard(self) -> Standard:
        assert self.problem.standard is not None
        return self.problem.standard

    def score(self) -> Simulation:
        return self.result([], self.run([]))

    def run(self, added: Sequence[int]) -> Simulated:
        """Simulate the existing vehicles, with one more at each of the sites `added`."""
        task, standard = self.problem.task, self.problem.standard
        sites, vehicles = stations(task, self.fixed, added)
        rows = np.arange(len(task.weights))
        if len(rows) * len(sites) > MOST_COSTS:
            raise InputError(
                f"{len(rows):,} demand rows × {len(sites):,} stations are too many to simulate: "
                f"the limit is {MOST_COSTS:,} pairs.",
                remedy="Sum the demand by zone, or replay a shorter log.",
            )
        costs = np.empty((len(rows), len(sites)))
        for column, site in enumerate(sites.tolist()):
            costs[:, column] = task.space.costs(site, rows)
        new = np.array([added.count(site) for site in sites.tolist()])
        source, limit = self.workload.source, standard and standard.within
        try:
            return simulated(Fleet(costs, vehicles), source, self.seed, limit, new)
        except OverloadError as overload:
            raise InfeasibleError(
                f"{format_count(overload.n_vehicles, 'vehicle')} cannot keep up with these calls: "
                "the queue would grow without end. At these sites it takes at least "
                f"{overload.n_vehicles + overload.short:,}, and more for calls to be in time.",
                remedy=(
                    ("Add vehicles, or check ", Argument("calls"), ", which is for a whole day, "),
                    ("and ", Argument("on_task"), "."),
                ),
            ) from None

    def result(self, added: Sequence[int], run: Simulated, aim: str = "") -> Simulation:
        """The result of a `run`, for a search with this `aim` or else for the fleet as given."""
        problem, task = self.problem, self.problem.task
        sites, existing = stations(task, self.fixed, added)[0], task.space.sites.existing
        empty, new = np.setdiff1d(existing, sites), sites[~np.isin(sites, existing)]
        plan = Plan(new, math.nan, task.space.nearest(sites), empty)
        if (unreachable := plan.assignment.cost == np.inf).any():
            rows = problem.layers.demand.rows(unreachable)
            warn("No vehicle reaches ", rows, ", whose calls count as late.")
        question, method = FleetQuestion(problem.terms, aim), "deploy" if aim else "simulate"
        outcome = assemble(problem, question, Answer(plan, None), method)._outcome
        objective = run.mean
        if problem.standard:
            objective = problem.terms.total_weight * (1 - run.share(problem.standard.within))
        outcome = replace(
            outcome,
            claim=outcome.claim._replace(objective=objective),
            forecast=run,
            # Sites with no vehicle play no part, either now or before.
            demand=replace(outcome.rows, before=self._before(bool(added))),
            existing=outcome.existing.take(np.flatnonzero(np.isin(existing, sites))),
            closed_positions=NO_ROWS,
        )
        return Simulation(outcome, self.workload.received)

    def _before(self, is_changed: bool) -> Costs | None:
        space = self.problem.task.space
        if not (is_changed and self.fixed.any()):
            return None
        costs = space.nearest(space.sites.existing[self.fixed > 0]).cost
        return Costs(costs, costs)
