"""The searches that reduce to maximal covering.

Start with `within`, which is that problem itself. `percentile` bisects on its cost, and `count` on
its number of centres, starting from `first_cover`. They pose it from a `matrix` of the rows that
each site reaches, which a large study builds in `stages`.
"""
