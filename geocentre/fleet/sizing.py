"""What the search is asked for: the best fleet of a size, and the least for a share."""

from collections.abc import Sequence
from dataclasses import dataclass

from geocentre.fleet.search import FINE, ROUGH, Score, Search
from geocentre.solvers.core.clock import Clock

REPORTING = 0.1  # of the time limit, left for the run that is reported
PATIENCE = 10  # vehicles added in a row to no effect, before a share is given up


@dataclass
class StalledError(Exception):
    """More vehicles no longer help: `n_added` of them leave this `score`."""

    n_added: int
    score: Score


def best_of_size(search: Search, start: Sequence[int], n: int, clock: Clock) -> None:
    """Leave `n` vehicles in `search`, placed as well as it can from the sites of `start`."""
    search.added = list(start)
    with clock.anytime(REPORTING):
        while len(search.added) < n:
            clock.check()
            search.add()
        if not search.improve(ROUGH).vehicles_short:
            search.improve(FINE)
    if not search.added and n:
        search.add()
    # Out of time, those still to be placed join the others.
    search.added = [search.added[at % len(search.added)] for at in range(n)]


def fewest_for(search: Search, start: Sequence[int], share: float, clock: Clock) -> None:
    """Add vehicles until `share` is in time, then take away as many as moves can make up for."""

    def is_met(score: Score) -> bool:
        return score[:3] <= (0, 0, 1 - share)

    search.added = list(start)
    least, since = search.score(ROUGH), 0
    while not (is_met(score := search.score(ROUGH)) and is_met(search.score(FINE))):
        least, since = (score, 0) if score[:3] < least[:3] else (least, since + 1)
        if since > PATIENCE:
            raise StalledError(len(search.added), least)
        clock.report()
        search.add()

    enough = search.added
    with clock.anytime(REPORTING):
        while search.added:
            search.drop()
            search.improve(ROUGH)
            if not (is_met(search.score(FINE)) or is_met(search.improve(FINE))):
                break
            enough = search.added
    search.added = enough
    with clock.anytime(REPORTING):
        search.improve(FINE)
