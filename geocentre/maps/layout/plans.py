"""Scenes thinned, coloured and laid on the ground: what the web map and the figure both draw."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoSeries
from numpy.typing import NDArray

from geocentre.errors import InputError
from geocentre.maps.layout import thinning
from geocentre.maps.layout.bands import CostBands, band_costs
from geocentre.maps.layout.ground import (
    Ground,
    Shapes,
    anchors,
    choose_ground,
    has_place,
    same_shapes,
    simple_parts,
)
from geocentre.maps.layout.streets import StreetTable, tabulate_streets
from geocentre.maps.scene import Atlas, Scene, Trip
from geocentre.space import Floats
from geocentre.units import format_count

DEMAND_VERTICES = 800_000
COVERAGE_VERTICES = 200_000
WARD_VERTICES = 50_000
STEPS_ACROSS = 100_000
COARSEST_DEGREES = 2e-5
FEW_ROWS = 30


@dataclass(frozen=True)
class DrawnDemand:
    """The rows that are drawn: their positions in the scene, shapes, and anchor points.

    A point is drawn as large as the `piled` weight of all the points at its spot.
    """

    rows: NDArray[np.intp]
    shapes: Shapes
    places: Floats
    simplified: bool
    piled: Floats


class ServingCentres(NamedTuple):
    """Each drawn row's centre, as a position among the centres or -1, and its cost."""

    centre: NDArray[np.intp]
    cost: Floats


class Ring(NamedTuple):
    """A trip that is pointed out, with its position among the drawn rows."""

    trip: Trip
    row: int
    route: Shapes


@dataclass(frozen=True)
class PlacedPlan:
    """One scene on the ground.

    `sites` (NaN without a place), `discs` (polygon coverage), `standard_discs` and `reach`
    (positions in the table of streets) run over the centres, and `street_costs` over that table.
    """

    scene: Scene
    demand: DrawnDemand
    first: ServingCentres
    backup: ServingCentres | None
    sites: Floats
    closed: Floats
    other_sites: Floats
    discs: Shapes
    standard_discs: Shapes
    reach: list[NDArray[np.intp]]
    street_costs: Floats
    rings: list[Ring]
    notes: list[str]


@dataclass(frozen=True)
class Layout:
    """Plans on one ground, the `bounds` to open on, and the `step` that positions are true to."""

    ground: Ground
    bounds: Floats
    step: float
    streets: StreetTable
    plans: list[PlacedPlan]
    ward_outlines: Shapes
    ward_middles: Floats

    @cached_property
    def bands(self) -> CostBands:
        """One set for all the plans, so that a colour means the same in each."""
        scene = self.plans[0].scene
        costs = [part.cost for plan in self.plans for part in (plan.first, plan.backup) if part]
        return band_costs(np.concatenate(costs), scene.unit, scene.verdict)

    def street_owners(self, plan: PlacedPlan) -> NDArray[np.intp]:
        """Find the centre whose colour each street takes in `plan`, or -1."""
        return self.streets.owners(plan.reach, plan.sites, plan.demand.places, plan.first.centre)


