"""Write the coarse outlines of the world's countries that maps draw where there are no tiles.

Usage: ``npm pack world-atlas@2.0.2``, then ``python data/derive_land.py world-atlas-2.0.2.tgz``.
"""

import sys
import tarfile

import numpy as np
import pyogrio
import shapely.affinity

from geocentre.maps.layout.ground import simple_parts
from geocentre.maps.layout.land import LAND, STEPS_IN_A_DEGREE


def flattened(polygon):
    """The source is drawn on a sphere: some rings cross the antimeridian, or go round the pole."""
    rings = [shapely.get_coordinates(ring) for ring in shapely.get_rings(polygon)]
    rings = [np.column_stack([np.unwrap(xy[:, 0], period=360), xy[:, 1]]) for xy in rings]
    round_the_pole = [xy for xy in rings if abs(xy[0, 0] - xy[-1, 0]) > 180]
    if not round_the_pole:
        return shapely.Polygon(rings[0], rings[1:])
    coast = max(round_the_pole, key=lambda xy: xy[:, 1].max())
    return shapely.Polygon([*coast, (coast[-1, 0], -90), (coast[0, 0], -90)])


with tarfile.open(sys.argv[1]) as package:
    topology = package.extractfile("package/countries-50m.json").read()
countries = pyogrio.read_dataframe(topology, layer="countries").geometry
parts = shapely.make_valid([flattened(part) for part in simple_parts(countries)[0]])
turned = [shapely.affinity.translate(part, turn) for part in parts for turn in (-360, 0, 360)]
parts = simple_parts(shapely.intersection(turned, shapely.box(-180, -90, 180, 90)))[0]
parts = simple_parts(shapely.set_precision(parts, 1 / STEPS_IN_A_DEGREE))[0]
_, xy, (rings, polygons) = shapely.to_ragged_array(parts[shapely.area(parts) > 0])
steps = np.diff(np.round(xy * STEPS_IN_A_DEGREE), axis=0, prepend=0).astype(np.int32)
np.savez_compressed(str(LAND), steps=steps.T, rings=rings, polygons=polygons)
