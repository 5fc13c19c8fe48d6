"""Turn a layer of road centrelines into a graph."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geocentre.columns import OSM_CREDIT
from geocentre.errors import InputError, warn
from geocentre.io.files.options import Options
from geocentre.io.roads import columns, tags
from geocentre.io.roads.assemble import cut, lay_edges, middle_in_degrees
from geocentre.io.roads.centrelines.junctions import find_places, part_motorways, warn_of_gaps
from geocentre.io.roads.centrelines.oneway import Directions, read_directions
from geocentre.io.roads.centrelines.sides import paired_columns
from geocentre.io.roads.columns import set_aside
from geocentre.io.roads.profile import Profile, no_roads_for
from geocentre.io.roads.speeds import speed_columns
from geocentre.io.roads.times import add_travel_times
from geocentre.messages import FileName, Rows
from geocentre.road_tables import RoadTables
from geocentre.space import Bools, Floats

LINES = [shapely.GeometryType.LINESTRING, shapely.GeometryType.MULTILINESTRING]


def join_centrelines(layer: gpd.GeoDataFrame, profile: Profile, options: Options) -> RoadTables:
    """Join lines where they share a vertex, and give each edge the columns of its line."""
    name = options.name
    crs, shapes = layer.crs, checked_lines(layer, name)
    # Any other geometry would be that of a whole line, on each of its pieces.
    table = pd.DataFrame(layer.drop(columns=layer.select_dtypes("geometry").columns))
    table = tags.unpack_tags(table.rename(columns=str))
    classes, pairs = tags.road_classes(table), paired_columns(table, name)
    directions = read_directions(table, pairs, name)
    if profile.vehicle is not None:
        directions = directions.within(*tags.open_to(profile.vehicle, table, classes, name))
    is_open = directions.forward | directions.backward
    if not is_open.any():
        raise no_roads_for(profile.vehicle, options)
    if profile.vehicle is None:
        tags.warn_of_other_ways(classes[is_open], name)
    table = tags.with_osm_tags(table, classes)[is_open]
    shapes, directions = shapes[is_open], directions.of(is_open)

    lines, row_of_line = shapely.get_parts(shapes, return_index=True)
    vertices = find_places(lines, table.iloc[row_of_line], crs)
    is_osm = columns.find_column(table, ["osmid"]) is not None
    credit = layer.attrs.get("attribution") or (OSM_CREDIT if is_osm else "")
    if not is_osm and "OpenStreetMap" not in str(credit):  # whose shared nodes are all junctions
        vertices = part_motorways(vertices, classes[is_open].to_numpy()[row_of_line], crs, name)
    pieces = cut(vertices, crs, name)
    warn_of_gaps(vertices, pieces, table.index[row_of_line], crs, name)
    row_of_piece = row_of_line[pieces.line]
    metres = np.bincount(row_of_piece, pieces.metres, minlength=len(table))
    drawn = np.isin(np.arange(len(table)), row_of_piece)
    if not drawn.all():
        warn(
            "Some roads in the data are not drawn, so no route uses them.",
            remedy=(
                (FileName(name), " has no line for ", Rows(table.index[~drawn])),
                ". A line needs two vertices or more.",
            ),
        )

    roads = directed_roads(table, shapes, directions.within(drawn, drawn), pairs, name)
    additive = add_lengths(roads, metres[roads["_row"]], name)
    has_times = "travel_time" in additive
    add_travel_times(roads, has_times, profile, middle_in_degrees(vertices.xy, crs), name)
    if pd.api.types.is_float_dtype(roads.get("travel_time")):
        additive.add("travel_time")

    pieces = pieces.labelled(np.arange(len(pieces.nodes)))
    network = lay_edges(pieces, row_of_piece, roads, additive, crs)
    if credit:
        network.graph["attribution"] = credit
    return network


def directed_roads(
    table: pd.DataFrame,
    shapes: np.ndarray,
    directions: Directions,
    pairs: dict[str, str],
    name: str,
) -> pd.DataFrame:
    """Return a row for each direction in which a line may be driven."""
    forward, backward, oneway, are_stated = directions
    twinned = drawn_each_way(shapes, table, forward & backward, are_stated, name)

    table = table.drop(columns=[] if oneway is None else oneway)
    for column in ("geometry", "_row", "_piece"):
        set_aside(table, column)
    table = table.assign(_row=np.arange(len(table)), oneway=forward != backward, reversed=False)
    # Against the line, each column that is for one direction takes its partner's place.
    turned = table.rename(columns=pairs | {back: forth for forth, back in pairs.items()}).assign(
        reversed=True
    )
    parts = [table[forward], turned[backward & ~twinned]]
    return pd.concat([part for part in parts if len(part)])


def add_lengths(roads: pd.DataFrame, metres: Floats, name: str) -> set[str]:
    """Give `roads` their length, and return the columns that add up along them."""
    costs = columns.additive_columns(roads.drop(columns=["_row", *speed_columns(roads)]))
    for column, numbers in costs.items():
        roads[column] = numbers.to_numpy()
    additive = {*costs, "length"}

    if not is_ground_length(roads, metres, name):
        spare = set_aside(roads, "length")
        if "length" in costs:
            additive.add(spare)
        roads["length"] = metres
    return additive


def checked_lines(layer: gpd.GeoDataFrame, name: str) -> np.ndarray:
    """Return the layer's geometry, if it is lines."""
    shapes = layer.geometry.to_numpy()
    drawn = ~shapely.is_missing(shapes) & ~shapely.is_empty(shapes)
    if not drawn.any():
        raise InputError(FileName(name), " holds no lines.", remedy="Give road centrelines.")
    if (others := drawn & ~np.isin(shapely.get_type_id(shapes), LINES)).any():
        raise InputError(
            "Roads must be lines, but ",
            FileName(name),
            (f" has a {shapes[others][0].geom_type}: see ", Rows(layer.index[others]), "."),
            remedy="Give a layer of road centrelines only.",
        )
    xy, row = shapely.get_coordinates(shapes, return_index=True)
    if len(faulty := np.unique(row[~np.isfinite(xy).all(axis=1)])):
        raise InputError(
            FileName(name),
            (" has a coordinate that is no number on ", Rows(layer.index[faulty]), "."),
            remedy="Repair or remove those lines.",
        )
    return shapes


