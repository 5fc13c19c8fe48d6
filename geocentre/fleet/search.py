"""A local search for the fleet that is in time most often, judged by the simulation itself.

Every fleet answers the same calls, so that their differences are not lost in the noise. To move a
vehicle, the search replays the calls without it, and tries it at the few sites that reach the most
of those that were then late.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from geocentre.fleet.calls import Calls
from geocentre.fleet.load import Load, vehicles_short
from geocentre.fleet.replay import Fleet, replay
from geocentre.solvers.core.clock import Clock, Reason
from geocentre.solvers.core.task import Task
from geocentre.space import ROUNDING, Bools, Floats, Ints

if TYPE_CHECKING:
    from scipy.sparse import csr_array


class Stage(NamedTuple):
    """How many calls judge a move, and how many sites are tried for each vehicle."""

    calls: int
    tries: int


# Few calls tell the large gains quickly; the small ones need more.
ROUGH, FINE = Stage(25_000, 8), Stage(120_000, 3)
MOST_PLACES = 4_000  # from which calls come, so that the costs stay in the processor's cache
MOST_SITES = 1_500  # of the candidates, to which a vehicle may move
STEPS = 24  # of slowness, by which a site's reach is told under a calibration
COLUMNS_KEPT = 3_000
LEAST_GAIN = 1e-4  # of the share in time: less is not worth another round
OVERLAP = 0.7  # what a late call counts for, once a site that reaches it has been tried


class Score(NamedTuple):
    """What is wrong with a fleet, gravest first."""

    n_stranded: int
    """Rows with no vehicle within `max_cost`."""
    vehicles_short: int
    late: float
    mean: float


class Search:
    """Holds the best `added` vehicles so far, as a site for each, beside the `fixed` ones."""

    def __init__(
        self, task: Task, calls: Calls, limit: float, fixed: Ints, clock: Clock, seed: int
    ) -> None:
        self.task, self._limit, self._fixed, self._clock = task, limit, fixed, clock
        self._rng = np.random.default_rng(seed)
        self._rows, self._calls = _from_few_places(calls, self._rng)
        self._load = Load.of(self._calls, len(self._rows), float(np.ptp(calls.received)))
        self._column = lru_cache(COLUMNS_KEPT)(lambda site: task.space.costs(site, self._rows))
        self._max_cost = min(task.rules.max_cost * (1 + 4 * ROUNDING), np.finfo(float).max)
        self.added: list[int] = []
        self.late = 1.0
        """The share of the calls that are late, as last judged."""

    @property
    def vehicles_out(self) -> float:
        """How many are on task at once, on average: the offered load, less the trips."""
        return float(self._load.rates @ self._load.on_task)

    def rows_called(self, count: int) -> Ints:
        """The row of each of the first `count` calls."""
        return self._rows[self._calls.row[:count]]

    def score(self, stage: Stage) -> Score:
        score = self._score(self.added, stage)
        self.late = score.late
        return score

    def add(self) -> None:
        """Add a vehicle where it does most good."""
        options = [[*self.added, site] for site in self._promising(self.added, ROUGH)]
        self.added = min(options, key=lambda added: self._score(added, ROUGH))

    def drop(self) -> None:
        """Take away the vehicle that is least missed."""
        options = [self._without(site) for site in dict.fromkeys(self.added)]
        self.added = min(options, key=lambda added: self._score(added, ROUGH))

    def improve(self, stage: Stage) -> Score:
        """Move one vehicle at a time, until a whole round gains next to nothing."""
        best = self.score(stage)
        while True:
            before = best
            for site in dict.fromkeys(self.added):
                rest = self._without(site)
                for other in self._promising(rest, stage):
                    self._clock.check()
                    if other != site and (score := self._score([*rest, other], stage, best)) < best:
                        best, self.added, self.late = score, [*rest, other], score.late
            if best[:2] == before[:2] and best.late > before.late - LEAST_GAIN:
                return best

    def _without(self, site: int) -> list[int]:
        at = self.added.index(site)
        return self.added[:at] + self.added[at + 1 :]

    def _fleet(self, added: Sequence[int]) -> tuple[Ints, Fleet]:
        sites, vehicles = stations(self.task, self._fixed, added)
        costs = np.empty((len(self._rows), len(sites)))
        for column, site in enumerate(sites.tolist()):
            costs[:, column] = self._column(site)
        return sites, Fleet(costs, vehicles)

    def _score(self, added: Sequence[int], stage: Stage, rival: Score | None = None) -> Score:
        """A fleet that cannot beat a sound `rival` is spared the checks of its own soundness."""
        sites, fleet = self._fleet(added)
        response = replay(fleet, self._calls.first(stage.calls)).response
        score = Score(
            0, 0, np.count_nonzero(response > self._limit) / len(response), response.mean()
        )
        if rival is not None and score >= rival:
            return score
        return Score(len(self.stranded(sites)), vehicles_short(fleet, self._load), *score[2:])

    def stranded(self, sites: Ints) -> Ints:
        """The rows with no vehicle within `max_cost`, the farthest first."""
        costs = self.task.space.nearest(sites).cost
        rows = np.flatnonzero((costs > self._max_cost) & (self.task.weights > 0))
        return rows[np.argsort(-costs[rows], kind="stable")]

    def _promising(self, added: Sequence[int], stage: Stage) -> Iterator[int]:
        """Sites for one more vehicle: those that reach most late calls, but not all alike."""
        sites, fleet = self._fleet(added)
        calls = self._calls.first(stage.calls)
        is_late, steps = replay(fleet, calls).response > self._limit, self._steps
        # Calls in time count for a little, to choose among sites where none is late.
        wanted = np.bincount(
            self._kinds[: stage.calls], is_late + 1e-6, len(self._rows) * len(steps)
        )
        wanted = wanted.reshape(len(self._rows), len(steps))
        pool, reach = self._pool
        is_open = np.ones(len(pool), bool)
        if len(stranded := self.stranded(sites)):
            helpers = self._sites_reaching(int(stranded[0]))
            is_open = self._reaching_most(stranded, np.isin(pool, helpers))
            if not is_open.any():
                yield from self._rng.permutation(helpers)[: stage.tries].tolist()
        for _ in range(min(stage.tries, int(is_open.sum()))):
            in_reach = np.cumsum(wanted[:, ::-1], axis=1)[:, ::-1]
            best = int(np.where(is_open, reach @ in_reach.ravel(), -1).argmax())
            yield int(pool[best])
            is_open[best] = False
            rows, step = np.divmod(reach.indices[slice(*reach.indptr[best : best + 2])], len(steps))
            wanted[rows] *= np.where(np.arange(len(steps)) >= step[:, None], OVERLAP, 1)

    @cached_property
    def _allowances(self) -> Floats:
        """The dearest trip that is in time for each call, given its slowness."""
        return self._limit / np.maximum(self._calls.slowness, ROUNDING)

    @cached_property
    def _steps(self) -> Floats:
        """A few of those, mostly of slow calls, which are the late ones. With no scatter, one."""
        return np.unique(np.quantile(self._allowances, np.linspace(0.02, 0.98, STEPS) ** 2))

    @cached_property
    def _kinds(self) -> Ints:
        """Each call's place and step, as a column of the matrix of `_pool`."""
        step = np.searchsorted(self._steps, self._allowances, side="right") - 1
        return self._calls.row * len(self._steps) + np.maximum(step, 0)

    def _sites_reaching(self, row: int) -> Ints:
        space, existing = self.task.space, self.task.space.sites.existing
        empty = existing[self._fixed == 0].tolist()
        near = [site for site in empty if space.costs(site, np.array([row]))[0] <= self._max_cost]
        return np.array([*near, *space.sites_within(row, self._max_cost)[0]], np.int64)

    def _reaching_most(self, stranded: Ints, is_open: Bools) -> Bools:
        """Narrow the pool to sites that also reach some other stranded rows, while any is left."""
        for row in self._rng.choice(stranded[1:], min(4, len(stranded) - 1), replace=False):
            if (narrower := is_open & np.isin(self._pool[0], self._sites_reaching(row))).any():
                is_open = narrower
        return is_open

    @cached_property
    def _pool(self) -> tuple[Ints, "csr_array"]:
        """The sites to choose from, and the least step at which each reaches each place."""
        from scipy.sparse import csr_array

        task, sites = self.task, self.task.space.sites
        candidates = np.arange(sites.n_candidates)
        if len(candidates) > MOST_SITES:
            nearest = task.cheapest.centre[self.rows_called(FINE.calls)]
            order = np.concatenate([nearest[nearest >= 0], self._rng.permutation(candidates)])
            candidates = order[np.sort(np.unique(order, return_index=True)[1])[:MOST_SITES]]
        pool, reach, steps = np.concatenate([sites.existing, candidates]), [], self._steps
        for site in pool.tolist():
            step = np.searchsorted(steps, task.space.costs(site, self._rows, steps[-1]))
            rows = np.flatnonzero(step < len(steps))
            reach.append((rows * len(steps) + step[rows]).astype(np.int32))
            if len(reach) > sites.n_existing and self._clock.remaining() < self._clock.limit / 2:
                self._clock.stopped_by = self._clock.stopped_by or Reason.TIME
                break  # On a very large network, half the time is left for the moves.
        starts, kinds = np.cumsum([0, *map(len, reach)]), np.concatenate(reach)
        shape = len(reach), len(self._rows) * len(steps)
        return pool[: len(reach)], csr_array((np.ones(len(kinds)), kinds, starts), shape)


def stations(task: Task, fixed: Ints, added: Sequence[int]) -> tuple[Ints, Ints]:
    """The sites that hold a vehicle, the existing ones first, and how many each holds."""
    existing = task.space.sites.existing
    homes = np.concatenate([np.repeat(existing, fixed), np.array(added, np.int64)])
    sites, vehicles = np.unique(homes, return_counts=True)
    order = np.argsort(~np.isin(sites, existing), kind="stable")
    return sites[order], vehicles[order]


def _from_few_places(calls: Calls, rng: np.random.Generator) -> tuple[Ints, Calls]:
    """The rows that calls come from, or a fair sample of them, and the calls by position in it."""
    rows, position = np.unique(calls.row, return_inverse=True)
    if len(rows) > MOST_PLACES:
        evenly = np.linspace(0, len(calls.row) - 1, MOST_PLACES).astype(np.int64)
        drawn = rng.choice(np.sort(calls.row)[evenly], len(calls.row))
        rows, position = np.unique(drawn, return_inverse=True)
    return rows, calls._replace(row=position)
