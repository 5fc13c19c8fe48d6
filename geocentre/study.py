"""The questions of a siting study, each a few lines: pose, search, assemble."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Literal, NamedTuple, TypeAlias

import pandas as pd
from geopandas import GeoSeries
from numpy.typing import ArrayLike

from geocentre.errors import collecting_caveats, warn
from geocentre.goals.fewest import Fewest
from geocentre.goals.question import Goal, Run
from geocentre.metrics.base import Metric
from geocentre.problem import arguments
from geocentre.problem.layers import as_layer, has_rows, in_memory
from geocentre.problem.posing import Brief
from geocentre.problem.rules import GivenRules
from geocentre.solution.solution import Solution
from geocentre.solution.sweep import Sweep
from geocentre.solvers.core.highs import sharing_highs
from geocentre.solvers.core.progress import running_clock
from geocentre.solvers.pcentre.methods import Method
from geocentre.sources import source_of
from geocentre.units import format_count

Frame: TypeAlias = pd.DataFrame | GeoSeries
Weight: TypeAlias = Hashable | pd.Series | ArrayLike | None
Cost: TypeAlias = float | str
Keep: TypeAlias = Hashable | Iterable[Hashable] | None
Candidates: TypeAlias = Frame | Literal["junctions", "anywhere"] | None


class RunOptions(NamedTuple):
    method: str
    time_limit: float | None
    seed: int
    progress: bool | None


def solve(
    demand: Frame,
    p: int,
    *,
    weight: Weight = None,
    metric: Metric | None = None,
    candidates: Candidates = None,
    existing: Frame | None = None,
    goal: Goal | None = None,
    standard: Cost | None = None,
    max_cost: Cost | None = None,
    backup: int = 0,
    close: int = 0,
    keep: Keep = None,
    capacity: float | str | None = None,
    alternatives: bool = False,
    method: Method = "exact",
    time_limit: float | None = 30.0,
    seed: int = 0,
    progress: bool | None = None,
) -> Solution:
    """Place `p` new centres so that the largest weight × cost, or another `goal`, is least.

    Parameters
    ----------
    demand
        The places to serve, on any index. A polygon or line stands for its centroid, or for a point
        on it where that falls outside. It may be a partitioned `dask_geopandas.GeoDataFrame`.
    p
        How many new centres. Fewer come back, with a warning, if more would bring no row closer.
    weight
        A column name, a Series aligned by label, or an array. A row of weight 0 is assigned and
        mapped, but counts in no figure.
    metric
        How to measure cost: `GreatCircle` (the default), `Geodesic`, `Euclidean`, `RoadNetwork`,
        `CostMatrix`, `CostFunction`, or a `Calibration` of one of them.
    candidates
        Where centres may go: at the demand rows (the default), at the rows of a layer, at a road
        network's ``"junctions"``, or ``"anywhere"`` on the plane, the sphere or the roads.
    existing
        A layer of sites that stay open. Layers may differ in CRS.
    goal
        What to make least: `Worst` (the default), `Percentile`, `Within`, `OnTime` or `Mean`.
    standard
        A cost to report against. It changes no plan. Like every cost, it is a number in the
        metric's unit, or text such as ``"4 min"``, ``"4:30"`` or ``"1.5 km"``.
    max_cost
        Every row of positive weight must have its centre within this plain cost.
    backup
        Judge each row by the centre that comes when this many cheaper ones are busy.
    close
        Close this many existing sites. With ``p=0`` the least missed close; with ``p=close`` up to
        that many move.
    keep
        The existing sites that may not close: a boolean column, or their labels.
    capacity
        The weight that a centre can serve: a number, or a column of the site layers. Each row goes
        whole to one centre, which may then not be its cheapest.
    alternatives
        Also work out `Solution.alternatives`: how much each centre would be missed, and where else
        each new one could go.
    method
        ``"exact"`` proves the optimum. ``"greedy"`` is Dyer and Frieze's heuristic,
        ``"refined"`` adds their improvements, and ``"threshold"`` is within a factor of 2.
    time_limit
        Seconds, or None. At the limit, or on Ctrl-C, the best answer so far comes back, with a
        proven bound.
    seed
        The same input and seed give the same centres, unless the time limit ends the run.
    progress
        Whether to show a bar. By default, once the run passes two seconds.

    Raises
    ------
    InputError
        If an argument cannot be used as it is.
    InfeasibleError
        If it is proven that no `p` allowed sites reach every row of positive weight, or keep
        the rules.
    TimeoutError
        If time runs out with no plan that keeps the rules, and no proof that there is none.

    References
    ----------
    M. E. Dyer and A. M. Frieze (1985). A simple heuristic for the p-centre problem.
    Operations Research Letters 3(6), 285-288.

    Examples
    --------
    >>> import geopandas, geocentre as gc
    >>> places = geopandas.GeoSeries.from_xy([0, 20, 24, 28], [0, 0, 0, 0])
    >>> plan = gc.solve(places, 1, metric=gc.Euclidean(), existing=places[:1])
    >>> plan.centres.geometry.x.tolist(), plan.radius, plan.optimal
    ([0.0, 24.0], 4.0, True)
    """
    p = arguments.check_count(p, has_rows(existing))
    rules = GivenRules(max_cost, backup, close, keep, capacity)
    brief = Brief(demand, weight, metric, candidates, existing, rules=rules, standard=standard)
    brief = replace(brief, alternatives=alternatives)
    return _place(brief, goal, [p], RunOptions(method, time_limit, seed, progress))[p]


def evaluate(
    demand: Frame,
    sites: Frame,
    *,
    weight: Weight = None,
    metric: Metric | None = None,
    standard: Cost | None = None,
    backup: int = 0,
    alternatives: bool = False,
) -> Solution:
    """Score the given `sites`, with no claim that they are the best.

    A row that no site reaches draws a warning, and has an infinite cost. The other arguments are
    those of `solve`.

    Examples
    --------
    >>> import geopandas, geocentre as gc
    >>> places = geopandas.GeoSeries.from_xy([0, 20, 24, 28], [0, 0, 0, 0])
    >>> today = gc.evaluate(places, places[:1], metric=gc.Euclidean())
    >>> today.radius, today.share_within(20)
    (28.0, 0.5)
    """
    as_layer("sites", sites)
    brief = Brief(demand, weight, metric, None, sites, "sites", GivenRules(backup=backup), standard)
    brief = replace(brief, adds_centres=False, alternatives=alternatives)
    arguments.check_alternatives(brief)
    with collecting_caveats() as caveats:
        return source_of(brief).score()._with_caveats(caveats)


def cover(
    demand: Frame,
    radius: Cost,
    *,
    share: float = 1.0,
    weight: Weight = None,
    metric: Metric | None = None,
    candidates: Candidates = None,
    existing: Frame | None = None,
    max_cost: Cost | None = None,
    backup: int = 0,
    capacity: float | str | None = None,
    time_limit: float | None = 30.0,
    seed: int = 0,
    progress: bool | None = None,
) -> Solution:
    """Place the fewest new centres that bring every row, or a share of the weight, within `radius`.

    Among answers with that count it prefers a smaller radius or, with a share, more weight. The
    other arguments are those of `solve`.

    Parameters
    ----------
    radius
        The standard, as a plain cost: a number in the metric's unit, or text such as ``"4 min"``.
    share
        The share of the weight that must meet it, such as 0.9.

    Raises
    ------
    InfeasibleError
        If no number of allowed sites meets the standard. It gives the least radius that works.

    Examples
    --------
    >>> import geopandas, geocentre as gc
    >>> places = geopandas.GeoSeries.from_xy([0, 20, 24, 28], [0, 0, 0, 0])
    >>> gc.cover(places, 5, metric=gc.Euclidean()).objective
    2
    >>> gc.cover(places, 5, share=0.75, metric=gc.Euclidean()).objective
    1
    """
    arguments.check_standard(radius, share)
    rules = GivenRules(max_cost, backup, capacity=capacity)
    brief = Brief(in_memory(demand), weight, metric, candidates, existing, rules=rules)
    effort = RunOptions("cover", time_limit, seed, progress)
    return _answer(brief, Fewest(radius, float(share)), [0], effort)[0]


def sweep(
    demand: Frame,
    p: Iterable[int],
    *,
    weight: Weight = None,
    metric: Metric | None = None,
    candidates: Candidates = None,
    existing: Frame | None = None,
    goal: Goal | None = None,
    standard: Cost | None = None,
    max_cost: Cost | None = None,
    backup: int = 0,
    close: int = 0,
    keep: Keep = None,
    capacity: float | str | None = None,
    method: Method = "exact",
    time_limit: float | None = 30.0,
    seed: int = 0,
    progress: bool | None = None,
) -> Sweep:
    """Solve for each of several counts `p`, sharing the work. The objective never rises with p.

    With ``method="greedy"`` the plans are nested, and so give an order in which to build.
    `time_limit` is for each count. The other arguments are those of `solve`.

    Examples
    --------
    >>> import geopandas, geocentre as gc
    >>> places = geopandas.GeoSeries.from_xy([0, 20, 24, 28], [0, 0, 0, 0])
    >>> gc.sweep(places, range(1, 5), metric=gc.Euclidean()).table.radius.tolist()
    [20.0, 4.0, 4.0, 0.0]
    """
    counts = arguments.check_counts(p, has_rows(existing))
    rules = GivenRules(max_cost, backup, close, keep, capacity)
    demand = in_memory(demand)
    brief = Brief(demand, weight, metric, candidates, existing, rules=rules, standard=standard)
    solutions = _place(brief, goal, counts, RunOptions(method, time_limit, seed, progress))
    return Sweep(solutions, _has_goal=goal is not None)


def _place(
    brief: Brief, goal: Goal | None, counts: list[int], effort: RunOptions
) -> dict[int, Solution]:
    arguments.check_method(effort.method)
    brief = replace(brief, adds_centres=any(counts))
    found = _answer(brief, arguments.check_goal(goal), counts, effort)
    solutions = dict(zip(counts, found, strict=True))
    short = [p for p in counts if solutions[p]._n_new < p and not brief.rules.close]
    if short:
        warn(_too_few(solutions[short[0]]))
        told = {
            plan: plan._with_caveats([_too_few(plan)]) for plan in {solutions[p] for p in short}
        }
        solutions |= {p: told[solutions[p]] for p in short}
    return solutions


def _too_few(plan: Solution) -> str:
    placed = format_count(plan._n_new, "new centre")
    return f"Placed {placed}, and no more: a further one would bring no place closer."


def _answer(brief: Brief, goal: Goal, counts: list[int], effort: RunOptions) -> list[Solution]:
    arguments.check_run(effort.time_limit, effort.seed)
    arguments.check_combination(brief, goal, effort.method)
    with collecting_caveats() as caveats:
        limits = tuple(getattr(goal, name, None) for name in ("cost", "radius"))
        source = source_of(replace(brief, goal_limits=limits))
        with running_clock(effort.time_limit, effort.progress) as clock, sharing_highs():
            found = source.answer(goal, counts, Run(effort.method, clock, effort.seed))
    # The counts beyond the last useful one share a plan, which is then described only once.
    told = {solution: solution._with_caveats(caveats) for solution in set(found)}
    return [told[solution] for solution in found]
