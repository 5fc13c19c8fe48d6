"""Costs that the caller computes."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from geocentre.errors import InputError
from geocentre.messages import plain
from geocentre.metrics.base import Binding
from geocentre.metrics.layer import Layer, Layers
from geocentre.metrics.lookup import LookupSpace
from geocentre.space import Floats, Ints, Sites


@dataclass(frozen=True)
class CostFunction:
    """Costs from a function of yours: the paper's arbitrary metric space.

    Parameters
    ----------
    function
        Called as ``function(demand_rows, site_rows)`` with slices of the frames that you passed.
        It returns an array with a row for each demand row and a column for each site, holding
        ``inf`` where there is no way. The same pair must always get the same cost.
    unit
        The unit of the costs, for display.
    is_metric
        Your promise that costs are symmetric, zero from a row to itself, and obey the triangle
        inequality. It brings the heuristic's guarantee, and bounds are only as true as it is.
    """

    function: Callable[[pd.DataFrame, pd.DataFrame], ArrayLike]
    _: KW_ONLY
    unit: str = ""
    is_metric: bool = False

    def __post_init__(self) -> None:
        if not callable(self.function):
            raise InputError(
                f"CostFunction needs a function, not a {type(self.function).__name__}. "
                "For a table of costs, use CostMatrix."
            )

    def _bind(self, layers: Layers) -> Binding:
        layers.refuse("CostFunction", "junctions", "anywhere")
        demand, candidates = layers.demand, layers.candidate_layer
        are_rows = candidates is demand

        def look_up(rows: Ints, sites: Ints) -> Floats:
            costs = np.empty((len(rows), len(sites)))
            is_new = sites < len(candidates)
            if is_new.any():
                costs[:, is_new] = self._ask(demand, rows, candidates, sites[is_new])
            if layers.existing and not is_new.all():
                old = sites[~is_new] - len(candidates)
                costs[:, ~is_new] = self._ask(demand, rows, layers.existing, old)
            if are_rows and self.is_metric:  # Some formulas leave a rounding error here.
                costs[rows[:, None] == sites] = 0
            return costs

        sites = Sites(len(candidates), layers.n_existing, are_rows, are_rows and self.is_metric)
        space = LookupSpace(len(demand), sites, look_up)
        return Binding(space, self.unit, "the given cost function", candidates)

    def _ask(self, demand: Layer, rows: Ints, layer: Layer, sites: Ints) -> Floats:
        answer = self.function(demand.frame.iloc[rows], layer.frame.iloc[sites])
        try:
            costs = np.asarray(answer, dtype=float)
        except (TypeError, ValueError) as error:
            raise InputError(f"The cost function must return numbers: {error}.") from error
        if costs.shape != (len(rows), len(sites)):
            raise InputError(
                f"The cost function returned shape {costs.shape}, not {(len(rows), len(sites))}. "
                "Return a row for each demand row and a column for each site."
            )
        if not (costs >= 0).all():
            row, site = np.argwhere(~(costs >= 0))[0]
            raise InputError(
                f"The cost function returned {costs[row, site]} for demand row "
                f"{plain(demand.frame.index[rows[row]])!r} and site "
                f"{plain(layer.frame.index[sites[site]])!r}. "
                "Return a cost of 0 or more, or inf where there is no way."
            )
        return costs
