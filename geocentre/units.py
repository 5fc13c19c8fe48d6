"""Numbers as people write and say them."""

import math
import re
from collections.abc import Callable
from numbers import Real

from geocentre.errors import InputError
from geocentre.messages import Argument, Text

Rounding = Callable[[float], int]

# Each unit's kind, and its size in metres or seconds, by every spelling.
UNITS = {
    spelling: (kind, size)
    for kind, size, spellings in [
        ("distance", 1.0, "m metre metres meter meters"),
        ("distance", 1000.0, "km kilometre kilometres kilometer kilometers"),
        ("distance", 0.3048, "ft foot feet"),
        ("distance", 0.9144, "yd yard yards"),
        ("distance", 1609.344, "mi mile miles"),
        ("time", 1.0, "s sec secs second seconds"),
        ("time", 60.0, "min mins minute minutes"),
        ("time", 3600.0, "h hr hrs hour hours"),
    ]
    for spelling in spellings.split()
}
# Metres and seconds grow into larger units as they are written. These others are kept to.
BASE, SPOKEN = {"distance": "m", "time": "s"}, ("mi", "yd", "ft")
NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
AMOUNT = re.compile(rf"({NUMBER})\s*([^\d\s.,:]+)\s*")
CLOCK = re.compile(r"(?:(\d+):(?=[0-5]\d:))?(\d+):([0-5]\d(?:\.\d+)?)")


# In 1,500 the comma could also group thousands.
DECIMAL_COMMA = re.compile(r"(?<=\d),(?=\d)(?!\d{3}(?!\d))|(?<=\b0),(?=\d)")


class Unit(str):
    """The unit that costs are in, which knows another in which they are to be `spoken` of."""

    spoken = ""


def as_asked(unit: str, *costs: object) -> str:
    """`unit`, to be spoken of in that of the first of `costs` to have one.

    >>> format_cost(3218.688, as_asked("m", None, "2 miles")), as_asked("m", "2 miles")
    ('2 mi', 'm')
    >>> format_cost(0.07, as_asked("h", "8 min")), format_cost(7.5, as_asked("min", "4:30"))
    ('4 min 12 s', '7.5 min')
    """
    own = UNITS.get(unit.strip().casefold())
    for cost in costs:
        given = [UNITS[each] for _, each in _amounts(cost) if each in UNITS]
        if own and given and given[0][0] == own[0]:
            asked = Unit(unit)
            if own not in given:
                asked.spoken = next((u for u in SPOKEN if UNITS[u] == given[0]), BASE[own[0]])
            return asked
    return unit


def spoken_unit(unit: str) -> tuple[str, float]:
    """The unit in which to speak of costs, and its size in `unit`."""
    if isinstance(unit, Unit) and unit.spoken:
        return unit.spoken, UNITS[unit.spoken][1] / UNITS[unit.strip().casefold()][1]
    return unit, 1.0


def parse_cost(cost: object, unit: str, name: Text) -> float:
    """Read the argument `name` as a cost in `unit`. A bare number is in that unit already.

    >>> parse_cost("4 min", "s", "radius"), parse_cost("4:30", "min", "radius")
    (240.0, 4.5)
    >>> parse_cost("1.5km", "m", "radius"), parse_cost("1 min 20 s", "s", "delay")
    (1500.0, 80.0)
    """
    amounts = check_cost(cost, name)
    own = unit.strip().casefold()
    total, subject = 0.0, (_named(name), f" is {cost!r}, ")
    for amount, given in amounts:
        if given in ("", own):
            total += amount
        elif given not in UNITS:
            raise InputError(
                subject,
                f"but {given!r} is no unit known here.",
                remedy="Use s, min, h, m, km, ft, yd or mi, or a bare number"
                f"{f' of {unit}' * bool(unit)}.",
            )
        elif own not in UNITS:
            state = f"are in {unit!r}" if unit else "have no unit"
            raise InputError(
                subject,
                f"but the costs {state}, so it cannot be converted.",
                remedy=(
                    ("Give a bare number, or give the costs a unit, as in ", Argument("unit", "s")),
                    " (for straight lines, give the layers a CRS).",
                ),
            )
        elif UNITS[given][0] != UNITS[own][0]:
            kind = UNITS[given][0]
            by = Argument("cost", "travel_time" if kind == "time" else "length")
            raise InputError(
                subject,
                f"a {kind}, but the costs are in {unit}.",
                remedy=(f"Give a {UNITS[own][0]}, or measure along roads with ", by, "."),
            )
        else:
            total += amount * UNITS[given][1] / UNITS[own][1]
    return total


def check_cost(cost: object, name: Text) -> list[tuple[float, str]]:
    """Refuse what is no cost in any unit. Otherwise list its amounts, each with its unit or ""."""
    amounts = _amounts(cost)
    if not amounts or not all(0 <= amount < math.inf for amount, _ in amounts):
        raise InputError(
            _named(name),
            " must be a finite cost, 0 or more, such as 500, '1.5 km', '4 min' or '4:30'; "
            f"not {cost!r}.",
            remedy="Write a decimal point, and no mark between thousands." * ("," in str(cost)),
        )
    return amounts


