"""All that is known of a plan. Its words, its caveats and its scene are made from this."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from geopandas import GeoDataFrame

from geocentre.fleet.simulated import Simulated
from geocentre.goals.question import Mark, Question, Standard, Terms
from geocentre.metrics.base import Outlines
from geocentre.metrics.fit import Fit
from geocentre.solution import frames
from geocentre.solution.alternatives import Alternatives
from geocentre.solution.forecast import Forecast
from geocentre.solution.frames import Demand, ServedRows, SiteRows, Totals
from geocentre.solution.names import OwnName, label_sites
from geocentre.solution.service import Service, as_share, backup_name
from geocentre.space import Bools, Floats, Ints
from geocentre.words.account import Line, Station


class Claim(NamedTuple):
    """What a search found and proved. An evaluation has no bound."""

    method: str
    objective: float
    lower_bound: float | None
    optimal: bool
    guarantee: float | None
    heuristic_objective: float | None
    stopped_because: str | None


class RulesKept(NamedTuple):
    max_cost: float
    backup: int
    close: int
    n_closable: int
    capacity: Floats | None
    """Of each centre."""


class Roster(NamedTuple):
    """A plan's sites as a reader is told of them: its centres, in order, and those that close."""

    centres: list[Station]
    closed: list[Station]
    closed_rows: SiteRows
    others: list[OwnName]
    """The site of each alternative."""


@dataclass(frozen=True, eq=False)
class Outcome:
    question: Question
    claim: Claim
    rules: RulesKept
    standard: Standard | None
    """The cost to report against: the caller's, or else the one that the question implies."""
    demand: Demand
    existing: SiteRows
    """Open or closed."""
    closed_positions: Ints
    new: SiteRows
    outlines: Outlines
    measure: str
    attribution: str
    caveats: tuple[str, ...]
    """Those of the data and the run."""
    assumptions: tuple[Line, ...] = ()
    doubtful: Bools | None = None
    """The rows that lie so far from a road that their costs mean little."""
    compared: Roster | None = None
    """In a comparison, its sites as they stand against the baseline's."""
    fit: Fit | None = None
    """What the records showed, if the costs are calibrated."""
    forecast: Forecast | None = None
    alternatives: Alternatives | None = None

    @property
    def chances(self) -> Floats | None:
        """Each row's chance of being in time, where there is a forecast and a standard."""
        return (
            self.forecast.chances(self.standard.within) if self.forecast and self.standard else None
        )

    @property
    def simulated(self) -> Simulated | None:
        return self.forecast if isinstance(self.forecast, Simulated) else None

    @property
    def reported(self) -> Demand:
        """The demand as it is handed out: with a forecast and a standard, it has ``chance``."""
        if (chance := self.chances) is None:
            return self.demand
        return replace(self.rows, extra_columns={**self.rows.extra_columns, "chance": chance})

    @property
    def rows(self) -> ServedRows:
        return self.demand.at_hand

    @property
    def unit(self) -> str:
        return self.question.terms.unit

    @property
    def terms(self) -> Terms:
        return self.question.terms

    def rounded(self, weight: float) -> float:
        """A weight that was worked out from shares or chances, less digits that mean nothing."""
        # To about a thousandth of the whole, but never coarser than a whole unit.
        digits = max(0, 2 - math.floor(math.log10(self.terms.total_weight)))
        return round(float(weight), digits) + 0.0

    @property
    def n_rows(self) -> int:
        return int(self.totals.rows.sum())

    @property
    def is_at_hand(self) -> bool:
        """Whether `rows` is the whole of the demand, and not a sample."""
        return self.demand is self.rows

    @property
    def backup_name(self) -> str | None:
        return backup_name(self.rules.backup) if self.rules.backup else None

    @cached_property
    def totals(self) -> Totals:
        return self.demand.totals()

    @cached_property
    def service(self) -> Service:
        service = self.demand.service(self.standard)
        if self.forecast and self.standard:
            return service._replace(expected=self.forecast.share(self.standard.within))
        return service

    @cached_property
    def service_before(self) -> Service | None:
        """The service from the existing sites alone, if the plan differs from that."""
        service = self.demand.service_before(self.standard)
        if service and self.forecast and self.standard:
            return service._replace(expected=self.forecast.share_before(self.standard.within))
        return service

    @cached_property
    def marks(self) -> tuple[Mark | None, Mark | None]:
        """The row of the longest trip that is made, and any other that decides the plan."""
        rows, backup = self.rows, self.backup_name
        deciding = self.question.deciding_row(rows.weights, rows.judged.cost)
        if backup and deciding:
            deciding = Mark(deciding.row, f"{deciding.label}, {backup}")
        elif backup:
            deciding = _longest(rows.weights, rows.judged.cost, f"Longest {backup}")
        return _longest(rows.weights, rows.assignment.cost, f"Longest {self.terms.trip}"), deciding

    @cached_property
    def centres(self) -> GeoDataFrame:
        parts = [self.existing.take(self.open_positions), self.new]
        more = self.simulated.by_station if self.simulated else {}
        return frames.centres_table([part for part in parts if part.names], self.totals, more)

    @cached_property
    def closed(self) -> GeoDataFrame:
        return frames.sites_table(self.roster.closed_rows)

    @cached_property
    def coverage(self) -> GeoDataFrame:
        centres = self.centres
        shapes = [self.outlines.coverage(*pair) for pair in enumerate(centres["radius"])]
        return GeoDataFrame(centres[["existing", "radius"]], geometry=shapes, crs=centres.crs)

    @cached_property
    def stations(self) -> list[Station]:
        """The centres, with their names and loads but no colours yet."""
        rows, totals, capacity = self.rows, self.totals, self.rules.capacity
        longest = totals.radius
        if rows.counted_within < np.inf:
            longest = replace(rows, counted_within=np.inf).totals().radius
        met = None
        if self.standard and self.is_at_hand:
            met = rows.weight_by_centre(rows.judged.cost <= self.standard.within)
        fleet = self.simulated.by_station if self.simulated else {}
        return [
            site._replace(
                places=int(totals.rows[centre]),
                load=float(load),
                capacity=None if capacity is None else float(capacity[centre]),
                longest=float(longest[centre]),
                share=None if met is None or not load else as_share(met[centre], load),
                **{name: values[centre].item() for name, values in fleet.items()},
            )
            for centre, (site, load) in enumerate(
                zip(self.roster.centres, totals.weight, strict=False)
            )
        ]

    @property
    def closed_stations(self) -> list[Station]:
        return self.roster.closed

    @cached_property
    def roster(self) -> Roster:
        if self.compared:
            return self.compared
        sites = label_sites(self.existing.names, self.new.names)
        centres = [*(sites[at] for at in self.open_positions), *sites[len(self.existing.names) :]]
        closed = [sites[at] for at in self.closed_positions]
        others = [row.site.names[0] for row in self.alternatives.rows] if self.alternatives else []
        return Roster(centres, closed, self.existing.take(self.closed_positions), others)

    @property
    def open_positions(self) -> Ints:
        return np.setdiff1d(np.arange(len(self.existing.names)), self.closed_positions)


def _longest(weights: Floats, costs: Floats, label: str) -> Mark | None:
    is_made = (weights > 0) & (costs < np.inf)
    return Mark(int(np.where(is_made, costs, -1).argmax()), label) if is_made.any() else None
