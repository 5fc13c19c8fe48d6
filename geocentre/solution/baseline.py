"""The sites of several plans, told against those of the first.

A plan that was scored from a file knows neither which of its sites are new nor which have gone, and
each plan letters its own. Here one site is one spot, with one name and letter throughout.
"""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from geopandas import GeoSeries

from geocentre.metrics.projection import in_metres
from geocentre.solution.frames import SiteRows
from geocentre.solution.names import OwnName, label_sites
from geocentre.solution.outcome import Outcome, Roster
from geocentre.solution.wards import Wards
from geocentre.space import Floats

# Enough for coordinates that were rounded or reprojected on their way through a file.
SAME_SITE_METRES = 0.5


class Site(NamedTuple):
    name: OwnName
    is_existing: bool
    key: Hashable
    """How to know it again if it has no place."""
    spot: Floats


def against_first(outcomes: Sequence[Outcome], wards: Wards | None) -> list[Outcome]:
    """The outcomes, each with what it opens and closes beside the first one's existing sites."""
    today, known = outcomes[0].existing, list[Site]()
    positions = []
    for outcome in outcomes:
        own = _sites(outcome, wards)
        reach = SAME_SITE_METRES if outcome.centres.crs else 0
        if known and today.names:
            own = [site._replace(is_existing=False) for site in own]
        positions.append(np.array(_enter(own, known, reach)))
    order = sorted(range(len(known)), key=lambda at: not known[at].is_existing)
    old, new = ([site.name for site in known if site.is_existing == kind] for kind in (True, False))
    labels = dict(zip(order, label_sites(old, new), strict=True))

    compared = []
    for outcome, entered in zip(outcomes, positions, strict=True):
        centres = np.delete(entered, outcome.closed_positions)
        closed, rows = entered[outcome.closed_positions], outcome.roster.closed_rows
        if today.names:
            closed = np.setdiff1d(np.arange(len(today.names)), centres)
            rows = today.take(closed)
        kept, gone = ([labels[at] for at in each] for each in (centres, closed))
        roster = Roster(kept, gone, rows, _others(outcome, wards))
        compared.append(replace(outcome, compared=roster))
    return compared


def _in_wards(names: list[OwnName], points: GeoSeries, wards: Wards | None) -> list[OwnName]:
    if wards is None:
        return names
    return [name._replace(ward=ward) for name, ward in zip(names, wards.at(points), strict=True)]


def _others(outcome: Outcome, wards: Wards | None) -> list[OwnName]:
    if not (outcome.alternatives and outcome.alternatives.rows):
        return []
    points = pd.concat([row.site.points for row in outcome.alternatives.rows])
    return _in_wards(outcome.roster.others, points, wards)


def _sites(outcome: Outcome, wards: Wards | None) -> list[Site]:
    """A plan's existing sites, open or closed, then its new ones."""
    sites: list[Site] = []
    for part in filter(lambda part: part.names, (outcome.existing, outcome.new)):
        spots = in_metres(part.points.bounds.to_numpy()[:, :2].T, part.points.crs)
        names = _in_wards(part.names, part.points, wards)
        sites += [
            Site(name, part.are_existing, key, spot)
            for name, key, spot in zip(names, _keys(part), spots, strict=True)
        ]
    return sites


def _keys(sites: SiteRows) -> list[Hashable]:
    pairs = zip(sites.names, sites.rows.index, strict=True)
    return [name.text or (sites.are_existing, label) for name, label in pairs]


def _enter(sites: Sequence[Site], known: list[Site], reach: float) -> list[int]:
    """Find each site among those `known`, or add it. Two at one spot stay two."""
    from scipy.spatial import KDTree

    placed = [at for at, site in enumerate(known) if np.isfinite(site.spot).all()]
    tree = KDTree([known[at].spot for at in placed]) if placed else None
    by_key = {site.key: at for at, site in enumerate(known)}
    found: dict[int, None] = {}
    for site in sites:
        same = [by_key[site.key]] if site.key in by_key else []
        if tree is not None and np.isfinite(site.spot).all():
            near = [placed[at] for at in tree.query_ball_point(site.spot, reach)]
            same = sorted(near, key=lambda at: (known[at].key != site.key, at))
        position = next((at for at in same if at not in found), len(known))
        if position == len(known):
            known.append(site)
        found[position] = None
    return list(found)
