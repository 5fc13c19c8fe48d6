"""What a pass brings back. Two reports merge into one of the same bounded size."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from geocentre.partitioned.tallies import Tally
from geocentre.solution.frames import Totals
from geocentre.space import Floats, Ints

# A row's id is its partition and its position there, so ids sort as the rows of the whole would.
POSITION_BITS = 36


def top(keys: Floats, count: int) -> Ints:
    """The positions, in order, of the `count` largest keys. Of equal keys, the earliest."""
    if len(keys) <= count:
        return np.arange(len(keys))
    least = np.partition(keys, -count)[-count]
    is_kept = keys > least
    is_kept[np.flatnonzero(keys == least)[: count - is_kept.sum()]] = True
    return np.flatnonzero(is_kept)


@dataclass(frozen=True)
class HeldRows:
    """Some rows of the demand, in order of id. `frame` holds their columns, if those are wanted."""

    ids: Ints
    points: Floats
    weights: Floats
    frame: pd.DataFrame | None = None

    def __len__(self) -> int:
        return len(self.ids)

    def take(self, which: Ints) -> "HeldRows":
        frame = None if self.frame is None else self.frame.iloc[which]
        return HeldRows(self.ids[which], self.points[:, which], self.weights[which], frame)

    def find(self, ids: Ints) -> Ints:
        return np.searchsorted(self.ids, ids)

    @classmethod
    def union(cls, parts: Iterable["HeldRows"]) -> "HeldRows":
        parts = list(parts)
        joined = HeldRows(
            np.concatenate([part.ids for part in parts]),
            np.hstack([part.points for part in parts]),
            np.concatenate([part.weights for part in parts]),
            None if parts[0].frame is None else pd.concat([part.frame for part in parts]),
        )
        return joined.take(np.unique(joined.ids, return_index=True)[1])


@dataclass(frozen=True)
class Ranking:
    """The `size` rows with the largest `keys`."""

    rows: HeldRows
    keys: Floats
    size: int

    @classmethod
    def of(cls, rows: HeldRows, keys: Floats, size: int) -> Self:
        """Rank `rows`, leaving out those whose key is 0."""
        kept = top(keys, size)
        kept = kept[keys[kept] > 0]
        return cls(rows.take(kept), keys[kept], size)

    @classmethod
    def merged(cls, parts: list[Self]) -> Self:
        """Merge the rankings of successive partitions."""
        keys = np.concatenate([part.keys for part in parts])
        return cls.of(HeldRows.union(part.rows for part in parts), keys, parts[0].size)

    @property
    def threshold(self) -> float:
        """No row that was left out has a larger key."""
        return float(self.keys.min()) if len(self.keys) == self.size else 0.0


@dataclass(frozen=True)
class Report:
    """How some partitions are served.

    `leads` are for the solvers, the first of them ranked by weighted cost. `exhibits` are whole
    rows for the solution to show: its worst cases, a sample, and any that were asked for.
    `tallies` are of the costs, and then of those from the existing sites alone, if they differ.
    """

    objective: float
    lightest: float
    heaviest: float
    totals: Totals
    tallies: list[Tally]
    leads: list[Ranking]
    exhibits: list[Ranking]

    @property
    def lead_rows(self) -> HeldRows:
        return HeldRows.union(ranking.rows for ranking in self.leads)

    @property
    def exhibit_rows(self) -> HeldRows:
        return HeldRows.union(ranking.rows for ranking in self.exhibits)


def merge(*reports: Report | None) -> Report | None:
    """Merge the reports of successive partitions. An empty partition makes none."""
    parts = [report for report in reports if report]
    if not parts:
        return None
    radius, *sums = (np.array(column) for column in zip(*(p.totals for p in parts), strict=True))
    return Report(
        objective=max(part.objective for part in parts),
        lightest=min(part.lightest for part in parts),
        heaviest=max(part.heaviest for part in parts),
        totals=Totals(radius.max(axis=0), *(column.sum(axis=0) for column in sums)),
        tallies=[Tally.merged(alike) for alike in zip(*(p.tallies for p in parts), strict=True)],
        leads=_merge_each(part.leads for part in parts),
        exhibits=_merge_each(part.exhibits for part in parts),
    )


def _merge_each(lists: Iterable[list[Ranking]]) -> list[Ranking]:
    return [Ranking.merged(list(alike)) for alike in zip(*lists, strict=True)]
