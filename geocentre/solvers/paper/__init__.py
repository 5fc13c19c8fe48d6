"""Dyer and Frieze's paper.

Start with `greedy`, which is their heuristic H_p. `bounds` is its theorem, `recentre` its first
improvement, and `threshold` the method that it compares itself with.
"""
