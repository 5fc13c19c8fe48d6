"""Tell from a table's first rows which is the header, and which columns hold coordinates."""

import re
import statistics
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from geocentre.columns import names_like
from geocentre.errors import InputError
from geocentre.io.files import limits
from geocentre.io.files.options import ASK_XY, Options
from geocentre.io.tables.notations import notation_of

Row = Sequence[str]

LONGITUDE = {"lon", "lng", "long", "longitude", "longitud", "longitudine", "langengrad"}
LONGITUDE |= {"laengengrad", "intptlon", "intptlong", "xlong", "xlon"}
LATITUDE = {"lat", "latitude", "latitud", "latitudine", "breitengrad", "intptlat", "ylat"}
EASTING = {"x", "easting", "eastings", "east", "este", "leste", "est", "abscisse", "abscissa"}
EASTING |= {"rechtswert", "ostwert", "ost", "xcoord", "coordx", "utmx", "xutm"}
NORTHING = {"y", "northing", "northings", "north", "norte", "nord", "ordonnee", "ordenada"}
NORTHING |= {"hochwert", "nordwert", "ycoord", "coordy", "utmy", "yutm"}
# In German these are also a length and a width, so they count only where nothing else does.
LENGTH, WIDTH = {"lange", "laenge"}, {"breite"}
WEST_OR_SOUTH = {"w", "west", "oeste", "ouest", "s", "south", "sur", "sul", "sud"}
# Words that may go with a coordinate's name without making it that of something else.
FILLER = re.compile(
    r"\d+|[emnxy]|dd|deg(rees?)?|dec(imal)?|grad(os)?|graus|wgs|epsg|gps|utm|geo(gr\w*)?|point"
    r"|[ck]oord\w*|east|north"
)
# Where the values of a column leave doubt, the words of its header may tell what it holds.
CODE = re.compile(r"\w*(code?|codigo)|(geo|[fgou])?id|key|ref|no|nr|name|fips|zip|tract|parcel")
MEASURE = re.compile(
    r"pop\w*|people|residents|weight|demand|calls|count|total|value|rate|capacity|area|cost|time"
    r"|dist(ance)?|length|(max)?speed|minutes|seconds|km|m"
)
PLACE = re.compile(r"lat\w*|loca\w*|[ck]oord\w*|geo\w*|gps|wgs|point|posi\w*|place|ubicacion")
NUMBER = re.compile(r"[-+−]?[\d., ]{0,40}\d")


@dataclass(frozen=True)
class Pair:
    """Two columns that hold x and y."""

    x: str
    y: str
    in_degrees: bool


def words(header: str) -> list[str]:
    """Split a header into plain lower-case words.

    >>> words(" decimalLatitude (WGS84)"), words("Längengrad")
    (['decimal', 'latitude', 'wgs', '84'], ['langengrad'])
    """
    plain = unicodedata.normalize("NFKD", header[:200]).encode("ascii", "ignore").decode()
    return re.findall(r"[a-z]+|\d+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", plain).lower())


def says(kind: re.Pattern[str], header: object) -> bool:
    """Tell whether a header has a word of a kind.

    >>> says(CODE, "wardCode"), says(CODE, "width"), says(MEASURE, "Population 2021")
    (True, False, True)
    """
    return any(map(kind.fullmatch, words(str(header))))


def named_pairs(headers: Iterable[str]) -> list[Pair]:
    """Return the pairs of columns whose names say that they are coordinates."""
    split = {header: words(header) for header in headers}
    degrees = match_axes(split, LONGITUDE, LATITUDE)
    planar = [pair for pair in match_axes(split, EASTING, NORTHING) if pair not in degrees]
    found = degrees + planar or match_axes(split, LENGTH, WIDTH)
    return [Pair(x, y, says_degrees(x, y)) for x, y in found]


def match_axes(
    split: dict[str, list[str]], x_words: set[str], y_words: set[str]
) -> list[tuple[str, str]]:
    """Pair headers that differ only in their axis, such as 'depot_lon' and 'depot_lat'."""

    def subjects(axis: set[str]) -> list[tuple[str, list[str]]]:
        return [
            (header, [word for word in parts if word not in axis and not FILLER.fullmatch(word)])
            for header, parts in split.items()
            if axis.intersection(parts)
        ][:100]

    ys = subjects(y_words)
    pairs = [(x, y, of) for x, of in subjects(x_words) for y, also in ys if of == also and x != y]
    # A plain 'lon' is the row's own, whatever else the row refers to.
    return [(x, y) for x, y, of in pairs if not of] or [(x, y) for x, y, _ in pairs]


