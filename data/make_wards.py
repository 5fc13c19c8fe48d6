"""Make up wards for the sample city, to show what a report does with them.

    python data/make_wards.py

Each is the part of the city that is nearest to a made-up point. None is a real boundary.
"""

from pathlib import Path

import geopandas as gpd
import shapely

HERE = Path(__file__).parent
METRES = "EPSG:32719"
SMOOTHING = 400  # metres; the zones' own edges are staircases
CREDIT = "The wards are made up"
MIDDLES = {
    "Far North": (-71.265, -29.845),
    "North Bank": (-71.238, -29.878),
    "Old Town": (-71.252, -29.912),
    "East Valley": (-71.200, -29.922),
    "Midtown": (-71.252, -29.955),
    "Seafront": (-71.298, -29.962),
    "Peninsula": (-71.342, -29.950),
    "South Port": (-71.333, -29.992),
    "South Plain": (-71.255, -30.035),
}


def make_wards() -> gpd.GeoDataFrame:
    zones = gpd.read_file(HERE / "coquimbo.gpkg", layer="zones").to_crs(METRES)
    city = zones.buffer(SMOOTHING).union_all().simplify(SMOOTHING)
    middles = gpd.GeoSeries(shapely.points(list(MIDDLES.values())), crs=4326).to_crs(METRES)
    cells = middles.voronoi_polygons(extend_to=city).intersection(city)
    own = [cells[cells.contains(middle)].item() for middle in middles]
    return gpd.GeoDataFrame({"name": list(MIDDLES)}, geometry=own, crs=METRES).to_crs(4326)


if __name__ == "__main__":
    path = HERE / "made_up_wards.gpkg"
    path.unlink(missing_ok=True)
    make_wards().to_file(
        path,
        layer="wards",
        layer_metadata={"attribution": CREDIT},
        dataset_options={"VERSION": "1.2"},
        layer_options={"SPATIAL_INDEX": "NO"},
    )
