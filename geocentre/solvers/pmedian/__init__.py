"""The weighted p-median: the least mean cost, with a proven bound.

Start with `search`. A `listing` holds the `pairs` of a site and a row that can matter. On those,
`swaps` find plans, `lagrangian` bound them, and `branching` closes the gap. `sampling` and `groups`
give a large study its first plan and bound, and its last too if the pairs do not fit in memory.
"""
