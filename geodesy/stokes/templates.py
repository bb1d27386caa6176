"""The compartments of Rice and of Kasansky (Meneses 1981, 3.8.1 and 3.8.2)."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats
from ..constants import MEAN_EARTH_RADIUS
from .kernel import StokesKernel
from .polar import Samples, gauss_points

_MOST_SUBSAMPLES = 16  # along each side of a compartment


@dataclass(frozen=True)
class Template:
    """Rings over each of which -∫ S' sin ψ dψ / 2 is ``ring_integral``, cut into sectors.

    A mean anomaly of 1 mGal in any compartment then deflects the vertical by 0.001″: along its
    own azimuth for Rice's equal sectors, and along the axis for Kasansky's, which are equal in
    the sine of the azimuth and are turned a right angle for η.
    """

    name: str
    first_radius: float  # m
    ring_integral: float
    rings: int
    sectors: int
    equal_sectors: bool
    first_number: int = 0  # of the first circle, as the printed table counts

    @cached_property
    def radii(self) -> Floats:
        """The first radius, then each ring's outer one, in metres on the mean sphere."""
        kernel, edges = StokesKernel(), [self.first_radius / MEAN_EARTH_RADIUS]
        for _ in range(self.rings):
            outer = edges[-1] * math.exp(self.ring_integral)
            for _ in range(6):  # Newton's method, from the radius on a plane
                psi, steps = gauss_points([edges[-1], outer], 8)
                excess = np.sum(steps * kernel.slope(psi) * np.sin(psi)) + 2 * self.ring_integral
                outer -= float(excess / (kernel.slope(outer) * math.sin(outer)))
            edges.append(outer)
        return np.asarray(np.multiply(edges, MEAN_EARTH_RADIUS))

    def compartments(self, kernel: StokesKernel, cell: float) -> list[Samples]:
        """For each ring, samples that average its compartments on a grid of ``cell`` radians."""
        edges = self.radii / MEAN_EARTH_RADIUS
        return [self._ring(kernel, edges[i], edges[i + 1], cell) for i in range(self.rings)]

    def _ring(self, kernel: StokesKernel, inner: float, outer: float, cell: float) -> Samples:
        order = min(2 + math.ceil(2 * (outer - inner) / cell), _MOST_SUBSAMPLES)
        psi, steps = (row[0] for row in gauss_points([inner, outer], order))
        areas = steps * np.sin(psi) / (4 * math.pi)
        value, slope = areas @ kernel.value(psi), areas @ kernel.slope(psi)
        azimuth, widths = gauss_points(self._sector_edges, order)
        # Each compartment's plain mean, times its width in azimuth.
        means = (areas / areas.sum())[:, None, None] * widths
        psi = psi[:, None, None]
        if self.equal_sectors:
            middle = azimuth.mean(axis=1, keepdims=True)
            north, east = slope * means * np.cos(middle), slope * means * np.sin(middle)
            return Samples.at(psi, azimuth, value * means, north, east)
        axial = slope * means * (np.diff(np.sin(self._sector_edges)) / widths.sum(axis=1))[:, None]
        for_xi = Samples.at(psi, azimuth, value * means / 2, axial, 0)
        for_eta = Samples.at(psi, azimuth + math.pi / 2, value * means / 2, 0, axial)
        return Samples.joined([for_xi, for_eta])

    @property
    def _sector_edges(self) -> Floats:
        if self.equal_sectors:
            return np.linspace(0, 2 * math.pi, self.sectors + 1)
        half = np.arcsin(np.linspace(-1, 1, self.sectors // 2 + 1))
        return np.concatenate([half, half[1:] + math.pi])


RICE = Template("Rice", 100.0, 0.17121680, rings=56, sectors=36, equal_sectors=True)
KASANSKY = Template(
    "Kasansky", 5000.0, 0.23906, rings=23, sectors=32, equal_sectors=False, first_number=1
)
TEMPLATES = {"rice": RICE, "kasansky": KASANSKY}
