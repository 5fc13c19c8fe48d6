"""The two shapes of a cost table. In both, NaN is a cost left out, and inf one given as such."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from geocentre.errors import InputError
from geocentre.ids import ABSENT
from geocentre.messages import Either, Rows, plain
from geocentre.metrics.lookup import LookupSpace
from geocentre.metrics.matrix.sparse import SparseSpace
from geocentre.space import Floats, Int32s, Ints, Sites, Space


class Pairs(NamedTuple):
    """The costs that a table gives, by position among its rows and columns."""

    row: Int32s
    column: Int32s
    cost: Floats


@dataclass(frozen=True)
class Wide:
    rows: pd.Index
    columns: pd.Index
    costs: Floats

    @classmethod
    def read(cls, frame: pd.DataFrame, costs: Floats) -> "Wide":
        refuse_repeats(frame.index, "The cost table's index")
        refuse_repeats(frame.columns, "The cost table's header")
        costs = np.array(costs, order="F")
        if (costs < 0).any():
            row, column = np.argwhere(costs < 0)[0]
            raise _negative(costs[row, column], frame.index[row], frame.columns[column])
        return cls(frame.index, frame.columns, costs)

    def pairs(self, rows: Ints, columns: Ints) -> Pairs:
        block = self.costs[np.ix_(rows, columns)]
        row, column = np.nonzero(~np.isnan(block))
        return Pairs(
            rows[row].astype(np.int32), columns[column].astype(np.int32), block[row, column]
        )

    def count(self, rows: Ints, columns: Ints) -> int:
        """How many costs are given among these."""
        if not np.isnan(self.costs.min()):
            return len(rows) * len(columns)
        return sum(int((self.costs[rows, column] >= 0).sum()) for column in columns)

    def among(self, places: pd.Index) -> "Wide":
        """With a row and a column for each of `places`."""
        frame = pd.DataFrame(self.costs, self.rows, self.columns).reindex(places, columns=places)
        return Wide(places, places, frame.to_numpy())

    def mirrored(self) -> "Wide":
        """A square table, with the costs left out taken from the way back."""
        costs = np.where(np.isnan(self.costs), self.costs.T, self.costs)
        return Wide(self.rows, self.columns, np.asfortranarray(costs))

    def at(self, rows: Ints, columns: Ints) -> Floats:
        return self.costs[rows, columns]

    def with_zeros(self, rows: Ints, columns: Ints) -> "Wide":
        costs = self.costs.copy(order="F")
        costs[rows, columns] = 0
        return Wide(self.rows, self.columns, costs)

    def space(self, rows: Ints, columns: Ints, sites: Sites) -> Space:
        def look_up(some_rows: Ints, some_sites: Ints) -> Floats:
            block = self.costs[rows[some_rows, None], columns[some_sites]]
            return np.fmin(block, np.inf, out=block)  # NaN becomes inf.

        return LookupSpace(len(rows), sites, look_up)


@dataclass(frozen=True)
class Long:
    rows: pd.Index
    columns: pd.Index
    given: Pairs

    @classmethod
    def read(cls, table: pd.DataFrame, demand: Hashable, site: Hashable, costs: Floats) -> "Long":
        (row, rows), (column, columns) = _coded(table[demand]), _coded(table[site])
        if (unlabelled := (row == ABSENT) | (column == ABSENT)).any():
            raise InputError(
                f"{demand!r} or {site!r} is missing in ",
                Rows(table.index[unlabelled], str(table.index.name or "row")),
                " of the table.",
                remedy="Fill those labels in, or drop the rows.",
            )
        if (costs < 0).any():
            at = (costs < 0).argmax()
            raise _negative(costs[at], rows[row[at]], columns[column[at]])
        order = np.lexsort((column, row))
        row, column, costs = row[order], column[order], costs[order]
        is_repeat = (np.diff(row, prepend=ABSENT) == 0) & (np.diff(column, prepend=ABSENT) == 0)
        repeats = np.flatnonzero(is_repeat)
        earlier, later = np.nan_to_num([costs[repeats - 1], costs[repeats]], nan=-1)
        if len(clashes := repeats[earlier != later]):
            named = pd.MultiIndex.from_arrays([rows[row[clashes]], columns[column[clashes]]])
            raise InputError(
                "The table gives more than one cost for ",
                Rows(named.unique(), "pair"),
                ".",
                remedy=("Keep one for each", Either(", for example with groupby(...).min()"), "."),
            )
        kept = ~is_repeat & ~np.isnan(costs)
        return cls(rows, columns, Pairs(row[kept], column[kept], costs[kept]))

    def pairs(self, rows: Ints, columns: Ints) -> Pairs:
        row, column, cost = self.given
        kept = np.isin(row, rows, kind="table") & np.isin(column, columns, kind="table")
        return Pairs(row[kept], column[kept], cost[kept])

    def count(self, rows: Ints, columns: Ints) -> int:
        return len(self.pairs(rows, columns).cost)

    def transposed(self) -> "Long":
        row, column, cost = self.given
        return Long(self.columns, self.rows, Pairs(column, row, cost))

    def among(self, places: pd.Index) -> "Long":
        row, column, cost = self.given
        rows, columns = (
            places.get_indexer(own).astype(np.int32) for own in (self.rows, self.columns)
        )
        return Long(places, places, Pairs(rows[row], columns[column], cost))

    def mirrored(self) -> "Long":
        row, column, cost = (part[self.given.row != self.given.column] for part in self.given)
        return self._with(column, row, cost)

    def at(self, rows: Ints, columns: Ints) -> Floats:
        """The costs of some pairs, no two of them in one row."""
        wanted, costs = np.full(len(self.rows), ABSENT), np.full(len(self.rows), np.nan)
        wanted[rows] = columns
        is_wanted = wanted[self.given.row] == self.given.column
        costs[self.given.row[is_wanted]] = self.given.cost[is_wanted]
        return costs[rows]

    def with_zeros(self, rows: Ints, columns: Ints) -> "Long":
        return self._with(rows.astype(np.int32), columns.astype(np.int32), np.zeros(len(rows)))

    def space(self, rows: Ints, columns: Ints, sites: Sites) -> Space:
        from scipy.sparse import csr_array

        row, column, cost = (part[self.given.cost < np.inf] for part in self.given)
        # A last, empty row and column stand for whatever is `ABSENT`.
        shape = len(self.columns) + 1, len(self.rows) + 1
        return SparseSpace(csr_array((cost, (column, row)), shape)[columns][:, rows], sites)

    def _with(self, row: Int32s, column: Int32s, cost: Floats) -> "Long":
        given = self.given
        more = np.r_[given.row, row], np.r_[given.column, column], np.r_[given.cost, cost]
        return Long(self.rows, self.columns, Pairs(*more))


Table = Wide | Long


def refuse_repeats(labels: pd.Index, owner: str) -> None:
    if not labels.is_unique:
        repeats = Rows(labels[labels.duplicated()].unique(), "label")
        raise InputError(
            f"{owner} repeats ",
            repeats,
            ".",
            remedy="Costs are matched by label: make each unique.",
        )


def _coded(labels: pd.Series) -> tuple[Int32s, pd.Index]:
    """Each label's position among the distinct ones, and those in order of appearance."""
    codes, distinct = pd.factorize(labels)
    if isinstance(distinct, pd.CategoricalIndex):
        distinct = distinct.astype(distinct.categories.dtype)
    return codes.astype(np.int32), distinct.rename(labels.name)


def _negative(cost: float, row: object, column: object) -> InputError:
    return InputError(
        f"The cost table holds {cost:g} in row {plain(row)!r}, column {plain(column)!r}.",
        remedy="Costs are 0 or more; use inf or NaN for unreachable.",
    )
