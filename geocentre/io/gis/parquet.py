"""Read GeoParquet as a GeoDataFrame, and other Parquet as a plain table."""

import io
import json
from pathlib import Path
from typing import BinaryIO

import geopandas as gpd
import pandas as pd
import pyarrow as pa
import shapely
from pyproj.exceptions import CRSError
from shapely.errors import ShapelyError

from geocentre.errors import InputError
from geocentre.io.files.options import Options, choose_layer
from geocentre.io.gis.bbox import ROWS_IN_FILE, Box, meets
from geocentre.io.gis.crs import settle_crs
from geocentre.io.gis.vectors import may_be_rounded, with_exact_integers

ROWS_AT_ONCE = 100_000


def read_parquet(path: Path, options: Options) -> pd.DataFrame:
    from pyarrow import parquet

    choose_layer([path.stem], [], options)
    try:
        with path.open("rb") as file:
            bbox = options.bbox if is_spatial(parquet.read_schema(file)) else None
            frame = read_part(file, bbox, options) if bbox else read_whole(file)
            frame.attrs[ROWS_IN_FILE] = parquet.read_metadata(file).num_rows
            return frame
    except InputError:
        raise
    except (pa.ArrowException, CRSError, ShapelyError, OSError, ValueError) as error:
        raise InputError(
            "Cannot read ",
            options.file,
            f" as Parquet: {str(error).rstrip('.')}.",
            remedy="Is it complete?",
        ) from error


def is_spatial(schema: pa.Schema) -> bool:
    return b"geo" in (schema.metadata or {})


def read_whole(file: BinaryIO) -> pd.DataFrame:
    from pyarrow import parquet

    schema = parquet.read_schema(file)
    try:
        frame = gpd.read_parquet(file) if is_spatial(schema) else pd.read_parquet(file)
    except ShapelyError:
        frame = gpd.read_parquet(as_file(without_broken_shapes(parquet.read_table(file))))
    integers = [field.name for field in schema if pa.types.is_integer(field.type)]
    if rounded := [name for name in integers if name in frame and may_be_rounded(frame[name])]:
        return with_exact_integers(frame, parquet.read_table(file, columns=rounded), rounded)
    return frame


def read_part(file: BinaryIO, bbox: Box, options: Options) -> pd.DataFrame:
    """Read the rows that meet a box, going through the file a batch at a time."""
    from pyarrow import parquet

    def as_frame(batches: list[pa.RecordBatch]) -> pd.DataFrame:
        return read_whole(as_file(pa.Table.from_batches(batches, source.schema_arrow)))

    source, kept = parquet.ParquetFile(file), []
    for batch in source.iter_batches(ROWS_AT_ONCE):
        shapes = as_frame([batch]).geometry
        crs = settle_crs(shapes, shapes.crs, options, "the file declares none")
        kept.append(batch.filter(meets(shapes.set_crs(crs, allow_override=True), bbox)))
    return as_frame(kept)


def without_broken_shapes(table: pa.Table) -> pa.Table:
    """Blank a shape such as a line of one vertex, as GDAL does. Its row is named later."""
    for name, about in json.loads(table.schema.metadata[b"geo"])["columns"].items():
        if about["encoding"] == "WKB" and name in table.column_names:
            shapes = shapely.from_wkb(table[name].to_numpy(), on_invalid="ignore")
            mended = pa.array(shapely.to_wkb(shapes), pa.large_binary())
            table = table.set_column(table.column_names.index(name), name, mended)
    return table


def as_file(table: pa.Table) -> BinaryIO:
    """GeoPandas decodes every kind of geometry column, but only from a file."""
    from pyarrow import parquet

    buffer = io.BytesIO()
    parquet.write_table(table, buffer, compression="none")
    return buffer
