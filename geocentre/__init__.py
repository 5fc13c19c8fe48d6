"""Site p facilities so that the worst-served place is served as well as possible."""

from geocentre.calibration.metric import Calibration, calibrate
from geocentre.deployment.questions import deploy, simulate
from geocentre.errors import GeocentreWarning, InfeasibleError, InputError
from geocentre.goals.mean import Mean
from geocentre.goals.on_time import OnTime
from geocentre.goals.percentile import Percentile
from geocentre.goals.within import Within
from geocentre.goals.worst import Worst
from geocentre.io.layers import read_layer
from geocentre.io.roads.reading import read_roads
from geocentre.metrics.euclidean import Euclidean
from geocentre.metrics.function import CostFunction
from geocentre.metrics.geodesic import Geodesic
from geocentre.metrics.great_circle import GreatCircle
from geocentre.metrics.matrix import CostMatrix
from geocentre.metrics.road import RoadNetwork
from geocentre.solution.comparison import Comparison, compare
from geocentre.solution.simulation import Simulation
from geocentre.solution.solution import Solution
from geocentre.solution.sweep import Sweep
from geocentre.study import cover, evaluate, solve, sweep

__all__ = [
    "Calibration",
    "Comparison",
    "CostFunction",
    "CostMatrix",
    "Euclidean",
    "GeocentreWarning",
    "Geodesic",
    "GreatCircle",
    "InfeasibleError",
    "InputError",
    "Mean",
    "OnTime",
    "Percentile",
    "RoadNetwork",
    "Simulation",
    "Solution",
    "Sweep",
    "Within",
    "Worst",
    "calibrate",
    "compare",
    "cover",
    "deploy",
    "evaluate",
    "read_layer",
    "read_roads",
    "simulate",
    "solve",
    "sweep",
]
