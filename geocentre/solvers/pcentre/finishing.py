"""Steps that any goal can take on a plan: filling it up, and lowering its mean at no loss."""

from collections.abc import Iterator

import numpy as np

from geocentre.solvers.core.choice import Choice, Score, ranked
from geocentre.solvers.core.clock import Clock
from geocentre.solvers.core.task import NO_ROWS, Plan
from geocentre.solvers.core.tolerances import GAP, WITHIN
from geocentre.solvers.paper.greedy import Heuristic
from geocentre.space import Floats, Ints, weighted, worst_row

# A lower mean is only a preference, so it gets this much work: rows scored, and more for a query.
WORK_FOR_A_PREFERENCE, WORK_FOR_A_QUERY = 60_000_000, 8_000
FEW_OPTIONS = 40  # Up to so many are all tried in a centre's place.
# Of more, only those that are cheapest for a few of its rows.
TRIES_FOR_A_CENTRE, ROWS_FOR_AN_ESTIMATE = 8, 8


def first_guess(choice: Choice) -> Ints:
    """Close the existing sites that serve least weight, and open new ones as H_p would."""
    task, rules = choice.task, choice.task.rules
    staying = rules.closable
    if rules.close:
        sites = task.space.sites
        centre = task.space.nearest(sites.existing).centre
        loads = np.bincount(centre + 1, task.weights, sites.n_existing + 1)[1:]
        order = np.argsort(loads[rules.closable - sites.n_candidates], kind="stable")
        staying = rules.closable[order[rules.close :]]
    return _grown(choice, staying)


def filled(choice: Choice, plan: Plan, score: Score) -> Plan:
    """Give up the new centres that serve nobody, and then use the whole budget."""
    task, taken = choice.task, choice.taken_by(plan)
    centres = np.concatenate([choice.kept, taken])
    serving, _ = ranked(task.space, centres, task.rules.backup + 1)
    is_busy = np.bincount(serving[:, task.weights > 0].ravel() + 1, minlength=len(centres) + 1) > 0
    is_useful = is_busy[1 + len(choice.kept) :] | ~choice.is_new(taken)
    return choice.plan(_grown(choice, taken[is_useful]), score)


def _grown(choice: Choice, taken: Ints) -> Ints:
    """H_p under the rules: open the cheapest site for the worst row that one would bring closer."""
    task, space, budget = choice.task, choice.task.space, choice.budget
    room = min(budget.total - len(taken), budget.new - int(choice.is_new(taken).sum()))
    if room <= 0:
        return taken
    if not (task.rules.close or task.rules.backup):
        return Heuristic(task.plain(), taken).grow_to(len(taken) + room).sites
    rows, candidates = np.arange(len(task.weights)), np.arange(space.sites.n_candidates)
    _, costs = ranked(space, np.concatenate([choice.kept, taken]), task.rules.backup + 1)
    cheapest = task.cheapest
    for _ in range(room):
        while (improvable := (cheapest.cost < costs[-1]) & (task.weights > 0)).any():
            row, _ = worst_row(improvable.astype(float), costs[-1])
            if cheapest.centre[row] not in taken:
                break
            shut = np.setdiff1d(candidates, taken)
            centre, cost = space.nearest(shut)
            cheapest = cheapest._replace(centre=np.append(shut, -1)[centre], cost=cost)
        else:
            break
        taken = np.append(taken, cheapest.centre[row])
        costs = np.sort([*costs, space.costs(taken[-1], rows)], axis=0)[:-1]
    return taken


def lower_mean(choice: Choice, plan: Plan, score: Score, limits: Floats, clock: Clock) -> Plan:
    """Swap centres for a lower mean, while the objective holds. It rests on each row's limit."""
    swaps = _MeanSwaps(choice, plan, score, limits, clock)
    with clock.anytime():
        swaps.run()
    return swaps.plan


