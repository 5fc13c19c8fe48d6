"""Maximal covering: which sets, within a budget, leave the least weight uncovered?

Start with `problem`, and then `search`, which takes turns at the rest: simulated `annealing` finds
choices, `lagrangian` relaxation bounds them and rules sets out, and an integer `programme` settles
what is left.
"""
