"""The unit codes of a 1988 station file (Rupert 1988, section 4.1)."""

from dataclasses import dataclass

from ..columns import FOOT

GEOGRAPHIC = 3
# Name, and metres per unit. With geographic coordinates the unit is the radius's: kilometres.
COORDINATE_UNITS = {
    1: ("metres", 1.0),
    2: ("feet", FOOT),
    GEOGRAPHIC: ("geographic", 1000.0),
    4: ("kilometres", 1000.0),
    5: ("miles", 5280 * FOOT),
    6: ("yards", 3 * FOOT),
}
HEIGHT_UNITS = {1: ("metres", 1.0), 2: ("feet", FOOT)}


@dataclass(frozen=True)
class Units:
    """The two codes of a station, which also hold for its elevation file."""

    coordinates: int = GEOGRAPHIC
    heights: int = 1

    @property
    def geographic(self) -> bool:
        return self.coordinates == GEOGRAPHIC

    @property
    def length(self) -> float:
        """Metres per unit of the radius, and of projected coordinates."""
        return COORDINATE_UNITS[self.coordinates][1]

    @property
    def height(self) -> float:
        """Metres per unit of height."""
        return HEIGHT_UNITS[self.heights][1]

    @property
    def axes(self) -> tuple[float, float]:
        """Factors from a 1988 east-west and north-south value to degrees or metres east, north."""
        return (-1.0, 1.0) if self.geographic else (self.length, self.length)