class _MeanSwaps:
    def __init__(self, choice: Choice, plan: Plan, score: Score, limits: Floats, clock: Clock):
        self._choice, self.plan, self._score, self._clock = choice, plan, score, clock
        self._space, self._weights = choice.task.space, choice.task.weights
        self._limits, self._work = limits * WITHIN, 0

    def run(self) -> None:
        has_moved = True
        while has_moved:
            has_moved = False
            for site in self._choice.taken_by(self.plan):
                if self._work > WORK_FOR_A_PREFERENCE:
                    return
                has_moved |= self._replace(site)

    def _replace(self, site: int) -> bool:
        choice, plan = self._choice, self.plan
        taken, depth = choice.taken_by(plan), choice.task.rules.backup + 1
        others = taken[taken != site]
        self._charge(1 if depth == 1 else len(others) + len(choice.kept))
        _, without = ranked(self._space, np.concatenate([choice.kept, others]), depth)
        options = np.setdiff1d(choice.options, taken, assume_unique=True)
        if choice.is_new(others).sum() == choice.budget.new:
            options = options[~choice.is_new(options)]
        best, least = None, self._burden(plan.assignment.cost, plan.judged_costs)
        for option, costs in self._alternatives(options, without):
            first = np.minimum(without[0], costs)
            judged = np.minimum(without[-1], np.maximum(without[-2], costs)) if depth > 1 else first
            burden = self._burden(first, judged)
            is_allowed = first[self._weights > 0].max() <= choice.max_cost
            if burden < least and is_allowed and self._score(judged) <= plan.objective:
                best, least = option, (burden[0], burden[1] * (1 - GAP))
        if best is not None:
            self.plan = choice.plan(np.append(others, best), self._score)
        return best is not None

    def _alternatives(self, options: Ints, without: Floats) -> Iterator[tuple[int, Floats]]:
        """The options worth trying in place of a centre, with their costs to every row.

        Among many, those are the ones that keep the rows that only this centre keeps within their
        limits, and are cheapest for a few of its rows.
        """
        rows, judged = np.arange(len(self._weights)), self.plan.judged_costs
        tries, vital = len(options), NO_ROWS
        if tries > FEW_OPTIONS:
            own = np.flatnonzero((judged < without[-1]) & (self._weights > 0))
            vital = own[(judged[own] <= self._limits[own]) & (without[-1, own] > self._limits[own])]
            for row in vital[np.argsort(-judged[vital] / self._limits[vital])[:2]]:
                options = self._reaching(options, row)
            options, tries = self._cheapest_first(options, own), TRIES_FOR_A_CENTRE
        while tries and len(options):
            option, options, tries = options[0], options[1:], tries - 1
            self._charge(1)
            costs = self._space.costs(option, rows)
            yield option, costs
            if len(lost := vital[costs[vital] > self._limits[vital]]):
                options = self._reaching(options, lost[costs[lost].argmax()])

    def _reaching(self, options: Ints, row: int) -> Ints:
        self._charge(1)
        near, _ = self._space.sites_within(row, self._limits[row])
        return options[np.isin(options, near) | ~self._choice.is_new(options)]

    def _cheapest_first(self, options: Ints, own: Ints) -> Ints:
        if len(options) <= TRIES_FOR_A_CENTRE or len(own) == 0:
            return options
        odds = self._weights[own] / self._weights[own].sum()
        sample = np.random.default_rng(self._work).choice(own, ROWS_FOR_AN_ESTIMATE, p=odds)
        limit, savings = 2 * self.plan.judged_costs[own].max(), np.zeros(self._choice.n_sites)
        for row in sample:
            self._charge(1)
            sites, costs = self._space.sites_within(row, limit)
            savings[sites] += limit - costs
        return options[np.argsort(-savings[options], kind="stable")]

    def _burden(self, first: Floats, judged: Floats) -> tuple[float, float]:
        """The weight that is unreachable, and the total cost of the rest."""
        costs = first if first is judged or self.plan.backup is None else first + judged
        is_reached = costs < np.inf
        total = weighted(self._weights, np.where(is_reached, costs, 0)).sum()
        return float(self._weights[~is_reached].sum()), float(total)

    def _charge(self, queries: int) -> None:
        self._clock.check()
        self._work += queries * (max(len(self._weights), self._space.query_size) + WORK_FOR_A_QUERY)
