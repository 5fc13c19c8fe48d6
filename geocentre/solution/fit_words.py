"""A fit to the records in words and as a chart, for its own summary and for the report."""

from collections.abc import Iterator, Mapping

import numpy as np

from geocentre.maps.layout.cloud import Cloud
from geocentre.metrics.fit import Fit
from geocentre.times.durations import seconds_in
from geocentre.units import format_cost, format_number
from geocentre.words.account import Line

MOST_SITES_NAMED = 6


def formula(fit: Fit) -> str:
    """Such as "1 min 20 s + 0.85 × the modelled trip"."""
    constant, factor = fit.line.constant, fit.line.factor
    if size := seconds_in(fit.unit):
        trip = f"{factor / size:.2f} × the modelled trip"
    elif fit.unit == "m":
        trip = f"{format_cost(round(1000 * factor), 's')} for each km"
    else:
        trip = f"{format_number(factor)} s for each {fit.unit or 'unit of cost'}"
    return f"{format_cost(round(constant), 's')} + {trip}{' + the delay' * (fit.delay > 0)}"


def counted(set_aside: Mapping[str, int]) -> str:
    return "; ".join(f"{count:,} {reason}" for reason, count in set_aside.items())


def findings(fit: Fit) -> Iterator[Line]:
    error, other = (format_cost(round(e), "s") for e in (fit.error, fit.error_of_constant))
    yield Line("Fitted time", formula(fit))
    yield Line(
        "Median error", f"{error} on records held out; guessing one time for all is out by {other}"
    )
    yield Line("Set aside", counted(fit.set_aside) or "none")
    for label, is_slow in ("Slower than fitted", True), ("Quicker than fitted", False):
        sites = [site for site in fit.odd_sites if (site.ratio > 1) == is_slow]
        sites.sort(key=lambda site: -abs(site.ratio - 1))
        named = [
            f"{name} by {abs(ratio - 1):.0%} ({records:,} records)"
            for name, records, ratio in sites[:MOST_SITES_NAMED]
        ]
        if len(sites) > len(named):
            named.append(f"and {len(sites) - len(named):,} more")
        if named:
            yield Line(label, "; ".join(named))


def cloud_of(fit: Fit) -> Cloud:
    (trips, seconds), size = fit.sample, seconds_in(fit.unit)
    ends = np.array([0, np.quantile(trips, 0.99) * 1.05 or 1])
    fitted = fit.line(ends) + fit.delay
    low, high = np.outer(np.quantile(fit.scatter.ratios, [0.1, 0.9], method="nearest"), fitted)
    top = max(np.quantile(seconds, 0.99), fitted[1]) * 1.05
    unfitted = None if size is None else size * ends + fit.delay
    return Cloud(trips, seconds, fit.unit, ends, float(top), fitted, low, high, unfitted)
