"""What a raster's cells stand for, and the kinds of file that hold them. All grids are made up."""

import numpy as np
import pytest
import rasterio
import rasterio.shutil
from pyproj import Geod
from rasterio import Affine

from geocentre.errors import GeocentreWarning, InputError, caveats_in
from geocentre.io.files import limits
from geocentre.io.gis import rasters
from geocentre.io.layers import read_layer

HECTARES = {"crs": 32629, "transform": Affine(100, 0, 500_000, 0, -100, 4_500_000)}


@pytest.fixture
def save(tmp_path):
    def save(cells, dtype="float32", name="grid.tif", *, band=None, mask=None, **form):
        grid, path = np.array(cells, dtype, ndmin=2), tmp_path / name
        form = HECTARES | {"height": len(grid), "width": grid.shape[1], "count": 1} | form
        with rasterio.open(path, "w", dtype=dtype, **form) as file:
            file.write(grid, 1)
            for key, value in (band or {}).items():
                setattr(file, key, [value])
            if mask is not None:
                file.write_mask(np.array(mask, bool, ndmin=2))
        return path

    return save


def values(path, **options):
    return read_layer(path, **options)["value"].tolist()


@pytest.mark.parametrize(
    ("band", "each"),
    [
        *(({"units": unit}, 50) for unit in ("persons/km2", "people per sq. km", "hab/km²")),
        *(({"units": unit}, 50) for unit in ("km-2", "Persons per square kilometer", "1/km^2")),
        ({"descriptions": "pop_per_ha"}, 5000),
        ({"units": "per mi2", "scales": 2.589988}, 50),
    ],
)
def test_densities_become_counts(save, band, each):
    with pytest.warns(GeocentreWarning, match="multiplied by its cell's area"):
        assert values(save([5000] * 4, band=band)) == pytest.approx([each] * 4)


@pytest.mark.parametrize(("crs", "size", "top"), [(4326, 0.01, 60), (3857, 1000, 8_400_000)])
def test_a_cell_has_its_area_on_the_ground(save, crs, size, top):
    path = save([1], crs=crs, transform=Affine(size, 0, 0, 0, -size, top), band={"units": "/m2"})
    with pytest.warns(GeocentreWarning):
        cell = read_layer(path)
    square = cell.geometry[0].buffer(size / 2, cap_style="square")
    outline = cell.set_geometry([square], crs=crs).to_crs(4326).geometry[0]
    area = abs(Geod(ellps="WGS84").geometry_area_perimeter(outline)[0])
    assert cell["value"][0] == pytest.approx(area, rel=1e-5)


def test_a_density_of_no_known_unit_is_told_and_a_count_is_not(save):
    with pytest.warns(GeocentreWarning, match="read as counts"):
        assert values(save([7], band={"descriptions": "Population density"})) == [7]
    assert values(save([7], band={"units": "people per pixel, 2020"})) == [7]


@pytest.mark.parametrize(
    ("dtype", "filler", "scale", "is_kept"),
    [
        ("float32", 2**31 - 1, 1, False),
        ("float64", 2**32 - 1, 1, False),
        ("float32", 3.4e38, 1, False),
        ("float32", np.inf, 1, False),
        ("uint16", 65535, 0.1, True),
        ("float32", 32767, 1, True),
        ("int32", 99999, 0.01, True),
    ],
)
def test_undeclared_filler_is_known_by_its_stored_value(save, dtype, filler, scale, is_kept):
    with pytest.warns(GeocentreWarning, match="in 2 of its cells, which may stand for no data"):
        found = values(save([30, filler, filler], dtype, band={"scales": scale}))
    assert found == pytest.approx([30 * scale, *[filler * scale] * 2 * is_kept])


def test_true_counts_are_not_taken_for_filler(save):
    assert values(save([30], "uint8", band={"scales": 10})) == [300]
    assert values(save([255, 700, 999], "int16")) == [255, 700, 999]


@pytest.mark.parametrize(("dtype", "none"), [("int16", 9999), ("float32", 9999.9)])
def test_a_mask_does_not_hide_the_no_data_value(save, dtype, none):
    assert values(save([1, none, 3, 4], dtype, nodata=none, mask=[1, 1, 1, 0])) == [1, 3]


@pytest.mark.parametrize("is_large", [False, True])
@pytest.mark.parametrize("west", [-181, 179])
def test_a_box_finds_cells_on_either_side_of_the_antimeridian(save, monkeypatch, west, is_large):
    if is_large:
        monkeypatch.setattr(rasters, "WINDOW_CELLS", 1)
    path = save(np.ones((3, 4)), crs=4326, transform=Affine(0.5, 0, west, 0, -0.5, -16))
    cells = read_layer(path, bbox=(179, -17, -179, -16))
    assert len(cells) == 8
    assert ("keeps 8" if is_large else "4 of the 12 cells") in caveats_in(cells.attrs)[0]


@pytest.mark.parametrize(
    ("name", "driver"),
    [
        ("a.nc", "netCDF"),
        ("a.bil", "EHdr"),
        ("a.flt", "EHdr"),
        ("a.bsq", "ENVI"),
        ("a.sdat", "SAGA"),
    ],
)
def test_other_kinds_of_grid_read_as_the_geotiff_does(save, name, driver):
    tiff = save([[1, 0], [-9, 4.5]], nodata=-9)
    rasterio.shutil.copy(tiff, tiff.with_name(name), driver=driver)
    assert read_layer(tiff.with_name(name)).to_wkt().equals(read_layer(tiff).to_wkt())


def test_the_variables_of_a_netcdf_file_are_its_layers(save):
    tiff = save([[1, 0], [3, 4]], count=2)
    rasterio.shutil.copy(tiff, path := tiff.with_name("a.nc"), driver="netCDF")
    with pytest.raises(InputError, match="'Band1', 'Band2'"):
        read_layer(path)
    assert values(path, layer="band1") == [1, 3, 4]


def test_an_ascii_grid_keeps_every_digit(tmp_path):
    head = "ncols 3\nnrows 1\nxllcorner 5\nyllcorner 5\ncellsize 1\nNODATA_value -1\n"
    (tmp_path / "a.asc").write_text(f"{head}3000000000 16777217 -1\n")
    assert values(tmp_path / "a.asc", crs=4326) == [3_000_000_000, 16_777_217]


def test_cells_that_memory_cannot_hold_are_refused_before_they_become_points(save, monkeypatch):
    monkeypatch.setattr(limits, "BYTES_A_POINT", 2**60)
    if limits.raster_points():
        pytest.skip("This system does not say how much memory it has.")
    with pytest.raises(InputError, match=r"memory that is left.*bbox="):
        read_layer(save([1]))
