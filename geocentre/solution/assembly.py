"""From a solver's answer, or its refusal, back to the caller's terms."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoSeries
from pyproj import CRS

from geocentre.errors import InfeasibleError, caveats_in, collecting_caveats, warn
from geocentre.goals.question import Question
from geocentre.messages import Message, Rows, Text, flatten
from geocentre.metrics.layer import Layer, is_unplaced, representative_points
from geocentre.metrics.projection import transform
from geocentre.problem.posing import Problem
from geocentre.solution.alternatives import Variations
from geocentre.solution.forecast import ScatterForecast
from geocentre.solution.frames import ServedRows, SiteRows
from geocentre.solution.names import OwnName, own_names
from geocentre.solution.outcome import Claim, Outcome, RulesKept
from geocentre.solution.privacy import noun_of
from geocentre.solution.service import Costs
from geocentre.solution.solution import Solution
from geocentre.solvers.core.choice import ranked
from geocentre.solvers.core.refusals import Cost, DemandRows, UnmetRuleError
from geocentre.solvers.core.task import NO_ROWS, Answer, Plan, Task
from geocentre.solvers.core.tolerances import TIGHT, WITHIN
from geocentre.space import Bools, Floats, Ints
from geocentre.units import format_cost, format_count, format_share, format_workable
from geocentre.words.account import Line
from geocentre.words.text import join_credits, one_line


def assemble(problem: Problem, question: Question, answer: Answer, method: str) -> Solution:
    task, binding, plan = problem.task, problem.binding, answer.plan
    rules, sites = task.rules, plan.centres(task.space.sites.existing)
    weight_name = question.terms.weight_name and one_line(question.terms.weight_name)
    has_turnout = dict(binding.assumptions).get("Turnout", "None") != "None"
    terms = question.terms._replace(
        weight_name=weight_name,
        noun=noun_of(problem.layers.demand.frame),
        trip="response" if binding.fit or has_turnout else "trip",
    )
    question = replace(question, terms=terms)
    claim, witnesses = _claim(task, question, answer, method)
    diverted = capacity = None
    if rules.capacity is not None:
        capacity = rules.capacity[sites]
        diverted = plan.assignment.cost > task.space.nearest(sites).cost * WITHIN
    rows = ServedRows(
        frame=problem.layers.demand.frame,
        weights=task.weights,
        assignment=plan.assignment,
        n_centres=len(sites),
        witnesses=witnesses,
        extra_columns=binding.demand_columns,
        counted_within=question.counted_within,
        backup=plan.backup,
        before=_before(task, plan),
        diverted=diverted,
    )
    existing, new = _site_rows(problem, plan.sites)
    outcome = Outcome(
        question=question,
        claim=claim,
        rules=RulesKept(rules.max_cost, rules.backup, rules.close, len(rules.closable), capacity),
        standard=problem.standard or question.standard,
        demand=rows,
        existing=existing,
        closed_positions=np.sort(plan.closed) - task.space.sites.n_candidates,
        new=new,
        outlines=binding.geography.outlines(sites),
        measure=binding.description,
        attribution=_attribution(problem),
        caveats=_caveats(problem),
        assumptions=tuple(Line(*pair) for pair in binding.assumptions),
        doubtful=binding.doubtful,
        fit=binding.fit,
        forecast=ScatterForecast(binding.fit, rows) if binding.fit else None,
    )
    if problem.has_alternatives:
        variations = Variations(problem, question, plan, partial(_site_row, problem, existing))
        outcome = replace(outcome, alternatives=variations.alternatives())
    deciding = np.array([mark.row for mark in outcome.marks if mark], np.int64)
    doubts = binding.doubts(sites, deciding) + _share_without(binding.doubtful, rows, outcome)
    return Solution(outcome)._with_caveats([*doubts, *_beyond_the_records(outcome)])


def _beyond_the_records(outcome: Outcome) -> list[Message]:
    """Warn of a plan whose calibrated times reach far past the trips that they were fitted to."""
    with collecting_caveats() as caveats:  # It is this plan's, and not that of a whole sweep.
        if outcome.fit and outcome.fit.known_up_to < outcome.service.longest_reached < np.inf:
            warn(
                "Some trips here are much longer than any that was recorded, so times above "
                f"{format_cost(outcome.fit.known_up_to, outcome.unit)} are guesses.",
                remedy="Add records of longer trips, if there are any.",
            )
    return caveats


def _share_without(doubtful: Bools | None, rows: ServedRows, outcome: Outcome) -> list[str]:
    """A caveat if places that lie far from any road count towards the share within a standard."""
    if doubtful is None or outcome.standard is None:
        return []
    is_within = (rows.judged.cost <= outcome.standard.within) & (rows.weights > 0)
    if not (is_within & doubtful).any():
        return []
    share = rows.weights[is_within & ~doubtful].sum() / rows.weights.sum()
    standard = format_cost(outcome.standard.cost, outcome.question.terms.unit)
    return [
        f"The share within {standard} includes "
        f"{format_count(int((is_within & doubtful).sum()), outcome.terms.noun)} far from any road. "
        f"If no such place is reached, it is {format_share(share, round)}."
    ]


def _claim(task: Task, question: Question, answer: Answer, method: str) -> tuple[Claim, Ints]:
    """What may be said of an answer, and the rows that prove it."""
    objective = question.score(task.weights, answer.plan.judged_costs, len(answer.plan.sites))
    lower_bound, witnesses, guarantee = None, NO_ROWS, answer.guarantee
    if answer.bound and answer.bound.value > objective * (1 + task.tolerance):
        lower_bound, guarantee = type(objective)(0), None
        warn(
            f"The lower bound, {question.format(answer.bound.value)}, lies above the plan's own "
            f"objective, {question.format(objective)}, so it is dropped and nothing is proven.",
            remedy="If the costs come from a CostFunction, check that is_metric is true of them.",
        )
    elif answer.bound:
        is_tight = answer.bound.value >= objective * TIGHT
        lower_bound = type(objective)(objective if is_tight else answer.bound.value)
        witnesses = np.sort(answer.bound.witnesses)
    optimal = lower_bound is not None and objective - lower_bound <= task.tolerance * objective
    stopped = answer.stopped_by.value if answer.stopped_by else None
    heuristic = answer.heuristic_objective
    return Claim(method, objective, lower_bound, optimal, guarantee, heuristic, stopped), witnesses


def _before(task: Task, plan: Plan) -> Costs | None:
    if not task.n_fixed or not (len(plan.sites) or len(plan.closed)):
        return None
    if not task.rules.backup:
        return Costs(task.before, task.before)
    _, costs = ranked(task.space, task.space.sites.existing, task.rules.backup + 1)
    return Costs(task.before, costs[-1])


def explain(problem: Problem, proof: UnmetRuleError) -> InfeasibleError:
    """A solver's refusal, with the study's own unit and labels."""

    def in_terms(part: Text) -> Text:
        if isinstance(part, Cost):
            return format_workable(part.value, problem.binding.unit)
        if isinstance(part, DemandRows):
            return Rows(problem.layers.demand.frame.index[part.positions], "demand row")
        return part

    return InfeasibleError(*map(in_terms, flatten(proof.fact)), remedy=proof.remedy)


def _caveats(problem: Problem) -> tuple[str, ...]:
    layers = problem.layers.demand, problem.binding.candidates, problem.layers.existing
    of_layers = (text for layer in layers if layer for text in caveats_in(layer.frame.attrs))
    return tuple(dict.fromkeys([*of_layers, *problem.binding.caveats]))


def _attribution(problem: Problem) -> str:
    layers = problem.layers.demand, problem.binding.candidates, problem.layers.existing
    credits = [str(layer.frame.attrs.get("attribution", "")) for layer in layers if layer]
    return join_credits([*credits, problem.binding.attribution])


def _site_rows(problem: Problem, new: Ints) -> tuple[SiteRows, SiteRows]:
    """All the existing sites, and the new ones."""
    layers, binding = problem.layers, problem.binding
    crs, old = _crs_of_centres(problem), binding.space.sites.existing
    existing = added = SiteRows(pd.DataFrame(), False, GeoSeries([], crs=crs), [])
    if layer := binding.existing or layers.existing:
        existing = _rows_of(problem, layer, np.arange(len(old)), old, crs, are_existing=True)
    if len(new) and layers.anywhere:
        sources = pd.Index(binding.name_free_sites(new), dtype=object, tupleize_cols=False)
        points = _as_points(binding.geography.locate(new), crs)
        names = _on_streets(problem, [OwnName("")] * len(new), new)
        added = SiteRows(pd.DataFrame(index=sources), False, points, names)
    elif len(new):
        added = _rows_of(problem, binding.candidates, new, new, crs, are_existing=False)
    return existing, added


def _site_row(problem: Problem, existing: SiteRows, site: int) -> SiteRows:
    sites, n_candidates = np.array([site]), problem.task.space.sites.n_candidates
    if site >= n_candidates:
        return existing.take(sites - n_candidates)
    return _rows_of(problem, problem.binding.candidates, sites, sites, existing.points.crs, False)


def _crs_of_centres(problem: Problem) -> CRS | None:
    layers = problem.layers
    if layers.demand.has_geometry:
        return layers.demand.crs
    known = problem.binding.geography.target, problem.binding.candidates.crs
    return next(filter(None, known), layers.existing.crs if layers.existing else None)


def _rows_of(
    problem: Problem,
    layer: Layer,
    positions: Ints,
    sites: Ints,
    crs: CRS | None,
    are_existing: bool,
) -> SiteRows:
    rows = layer.frame.iloc[positions]
    if layer.has_geometry:
        points = transform(representative_points(rows.geometry.to_numpy()), layer.crs, crs)
        rows = pd.DataFrame(rows).drop(columns=rows.active_geometry_name)
    else:
        points = problem.binding.geography.locate(sites)
    names = own_names(layer.frame, positions, problem.layers.demand.frame)
    return SiteRows(rows, are_existing, _as_points(points, crs), _on_streets(problem, names, sites))


def _on_streets(problem: Problem, names: list[OwnName], sites: Ints) -> list[OwnName]:
    pairs = zip(names, problem.binding.name_streets(sites), strict=True)
    return [name._replace(street=one_line(street or "")) for name, street in pairs]


def _as_points(points: Floats, crs: CRS | None) -> GeoSeries:
    is_known = ~is_unplaced(points)
    shapes = np.full(len(is_known), None)
    shapes[is_known] = shapely.points(points.T[is_known])
    return GeoSeries(shapes, crs=crs)
