"""A synthetic mountain on a plain, whose attraction is known everywhere, inside it too."""

from dataclasses import dataclass

import numpy as np

G = 6.6743e-11


@dataclass
class Mountain:
    """A Gaussian of ``relief`` and ``width`` (m) at x = y = 0, on a slab ``base`` thick."""

    base: float
    relief: float
    width: float
    density: float = 2670.0

    def ground(self, x, y):
        return self.base + self.relief * np.exp(-(x**2 + y**2) / (2 * self.width**2))

    def attraction(self, x, y, z):
        """Downwards in mGal, for z >= 0. Columns about the point, in the log of their distance."""
        edges = np.linspace(np.log(1e-3), np.log(np.hypot(x, y) + 8 * self.width), 1201)
        distance = np.exp((edges[1:] + edges[:-1]) / 2)[:, None]
        turn = np.linspace(0, 2 * np.pi, 96, endpoint=False)
        top = self.ground(x + distance * np.cos(turn), y + distance * np.sin(turn))
        columns = 1 / np.hypot(distance, z - top) - 1 / np.hypot(distance, z - self.base)
        hill = (columns * distance**2).mean(axis=1).sum() * (edges[1] - edges[0])
        slab = np.clip(2 * z - self.base, -self.base, self.base)
        return 2 * np.pi * G * self.density * (hill + slab) * 1e5

    def gravity(self, x, y, z):
        """In mGal, over a flat Earth with the usual free-air gradient."""
        return 979000 - 0.3086 * z + self.attraction(x, y, z)

    def geopotential(self, x, y):
        """Of the ground, in m²/s²: gravity integrated up the plumb line through the rock."""
        nodes, weights = np.polynomial.legendre.leggauss(16)
        total = 0.0
        for low, high in ((0, self.base), (self.base, self.ground(x, y))):
            levels = low + (high - low) * (nodes + 1) / 2
            total += (high - low) / 2 * weights @ [self.gravity(x, y, z) for z in levels]
        return total * 1e-5


def metres_per_degree(lat):
    """East and north, on GRS80."""
    w2 = 1 - 0.00669438 * np.sin(np.radians(lat)) ** 2
    radius = np.radians(6378137.0) / np.sqrt(w2)
    return radius * np.cos(np.radians(lat)), radius * (1 - 0.00669438) / w2


def write_dem(path, mountain, lon, lat, step, half, decimals=2):
    """An ESRI grid of ``2 * half + 1`` nodes a side, ``step`` degrees apart, about the summit."""
    offsets = step * np.arange(-half, half + 1)
    east, north = metres_per_degree(lat)
    heights = mountain.ground(offsets * east, offsets[:, None] * north)
    header = (
        f"ncols {len(offsets)}\nnrows {len(offsets)}\nxllcenter {lon + offsets[0]:.6f}\n"
        f"yllcenter {lat + offsets[0]:.6f}\ncellsize {step}"
    )
    np.savetxt(path, heights.round(decimals), "%.10g", header=header, comments="")
    return path
