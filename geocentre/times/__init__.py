"""Columns of times, as records hold them: `durations`, and `timestamps` with the time between two.

A reader gives a `Reading`. What to do about blank and unreadable cells is left to its caller.
"""
