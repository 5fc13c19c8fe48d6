"""Points of the network, and the ways by which places get on to it."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from geocentre.metrics.road.streets import Streets
from geocentre.space import Floats, Ints

PART_WAY = -1


class Stops(NamedTuple):
    """Points of the network: each at a node, or else `PART_WAY` along a street."""

    node: Ints
    street: Ints
    fraction: Floats
    distance: Floats
    """Metres from the row to its stop."""

    @classmethod
    def at_nodes(cls, nodes: Ints) -> Stops:
        return cls(nodes, np.zeros_like(nodes), np.zeros(len(nodes)), np.zeros(len(nodes)))

    @classmethod
    def join(cls, parts: Iterable[Stops]) -> Stops:
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def take(self, which: Ints) -> Stops:
        return Stops(
            self.node[which], self.street[which], self.fraction[which], self.distance[which]
        )

    def names(self, streets: Streets) -> list[Hashable]:
        """A node's label, or for a stop part-way (one end, the other, the share of the way)."""
        starts, ends = (streets.labels[end[self.street]] for end in (streets.starts, streets.ends))
        part_way = zip(starts, ends, self.fraction.tolist(), strict=True)
        return [
            between if node == PART_WAY else streets.labels[node]
            for node, between in zip(self.node, part_way, strict=True)
        ]

    def points(self, streets: Streets) -> Floats:
        assert streets.points is not None
        points, part_way = streets.points[:, self.node], self.node == PART_WAY
        if part_way.any():
            street, fraction = self.street[part_way], self.fraction[part_way]
            points[:, part_way] = streets.segments.points_along(street, fraction)
        return points


@dataclass(frozen=True)
class Access:
    """Where some places join the roads: each at one stop or more, the nearest first."""

    stops: Stops
    place: Ints
    """Whose each stop is, in ascending order."""
    extra: Floats
    """What a trip pays to start or end at each stop: infinite for a place that is cut off."""

    @classmethod
    def at(cls, stops: Stops) -> Access:
        """A place at each stop, with nothing to pay."""
        return cls(stops, np.arange(len(stops.node)), np.zeros(len(stops.node)))

    @classmethod
    def join(cls, parts: Sequence[Access]) -> Access:
        starts = np.cumsum([0, *map(len, parts[:-1])])
        return cls(
            Stops.join(part.stops for part in parts),
            np.concatenate([part.place + start for part, start in zip(parts, starts, strict=True)]),
            np.concatenate([part.extra for part in parts]),
        )

    def __len__(self) -> int:
        return int(self.place[-1]) + 1 if len(self.place) else 0

    @property
    def has_one_stop_each(self) -> bool:
        return len(self.place) == len(self)

    @cached_property
    def first(self) -> Ints:
        """Where each place's stops begin, and where the last place's end."""
        return np.searchsorted(self.place, np.arange(len(self) + 1))

    @property
    def nearest(self) -> Stops:
        return self.stops if self.has_one_stop_each else self.stops.take(self.first[:-1])

    def find(self, places: Ints) -> tuple[Ints, Ints]:
        """The positions of the stops of `places`, and which of `places` each belongs to."""
        if self.has_one_stop_each:
            return places, np.arange(len(places))
        counts = self.first[places + 1] - self.first[places]
        owner = np.repeat(np.arange(len(places)), counts)
        return np.arange(len(owner)) + (self.first[places + 1] - counts.cumsum())[owner], owner

    def take(self, places: Ints) -> Access:
        at, owner = self.find(places)
        return Access(self.stops.take(at), owner, self.extra[at])

    def plus(self, costs: Floats) -> Access:
        """With a further cost for each place."""
        return replace(self, extra=self.extra + costs[self.place])
