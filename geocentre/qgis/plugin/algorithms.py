"""The studies. Each fills in a command of geocentre's, and loads what that writes."""

from __future__ import annotations

from . import options as o
from . import results
from .study import Study

PLACING = o.SITES + o.ROADS + o.delay_field("EXISTING") + o.RULES
PURSUING_A_GOAL = [o.GOAL, *o.PERCENTILE, *o.STANDARD, *PLACING, *o.CLOSING, *o.METHOD, *o.SEARCH]
SCORING = o.STANDARD + o.ROADS + o.delay_field("SITES")


class Solve(Study):
    command, title = "solve", "Site centres"
    purpose = (
        "Places new centres, such as fire stations, and proves how good the plan is.\n"
        "The default goal makes the largest weight × trip least (the p-centre). The others are the "
        "most weight within a standard (maximal covering), a percentile of the trips, and their "
        "mean (the p-median). Advanced has the rules: backup, a longest trip, capacity, and sites "
        "to close or move."
    )
    options = o.DEMAND + o.COUNT + PURSUING_A_GOAL + o.AREAS + o.TITLE
    outputs = results.PlanOutputs(may_close=True)


class Evaluate(Study):
    command, title = "evaluate", "Score sites"
    purpose = "Shows how well the sites that you have, or propose, serve the demand."
    options = o.DEMAND + o.SITES_TO_SCORE + SCORING + o.BACKUP + o.AREAS + o.TITLE


class Cover(Study):
    command, title = "cover", "Fewest centres for a standard"
    purpose = "Finds the fewest new centres that bring the demand, or a share of it, in reach."
    options = o.DEMAND + o.RADIUS + PLACING + o.SEARCH + o.AREAS + o.TITLE


class Sweep(Study):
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


ALGORITHMS = (Solve, Evaluate, Cover, Sweep, Compare)
