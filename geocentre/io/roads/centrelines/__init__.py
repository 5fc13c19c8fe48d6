"""A layer of lines. `joining` finds their `junctions`, and the directions in which they run.

Those come from a `oneway` column or from costs for both `sides`; `unread` speaks up if neither.
"""
