"""Give a table its geometry, from whichever of its columns hold coordinates."""

from collections import Counter
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from geocentre.columns import name_meant, spare_name
from geocentre.errors import InputError, suggest, warn
from geocentre.io.files import limits
from geocentre.io.files.options import ASK_CRS, ASK_XY, Options
from geocentre.io.gis.crs import parse_crs, settle_crs, settle_degrees
from geocentre.io.tables import headers, notations
from geocentre.io.tables.cells import BLANKS, TEXT, filled_text
from geocentre.io.tables.headers import Pair
from geocentre.messages import Argument, Rows

# Such a line is read as missing, and named with the other rows that are.
ONE_VERTEX = r"(?i)(SRID=\d+;)?(MULTI)?LINESTRING[ Z]*\(+[-+\d. ]+\)+"


@dataclass(frozen=True)
class PlaceColumn:
    """One column that holds whole places as text."""

    column: str
    notation: notations.Notation
    says_crs: bool


def find_coordinates(table: pd.DataFrame, options: Options) -> Pair | PlaceColumn:
    """Return the columns that the caller named, or else the ones that leave least to assume."""
    if options.x is not None:
        return given_coordinates(table, options)
    pairs = headers.named_pairs(name for name, column in table.items() if column.count())
    written = [found for _, column in table.items() if (found := written_in(column))]
    says_crs: list[list[Pair | PlaceColumn]] = [
        [each for each in written if each.notation != "lat, lon" and each.says_crs],
        [pair for pair in pairs if pair.in_degrees],
        [each for each in written if each.notation == "lat, lon"],
    ]
    needs_crs: list[list[Pair | PlaceColumn]] = [
        [each for each in written if not each.says_crs],
        [pair for pair in pairs if not pair.in_degrees],
    ]
    # A projected CRS can only be meant for columns that do not have one of their own.
    projected = options.crs is not None and not options.crs.is_geographic
    for kind in needs_crs + says_crs if projected else says_crs + needs_crs:
        if not all(agree(kind[0], other, table) for other in kind[1:]):
            raise InputError(
                options.file,
                f" has coordinates in more than one place: {'; '.join(map(describe, kind[:6]))}.",
                remedy=("Choose with ", ASK_XY, ", or with the first alone for a single column."),
            )
        if kind:
            warn_of_rival(kind[0], pairs, options)
            return kind[0]
    if blank := headers.named_pairs(table.columns):
        raise InputError(options.in_file, f"{describe(blank[0])} are not filled in on any row.")
    raise InputError(
        "Found no coordinates in ",
        options.file,
        f", whose columns are {list(table.columns)!r:.400}.",
        remedy=("Name them with ", ASK_XY, ", add a header row, or geocode any addresses."),
    )


def warn_of_rival(chosen: Pair | PlaceColumn, pairs: list[Pair], options: Options) -> None:
    """Speak up where two numbers in a cell, which could be anything, win over named columns."""
    is_guess = isinstance(chosen, PlaceColumn) and chosen.notation == "lat, lon"
    if pairs and is_guess and not headers.says(headers.PLACE, describe(chosen)):
        warn(
            options.in_file,
            f"{describe(chosen)} was read as latitude and longitude.",
            remedy=(f"If they are in {describe(pairs[0])}, give ", ASK_XY, " and ", ASK_CRS, "."),
        )


def agree(one: Pair | PlaceColumn, other: Pair | PlaceColumn, table: pd.DataFrame) -> bool:
    """Tell whether two sets of columns hold the very same values."""
    if isinstance(one, Pair) and isinstance(other, Pair):
        return table[one.x].equals(table[other.x]) and table[one.y].equals(table[other.y])
    return False


def given_coordinates(table: pd.DataFrame, options: Options) -> Pair | PlaceColumn:
    """Look up `x` and `y`, or `x` alone as a column of whole places."""
    x = column_called(options.x, table, options)
    y = x if options.y is None else column_called(options.y, table, options)
    if x == y:
        if found := written_in(table[x]):
            return found
        raise InputError(
            f"Column {x!r} of ",
            options.file,
            ' holds no WKT, GeoJSON or "lat, lon".',
            remedy=("Name two different columns with ", ASK_XY, "."),
        )
    if headers.says_degrees(y, x) and not headers.says_degrees(x, y):
        raise InputError(
            (Argument("x", x), " and ", Argument("y", y)),
            " look swapped: x is the longitude and y the latitude.",
            remedy=("If the headers of ", options.file, " are swapped, correct them there."),
        )
    return Pair(x, y, headers.says_degrees(x, y))


