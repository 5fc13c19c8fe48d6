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
NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
AMOUNT = re.compile(rf"({NUMBER})\s*([^\d\s.,:]+)\s*")
CLOCK = re.compile(r"(?:(\d+):(?=[0-5]\d:))?(\d+):([0-5]\d(?:\.\d+)?)")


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
    amounts = []
    if isinstance(cost, Real) and not isinstance(cost, bool):
        amounts = [(float(cost), "")]
    elif isinstance(cost, str):
        text = cost.strip().casefold()
        if clock := CLOCK.fullmatch(text):
            parts = zip(clock.groups("0"), ("h", "min", "s"), strict=True)
            amounts = [(float(amount), unit) for amount, unit in parts]
        elif re.fullmatch(NUMBER, text):
            amounts = [(float(text), "")]
        elif not AMOUNT.sub("", text):
            amounts = [(float(amount), unit) for amount, unit in AMOUNT.findall(text)]
    if not amounts or not all(0 <= amount < math.inf for amount, _ in amounts):
        raise InputError(
            _named(name),
            " must be a finite cost, 0 or more, such as 500, '1.5 km', '4 min' or '4:30'; "
            f"not {cost!r}.",
        )
    return amounts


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
    return f"{exact} ({format_cost(cost, unit, math.ceil)})" if is_long else exact


def _to_places(value: float, places: int, rounding: Rounding) -> float:
    scale = 10.0 ** min(places, 300)
    return rounding(round(value * scale, 6)) / scale


def format_count(count: int, noun: str) -> str:
    """Write a count with its noun.

    >>> format_count(1, "centre"), format_count(1659, "row")
    ('1 centre', '1,659 rows')
    """
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def cost_name(unit: str) -> str:
    """Say what kind of cost a unit measures."""
    return {"m": "Distance", "s": "Travel time"}.get(unit, "Cost")


def format_share(share: float, rounding: Rounding = math.floor) -> str:
    """Rounded down, so that a share just short of a standard never looks as if it meets it.

    >>> format_share(0.89999), format_share(0.9), format_share(0.89901, math.ceil)
    ('89.9%', '90%', '90%')
    """
    return f"{rounding(round(1000 * share, 9)) / 10:g}%"
