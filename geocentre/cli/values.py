"""From the text of a flag to its value. A ValueError is reported as a mistyped flag."""

import math
import re

from geocentre.goals.mean import Mean
from geocentre.goals.on_time import OnTime
from geocentre.goals.percentile import Percentile
from geocentre.goals.question import Goal
from geocentre.goals.within import Within
from geocentre.goals.worst import Worst
from geocentre.problem.arguments import MOST_COUNTS
from geocentre.units import check_cost


def counts(text: str) -> list[int]:
    """Read a list of counts and ranges.

    >>> counts("1-3, 8")
    [1, 2, 3, 8]
    """
    found: list[int] = []
    for part in text.split(","):
        match = re.fullmatch(r"\s*(\d{1,18})\s*(?:[-–]\s*(\d{1,18})\s*)?", part)
        span = range(int(match[1]), int(match[2] or match[1]) + 1) if match else range(0)
        if not span:
            raise ValueError(
                f"{text!r} is not a rising range such as 1-10, or a list such as 2,4,8."
            )
        if len(found) + len(span) > MOST_COUNTS:
            raise ValueError(f"{text!r} is more than {MOST_COUNTS:,} counts. Choose fewer.")
        found += span
    return found


def seconds(text: str) -> float | None:
    """Read a time limit, of which "none" and "inf" mean that there is none."""
    limit = math.inf if text.casefold() == "none" else number_or_text(text)
    if isinstance(limit, str):
        raise ValueError(f"{text!r} is neither a number of seconds nor 'none'.")
    return None if limit == math.inf else limit


def number_or_text(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def cost(text: str) -> float | str:
    """Read a number, or check a cost with a unit, which only the metric can convert."""
    value = number_or_text(text)
    check_cost(value, "It")
    return value


def costs(text: str) -> list[float | str]:
    """Read a list of costs. The word "auto" is an empty one, which leaves the choice open.

    >>> costs("4 min, 480")
    ['4 min', 480.0]
    """
    if re.search(r"\d,\d{3}(?!\d)|\d,\d+\s*[^\d\s,.:]", text):
        raise ValueError(
            f"{text!r} may be one cost or two. Write a decimal point and no thousands mark, and "
            "put a space after each comma between costs."
        )
    return [] if text == "auto" else [cost(part.strip()) for part in text.split(",")]


def goal(text: str) -> Goal:
    """Read worst, mean, percentile:Q, within:COST or on-time:COST."""
    name, _, value = text.strip().partition(":")
    match name.casefold(), number_or_text(value.removesuffix("%")):
        case "worst", "":
            return Worst()
        case "mean", "":
            return Mean()
        case "percentile", float(q):
            return Percentile(q)
        case "within", _ if value:
            return Within(cost(value))
        case "on-time" | "on_time" | "ontime", _ if value:
            return OnTime(cost(value))
    raise ValueError(
        f"{text!r} is none of worst, mean, percentile:90, within:4min and on-time:4min."
    )


def speed(text: str) -> float | dict[str, float]:
    """Read one speed, or one for each of some road classes.

    >>> speed("40"), speed("residential=30, primary=60")
    (40.0, {'residential': 30.0, 'primary': 60.0})
    """
    try:
        if "=" not in text:
            return float(text)
        pairs = [part.split("=") for part in text.split(",")]
        return {name.strip(): float(value) for name, value in pairs}
    except ValueError:
        raise ValueError(
            f"{text!r} is neither km/h, such as 40, nor a list such as residential=30,primary=60."
        ) from None


def three_columns(text: str) -> list[str]:
    names = [name.strip() for name in text.split(",")]
    if len(set(names)) != 3 or len(names) != 3:
        raise ValueError(f"{text!r} is not three different columns: the demand, site and cost.")
    return names


def condition(text: str) -> str:
    if "=" not in text[1:]:
        raise ValueError(f"{text!r} is not a column and its values, such as type=Fire,Rescue.")
    return text
