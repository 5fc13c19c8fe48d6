"""Ids of a cost table that are spelled two ways, mistyped, or of no use to the study.

In a long table a slip in one id makes a pair unreachable, or invents a site, with no other sign.
"""

import re
from collections.abc import Sequence
from difflib import SequenceMatcher

import numpy as np
import pandas as pd

from geocentre.errors import caveat, warn
from geocentre.ids import ABSENT, folded, match_ids
from geocentre.messages import Rows, plain
from geocentre.metrics.matrix.tables import Long, Pairs, Table
from geocentre.space import Ints

SITES_SUSPECTED = 20
# Of their letters, two five-letter words have this share in common after one slip.
ALIKE = 0.8
# What tells "Site 12" from "Site 13", and "Site A" from "Site B".
MARKS = re.compile(r"\d+|\b\w\b")


def respelt(table: Long, places: pd.Index, sites: Sequence[pd.Index]) -> Long:
    """The table with one spelling of each id, by what the layers and the costs themselves show."""
    return _rows_respelt(_rows_respelt(table, [places]).transposed(), sites).transposed()


def _rows_respelt(table: Long, layers: Sequence[pd.Index]) -> Long:
    labels, (row, column, cost) = table.rows, table.given
    if labels.dtype.kind in "iuf":
        return table
    form, forms = pd.factorize(np.array([folded(label) for label in labels.tolist()], object))
    if len(forms) == len(labels):
        return table
    own, is_known = np.arange(len(labels)), np.zeros(len(labels), bool)
    for layer in layers:
        is_known |= np.isin(own, match_ids(layer, labels, one_to_one=True))
    # Each form goes by the spelling that a layer has, or else by its commonest.
    order = np.lexsort((-np.bincount(row, minlength=len(own)), ~is_known, form))
    usual = np.where(is_known, own, order[np.unique(form[order], return_index=True)[1]][form])
    pairs = pd.DataFrame({"row": usual[row], "column": column, "cost": cost}).drop_duplicates()
    disagree = np.isin(usual, pairs["row"][pairs.duplicated(["row", "column"])]) & (usual != own)
    _tell_of_spellings(labels, usual, disagree, "They differ in cost, so they are kept apart.")
    usual[disagree] = own[disagree]
    _tell_of_spellings(labels, usual, usual != own, "They are taken to be the same.")
    kept, position = np.unique(usual, return_inverse=True)
    row = position[row].astype(np.int32)
    is_first = ~pd.DataFrame({"row": row, "column": column}).duplicated().to_numpy()
    return Long(labels[kept], table.columns, Pairs(row[is_first], column[is_first], cost[is_first]))


def _tell_of_spellings(labels: pd.Index, usual: Ints, which: Ints, outcome: str) -> None:
    if which.any():
        first = which.argmax()
        warn(
            f"The cost table has both {plain(labels[usual[first]])!r} and {plain(labels[first])!r}",
            (", and spells ", Rows(labels[which], "id"), " a second way") * int(which.sum() > 1),
            f". {outcome}",
            remedy="Spell each id one way, and give different things plainly different ids.",
        )


def tell_of_gaps(table: Table, rows: Ints, columns: Ints, *, lists_sites: bool) -> None:
    """Count the pairs that the study lacks, and name the ids that it has no use for.

    `rows` and `columns` are the study's. Where a layer `lists_sites`, it should list them all.
    """
    n_pairs = len(rows) * len(columns)
    n_lacking = n_pairs - table.count(rows[rows != ABSENT], columns[columns != ABSENT])
    if n_lacking:
        caveat(
            f"The cost table leaves out, or leaves blank, {n_lacking:,} of the {n_pairs:,} pairs "
            "of a place and a site. Those trips count as impossible."
        )
    with_gaps = table if n_lacking and isinstance(table, Long) else None
    for side, (labels, used) in enumerate([(table.rows, rows), (table.columns, columns)]):
        unused, tell = np.setdiff1d(np.arange(len(labels)), used), caveat
        if with_gaps and len(unused):
            # A slip has fewer pairs than a true id, unless it has taken all of that one's.
            counts = np.bincount(with_gaps.given[side], minlength=len(labels))
            unused = unused[np.argsort(counts[unused], kind="stable")]
            if ABSENT in used or counts[unused[0]] < np.sort(counts)[len(counts) // 2]:
                tell = warn
        if len(unused) and (side == 0 or lists_sites or tell is warn):
            tell(
                "The cost table's costs are not used for ",
                Rows(labels[unused], "id"),
                f", which {('no place', 'no site')[side]} in the study has.",
                remedy="Correct any that is mistyped.",
            )
    if with_gaps and not lists_sites:
        _tell_of_invented_sites(with_gaps, columns[columns != ABSENT])


def _tell_of_invented_sites(table: Long, sites: Ints) -> None:
    """Name a site that has just a few pairs, all of which a site of a like name lacks."""
    row, column, _ = table.given
    counts, names = np.bincount(column, minlength=len(table.columns)), table.columns
    for site in sites[np.argsort(counts[sites], kind="stable")][:SITES_SUSPECTED]:
        if not 0 < 2 * counts[site] <= counts.max() + 1:
            continue
        lacking = np.setdiff1d(sites, column[np.isin(row, row[column == site], kind="table")])
        for other in lacking[counts[lacking] >= counts[site]]:
            is_whole = 2 * counts[site] < counts[other] == len(table.rows) - counts[site]
            if is_whole or _are_alike(names[site], names[other]):
                warn(
                    f"The cost table's site {plain(names[site])!r} has only pairs that "
                    f"{plain(names[other])!r} lacks. It may be a slip, but counts as another site.",
                    remedy="If they are one site, spell it one way.",
                )
                return


def _are_alike(one: object, other: object) -> bool:
    if not (isinstance(one, str) and isinstance(other, str)):
        return False
    short, long = sorted(map(folded, (one, other)), key=len)
    if short == long or MARKS.findall(short) != MARKS.findall(long):
        return False
    return short in long or SequenceMatcher(None, short, long).ratio() >= ALIKE
