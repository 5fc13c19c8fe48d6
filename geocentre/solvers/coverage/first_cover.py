"""Some plan that meets a standard, however many centres it takes, or proof that none does."""

import math

import numpy as np

from geocentre.messages import Argument, Text
from geocentre.solvers.core.choice import Choice
from geocentre.solvers.core.clock import Clock
from geocentre.solvers.core.refusals import (
    Cost,
    DemandRows,
    NoPlanError,
    UnmetRuleError,
    UnservableError,
    use,
    workable,
)
from geocentre.solvers.core.task import NO_ROWS, Task, with_rounding
from geocentre.solvers.paper.greedy import Heuristic
from geocentre.space import Ints, allowance, weighted_percentile

ROWS_OFF_THE_CLOCK = 5_000  # A small study gets its answer however short the time limit.
PER_MILLE = 1_000  # A share is advised to three places, rounded down.
FURTHER = 4  # times as far: the second try at a row's sites, before a search with no limit
DRIFT = 1 + 1e-6  # A running total of weights is this near, so it only says when to weigh again.


def first_cover(choice: Choice, radius: float, share: float, clock: Clock) -> Ints:
    """Keep `max_cost` by H_p, and then open the cheapest sites of the heaviest row left out."""
    weights, taken = choice.task.weights, []
    if choice.max_cost < np.inf:
        if choice.least_costs[weights > 0].max() > choice.max_cost:
            raise NoPlanError
        heuristic = Heuristic(choice.task.plain())
        while heuristic.objective > choice.max_cost and heuristic.step():
            pass
        taken = heuristic.sites
    sites, left_out = _greedy_cover(choice, taken, radius, share, clock)
    if weights[left_out].sum() > allowance(weights, share):
        raise NoPlanError
    return sites


def _greedy_cover(
    choice: Choice, start: list[int], radius: float, share: float, clock: Clock
) -> tuple[Ints, Ints]:
    """Sites, and the rows that they leave out. If those are too many, no sites would cover them."""
    task, space = choice.task, choice.task.space
    weights, within = task.weights, with_rounding(task, radius)
    may_be_left, taken = allowance(weights, share), dict.fromkeys(start)
    is_too_far = (choice.least_costs > within) & (weights > 0)
    if weights[is_too_far].sum() > may_be_left and not task.rules.backup:
        return NO_ROWS, np.flatnonzero(is_too_far)
    short = (choice.kept_costs > within).sum(axis=0)
    for site in taken:
        short[space.rows_within(np.array([site]), within)[0]] -= 1
    left_out = weights[short > 0].sum()
    hopeful = np.flatnonzero((short > 0) & (weights > 0) & ~is_too_far)
    for turn, row in enumerate(hopeful[np.argsort(-weights[hopeful], kind="stable")].tolist()):
        if short[row] <= 0:
            continue
        if left_out <= may_be_left * DRIFT and weights[short > 0].sum() <= may_be_left:
            break
        sites = [int(task.cheapest.centre[row])]
        if task.rules.backup:
            if turn > ROWS_OFF_THE_CLOCK and clock.has_run_out():
                raise clock.gave_up(("meets the standard with ", Argument("backup")))
            near, costs = space.sites_within(row, within)
            sites = [site for site in near[np.argsort(costs)].tolist() if site not in taken]
        for site in sites[: short[row]] if len(sites) >= short[row] else []:
            reached, _ = space.rows_within(np.array([site]), within)
            taken[site], short[reached] = None, short[reached] - 1
            left_out -= weights[reached[short[reached] == 0]].sum()
    return np.array(list(taken), np.int64), np.flatnonzero((short > 0) & (weights > 0))


def cover_refusal(task: Task, radius: float, share: float, clock: Clock) -> UnmetRuleError:
    """Explain why no number of centres will do. The radius and `max_cost` may both be to blame."""
    choice, weights, backup = (
        Choice(task, task.space.sites.n_candidates),
        task.weights,
        task.rules.backup,
    )
    must_reach = 1 if choice.max_cost < np.inf else share
    if weights[choice.stranded_rows].sum() > allowance(weights, must_reach):
        return UnservableError(choice.stranded_rows)
    facts: list[Text] = []
    options: list[Text] = []
    _, rows = _greedy_cover(choice, [], radius, share, clock)
    if weights[rows].sum() > allowance(weights, share):
        where = "within ", Cost(radius), " of ", DemandRows(rows)
        if backup:
            sites = f" cannot be met: fewer than {backup + 1} allowed sites are "
            facts.append((Argument("backup", backup), sites, where))
        else:
            facts.append(("No allowed site is ", where))
        facts.append(f", which leaves under {100 * share:g}% of the weight" * (share < 1) + ". ")
        least, is_least = _least_radius(choice, rows, share, clock)
        if least < np.inf:
            facts.append(
                (f"{'The least' if is_least else 'A'} workable radius is ", Cost(least), ". ")
            )
            options.append(workable("radius", least))
        if (
            within_reach := math.floor(PER_MILLE * (1 - weights[rows].sum() / weights.sum()))
            / PER_MILLE
        ):
            options.append(Argument("share", within_reach))
    if (longest := choice.least_costs[weights > 0].max()) > choice.max_cost:
        name, advised = Argument("max_cost"), workable("max_cost", longest)
        any_number = " that any number of the allowed sites can meet."
        options = [(option, " with ", advised) for option in options] if facts else [advised]
        facts.append((name, " cannot be met: ", Cost(longest), " is the least ", name, any_number))
    otherwise = "Add candidates, or lower ", Argument("backup"), "."
    return UnmetRuleError(*facts, remedy=use(options, otherwise))


def _least_radius(choice: Choice, rows: Ints, share: float, clock: Clock) -> tuple[float, bool]:
    """A radius that covers enough of the `rows` left out, and whether it is the least that does."""
    task, backup = choice.task, choice.task.rules.backup
    if not backup:
        return weighted_percentile(task.weights, choice.least_costs, 100 * share), True
    least, limit, is_cut_short = np.zeros(len(task.weights)), 0.0, False
    least[rows] = np.inf
    for turn, row in enumerate(rows.tolist()):
        if is_cut_short := turn > ROWS_OFF_THE_CLOCK and clock.has_run_out():
            break
        for reach in limit, FURTHER * limit, np.inf:  # A row is usually much like the last.
            costs = task.space.sites_within(row, reach)[1]
            least[row] = np.partition([*costs, *choice.kept_costs[:, row]], backup)[backup]
            if least[row] <= reach:
                break
        limit = 2 * least[row] if least[row] < np.inf else limit
    return weighted_percentile(task.weights, least, 100 * share), not is_cut_short
