"""The words on a plan's figure: heading, names, scale, legend and caveats."""

from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from geocentre.maps.colours import INK, LIKELIHOOD, MEANINGS, MUTED, PALETTE, ROAD
from geocentre.maps.figures import canvas
from geocentre.maps.figures.canvas import matplotlib
from geocentre.maps.layout.bands import CHANCES, CostBands
from geocentre.maps.layout.ground import has_place
from geocentre.maps.layout.plans import PlacedPlan
from geocentre.messages import facts
from geocentre.units import format_cost, format_number, scale_units
from geocentre.words.account import fullness
from geocentre.words.text import join_credits, one_line

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_NAMED = 30
NAME_POINTS = 7.5
TRIP_STYLES = ("o", "-"), ("D", "--")
DOT = {"linestyle": "", "marker": "o"}


def has_sized_dots(plan: PlacedPlan) -> bool:
    weights, is_point = plan.demand.piled, shapely.get_dimensions(plan.demand.shapes) == 0
    return bool(weights[weights > 0].min(initial=np.inf) < weights.max() and is_point.any())


def caption(ax: "Axes", plan: PlacedPlan, bands: CostBands, credit: str) -> None:
    scene, account = plan.scene, plan.scene.account
    line = matplotlib("lines").Line2D
    handles = [line([], [], label=label, **style) for label, style in _entries(plan, bands)]
    legend = canvas.legend(ax, handles, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=3)
    rules = [
        f"{label}: {text}." for label, text in [("Measured by", account.measure), *account.rules]
    ]
    credits = join_credits([scene.attribution, credit])
    canvas.footnote(
        ax, [*rules, *facts(account.caveats, scene.noun), *plan.notes, credits], under=legend
    )

    figures = [
        f"{each.label}: {each.text}{each.whom and ' of '}{each.whom}" for each in account.headlines
    ]
    text = figures[0]
    for figure in figures[1:]:
        fits = len(text.splitlines()[-1] + figure) + 3 <= canvas.letters_across(ax, 9)
        text += f" · {figure}" if fits else f"\n{figure}"
    ax.annotate(text, (0, 1), (0, 5), "axes fraction", "offset points", size=9, parse_math=False)
    pad = 10 + 11.5 * len(text.splitlines())
    ax.set_title(account.title, loc="left", fontweight="bold", pad=pad, parse_math=False)


def _entries(plan: PlacedPlan, bands: CostBands) -> Iterator[tuple[str, dict[str, Any]]]:
    scene = plan.scene
    if not all(station.is_existing for station in scene.stations):
        yield "New centre", DOT | {"color": MUTED, "mec": INK, "ms": 9}
    if any(station.is_existing for station in scene.stations):
        yield "Existing centre", DOT | {"marker": "s", "mfc": "w", "mec": MUTED, "ms": 8}
    if scene.closed_stations:
        yield "Closed", DOT | {"marker": "x", "color": INK, "ms": 9, "mew": 1.8}
    yield from _demand_entries(plan, bands)
    if has_sized_dots(plan):
        whom = scene.weight_name or f"{scene.noun}s at one spot"
        yield f"Area of dot: {whom}", DOT | {"color": ROAD, "ms": 8}
    if (plan.first.centre < 0).any():
        yield "Unreachable", DOT | {"color": MEANINGS["unreachable"], "ms": 5}
    if scene.doubtful is not None and scene.doubtful.any():
        yield "Far from any road", DOT | {"mfc": "w", "mec": MEANINGS["doubtful"], "ms": 4}
    if scene.other_sites:
        yield "Could go here instead", DOT | {"marker": "^", "mfc": "w", "mec": INK, "ms": 6}
    if scene.diverted is not None and scene.diverted.any():
        yield "Sent past a nearer centre", DOT | {"marker": "D", "color": INK, "ms": 3}
    for ring, (marker, dashes) in zip(plan.rings, TRIP_STYLES, strict=False):
        style = {"color": INK, "marker": marker, "linestyle": dashes, "mfc": "w", "ms": 7}
        yield f"{ring.trip.label}: {ring.trip.text}", style


