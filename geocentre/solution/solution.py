"""The result of a study."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real
from typing import TYPE_CHECKING, Any, Self

import pandas as pd
from geopandas import GeoDataFrame, GeoSeries

from geocentre.columns import CENTRE_COLUMNS
from geocentre.errors import InputError
from geocentre.goals.question import Goal
from geocentre.io.writing.layers import write_layers
from geocentre.maps.scene import Atlas, Scene
from geocentre.messages import Call, Message, plain
from geocentre.solution import fleet_words
from geocentre.solution.caveats import own_caveats
from geocentre.solution.drawing import Mappable
from geocentre.solution.outcome import Outcome
from geocentre.solution.printing import as_html, as_text, lines_of
from geocentre.solution.scenes import coloured, scenes_of
from geocentre.solution.service import as_share
from geocentre.solution.summary import account_of
from geocentre.space import ROUNDING
from geocentre.units import parse_cost
from geocentre.words.account import Account, Station

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Mappable):
    """Where the centres go, whom each serves, and how good that is. Print it for a summary.

    It is immutable and picklable. Each frame that it hands out is a copy.
    """

    _outcome: Outcome

    @property
    def objective(self) -> float:
        """What was minimised: by default the largest weight × cost; for `cover`, a count."""
        return self._outcome.claim.objective

    @property
    def lower_bound(self) -> float | None:
        """Proven: no choice among the allowed sites does better. None for `evaluate`."""
        return self._outcome.claim.lower_bound

    @property
    def optimal(self) -> bool:
        """Whether `gap` is at most 1e-9, or 1e-6 for ``candidates="anywhere"``."""
        return self._outcome.claim.optimal

    @property
    def guarantee(self) -> float | None:
        """The factor of the optimum that the method promised, where a theorem gives one."""
        return self._outcome.claim.guarantee

    @property
    def method(self) -> str:
        """The method's name, or ``"evaluate"`` or ``"cover"``."""
        return self._outcome.claim.method

    @property
    def unit(self) -> str:
        """The unit of `radius` and of every cost."""
        return str(self._outcome.unit)

    @property
    def goal(self) -> Goal | None:
        """The goal that was solved for. None for `evaluate` and `cover`."""
        return None if self.lower_bound is None else self._outcome.question.goal

    @property
    def caveats(self) -> tuple[str, ...]:
        """What a reader must know, from the readers, the metric, the run and the result itself."""
        return tuple(message.told() for message in self._caveats)

    @property
    def gap(self) -> float | None:
        """``(objective - lower_bound) / objective``, or 0 where both are 0."""
        if self.lower_bound is None:
            return None
        return (self.objective - self.lower_bound) / self.objective if self.objective else 0.0

    @property
    def radius(self) -> float:
        """The largest plain cost of any row of positive weight; with a share, of any covered."""
        return float(self._outcome.totals.radius.max())

    @property
    def mean(self) -> float:
        """The mean cost, by weight. It is infinite if a row of positive weight is unreachable."""
        return self._outcome.service.mean

    @property
    def witnesses(self) -> pd.Index:
        """Labels of the demand rows that force `lower_bound`, even with all the others gone."""
        rows = self._outcome.rows
        return rows.frame.index[rows.witnesses]

    @property
    def centres(self) -> GeoDataFrame:
        """One point for each centre, in the demand's CRS: existing sites first, then new ones.

        Beside the source row's columns are ``source`` (its label), ``existing``, ``radius``,
        ``served`` (rows) and ``served_weight``.
        """
        return self._outcome.centres.copy()

    @property
    def closed(self) -> GeoDataFrame:
        """The rows of the existing sites that close, as points in the demand's CRS."""
        return self._outcome.closed.copy()

    @property
    def demand(self) -> GeoDataFrame:
        """The caller's frame, with ``centre``, ``cost``, ``weighted_cost`` and ``witness``.

        On roads it also has ``snap_distance``, in metres; with `backup`, ``backup_centre`` and
        ``backup_cost``. With a standard and an `expected_share`, it has each row's ``chance``.
        """
        return self._outcome.reported.table()

    @property
    def coverage(self) -> GeoDataFrame:
        """What lies within each centre's radius: a circle, or on roads the reachable streets."""
        return self._outcome.coverage.copy()

    @property
    def alternatives(self) -> GeoDataFrame | None:
        """What else would do, if the plan was made with ``alternatives=True``.

        Each ``centre`` has a row whose ``change`` is ``"close"``: the plan without it. Each new
        one has up to five rows ``"move"``, best first: other sites for it, with the rest held and
        the rules kept. ``source`` and the point are those of the site that closes, or that it moves
        to. ``objective``, ``mean``, ``radius`` and, with a standard, ``share`` are for the
        whole plan.
        """
        found = self._outcome.alternatives
        return None if found is None else found.table()

    def share_within(self, cost: float | str) -> float:
        """The share of the weight, from 0 to 1, served within `cost`, such as 240 or "4 min"."""
        outcome, within = self._outcome, self._within(cost)
        return as_share(outcome.demand.weight_within(within), outcome.totals.weight.sum())

    def expected_share(self, cost: float | str) -> float:
        """An estimate of the share of the weight, from 0 to 1, that will really be within `cost`.

        No two responses take the same time, so some are late even where the typical one is not.
        It needs a metric from `calibrate`, or a simulation.
        """
        if self._outcome.forecast is None:
            raise InputError(
                "An expected share needs to know how real responses vary, and this plan does not.",
                remedy=(
                    ("Measure with a metric from ", Call("calibrate"), ", or use "),
                    (Call("simulate"), ". For the plain figure, use share_within."),
                ),
            )
        return self._outcome.forecast.share(self._within(cost))

    def _within(self, cost: float | str) -> float:
        """The largest cost that counts as within `cost`, allowing for rounding."""
        outcome = self._outcome
        if isinstance(cost, str):
            cost = parse_cost(cost, self.unit, "cost")
        if not isinstance(cost, Real) or math.isnan(cost):
            raise InputError(
                f"cost must be a number in the unit {self.unit!r}, or text such as '4 min'; "
                f"not {cost!r}."
            )
        within = cost * (1 + ROUNDING)
        for standard in filter(None, (outcome.standard, outcome.question.standard)):
            within = standard.within if cost == standard.cost else within
        return within

    def percentile(self, q: float) -> float:
        """The least cost within which `q` per cent of the weight is served, for 0 < q ≤ 100."""
        if isinstance(q, bool) or not isinstance(q, Real) or not 0 < q <= 100:
            raise InputError(f"q must be a number above 0 and up to 100, such as 90; not {q!r}.")
        return self._outcome.demand.percentile(float(q))

    def service_areas(self, costs: float | str | Iterable[float | str]) -> GeoDataFrame:
        """The ground that each centre reaches within each of `costs`, in the demand's CRS.

        There is a valid polygon for each ``centre`` and ``cost``, less any that would be empty.
        On roads they hug the streets reached.

        Examples
        --------
        >>> import geopandas, geocentre as gc
        >>> places = geopandas.GeoSeries.from_xy([0, 2000], [0, 0], crs=32630)
        >>> plan = gc.evaluate(places, places[:1], metric=gc.Euclidean())
        >>> areas = plan.service_areas([500, "1 km"])
        >>> areas["cost"].tolist(), (areas.area / 1e6).round(1).tolist()
        ([500.0, 1000.0], [0.8, 3.1])
        """
        given: Any = costs if pd.api.types.is_list_like(costs) else [costs]
        limits = dict.fromkeys(parse_cost(cost, self.unit, "A cost") for cost in given)
        if not limits:
            raise InputError("costs is empty. Give one or more, such as ['4 min', '8 min'].")
        centres = self._outcome.centres
        table = pd.MultiIndex.from_product([centres.index, limits], names=["centre", "cost"])
        shapes = [self._outcome.outlines.service_area(*pair) for pair in table]
        if all(shape is None for shape in shapes):
            raise InputError(
                "These costs follow no known shape on the ground, so there are no service areas.",
                remedy=(
                    "Score the centres with ",
                    Call("RoadNetwork"),
                    " or by straight line to get some.",
                ),
            )
        areas = GeoDataFrame(
            table.to_frame(index=False), geometry=GeoSeries(shapes), crs=centres.crs
        )
        return areas[areas.count_coordinates() > 0].reset_index(drop=True)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the plan with Matplotlib, on `ax` or on a new figure."""
        from geocentre.maps.figures.plan import plot_plan

        return plot_plan(self._scene(), ax)

    def to_file(self, path: str | os.PathLike[str], layer: str | None = None) -> None:
        """Write the layers ``centres``, ``demand`` and ``coverage``, or the one named `layer`.

        A GeoPackage (which keeps its other layers), an .xlsx workbook and a .zip of shapefiles take
        them all, with ``closed`` and ``alternatives`` if there are any. GeoJSON, GeoParquet and
        CSV take one, by default ``centres``.
        A failed write leaves a file that was there as it was.
        """
        demand = self._outcome.reported.as_layer(is_asked_for=layer == "demand")
        layers = {"centres": lambda: self.centres, **demand, "coverage": lambda: self.coverage}
        if len(self.closed) or layer == "closed":
            layers["closed"] = lambda: self.closed
        if self._outcome.alternatives:
            layers["alternatives"] = self._outcome.alternatives.table
        write_layers(path, layers, layer)

    def to_dict(self) -> dict[str, Any]:
        """The figures as JSON-ready values, with None for an infinite one."""
        return self._as_dict(coloured([self._outcome])[0])

    def __repr__(self) -> str:
        return as_text(self._account.title, list(lines_of(self._account)))

    def _repr_html_(self) -> str:
        return as_html(self._account.title, list(lines_of(self._account)))

    def _as_dict(self, stations: Sequence[Station]) -> dict[str, Any]:
        from geocentre.maps.colours import PALETTE

        outcome = self._outcome
        service, centres = outcome.service, outcome.centres
        names = "method objective radius unit lower_bound gap optimal guarantee mean caveats"
        run = outcome.simulated
        open_sites = centres[[*CENTRE_COLUMNS, *(run.by_station if run else ())]].assign(
            x=centres.geometry.x,
            y=centres.geometry.y,
            name=[station.name for station in stations],
            colour=[PALETTE[station.colour] for station in stations],
        )
        own, changes = outcome, {}
        if outcome.compared:  # Beside the plan's own account goes that against the baseline.
            open_sites["new"] = [not station.is_existing for station in stations]
            own, changes = replace(outcome, compared=None), {"closes": _closed_records(outcome)}
        return json_ready(
            {name: getattr(self, name) for name in names.split()}
            | {
                "goal": self.goal and repr(self.goal),
                "p90": service.p90,
                "standard": outcome.standard and outcome.standard.cost,
                "share": service.share,
                **({} if service.expected is None else {"expected_share": service.expected}),
                **({"simulation": fleet_words.as_dict(outcome, run)} if run else {}),
                **({"alternatives": others.records()} if (others := outcome.alternatives) else {}),
                "witnesses": list(self.witnesses),
                "centres": open_sites.reset_index().to_dict("records"),
                "closed": _closed_records(own),
                **changes,
            }
        )

    def _with_caveats(self, caveats: Sequence[str]) -> Self:
        outcome = replace(self._outcome, caveats=(*self._outcome.caveats, *caveats))
        return replace(self, _outcome=outcome)

    @property
    def _n_new(self) -> int:
        return len(self._outcome.new.names)

    @cached_property
    def _caveats(self) -> tuple[Message, ...]:
        together = [*self._outcome.caveats, *own_caveats(self._outcome)]
        return tuple(dict.fromkeys(map(Message, together)))

    @cached_property
    def _account(self) -> Account:
        return account_of(self._outcome, self._caveats)

    def _scene(self) -> Scene:
        return scenes_of([self._outcome], [self._account])[0]

    def _atlas(self, title: str | None) -> Atlas:
        return Atlas({"": self._scene()}, title)


def _closed_records(outcome: Outcome) -> list[dict[str, Any]]:
    sites = zip(outcome.closed.geometry.items(), outcome.closed_stations, strict=True)
    return [
        {"source": label, "name": site.name, "x": at and at.x, "y": at and at.y}
        for (label, at), site in sites
    ]


def json_ready(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: json_ready(part) for key, part in value.items()}
    if isinstance(value, list | tuple):
        return [json_ready(part) for part in value]
    value = plain(value)
    if pd.isna(value) or (isinstance(value, float) and math.isinf(value)):
        return None
    return value if isinstance(value, str | int | float) else str(value)
