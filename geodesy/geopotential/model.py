"""A spherical-harmonic model of the Earth's gravitation, and its permanent tide."""

import math
from dataclasses import dataclass, field, replace
from typing import Self

from ..arrays import Floats
from ..errors import GeodesyError
from ..normal_gravity import GRS80

PERMANENT_TIDE = -3.1108e-8 / math.sqrt(5)  # the Sun's and Moon's mean potential, as a C20
LOVE_NUMBER = 0.3

# How many times the permanent tide each system holds in its C20.
TIDE_SYSTEMS = {"tide_free": 0.0, "zero_tide": LOVE_NUMBER, "mean_tide": 1 + LOVE_NUMBER}


@dataclass(frozen=True, eq=False)
class GravityModel:
    """Fully normalised ``cosine[n, m]`` and ``sine[n, m]``; ``gm`` in m³/s², ``radius`` in m.

    ``direct_tide`` is the C20 of a potential from outside the Earth, which grows with height.
    """

    name: str
    gm: float
    radius: float
    cosine: Floats = field(repr=False)
    sine: Floats = field(repr=False)
    tide_system: str = "unknown"
    direct_tide: float = 0.0

    def __post_init__(self) -> None:
        gm, radius = self.gm * self.cosine[0, 0], GRS80.ellipsoid.semimajor_axis
        if not (abs(gm / GRS80.gm - 1) < 1e-3 and abs(self.radius / radius - 1) < 1e-2):
            raise GeodesyError(
                f"GM x C00 = {gm:g} m3/s2 and the radius {self.radius:g} m are not the Earth's; "
                "use a model of its whole field, in metres"
            )

    @property
    def max_degree(self) -> int:
        return len(self.cosine) - 1

    @property
    def label(self) -> str:
        return f"{self.name} ({self.max_degree})"

    def truncated(self, degree: int) -> Self:
        """The model without the degrees above ``degree``."""
        kept = slice(degree + 1)
        return replace(self, cosine=self.cosine[kept, kept], sine=self.sine[kept, kept])

    def in_tide_system(self, system: str) -> Self:
        """The model in one of TIDE_SYSTEMS. One that is in it already is left as it is."""
        if system == self.tide_system:
            return self
        if self.tide_system not in TIDE_SYSTEMS or self.max_degree < 2:
            raise GeodesyError(
                "the model states no tide system, or has no degree 2, so it cannot be converted; "
                "add tide_system to its header"
            )
        # As a C20, the direct tide would give the right geoid but the wrong gravity.
        direct = PERMANENT_TIDE if system == "mean_tide" else 0.0
        change = (TIDE_SYSTEMS[system] - TIDE_SYSTEMS[self.tide_system]) * PERMANENT_TIDE
        cosine = self.cosine.copy()
        cosine[2, 0] += change + self.direct_tide - direct
        return replace(self, cosine=cosine, tide_system=system, direct_tide=direct)
