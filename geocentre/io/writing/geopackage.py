"""Write layers into a GeoPackage, beside those that it already has."""

import shutil
import sqlite3
from collections.abc import Collection, Mapping
from contextlib import closing
from pathlib import Path
from urllib.parse import quote

import geopandas as gpd
import pandas as pd

from geocentre.errors import InputError, warn
from geocentre.io.writing.fields import flatten, unique
from geocentre.messages import FileName

# The description by which a layer is known as a result, which a later one may replace.
RESULT = "A result of geocentre"
# Version 0.1.0 wrote no description, so its results are known by their columns.
RESULT_COLUMNS = {
    "centres": {"centre", "existing", "radius", "served", "served_weight"},
    "demand": {"centre", "cost", "weighted_cost"},
    "coverage": {"centre", "radius"},
}
# GDAL's default, 1.4, makes QGIS 3.22 and its like warn that it may not be supported.
VERSION, USER_VERSION = "1.2", 10200


def check_extendable(path: Path) -> None:
    """Refuse an existing file whose layers could not be kept."""
    if not has_content(path):
        return
    real = path.resolve()
    # Its latest edits may lie in the journal, and would be lost with the file that is replaced.
    if any(Path(f"{real}{journal}").exists() for journal in ("-wal", "-journal")):
        raise InputError(
            FileName(path),
            " is open in another program, or was not closed properly.",
            remedy="Close it there (or open and close it), or choose another name.",
        )
    try:
        layer_names(real)
    except sqlite3.Error as error:
        raise InputError(
            FileName(path),
            f" exists but cannot be opened as a GeoPackage ({error}), so no layer can be added.",
            remedy="Choose another name.",
        ) from error


def write_geopackage(
    frames: Mapping[str, pd.DataFrame], draft: Path, *, onto: Path, stale: Collection[str] = ()
) -> None:
    """Write to `draft` the layers of `onto`, if it exists, and then `frames`.

    Earlier results are replaced, or dropped if they are `stale`. Other layers make way.
    """
    import pyogrio

    kept, moved = set(), {}
    if has_content(onto):
        shutil.copyfile(onto, draft)
        kept = layer_names(draft)
        results = {name for name in kept if is_result(draft, name)}
        for name in sorted((kept - results) & {name.lower() for name in frames}):
            moved[name] = unique(f"{name}_input", kept)
            copy_layer(onto, name, draft, moved[name])
        for name in results.intersection(stale):
            drop_layer(draft, name)
            kept.remove(name)
        if kept <= results:
            execute(draft, f"PRAGMA user_version = {USER_VERSION}")
    for name, frame in frames.items():
        fields, shapes = flatten(frame)
        # GDAL would take a column called `fid` for the row's key, which must not repeat.
        taken = {column.casefold() for column in fields.columns}
        names = {"FID": unique("fid", taken), "GEOMETRY_NAME": unique("geom", taken)}
        credit = frame.attrs.get("attribution")
        pyogrio.write_dataframe(
            fields if shapes is None else gpd.GeoDataFrame(fields, geometry=shapes.array),
            draft,
            layer=name,
            driver="GPKG",
            layer_options=names | {"OVERWRITE": "YES", "DESCRIPTION": RESULT},
            dataset_options={"VERSION": VERSION},
            layer_metadata={"attribution": str(credit)} if credit else None,
        )
    # pyogrio starts afresh, without a word, on a file that GDAL cannot open.
    if lost := kept - layer_names(draft):
        raise InputError(
            "Cannot add to ",
            FileName(onto),
            f" without losing its layers {sorted(lost)}.",
            remedy="Choose another name.",
        )
    for name, spare in moved.items():
        warn(
            FileName(onto.name),
            f" had a layer {name!r} that was no earlier result. It is kept as {spare!r}.",
        )


def is_result(path: Path, name: str) -> bool:
    described = "SELECT description FROM gpkg_contents WHERE lower(table_name) = lower(?)"
    if query(path, described, name) == [RESULT]:
        return True
    columns = set(query(path, "SELECT name FROM pragma_table_info(?)", name))
    return name in RESULT_COLUMNS and RESULT_COLUMNS[name] <= columns


def copy_layer(source: Path, name: str, target: Path, new_name: str) -> None:
    """Copy a layer with its keys, types and metadata. `target` holds the same as `source`."""
    import pyogrio

    kind = query(source, "SELECT data_type FROM gpkg_contents WHERE lower(table_name) = ?", name)
    if kind not in (["features"], ["attributes"]):
        raise InputError(
            FileName(source), f" has a raster called {name!r}.", remedy="Choose another file."
        )
    info = pyogrio.read_info(target, layer=name)
    meta, table = pyogrio.read_arrow(target, layer=name, return_fids=True)
    names = {"FID": info["fid_column"], "GEOMETRY_NAME": info["geometry_name"]}
    pyogrio.write_arrow(
        table,
        target,
        layer=new_name,
        driver="GPKG",
        geometry_name=meta["geometry_name"] or None,
        geometry_type=meta["geometry_type"],
        crs=meta["crs"],
        layer_metadata=info["layer_metadata"],
        layer_options={option: column for option, column in names.items() if column},
    )


def drop_layer(path: Path, name: str) -> None:
    import pyogrio

    # In overwriting it with a plain table, GDAL clears away its index and its metadata.
    pyogrio.write_dataframe(pd.DataFrame({"n": [0]}), path, layer=name, driver="GPKG")
    execute(
        path,
        f"""DROP TABLE "{name}";
        DELETE FROM gpkg_contents WHERE table_name = '{name}';
        DELETE FROM gpkg_ogr_contents WHERE table_name = '{name}';""",
    )


def has_content(path: Path) -> bool:
    return path.exists() and path.stat().st_size > 0


def layer_names(path: Path) -> set[str]:
    """Return the names, in lower case, of all that a GeoPackage holds, rasters included."""
    return {name.lower() for name in query(path, "SELECT table_name FROM gpkg_contents")}


def query(path: Path, sql: str, *parameters: str) -> list[str]:
    """Return the one column that a query selects, without locking or touching the file."""
    # Quoted whole, since SQLite refuses the file://server/share that names a Windows share.
    address = f"file:{quote(bytes(path.absolute()), safe='')}?immutable=1"
    with closing(sqlite3.connect(address, uri=True)) as database:
        return [value for (value,) in database.execute(sql, parameters)]


def execute(path: Path, script: str) -> None:
    with closing(sqlite3.connect(path)) as database:
        database.executescript(script)
