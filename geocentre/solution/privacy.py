"""What the demand's rows are, and the little that a page may call them unasked.

A row of demand may be somebody's home or emergency. So it goes only by a column that is plainly the
name of a place, and a list of calls goes by none.
"""

import re
from collections.abc import Hashable, Iterable

import pandas as pd

NAMES = ("name", "nombre", "nome", "nom", "naam")
PLACES = (
    "place|site|town|city|village|settlement|locality|zone|ward|district|area|region|county|parish|"
    "block|tract|municip|neighbo|suburb|geo|lsad|station|facility|school|hospital|building|store"
)
# "NAME20", "name_en" or "town_name", but not "caller_name" or "fname".
PLACE_NAME = re.compile(
    rf"(?:(?:{PLACES})[a-z]* ?)?(?:{'|'.join(NAMES)})(?: ?(?:{PLACES})[a-z]*| [a-z]{{2}})?[ \d]*"
)
PERSONAL = re.compile(r"addr|adres|direcc|street|phone|mail|caller|patient|owner|customer|client")
RECORD = re.compile(r"(call|incident)(?: ?(?:id|no|nr|num|number|type|date|time)\b.*)?")
OF_A_CALL = re.compile(r"(?:caller|patient)(?: .*|name|id)?|(?:received|dispatched)(?: .*)?")
TIMESTAMP = re.compile(r"time ?stamp|date ?time")
ADDRESS = re.compile(
    r"^\d+\w?,? +[^\W\d]|(?:stra(?:ss|ß)e|weg|gasse|straat|\b(?:calle|avenida|rua|via))\b"
    r"[^()]* \d+\w?(?:,|$)",
    re.IGNORECASE,
)
ROWS_LOOKED_AT = 200
# A few places are named like addresses by chance.
MANY_ADDRESSES = 0.2


def words_of(column: Hashable) -> str:
    """
    >>> words_of("CallType"), words_of("SITE_NAME"), words_of("addr:street")
    ('call type', 'site name', 'addr street')
    """
    return re.sub(r"(?<=[a-z])(?=[A-Z])|[\W_]+", " ", str(column)).strip().casefold()


def noun_of(frame: pd.DataFrame) -> str:
    """What one row is, where its columns leave no doubt.

    >>> [noun_of(pd.DataFrame(columns=[name])) for name in ("CallType", "calls", "Incident No")]
    ['call', 'place', 'incident']
    """
    if frame.attrs.get("is_log"):
        return "call"
    columns = [words_of(column) for column in (*frame.columns, *frame.index.names)]
    if "osm id" in columns:
        return "building" if _are_buildings(frame) else "place"
    kinds = {found[1] for found in map(RECORD.fullmatch, columns) if found}
    is_logged = any(map(TIMESTAMP.search, columns)) and any(map(PERSONAL.search, columns))
    if kinds or is_logged or any(map(OF_A_CALL.fullmatch, columns)):
        return min(kinds, default="call")
    return "place"


def holds_records(frame: pd.DataFrame) -> bool:
    return noun_of(frame) in ("call", "incident")


def place_name_columns(frame: pd.DataFrame) -> list[Hashable]:
    """The columns that are plainly names of places, the likeliest first."""
    texts = {
        column: words_of(column)
        for column, dtype in frame.dtypes.items()
        if dtype.kind in "OUT" and dtype.name != "geometry"
    }
    found = [column for column, text in texts.items() if PLACE_NAME.fullmatch(text)]
    found.sort(key=lambda column: texts[column] not in NAMES)
    # Beside an address, these are as likely to be a geocoder's label, or the nature of a call.
    if not any(map(PERSONAL.search, texts.values())):
        found += [column for column, text in texts.items() if text in ("label", "title")]
    heads = {column: frame[column].head(ROWS_LOOKED_AT).to_numpy().ravel() for column in found}
    return [column for column, head in heads.items() if not _are_addresses(head)]


def shown_column(demand: pd.DataFrame) -> Hashable | None:
    """The one column by which a page may call the demand's rows."""
    return None if holds_records(demand) else next(iter(place_name_columns(demand)), None)


def shows_labels(demand: pd.DataFrame) -> bool:
    """Whether a page may give the labels of the demand's rows. A plain row number tells nothing."""
    index = demand.index
    if index.dtype.kind in "iu" and index.name is None:
        return True
    is_personal = any(PERSONAL.search(words_of(name)) for name in index.names)
    head = index[:ROWS_LOOKED_AT].to_frame().to_numpy().ravel()
    return not (is_personal or holds_records(demand) or _are_addresses(head))


def _are_addresses(values: Iterable[object]) -> bool:
    found = [bool(ADDRESS.search(value[:200])) for value in values if isinstance(value, str)]
    return sum(found) > MANY_ADDRESSES * len(found)


def _are_buildings(frame: pd.DataFrame) -> bool:
    return "building" in frame.columns and bool(frame[["building"]].notna().all(axis=None))
