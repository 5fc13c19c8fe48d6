"""The search. Solvers know arrays and a `Space`: no frames, no CRS, and no metric by name.

Each package imports only from those above it in this list.

    core         What every search uses: the task, the clock, limits, tolerances, listing, the race
    paper        Dyer and Frieze's heuristic H_p and its bounds. Start here, with `greedy`.
    models       Set cover and maximal cover, on arrays alone
    pcentre      The least worst value, and the fewest centres that reach every row
    coverage     The most weight within a cost, a percentile, and the fewest centres for a share
    pmedian      The least mean
    capacitated  Those of the above that can be asked under the rule `capacity`
"""
