"""Where a vehicle may drive, by OpenStreetMap's tags. Cars follow OSRM's car profile."""

from collections.abc import Mapping

from geocentre.io.roads.speeds import USUAL_KPH

Tags = Mapping[str, str]

ACCESS_TAGS = ["motorcar", "motor_vehicle", "vehicle", "access"]  # the most specific comes first
ONEWAY_TAGS = ["oneway:motorcar", "oneway:motor_vehicle", "oneway:vehicle", "oneway"]
SIDES = ("forward", "backward")
WAY_TAGS = [*ACCESS_TAGS, *(f"{tag}:{side}" for tag in ACCESS_TAGS for side in SIDES)]
WAY_TAGS += ["service", "area", "impassable", "status", "smoothness", "emergency", "psv", "bus"]
NODE_TAGS = [*WAY_TAGS, "barrier", "bollard", "kerb", "locked", "highway", "crossing"]

ALLOWED = {"yes", "designated", "permissive", "destination", "official", "private"}
FOR_RESPONDERS = {"emergency", "emergency_vehicle"}
FOR_SOME = {"private", "psv", "bus", "taxi", "share_taxi", "minibus"}
NOT_PUBLIC = {"no", "agricultural", "forestry", "military", "restricted", "foot", "bicycle"}
NOT_PUBLIC |= FOR_RESPONDERS | FOR_SOME
NOT_STREETS = {"parking_aisle", "parking", "drive-through", "emergency_access", "private"}
NO_ROAD = "no_road"  # the class of a river, a railway or a border
# No permission makes these passable.
NOT_PASSABLE = {NO_ROAD, "steps", "elevator", "corridor", "platform", "via_ferrata"}
NOT_PASSABLE |= {"bus_guideway", "proposed", "planned", "construction", "abandoned", "razed"}

# Unless its tags say otherwise, a barrier that is not open stops a named vehicle, as in OSRM.
# With none named, it must be known to be solid.
SOLID_BARRIERS = {"bollard", "block", "chain", "log", "debris", "planter", "hedge", "ditch", "rope"}
SOLID_BARRIERS |= {"jersey_barrier", "cycle_barrier", "motorcycle_barrier", "cable_barrier"}
SOLID_BARRIERS |= {"kissing_gate", "sump_buster"}
SOLID_ENDINGS = ("wall", "fence", "rail", "stile", "_trap")
OPEN_BARRIERS = {"no", "entrance", "cattle_grid", "toll_booth", "border_control", "checkpoint"}
OPEN_BARRIERS |= {"sally_port", "height_restrictor", "arch", "kerb", "sliding_beam", "spikes"}
GATES_FOR_WALKERS = {"kissing_gate", "wicket_gate", "lych_gate"}
MOVABLE_BARRIERS = {"bollard", "chain", "bar", "rope", "yes"}


def open_sides(tags: Tags, vehicle: str | None) -> tuple[bool, bool]:
    """Tell whether a way admits `vehicle` as it is drawn, and against that. `oneway` is not read.

    >>> lane = {"highway": "service", "access": "no", "emergency": "designated"}
    >>> open_sides(lane, "car"), open_sides(lane, "emergency")
    ((False, False), (True, True))
    """
    if is_impassable(tags):
        return False, False
    is_road = tags["highway"] in USUAL_KPH
    is_street = is_road and tags.get("service") not in NOT_STREETS
    is_exempt = vehicle == "emergency" and opens_to_responders(tags, is_road)

    def is_open(side: str) -> bool:
        one_side = [f"{tag}:{side}" for tag in ACCESS_TAGS]
        if is_exempt:  # a ban on one direction is a one-way rule, which still holds
            return is_public(access(tags, one_side))
        keys = [key for pair in zip(one_side, ACCESS_TAGS, strict=True) for key in pair]
        return is_street and is_public(access(tags, keys))

    return is_open("forward"), is_open("backward")


def stops(tags: Tags, vehicle: str | None) -> bool:
    """Tell whether a node with a `barrier` tag cuts the road for `vehicle`."""
    kind, users = tags["barrier"], access(tags)
    opens = kind in OPEN_BARRIERS or (kind.endswith("gate") and kind not in GATES_FOR_WALKERS)
    opens |= tags.get("bollard") == "rising"  # which sinks for traffic, as a gate opens
    if vehicle is None and not users:
        return not opens and (kind in SOLID_BARRIERS or kind.endswith(SOLID_ENDINGS))
    # The kerbs of a crossing lie beside the road, and not across it.
    is_crossing = tags.get("highway") == "crossing" or tags.get("crossing", "no") != "no"
    is_step = tags.get("kerb") == "raised" and not is_crossing
    if not users and opens and tags.get("locked") == "yes":
        users = {"private"}
    if vehicle == "emergency" and tags.get("emergency") != "no":
        has_key = users & FOR_SOME or admits_buses(tags)
        if admits_responders(tags) or (has_key and (opens or kind in MOVABLE_BARRIERS)):
            return False
    return not is_public(users) if users else not opens or is_step


def is_impassable(tags: Tags) -> bool:
    return (
        tags["highway"] in NOT_PASSABLE
        or "yes" in (tags.get("area"), tags.get("impassable"))
        or "impassable" in (tags.get("status"), tags.get("smoothness"))
    )


def opens_to_responders(tags: Tags, is_road: bool) -> bool:
    """Tell whether a way is for emergency vehicles or buses, or is a private or service road."""
    if tags.get("emergency") == "no":
        return False
    if admits_responders(tags) or admits_buses(tags) or tags["highway"] == "busway":
        return True
    return is_road and (is_public(access(tags)) or bool(access(tags) & FOR_SOME))


def admits_responders(tags: Tags) -> bool:
    return (
        tags.get("emergency") in ALLOWED
        or tags.get("service") == "emergency_access"
        or bool(access(tags) & FOR_RESPONDERS)
    )


def admits_buses(tags: Tags) -> bool:
    return tags.get("psv") in ALLOWED or tags.get("bus") in ALLOWED


def access(tags: Tags, keys: list[str] = ACCESS_TAGS) -> set[str]:
    """Return the values of the first of `keys` that is tagged."""
    rule = next(filter(None, map(tags.get, keys)), None)
    return set() if rule is None else {part.strip() for part in rule.split(";")}


def is_public(users: set[str]) -> bool:
    return not users or not users <= NOT_PUBLIC
