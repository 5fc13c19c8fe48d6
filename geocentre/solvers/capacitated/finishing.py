"""From the best allocation to a plan in which nobody is sent past a nearer centre without need."""

import numpy as np

from geocentre.solvers.capacitated.aims import Aim, LeastMean
from geocentre.solvers.capacitated.assignment import settle
from geocentre.solvers.capacitated.closing import GapClosing
from geocentre.solvers.capacitated.knapsack import pack
from geocentre.solvers.capacitated.table import Allocation, CostTable, Trial
from geocentre.solvers.core.clock import Clock
from geocentre.solvers.core.task import Plan
from geocentre.space import Assignment, Floats

STEPS_FOR_A_PREFERENCE = 300  # A lower mean is only that, so it gets a short search.
PROHIBITIVE = 1e150  # a penalty above any cost, that sums without overflow


def finish(aim: Aim, allocation: Allocation, clock: Clock, seed: int) -> Plan:
    """Lower the mean where the objective allows, and use the whole budget where that helps."""
    table = aim.table
    mean = LeastMean(table, aim.slack(allocation))
    allocation = _exchanged(table, mean.trial(np.inf), allocation)
    if not isinstance(aim, LeastMean):
        closing = GapClosing(mean, allocation, 0.0, clock, seed)
        closing.glance(STEPS_FOR_A_PREFERENCE)
        allocation = closing.best or allocation
    while True:
        allocation = without_idle(table, _sent_closer(table, allocation))
        grown = _grown(table, allocation)
        if len(grown.lines) == len(allocation.lines):
            return _as_plan(table, allocation, aim.value(allocation))
        allocation = grown


def without_idle(table: CostTable, allocation: Allocation) -> Allocation:
    busy = np.union1d(np.arange(table.n_kept), allocation.centre)
    return Allocation(allocation.lines[busy], np.searchsorted(busy, allocation.centre))


def _exchanged(table: CostTable, trial: Trial, allocation: Allocation) -> Allocation:
    """Shift and exchange rows for a lower mean, never overloading a centre."""
    lines, trying = allocation.lines, allocation._replace(centre=allocation.centre.copy())
    costs = table.priced(trial, lines, np.arange(len(table.rows)))
    penalties = np.full(len(lines), PROHIBITIVE)
    settle(costs, table.weights, table.capacity[lines], penalties, 1.0, trying.centre)
    return trying if table.keeps_rules(trying) else allocation


def _sent_closer(table: CostTable, allocation: Allocation) -> Allocation:
    """Move rows to cheaper centres that have room, until none can move."""
    allocation, has_moved = allocation._replace(centre=allocation.centre.copy()), True
    while has_moved:
        has_moved, trips = False, table.trips(allocation)
        room = table.capacity[allocation.lines] - table.loads(allocation)
        for to, line in enumerate(allocation.lines):
            rows = _drawn(table, line, room[to], trips)
            allocation.centre[rows], trips[rows] = to, table.costs[line, rows]
            has_moved |= bool(rows)
    return allocation


def _grown(table: CostTable, allocation: Allocation) -> Allocation:
    """Open the sites that shorten trips most, while the budget allows and any does."""
    budget, trial = table.choice.budget, LeastMean(table).trial(np.inf)
    lines, centre, trips = allocation.lines, allocation.centre.copy(), table.trips(allocation)
    shut = table.may_join(lines, budget)
    worth = pack(table, trial, shut, trial.slopes * trips).worth
    for line in shut[np.argsort(-worth, kind="stable")][: (worth > 0).sum()]:
        if line in shut and (rows := _drawn(table, line, table.capacity[line], trips)):
            centre[rows], trips[rows] = len(lines), table.costs[line, rows]
            lines = np.append(lines, line)
            shut = table.may_join(lines, budget)
    return Allocation(lines, centre)


def _drawn(table: CostTable, line: int, room: float, trips: Floats) -> list[int]:
    """The rows that a site would bring closer and has room for, those that gain most first."""
    costs, drawn = table.costs[line], []
    rows = np.flatnonzero((costs < trips) & (table.weights <= room))
    for row in rows[np.argsort(costs[rows] - trips[rows], kind="stable")]:
        if table.weights[row] <= room:
            room -= table.weights[row]
            drawn.append(row)
    return drawn


def _as_plan(table: CostTable, allocation: Allocation, objective: float) -> Plan:
    """Rows of weight 0 go to their cheapest centre."""
    choice, sites = table.choice, table.sites[allocation.lines]
    plan = choice.plan(sites[table.n_kept :], lambda _: objective)
    centres = plan.centres(choice.task.space.sites.existing)
    position = {site: at for at, site in enumerate(centres)}
    centre, cost = plan.assignment.centre.copy(), plan.assignment.cost.copy()
    centre[table.rows] = np.array([position[site] for site in sites])[allocation.centre]
    cost[table.rows] = table.trips(allocation)
    return plan._replace(objective=objective, assignment=Assignment(centre, cost))
