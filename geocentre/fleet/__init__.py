"""Vehicles that are sometimes busy, on arrays alone.

`calls` draws the calls, `replay` answers them, `load` says whether a fleet can keep up at all, and
`search` moves vehicles until more calls are in time. Start with `replay`.
"""
