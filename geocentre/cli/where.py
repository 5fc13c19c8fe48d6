"""Keep the rows that ``--where COLUMN=VALUE[,VALUE]`` asks for, and say how many went."""

import pandas as pd

from geocentre.cli.files import File
from geocentre.columns import name_meant
from geocentre.errors import InputError, attach_caveats, suggest
from geocentre.ids import ABSENT, folded, match_ids
from geocentre.messages import Argument, FileName, Message, joined


def rows_where(frame: pd.DataFrame, condition: str, file: File) -> pd.DataFrame:
    """Values match as ids do. One that no row has is refused, since it is probably a slip."""
    name, _, listed = (part.strip() for part in condition.partition("="))
    column, said = name_meant(name, frame.columns), Argument("where", condition)
    if column not in frame.columns:
        raise InputError(
            FileName(str(file)),
            f" has no column {name!r} for ",
            said,
            ".",
            remedy=suggest(name, frame.columns),
        )
    cells = frame[column].astype(object).where(frame[column].notna(), "")
    present = list(dict.fromkeys(map(folded, cells.unique())))
    # A value may hold a comma itself.
    wanted = [listed] if folded(listed) in present else [each.strip() for each in listed.split(",")]
    found = match_ids(map(folded, wanted), present)
    if ABSENT in found:
        unknown = wanted[found.argmin()]
        raise InputError(
            said,
            " matches no row of ",
            FileName(str(file)),
            f" with {unknown!r}.",
            remedy=suggest(unknown, map(str, cells.unique())),
        )
    chosen = {present[at] for at in found}
    kept = frame[cells.isin([each for each in cells.unique() if folded(each) in chosen])].copy()
    if len(kept) < len(frame):
        counted = Message(
            f"Of the {len(frame):,} rows of ",
            FileName(file.path),
            f", the figures count only the {len(kept):,} whose {column} is ",
            joined(map(repr, wanted)),
            ".",
        )
        attach_caveats(kept.attrs, [counted.without_folders()])
    return kept
