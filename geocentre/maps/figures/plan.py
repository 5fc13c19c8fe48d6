"""A plan as a Matplotlib figure."""

from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from geocentre.maps.colours import (
    COAST,
    INK,
    LAND,
    LIKELIHOOD,
    MEANINGS,
    MUTED,
    PALETTE,
    ROAD,
    SEA,
    text_colour_on,
)
from geocentre.maps.figures import canvas, captions
from geocentre.maps.figures.canvas import matplotlib
from geocentre.maps.layout.bands import CHANCES
from geocentre.maps.layout.ground import Shapes, simple_parts
from geocentre.maps.layout.land import CREDIT, Land, land_under
from geocentre.maps.layout.plans import Layout, PlacedPlan, lay_out
from geocentre.maps.scene import Atlas, Scene

if TYPE_CHECKING:
    from matplotlib.axes import Axes

METRES_PER_DEGREE = 111_195
LONGEST_SIDE = 7.8
MOST_BADGES = 100
# A shape smaller than this part of the figure would vanish, so it is drawn as a dot.
SMALLEST_SHAPE = 1 / 300


def plot_plan(scene: Scene, ax: "Axes | None" = None) -> "Axes":
    """Draw a plan in the demand's own coordinates, so that more layers can be plotted on it."""
    matplotlib("pyplot")  # Name a missing extra before the work, not after.
    layout = lay_out(Atlas({"": scene}), keep_projection=True)
    (plan,) = layout.plans
    west, south, east, north = layout.bounds
    on_earth = layout.ground.meridian is not None
    squeeze = max(np.cos(np.radians((south + north) / 2)), 0.1) if on_earth else 1.0
    if on_earth and east - west > 180:
        squeeze = 1.0
    margin = 0.05 * max((east - west) * squeeze, north - south)
    width, height = (east - west) * squeeze + 2 * margin, north - south + 2 * margin
    # A long thin study still needs room for its title and legend.
    width, height = max(width, 0.9 * height), max(height, 0.3 * width)
    x, y = (west + east) / 2, (south + north) / 2
    inches = LONGEST_SIDE / max(width, height)

    with canvas.drawing_on(ax, (width * inches, height * inches)) as ax:
        if land := land_under(layout.ground, layout.bounds):
            _draw_land(ax, land)
        _draw_demand(ax, plan, SMALLEST_SHAPE * max(width, height))
        _draw_coverage(ax, plan, layout)
        _draw_trips(ax, plan)
        _draw_centres(ax, plan)
        ax.set_xlim(x - width / squeeze / 2, x + width / squeeze / 2)
        ax.set_ylim(y - height / 2, y + height / 2)
        ax.set_aspect(1 / squeeze)
        ax.set(xticks=[], yticks=[])
        ax.spines[:].set_color(ROAD)
        if not on_earth:
            captions.draw_scale(ax, layout.ground.metres, scene.unit)
        elif north - south < 30:  # Over more, no one scale holds.
            captions.draw_scale(ax, METRES_PER_DEGREE * np.cos(np.radians(y)), scene.unit)
        captions.name_sites(ax, plan)
        captions.caption(ax, plan, layout.bands, CREDIT if land else "")
    return ax


def _colours(plan: PlacedPlan) -> Any:
    """List the centres' colours, and last, for centre -1, the colour of the unreachable."""
    own = [PALETTE[station.colour] for station in plan.scene.stations]
    return np.array([*own, MEANINGS["unreachable"]])


def _add_polygons(ax: "Axes", polygons: Shapes, **style: Any) -> None:
    path = matplotlib("path").Path
    # Matplotlib tells a hole from a shell by its direction.
    paths = [
        path.make_compound_path(
            *(
                path(shapely.get_coordinates(ring), closed=True)
                for ring in shapely.get_rings(polygon)
            )
        )
        for polygon in shapely.orient_polygons(polygons)
    ]
    ax.add_collection(matplotlib("collections").PathCollection(paths, **style))


def _draw_land(ax: "Axes", land: Land) -> None:
    ax.set_facecolor(SEA)
    style = {"facecolors": LAND, "edgecolors": COAST, "linewidths": 0.4, "zorder": 0}
    _add_polygons(ax, simple_parts(land.shapes)[0], **style)


