"""What the caller said about the vehicle and its speeds."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from geocentre.errors import InputError, suggest
from geocentre.io.files.options import Options
from geocentre.io.gis.bbox import ASK_BBOX
from geocentre.io.roads.columns import spelled
from geocentre.io.roads.speeds import FASTEST_KPH, parse_speed
from geocentre.messages import Argument

VEHICLES = ("car", "emergency")
ASK_CAR, ASK_SPEED = Argument("vehicle", "car"), Argument("speed", ...)


@dataclass(frozen=True)
class Profile:
    vehicle: str | None = None
    default_kph: float | None = None
    """For every road that has no speed."""
    kph_by_class: Mapping[str, float] = field(default_factory=dict)
    """These override the file."""

    @property
    def is_given(self) -> bool:
        return self != Profile()


def parse_profile(vehicle: Any, speed: Any) -> Profile:
    """Check `vehicle=` and `speed=`."""
    if vehicle is not None and not (isinstance(vehicle, str) and vehicle in VEHICLES):
        raise InputError(f"There is no vehicle {vehicle!r:.80}.", remedy=suggest(vehicle, VEHICLES))
    if speed is None:
        return Profile(vehicle)
    if not isinstance(speed, Mapping | pd.Series):
        return Profile(vehicle, default_kph=checked_kph(speed, ""))
    given = dict(speed.items())
    classes = spelled(pd.Series(list(given), dtype=object))
    speeds = [checked_kph(value, f" for {key!r}") for key, value in given.items()]
    return Profile(vehicle, kph_by_class=dict(zip(classes, speeds, strict=True)))


def no_roads_for(vehicle: str | None, options: Options) -> InputError:
    users = "emergency vehicles" if vehicle == "emergency" else "cars"
    remedy = "Check that ", ASK_BBOX, " is west, south, east, north."
    within = f" within {options.bbox}" if options.bbox else ""
    return InputError(
        options.file,
        f" holds no roads that {users} may use{within}.",
        remedy=remedy if options.bbox else "Check the area it covers.",
    )


def checked_kph(value: object, whose: str) -> float:
    kph = parse_speed(str(value).casefold(), 1) if pd.api.types.is_scalar(value) else 0
    by_class = Argument("speed", {"residential": 30})
    if not 0 < kph <= FASTEST_KPH:
        raise InputError(
            ASK_SPEED,
            f"{whose} is {value!r:.80}, but a speed is above 0 and at most {FASTEST_KPH} km/h.",
            remedy=("Give a number such as 30, or one for each class, as in ", by_class, "."),
        )
    return kph
