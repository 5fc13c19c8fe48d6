import csv
import datetime
import io
from pathlib import Path

import openpyxl
import pytest
from shapely import Point, box

from geocentre.errors import GeocentreWarning, InputError
from geocentre.io.layers import load_layer, read_layer

CLEAN = "code,name,lon,lat,people\n007,São João,-8.61,41.15,1250\n010,Foz,-8.675,41.1525,980\n"
CONTINENTAL = CLEAN.replace(",", ";").replace(".", ",")
PLACES = [Point(-8.61, 41.15), Point(-8.675, 41.1525)]


@pytest.fixture
def save(tmp_path):
    def save(content, name="table.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def packed(book):
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def assert_clean(frame):
    assert frame.drop(columns="geometry").to_dict("list") == {
        "code": ["007", "010"],
        "name": ["São João", "Foz"],
        "lon": [-8.61, -8.675],
        "lat": [41.15, 41.1525],
        "people": [1250, 980],
    }
    assert frame.geometry.tolist() == PLACES
    assert (frame.crs.to_epsg(), frame.index.tolist()) == (4326, [0, 1])


FORMS = {
    "clean": CLEAN,
    **{code: CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    "semicolons and decimal commas": CONTINENTAL,
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "Windows line ends": CLEAN.replace("\n", "\r\n") + "\x1a",
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "stray spaces": CLEAN.replace(",", " , ").replace("Foz", '"Foz"'),
    "empty rows": "\n" + CLEAN.replace("\n", "\n,,,,\n \n"),
    "closing separators": CLEAN.replace("\n", ",\n"),
    "titles": 'Wards, by latitude, longitude\n"Made up" data,2024\n\n' + CLEAN,
    "titles with another separator": "sep=;\nlatitude, longitude\nWards;;;;\n" + CONTINENTAL,
    "thousands in commas": CLEAN.replace("1250", '"1,250"'),
    "thousands in points": CONTINENTAL.replace("1250", "1.250"),
    "thousands in spaces": CONTINENTAL.replace("1250", "1\u202f250"),
    "thousands in apostrophes": CLEAN.replace("1250", "1'250.0"),
    "true minus signs": CLEAN.replace("-", "−"),
    "exponents": CLEAN.replace("1250", "1.25E+03"),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_table_reads_the_same_however_it_was_saved(save, form):
    assert_clean(read_layer(save(FORMS[form])))


def test_a_guessed_code_page_is_shown_and_a_named_one_is_trusted(save):
    with pytest.warns(GeocentreWarning, match="Windows-1252, which gives 'São'.*encoding="):
        assert_clean(read_layer(save(CLEAN.encode("cp1252"))))
    assert_clean(read_layer(save(CLEAN.encode("cp850")), encoding="cp850"))


@pytest.mark.parametrize(
    "text",
    [
        'lon,lat,n\n8,41,"1,234"\n',
        "lon;lat;n\n8;41;1,234\n",
        "lon;lat;n\n8.5;41.5;1,234\n",
        "lon\tlat\tn\n8\t41\t1,234\n",
    ],
)
def test_a_number_that_could_be_either_needs_the_decimal_mark(save, text):
    with pytest.raises(InputError, match=r"'1,234' on line 2, which could be 1234 or 1\.234"):
        read_layer(save(text))
    assert read_layer(save(text), decimal=".")["n"][0] == 1234
    assert read_layer(save(text), decimal=",")["n"][0] == 1.234


def test_thousands_beside_pasted_coordinates_are_not_taken_for_decimals(save):
    path = save("lon,lat,n\n8.5,41.5,1.200\n8.6,41.6,850\n")
    with pytest.raises(InputError, match="decimal="):
        read_layer(path)
    frame = read_layer(path, decimal=",")
    assert (frame["n"].tolist(), frame.geometry[0]) == ([1200, 850], Point(8.5, 41.5))


def test_degrees_with_three_decimals_are_not_thousands(save):
    frame = read_layer(save("lon;lat;n\n-8,610;41,150;2.500\n"))
    assert (frame.geometry[0], frame["n"][0]) == (Point(-8.61, 41.15), 2500)


def test_spaces_between_thousands_show_that_the_comma_is_decimal(save):
    frame = read_layer(save("x;y\n-40 131,661;164 901,937\n"), crs=3763)
    assert frame.geometry[0] == Point(-40131.661, 164901.937)


def test_words_for_missing_count_only_among_numbers(save):
    frame = read_layer(save("lon,lat,country,n,id\n1,2,NA,NA,12345678901234567891\n1,3,ZA,4,\n"))
    assert frame["country"].tolist() == ["NA", "ZA"]
    assert frame["n"].fillna(-1).tolist() == [-1, 4]
    assert frame["id"][0] == "12345678901234567891"


@pytest.mark.parametrize(
    "header",
    [
        " LONGITUDE , Latitude ",
        "lng,lat",
        "Longitud,Latitud",
        "Längengrad,Breitengrad",
        "Länge,Breite",
        "decimalLongitude,decimalLatitude",
        "stop_lon,stop_lat",
        "Longitude (X),Latitude (Y)",
        "Longitude (°E),Latitude (°N)",
        "X_WGS84,Y_WGS84",
    ],
)
def test_the_usual_names_for_degrees_need_no_crs(save, header):
    frame = read_layer(save(f"{header}\n-8.61,41.15\n"))
    assert (frame.geometry[0], frame.crs.to_epsg()) == (PLACES[0], 4326)


@pytest.mark.parametrize(
    "header",
    ["x,y", "Easting,Northing", "Rechtswert,Hochwert", "COORDENADA_X,COORDENADA_Y", "este,norte"],
)
def test_other_coordinates_need_a_crs_even_if_they_are_small(save, header):
    path = save(f"{header}\n3,4\n")
    with pytest.raises(InputError, match=r"crs="):
        read_layer(path)
    frame = read_layer(path, crs=27700)
    assert (frame.geometry[0], frame.crs.to_epsg()) == (Point(3, 4), 27700)
    assert load_layer(path, allow_no_crs=True).crs is None


@pytest.mark.parametrize(
    ("header", "cell", "shape"),
    [
        ("place", "41.15, -8.61", PLACES[0]),
        ("place", "41,15; -8,61", PLACES[0]),
        ("place", "1 Made-up Street\nPorto\n(41.15, -8.61)", PLACES[0]),
        ("lon_lat", "[-8.61, 41.15]", PLACES[0]),
        ("geometry", '{"type": "MultiPoint", "coordinates": [[-8.61, 41.15]]}', PLACES[0]),
        ("geometry", "SRID=4326;POINT(-8.61 41.15)", PLACES[0]),
        ("wkt_wgs84", box(0, 0, 1, 1).wkt, box(0, 0, 1, 1)),
    ],
)
@pytest.mark.parametrize("separator", ",;")
def test_a_whole_place_may_be_written_in_one_cell(save, header, cell, shape, separator):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows([["Title"], ["name", header], ["a", cell]])
    frame = read_layer(save(text.getvalue()))
    assert (frame["name"].tolist(), frame.geometry[0], frame.crs.to_epsg()) == (["a"], shape, 4326)


def test_plain_wkt_needs_a_crs(save):
    path = save("WKT\nPOINT (3 4)\n")
    with pytest.raises(InputError, match="crs="):
        read_layer(path)
    assert read_layer(path, crs=3763).geometry[0] == Point(3, 4)


def test_compass_letters_minutes_and_padding_are_understood(save):
    frame = read_layer(save("lon\tlat\n8°36'36\"W\t41°09'N\n-008.675\t41.1525 N\n"))
    assert frame.geometry.x.tolist() == pytest.approx([-8.61, -8.675])
    assert frame.geometry.y.tolist() == pytest.approx([41.15, 41.1525])


def test_a_projected_crs_chooses_the_projected_columns_but_a_fallback_does_not(save):
    path = save("lon,lat,x,y\n-8.61,41.15,-40000,164000\n")
    assert read_layer(path, crs=3763).geometry[0] == Point(-40000, 164000)
    frame = load_layer(path, fallback_crs=3763)
    assert (frame.geometry[0], frame.crs.to_epsg()) == (PLACES[0], 4326)


def test_named_columns_settle_a_choice_in_any_letter_case(save):
    path = save("from_lon,from_lat,to_lon,to_lat\n1,2,3,4\n")
    with pytest.raises(InputError, match=r"more than one place.*x= and y="):
        read_layer(path)
    assert read_layer(path, x="TO_LON", y="to_lat").geometry[0] == Point(3, 4)


def test_rows_without_coordinates_are_kept_and_named(save):
    with pytest.warns(GeocentreWarning, match=r"2 rows \(0, 2\), on 2 lines \(3, 6\)"):
        frame = read_layer(save("Title\nname,lon,lat\na,,\n\nb,1,2\nc,n/a,2\n"))
    assert frame["name"].tolist() == ["a", "b", "c"]
    assert frame.geometry.tolist() == [None, Point(1, 2), None]


def test_a_first_row_without_a_written_place_is_not_taken_for_the_header(save):
    with pytest.warns(GeocentreWarning, match="row 0, on line 2"):
        frame = read_layer(save('name,place\na,1 Made-up Street\nb,"(41.15, -8.61)"\n'))
    assert frame.geometry.tolist() == [None, PLACES[0]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,lon,lat,n\n1,2,3,4\n2,3,4\n", "more cells than line 3"),
        ("name,lon,lat\na,1,2\nb,1,2\nTotal,2,4\n", "labelled 'Total', on line 4"),
        ('id,note,lon,lat\n1,",2,3\n2,",3,4\n', "line 2 seems to have swallowed"),
    ],
)
def test_rows_that_may_not_be_what_they_seem_are_named(save, text, message):
    with pytest.warns(GeocentreWarning, match=message):
        read_layer(save(text))


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "is empty"),
        ("\n \n", {}, "is empty"),
        ("lon,lat\n", {}, "no rows below its header"),
        ("name,street\na,b\n", {}, r"no coordinates.*\['name', 'street'\].*x="),
        ("a,-8.61,41.15\nb,-8.62,41.16\n", {}, "add a header row"),
        ("a,POINT (1 2)\nb,POINT (3 4)\n", {"crs": 4326}, "has no header"),
        ("name,lon,lat\na,,\n", {}, "not filled in on any row"),
        ("x;y\n530,000;1\n53,5;2\n53.5;3\n", {"crs": 27700}, "thousands or decimals on line 2"),
        ("a,b\n1.5,2.5\n", {}, "no coordinates"),
        ("Title\na;b\n1,5;2,5\n", {}, "no coordinates"),
        ("1,2\nlon,lat\n3,4\n", {}, "data above its header"),
        ("lon,lat\n1,2\nlon,lat\n3,4\n", {}, "not a coordinate on line 3: it holds 'lon'"),
        ("lon,lat\n-8,61,41,15\n", {}, "line 2 has 4 cells but the header has 2"),
        ('name,lon,lat\n"a,1,2\nb,3,4\n', {}, "line 2 has a quotation mark"),
        ("lon,lat\n37.8,-122.4\n", {}, "on line 2.*swapped"),
        ("lon,lat\n1,2\n200,2\n", {}, "beyond ±180.*line 3"),
        ("lon,lat\n530000,180000\n", {}, "too large for degrees.*crs="),
        ("lon,lat\n1,2\n", {"crs": 27700}, "are degrees, but crs="),
        ("x,y\n530000,180000\n", {"crs": 4326}, "beyond ±180"),
        ("lon,lat,lat\n1,2,3\n", {}, "more than one place"),
        ('name,place\na,"[-8.61, 41.15]"\n', {}, "either order"),
        ("wkt\nPOINT (1 2)\nPOINT (1\n", {"crs": 4326}, "valid WKT on line 3"),
        ("wkt\nSRID=4326;POINT (1 2)\nSRID=3763;POINT (1 2)\n", {}, "in EPSG:4326.*line 3"),
        ("lon W,lat\n8.6,41\n", {"x": "lon W", "y": "lat"}, "degrees west or south"),
        (CLEAN, {"x": "lat", "y": "lon"}, "look swapped"),
        (CLEAN, {"x": "lonn", "y": "lat"}, "Did you mean 'lon'"),
        (CLEAN, {"y": "lat"}, "give both"),
        (CLEAN, {"x": "lon"}, "two different columns"),
        (CLEAN, {"decimal": ";"}, "must be '.' or ','"),
        (CLEAN, {"encoding": "klingon"}, "no known encoding"),
        (CLEAN, {"crs": "EPSG:0"}, "no known coordinate system"),
        (CLEAN.encode("cp1252"), {"encoding": "utf-8"}, "line 2 holds the byte 0xE3"),
        (b"lon,lat,name\n1,2,\x81\n", {}, "encoding="),
    ],
)
def test_a_doubtful_table_is_refused_with_its_cause(save, content, options, message):
    with pytest.raises(InputError, match=message):
        read_layer(save(content), **options)


