"""The p-centre, and the fewest centres that reach every row.

Start with `methods`, which runs whichever the caller chose. `exact` bisects on the objective: for
each trial value, `row_generation` poses set-cover problems on a few active rows, while `bounding`
raises the bound on the second thread. `thinning` carries on where the sites are too many to list.
`fewest` searches for a number of centres, and `refine` makes the paper's improvements.

`under_rules` is the search with `max_cost`, `backup` or `close`, by way of `multicover` and its
`mandatory_rows`. Every goal takes its first plan from `feasible`, and its last from `finishing`.
"""
