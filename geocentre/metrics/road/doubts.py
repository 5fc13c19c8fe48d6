"""A second look at a plan, whose centres and deciding rows may not be where they join the roads."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from geocentre.messages import Argument, Message, Rows
from geocentre.metrics.layer import Layer
from geocentre.metrics.road.snapping import DOUBT_METRES, Snapper
from geocentre.metrics.road.space import RoadSpace
from geocentre.space import ROUNDING, Floats, Ints
from geocentre.units import format_cost

LEAST_SAVING = 0.1
# A station farther than this from its road needs a road of its own.
ROADSIDE_METRES = 100


@dataclass(frozen=True)
class SnapDoubts:
    space: RoadSpace
    snapper: Snapper
    demand: Layer
    candidates: Layer
    unit: str
    as_told: Callable[[Floats], Floats] = np.asarray
    """From the costs of the space to those of the study, which a calibration changes."""

    def __call__(self, centres: Ints, rows: Ints) -> list[str]:
        return [*self._of_new_centres(centres), *self._of_entrances(centres, rows)]

    def _of_new_centres(self, centres: Ints) -> list[Message]:
        """A caveat if a new centre stands far from the road at which its trips start."""
        new = centres[centres < self.space.sites.n_candidates]
        if len(new) == 0 or self.space.network.streets.plane is None:
            return []
        metres = self.space.access_of(new).nearest.distance
        if not (is_far := metres > ROADSIDE_METRES).any() or self.space.continuum:
            return []
        farthest = format_cost(metres.max(), "m")
        fact = f"A new centre is {farthest} from the road at which its trips start"
        if is_far.sum() > 1:
            fact = f"{is_far.sum():,} new centres are up to {farthest} from the roads at which "
            fact += "their trips start"
        counted = "is taken as straight" if self.snapper.offroad else "is not counted"
        rows = Rows(self.candidates.frame.index[new[is_far]], f"{self.candidates.name} row")
        remedy = "See ", rows, ". To keep to the roads, use ", Argument("candidates", "junctions")
        return [Message(f"{fact}, and that stretch {counted}.", remedy=(remedy, "."))]

    def _of_entrances(self, centres: Ints, rows: Ints) -> list[Message]:
        """A caveat if a road a little farther off would serve any of `rows` much more cheaply."""
        if len(centres) == 0 or len(rows) == 0 or self.snapper.slack:
            return []
        network, rows = self.space.network, np.unique(rows)
        points = Layer(self.demand.name, self.demand.frame.iloc[rows]).points_in(
            network.streets.plane
        )
        others, _ = self.snapper.access_within(points, DOUBT_METRES)
        node_costs = self.space.spread(np.asarray(centres, np.int64)).cost
        present = self.space.rows.costs(node_costs, rows)
        by_stop = network.costs_at(others.stops, node_costs) + others.extra
        least = np.minimum.reduceat(by_stop, others.first[:-1])
        present, least = self.as_told(present), self.as_told(least)
        is_doubtful = (least < present) & (least <= present * (1 - LEAST_SAVING + ROUNDING))
        if not is_doubtful.any():
            return []
        named = self.demand.rows(np.isin(np.arange(len(self.demand)), rows[is_doubtful]))
        dearest = np.where(is_doubtful, present, 0).argmax()
        now, then = (format_cost(costs[dearest], self.unit) for costs in (present, least))
        which = "it" if is_doubtful.sum() == 1 else "the dearest"
        message = Message(
            "This result rests on ",
            named,
            ", where the nearest road may not be the way in: by another road, at most "
            f"{DOUBT_METRES} m farther off, {which} would cost {then} rather than {now}.",
            remedy=("Check the entrance, or use ", Argument("snap_slack", DOUBT_METRES), "."),
        )
        return [message]
