"""The questions about busy vehicles: how a fleet does, and where to add to it."""

from collections.abc import Sequence
from dataclasses import replace

from numpy.typing import ArrayLike

from geocentre.deployment.posed import FleetStudy
from geocentre.deployment.searching import check_deployment, deployed
from geocentre.errors import collecting_caveats
from geocentre.metrics.base import Metric
from geocentre.problem import arguments
from geocentre.problem.layers import as_layer
from geocentre.problem.posing import Brief
from geocentre.problem.rules import GivenRules
from geocentre.problem.workload import GivenCalls
from geocentre.solution.simulation import Simulation
from geocentre.solvers.core.progress import running_clock
from geocentre.study import Candidates, Cost, Frame, Weight


def simulate(
    demand: Frame,
    sites: Frame,
    *,
    calls: float | str,
    on_task: Cost | Sequence[str],
    vehicles: int | str = 1,
    hourly: ArrayLike | None = None,
    weight: Weight = None,
    metric: Metric | None = None,
    standard: Cost | None = None,
    seed: int = 0,
) -> Simulation:
    """Score a fleet whose vehicles are sometimes busy, by simulation.

    The free vehicle of least cost goes; of equals, the earliest site's. If none is free, calls wait
    in order. A response is the wait plus the trip, and the vehicle is busy for the trip plus the
    task. Under a `Calibration` each trip draws its scatter. There are no priorities, hospitals or
    shifts, and idle vehicles stay where they are. The other arguments are those of `solve`.

    Parameters
    ----------
    calls
        Calls a day, drawn at random in proportion to the weight. Or a column of timestamps: each
        demand row is then one call, and the log, of up to 5 million, is replayed.
    on_task
        From arrival until the vehicle is free again at its station: a mean time, a column of times,
        or a pair of columns of timestamps. Bare numbers are in the metric's unit, which must be one
        of time. Drawn times are log-normal, with a deviation of half the mean.
    vehicles
        How many each site holds: a number, or a column.
    hourly
        24 relative call rates, from midnight. By default the rate is steady.
    seed
        The same seed gives every fleet the same calls.

    Raises
    ------
    InfeasibleError
        If the vehicles cannot keep up with the calls. It gives the least fleet that can.

    Examples
    --------
    >>> import pandas as pd, geocentre as gc
    >>> log = pd.DataFrame({"at": ["2024-05-13 09:00", "2024-05-13 09:10"], "task": [20, 20]})
    >>> minutes = gc.CostMatrix(pd.DataFrame({"Quay": [4, 6]}), unit="min")
    >>> stations = pd.DataFrame(index=["Quay"])
    >>> run = gc.simulate(log, stations, calls="at", on_task="task", metric=minutes)
    >>> run.calls.response.tolist(), run.share_within("8 min"), run.expected_share("8 min")
    ([4.0, 20.0], 1.0, 0.5)
    """
    as_layer("sites", sites)
    arguments.check_run(None, seed)
    brief = Brief(demand, weight, metric, None, sites, "sites", standard=standard)
    with collecting_caveats() as caveats:
        given = GivenCalls(calls, on_task, hourly)
        result = FleetStudy.of(replace(brief, adds_centres=False), given, vehicles, seed).score()
    return result._with_caveats(caveats)


def deploy(
    demand: Frame,
    n: int | None = None,
    *,
    calls: float | str,
    on_task: Cost | Sequence[str],
    standard: Cost,
    share: float | None = None,
    hourly: ArrayLike | None = None,
    weight: Weight = None,
    metric: Metric | None = None,
    candidates: Candidates = None,
    existing: Frame | None = None,
    vehicles: int | str = 1,
    max_cost: Cost | None = None,
    time_limit: float | None = 30.0,
    seed: int = 0,
    progress: bool | None = None,
) -> Simulation:
    """Add `n` vehicles so that the most calls are in time, or the fewest that bring a `share` in.

    The search starts from the plan of the least mean trip, and moves one vehicle at a time while
    the simulation improves. Its answer is the best found, with no proof. It is reported on other
    calls than the search saw: those that `simulate` draws from the same seed, or the later half of
    a log. The other arguments are those of `simulate` and `solve`.

    Parameters
    ----------
    n
        How many vehicles to add, at candidates or existing sites, several to one if that is best.
    standard
        The response that counts as in time.
    share
        In place of `n`, the share of the calls to bring in time, such as 0.9.
    vehicles
        How many each existing site holds. They stay there.
    max_cost
        Every row of positive weight must have a station within this trip. Without it the search
        gives up remote places, where that brings more calls in time.

    Raises
    ------
    InfeasibleError
        If the vehicles cannot keep up with the calls, or no fleet can meet `share` or `max_cost`.
    TimeoutError
        If no fleet is found that meets them, and there is no proof that none does.
    """
    check_deployment(n, share, standard, existing, candidates)
    arguments.check_run(time_limit, seed)
    rules = GivenRules(max_cost)
    brief = Brief(demand, weight, metric, candidates, existing, rules=rules, standard=standard)
    with collecting_caveats() as caveats:
        study = FleetStudy.of(brief, GivenCalls(calls, on_task, hourly), vehicles, seed)
        with running_clock(time_limit, progress) as clock:
            result = deployed(study, n, share, clock)
    return result._with_caveats(caveats)
