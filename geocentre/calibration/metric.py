"""`calibrate`, and the metric that it gives."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from geocentre.calibration import checks, fitting
from geocentre.calibration.records import Records, read_records
from geocentre.columns import make_way
from geocentre.errors import collecting_caveats
from geocentre.messages import Message, facts
from geocentre.metrics.base import Binding, Metric
from geocentre.metrics.calibrated import bind_calibrated
from geocentre.metrics.fit import Fit, Sample
from geocentre.metrics.layer import Layer, Layers
from geocentre.metrics.road.assumptions import TRAFFIC, TURNOUT
from geocentre.problem.layers import as_layer
from geocentre.problem.posing import check_metric
from geocentre.solution.fit_words import cloud_of, findings, formula
from geocentre.solution.names import label_sites, own_names
from geocentre.solution.printing import as_html, as_text, caveat_lines
from geocentre.units import format_cost, format_share
from geocentre.words.account import Line
from geocentre.words.text import join_credits

if TYPE_CHECKING:
    from geopandas import GeoSeries
    from matplotlib.axes import Axes

MOST_DRAWN = 1500
MUCH_LONGER = 1.5  # Than the longest recorded trip


def calibrate(
    responses: pd.DataFrame,
    sites: pd.DataFrame | GeoSeries,
    *,
    observed: Hashable | Sequence[Hashable],
    site: Hashable | None = None,
    metric: Metric | None = None,
    unit: str = "s",
) -> Calibration:
    """Fit a metric to recorded responses, so that its times match them.

    A record that cannot be used is set aside and counted. About 100 good ones are enough.

    Parameters
    ----------
    responses
        A row for each response, at the place to which it went.
    sites
        The sites that answered them.
    observed
        The recorded time, all of it that the standard judges. Either a column of numbers,
        durations or text such as ``"4:30"``, or a pair of columns of timestamps, from and to.
    site
        The column that says which site answered. It matches that column of `sites`, or else their
        labels. Without it, the nearest did.
    metric
        Any metric, by default `GreatCircle`. Distance becomes time.
    unit
        The unit of bare numbers in `observed`: ``"s"``, ``"min"`` or ``"h"``.

    Examples
    --------
    >>> import geopandas, geocentre as gc
    >>> metres = range(0, 4000, 40)
    >>> calls = geopandas.GeoDataFrame(
    ...     {"seconds": [60 + x / 10 for x in metres]},
    ...     geometry=geopandas.points_from_xy(metres, [0] * 100),
    ... )
    >>> times = gc.calibrate(calls, calls[:1], observed="seconds", metric=gc.Euclidean())
    >>> round(times.constant), round(times.factor, 3)
    (60, 0.1)
    >>> round(gc.evaluate(calls, calls[:1], metric=times).radius)
    456
    """
    layer, site_layer = as_layer("responses", responses), as_layer("sites", sites)
    metric = metric._metric if isinstance(metric, Calibration) else check_metric(metric)
    with collecting_caveats() as caveats:
        records = read_records(layer, site_layer, observed, site, metric, unit)
        checks.refuse_too_few(records, layer)
        fitting.set_junk_aside(records)
        checks.refuse_too_few(records, layer)
        held_out = fitting.hold_out(records)
        checks.warn_of_doubts(records, held_out)
    fit = _fit(records, held_out, site_layer, knows_sites=site is not None)
    results = {
        "modelled": records.modelled,
        "fitted": fitting.fitted_times(records, fit.line),
        "used": records.used,
        "reason": pd.Series(records.reason).mask(records.used).to_numpy(),
    }
    table = layer.frame.rename(columns=make_way(layer.frame.columns, results)).assign(**results)
    return Calibration(metric, fit, table, tuple(caveats))


def _fit(records: Records, held_out: fitting.HeldOut, sites: Layer, knows_sites: bool) -> Fit:
    rows, used = fitting.shuffled(records), records.used
    line, drawn = fitting.fit_line(records, rows), rows[:MOST_DRAWN]
    fitted = fitting.fitted_times(records, line)
    labels = label_sites(own_names(sites.frame, np.arange(len(sites))), [])
    return Fit(
        line=line,
        scatter=fitting.scatter_of(records.seconds[used], fitted[used]),
        measure=records.measure,
        unit=records.unit,
        delay=float(records.delay[used].mean()),
        error=held_out.error,
        error_of_constant=held_out.error_of_constant,
        known_up_to=float(line(MUCH_LONGER * records.trip[used]).max() + records.delay[used].max()),
        shares=held_out.shares,
        sample=Sample(records.trip[drawn], records.seconds[drawn]),
        set_aside=records.counts_set_aside(),
        odd_sites=tuple(fitting.odd_sites(records, fitted, [label.name for label in labels])),
        knows_sites=knows_sites,
    )


@dataclass(frozen=True, eq=False, repr=False)
class Calibration:
    """A metric in seconds, made by `calibrate`. Print it to see how well it fits.

    A cost is `constant` + `factor` × the trip, plus any delay of the metric, which is not scaled.
    That is the typical time. The records' scatter about it gives `Solution.expected_share`, and
    serves the goal `OnTime`.
    """

    _metric: Metric
    _fit: Fit
    _responses: pd.DataFrame
    _caveats: tuple[str, ...]

    @property
    def constant(self) -> float:
        """The seconds that a response takes however short its trip. It is not negative."""
        return self._fit.line.constant

    @property
    def factor(self) -> float:
        """The seconds for each unit of the metric's own cost. It is not negative."""
        return self._fit.line.factor

    @property
    def error(self) -> float:
        """The median absolute error in seconds, each record being foretold by a fit without it."""
        return self._fit.error

    @property
    def responses(self) -> pd.DataFrame:
        """The caller's frame, with ``modelled``, ``fitted``, ``used`` and, if not, the ``reason``.

        ``modelled`` is the metric's own cost, in its unit, and ``fitted`` is in seconds.
        """
        return self._responses.copy()

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw recorded against modelled times with Matplotlib, on `ax` or on a new figure."""
        from geocentre.maps.figures.records import plot_records

        notes = [f"{label}: {text}." for label, text in findings(self._fit)]
        return plot_records(cloud_of(self._fit), [*notes, *facts(self._caveats)], ax)

    def to_dict(self) -> dict[str, Any]:
        """The figures as JSON-ready values. Times are in seconds."""
        fit = self._fit
        return {
            "constant": self.constant,
            "factor": self.factor,
            "error": self.error,
            "error_of_constant": fit.error_of_constant,
            "unit": "s",
            "records": len(self._responses),
            "used": len(fit.scatter.ratios),
            "set_aside": dict(fit.set_aside),
            "shares": [
                {"within": time, "recorded": recorded, "expected": expected}
                for time, recorded, expected in fit.shares.at_round_times()
            ],
            "sites_that_stand_out": [site._asdict() for site in fit.odd_sites],
            "caveats": [Message(text).told() for text in self._caveats],
        }

    def __repr__(self) -> str:
        return as_text(*self._words())

    def _repr_html_(self) -> str:
        return as_html(*self._words())

    def _words(self) -> tuple[str, list[Line]]:
        fit = self._fit
        shares = (
            Line(
                f"Within {format_cost(time, 's')}",
                f"{format_share(recorded)} recorded, {format_share(expected)} expected",
            )
            for time, recorded, expected in fit.shares.at_round_times()
        )
        lines = [Line("Modelled by", fit.measure), *findings(fit), *shares]
        title = f"Times fitted to {fit.basis}, of {len(self._responses):,}"
        return title, [*lines, *caveat_lines(self._caveats)]

    def _bind(self, layers: Layers) -> Binding:
        binding = bind_calibrated(self._metric, self._fit, layers)
        # The records include whatever the roads leave out.
        outdated = [TRAFFIC] if self._fit.delay else [TRAFFIC, TURNOUT]
        assumptions = (
            ("Times", f"{formula(self._fit)}, fitted to {self._fit.basis}"),
            *(row for row in binding.assumptions if row[0] not in outdated),
        )
        credit = str(self._responses.attrs.get("attribution", ""))
        return replace(
            binding,
            caveats=(*binding.caveats, *self._caveats),
            assumptions=assumptions,
            attribution=join_credits([binding.attribution, credit]),
        )
