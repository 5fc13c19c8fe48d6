"""The searches that reduce to maximal covering.

Start with `within`, which is that problem itself. `percentile` bisects on its cost, and `count` on
its number of centres, starting from `first_cover`. What they share is in `search`, which poses the
problem from a `matrix` of the rows that each site reaches. `advice` explains why
p centres cannot keep the rules, for every goal.
"""
