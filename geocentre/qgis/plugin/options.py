"""The parameters of the dialogs, in the groups that the algorithms share.

Two that have the same flag are alternatives. One with no flag is read by another.
"""

from __future__ import annotations

from dataclasses import replace

from .parameters import (
    POLYGONS,
    AnsweredBy,
    ChoiceInput,
    DemandInput,
    Extent,
    Field,
    FileInput,
    GoalInput,
    LayerInput,
    Number,
    Plans,
    Raster,
    Roads,
    TextInput,
)

UNITS = "Write its unit, as in 8 min, 4:30, 3 km or 2 mi. A bare number is metres or seconds."


def advanced(*options: TextInput) -> list[TextInput]:
    return [replace(option, advanced=True) for option in options]


DEMAND = [
    DemandInput(
        "DEMAND",
        "DEMAND",
        "Demand",
        "The places to serve. A polygon stands for its centroid.",
        required=True,
    ),
    Field("WEIGHT", "--weight", "Weight", "Such as population. Default: all equal.", numeric=True),
    Raster("RASTER", "DEMAND", "Raster, in place of the demand", "Each cell, by its value."),
]
COUNT = [Number("P", "-p", "New centres", "How many to place.", default=1)]
COUNTS = [TextInput("P", "-p", "Numbers of new centres", "As 1-10 or 2,4,8.", default="1-5")]
SITES_TO_SCORE = [LayerInput("SITES", "--sites", "Sites", "The sites to score.", required=True)]
PLANS = [
    Plans.baseline,
    Plans("PLANS", "--sites", "Other plans", "A layer of all the sites of each.", required=True),
    LayerInput(
        "WARDS", "--by", "Wards", "Polygons to break the figures down by.", geometry=POLYGONS
    ),
    Field("BY", "--by", "Break down by", "In place of wards: a field of the demand."),
    *advanced(TextInput("NOTES", "--notes", "Notes", "A paragraph of your own, for the report.")),
]
STANDARD = [
    TextInput(
        "STANDARD", "--standard", "Standard", f"The time or distance to be judged by. {UNITS}"
    )
]
RADIUS = [
    TextInput("STANDARD", "--radius", "Standard", f"The time or distance. {UNITS}", required=True),
    Number(
        "SHARE",
        "--share",
        "Share to meet it (%)",
        "The share of the weight that must lie within the standard.",
        default=100,
        least=0.1,
        most=100,
        per=100,
    ),
]
GOAL = GoalInput(
    "GOAL",
    "--goal",
    "Goal",
    "What the plan is to be best at.",
    choices={
        "worst": "Best for the worst-served place",
        "within": "Most weight within the standard",
        "percentile": "Lowest percentile of the trips",
        "mean": "Lowest mean trip",
        "on-time": "Most expected in time, by the records",
    },
)
PERCENTILE = advanced(
    Number("PERCENTILE", "", "Percentile", "For that goal.", default=90, least=0.1, most=100)
)
SITES = [
    LayerInput("EXISTING", "--existing", "Existing sites", "Sites that are open already."),
    LayerInput(
        "CANDIDATES", "--candidates", "Candidate sites", "Default: the demand's own places."
    ),
    *advanced(
        ChoiceInput(
            "PLACEMENT",
            "--candidates",
            "Place centres",
            "Where centres may go, with no layer of candidates.",
            choices={
                "": "At the candidate sites, or the demand",
                "junctions": "At road junctions",
                "anywhere": "Anywhere",
            },
        )
    ),
]
ROAD_LAYER = Roads(
    "ROADS",
    "--roads",
    "Roads",
    "Centrelines, or the lines of an OpenStreetMap extract. Default: straight lines.",
)
ROADS = [
    ROAD_LAYER,
    ChoiceInput(
        "MEASURE",
        "--cost",
        "Measure",
        "Travel time needs roads with speeds, a vehicle, or an assumed speed.",
        choices={
            "": "Distance, or time if the standard needs it",
            "travel_time": "Travel time",
            "length": "Distance",
        },
    ),
    ChoiceInput(
        "VEHICLE",
        "--vehicle",
        "Vehicle",
        "Keeps only the roads that it may drive, and gives each class of road its usual speed.",
        choices={"": "Roads as they are", "car": "Car", "emergency": "Emergency vehicle"},
    ),
    Number("SPEED", "--speed", "Assumed speed (km/h)", "For roads with none.", least=0.1),
    *advanced(
        FileInput(
            "ROADS_FILE", "--roads", "Road file", "In place of a layer: .osm.pbf or GraphML."
        ),
        TextInput(
            "DELAY", "--delay", "Turnout time", "Added to every trip, as in 80 s; or a field."
        ),
        ChoiceInput(
            "DIRECTION",
            "--direction",
            "Direction",
            "Which way trips run along one-way roads.",
            choices={"": "From the centre", "inbound": "To the centre", "either": "Either way"},
        ),
        Field(
            "COST_FIELD",
            "--cost",
            "Road cost field",
            "A cost of your own to add up, in place of the measure.",
            parent="ROADS",
            numeric=True,
        ),
        TextInput("UNIT", "--unit", "Unit of the road cost field", "Such as min or km."),
        Number(
            "SNAP_SLACK",
            "--snap-slack",
            "Snap slack (m)",
            "A place also joins roads this much farther than its nearest, and takes the cheapest.",
            least=0.0,
        ),
        Number(
            "MAX_SNAP",
            "--max-snap",
            "Farthest from a road (m)",
            "A place or site beyond this is refused.",
            least=0.0,
        ),
        TextInput(
            "OFFROAD", "--offroad", "Cost of a metre off the road", "Such as 0.7 s, on foot."
        ),
        ChoiceInput(
            "CUT_OFF",
            "--cut-off",
            "Cut-off places",
            "Those whose street has no link to the network, as on an islet.",
            choices={"": "Join the nearest linked road", "unreachable": "Are unreachable"},
        ),
        Extent("EXTENT", "--bbox", "Study area", "Only this part of each input is read."),
    ),
]
RECORDS = [
    LayerInput(
        "RESPONSES",
        "--responses",
        "Recorded responses",
        "Calls with their real times, to which the times of the study are fitted first.",
    ),
    Field(
        "OBSERVED",
        "--observed",
        "Recorded time",
        "One field of durations, or two of timestamps: from, then to.",
        parent="RESPONSES",
        several=True,
    ),
    *advanced(
        ChoiceInput(
            "OBSERVED_UNIT",
            "--observed-unit",
            "Unit of the recorded time",
            "Where it is a bare number.",
            default=None,  # Optional, or QGIS would call a model that was saved without it invalid.
            choices={"": "Seconds", "min": "Minutes", "h": "Hours"},
        ),
        AnsweredBy(
            "ANSWERED_BY",
            "--answered-by",
            "Answered by",
            "The field that says which site went, which the sites have too. Default: the nearest.",
            parent="RESPONSES",
        ),
        LayerInput(
            "ANSWERED_FROM",
            "--answered-from",
            "Sites that answered",
            "Default: the existing sites, or those being scored.",
        ),
    ),
]


