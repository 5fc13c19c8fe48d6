"""Settle a layer's coordinate system between what its file and its reader say."""

from functools import reduce

import numpy as np
import shapely
from geopandas import GeoDataFrame, GeoSeries
from pyproj import CRS
from pyproj.exceptions import CRSError

from geocentre.errors import InputError, warn
from geocentre.io.files.options import ASK_CRS, Options
from geocentre.messages import Either, FileName, Rows

WGS84 = "EPSG:4326"


def parse_crs(crs: object) -> CRS | None:
    """Turn whatever pyproj accepts into a CRS."""
    try:
        return None if crs is None else CRS.from_user_input(crs)
    except CRSError:
        raise InputError(
            f"{crs!r:.80} is no known coordinate system.",
            remedy=("Give ", ASK_CRS, " a code such as 'EPSG:4326' (longitude and latitude)."),
        ) from None


def settle_crs(shapes: GeoSeries, declared: CRS | None, options: Options, lack: str) -> CRS | None:
    """Return the CRS that the file declares or the caller gives; never one against the other.

    `lack` says why the file has none, for the message that asks for it.
    """
    if declared is not None:
        if options.crs is not None and not same_crs(declared, options.crs):
            raise InputError(
                options.file,
                f" declares the CRS {describe(declared)}, but ",
                ASK_CRS,
                f" says {describe(options.crs)}.",
                remedy=Either(
                    python="Leave it out; then convert with to_crs(), or correct a wrong "
                    "declaration with set_crs(..., allow_override=True).",
                    command="Leave it out, or correct the CRS that the file declares.",
                ),
            )
        return declared
    crs = options.crs or options.fallback_crs
    if crs is None and not options.allow_no_crs:
        advice = f"{WGS84!r} if they are longitude and latitude"
        if look_projected(shapes):
            advice = "the EPSG code of their projection, which the publisher can tell you"
        raise InputError(
            "The coordinates in ",
            options.file,
            f" have no known CRS: {lack}.",
            remedy=("Give ", ASK_CRS, f": {advice}."),
        )
    if crs is not None and crs.is_geographic:
        check_degrees(shapes, options, east_to=360)
    return crs


def settle_degrees(shapes: GeoSeries, options: Options, source: str) -> CRS | None:
    """Return the CRS of coordinates whose headers or form say that they are degrees."""
    if look_projected(shapes):
        return settle_crs(
            shapes, None, options, f"the values in {source} are too large for degrees"
        )
    if options.crs is not None and not options.crs.is_geographic:
        raise InputError(
            options.in_file,
            f"the values in {source} are degrees, but ",
            ASK_CRS,
            f" says {describe(options.crs)}, which is not.",
            remedy=("Leave it out", Either(python=", and convert with to_crs()"), "."),
        )
    # Longitudes that run on to 360 may as well be mistakes, so they need the caller's word.
    told = options.crs or options.fallback_crs
    check_degrees(shapes, options, east_to=360 if told and told.is_geographic else 180)
    return options.crs or CRS(WGS84)


def on_the_surface(frame: GeoDataFrame, name: str) -> GeoDataFrame:
    """Convert geocentric x, y and z, of which any two give no place, to degrees."""
    if frame.crs is None or not frame.crs.is_geocentric:
        return frame
    if not (frame.has_z | frame.is_empty | frame.geometry.isna()).all():
        raise InputError(
            f"{describe(frame.crs)} measures x, y and z from the Earth's centre, but not every "
            "place in ",
            FileName(name),
            " has a z.",
            remedy="Add it (a table's column 'z'), or correct the CRS.",
        )
    warn(
        FileName(name),
        f" is in {describe(frame.crs)}, which measures from the Earth's centre. It was converted "
        "to longitude and latitude.",
    )
    return frame.set_geometry(frame.geometry.to_crs("EPSG:4979").force_2d()).set_crs(
        WGS84, allow_override=True
    )


def look_projected(shapes: GeoSeries) -> bool:
    """Tell whether most shapes are far beyond degrees, as a few slips or a swap would not be."""
    reach = reduce(np.maximum, np.abs(shapely.bounds(shapes.to_numpy())).T)
    return bool(np.sum(reach > 360) > np.sum(reach <= 360))


def check_degrees(shapes: GeoSeries, options: Options, east_to: float) -> None:
    """Name the shapes that cannot be longitude and latitude."""
    west, south, east, north = shapely.bounds(shapes.to_numpy()).T
    excess = reduce(np.maximum, [-180 - west, -90 - south, east - east_to, north - 90])
    beyond = shapes[excess > 1e-6]  # world outlines often overshoot by a rounding error
    if len(beyond):
        raise InputError(
            options.in_file,
            "longitude is beyond ±180 or latitude beyond ±90 on ",
            Rows(beyond.index, str(shapes.index.name or "row")),
            f", such as {beyond.iloc[0].wkt:.60}.",
            remedy=(
                "Correct the values and check that x and y are not swapped; or give ",
                ASK_CRS,
                " the system that they are in.",
            ),
        )


def same_crs(one: CRS, other: CRS) -> bool:
    """Tell whether two CRSs give the same x and y, however they are spelled."""
    one, other = one.to_2d(), other.to_2d()
    if one.equals(other, ignore_axis_order=True):
        return True
    return one.to_epsg() is not None and one.to_epsg() == other.to_epsg()


def describe(crs: CRS) -> str:
    """Name a CRS by its code, if it has one."""
    code = crs.to_authority()
    return ":".join(code) if code else repr(crs.name)
