"""Costs that the caller brings as a table.

Start with `metric.CostMatrix`. It reads the `cells` into one of the two `tables`, wide or long,
whose `gaps` and `labels` are checked, finds each layer's rows in it by `matching`, and tells of
`slips` in its ids. A long one stays `sparse`.
"""

from geocentre.metrics.matrix.metric import CostMatrix

__all__ = ["CostMatrix"]
