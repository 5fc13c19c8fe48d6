"""The rules that a plan must keep, stated once for every search."""

from dataclasses import dataclass, field

import numpy as np

from geocentre.space import Floats, Ints


@dataclass(frozen=True, eq=False)
class Rules:
    max_cost: float = np.inf
    """Every row of positive weight has its centre within this plain cost."""
    backup: int = 0
    """How many centres are busy: a row is judged by its cheapest after those."""
    close: int = 0
    """How many existing sites close, before the new ones open."""
    closable: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    """The existing sites that may."""
    capacity: Floats | None = None
    """The weight that each site can serve."""

    @property
    def are_given(self) -> bool:
        limits_cost = self.max_cost < np.inf
        return bool(limits_cost or self.backup or self.close or self.capacity is not None)
