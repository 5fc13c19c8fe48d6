"""Put geometry into longitude and latitude, and into a table's columns."""

import io

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from shapely.affinity import translate

from geocentre.columns import spare_name
from geocentre.errors import InputError, warn
from geocentre.io.gis.crs import WGS84, describe
from geocentre.messages import Rows

WORLD = (-180, -91, 180, 91)


def with_coordinates(
    fields: pd.DataFrame, shapes: gpd.GeoSeries | None, name: str, longest: int | None = None
) -> pd.DataFrame:
    """Add geometry as columns whose names say what CRS it is in, of at most `longest` letters."""
    if shapes is None or is_blank(shapes).all():
        return fields
    x, y, wkt = "x", "y", "wkt"
    if is_on_the_globe(shapes):
        shapes, x, y, wkt = in_degrees(shapes), "longitude", "latitude", "wkt_wgs84"
    if (is_blank(shapes) | (shapes.geom_type == "Point")).all():
        columns = {x: shapes.bounds["minx"], y: shapes.bounds["miny"]}
    else:
        columns = {wkt: as_wkt(shapes, name, longest)}
    for header, values in columns.items():
        for clash in [column for column in fields.columns if column.casefold() == header]:
            if fields[clash].equals(values):
                fields = fields.drop(columns=clash)
            else:
                fields = fields.rename(columns={clash: spare_name(clash, fields.columns)})
        fields[header] = values
    return fields


def as_wkt(shapes: gpd.GeoSeries, name: str, longest: int | None) -> pd.Series:
    texts = shapes.to_wkt(rounding_precision=-1)
    if longest is None:
        return texts
    rows = texts.index[texts.str.len() > longest]
    for row in rows:
        tolerance = max(np.ptp(shapely.get_coordinates(shapes[row]), axis=0)) / 1e5
        while len(texts[row]) > longest:
            simpler = shapes[row].simplify(tolerance, preserve_topology=False)
            is_lost = simpler.is_empty or not 0 < tolerance < shapes[row].length
            texts[row] = (shapes[row].envelope if is_lost else simpler).wkt
            tolerance *= 2
    if len(rows):
        warn(
            f"The shapes of {name!r} are simplified on ",
            Rows(rows),
            ", to fit a workbook's cells.",
            remedy="A .gpkg keeps them whole.",
        )
    return texts


def is_on_the_globe(shapes: gpd.GeoSeries) -> bool:
    """Tell whether shapes can be put into degrees, as those on a site's own grid cannot."""
    return shapes.crs is not None and shapes.crs.geodetic_crs is not None


def is_blank(shapes: gpd.GeoSeries) -> np.ndarray:
    return shapely.is_missing(shapes.to_numpy()) | shapely.is_empty(shapes.to_numpy())


def in_degrees(shapes: gpd.GeoSeries) -> gpd.GeoSeries:
    """Convert to WGS 84, splitting projected shapes that cross the antimeridian."""
    import pyogrio

    converted = shapes.to_crs(WGS84)
    bounds = converted.bounds
    if len(lost := bounds.index[np.isinf(bounds).any(axis="columns")]):
        raise InputError(
            "The coordinates of ",
            Rows(lost),
            f" lie outside {describe(shapes.crs)}, and have no longitude and latitude.",
            remedy="Correct the CRS, or write .gpkg or .parquet.",
        )
    for row in bounds.index[(bounds["minx"] < -180) | (bounds["maxx"] > 180)]:
        converted[row] = within_180(converted[row])
    wrapped = bounds["maxx"] - bounds["minx"] > 180
    if shapes.crs.is_projected and wrapped.any():
        # GDAL makes the cut, round a pole too, when it writes standard GeoJSON.
        buffer = io.BytesIO()
        pyogrio.write_dataframe(
            gpd.GeoDataFrame(geometry=shapes[wrapped].array),
            buffer,
            layer="wrapped",
            driver="GeoJSON",
            layer_options={"RFC7946": "YES", "COORDINATE_PRECISION": "10"},
        )
        converted[wrapped] = pyogrio.read_dataframe(buffer.getvalue()).geometry.to_numpy()
    return converted


def within_180(shape: shapely.Geometry) -> shapely.Geometry:
    """Bring longitudes beyond ±180 round the globe, splitting a shape that crosses that line.

    >>> within_180(shapely.Point(181.5, -17)).wkt
    'POINT (-178.5 -17)'
    """
    turns = [translate(shape, turn) for turn in (-360, 0, 360)]
    world = shapely.box(*WORLD)
    for turned in turns:
        if world.covers(turned.envelope):
            return turned
    parts = shapely.get_parts(shapely.intersection(shapely.make_valid(turns), world))
    return shapely.union_all(parts[shapely.get_dimensions(parts) == shapely.get_dimensions(shape)])
