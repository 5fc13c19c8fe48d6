"""The bound from groups of sites, against enumeration, at every split and for every goal."""

import numpy as np
import pytest

from geocentre.problem.posing import Brief, pose
from geocentre.solvers.core.clock import Clock
from geocentre.solvers.core.groups import SiteGroups
from geocentre.solvers.core.task import Bound
from geocentre.solvers.coverage.count import CountSearch
from geocentre.solvers.coverage.percentile import PercentileSearch
from geocentre.solvers.coverage.within import WithinSearch
from geocentre.solvers.pmedian.incumbent import Incumbent
from geocentre.solvers.pmedian.search import MedianSearch
from geocentre.space import weighted_percentile
from tests.solvers.enumeration import Tabled, assert_true_and_at_times_tight, no_check
from tests.support import KINDS, quietly, random_study

STUDIES = [Tabled.random(seed, n_rows=7, n_new=9) for seed in range(10)]


def highest_bound(search):
    """The bound once the groups are as fine as they get. The plan is left as poor as it began."""
    choice, levels = search.choice, search.levels()
    groups = SiteGroups(
        choice, 1, len(choice.options), levels, search.is_linear, no_check, search.random
    )
    search.prove_by(groups)
    while not search.is_proven and groups.split():
        search.prove_by(groups)
    return search.bracket.bound.value


def test_groups_bound_the_weight_beyond_a_cost():
    for studies in STUDIES[:6:2], STUDIES[1:6:2]:
        assert_true_and_at_times_tight(
            (highest_bound(WithinSearch(s.choice, 7, Clock(None), 0)), s.left_beyond(7).min())
            for s in studies
        )


def test_groups_bound_a_percentile_even_with_a_backup():
    def bound_of(study):
        optimum = min(weighted_percentile(study.weights, trips, 70) for trips in study.trips)
        return highest_bound(PercentileSearch(study.choice, 70, Clock(None), 0)), optimum

    with_backup = Tabled.random(4, n_rows=7, backup=1)
    assert_true_and_at_times_tight(map(bound_of, [*STUDIES[:6], with_backup]), tight=0.99)


def test_groups_bound_the_count_that_covers_a_share():
    def bound_of(seed):
        study = Tabled.random(seed, n_rows=9, n_new=6, closing=False)
        search = CountSearch(study.choice.task, 12, 0.7, Clock(None), 0)
        every = Tabled(study.costs, search.choice)
        search.bracket.plan = search.bracket.plan._replace(sites=np.arange(6), objective=6)
        search.bracket.bound = Bound(0)
        is_enough = every.left_beyond(12) <= 0.3 * study.weights.sum()
        return highest_bound(search), len(every.plans[is_enough.argmax()])

    assert_true_and_at_times_tight(map(bound_of, (0, 1, 3, 6)))


def test_groups_bound_the_mean_even_of_rows_beyond_their_last_level():
    def bound_of(study):
        poor = study.plans[np.where(study.totals < np.inf, study.totals, 0).argmax()]
        search = MedianSearch(Incumbent(study.choice, Clock(None), 0, poor), 0)
        search.bracket.bound = Bound(0.0)
        return highest_bound(search), study.totals.min() / study.weights.sum()

    assert_true_and_at_times_tight(map(bound_of, STUDIES[:5]), tight=0.99)
    costs = STUDIES[0].costs[:, :9] + np.eye(7, 1) * 1e5
    remote = Tabled.of(costs, np.where(np.arange(7), 1, 0.2), 2)
    assert_true_and_at_times_tight([bound_of(remote)], tight=0.985)


@pytest.mark.parametrize("is_linear", [False, True])
def test_coarse_clusters_and_levels_only_weaken_the_bound(is_linear):
    for study in STUDIES[:5]:
        levels = np.array([0.0, 9, 25])
        groups = SiteGroups(
            study.choice, 1, 3, levels, is_linear, no_check, np.random.default_rng(0)
        )
        while True:
            if is_linear:
                bound, optimum = groups.least_total(study.choice.budget), study.totals.min()
            else:
                bound = groups.least_weight_beyond(9, study.choice.budget)
                optimum = study.left_beyond(9).min()
            assert bound <= optimum
            if not groups.split():
                break


@pytest.mark.parametrize("kind", KINDS)
def test_every_metric_gives_a_group_no_higher_cost_than_any_member(kind):
    for seed in range(3):
        study = random_study(kind, seed)
        brief = Brief(
            study.demand, "weight", study.options["metric"], study.options.get("candidates")
        )
        with quietly():
            space = pose(brief).task.space
        sites = np.arange(min(3, study.costs.shape[1]))
        least = study.costs[:, sites].min(axis=1)
        limit = np.median(least[least < np.inf]) * (1 + 1e-9) if (least < np.inf).any() else 1
        rows, costs = space.rows_within(sites, limit)
        assert set(np.flatnonzero(least <= limit * (1 - 1e-10))) <= set(rows)
        assert (costs <= least[rows] * (1 + 1e-9)).all()
