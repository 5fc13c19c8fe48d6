import numpy as np
import pytest

import geocentre as gc
from geocentre.metrics.fit import FittedLine
from geocentre.rising import RisingSpace
from geocentre.space import worst_row
from tests.metrics.agreement import assert_answers_as, space_of
from tests.support import points, quietly, random_study


@pytest.mark.parametrize("kind", ["two-way", "one-way", "matrix"])
def test_a_line_over_any_space_answers_as_the_line_of_its_costs(kind):
    study = random_study(kind, 1)
    with quietly():
        space = space_of(study.options["metric"], study.demand, study.options.get("candidates"))
    rising = RisingSpace(space, FittedLine(3, 0.7))
    assert_answers_as(rising, 3 + 0.7 * study.costs, np.random.default_rng(0))


@pytest.mark.parametrize("heaviest", [1, 5])
def test_the_worst_row_is_the_worst_by_weight_and_the_risen_cost(heaviest):
    rng = np.random.default_rng(0)
    xy, weights = rng.integers(30, size=(600, 2)), rng.integers(heaviest + 1, size=600) * 1.0
    space = RisingSpace(space_of(gc.Euclidean(), points(xy)), FittedLine(4, 2))
    traversal, costs, row = space.traverse(weights), np.full(600, np.inf), 0
    for _ in range(60):
        traversal.open(row)
        costs = np.minimum(costs, 4 + 2 * np.sqrt(((xy - xy[row]) ** 2).sum(axis=1)))
        assert traversal.worst() == pytest.approx(worst_row(weights, costs))
        row = int(costs.argmax())
