"""A layout as the JSON-ready data that the page's script draws."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from geocentre.columns import BACKUP_COLUMNS, DEMAND_COLUMNS
from geocentre.maps import colours
from geocentre.maps.layout import land
from geocentre.maps.layout.bands import CHANCES, CostBands
from geocentre.maps.layout.ground import MERCATOR_LIMIT
from geocentre.maps.layout.plans import Layout, PlacedPlan, ServingCentres
from geocentre.maps.scene import Atlas, Scene
from geocentre.maps.web import tooltips
from geocentre.maps.web.packing import (
    pack_integers,
    pack_points,
    pack_runs,
    pack_shapes,
    pack_texts,
)
from geocentre.maps.web.tiles import describe_tiles
from geocentre.messages import facts
from geocentre.space import Floats, Ints
from geocentre.units import cost_name, format_cost, format_count, format_number, scale_units
from geocentre.words.account import Station, fullness, longest_trip
from geocentre.words.text import as_typed, format_against, join_credits, one_line

Json = dict[str, Any]
Columns = dict[Hashable, Hashable]

SIZES = 500
LONGEST_CAVEAT = 2000


def describe(
    atlas: Atlas, layout: Layout, tiles: object, tooltip: object, is_own_map: bool = True
) -> Json:
    """Describe the plans. A map of the caller's gets no tiles or land, since it has its own."""
    scene, bands, on_earth = layout.plans[0].scene, layout.bands, layout.ground.meridian is not None
    columns = [tooltips.choose_columns(plan.scene, tooltip) for plan in layout.plans]
    base = describe_tiles(tiles)
    outlines = land.land_under(layout.ground, layout.bounds) if is_own_map else None
    demands = {id(plan.demand): at for at, plan in reversed(list(enumerate(layout.plans)))}
    changes: Sequence[Ints | None] = atlas.changes or [None] * len(layout.plans)
    credits = [*(plan.scene.attribution for plan in layout.plans), atlas.wards_credit]
    return {
        "ownMap": is_own_map,
        "onEarth": on_earth,
        "meridian": layout.ground.meridian,
        "metres": layout.ground.metres,
        "bounds": layout.bounds.tolist(),
        "step": layout.step,
        "tiles": base if is_own_map and on_earth else None,
        "land": outlines and _land(outlines),
        "attribution": join_credits([*credits, land.CREDIT * bool(outlines)]),
        "title": atlas.title,
        "chooser": atlas.chooser,
        "scaleUnits": scale_units(scene.unit),
        "costName": cost_name(scene.unit, scene.trip),
        "noun": scene.noun,
        "trip": scene.trip,
        "weightName": scene.weight_name,
        "standard": scene.verdict and format_cost(scene.verdict.cost, scene.unit),
        "colours": colours.MEANINGS
        | {"sea": colours.SEA, "land": colours.LAND, "coast": colours.COAST},
        "chances": {
            "limits": [round(100 * limit) for limit in CHANCES],
            "colours": colours.LIKELIHOOD,
        },
        "mostLoud": _most_loud(layout.plans, changes),
        "wards": {
            "names": [ward.name for ward in atlas.wards],
            "middles": pack_points(np.nan_to_num(layout.ward_middles), layout.step),
            "outlines": pack_shapes(layout.ward_outlines, layout.step),
        },
        "bands": {"labels": bands.labels, "cost": bands.colours, "standard": bands.judged_colours},
        "streets": pack_points(layout.streets.segments, layout.step),
        "demands": [_demand(layout.plans[at], columns[at], layout.step) for at in demands.values()],
        "plans": [
            {"name": name, "demand": list(demands).index(id(plan.demand))}
            | _plan(plan, layout, own_columns, change)
            for name, plan, own_columns, change in zip(
                atlas.scenes, layout.plans, columns, changes, strict=True
            )
        ],
    }


def _most_loud(plans: Sequence[PlacedPlan], changes: Sequence[Ints | None]) -> Json:
    """The most rows that any plan marks out in each view, so that dots keep one scale in all."""
    counts = []
    for plan, change in zip(plans, changes, strict=True):
        rows, verdict = plan.demand.rows, plan.scene.verdict
        lost = ((plan.backup or plan.first).centre < 0).sum()
        missed = verdict.misses[rows].sum() if verdict else 0
        worse = 0 if change is None else (change[rows] == (-2 if verdict else -1)).sum()
        unlikely = 0 if plan.scene.chance is None else (plan.scene.chance[rows] < 0.5).sum()
        counts.append((lost, missed, worse, unlikely))
    return dict(
        zip(("usual", "standard", "change", "chance"), np.max(counts, axis=0).tolist(), strict=True)
    )


def _land(outlines: land.Land) -> Json:
    step = outlines.tolerance / 2
    return {"shapes": pack_shapes(outlines.shapes, step), "step": step, "box": list(outlines.box)}


def _is_result(scene: Scene, column: Hashable) -> bool:
    """Result columns differ from one plan to the next; the caller's own do not."""
    return column in DEMAND_COLUMNS or bool(scene.backup_name and column in BACKUP_COLUMNS)