def _demand_entries(plan: PlacedPlan, bands: CostBands) -> Iterator[tuple[str, dict[str, Any]]]:
    if (verdict := plan.scene.verdict) is None:
        yield "Demand, by its centre", DOT | {"color": PALETTE[0], "ms": 5}
        if any(map(len, plan.reach)):
            yield "Streets within radius", {"color": PALETTE[0], "lw": 0.9}
        if has_place(plan.discs).any():
            yield "Centre's radius", {"color": PALETTE[0], "lw": 0.9}
        return
    if plan.scene.chance is None:
        yield verdict.label, DOT | {"color": MEANINGS["met"], "ms": 5}
        yield "Misses the standard", DOT | {"color": MEANINGS["missed"], "ms": 6}
    else:
        for (low, high), colour in zip(pairwise([0, *CHANCES, 1]), LIKELIHOOD, strict=True):
            yield f"In time {100 * low:g}–{high:.0%}", DOT | {"color": colour, "ms": 6}
    if has_place(plan.standard_discs).any():
        reach = format_cost(verdict.cost, plan.scene.unit)
        yield f"{reach} from a centre", {"color": MEANINGS["met"], "lw": 0.9}
    if len(plan.street_costs) and not plan.backup and plan.scene.chance is None:
        labels = [*(f"up to {label}" for label in bands.labels), f"over {bands.labels[-1]}"]
        for label, colour in zip(labels, bands.judged_colours, strict=True):
            yield f"Streets {label}", {"color": colour, "lw": 1.6}


def name_sites(ax: "Axes", plan: PlacedPlan) -> None:
    """Write each site's name on the free side that hides fewest misses; new and closed first."""
    scene = plan.scene
    names = [
        ", ".join(
            filter(
                None, [one_line(site.where if site.is_nameless else site.name, 32), fullness(site)]
            )
        )
        for site in scene.stations
    ]
    names += [f"{one_line(site.name, 32)}, closed" for site in scene.closed_stations]
    xy = np.vstack([plan.sites, plan.closed])
    ax.apply_aspect()
    points = ax.transData.transform(xy) * 72 / ax.figure.dpi
    known = np.flatnonzero(np.isfinite(points[:, 0]))
    if len(known) > MOST_NAMED:
        return
    room = shapely.box(*np.array(ax.bbox.extents) * 72 / ax.figure.dpi)
    taken = [shapely.box(*at - 7, *at + 7) for at in points[known]]
    halo = [matplotlib("patheffects").withStroke(linewidth=2.5, foreground="white")]
    misses = plan.demand.places[scene.verdict.misses[plan.demand.rows] if scene.verdict else []]
    misses = ax.transData.transform(misses) * 72 / ax.figure.dpi
    for site in (site for site in known[::-1] if names[site]):
        width = 0.55 * NAME_POINTS * len(names[site])
        free = []
        for x, y, side in (12, 0, "left"), (-12, 0, "right"), (0, -13, "center"), (0, 13, "center"):
            left = x - width * {"left": 0, "center": 0.5, "right": 1}[side]
            corner = points[site] + (left, y - 4)
            box = shapely.box(*corner, corner[0] + width, corner[1] + 8)
            if room.contains(box) and not shapely.intersects(taken, box).any():
                free.append((shapely.contains_xy(box.buffer(2), misses).sum(), box, (x, y), side))
        if free:
            _, box, offset, side = min(free, key=lambda spot: spot[0])
            taken.append(box)
            text = ax.annotate(names[site], xy[site], offset, textcoords="offset points")
            text.set(ha=side, va="center", size=NAME_POINTS, parse_math=False, zorder=9)
            text.set(path_effects=halo, in_layout=False)


def draw_scale(ax: "Axes", metres: float | None, unit: str) -> None:
    """Add a scale bar, given the length of one unit of x if it is known."""
    across = np.ptp(ax.get_xlim()) * (metres or 1)
    units = scale_units(unit) if metres else [("units", 1.0)]
    name, size = next((each for each in units if each[1] <= across / 5), units[-1])
    across /= size
    power = 10 ** np.floor(np.log10(across / 5))
    length = max(n * power for n in (1, 2, 5) if n == 1 or n * power <= across / 5)
    label = f"{format_number(length)} {name}"
    ends = [0.03, 0.03 + length / across]
    ax.plot(ends, [0.03, 0.03], "|-", color=INK, linewidth=1.2, transform=ax.transAxes, zorder=9)
    ax.annotate(
        label, (sum(ends) / 2, 0.03), (0, 4), "axes fraction", "offset points", ha="center", size=8
    ).set_zorder(9)
