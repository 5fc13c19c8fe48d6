"""Cells that a reader could silently change. All tables here are made up."""

import csv
import datetime
import io
import random
import tracemalloc
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import shapely
from shapely import Point, box

from geocentre.errors import GeocentreWarning, InputError
from geocentre.io.layers import read_layer, read_table
from geocentre.io.tables import delimited
from geocentre.times.durations import read_durations


@pytest.fixture
def with_column(tmp_path):
    def save(header, cells, separator=","):
        rows = [["lon", "lat", header], *(["-8.61", "41.15", cell] for cell in cells)]
        path = tmp_path / "table.csv"
        path.write_text("".join(separator.join(row) + "\n" for row in rows))
        return path

    return save


def save_sheet(path, rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(path)
    return book


@pytest.mark.parametrize(
    ("cells", "separator"),
    [(["12.503", "987", "3.412"], "\t"), (["12.503", "987"], ","), (["12.503", "3.412"], ";")],
)
def test_points_that_may_group_thousands_are_pointed_out(with_column, cells, separator):
    path = with_column("people", cells, separator)
    with pytest.warns(GeocentreWarning, match=r"'12\.503' on line 2.*decimal=','"):
        assert read_layer(path)["people"][0] == 12.503
    assert read_layer(path, decimal=",")["people"][0] == 12503
    assert read_layer(path, decimal=".")["people"][0] == 12.503


def test_text_with_a_point_beside_a_workbooks_whole_number_is_pointed_out(tmp_path):
    path = tmp_path / "wards.xlsx"
    save_sheet(path, [["lon", "lat", "n"], ["8.61", "41.15", "12.500"], ["8.62", "41.16", 980]])
    with pytest.warns(GeocentreWarning, match="could be 12500"):
        read_layer(path)
    assert read_layer(path, decimal=",")["n"].tolist() == [12500, 980]


@pytest.mark.parametrize("cells", [["101.10", "101.1"], ["12E3", "45"], ["1.0", "1", "1"]])
def test_codes_that_numbers_would_change_are_kept_or_pointed_out(with_column, cells):
    assert read_layer(with_column("Ward code", cells))["Ward code"].tolist() == cells
    assert read_layer(with_column("area", cells))["area"].tolist() == list(map(float, cells))
    with pytest.warns(GeocentreWarning, match=f"'{cells[0]}'.*add the word 'code'"):
        read_layer(with_column("Ward", cells))


@pytest.mark.parametrize("header", ["id", "from"])
def test_a_plus_sign_that_tells_two_ids_apart_is_kept(with_column, header):
    cells = ["+351", "351", "44"]
    assert read_layer(with_column(header, cells))[header].tolist() == cells
    assert read_layer(with_column("change", ["+3", "-2", "0"]))["change"].tolist() == [3, -2, 0]


@pytest.mark.parametrize(
    ("last", "meant"),
    [("n.a.", None), ("1e3", 1000), ('"1,234.5"', 1234.5), ("007", "007"), ("1-2", "1-2")],
)
def test_the_last_cell_of_a_long_column_is_heeded(with_column, last, meant):
    column = read_layer(with_column("people", [*["2.5"] * 300, last]))["people"]
    assert column[0] == ("2.5" if isinstance(meant, str) else 2.5)
    assert column.dropna().tolist()[300:] == [meant] * (meant is not None)


def test_a_column_of_only_na_is_namibia(with_column):
    assert read_layer(with_column("country", ["NA", "NA"]))["country"].tolist() == ["NA", "NA"]
    assert read_layer(with_column("people", ["NA", "NA"]))["people"].isna().all()


def test_a_pair_in_a_cell_does_not_silently_beat_x_and_y(tmp_path):
    path = tmp_path / "table.csv"
    path.write_text('x,y,size\n3,4,"1.5, 2.5"\n')
    with pytest.warns(GeocentreWarning, match="'size' was read as latitude.*'x' and 'y'"):
        read_layer(path)
    assert read_layer(path, x="x", y="y", crs=4326).geometry[0] == Point(3, 4)
    path.write_text('x,y,Location\n3,4,"1.5, 2.5"\n')
    assert read_layer(path).geometry[0] == Point(2.5, 1.5)


@pytest.mark.parametrize(
    ("typed", "separator", "meant"),
    [
        ('"The ""Mill"" , east"', ",", 'The "Mill" , east'),
        (' "The ""Mill"" , east" ', ",", 'The "Mill" , east'),
        ('"Old" Town', "\t", '"Old" Town'),
        ('Pipe 12" ', ",", 'Pipe 12"'),
    ],
)
def test_quotation_marks_within_a_cell_are_kept(with_column, typed, separator, meant):
    assert read_layer(with_column("name", [typed], separator))["name"][0] == meant


@pytest.mark.parametrize("by_arrow", [True, False])
def test_any_cell_that_the_csv_module_writes_is_read_back(tmp_path, monkeypatch, by_arrow):
    if not by_arrow:
        monkeypatch.setattr(delimited, "split_regular", lambda *arguments: None)
    draw, letters = random.Random(0), 'aé ",' if by_arrow else 'aé "\r\n'
    names = ["".join(draw.choices(letters, k=6)).strip() or "a" for _ in range(300)]
    text = io.StringIO()
    csv.writer(text).writerows([["n", "name"], *enumerate(names)])
    (tmp_path / "names.csv").write_bytes(text.getvalue().encode())
    assert read_table(tmp_path / "names.csv")["name"].tolist() == names


@pytest.mark.parametrize("start", [b"", b"\xef\xbb\xbf"])
def test_a_stray_byte_leaves_the_other_accents_right(tmp_path, start):
    path = tmp_path / "table.csv"
    path.write_bytes(start + "lon,lat,name\n1,2,São João\n".encode() + b"1,2,Caf\xe9\n")
    with pytest.warns(GeocentreWarning, match="bytes on line 3.*Café"):
        assert read_layer(path)["name"].tolist() == ["São João", "Café"]


@pytest.mark.parametrize("byte_order", [0, 1])
@pytest.mark.parametrize("shape", [Point(-40000, 164000), box(0, 0, 5, 5)])
def test_hex_wkb_is_read_with_the_crs_that_it_carries(tmp_path, shape, byte_order):
    path, tagged = tmp_path / "table.csv", shapely.set_srid(shape, 3763)
    cell = shapely.to_wkb(tagged, hex=True, include_srid=True, byte_order=byte_order)
    path.write_text(f"id,geom\n1,{cell}\n")
    frame = read_layer(path)
    assert (frame.geometry[0], frame.crs.to_epsg()) == (shape, 3763)
    path.write_text(f"id,geom\n1,\\x{shape.wkb_hex.lower()}\n")
    assert read_layer(path, crs=3763).geometry[0] == shape
    with pytest.raises(InputError, match="crs="):
        read_layer(path)


def test_a_hidden_sheet_is_read_only_by_name(tmp_path):
    path = tmp_path / "wards.xlsx"
    book = save_sheet(path, [["lon", "lat"], [1, 2]])
    hidden = book.create_sheet("Old")
    hidden.sheet_state = "hidden"
    hidden.append(["lon", "lat"])
    hidden.append([3, 4])
    book.save(path)
    assert read_layer(path).geometry[0] == Point(1, 2)
    assert read_layer(path, layer="Old").geometry[0] == Point(3, 4)


def test_a_workbooks_times_and_durations_come_through_whole(tmp_path):
    path, moment = tmp_path / "calls.xlsx", datetime.datetime(2024, 5, 1, 23, 59, 58)
    trip, day = datetime.timedelta(seconds=270), datetime.timedelta(hours=26)
    columns = {
        "received": [moment, "n/a", moment.replace(hour=0, minute=0, second=0)],
        "clock": [datetime.time(0, 4, 30), None, "0:05:00"],
        "elapsed": [trip, "-", day],
        "mixed": [trip, 12.5, day],
    }
    save_sheet(
        path,
        [["lon", "lat", *columns], *([1, 2, *row] for row in zip(*columns.values(), strict=True))],
    )
    calls = read_layer(path)
    assert calls["received"].dropna().tolist() == columns["received"][::2]
    seconds = [read_durations(calls[name]).seconds for name in ("clock", "elapsed", "mixed")]
    np.testing.assert_equal(seconds, [[270, np.nan, 300], [270, np.nan, 93600], [270, 12.5, 93600]])


def test_an_old_workbooks_times_and_durations_are_no_dates():
    # Its formats are yyyy-mm-dd hh:mm:ss, h:mm:ss and [h]:mm:ss.
    calls = read_layer(Path(__file__).with_name("made_up_calls.xls"))
    assert calls["received"][0] == datetime.datetime(2024, 5, 1, 23, 59, 58)
    assert calls["clock"][0] == "00:04:30"
    assert calls["elapsed"].dt.total_seconds().tolist() == [270, 93600]


def test_a_stray_cell_in_the_last_column_costs_little_memory(tmp_path):
    path = tmp_path / "wards.xlsx"
    book = save_sheet(path, [["lon", "lat"], *[[1, 2]] * 500])
    book.active["XFD300"] = "stray"
    book.save(path)
    tracemalloc.start()
    frame = read_layer(path)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert frame["column 16384"].dropna().to_dict() == {298: "stray"}
    assert peak < 500 * 16_384 * 8 / 3  # a third of the full grid's pointers