def _demand(plan: PlacedPlan, columns: Columns, step: float) -> Json:
    scene, rows = plan.scene, plan.demand.rows
    frame, weights = scene.demand.iloc[rows], scene.weights[rows]
    fields = _fields(plan, {n: c for n, c in columns.items() if not _is_result(scene, c)})
    if scene.name_column is not None and scene.shows_labels and frame.index.dtype.kind not in "iuf":
        labels = pack_texts(map(as_typed, frame.index))
        fields.insert(0, (as_typed(frame.index.name or "Row"), labels))
    if scene.weight_name is not None and scene.weight_name not in columns:
        fields.append((scene.weight_name, pack_texts(map(format_number, weights))))
    if (plan.demand.piled > weights).any():
        weights = plan.demand.piled
        fields.append(("At this spot in all", pack_texts(map(format_number, weights))))
    spots = np.unique(plan.demand.places, axis=0, return_index=True)[1]
    heaviest = weights.max() or 1.0
    least = weights[weights > 0].min(initial=heaviest)
    round_weights = sorted(
        {float(f"{weight:.1g}") for weight in (max(heaviest / 6, least), heaviest)}
    )
    return {
        "shapes": pack_shapes(plan.demand.shapes, step),
        "headings": pack_texts(tooltips.row_headings(frame, scene)),
        "fields": fields,
        # A point's area follows its weight. Rounding up keeps size 0 for weight 0 alone.
        "sizes": pack_integers(np.ceil(SIZES * np.sqrt(weights / heaviest))),
        "fullSize": SIZES,
        "totalArea": float(np.pi * weights[spots].sum() / heaviest),
        "sizeKey": [
            (SIZES * (weight / heaviest) ** 0.5, format_number(weight))
            for weight in round_weights
            if least < heaviest
        ],
    }


def _plan(plan: PlacedPlan, layout: Layout, columns: Columns, change: Ints | None) -> Json:
    scene, step, rows, places = plan.scene, layout.step, plan.demand.rows, plan.demand.places
    account, verdict = scene.account, scene.verdict
    witnesses = scene.demand["witness"].to_numpy(dtype=bool)[rows]
    return {
        "title": account.title,
        "measure": account.measure,
        "headlines": account.headlines,
        "beforeName": account.before_name,
        "findings": [*account.findings, *account.rules],
        "proof": account.proof,
        "caveats": [one_line(text, LONGEST_CAVEAT) for text in facts(account.caveats, scene.noun)],
        "mapNotes": [*plan.notes, *_polar_notes(plan, layout)],
        "centres": _centres(plan, layout, columns),
        "closed": list(map(_site, scene.closed_stations, plan.closed)),
        "otherSites": [
            _site(site.station, xy) | {"lines": site.lines}
            for site, xy in zip(scene.other_sites, plan.other_sites, strict=True)
        ],
        "doubtful": None if scene.doubtful is None else pack_runs(scene.doubtful[rows]),
        "chance": None if scene.chance is None else _percentages(scene.chance[rows]),
        "first": _served(plan.first, scene, layout.bands),
        "backup": plan.backup and _served(plan.backup, scene, layout.bands),
        "backupName": scene.backup_name,
        "misses": verdict and pack_runs(verdict.misses[rows]),
        "diverted": None if scene.diverted is None else pack_runs(scene.diverted[rows]),
        "change": None if change is None else pack_runs(change[rows]),
        "fields": _fields(plan, {n: c for n, c in columns.items() if _is_result(scene, c)}),
        "discs": pack_shapes(plan.discs, step),
        "standardDiscs": pack_shapes(plan.standard_discs, step),
        "streetOwners": pack_runs(layout.street_owners(plan)),
        "streetBands": pack_runs(layout.bands.of(plan.street_costs)),
        "trips": [
            {"label": ring.trip.label, "text": ring.trip.text, "row": ring.row}
            | {"at": places[ring.row].tolist(), "route": pack_shapes(ring.route, step)}
            for ring in plan.rings
        ],
        "witnesses": pack_points(places[witnesses & np.isfinite(places[:, 0])], step),
    }


def _percentages(chances: Floats) -> str:
    """Rounded down, as every share is; -1 where it is unknown."""
    return pack_integers(np.nan_to_num(100 * chances + 1e-9, nan=-1))


def _served(served: ServingCentres, scene: Scene, bands: CostBands) -> Json:
    # The band rides on the text as its first character: a code for each would double the size.
    costs = (
        f"{band + 1}{format_against(cost, scene.unit, scene.verdict)}"
        for band, cost in zip(bands.of(served.cost).tolist(), served.cost.tolist(), strict=True)
    )
    return {"centre": pack_integers(served.centre), "costs": pack_texts(costs)}


def _fields(plan: PlacedPlan, columns: Columns) -> list[tuple[str, Json]]:
    frame = plan.scene.demand.iloc[plan.demand.rows] if columns else None
    return [
        (as_typed(name), pack_texts(tooltips.column_texts(frame, column)))
        for name, column in columns.items()
    ]


def _site(station: Station, xy: Floats) -> Json:
    return {
        "name": station.name,
        "badge": station.badge,
        "where": station.where,
        "nameless": station.is_nameless,
        "existing": station.is_existing,
        "at": xy.tolist() if np.isfinite(xy[0]) else None,
    }


def _centres(plan: PlacedPlan, layout: Layout, columns: Columns) -> list[Json]:
    scene, described = plan.scene, []
    for i, lines in enumerate(tooltips.centre_lines(scene, columns)):
        station, reached = scene.stations[i], np.zeros(len(layout.streets.segments), dtype=bool)
        reached[plan.reach[i]] = True
        described.append(
            _site(station, plan.sites[i])
            | {
                "colour": colours.PALETTE[station.colour],
                "load": fullness(station),
                "longest": longest_trip(station, scene.unit, scene.verdict),
                "lines": lines,
                "reach": pack_runs(reached),
            }
        )
    return described


def _polar_notes(plan: PlacedPlan, layout: Layout) -> list[str]:
    if layout.ground.meridian is None and layout.ground.transformer is not None:
        return ["Drawn as seen from above the pole, where base maps do not reach."]
    beyond = int((np.abs(plan.demand.places[:, 1]) > MERCATOR_LIMIT).sum())
    if layout.ground.meridian is None or not beyond:
        return []
    return [f"Drawn at the map's edge, which is 85° of latitude: {format_count(beyond, 'row')}."]
