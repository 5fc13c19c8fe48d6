"""Small tasks on a table of costs, and every plan of each, with no search in between."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
from scipy.spatial.distance import cdist

from geocentre.metrics.lookup import LookupSpace
from geocentre.solvers.core.choice import Choice
from geocentre.solvers.core.limits import Limits
from geocentre.solvers.core.rules import Rules
from geocentre.solvers.core.task import Task
from geocentre.space import Sites

NO_SEARCH = Limits(local_search=False, tiny_programme=0, many_pairs=0)


def no_check():
    pass


def subsets(budget, is_new):
    """Every choice of options, by position, that a budget allows."""
    for size in range(budget.total + 1):
        for some in combinations(range(len(is_new)), size):
            if is_new[list(some)].sum() <= budget.new:
                yield list(some)


@dataclass
class Tabled:
    """`costs` has a line for each row, and a column for each candidate and then existing site."""

    costs: np.ndarray
    choice: Choice

    @classmethod
    def of(cls, costs, weights, p, n_existing=0, is_metric=False, limits=NO_SEARCH, **rules):
        sites = Sites(costs.shape[1] - n_existing, n_existing, is_metric, is_metric)
        space = LookupSpace(len(costs), sites, lambda rows, some: costs[np.ix_(rows, some)])
        return cls(costs, Choice(Task(space, weights, rules=Rules(**rules), limits=limits), p))

    @classmethod
    def random(cls, seed, n_rows=12, n_new=8, closing=True, **options):
        """Points of a plane or costs with no pattern, whole numbers or not; some with closing."""
        random = np.random.default_rng(seed)
        n_existing = int(random.choice([0, 0, 1, 3]))
        costs = 30 * cdist(random.random((n_rows, 2)), random.random((n_new + n_existing, 2)))
        if seed % 3 == 2:
            costs = random.permuted(costs, axis=1)
        weights = random.lognormal(size=n_rows)
        if seed % 2:
            costs, weights = np.ceil(costs), random.integers(1, 4, n_rows).astype(float)
        if closing and n_existing == 3:
            options |= {"close": 1, "closable": n_new + np.arange(2)}
        return cls.of(costs, weights, int(random.integers(1, 4)), n_existing, **options)

    @property
    def weights(self):
        return self.choice.task.weights

    @cached_property
    def plans(self):
        """The options of every plan."""
        options = self.choice.options
        return [options[some] for some in subsets(self.choice.budget, self.choice.is_new(options))]

    @cached_property
    def trips(self):
        """For every plan, the cost that each row is judged by."""
        rank = self.choice.task.rules.backup
        padding = np.full((len(self.costs), rank + 1), np.inf)
        opened = (self.costs[:, np.r_[self.choice.kept, plan]] for plan in self.plans)
        return np.array([np.sort(np.hstack([costs, padding]))[:, rank] for costs in opened])

    @property
    def worsts(self):
        return (self.trips * self.weights).max(axis=1)

    @property
    def totals(self):
        return self.trips @ self.weights

    def left_beyond(self, cost):
        return (self.trips > cost) @ self.weights


def assert_true_and_at_times_tight(pairs, tight=0.995):
    """No bound passes its optimum; and one comes so near that a slightly false bound would."""
    bounds, optima = np.array(list(pairs), float).T
    assert (bounds <= optima * (1 + 1e-12)).all()
    assert ((bounds >= tight * optima) & (optima > 0)).any()
