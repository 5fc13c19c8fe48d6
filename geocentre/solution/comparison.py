"""Options side by side: several plans for the same demand, each against the first."""

from __future__ import annotations

import os
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd
from geopandas import GeoDataFrame

from geocentre.columns import spare_name
from geocentre.io.writing.atomic import check_writable
from geocentre.io.writing.tables import write_table
from geocentre.maps.scene import Atlas
from geocentre.messages import Message, facts
from geocentre.metrics.layer import Layer
from geocentre.solution.baseline import against_first
from geocentre.solution.caveats import gathered
from geocentre.solution.comparable import (
    check_plans,
    in_one_unit,
    paragraphs_of,
    shown_name,
    steps_of,
)
from geocentre.solution.drawing import DEFAULT_TILES, Mappable, Tooltip, heading, save_page
from geocentre.solution.options import Option, options_of
from geocentre.solution.outcome import Outcome
from geocentre.solution.printing import as_html, as_text, caveat_lines
from geocentre.solution.report.curves import curves_of
from geocentre.solution.report.document import report_of
from geocentre.solution.report.material import Material
from geocentre.solution.same_calls import on_unseen_calls, unlike_calls
from geocentre.solution.scenes import coloured, scenes_of
from geocentre.solution.solution import Solution, json_ready
from geocentre.solution.summary import basis_of, figures_of, headlines, in_brief, quality
from geocentre.solution.sweep import Sweep
from geocentre.solution.wards import Wards, read_wards
from geocentre.units import format_count, format_number
from geocentre.words.account import Account, Line

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def compare(
    plans: Mapping[Any, Solution],
    *,
    standard: float | str | None = None,
    by: Hashable | GeoDataFrame = None,
) -> Comparison:
    """Set plans for the same demand side by side. The first is the baseline.

    Parameters
    ----------
    plans
        The solutions, by the names to show.
    standard
        The cost to judge them all by, such as ``"6 min"``. By default, one that they all have.
    by
        What to break the figures down by: a column of the demand, or a layer of polygons such as
        wards. A place counts in one ward: of several that hold it, the smallest.

    Examples
    --------
    >>> import geopandas, geocentre as gc
    >>> places, plane = geopandas.GeoSeries.from_xy([0, 20, 24, 28], [0, 0, 0, 0]), gc.Euclidean()
    >>> today = gc.evaluate(places, places[:1], metric=plane)
    >>> moved = gc.solve(places, 1, metric=plane)
    >>> table = gc.compare({"Today": today, "Moved": moved}, standard=5).table
    >>> table.loc["Moved", ["mean", "share", "better", "worse"]].tolist()
    [8.0, 0.5, 3.0, 1.0]
    """
    check_plans(plans)
    outcomes = on_unseen_calls(in_one_unit([plan._outcome for plan in plans.values()], standard))
    if standard is not None:
        # Each plan keeps its own allowance for rounding, so its share is the same as on its own.
        standards = [o.question.terms.standard(standard, "standard") for o in outcomes]
    else:
        standards = [o.standard for o in outcomes if o.standard]
    if len(standards) == len(outcomes) and len({each.cost for each in standards}) == 1:
        outcomes = [replace(o, standard=each) for o, each in zip(outcomes, standards, strict=True)]
    else:
        outcomes = [replace(outcome, standard=None) for outcome in outcomes]
    wards = None if by is None else read_wards(outcomes[0].rows.frame, by)
    pairs = zip(plans.items(), against_first(outcomes, wards), strict=True)
    return Comparison({name: replace(plan, _outcome=own) for (name, plan), own in pairs}, wards)


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Mappable):
    """Plans side by side, from `compare`. Print it for a summary; `to_html` writes the report."""

    _plans: dict[Hashable, Solution]
    _wards: Wards | None

    @property
    def table(self) -> pd.DataFrame:
        """A row for each plan, or with `by` for each plan and group.

        It has ``centres``, ``mean``, ``p90``, ``radius`` (the longest trip), ``share`` with a
        standard, and the weight that is ``better`` and ``worse`` off than in the baseline. Plans
        that have an ``expected_share`` add that.
        """
        names = pd.Index(list(self._plans), name="plan", tupleize_cols=False)
        if self._wards is None:
            return pd.DataFrame([option.row(option.whole) for option in self._options], index=names)
        rows = [option.row(part) for option in self._options for part in option.parts]
        groups = pd.Index([part.group for part in self._options[0].parts], tupleize_cols=False)
        index = pd.MultiIndex.from_product([names, groups], names=["plan", self._wards.groups.name])
        return pd.DataFrame(rows, index=index)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the share served against cost, a curve for each plan, on `ax` or a new figure."""
        from geocentre.maps.figures.charts import plot_curves

        return plot_curves(curves_of(self._options), facts(self._caveats), ax)

    def to_html(
        self,
        path: str | os.PathLike[str],
        *,
        tiles: object = DEFAULT_TILES,
        tooltip: Tooltip = None,
        title: str | None = None,
        notes: str | Sequence[str] | None = None,
        sweep: Sweep | None = None,
    ) -> None:
        """Save the report: one file that works with no network, on a phone and on A4.

        Parameters
        ----------
        tiles, tooltip, title
            As for `explore`.
        notes
            Your own paragraphs, as plain text: a list, or one text with blank lines between them.
        sweep
            A sweep of the same demand, to show what each further centre buys.
        """
        from geocentre.maps.report.page import report_page

        check_writable(path)
        title, paragraphs = heading(title), paragraphs_of(notes)
        steps = {} if sweep is None else steps_of(sweep, self._outcomes[0])
        caveats = self._page_caveats(sweep)
        has_places = Layer("demand", self._outcomes[0].rows.frame).has_geometry
        atlas = self._atlas(title) if has_places else None
        material = Material(
            self._options, self._accounts, self._wards, caveats, atlas, paragraphs, steps
        )
        save_page(path, report_page(report_of(material, title), tiles=tiles, tooltip=tooltip))

    def to_file(self, path: str | os.PathLike[str]) -> None:
        """Write `table` as .csv or .xlsx."""
        write_table(path, self.table)

    def to_dict(self) -> dict[str, Any]:
        """JSON-ready values: the rows of ``table``, and each of the ``plans`` in full."""
        first, table = self._outcomes[0], self.table
        keys = ["plan", *(spare_name(str(by), ["plan", *table]) for by in table.index.names[1:])]
        plans = zip(self._plans.items(), coloured(self._outcomes), strict=True)
        return json_ready(
            {
                "baseline": next(iter(self._plans)),
                "unit": str(first.unit),
                "standard": first.standard and first.standard.cost,
                "by": self._wards and self._wards.groups.name,
                "table": table.rename_axis(keys).reset_index().to_dict("records"),
                "plans": [{"plan": name, **plan._as_dict(sites)} for (name, plan), sites in plans],
                "caveats": [each.told() for each in self._caveats],
            }
        )

    def __repr__(self) -> str:
        return as_text(*self._words())

    def _repr_html_(self) -> str:
        return as_html(*self._words())

    @property
    def _outcomes(self) -> list[Outcome]:
        return [plan._outcome for plan in self._plans.values()]

    @cached_property
    def _options(self) -> list[Option]:
        return options_of(list(map(shown_name, self._plans)), self._outcomes, self._wards)

    @cached_property
    def _caveats(self) -> list[Message]:
        plans = zip(self._options, self._plans.values(), strict=True)
        return [
            *map(Message, self._differences),
            *gathered({each.name: plan._caveats for each, plan in plans}),
        ]

    @property
    def _differences(self) -> list[str]:
        """Caveats on figures that stand side by side, but do not measure the same thing."""
        measures = {option.name: option.outcome.measure for option in self._options}
        judges = {
            option.name: f"the {option.outcome.backup_name or 'first'} centre"
            for option in self._options
        }
        texts = []
        if len(set(measures.values())) > 1:
            texts.append(f"The plans are not measured alike: {_by_whom(measures)}.")
        if len(set(judges.values())) > 1:
            texts.append(f"Shares and curves are not judged alike: {_by_whom(judges)}.")
        return [*texts, *unlike_calls(self._outcomes)]

    def _words(self) -> tuple[str, list[Line]]:
        baseline, *others = self._options
        lines = [Line(baseline.name, in_brief(baseline.outcome, baseline.outcome.service))]
        lines += _claim_of(baseline.outcome)
        for option in others:
            better, worse = map(format_number, (option.whole.better, option.whole.worse))
            change = f"{option.outcome.terms.whom} better off {better}, worse off {worse}"
            change += " if always free" * bool(option.outcome.simulated)
            if option.outcome.standard:
                gained, lost = option.whole.newly_in_time, option.whole.newly_late
                change += (
                    f"; come in time {format_number(gained)}, become late {format_number(lost)}"
                )
            lines.append(
                Line(option.name, f"{in_brief(option.outcome, option.outcome.service)}; {change}")
            )
            lines += _claim_of(option.outcome)
        title = f"Plans compared with {baseline.name}, by {self._accounts[0].measure}"
        return title, [*lines, *basis_of(*self._outcomes), *caveat_lines(self._caveats)]

    @property
    def _accounts(self) -> list[Account]:
        return [plan._account for plan in self._plans.values()]

    def _atlas(self, title: str | None) -> Atlas:
        accounts = _against_baseline(self._options, self._accounts, self._differences)
        scenes = scenes_of(self._outcomes, accounts)
        names = [option.name for option in self._options]
        changes = [option.shown_change for option in self._options]
        wards = self._wards.drawn() if self._wards else []
        credit = self._wards.attribution if self._wards else ""
        return Atlas(dict(zip(names, scenes, strict=True)), title, "Option", changes, wards, credit)

    def _page_caveats(self, sweep: Sweep | None) -> list[str]:
        """Those of all the options come first, since the first page has room for only a few."""
        noun = self._outcomes[0].terms.noun
        own = [facts(plan._caveats, noun) for plan in self._plans.values()]
        common = [*facts(self._differences), *(t for t in own[0] if all(t in each for each in own))]
        caveats = [*common, *facts(self._caveats, noun)]
        if sweep is not None:
            told = {text for each in own for text in each}
            steps = {
                f"With {format_count(p, 'new centre')}": [
                    text for text in facts(sweep[p]._caveats, noun) if text not in told
                ]
                for p in sweep
            }
            caveats += gathered({"": [], **steps})
        return list(dict.fromkeys(caveats))


def _claim_of(outcome: Outcome) -> list[Line]:
    """What a search aimed at and proved, as a line under the option's figures."""
    if outcome.claim.method in ("evaluate", "simulate"):
        return []
    return [Line("", f"the aim is {outcome.question.aim}; {quality(outcome)}")]


def _against_baseline(
    options: Sequence[Option], accounts: Sequence[Account], caveats: Sequence[str]
) -> list[Account]:
    """Each plan's account, with the baseline's figures in the place of those from before."""
    baseline = options[0]
    figures = figures_of(baseline.outcome, baseline.outcome.service)
    return [
        replace(
            account,
            headlines=tuple(headlines(option.outcome, {} if option is baseline else figures)),
            before_name=baseline.name,
            caveats=(*caveats, *account.caveats),
        )
        for option, account in zip(options, accounts, strict=True)
    ]


def _by_whom(ways: Mapping[str, str]) -> str:
    """
    >>> _by_whom({"Today": "road", "Boats": "sea", "Move": "road"})
    'Today, Move by road; Boats by sea'
    """
    return "; ".join(
        f"{', '.join(name for name in ways if ways[name] == way)} by {way}"
        for way in dict.fromkeys(ways.values())
    )
