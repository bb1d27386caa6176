"""The points that decks and listings hold. Latitude counts south and longitude west."""

from dataclasses import dataclass, field
from typing import Self

from ..records import Record

ANGLE_PARTS = ("degrees", "minutes", "seconds")
ANGLES = ("astro_lat", "lat", "astro_lon", "lon", "azimuth")
COORDINATES = ("north_m", "east_m")


def angle_fields(*angles: str) -> list[str]:
    """The names of the three fields of each angle: ``lat_degrees``, ``lat_minutes``, ..."""
    return [f"{angle}_{part}" for angle in angles for part in ANGLE_PARTS]


@dataclass(frozen=True)
class Angle:
    """An angle as it is punched and printed."""

    degrees: int = 0
    minutes: int = 0
    seconds: float = 0.0

    @classmethod
    def rounded(cls, degrees: float, decimals: int = 2) -> Self:
        """An unsigned angle with its seconds rounded, and carried if they reach 60."""
        minutes, units = divmod(round(degrees * 3600 * 10**decimals), 60 * 10**decimals)
        return cls(minutes // 60, minutes % 60, units / 10**decimals)

    @classmethod
    def truncated(cls, degrees: float) -> Self:
        """Split as program A does, so that the seconds may print as 60.00."""
        minutes = (degrees - int(degrees)) * 60
        return cls(int(degrees), int(minutes), (minutes - int(minutes)) * 60)

    @classmethod
    def from_record(cls, record: Record, name: str) -> Self:
        degrees, minutes, seconds = angle_fields(name)
        return cls(record.integer(degrees), record.integer(minutes), record.real(seconds))

    @property
    def parts(self) -> tuple[int, int, float]:
        return self.degrees, self.minutes, self.seconds

    @property
    def arcseconds(self) -> float:
        """The double nearest to the punched decimal digits."""
        return round(self.degrees * 3600 + self.minutes * 60 + self.seconds, 9)


@dataclass(frozen=True)
class Point:
    """A point of any of the three programs; what a program does not read stays zero.

    ``azimuth`` counts from the south through the west. ``north_m`` and ``east_m`` are UTM.
    """

    lat: Angle
    lon: Angle
    astro_lat: Angle = Angle()
    astro_lon: Angle = Angle()
    azimuth: Angle = Angle()
    north_m: float = 0.0
    east_m: float = 0.0
    line: int | None = field(default=None, compare=False)

    @classmethod
    def from_record(cls, record: Record) -> Self:
        names = record.fields
        angles = {n: Angle.from_record(record, n) for n in ANGLES if f"{n}_degrees" in names}
        north, east = (record.real(name) if name in names else 0.0 for name in COORDINATES)
        return cls(**angles, north_m=north, east_m=east, line=record.line)

    def values(self) -> dict[str, int | float]:
        """The point by field name, as a record holds it."""
        parts = [part for name in ANGLES for part in getattr(self, name).parts]
        return dict(zip(_FIELDS, [*parts, self.north_m, self.east_m], strict=True))


_FIELDS = (*angle_fields(*ANGLES), *COORDINATES)
