"""From outcomes to the scenes that maps and figures draw."""

from collections.abc import Sequence

import numpy as np
import shapely

from geocentre.errors import InputError
from geocentre.maps.scene import OtherSite, Scene, Trip, Verdict
from geocentre.metrics.layer import Layer
from geocentre.solution.names import labels_are_shown
from geocentre.solution.outcome import Outcome
from geocentre.solution.privacy import shown_column
from geocentre.solution.summary import standard_label
from geocentre.solution.what_else import changes_of, effect
from geocentre.space import NO_CENTRE
from geocentre.words.account import Account, Line, Station
from geocentre.words.text import format_against


def coloured(outcomes: Sequence[Outcome]) -> list[list[Station]]:
    """The centres of each plan, with colours that last from one plan to the next where they can."""
    from geocentre.maps.colours import Territory, colour_plans

    territories = []
    for outcome in outcomes:
        rows, centres = outcome.rows, outcome.centres
        places = np.full(len(rows.frame), None)
        if Layer("demand", rows.frame).has_geometry:
            places = np.asarray(rows.frame.geometry.array)
        sites = np.asarray(centres.geometry.array)
        territories.append(Territory(sites, places, rows.assignment.centre, centres.crs))
    return [
        [site._replace(colour=int(c)) for site, c in zip(outcome.stations, colours, strict=True)]
        for outcome, colours in zip(outcomes, colour_plans(territories), strict=True)
    ]


def scenes_of(outcomes: Sequence[Outcome], accounts: Sequence[Account]) -> list[Scene]:
    """Scenes of one demand, for one map."""
    if not Layer("demand", outcomes[0].rows.frame).has_geometry:
        raise InputError(
            "The demand has no geometry, so there is nothing to draw. Pass a GeoDataFrame."
        )
    return list(map(_scene, outcomes, accounts, coloured(outcomes)))


def _scene(outcome: Outcome, account: Account, stations: list[Station]) -> Scene:
    rows, demand = outcome.rows, outcome.rows.table()
    street_costs = outcome.outlines.street_costs()
    return Scene(
        account=account,
        centres=outcome.centres,
        closed=outcome.closed,
        demand=demand,
        coverage=outcome.coverage,
        stations=stations,
        closed_stations=outcome.closed_stations,
        weights=rows.weights,
        weight_name=outcome.question.terms.weight_name,
        unit=outcome.unit,
        trips=_trips(outcome),
        verdict=_verdict(outcome, is_straight=street_costs is None),
        backup_name=outcome.backup_name,
        diverted=rows.diverted,
        street_costs=street_costs,
        name_column=shown_column(rows.frame),
        shows_labels=labels_are_shown(rows.frame),
        chance=outcome.chances,
        notes=off_the_road(outcome) if outcome.standard and street_costs else [],
        other_sites=_other_sites(outcome),
        if_closed=[effect(outcome, change) for change in changes_of(outcome, "close")],
        noun=outcome.terms.noun,
        trip=outcome.terms.trip,
        doubtful=outcome.doubtful if outcome.is_at_hand else None,
        renamed=rows.renamed,
        total_rows=outcome.n_rows,
        attribution=outcome.attribution,
    )


def off_the_road(outcome: Outcome) -> list[str]:
    """Why the streets or the service area of a standard can disagree with the share within it."""
    way = dict(outcome.assumptions).get("The way from the road to the door")
    how = "is not counted" if way == "Not counted" else "is measured in a straight line"
    text = (
        f"The way from the road to the door {how}, so {outcome.terms.noun}s can be in time and yet "
        "lie outside the streets or service areas that are drawn for that time."
    )
    return [text] if way else []


def _other_sites(outcome: Outcome) -> list[OtherSite]:
    sites = []
    for move in changes_of(outcome, "move"):
        line = Line(f"In place of {outcome.stations[move.centre].badge}", effect(outcome, move))
        sites.append(OtherSite(move.site, move.point, [line]))
    return sites


def _trips(outcome: Outcome) -> tuple[Trip, ...]:
    rows, trips = outcome.rows, {}
    for mark, assignment in zip(outcome.marks, (rows.assignment, rows.judged), strict=True):
        if mark is None:
            continue
        centre, cost = int(assignment.centre[mark.row]), assignment.cost[mark.row]
        if (centre, mark.row) not in trips:
            route = None if centre == NO_CENTRE else outcome.outlines.route(centre, mark.row)
            text = format_against(cost, outcome.unit, outcome.standard)
            trips[centre, mark.row] = Trip(mark.label, mark.row, text, route)
    return tuple(trips.values())


def _verdict(outcome: Outcome, is_straight: bool) -> Verdict | None:
    if (standard := outcome.standard) is None:
        return None
    circles: list[shapely.Geometry | None] = [
        outcome.outlines.coverage(centre, standard.cost) if is_straight else None
        for centre in range(outcome.rows.n_centres)
    ]
    misses = outcome.rows.judged.cost > standard.within
    return Verdict(*standard, standard_label(outcome), misses, circles)