def drawn_each_way(
    shapes: np.ndarray, table: pd.DataFrame, two_way: Bools, has_rules: bool, name: str
) -> Bools:
    """Mark the two-way lines that stand for one direction, since another stands for the other.

    A directed graph is written out so, and its two directions may differ in cost.
    """
    drawn = pd.Series(shapely.to_wkb(shapes[two_way]), dtype=object)
    turned = pd.Series(shapely.to_wkb(shapely.reverse(shapes[two_way])), dtype=object)
    twinned = two_way.copy()
    twinned[two_way] = (turned.isin(drawn) & (turned != drawn)).to_numpy()
    single = two_way & ~twinned
    if not has_rules and single.any() and twinned.sum() > max(single.sum() / 4, 2):
        warn(
            "Some one-way roads may have been read as two-way.",
            remedy=(
                (FileName(name), " draws many roads once in each direction, but only once in all "),
                (
                    "on ",
                    Rows(table.index[single]),
                    ". If those are one-way, add a column 'oneway'.",
                ),
            ),
        )
    is_edge_list = {"u", "v"} <= set(table.columns) or not single.any()
    return twinned & is_edge_list


def is_ground_length(table: pd.DataFrame, metres: Floats, name: str) -> bool:
    """Tell whether the layer has a `length` that is metres on the ground, and warn of any other."""
    if "length" not in table or table["length"].isna().all():
        return False
    stated = pd.to_numeric(table["length"], errors="coerce").to_numpy(float, na_value=np.nan)
    # 1% allows for lengths taken on a sphere or a national grid, and half a metre for rounding.
    differs = ~(np.abs(stated - metres) <= 0.01 * metres + 0.5)
    if differs.any():
        first = np.argmax(differs)
        warn(
            remedy=(
                "In ",
                FileName(name),
                ", column 'length' is not metres on the ground on ",
                Rows(table.index[differs].unique()),
                f": the first has {table['length'].iloc[first]} for {metres[first]:,.1f} m. "
                "Lengths are measured from the lines, and the column is kept as 'length_input'.",
            )
        )
    return not differs.any()
