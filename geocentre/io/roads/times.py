"""Give roads their travel times, from the file's speeds, the caller's, or those of their class."""

import re

import numpy as np
import pandas as pd

from geocentre.errors import InputError, suggest, warn
from geocentre.io.roads.columns import cells, is_set, numbers, set_aside, spelled, squash
from geocentre.io.roads.profile import ASK_CAR, ASK_SPEED, Profile
from geocentre.io.roads.speeds import FASTEST_KPH, USUAL_KPH, is_osm_limit, read_speeds
from geocentre.io.roads.tags import CLASSES, MTFCC, merged_values
from geocentre.messages import Either, FileName, Rows, Text
from geocentre.space import Bools, Floats

ENOUGH_FOR_A_MEDIAN = 20
# On the ways that only some vehicles may use: a busway, and paths, tracks and the like.
BUSWAY_KPH = 40
OFF_ROAD_KPH = 15
ANY_CLASS_NAME = re.compile(r"class|type|categ|kind|func|hierarch|fcc|frc")
IN_PANDAS = ", as in lines['highway'] = lines[column], and give read_roads the frame"


def add_travel_times(
    roads: pd.DataFrame, has_times: bool, profile: Profile, place: tuple[float, float], name: str
) -> None:
    """Fill in `travel_time` for a table of edges around `place`, which have a `length`.

    Where the table `has_times` of its own, they give way only to a speed for their class.
    """
    timed = ~np.isnan(numbers(roads["travel_time"])) if has_times else np.zeros(len(roads), bool)
    if has_times:
        warn_unless_seconds(roads, name)
        if not profile.is_given:
            return
    column, stated = None, np.full(len(roads), np.nan)
    if not timed.all():
        column, stated = read_speeds(roads, place, name)
    if column is None and not profile.is_given:
        return
    # Limits from OpenStreetMap are never complete, and are treated as in its own files.
    by_class = profile.is_given or is_osm_limit(roads, column)
    kph, imputed, overridden = settle_speeds(stated, roads, profile, by_class, name)
    changed = ~np.isnan(kph) & (~timed | overridden)
    if column is not None or changed.any():
        warn_of_gaps(roads, column, imputed, np.isnan(kph) & ~timed, profile, name)
    if not has_times and (column is not None or changed.any()):
        set_aside(roads, "travel_time")
        roads["speed_kph"], roads["travel_time"] = np.nan, np.nan
    if changed.any():
        seconds = numbers(roads["length"]) / kph * 3.6
        old_kph = numbers(roads["speed_kph"]) if "speed_kph" in roads else np.nan
        roads["speed_kph"] = np.where(changed, kph, old_kph)
        roads["travel_time"] = np.where(changed, seconds, numbers(roads["travel_time"]))
    if (changed & imputed).any():
        roads["speed_imputed"] = (changed & imputed) | is_set(roads, "speedimputed")


def settle_speeds(
    stated: Floats, roads: pd.DataFrame, profile: Profile, by_class: bool, name: str
) -> tuple[Floats, Bools, Bools]:
    """Return each road's km/h; whether that is not the file's; and whether it overrides it."""
    classes = first_values(cells(roads, "highway"))
    assumed = np.full(len(roads), profile.default_kph or np.nan)
    if by_class and profile.default_kph is None:
        assumed = usual_speeds(stated, classes, profile.vehicle)
    chosen = np.full(len(roads), np.nan)
    if profile.kph_by_class:
        chosen = chosen_speeds(roads, classes, profile, name)
    overridden = ~np.isnan(chosen)
    kph = np.where(overridden, chosen, np.where(np.isnan(stated), assumed, stated))
    return kph, overridden | (np.isnan(stated) & ~np.isnan(kph)), overridden


def first_values(text: pd.Series) -> pd.Series:
    """Take the first of each list, as OSMnx does."""
    return text.map({value: merged_values(value)[0] for value in text.unique()})


def usual_speeds(stated: Floats, classes: pd.Series, vehicle: str | None) -> Floats:
    """Return the median speed of each road's class, or else the speed that is usual for it."""
    usual = USUAL_KPH
    if vehicle is not None:
        usual = dict.fromkeys(CLASSES, OFF_ROAD_KPH) | {"busway": BUSWAY_KPH} | USUAL_KPH
    by_class = pd.Series(stated).groupby(classes.to_numpy())
    medians = by_class.transform("median").where(by_class.transform("count") >= ENOUGH_FOR_A_MEDIAN)
    return np.where(medians.isna(), classes.map(usual).to_numpy(float), medians)


def chosen_speeds(roads: pd.DataFrame, classes: pd.Series, profile: Profile, name: str) -> Floats:
    """Look up the caller's speeds in the column of classes that holds most of their keys."""
    keys = set(profile.kph_by_class)
    columns = {"highway": classes} if "highway" in roads else {}
    columns |= {c: spelled(roads[c]) for c in roads if ANY_CLASS_NAME.search(squash(c))}
    held = {column: len(keys & set(values.unique())) for column, values in columns.items()}
    best = [column for column, count in held.items() if count == max(held.values())]
    if not best or (len(best) > 1 and best[0] != "highway"):
        raise InputError(
            (ASK_SPEED, " has a speed for each class of road, but no one column of "),
            (FileName(name), " is known to hold those classes."),
            remedy=("Give one number; or name that column 'highway'", Either(IN_PANDAS), "."),
        )
    values = columns[best[0]]
    if strays := sorted(keys - {*values.unique(), *CLASSES, *MTFCC, ""}):
        raise InputError(
            (ASK_SPEED, f" names the class {strays[0]!r}, which column {best[0]!r} of "),
            (FileName(name), " does not hold."),
            remedy=suggest(strays[0], sorted(values.unique())),
        )
    return values.map(profile.kph_by_class).to_numpy(float)


def warn_of_gaps(
    roads: pd.DataFrame,
    column: str | None,
    imputed: Bools,
    missing: Bools,
    profile: Profile,
    name: str,
) -> None:
    """Name the roads that are left with no speed, and any that got one unasked."""
    subject = "there is" if column is None else f"column {column!r} has"
    lack = "In ", FileName(name), f", {subject} no usable speed on "
    remedy: Text = ("give ", ASK_SPEED, " in km/h")
    are_classed = cells(roads, "highway")[missing].isin(CLASSES).all() and not missing.all()
    if profile.kph_by_class:
        remedy = "add their class to ", ASK_SPEED, Either(", where None stands for a blank")
    elif not profile.is_given and is_osm_limit(roads, column) and are_classed:
        remedy = "give ", ASK_CAR
    advice = ("To use 'travel_time' as the cost, ", remedy, ".") if missing.any() else ""
    if imputed.any() and not profile.is_given:
        rows = Rows(roads.index[imputed | missing].unique())
        usual = ". Roads for cars are given the usual speed of their class. "
        warn(remedy=(lack, rows, usual, advice))
    elif missing.any():
        warn(remedy=(lack, Rows(roads.index[missing].unique()), ". ", advice))


def warn_unless_seconds(roads: pd.DataFrame, name: str) -> None:
    """Warn of a `travel_time` that would be too quick for a road vehicle if it were seconds."""
    seconds = numbers(roads["travel_time"])
    is_finite = np.isfinite(seconds)
    total, metres = seconds[is_finite].sum(), numbers(roads["length"])[is_finite].sum()
    if 0 < total * FASTEST_KPH < metres * 3.6:
        warn(
            f"The roads' times are taken for seconds, which makes their mean speed "
            f"{metres / total * 3.6:,.0f} km/h.",
            remedy=("If column 'travel_time' of ", FileName(name), " is minutes, rename it."),
        )
