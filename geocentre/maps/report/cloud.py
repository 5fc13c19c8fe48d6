"""The report's chart of recorded times against modelled trips."""

import numpy as np

from geocentre.maps.colours import INK, PALETTE
from geocentre.maps.layout.bands import ticks
from geocentre.maps.layout.cloud import BAND, FITTED, RECORD, UNFITTED, Cloud, axis_names
from geocentre.maps.report.markup import Html, tag
from geocentre.space import Floats

STYLES = {
    BAND: f"fill:{PALETTE[0]};opacity:0.15",
    RECORD: f"stroke:{INK};stroke-width:3;stroke-linecap:round;opacity:0.35",
    FITTED: f"stroke:{PALETTE[0]}",
    UNFITTED: f"stroke:{PALETTE[5]};stroke-dasharray:7 4",
}
SAMPLES = {BAND: "M0 0H24V6H0Z", RECORD: "M12 3h0.1", FITTED: "M0 3H24", UNFITTED: "M0 3H24"}


def cloud_chart(cloud: Cloud) -> Html:
    right, top = cloud.ends[1], cloud.top

    def points(trips: Floats, seconds: Floats) -> list[str]:
        pairs = zip(1000 * trips / right, 1000 * (1 - seconds / top), strict=True)
        return [f"{x:.0f} {y:.0f}" for x, y in pairs]

    ends = cloud.ends
    paths = {
        BAND: "M" + "L".join(points(np.r_[ends, ends[::-1]], np.r_[cloud.low, cloud.high[::-1]])),
        RECORD: "".join(f"M{point}h0.1" for point in points(*cloud.points)),
        FITTED: "M" + "L".join(points(ends, cloud.fitted)),
    }
    if cloud.unfitted is not None:
        paths[UNFITTED] = "M" + "L".join(points(ends, cloud.unfitted))
    drawing = tag(
        "svg",
        *(tag("path", d=path, style=STYLES[name]) for name, path in paths.items()),
        viewBox="0 0 1000 1000",
        preserveAspectRatio="none",
        role="img",
        aria_label="Recorded times against modelled trips, with the fitted line",
    )
    (*across, trip_unit), (*up, time_unit) = ticks(right, cloud.unit), ticks(top, "s")
    marks = [
        tag("span", label, class_=kind, style=f"{side}:{value / most:.2%}")
        for kind, side, most, pairs in (
            ("up", "bottom", top, up),
            ("across", "left", right, across),
        )
        for value, label in zip(*pairs, strict=True)
    ]
    x_name, y_name = axis_names(trip_unit, time_unit)
    return tag(
        "figure",
        tag("div", *marks, tag("span", y_name, class_="measure"), drawing, class_="chart cloud"),
        tag("p", x_name, class_="axis"),
        tag("ul", *(tag("li", _key(name), name) for name in paths), class_="keys"),
    )


def _key(name: str) -> Html:
    sample = tag("path", d=SAMPLES[name], style=STYLES[name])
    return tag("svg", sample, class_="key", viewBox="0 0 24 6", aria_hidden="true")
