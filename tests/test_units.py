import pytest

import geocentre as gc
from geocentre.units import as_asked, format_cost, parse_cost


@pytest.mark.parametrize(
    ("text", "unit", "cost"),
    [
        ("4 min", "s", 240),
        (" 4MIN ", "minutes", 4),
        ("4:30", "s", 270),
        ("1:02:03", "s", 3723),
        ("9 min 10 s", "s", 550),
        ("0.5 h", "min", 30),
        ("1.5 km", "m", 1500),
        ("2,5 km", "m", 2500),
        ("0,250 km", "m", 250),
        ("4,25", "min", 4.25),
        ("4:30,5", "s", 270.5),
        ("2 mi", "m", 3218.688),
        ("5280 ft", "miles", 1),
        ("3 euro", "Euro", 3),
        ("1e3", "m", 1000),
        (7, "", 7),
    ],
)
def test_text_is_converted_to_the_unit_of_the_costs(text, unit, cost):
    assert parse_cost(text, unit, "radius") == pytest.approx(cost, rel=1e-15)


@pytest.mark.parametrize(
    ("text", "unit", "message"),
    [
        ("4 min", "m", "a time, but the costs are in m"),
        ("4 m", "s", "a distance, but the costs are in s"),
        ("4 km", "", "have no unit"),
        ("4 furlongs", "m", "no unit known"),
        *(
            (text, "m", "finite cost")
            for text in ("1,500 km", "1.000,5 m", "1,2,3 m", "-1 km", "4:75", "", "km", "4 km 3")
        ),
        *((value, "m", "finite cost") for value in (-1, float("nan"), True, None, "1e999")),
    ],
)
def test_text_that_is_no_such_cost_is_refused(text, unit, message):
    with pytest.raises(gc.InputError, match=message):
        parse_cost(text, unit, "radius")


@pytest.mark.parametrize(
    ("asked", "unit", "text"),
    [
        ("2 mi", "m", "2 mi"),
        ("1.5 Miles", "km", "1.5 mi"),
        ("2640 feet", "m", "2,640 ft"),
        ("440 yd", "m", "440 yd"),
        ("3 km", "mi", "3 km"),
        ("800 m", "ft", "800 m"),
        ("8 min", "h", "8 min"),
        ("4:30", "minutes", "4.5 minutes"),
        (3218.688, "m", "3.22 km"),
    ],
)
def test_a_cost_is_said_back_in_the_unit_in_which_it_was_asked(asked, unit, text):
    assert format_cost(parse_cost(asked, unit, "radius"), as_asked(unit, asked)) == text