def site_field(name: str, flag: str, label: str, parent: str) -> Field:
    meaning = "In place of one value for all. Every layer of sites needs this field."
    return Field(name, flag, label, meaning, advanced=True, parent=parent, rivals_numbers=True)


def delay_field(parent: str) -> list[TextInput]:
    return [site_field("DELAY_FIELD", "--delay", "Turnout time field", parent)]


BACKUP = advanced(
    Number(
        "BACKUP",
        "--backup",
        "Busy centres",
        "Judge each place by the centre that comes when this many nearer ones are busy.",
        default=0,
    )
)
MAX_COST = advanced(
    TextInput("MAX_COST", "--max-cost", "Longest trip allowed", f"For every place. {UNITS}")
)
RULES = [
    *BACKUP,
    *MAX_COST,
    *advanced(
        TextInput(
            "CAPACITY", "--capacity", "Capacity", "The weight a centre can serve, or a field."
        ),
        site_field("CAPACITY_FIELD", "--capacity", "Capacity field", "CANDIDATES"),
    ),
]
LOAD = [
    TextInput(
        "CALLS",
        "--calls",
        "Calls a day",
        "Or the name of a field of timestamps, to replay the demand as a log of calls.",
        required=True,
    ),
    TextInput(
        "ON_TASK",
        "--on-task",
        "Time on task",
        "From arrival until the vehicle is free again: a mean, as in 50 min, or a field's name.",
        required=True,
    ),
    TextInput(
        "VEHICLES", "--vehicles", "Vehicles at each site", "A number, or a field's name.", "1"
    ),
    *advanced(
        TextInput(
            "HOURLY", "--hourly", "Call rates by the hour", "24 numbers from midnight, with commas."
        )
    ),
]
ADDITIONS = [
    Number("N", "-n", "Vehicles to add", "Several may go to one site."),
    Number(
        "SHARE",
        "--share",
        "Share to be in time (%)",
        "In place of a number of vehicles: add the fewest found that bring this share in time.",
        least=0.1,
        most=100,
        per=100,
    ),
    replace(STANDARD[0], required=True),
]
CLOSING = advanced(
    Number("CLOSE", "--close", "Sites to close", "With new centres, sites move.", default=0),
    Field("KEEP", "--keep", "Must stay open", "A true or false field.", parent="EXISTING"),
)
METHOD = advanced(
    ChoiceInput(
        "METHOD",
        "--method",
        "Method",
        "Only the exact search proves the optimum, and serves every goal and rule.",
        choices={"exact": "Exact", "refined": "Refined heuristic", "greedy": "Greedy heuristic"},
    )
)
SEED = advanced(Number("SEED", "--seed", "Seed", "The same seed gives the same result.", default=0))
SEARCH = advanced(
    Number(
        "TIME_LIMIT",
        "--time-limit",
        "Time limit (s)",
        "For each plan. At the limit the best so far comes back, with what is proven of it.",
        default=30,
        least=0.0,
    ),
    *SEED,
)
TITLE = advanced(TextInput("TITLE", "--title", "Title", "The heading of the map and report."))
AREAS = advanced(
    TextInput(
        "AREA_COSTS",
        "--areas",
        "Service areas within",
        "Such as 4 min, 8 min. Default: the standard, or else the longest trip.",
    )
)