def column_called(name: str | None, table: pd.DataFrame, options: Options) -> str:
    if (column := name_meant(name, table.columns)) not in table.columns:
        raise InputError(
            options.file, f" has no column {name!r}.", remedy=suggest(name, table.columns)
        )
    return str(column)


def written_in(column: pd.Series) -> PlaceColumn | None:
    """Recognise a column in which at least half of the first values are written places."""
    cells = (column.dropna() if column.hasnans else column).array[:200].tolist()
    values = [c for c in cells if isinstance(c, str) and c and c.lower() not in BLANKS]
    counts = Counter(map(notations.notation_of, values))
    for notation, count in counts.most_common():
        if notation and count >= len(values) / 2:
            name, tagged = str(column.name), any(map(notations.has_srid, values))
            is_bare = notation in ("WKT", "WKB") and not tagged
            return PlaceColumn(name, notation, not is_bare or headers.says_wgs84(name))
    return None


def describe(source: Pair | PlaceColumn) -> str:
    if isinstance(source, Pair):
        return f"columns {source.x!r} and {source.y!r}"
    return f"column {source.column!r}"


def locate(table: pd.DataFrame, source: Pair | PlaceColumn, options: Options) -> gpd.GeoDataFrame:
    """Return the table with a geometry for each row that has coordinates, and their CRS."""
    declared, is_in_range = None, False
    if isinstance(source, Pair):
        check_directions(table, source, options)
        angles = holds_angles(source, options)
        x = axis(table[source.x], "EW", angles, options)
        y = axis(table[source.y], "NS", angles, options)
        geometry, in_degrees = points(x, y, third_axis(table, source, options)), source.in_degrees
        is_in_range = x.abs().max() <= 180 and y.abs().max() <= 90
    else:
        cells = filled_text(table[source.column])
        if source.notation == "lat, lon":
            geometry, in_degrees = paired_points(cells, options), True
        else:
            geometry = shapes_in(cells, source.notation, options)
            in_degrees = source.notation == "GeoJSON" or headers.says_wgs84(source.column)
            declared = crs_in(cells, geometry, options)
    shapes = gpd.GeoSeries(geometry.reindex(table.index))
    doubtful = shapes[:0] if is_in_range else shapes  # Measuring a million shapes takes time.
    if in_degrees and declared is None:
        crs = settle_degrees(doubtful, options, describe(source))
    else:
        crs = settle_crs(doubtful, declared, options, f"nothing in {describe(source)} gives one")

    if isinstance(source, PlaceColumn) and source.notation != "lat, lon":
        table = table.drop(columns=source.column)  # it has become the geometry
    spare = spare_name("geometry", table.columns)
    return gpd.GeoDataFrame(table.rename(columns={"geometry": spare}), geometry=shapes, crs=crs)


def holds_angles(pair: Pair, options: Options) -> bool:
    """Tell whether two columns are meant as degrees, in which no mark can group thousands."""
    told = options.crs or options.fallback_crs
    return (pair.in_degrees and options.crs is None) or (told is not None and told.is_geographic)


def check_directions(table: pd.DataFrame, pair: Pair, options: Options) -> None:
    """Refuse a header such as 'Longitude (W)' over values that would be read as east."""
    for name in (pair.x, pair.y):
        backwards = pair.in_degrees and headers.WEST_OR_SOUTH.intersection(headers.words(name)[-1:])
        if backwards and (pd.to_numeric(table[name], errors="coerce") > 0).any():
            raise InputError(
                f"Column {name!r} of ",
                options.file,
                " seems to count degrees west or south.",
                remedy="Make those negative, and take the direction out of the header.",
            )


