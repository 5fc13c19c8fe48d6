"""Some plan that meets a standard, however many centres it takes, or proof that none does."""

import numpy as np

from geocentre.solvers.core.choice import Choice
from geocentre.solvers.core.clock import Clock
from geocentre.solvers.core.rules import UnmetRuleError
from geocentre.solvers.core.task import UnservableError, with_rounding
from geocentre.solvers.paper.greedy import Heuristic
from geocentre.space import Ints, allowance, weighted_percentile

ROWS_OFF_THE_CLOCK = 5_000  # A small study gets its answer however short the time limit.


def first_cover(choice: Choice, radius: float, share: float, clock: Clock) -> Ints:
    """Keep `max_cost` by H_p, and then open the cheapest sites of the heaviest row left out."""
    task, space = choice.task, choice.task.space
    weights, within = task.weights, with_rounding(task, radius)
    may_be_left = allowance(weights, share)
    is_too_far = (choice.least_costs > within) & (weights > 0)
    if weights[is_too_far].sum() > may_be_left and not task.rules.backup:
        least = weighted_percentile(weights, choice.least_costs, 100 * share)
        rows = np.flatnonzero(is_too_far)
        raise UnservableError(rows, least_radius=least, radius=radius, share=share)

    taken = dict.fromkeys(_keeping_max_cost(choice))
    short = (choice.kept_costs > within).sum(axis=0)
    for site in taken:
        short[space.rows_within(np.array([site]), within)[0]] -= 1
    left_out = weights[short > 0].sum()
    hopeful = np.flatnonzero((short > 0) & (weights > 0) & ~is_too_far)
    for turn, row in enumerate(hopeful[np.argsort(-weights[hopeful], kind="stable")].tolist()):
        if short[row] <= 0:
            continue
        # The running total drifts, so it only says when to weigh again.
        if left_out <= may_be_left * (1 + 1e-6) and weights[short > 0].sum() <= may_be_left:
            break
        sites = [int(task.cheapest.centre[row])]
        if task.rules.backup:
            if turn > ROWS_OFF_THE_CLOCK and clock.remaining() == 0:
                raise clock.gave_up("meets the standard with backup")
            near, costs = space.sites_within(row, within)
            sites = [site for site in near[np.argsort(costs)].tolist() if site not in taken]
        for site in sites[: short[row]] if len(sites) >= short[row] else []:
            reached, _ = space.rows_within(np.array([site]), within)
            taken[site], short[reached] = None, short[reached] - 1
            left_out -= weights[reached[short[reached] == 0]].sum()
    if weights[short > 0].sum() > may_be_left:
        raise _too_few_sites(choice, np.flatnonzero((short > 0) & (weights > 0)), share, clock)
    return np.array(list(taken), np.int64)


def check_max_cost(choice: Choice) -> None:
    """Refuse a `max_cost` that no number of centres can meet."""
    if choice.max_cost == np.inf:
        return
    costs = np.where(choice.task.weights > 0, choice.least_costs, 0)
    if costs.max() <= choice.max_cost:
        return
    if costs.max() == np.inf:
        raise UnservableError(np.flatnonzero(costs == np.inf))
    raise UnmetRuleError(
        "max_cost cannot be met: {} is the least max_cost that any number of the allowed sites can "
        "meet. Raise max_cost, or add candidates.",
        costs.max(),
    )


def _keeping_max_cost(choice: Choice) -> list[int]:
    if choice.max_cost == np.inf:
        return []
    check_max_cost(choice)
    heuristic = Heuristic(choice.task.plain())
    while heuristic.objective > choice.max_cost and heuristic.step():
        pass
    return heuristic.sites


def _too_few_sites(choice: Choice, rows: Ints, share: float, clock: Clock) -> UnmetRuleError:
    """The refusal where too many `rows` lack sites for their backup, with a radius that works."""
    task, backup = choice.task, choice.task.rules.backup
    least, limit = np.zeros(len(task.weights)), 0.0
    least[rows] = np.inf
    for turn, row in enumerate(rows.tolist()):
        if is_cut_short := turn > ROWS_OFF_THE_CLOCK and clock.remaining() == 0:
            break
        for reach in limit, 4 * limit, np.inf:  # A row is usually much like the last.
            costs = task.space.sites_within(row, reach)[1]
            least[row] = np.partition([*costs, *choice.kept_costs[:, row]], backup)[backup]
            if least[row] <= reach:
                break
        limit = 2 * least[row] if least[row] < np.inf else limit
    cause = (
        f"backup={backup} cannot be met: fewer than {backup + 1} allowed sites are within the "
        "radius of {rows}."
    )
    radius = weighted_percentile(task.weights, least, 100 * share)
    if is_cut_short or radius == np.inf:
        return UnmetRuleError(f"{cause} Add candidates, or lower backup.", rows=rows.tolist())
    remedy = "The least workable radius is {}. Raise the radius, add candidates, or lower backup."
    return UnmetRuleError(f"{cause} {remedy}", radius, rows=rows.tolist())
