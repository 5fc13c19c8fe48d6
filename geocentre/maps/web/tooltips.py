"""What the map says of a row or a centre. It is all plain text, which the page never parses."""

from collections.abc import Hashable, Iterator

import pandas as pd

from geocentre.columns import CENTRE_COLUMNS
from geocentre.errors import InputError, suggest
from geocentre.maps.scene import Scene
from geocentre.units import format_count, format_share
from geocentre.words.account import Line, Station, load, longest_trip, vehicle_lines
from geocentre.words.text import MISSING, as_typed, one_line

LONGEST_HEADING = 200


def choose_columns(scene: Scene, tooltip: object) -> dict[Hashable, Hashable]:
    """Map each name that `tooltip` asks for to the column of the demand that holds it."""
    if tooltip is None:
        return {}
    known = {column: column for column in scene.demand.columns} | dict(scene.renamed)
    is_one = not pd.api.types.is_list_like(tooltip) or (
        isinstance(tooltip, tuple) and tooltip in list(known)
    )
    names = [tooltip] if is_one else list(tooltip)  # type: ignore[call-overload]
    for name in names:
        if not isinstance(name, Hashable) or name not in known:
            raise InputError(
                f"tooltip names {name!r}, which is not a column of the demand. "
                f"{suggest(name, known)}"
            )
    return {name: known[name] for name in names}


def column_texts(frame: pd.DataFrame, column: Hashable) -> list[str]:
    """Write out a column; where several share the name, their values go side by side."""
    twins = [frame.iloc[:, i] for i, name in enumerate(frame.columns) if name == column]
    return [
        ", ".join(map(as_typed, values)) for values in zip(*(t.array for t in twins), strict=True)
    ]


def row_headings(frame: pd.DataFrame, scene: Scene) -> list[str]:
    """Call each row by its name, or failing that by its label, or else by what it is."""
    prefix = f"{frame.index.name or 'Row'} " if frame.index.dtype.kind in "iuf" else ""
    labels = [scene.noun.capitalize()] * len(frame)
    if scene.shows_labels:
        labels = [prefix + as_typed(label) for label in frame.index]
    names = labels if scene.name_column is None else column_texts(frame, scene.name_column)
    return [
        one_line(label if name in (MISSING, "") else name, LONGEST_HEADING)
        for name, label in zip(names, labels, strict=True)
    ]


def centre_lines(scene: Scene, columns: dict[Hashable, Hashable]) -> list[list[Line]]:
    """Write the lines of each centre's tooltip."""
    centres = scene.centres
    fields = {
        as_typed(name): column_texts(centres, column)
        for name, column in columns.items()
        if column in centres.columns and column not in CENTRE_COLUMNS
    }
    return [
        [
            *_station_lines(station, scene),
            *(Line("If it closed", text) for text in scene.if_closed[i : i + 1]),
            *(Line(name, texts[i]) for name, texts in fields.items()),
        ]
        for i, station in enumerate(scene.stations)
    ]


def _station_lines(station: Station, scene: Scene) -> Iterator[Line]:
    yield Line("Serves", format_count(station.places, scene.noun))
    if scene.weight_name or station.capacity is not None:
        yield Line(f"Load ({scene.weight_name or scene.noun + 's'})", load(station))
    if scene.verdict and station.share is not None:
        yield Line(scene.verdict.label, format_share(station.share))
    yield Line(f"Longest {scene.trip}", longest_trip(station, scene.unit, scene.verdict))
    yield from vehicle_lines(station)
