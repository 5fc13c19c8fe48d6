import geopandas as gpd
import pytest

from tests.cli.shell import GRID, HOMES, ROADS, STATIONS, figures, refusal

SCORED = f"evaluate {HOMES} --metric euclidean --sites"


@pytest.mark.parametrize(
    ("where", "mean", "told"),
    [
        ("ward=w", 1000, "4 rows of 'town.gpkg', the figures count only the 2 whose ward is 'w'."),
        ("Ward=E --where people=7.0", 2800, "only the 1 whose people"),
        ("'turnout=60, 0'", 1800, ""),
    ],
)
def test_where_keeps_the_rows_asked_for_and_says_how_many(where, mean, told):
    found = figures(f"{SCORED} {STATIONS} --where {where}")
    assert found["mean"] == pytest.approx(mean)
    assert told in " ".join(found["caveats"])


def test_where_serves_another_file_if_it_names_it():
    gpd.read_file("town.gpkg", layer="homes").to_file("sites.gpkg")
    assert figures(f"{SCORED} sites.gpkg --where sites.gpkg=ward=e")["radius"] == 2400


@pytest.mark.parametrize(
    ("where", "told"),
    [("wart=w", "Did you mean 'ward'?"), ("ward=w,n", "with 'n'. Choose from"), ("w", "type=Fire")],
)
def test_a_column_or_value_that_no_row_has_is_refused(where, told):
    assert told in refusal(f"{SCORED} {STATIONS} --where {where}")


def test_the_way_from_the_road_can_be_limited_or_paid_for():
    gpd.GeoSeries.from_xy([1000], [80], crs=GRID).to_file("farm.gpkg")
    timed = f"evaluate farm.gpkg --sites {STATIONS} {ROADS} --cost travel_time"
    assert figures(f"{timed} --offroad 0.01min --max-snap 90")["radius"] == pytest.approx(148)
    assert "--max-snap" in refusal(f"{timed} --max-snap 50")
