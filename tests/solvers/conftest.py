from functools import partial

import pytest

from geocentre.problem import posing
from geocentre.solvers.core.limits import Limits
from geocentre.solvers.core.task import Task


@pytest.fixture
def limits(monkeypatch):
    """Call it to have the studies that follow posed with other `Limits`."""

    def pose_with(**changes):
        monkeypatch.setattr(posing, "Task", partial(Task, limits=Limits(**changes)))

    return pose_with
