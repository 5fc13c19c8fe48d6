"""Sweeps and comparisons as Matplotlib charts."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd

from geocentre.maps.colours import INK, PALETTE, ROAD, curve_style
from geocentre.maps.figures.canvas import drawing_on, footnote, legend, matplotlib
from geocentre.maps.layout.bands import ticks
from geocentre.maps.scene import Curves
from geocentre.units import format_cost

if TYPE_CHECKING:
    from matplotlib.axes import Axes

INCHES = 6.4, 3.6
SWEEP_WORDS = "What each further centre buys", "New centres, p"


def plot_sweep(
    table: pd.DataFrame, name: str, unit: str, notes: Sequence[str], ax: "Axes | None"
) -> "Axes":
    """Draw the objective, which has a `name` and a `unit`, and its lower bound against p."""
    with drawing_on(ax, INCHES) as ax:
        _draw_against_p(ax, table, "Objective", "Proven lower bound")
        ax.set_ylim(bottom=0)
        ax.legend(frameon=False)
        # The values stay in `unit`, as in the table; only the ticks speak in kilometres or minutes.
        values, labels, shown_unit = ticks(ax.get_ylim()[1], unit)
        ax.set_yticks(values, labels)
        ax.set_ylabel(f"{name} ({shown_unit})" if shown_unit else name, parse_math=False)
        finish(ax, *SWEEP_WORDS, notes)
    return ax


def plot_shares(table: pd.DataFrame, name: str, notes: Sequence[str], ax: "Axes | None") -> "Axes":
    """Draw a share, from 0 to 1, and the most that it could be against p."""
    with drawing_on(ax, INCHES) as ax:
        _draw_against_p(ax, table, "Best plan found", "No plan can do better")
        ax.set_ylim(0, 1.03)
        ax.legend(frameon=False, loc="lower right" if table.iat[-1, 0] > 0.3 else "upper left")
        ax.yaxis.set_major_formatter(matplotlib("ticker").PercentFormatter(1))
        ax.set_ylabel(name, parse_math=False)
        finish(ax, *SWEEP_WORDS, notes)
    return ax


def _draw_against_p(ax: "Axes", table: pd.DataFrame, label: str, bound_label: str) -> None:
    p, (found, bound) = table.index.to_numpy(), table.to_numpy(float).T
    ax.plot(p, found, "o-", color=PALETTE[0], markersize=5, label=label, zorder=3)
    ax.plot(p, bound, "_--", color=PALETTE[5], markersize=12, label=bound_label)
    ax.fill_between(p, bound, found, color=PALETTE[0], alpha=0.1, linewidth=0)
    ax.xaxis.set_major_locator(matplotlib("ticker").MaxNLocator(12, integer=True, min_n_ticks=1))


def plot_curves(curves: Curves, notes: Sequence[str], ax: "Axes | None") -> "Axes":
    """Draw the share served against cost, in the study's unit and from 0 to 1."""
    with drawing_on(ax, INCHES) as ax:
        lines = []
        for position, curve in enumerate(curves.curves):
            colour, dashes = curve_style(position)
            style: dict[str, Any] = {
                "color": colour,
                "dashes": dashes or (None, None),
                "linewidth": 1.8,
            }
            lines += ax.step(curve.costs, curve.shares, where="post", label=curve.label, **style)
        if curves.standard is not None:
            ax.axvline(curves.standard, color=INK, linewidth=0.9)
            text = f" Standard: {format_cost(curves.standard, curves.unit)}"
            place = ax.get_xaxis_transform()
            ax.text(curves.standard, 1, text, transform=place, va="top", size=8.5, parse_math=False)
        values, labels, unit = ticks(curves.top, curves.unit)
        ax.set(xlim=(0, curves.top), ylim=(0, 1.07))
        ax.set_xticks(values, labels)
        ax.yaxis.set_major_formatter(matplotlib("ticker").PercentFormatter(1))
        ax.set_ylabel(f"Share of {curves.whom} served", parse_math=False)
        legend(ax, lines, loc="lower right").set(frame_on=True)
        across = curves.across + (f" ({unit})" if unit else "")
        finish(ax, "Who is served how soon", across, notes)
    return ax


def finish(ax: "Axes", title: str, across: str, notes: Sequence[str]) -> None:
    ax.set_title(title, loc="left", fontweight="bold")
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(axis="y", color=ROAD, linewidth=0.5)
    footnote(ax, notes, under=ax.set_xlabel(across, parse_math=False))
