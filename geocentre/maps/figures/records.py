"""A calibration as a Matplotlib chart."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from geocentre.maps.colours import INK, PALETTE
from geocentre.maps.figures.canvas import drawing_on, legend
from geocentre.maps.figures.charts import INCHES, finish
from geocentre.maps.layout.bands import ticks
from geocentre.maps.layout.cloud import BAND, FITTED, RECORD, TITLE, UNFITTED, Cloud, axis_names

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_records(cloud: Cloud, notes: Sequence[str], ax: "Axes | None") -> "Axes":
    (x, y), ends, blue = cloud.points, cloud.ends, PALETTE[0]
    with drawing_on(ax, INCHES) as ax:
        shown = [
            ax.scatter(x, y, 7, INK, alpha=0.3, lw=0, clip_on=False, label=RECORD),
            *ax.plot(ends, cloud.fitted, color=blue, lw=2, label=FITTED),
            ax.fill_between(ends, cloud.low, cloud.high, color=blue, alpha=0.13, lw=0, label=BAND),
        ]
        if cloud.unfitted is not None:
            shown += ax.plot(ends, cloud.unfitted, "--", color=PALETTE[5], label=UNFITTED)
        across, up = ticks(ends[1], cloud.unit), ticks(cloud.top, "s")
        ax.set(xlim=ends, ylim=(0, cloud.top))
        ax.set_xticks(*across[:2])
        ax.set_yticks(*up[:2])
        x_name, y_name = axis_names(across[2], up[2])
        ax.set_ylabel(y_name)
        legend(ax, shown, loc="lower right").set(frame_on=True)
        finish(ax, TITLE, x_name, notes)
    return ax