def lay_out(atlas: Atlas, *, keep_projection: bool, poles: bool = True) -> Layout:
    """Lay out scenes of one study. The options are those of `choose_ground`."""
    scenes = list(atlas.scenes.values())
    first = scenes[0]
    if not all(has_place(_shapes(scene.demand)).any() for scene in scenes):
        raise InputError(
            "The demand has no geometry, so there is nothing to draw. Solve with a GeoDataFrame "
            "as demand to get a map."
        )
    samples = _choose_rows(scenes)
    drawn = [_shapes(group[0].demand)[rows] for group, rows in samples]
    everything = np.concatenate([*drawn, *(_shapes(scene.centres) for scene in scenes)])
    ground = choose_ground(
        first.demand.crs, everything, keep_projection=keep_projection, poles=poles
    )
    placed = [ground.place(shapes) for shapes in drawn]
    sites = [ground.place(_shapes(scene.centres)) for scene in scenes]
    coverage = [_coverage(scene) for scene in scenes]
    discs = [_place_discs(shapes, ground) for shapes in coverage]
    closed = [ground.place(_shapes(scene.closed)) for scene in scenes]
    others = [ground.place([site.point for site in scene.other_sites]) for scene in scenes]
    routes = [ground.place([trip.route for trip in scene.trips]) for scene in scenes]

    # A handful of rows says little without its circles; a city would shrink to fit them.
    framed = [*placed, *sites, *closed, *others, *routes]
    if len(placed[0]) <= FEW_ROWS:
        framed += [circles[~ground.girdles(circles)] for circles in discs]
    bounds = _frame(np.concatenate(framed), ground)
    step = float((bounds[2:] - bounds[:2]).max()) / STEPS_ACROSS
    if ground.meridian is not None:
        step = min(step, COARSEST_DEGREES)

    demand_of: dict[int, DrawnDemand] = {}
    for (group, rows), shapes in zip(samples, placed, strict=True):
        outlines = thinning.thin_outlines(shapes, DEMAND_VERTICES // len(samples), step)
        simplified = outlines is not shapes and bool((shapely.get_dimensions(shapes) > 0).any())
        demand = DrawnDemand(rows, outlines, anchors(shapes), simplified, _piled(group[0])[rows])
        demand_of |= dict.fromkeys(map(id, group), demand)
    roads = first.street_costs and first.street_costs[0]
    streets = tabulate_streets(roads, np.concatenate(coverage), ground, bounds, step)
    reach = iter(streets.reach)

    plans, vertices = [], COVERAGE_VERTICES // len(scenes)
    for at, scene in enumerate(scenes):
        demand, xy, verdict = demand_of[id(scene)], anchors(sites[at]), scene.verdict
        circles = _place_discs(np.array(verdict.circles if verdict else [], dtype=object), ground)
        street_costs = np.full(len(streets.segments), np.nan)
        if scene.street_costs:
            pieces, *costs = scene.street_costs
            street_costs = streets.costs(ground.place(pieces), *costs)
        plans.append(
            PlacedPlan(
                scene=scene,
                demand=demand,
                first=_served(scene, demand, ""),
                backup=_served(scene, demand, "backup_") if scene.backup_name else None,
                sites=xy,
                closed=anchors(closed[at]),
                other_sites=anchors(others[at]),
                discs=thinning.thin_outlines(discs[at], vertices, step),
                standard_discs=thinning.thin_outlines(circles, vertices, step),
                reach=[next(reach) for _ in xy],
                street_costs=street_costs,
                rings=_rings(scene, demand, routes[at]),
                notes=_notes(scene, demand, xy, streets),
            )
        )
    borders = ground.place([ward.outline for ward in atlas.wards])
    borders = thinning.thin_outlines(borders, WARD_VERTICES, step)
    middles = anchors(ground.place([ward.middle for ward in atlas.wards]))
    return Layout(ground, bounds, step, streets, plans, borders, middles)


def _piled(scene: Scene) -> Floats:
    shapes, weights = _shapes(scene.demand), scene.weights.astype(float)
    points = np.flatnonzero((shapely.get_type_id(shapes) == 0) & has_place(shapes) & (weights > 0))
    spot = pd.factorize(shapely.get_x(shapes[points]) + 1j * shapely.get_y(shapes[points]))[0]
    weights[points] = np.bincount(spot, weights[points])[spot]
    return weights


def _served(scene: Scene, demand: DrawnDemand, prefix: str) -> ServingCentres:
    centre, cost = (scene.demand[prefix + name].iloc[demand.rows] for name in ("centre", "cost"))
    return ServingCentres(centre.fillna(-1).to_numpy(dtype=np.intp), cost.to_numpy(dtype=float))


def _rings(scene: Scene, demand: DrawnDemand, routes: Shapes) -> list[Ring]:
    return [
        Ring(trip, int(row), routes[[at]])
        for at, trip in enumerate(scene.trips)
        for row in np.flatnonzero((demand.rows == trip.row) & has_place(demand.shapes))
    ]


def _shapes(frame: pd.DataFrame) -> Shapes:
    if getattr(frame, "active_geometry_name", None) is None:
        return np.full(len(frame), None)
    return np.asarray(frame.geometry.array)


def _coverage(scene: Scene) -> Shapes:
    shapes = GeoSeries(_shapes(scene.coverage), index=scene.coverage.index)
    return np.asarray(shapes.reindex(scene.centres.index).array)


def _choose_rows(scenes: Sequence[Scene]) -> list[tuple[list[Scene], NDArray[np.intp]]]:
    """Group the scenes that can share one drawing of the demand, and choose each group's rows."""
    first = _shapes(scenes[0].demand)
    shared = all(same_shapes(first, _shapes(scene.demand)) for scene in scenes[1:])
    groups = [list(scenes)] if shared else [[scene] for scene in scenes]
    limit = min(thinning.MAX_ROWS // len(groups), thinning.MAX_ASSIGNMENTS // len(scenes))
    samples = []
    for group in groups:
        keep = np.any([scene.demand["witness"].to_numpy(dtype=bool) for scene in group], axis=0)
        keep[[trip.row for scene in group for trip in scene.trips]] = True
        for verdict in filter(None, (scene.verdict for scene in group)):
            # A sample could lose every one of a few misses.
            keep |= verdict.misses & (verdict.misses.sum() <= limit / 10 / len(group))
        rows = thinning.thin_rows(_shapes(group[0].demand), group[0].weights, keep, limit)
        samples.append((group, rows))
    return samples


def _place_discs(coverage: Shapes, ground: Ground) -> Shapes:
    """Place the polygons among `coverage`, and heal those that were split at the antimeridian."""
    discs = np.where(shapely.get_dimensions(coverage) == 2, coverage, np.array(None))
    placed = ground.place(discs)
    if ground.transformer is None:
        return placed
    for i in np.flatnonzero(has_place(placed)):
        if ground.meridian is None:
            # Round a pole, the cut is a slit of no width from the rim to the middle.
            placed[i] = shapely.make_valid(placed[i], method="structure").buffer(0.01)
        elif len(parts := simple_parts([placed[i]])[0]) > 1:
            placed[i] = shapely.union_all(shapely.make_valid(parts), grid_size=1e-9)
    return placed


def _frame(shapes: Shapes, ground: Ground) -> Floats:
    """Bound the shapes, giving a study at a single place some surroundings."""
    if not has_place(shapes).any():
        raise InputError(
            "The demand's coordinates lie outside its CRS, so it cannot be drawn. Declare the "
            "right CRS with set_crs(..., allow_override=True)."
        )
    bounds = shapely.total_bounds(shapes)
    if np.allclose(bounds[:2], bounds[2:], rtol=1e-12, atol=1e-12):
        margin = 0.005 if ground.meridian is not None else 500 if ground.metres else 1
        return bounds + np.array([-1, -1, 1, 1]) * margin
    return bounds


def _notes(scene: Scene, demand: DrawnDemand, sites: Floats, streets: StreetTable) -> list[str]:
    """Own up to whatever is not drawn."""
    notes = list(scene.notes)
    missing = int((~has_place(_shapes(scene.demand))).sum())
    if len(demand.rows) + missing < scene.total_rows:
        notes.append(
            f"Showing a sample: {len(demand.rows):,} of {scene.total_rows:,} rows, with the "
            f"longest {scene.trip} and those that prove the bound. The figures count every row."
        )
    unplaced = {
        "row": missing + int((~has_place(demand.shapes)).sum()),
        "centre": int(np.isnan(sites[:, 0]).sum()),
    }
    notes += [
        f"Not drawn, for want of a location: {format_count(count, noun)}."
        for noun, count in unplaced.items()
        if count
    ]
    if demand.simplified or streets.simplified:
        notes.append("Shapes are simplified, to keep the map small.")
    if streets.cropped:
        notes.append("Roads far from the study are not drawn.")
    return notes
