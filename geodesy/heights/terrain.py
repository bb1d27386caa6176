"""What the real relief adds to Helmert's mean gravity along the plumb line (15, 16).

Let C(d) be the downward attraction, at depth d below the benchmark, of Helmert's plate less that
of the real terrain; C(0) is the ordinary terrain correction. Surface gravity lacks C(0) of what
the plate would give, and gravity at depth lacks C(d), so the mean gains C(0) less the mean of C.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats
from ..constants import MGAL
from ..terrain.grid import GridEffects, GridTerrain, Stations
from .outlands import find_outlands

NODES = 12  # along each plumb line


@dataclass(frozen=True)
class TerrainTerms:
    """In m/s². Mader averages the two ends of the plumb line, and Niethammer all of it."""

    mader: Floats
    niethammer: Floats
    surface: GridEffects


def terrain_terms(
    terrain: GridTerrain, benchmarks: Stations, threads: int | None = None
) -> TerrainTerms:
    """For benchmarks on the ground. One at or below the datum has no plumb line in rock: 0."""
    length = np.maximum(np.asarray(benchmarks.height, np.float64).ravel(), 0.0)
    outlands = find_outlands(terrain, benchmarks)
    surface = terrain.effects(benchmarks, "ground", threads=threads)
    top = surface.correction_mgal + outlands.correction_mgal(0 * length)

    def loss(part: float) -> Floats:
        depth = part * length
        near = terrain.effects(replace(benchmarks, depth=depth), "ground", threads=threads)
        return top - near.correction_mgal - outlands.correction_mgal(depth)

    # In the root of the depth, because C changes fastest just below the ground.
    nodes, weights = np.polynomial.legendre.leggauss(NODES)
    roots = (nodes + 1) / 2
    losses = np.array([loss(root**2) for root in roots])
    mean = (losses * (weights * roots)[:, None]).sum(axis=0)
    return TerrainTerms(loss(1.0) / 2 * MGAL, mean * MGAL, surface)
