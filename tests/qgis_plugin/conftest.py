import shutil

import numpy as np
import pytest
import rasterio
from click.testing import CliRunner

from geocentre.cli import main

# A made-up street, 1,113 m long at 10 m/s; one with no speed; and a river, which is no road.
EXTRACT = """<osm version="0.6">
<node id="1" lon="0" lat="0"/><node id="2" lon="0.01" lat="0"/><node id="3" lon="0.02" lat="0"/>
<way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="primary"/><tag k="maxspeed" v="36"/></way>
<way id="2"><nd ref="2"/><nd ref="3"/><tag k="highway" v="residential"/></way>
<way id="3"><nd ref="1"/><nd ref="2"/><tag k="waterway" v="river"/></way>
</osm>"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory, sample):
    """The plugin's archive and some data."""
    folder = tmp_path_factory.mktemp("qgis") / "a user's földer"
    (folder / "tmp").mkdir(parents=True)
    for name in "coquimbo", "coquimbo_responses", "made_up_wards":
        shutil.copy(sample / f"{name}.gpkg", folder)
    (folder / "town.osm").write_text(EXTRACT)
    grid = {"crs": "EPSG:4326", "transform": rasterio.Affine(0.01, 0, -71.3, 0, -0.01, -29.9)}
    shape = {"width": 2, "height": 2, "count": 1, "dtype": "float32"}
    with rasterio.open(folder / "people.tif", "w", **grid, **shape) as raster:
        raster.write(np.array([[[5, 0], [99, 7]]], "float32"))
    assert CliRunner().invoke(main, ["qgis", str(folder / "geocentre.zip")]).exit_code == 0
    return folder