def test_a_workbook_reads_as_it_shows(save):
    header = [None, "code", "name", "lon", "lat", "people"]
    rows = [
        [None, 7, " São João", -8.61, 41.15, 1250],
        [],
        [None, "010", "Foz", "-8,675", 41.1525, "980"],
    ]
    book = workbook(Notes=[["Made-up data"]], Wards=[["Wards"], [], header, *rows])
    book["Wards"]["B4"].number_format = "000"
    assert_clean(read_layer(save(packed(book), "wards.xlsx")))


def test_a_workbook_keeps_dates_and_blanks_errors_among_numbers(save):
    day = datetime.datetime(2024, 5, 1)
    rows = [["lon", "lat", 2020, "opened"], [1, 2, 1.234, day], [3, 4, "#N/A", None]]
    frame = read_layer(save(packed(workbook(Wards=rows)), "wards.xlsx"))
    assert (frame["2020"].fillna(-1).tolist(), frame["opened"][0]) == ([1.234, -1], day)


def test_an_old_workbook_reads_as_it_shows():
    # It has a sheet of notes, a title, a code formatted as 000, a date and an #N/A.
    frame = read_layer(Path(__file__).with_name("made_up_wards.xls"))
    assert frame.pop("beds").fillna(-1).tolist() == [12, -1]
    assert frame.pop("opened")[0] == datetime.datetime(2024, 5, 1)
    assert_clean(frame)


def test_of_several_sheets_with_data_none_is_taken_unasked(save):
    book = workbook(Old=[["lon", "lat"], [1, 2]], New=[["a", "b"], [3, 4]])
    path = save(packed(book), "wards.xlsx")
    with pytest.raises(InputError, match=r"'Old', 'New'.*layer='Old'"):
        read_layer(path)
    assert read_layer(path, layer="new", x="a", y="b", crs=4326).geometry[0] == Point(3, 4)


def test_content_counts_for_more_than_a_tables_suffix(save):
    assert_clean(read_layer(save(CLEAN.replace(",", "\t"), "export.xls")))
    rows = list(csv.reader(CLEAN.splitlines()))
    assert_clean(read_layer(save(packed(workbook(Wards=rows)), "export.csv")))


@pytest.mark.parametrize("content", [b"PK\x03\x04cut", b"\xd0\xcf\x11\xe0cut", b"<html></html>"])
def test_a_damaged_workbook_is_an_input_error(save, content):
    with pytest.raises(InputError, match=r"wards\.xls"):
        read_layer(save(content, "wards.xls"))