def bare_number(cost: object) -> float | None:
    """A cost that was given with no unit."""
    amounts = _amounts(cost)
    return amounts[0][0] if amounts and not amounts[0][1] else None


def _amounts(cost: object) -> list[tuple[float, str]]:
    if isinstance(cost, Real) and not isinstance(cost, bool):
        return [(float(cost), "")]
    text = DECIMAL_COMMA.sub(".", cost.strip().casefold()) if isinstance(cost, str) else ""
    if clock := CLOCK.fullmatch(text):
        return list(zip(map(float, clock.groups("0")), ("h", "min", "s"), strict=True))
    if re.fullmatch(NUMBER, text):
        return [(float(text), "")]
    is_whole = not AMOUNT.sub("", text)
    return [(float(amount), unit) for amount, unit in AMOUNT.findall(text)] if is_whole else []


def _named(name: Text) -> Text:
    """A name such as "max_cost" is an argument's, and any other is said as it is."""
    is_argument = isinstance(name, str) and name.isidentifier() and name.islower()
    return Argument(str(name)) if is_argument else name


def format_number(value: float, rounding: Rounding = round) -> str:
    """Write a number with grouped thousands and no needless digits.

    >>> format_number(1371257.871), format_number(0.2474271), format_number(6.0)
    ('1,371,258', '0.2474', '6')
    """
    if value == 0 or not math.isfinite(value):
        return f"{value:g}"
    if abs(value) >= 1000:
        return f"{rounding(value):,}"
    return f"{_to_places(value, 3 - math.floor(math.log10(abs(value))), rounding):,.4g}"


def format_cost(cost: float, unit: str, rounding: Rounding = round) -> str:
    """Write a cost in the unit that suits its size.

    >>> format_cost(4712.3, "m"), format_cost(304.8, "m"), format_cost(252, "s")
    ('4.71 km', '305 m', '4 min 12 s')
    >>> format_cost(3000, "m"), format_cost(2500, "m"), format_cost(150_000, "m")
    ('3 km', '2.5 km', '150 km')
    >>> format_cost(7.5, "minutes"), format_cost(float("inf"), "m")
    ('7.5 minutes', 'unreachable')
    >>> format_cost(4719.9, "m", rounding=math.floor)
    '4.71 km'
    """
    if not math.isfinite(cost):
        return "unreachable"
    unit, size = spoken_unit(unit)
    if size != 1:
        cost = float(f"{cost / size:.12g}")
        if unit in SPOKEN and cost >= 0.1:  # Three figures, as for kilometres.
            places = 2 if cost < 10 else 1 if cost < 100 else 0
            return f"{_to_places(cost, places, rounding):,.12g} {unit}"
    whole = rounding(cost)
    if unit == "m" and whole >= 1000:
        places = 2 if cost < 1e4 else 1 if cost < 1e6 else 0
        return f"{_to_places(cost / 1000, places, rounding):,.12g} km"
    if unit == "s" and whole >= 3600:
        return "{} h {} min".format(*divmod(rounding(cost / 60), 60))
    if unit == "s" and whole >= 60:
        minutes, seconds = divmod(whole, 60)
        return f"{minutes} min {seconds} s" if seconds else f"{minutes} min"
    if unit in ("m", "s") and cost >= 10:
        return f"{whole} {unit}"
    return f"{format_number(cost, rounding)} {unit}".rstrip()


def format_workable(cost: float, unit: str) -> str:
    """Write a cost rounded up, so that it works when typed back in.

    >>> format_workable(549.12345678, "s"), format_workable(2.5, "")
    ('549.1235 s (9 min 10 s)', '2.5')
    """
    step = 10.0 ** (math.floor(math.log10(cost or 1)) - 6)
    exact = f"{math.ceil(cost * (1 - 1e-12) / step) * step:.10g} {unit}".rstrip()
    is_long = cost >= {"s": 60, "m": 1000}.get(unit, math.inf)
    if is_long or spoken_unit(unit)[1] != 1:
        return f"{exact} ({format_cost(cost, unit, math.ceil)})"
    return exact


def _to_places(value: float, places: int, rounding: Rounding) -> float:
    scale = 10.0 ** min(places, 300)
    return rounding(round(value * scale, 6)) / scale


def format_count(count: int, noun: str) -> str:
    """Write a count with its noun.

    >>> format_count(1, "centre"), format_count(1659, "row")
    ('1 centre', '1,659 rows')
    """
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def cost_name(unit: str, trip: str = "trip") -> str:
    """Say what kind of cost a unit measures."""
    if trip == "response":
        return "Response time"
    return {"m": "Distance", "s": "Travel time"}.get(unit, "Cost")


def scale_units(unit: str) -> list[tuple[str, float]]:
    """The larger and the smaller unit of a map's scale bar, each with its size in metres."""
    names = ("mi", "ft") if spoken_unit(unit)[0] in SPOKEN else ("km", "m")
    return [(name, UNITS[name][1]) for name in names]


def format_share(share: float, rounding: Rounding = math.floor) -> str:
    """Rounded down, so that a share just short of a standard never looks as if it meets it.

    >>> format_share(0.89999), format_share(0.9), format_share(0.89901, math.ceil)
    ('89.9%', '90%', '90%')
    """
    return f"{rounding(round(1000 * share, 9)) / 10:g}%"
