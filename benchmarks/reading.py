"""Time and peak memory of `read_layer`, on made-up layers, and beside plain pandas."""

import tempfile
import zipfile
from collections.abc import Callable
from pathlib import Path

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd

import geocentre as gc
from benchmarks.timing import in_new_process, peak_gigabytes, table, timed

ROWS, CSV_ROWS = 100_000, 1_000_000


def made_up_layer(rows: int) -> gpd.GeoDataFrame:
    random = np.random.default_rng(0)
    table = pd.DataFrame(
        {
            "code": [f"{row:08d}" for row in range(rows)],
            "name": [f"Praça {row}" for row in range(rows)],
            "people": random.integers(0, 5000, rows),
            "lon": random.uniform(-9, -7, rows).round(6),
            "lat": random.uniform(37, 42, rows).round(6),
        }
    )
    return gpd.GeoDataFrame(table, geometry=gpd.points_from_xy(table.lon, table.lat), crs=4326)


def made_up_tables(rows: int) -> dict[str, pd.DataFrame]:
    """Ordinary tables, each hard in its own way."""
    random = np.random.default_rng(0)
    fractions = pd.DataFrame(random.random((rows, 3)).round(6), columns=["lon", "lat", "share"])
    wards = pd.DataFrame(made_up_layer(rows).drop(columns="geometry"))
    moments = pd.Timestamp(2024, 1, 1) + pd.to_timedelta(random.integers(0, 3e7, rows), "s")
    calls = wards[["lon", "lat"]].assign(
        received=moments,
        kind=random.choice(["Fire", "Fall", "Chest pain, adult"], rows),
        seconds=pd.Series(random.integers(60, 900, rows), dtype="Int64").mask(wards.people < 99),
    )
    counts = pd.DataFrame(random.integers(0, 300, (rows, 10))).add_prefix("aged ")
    return {
        "Three fractions and a name": fractions.assign(name=wards["name"]),
        "Codes, names and people": wards,
        "Calls, with timestamps, quotes and blanks": calls,
        "Ten counts": wards[["lon", "lat"]].join(counts),
    }


def save_csv(layer: gpd.GeoDataFrame, path: Path) -> None:
    layer.drop(columns="geometry", errors="ignore").to_csv(path, index=False)


def save_continental(layer: gpd.GeoDataFrame, path: Path) -> None:
    layer.drop(columns="geometry").to_csv(
        path, index=False, sep=";", decimal=",", encoding="utf-16"
    )


def save_wkt(layer: gpd.GeoDataFrame, path: Path) -> None:
    layer.drop(columns=["lon", "lat"]).rename_geometry("wkt_wgs84").to_wkt().to_csv(path)


def save_workbook(layer: gpd.GeoDataFrame, path: Path) -> None:
    table = layer.drop(columns="geometry")
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    sheet.append(list(table.columns))
    for row in table.itertuples(index=False):
        sheet.append(row)
    book.save(path)


def save_zipped_shapefile(layer: gpd.GeoDataFrame, path: Path) -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive,
    ):
        layer.to_file(Path(folder, "layer.shp"))
        for part in Path(folder).iterdir():
            archive.write(part, part.name)


FORMATS: dict[str, tuple[str, Callable[[gpd.GeoDataFrame, Path], None]]] = {
    "CSV": (".csv", save_csv),
    "CSV: UTF-16, semicolons, decimal commas": (".csv", save_continental),
    "CSV with WKT": (".csv", save_wkt),
    "Excel workbook": (".xlsx", save_workbook),
    "GeoPackage": (".gpkg", gpd.GeoDataFrame.to_file),
    "Zipped shapefile": (".zip", save_zipped_shapefile),
    "GeoJSON": (".geojson", gpd.GeoDataFrame.to_file),
    "GeoParquet": (".parquet", gpd.GeoDataFrame.to_parquet),
}


def with_pandas(path: Path) -> gpd.GeoDataFrame:
    rows = pd.read_csv(path)
    return gpd.GeoDataFrame(rows, geometry=gpd.points_from_xy(rows.lon, rows.lat), crs=4326)


def measure(
    read: Callable[[Path], gpd.GeoDataFrame], path: Path, rows: int, small: Path
) -> tuple[float, str]:
    read(small)  # To load the libraries.
    before = peak_gigabytes()
    count, seconds = timed(lambda: len(read(path)), repeats=3 if rows == CSV_ROWS else 1)
    if count != rows:
        raise AssertionError(f"{path.name} gave {count} rows of {rows}")
    return seconds, f"{1000 * (peak_gigabytes() - before):,.0f} MB"


def on_a_file(
    form: str, layer: gpd.GeoDataFrame, *readers: Callable[[Path], gpd.GeoDataFrame]
) -> list[tuple[float, str]]:
    suffix, save = FORMATS[form]
    with tempfile.TemporaryDirectory() as folder:
        small, path = Path(folder, f"small{suffix}"), Path(folder, f"layer{suffix}")
        save(layer[:10], small)
        save(layer, path)
        return [in_new_process(measure, read, path, len(layer), small) for read in readers]


def run() -> list[str]:
    side_by_side = []
    for name, rows in made_up_tables(CSV_ROWS).items():
        (theirs, _), (ours, memory) = on_a_file("CSV", rows, with_pandas, gc.read_layer)
        side_by_side.append(
            (name, f"{theirs:.2f} s", f"{ours:.2f} s", f"{ours / theirs:.2f}", memory)
        )
    header = f"{CSV_ROWS:,} rows of CSV", "`read_csv` and `points_from_xy`", "`read_layer`", "Ratio"
    layer = made_up_layer(ROWS)
    by_format = [
        (form, f"{seconds:.2f} s", memory)
        for form in FORMATS
        for seconds, memory in on_a_file(form, layer, gc.read_layer)
    ]
    return [
        *table((*header, "Added memory"), side_by_side),
        "",
        *table((f"{ROWS:,} rows", "Time", "Added memory"), by_format),
    ]
