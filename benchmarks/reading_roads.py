"""Time and peak memory of reading roads: made-up grids of up to a million, and a large city."""

import importlib
import tempfile
import warnings
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

import geocentre as gc
from benchmarks.instances import reference
from benchmarks.timing import in_new_process, peak_gigabytes, table, timed
from geocentre.io.roads.reading import load_roads
from geocentre.metrics.layer import Layer, Layers

SIZES = (100_000, 1_000_000)
BOX = (-0.0005, -0.0005, 0.0495, 0.0495)  # 50 by 50 junctions, each with two roads leaving it
ROADS_IN_BOX = 5_000


def grid(roads: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the longitude and latitude of each junction, and the two junctions of each road."""
    side = int((roads / 2) ** 0.5) + 2
    nodes = np.arange(side * side).reshape(side, side)
    tails = np.concatenate([nodes[:, :-1].ravel(), nodes[:-1].ravel()])
    heads = np.concatenate([nodes[:, 1:].ravel(), nodes[1:].ravel()])
    points = np.column_stack(np.divmod(nodes.ravel(), side)) / 1000
    return points, np.column_stack([tails, heads])[:roads]


def write_centrelines(path: Path, points: np.ndarray, ends: np.ndarray) -> None:
    lines = gpd.GeoDataFrame(geometry=shapely.linestrings(points[ends]), crs=4326)
    lines.assign(oneway="yes", speed_kph=30).to_file(path, SPATIAL_INDEX="NO")


def write_graphml(path: Path, points: np.ndarray, ends: np.ndarray) -> None:
    with path.open("w") as file:
        file.write('<graphml><key id="x"/><key id="y"/><key id="length"/><key id="crs"/><graph>')
        for node, (x, y) in enumerate(points):
            file.write(f'<node id="{node}"><data key="x">{x}</data><data key="y">{y}</data></node>')
        for u, v in ends:
            file.write(f'<edge source="{u}" target="{v}"><data key="length">111</data></edge>')
        file.write('<data key="crs">EPSG:4326</data></graph></graphml>')


def write_osm(path: Path, points: np.ndarray, ends: np.ndarray) -> None:
    tags = '<tag k="highway" v="residential"/><tag k="oneway" v="yes"/>'
    with path.open("w") as file:
        file.write('<osm version="0.6">')
        for node, (x, y) in enumerate(points, 1):
            file.write(f'<node id="{node}" lon="{x}" lat="{y}"/>')
        for way, (u, v) in enumerate(ends + 1, 1):
            file.write(f'<way id="{way}"><nd ref="{u}"/><nd ref="{v}"/>{tags}</way>')
        file.write("</osm>")


def write_pbf(path: Path, points: np.ndarray, ends: np.ndarray) -> None:
    import osmium

    write_osm(xml := path.with_suffix(""), points, ends)
    with osmium.SimpleWriter(str(path)) as writer:
        osmium.apply(str(xml), writer)


def read(path: Path, roads: int, bbox: tuple[float, ...] | None) -> tuple[str, str]:
    before = peak_gigabytes()
    graph, seconds = timed(lambda: gc.read_roads(path, bbox=bbox))
    if graph.number_of_edges() != roads:
        raise AssertionError(f"{path.name} gave {graph.number_of_edges()} edges of {roads}")
    return f"{seconds:.1f} s", f"{1000 * (peak_gigabytes() - before):,.0f} MB"


def run() -> list[str]:
    rows = []
    writers = {".gpkg": write_centrelines, ".graphml": write_graphml, ".osm.pbf": write_pbf}
    for suffix, write in writers.items():
        whole, part = [f"`{suffix}`"], [f"`{suffix}`, {ROADS_IN_BOX:,} roads by `bbox`"]
        for roads in SIZES:
            with tempfile.TemporaryDirectory() as folder:
                write(path := Path(folder, f"grid{suffix}"), *grid(roads))
                whole += in_new_process(read, path, roads, None)
                part += in_new_process(read, path, ROADS_IN_BOX, BOX)
        rows += [whole, part]
    sizes = (name for roads in SIZES for name in (f"{roads:,} roads", "Added memory"))
    return table(("Format", *sizes), rows)


def prepare(path: Path, reader: str, snaps: bool = False) -> list[tuple[float, float]]:
    """Seconds, and megabytes added so far, to make a `RoadNetwork` and then to snap twice."""
    for library in ("networkx", "osmium", "scipy.sparse.csgraph", "scipy.spatial"):
        importlib.import_module(library)
    warnings.filterwarnings("ignore", "No usable road")  # Some nodes lie on footpaths.
    load = {"Python": gc.read_roads, "command line": load_roads}[reader]
    before = peak_gigabytes()
    roads, seconds = timed(lambda: gc.RoadNetwork(load(path, vehicle="car"), cost="travel_time"))
    figures = [(seconds, 1000 * (peak_gigabytes() - before))]
    if snaps:
        nodes = pd.read_parquet(path.with_name("nodes.parquet")).sample(100_000, random_state=0)
        places = gpd.GeoDataFrame(geometry=gpd.points_from_xy(nodes["lon"], nodes["lat"], crs=4326))
        for _ in range(2):
            _, seconds = timed(lambda: roads._bind(Layers(Layer("demand", places), None, None)))
            figures.append((seconds, 1000 * (peak_gigabytes() - before)))
    return figures


def run_city() -> list[str]:
    porto = reference("greater_porto/roads.osm.pbf")
    figures = in_new_process(prepare, porto, "Python", True)
    figures += in_new_process(prepare, porto, "command line")
    with tempfile.TemporaryDirectory() as folder:
        write_pbf(path := Path(folder, "grid.osm.pbf"), *grid(SIZES[-1]))
        figures += in_new_process(prepare, path, "command line")
    work = (
        "Greater Porto, from the extract to a `RoadNetwork`",
        "Then snapping 100,000 places",
        "Then snapping them again",
        "Greater Porto, as the command line reads it",
        f"{SIZES[-1]:,} roads of a made-up `.osm.pbf`, as the command line reads them",
    )
    rows = [
        (what, f"{s:.2f} s", f"{mb:,.0f} MB") for what, (s, mb) in zip(work, figures, strict=True)
    ]
    return table(("Work", "Time", "Added memory"), rows)
