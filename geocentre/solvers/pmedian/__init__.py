"""The weighted p-median: the least mean cost.

Start with `search`, whose `incumbent` is its best plan and bound. A `listing` holds the `pairs` of
a site and a row that can matter. On those, `swaps` find plans, `lagrangian` relaxation bounds them,
and `branching` closes the gap. `lateness` runs the same search on the chance of being late.
"""
