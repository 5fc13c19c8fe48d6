"""Can p sets cover every row?

Start with `problem`, which reduces the question by dominance. `tabu` search can say yes. The LP
dual bound and the MIP of `programmes` can say no: `relaxation` finds the first quickly on a large
problem, and `proof` keeps the second small. `decision` takes them all in turn.
"""
