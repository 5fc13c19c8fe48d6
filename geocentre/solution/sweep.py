"""The result of a sweep: what each further centre buys."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from geocentre.maps.scene import Atlas
from geocentre.messages import Message, facts
from geocentre.solution import rules
from geocentre.solution.caveats import gathered
from geocentre.solution.drawing import Mappable
from geocentre.solution.outcome import Outcome
from geocentre.solution.printing import as_html, as_text, caveat_lines
from geocentre.solution.scenes import coloured, scenes_of
from geocentre.solution.solution import Solution
from geocentre.solution.summary import basis_of, in_brief, quality
from geocentre.units import format_cost
from geocentre.words.account import Line

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_TRIPS_NAMED = 12


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Mappable):
    """A `Solution` for each of several values of p: ``sweep[p]``. Print it for a summary."""

    _solutions: dict[int, Solution]
    _has_goal: bool = False

    def __getitem__(self, p: int) -> Solution:
        if p not in self._solutions:
            raise KeyError(f"The sweep has no p = {p!r}. It has {list(self)}.")
        return self._solutions[p]

    def __iter__(self) -> Iterator[int]:
        return iter(self._solutions)

    def __len__(self) -> int:
        return len(self._solutions)

    @property
    def table(self) -> pd.DataFrame:
        """``objective``, ``radius``, ``lower_bound`` and ``optimal``, indexed by p.

        With a goal or a standard it also has ``mean`` and ``p90``, and with a standard ``share``
        and, under a calibration, ``expected_share``.
        """
        columns = "objective", "radius", "lower_bound", "optimal"
        rows = [{name: getattr(self[p], name) for name in columns} for p in self]
        if self._has_goal or self._outcomes[0].standard:
            pairs = zip(rows, self._outcomes, strict=True)
            rows = [row | outcome.service.columns for row, outcome in pairs]
        return pd.DataFrame(rows, index=pd.Index(list(self), name="p"))

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the objective and its bound against p with Matplotlib, on `ax` or a new figure.

        Under `Within` and `OnTime`, both are drawn as the share inside.
        """
        from geocentre.maps.figures import charts

        first, bounded = self._outcomes[0], self.table[["objective", "lower_bound"]]
        question, terms = first.question, first.question.terms
        trips = [f"{format_cost(self[p].radius, terms.unit)} at p = {p}" for p in self]
        longest = f"Longest trip: {', '.join(trips[:: math.ceil(len(trips) / MOST_TRIPS_NAMED)])}."
        notes = [*(f"{label}: {text}." for label, text in rules.asked(first)), longest]
        notes += facts(self._caveats)
        if question.standard:  # The objective is then the weight that misses it.
            limit = format_cost(question.standard.cost, terms.unit)
            name = f"Share of {terms.whom} {question.within} {limit}"
            return charts.plot_shares(1 - bounded / terms.total_weight, name, notes, ax)
        return charts.plot_sweep(
            bounded, question.objective_name, question.objective_unit, notes, ax
        )

    def to_dict(self) -> dict[str, Any]:
        """The figures as JSON-ready values: ``table``, with each p's `Solution.to_dict`."""
        plans = zip(self, coloured(self._outcomes), strict=True)
        table = [{"p": p, **self[p]._as_dict(stations)} for p, stations in plans]
        return {"table": table, "caveats": [each.told() for each in self._caveats]}

    def __repr__(self) -> str:
        return as_text(*self._words())

    def _repr_html_(self) -> str:
        return as_html(*self._words())

    @property
    def _outcomes(self) -> list[Outcome]:
        return [self[p]._outcome for p in self]

    @property
    def _caveats(self) -> list[Message]:
        return gathered({f"p = {p}": self[p]._caveats for p in self})

    def _words(self) -> tuple[str, list[Line]]:
        last = self._outcomes[-1]
        lines = [Line("Aim", last.question.aim), *rules.asked(last)]
        if before := last.service_before:
            lines.append(Line("Before", in_brief(last, before)))
        for p, outcome in zip(self, self._outcomes, strict=True):
            text, question = in_brief(outcome, outcome.service), outcome.question
            if not question.objective_is_longest_trip:
                text += f"; objective {question.format(self[p].objective)}"
            changes = [*rules.changes(outcome)] * bool(outcome.rules.close)
            kept = "".join(
                f". {label}: {words}" for label, words in [*changes, *rules.loads(outcome)]
            )
            lines.append(Line(f"p = {p}", f"{text}; {quality(outcome)}{kept}"))
        title = f"What each new centre buys, by {last.measure}"
        return title, [*lines, *basis_of(last), *caveat_lines(self._caveats)]

    def _atlas(self, title: str | None) -> Atlas:
        scenes = scenes_of(self._outcomes, [self[p]._account for p in self])
        return Atlas(dict(zip(map(str, self), scenes, strict=True)), title, "Number of new centres")
