"""What a table's columns are called, and the columns that many tables share."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, Self

FOOT = 0.3048  # m
# No measurement comes near these, and their squares and reciprocals are safe.
SMALLEST, LARGEST = 1e-30, 1e12

METRES = {"m": 1.0, "metres": 1.0, "meters": 1.0, "metros": 1.0, "masl": 1.0, "km": 1000.0} | {
    "ft": FOOT,
    "feet": FOOT,
    "cm": 0.01,
    "mm": 0.001,
}
DEGREES = dict.fromkeys(("deg", "degrees", "dd", "decimal", "dms", "graus"), 1.0)
MILLIGALS = {"mgal": 1.0, "ugal": 1e-3, "microgal": 1e-3, "gal": 1e3, "ms2": 1e5, "nms2": 1e-4}
ARCSECONDS = {"arcsec": 1.0, "sec": 1.0, "s": 1.0}


def header_key(header: str) -> str:
    """A header less its case, accents, spaces and punctuation: ``Height (m)`` is ``heightm``."""
    letters = unicodedata.normalize("NFKD", header).casefold()
    for greek, latin in (("μ", "u"), ("σ", "sigma"), ("δ", "d"), ("ξ", "xi"), ("η", "eta")):
        letters = letters.replace(greek, latin)
    return re.sub(r"[\W_]+", "", letters)


@dataclass(frozen=True)
class Column:
    """A column that a reader looks for.

    It may be headed by ``name`` or by an alias, alone or followed by one of ``units``, which
    maps each unit to the factor that converts it. An earlier name outranks a later one.
    ``required`` is about the column, ``blanks`` about its cells.
    """

    name: str
    aliases: tuple[str, ...] = ()
    kind: Literal["text", "number", "angle", "latitude", "longitude"] = "number"
    units: Mapping[str, float] = field(default_factory=dict, compare=False)
    required: bool = True
    blanks: bool = False
    limits: tuple[float, float] = (-LARGEST, LARGEST)

    def optional(self) -> Self:
        """The same column, which may be absent or have empty cells."""
        return replace(self, required=False, blanks=True)

    @cached_property
    def headers(self) -> dict[str, tuple[int, float]]:
        """Rank and unit factor of every accepted header key."""
        accepted: dict[str, tuple[int, float]] = {}
        for rank, name in enumerate((self.name, *self.aliases)):
            for unit, factor in {"": 1.0, **self.units}.items():
                accepted.setdefault(header_key(name + unit), (rank, factor))
        return accepted


STATION = Column(
    "station",
    (
        *("station_name", "station_id", "stn", "sta", "site", "site_id", "benchmark", "estacao"),
        *("estacion", "point", "ponto", "name", "nome", "id"),
    ),
    "text",
)
LATITUDE = Column(
    "lat",
    ("latitude",),
    "latitude",
    DEGREES | {"n": 1.0, "north": 1.0, "degn": 1.0},
    limits=(-90, 90),
)
LONGITUDE = Column(
    "lon",
    ("longitude", "long", "lng"),
    "longitude",
    DEGREES | {"e": 1.0, "east": 1.0, "dege": 1.0},
    limits=(-360, 360),
)
EASTING = Column("x", ("easting", "east"), units=METRES)
NORTHING = Column("y", ("northing", "north"), units=METRES)
HEIGHT = Column(
    "height", ("elevation", "elev", "altitude", "alt", "altura", "cota", "h", "z"), units=METRES
)
GRAVITY = Column("g_mgal", ("g", "gravity", "grav", "g_obs", "gravidade"), units=MILLIGALS)
SIGMA = Column(
    "sigma_mgal",
    ("sigma", "sd", "std", "stdev", "total_uncertainty", "uncertainty"),
    units=MILLIGALS,
    limits=(0, LARGEST),
)
