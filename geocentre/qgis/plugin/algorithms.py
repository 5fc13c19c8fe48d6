"""The studies. Each fills in a command of geocentre's, and loads what that writes."""

from __future__ import annotations

from . import options as o
from . import results
from .study import Study

PLACING = o.SITES + o.ROADS + o.RECORDS + o.delay_field("EXISTING")
ALTERNATIVES = "The output Alternatives, if you ask for it, scores the plan without each centre"
AIM = [o.GOAL, *o.PERCENTILE, *o.STANDARD]
PURSUING_A_GOAL = AIM + PLACING + o.RULES + o.CLOSING + o.METHOD + o.SEARCH
SCORING = o.STANDARD + o.ROADS + o.RECORDS + o.delay_field("SITES")


class Solve(Study):
    command, title = "solve", "Site centres"
    purpose = (
        "Places new centres, such as fire stations, and proves how good the plan is.\n"
        "The default goal makes the largest weight × trip least (the p-centre). The others are the "
        "most weight within a standard (maximal covering), a percentile of the trips, and their "
        "mean (the p-median). Advanced has the rules: backup, a longest trip, capacity, and sites "
        "to close or move.\n"
        f"{ALTERNATIVES}, and the best other sites for each new one."
    )
    options = o.DEMAND + o.COUNT + PURSUING_A_GOAL + o.AREAS + o.TITLE
    outputs = results.PlanOutputs("CLOSED", "ALTERNATIVES")


class Evaluate(Study):
    command, title = "evaluate", "Score sites"
    purpose = (
        f"Shows how well the sites that you have, or propose, serve the demand.\n{ALTERNATIVES}."
    )
    options = o.DEMAND + o.SITES_TO_SCORE + SCORING + o.BACKUP + o.AREAS + o.TITLE
    outputs = results.PlanOutputs("ALTERNATIVES")


class Cover(Study):
    command, title = "cover", "Fewest centres for a standard"
    purpose = "Finds the fewest new centres that bring the demand, or a share of it, in reach."
    options = o.DEMAND + o.RADIUS + PLACING + o.RULES + o.SEARCH + o.AREAS + o.TITLE


class SweepAlgorithm(Study):
    command, title = "sweep", "Sweep the number of centres"
    purpose = (
        "Shows what each further centre buys.\n"
        "The table has a row for each number of new centres, and the map switches between them."
    )
    options = o.DEMAND + o.COUNTS + PURSUING_A_GOAL + o.TITLE
    outputs = results.TableOutputs()


class Compare(Study):
    command, title = "compare", "Compare plans"
    purpose = (
        "Sets layers of sites side by side, with who is better and worse off than in the first.\n"
        "Each plan goes by its layer's name. The Centres of an earlier result serve as a plan."
    )
    options = o.DEMAND + o.PLANS + SCORING + o.TITLE
    outputs = results.TableOutputs()


class Simulate(Study):
    command, title = "simulate", "Simulate busy vehicles"
    purpose = (
        "Estimates the share of calls in time when the nearest vehicle is sometimes out.\n"
        "The free vehicle that is nearest goes; if none is free, calls wait in order. The Centres "
        "gain each site's vehicles and how busy they are, and the Demand each place's chance."
    )
    options = o.DEMAND + o.SITES_TO_SCORE + o.LOAD + SCORING + o.SEED + o.AREAS + o.TITLE


class Deploy(Study):
    command, title = "deploy", "Add vehicles"
    purpose = (
        "Adds vehicles, at old sites or new, so that the most calls are in time.\n"
        "The fleet is the best found by simulation, with no proof that it is the best."
    )
    options = o.DEMAND + o.ADDITIONS + o.LOAD + PLACING + o.MAX_COST + o.SEARCH + o.AREAS + o.TITLE


STUDIES = (Solve, Evaluate, Cover, SweepAlgorithm, Compare, Simulate, Deploy)