def _draw_demand(ax: "Axes", plan: PlacedPlan, smallest: float) -> None:
    scene, rows = plan.scene, plan.demand.rows
    weights, colours = scene.weights[rows], _colours(plan)[plan.first.centre]
    is_loud = (plan.first.centre < 0) & (weights > 0)
    if scene.verdict:
        misses = scene.verdict.misses[rows]
        met, missed = MEANINGS["met"], np.where(is_loud, colours, MEANINGS["missed"])
        colours = np.where(weights > 0, np.where(misses, missed, met), MEANINGS["neutral"])
        is_loud = misses & (weights > 0)
    if scene.chance is not None:
        chance = scene.chance[rows]
        is_known = (weights > 0) & ~np.isnan(chance)
        bands = np.array(LIKELIHOOD)[np.searchsorted(CHANCES, chance, side="right")]
        colours, is_loud = np.where(is_known, bands, MEANINGS["neutral"]), is_known & (chance < 0.5)

    parts, row = simple_parts(plan.demand.shapes)
    order = np.lexsort((-weights[row], is_loud[row]))
    parts, row = parts[order], row[order]
    west, south, east, north = shapely.bounds(parts).T
    dots = np.maximum(east - west, north - south) < smallest
    lines, areas = (~dots & (shapely.get_dimensions(parts) == dimension) for dimension in (1, 2))
    rgba = matplotlib("colors").to_rgba_array(colours[row])
    under_streets = any(map(len, plan.reach)) or scene.verdict
    usual = np.where(areas, 0.3 if under_streets else 0.55, 0.85)
    rgba[:, 3] = np.where(is_loud[row], 0.85, usual) * np.where(weights[row] > 0, 1, 0.4)

    if areas.any():
        edge = min(0.5, 10 / np.sqrt(len(parts)))
        _add_polygons(ax, parts[areas], facecolors=rgba[areas], edgecolors="white", linewidths=edge)
    if lines.any():
        xy = [shapely.get_coordinates(line) for line in parts[lines]]
        style = {"colors": rgba[lines], "linewidths": 1.5, "capstyle": "round", "zorder": 3}
        ax.add_collection(matplotlib("collections").LineCollection(xy, **style))
    if dots.any():
        even = np.clip(12_000 / len(parts), 1, 36)
        sizes = np.full(len(parts), even if not areas.any() else min(even, 4))
        if captions.has_sized_dots(plan):
            piled = plan.demand.piled
            sizes = np.maximum(90 * piled[row] / piled.max(), max(even / 6, 0.7))
        sizes = np.where(
            is_loud[row], np.maximum(sizes, np.clip(3000 / (1 + is_loud.sum()), 3, 12)), sizes
        )[dots]
        x, y = (west + east)[dots] / 2, (south + north)[dots] / 2
        edges = np.where(sizes > 12, 0.3, 0).tolist()
        ax.scatter(x, y, sizes, rgba[dots], edgecolors="white", linewidths=edges, zorder=3)
    if scene.doubtful is not None:
        x, y = plan.demand.places[scene.doubtful[rows] & ~is_loud & (weights > 0)].T
        ax.scatter(x, y, 14, "white", edgecolors=MEANINGS["doubtful"], linewidths=0.8, zorder=3.4)
    if scene.diverted is not None:
        x, y = plan.demand.places[scene.diverted[rows]].T
        ax.scatter(x, y, 10, INK, marker="D", edgecolors="white", linewidths=0.4, zorder=3.5)


def _draw_coverage(ax: "Axes", plan: PlacedPlan, layout: Layout) -> None:
    colours, segments, verdict = _colours(plan), layout.streets.segments, plan.scene.verdict
    kinds, palette = np.full(len(segments), -1), [ROAD]
    if not verdict:
        kinds, palette = layout.street_owners(plan), [*colours[:-1], ROAD]
    elif not plan.backup and plan.scene.chance is None:
        kinds, palette = layout.bands.of(plan.street_costs), [*layout.bands.judged_colours, ROAD]
    for kind in np.unique(kinds):
        # One broken line a colour draws many times faster than one line a segment.
        own = segments[kinds == kind]
        x, y = np.concatenate([own, np.full((len(own), 1, 2), np.nan)], axis=1).reshape(-1, 2).T
        ax.plot(x, y, color=palette[kind], linewidth=0.45 if len(segments) < 150_000 else 0.25)
    discs, centre = simple_parts(plan.standard_discs if verdict else plan.discs)
    if len(discs):
        edges, width = (
            MEANINGS["met"] if verdict else colours[centre],
            0.9 if len(discs) <= 10 else 0.4,
        )
        _add_polygons(ax, discs, facecolors="none", edgecolors=edges, linewidths=width, zorder=2)


def _draw_trips(ax: "Axes", plan: PlacedPlan) -> None:
    halo = [matplotlib("patheffects").withStroke(linewidth=3.5, foreground="white")]
    style: dict[str, Any] = {"color": INK, "path_effects": halo}
    for ring, (marker, dashes) in zip(plan.rings, captions.TRIP_STYLES, strict=False):
        for line in simple_parts(ring.route)[0]:
            ax.plot(*shapely.get_coordinates(line).T, lw=1.4, linestyle=dashes, zorder=2.5, **style)
        x, y = plan.demand.places[ring.row]
        ax.plot(x, y, marker, mfc="none", ms=12, mew=1.6, zorder=4, **style)


def _draw_centres(ax: "Axes", plan: PlacedPlan) -> None:
    stations, colours = plan.scene.stations, _colours(plan)[:-1]
    if plan.scene.verdict:
        colours = np.full(len(stations), INK)
    existing = np.array([station.is_existing for station in stations])
    has_badges = len(stations) <= MOST_BADGES
    size, font = (150, 7.5) if len(stations) <= 30 else (100, 6) if has_badges else (14, 0)
    if len(plan.closed):
        x, y = plan.closed.T
        ax.scatter(x, y, 0.7 * size, "white", marker="s", ec=MUTED, lw=1, zorder=4.5)
        ax.scatter(x, y, 1.1 * size, INK, marker="x", lw=1.8, zorder=4.6)
    if len(plan.other_sites):
        x, y = plan.other_sites.T
        ax.scatter(x, y, 0.3 * size, "white", marker="^", ec=INK, lw=0.9, zorder=4.4)
    if existing.any():
        x, y = plan.sites[existing].T
        ax.scatter(x, y, 0.75 * size, "white", marker="s", ec=colours[existing], lw=1.5, zorder=5)
    if not existing.all():
        x, y = plan.sites[~existing].T
        ax.scatter(x, y, 1.4 * size, "white", edgecolors=INK, linewidths=1, zorder=7)
        ax.scatter(x, y, 0.95 * size, colours[~existing], linewidths=0, zorder=7)
    for i in np.flatnonzero(np.isfinite(plan.sites[:, 0]) & has_badges):
        ax.text(
            plan.sites[i, 0],
            plan.sites[i, 1],
            stations[i].badge,
            color=INK if existing[i] else text_colour_on(colours[i]),
            fontsize=font,
            fontweight="bold",
            ha="center",
            va="center_baseline",
            clip_on=True,
            zorder=6 if existing[i] else 8,
        )