def says_degrees(x: str, y: str) -> bool:
    """Tell whether two headers call their columns longitude and latitude."""
    x_words, y_words = set(words(x)), set(words(y))
    if x_words & (LONGITUDE | LENGTH) and y_words & (LATITUDE | WIDTH):
        return True
    return says_wgs84(x) and says_wgs84(y)


def says_wgs84(header: str) -> bool:
    """Tell whether a header names the system of GPS degrees.

    >>> says_wgs84("X (WGS84)"), says_wgs84("X (WGS84 UTM)")
    (True, False)
    """
    parts = set(words(header))
    return bool(parts & {"4326", "wgs"}) and not parts & {"utm", "m", "mercator"}


def names_coordinates(row: Row, options: Options) -> bool:
    """Tell whether a row could be the header, by the names in it."""
    given = [name for name in (options.x, options.y) if name is not None]
    if given and all(names_like(name, row) for name in given):
        return True
    return bool(named_pairs(row))


def choose_header(rows: Sequence[Row], options: Options) -> int:
    """Return the position of the header among a table's first rows, having checked it."""
    position = find_header(rows, options)
    position = likeliest_header(rows) if position is None else position
    check_header(rows, position, options)
    return position


def find_header(rows: Sequence[Row], options: Options) -> int | None:
    """Return the position of the header among a table's first rows, if coordinates show it."""
    if not options.has_places:
        return None
    named = None
    for position, row in enumerate(rows):
        written = [column for column, cell in enumerate(row) if notation_of(cell)]
        if written and named is None:
            return header_above(rows[:position], written[0])
        if not written and names_coordinates(row, options):
            # A title may mention latitude and longitude too, but it fills fewer cells.
            if named is None or count_filled(row) > count_filled(rows[named]):
                named = position
        elif named is not None and (written or count_numbers(row)):
            break  # the data have begun, and no later header may make titles of them
    return named


def header_above(rows: Sequence[Row], column: int) -> int | None:
    """Return the first of the wordiest rows that could head a column of written coordinates."""
    heading = [i for i, row in enumerate(rows) if column < len(row) and row[column]]
    return max(heading, key=lambda i: count_filled(rows[i]) - count_numbers(rows[i]), default=None)


def likeliest_header(rows: Sequence[Row]) -> int:
    """Return the first row that is well filled, and reaches as far as most such rows do."""
    fullest = max(map(count_filled, rows))
    reach = {
        position: max((column for column, cell in enumerate(row) if cell), default=0)
        for position, row in enumerate(rows)
        if count_filled(row) >= fullest / 2
    }
    usual = statistics.median_high(reach.values())
    position = next(position for position in reach if reach[position] >= usual)
    # Headings that span several columns stand above a fuller row of names.
    for below in rows[position + 1 : position + 2]:
        if count_filled(below) > count_filled(rows[position]) and not count_numbers(below):
            return position + any(map(count_numbers, rows[position + 2 :]))
    return position


def check_header(rows: Sequence[Row], position: int, options: Options) -> None:
    """Refuse to lose data as a header or as a title."""
    header = rows[position]
    if len(header) > limits.COLUMNS:
        raise InputError(
            options.file,
            f" has {len(header):,} columns, over the limit of {limits.COLUMNS:,}.",
            remedy="Save only those that you need.",
        )
    if options.has_places and any(map(notation_of, header)):
        raise InputError(
            options.file, " has no header.", remedy="Add a row that names its columns."
        )
    for row in rows[:position]:
        if count_numbers(row) >= 2 and count_filled(row) >= count_filled(header):
            raise InputError(
                options.file,
                f" has data above its header, in the row that starts {row[0]!r:.40}.",
                remedy=("Move the header to the top, or name the coordinates with ", ASK_XY, "."),
            )


def column_names(header: Row) -> list[str]:
    """Tidy the cells of a header, and give each column a name of its own.

    >>> column_names(["", "Total\\nbeds", "name", "name"])
    ['column 1', 'Total beds', 'name', 'name (2)']
    """
    names: dict[str, None] = {}
    repeats: dict[str, int] = {}
    for number, cell in enumerate(header, start=1):
        name = base = unicodedata.normalize("NFC", " ".join(cell.split())) or f"column {number}"
        while name in names:
            repeats[base] = repeats.get(base, 1) + 1
            name = f"{base} ({repeats[base]})"
        names[name] = None
    return list(names)


def count_filled(row: Row) -> int:
    return sum(map(bool, row))


def count_numbers(row: Row) -> int:
    return sum(bool(NUMBER.fullmatch(cell)) for cell in row)