def axis(column: pd.Series, hemispheres: str, in_degrees: bool, options: Options) -> pd.Series:
    """Return one coordinate as numbers, NaN where it is blank."""
    if column.dtype.kind in "iuf":
        numbers = column.astype(float)
        refuse(column[np.isinf(numbers)], "a coordinate", options)
        return numbers
    # Still text: it has leading zeros, compass letters, both decimal marks, or a slip.
    cells = filled_text(column.astype(TEXT).str.strip())
    angles = [notations.parse_angle(cell, hemispheres) for cell in cells.tolist()]
    numbers = pd.Series(angles, index=cells.index, dtype=float)
    refuse(cells[numbers.isna()], "a coordinate", options)
    if not in_degrees:
        grouped = cells.str.fullmatch(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
        refuse(cells[grouped], "clearly either thousands or decimals", options)
    return numbers.reindex(column.index)


def points(x: pd.Series, y: pd.Series, z: pd.Series | None = None) -> gpd.GeoSeries:
    shapes = gpd.points_from_xy(x, y, z)
    if (unknown := (x.isna() | y.isna()).to_numpy()).any():
        shapes[unknown] = None
    return gpd.GeoSeries(shapes, x.index)


def third_axis(table: pd.DataFrame, pair: Pair, options: Options) -> pd.Series | None:
    """Return the column z, where the CRS is geocentric and x and y alone give no place."""
    crs = options.crs or options.fallback_crs
    wanted = ["z" if word == "x" else word for word in headers.words(pair.x)]
    if crs is None or not crs.is_geocentric or pair.in_degrees or "z" not in wanted:
        return None
    named = (table[name] for name in table.columns if headers.words(name) == wanted)
    return next((axis(column, "", False, options) for column in named), None)


def paired_points(cells: pd.Series, options: Options) -> pd.Series:
    """Read "lat, lon", or the other way round where the header says so."""
    order = "".join(headers.words(str(cells.name)))
    lon_at = min((order.find(word) for word in ("lon", "lng") if word in order), default=-1)
    says_order = lon_at >= 0 and "lat" in order
    # GeoJSON's arrays put longitude first, and people's pairs put it last.
    if not says_order and (order.endswith("xy") or cells.str.endswith("]").any()):
        raise InputError(
            options.in_file,
            f"column {cells.name!r} holds pairs that could be in either order, such as "
            f"{cells.iloc[0]!r:.60}.",
            remedy="Call the column 'lat_lon' or 'lon_lat'.",
        )
    pairs = [notations.split_pair(cell) or ("nan", "nan") for cell in cells.tolist()]
    lat, lon = (pd.Series(part, index=cells.index) for part in np.array(pairs, dtype=float).T)
    return points(lat, lon) if says_order and lon_at < order.find("lat") else points(lon, lat)


def shapes_in(cells: pd.Series, notation: notations.Notation, options: Options) -> pd.Series:
    """Parse a column of WKT, WKB or GeoJSON."""
    crowded = cells[cells.str.count(notations.OPENING[notation]) > limits.GEOMETRY_DEPTH]
    too_deep = [
        notation == "WKB" or notations.nesting(cell) > limits.GEOMETRY_DEPTH for cell in crowded
    ]
    refuse(
        crowded[too_deep], f"within the limit of {limits.GEOMETRY_DEPTH} nested brackets", options
    )
    shapes = notations.parse_shapes(cells.tolist(), notation)
    faulty = cells[shapely.is_missing(shapes)]
    refuse(faulty[~faulty.str.fullmatch(ONE_VERTEX)], f"complete, valid {notation}", options)
    # Some portals wrap every point in a MultiPoint of one.
    wrapped = shapely.get_type_id(shapes) == shapely.GeometryType.MULTIPOINT
    wrapped &= shapely.get_num_geometries(shapes) == 1
    srids = shapely.get_srid(shapes[wrapped])
    shapes[wrapped] = shapely.set_srid(shapely.get_geometry(shapes[wrapped], 0), srids)
    return pd.Series(shapes, index=cells.index)


def crs_in(cells: pd.Series, shapes: pd.Series, options: Options) -> CRS | None:
    """Return the CRS that shapes carry in their text, as PostGIS writes it."""
    tagged = cells[cells.str.contains(r'(?i)^SRID=|"crs"')]
    codes = tagged.str.extract(r'(?i)(?:^SRID=|"crs".{0,200}?EPSG:[\d.]*?:?)([1-9]\d{3,})[;"]')[0]
    srids = pd.Series(shapely.get_srid(shapes.to_numpy()), shapes.index)
    codes = srids[srids > 0] if srids.any() else codes.dropna()
    if codes.empty:
        return None
    refuse(
        cells.loc[codes.index[codes != codes.iloc[0]]],
        f"in EPSG:{codes.iloc[0]}, as the first is",
        options,
    )
    return parse_crs(f"EPSG:{codes.iloc[0]}")


def refuse(cells: pd.Series, expected: str, options: Options) -> None:
    """Raise for these cells, if there are any."""
    if len(cells):
        raise InputError(
            options.in_file,
            f"column {cells.name!r} is not {expected} on ",
            Rows(cells.index, str(cells.index.name or "row")),
            f": it holds {str(cells.iloc[0])[:60]!r}.",
            remedy=("Correct it, or choose other columns with ", ASK_XY, "."),
        )
