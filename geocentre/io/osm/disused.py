"""Tell the objects whose tags say that they are gone, out of use, or yet to be built."""

from collections.abc import Collection

from geocentre.errors import caveat
from geocentre.io.osm.extract import Objects, Tags
from geocentre.messages import Rows
from geocentre.space import Bools

NOT_THERE = ("demolished", "destroyed", "dismantled", "razed", "removed", "proposed", "planned")
NOT_IN_USE = (*NOT_THERE, "abandoned", "closed", "construction", "disused", "ruins")
CLOSED = {"closed", "non_operational", "out_of_order"}  # as an `operational_status`


def is_disused(objects: Objects, key: str, states: Collection[str] = NOT_IN_USE) -> Bools:
    """Mark those with a tag like disused=yes, or disused:amenity=school beside amenity=school."""
    states = [state for state in states if state != key]
    prefixed = [f"{state}:{key}" for state in states]
    status = ["operational_status"] * ("closed" in states and key != "operational_status")

    def rule(tags: Tags) -> bool:
        return (
            any(tags.get(state) in ("yes", "true", "1") for state in states)
            or tags[key] in map(tags.get, prefixed)
            or tags.get("operational_status") in CLOSED
        )

    return objects.judge({key, *states, *prefixed, *status}, rule)


def tell_of_disused(labels: list[str], noun: str) -> None:
    if labels:
        caveat("Whatever the map tags as not in use is left out: ", Rows(labels, noun), ".")
