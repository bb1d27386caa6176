"""Tables of stations with positions, heights, gravity and densities, checked for their units."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from .columns import GRAVITY, HEIGHT, METRES, STATION, Column
from .errors import FormatError
from .table import Table, TableSource, read_table

GRAVITY_RANGE = (960_000.0, 990_000.0)  # mGal, from the deepest sea floor to 50 km up
GROUND = (-12_000.0, 12_000.0)  # m

NAME = replace(STATION, aliases=(*STATION.aliases, "bm", "rn", "pid"))
LEVELLED_HEIGHT = Column(
    "levelled_height",
    (
        *("leveled_height", "orthometric_height", "orthometric", "helmert_height", "helmert"),
        *("ortho_height", "h_ortho", "altitude_ortometrica"),
        *("ortho_ht", "orthometric_ht", "navd88_orthometric_ht"),
    ),
    units=METRES,
    limits=GROUND,
)
ELLIPSOIDAL_HEIGHT = Column(
    "ellipsoidal_height",
    (
        *("ellipsoid_height", "geodetic_height", "ellipsoidal", "h_ell", "ell_height"),
        *("h_ellipsoidal", "altitude_geometrica", "altitude_elipsoidal"),
        *("ellip_ht", "ellipsoid_ht", "geodetic_ht", "igs08_geodetic_ht"),
    ),
    units=METRES,
    limits=(GROUND[0], 1e9),
)
GROUND_HEIGHT = replace(HEIGHT, limits=GROUND)
OBSERVED_GRAVITY = replace(
    GRAVITY, aliases=(*GRAVITY.aliases, "observed_gravity", "surface_gravity", "modelled_gravity")
)
DENSITY = Column(
    "density",
    ("rho", "densidade"),
    units={"gcc": 1.0, "gcm3": 1.0, "kgm3": 1e-3},
)

_OTHER_UNITS = {"m/s2": 1e5, "Gal": 1e3, "um/s2": 0.1, "uGal": 1e-3, "nm/s2": 1e-4}


@dataclass(frozen=True)
class StationTable:
    """``values`` holds the columns that the file has, in metres, degrees, mGal and g/cm³.

    Stations are numbered from 1 where the file does not name them.
    """

    name: str
    lines: list[int]
    stations: list[str]
    values: dict[str, NDArray[np.float64]]

    def __contains__(self, column: Column) -> bool:
        return column.name in self.values

    def __getitem__(self, column: Column) -> NDArray[np.float64]:
        """NaN where a cell is empty, or the column absent."""
        return self.values.get(column.name, np.full(len(self.lines), np.nan))

    def error(self, cause: str, row: int) -> FormatError:
        return FormatError(cause, self.name, self.lines[row])

    def require(self, column: Column, remedy: str = "fill it in or remove the row") -> None:
        """Refuse the first station that has no value in a column."""
        for row in np.flatnonzero(np.isnan(self[column]))[:1].tolist():
            raise self.error(f"{self.stations[row]} has no {column.name}; {remedy}", row)

    def take(self, rows: Sequence[int]) -> "StationTable":
        """These rows, in this order."""
        values = {name: column[list(rows)] for name, column in self.values.items()}
        lines, stations = [self.lines[r] for r in rows], [self.stations[r] for r in rows]
        return StationTable(self.name, lines, stations, values)

    def rows_by_name(self) -> dict[str, int]:
        """The row of each station. One that is repeated must have the same values."""
        rows: dict[str, int] = {}
        firsts = [rows.setdefault(station, row) for row, station in enumerate(self.stations)]
        for column, values in self.values.items():
            same = np.isclose(values, values[firsts], rtol=0, atol=0, equal_nan=True)
            for row in np.flatnonzero(~same)[:1]:
                cause = f"{self.stations[row]} has another {column} on line"
                raise self.error(f"{cause} {self.lines[firsts[row]]}; keep one", int(row))
        return rows


def read_stations(
    source: TableSource, columns: Sequence[Column], named: bool = True
) -> StationTable:
    """Read numeric columns and the stations' names, which are optional unless ``named``."""
    table = read_table(source, [replace(NAME, required=named), *columns])
    values = {column.name: table.numbers(column.name) for column in columns if column.name in table}
    if GRAVITY.name in values:
        _check_gravity(table, values[GRAVITY.name])
    if DENSITY.name in values:
        _check_density(table, values[DENSITY.name])
    numbers = [str(row + 1) for row in range(len(table))]
    stations = table.texts(NAME.name) if NAME.name in table else numbers
    return StationTable(table.name, table.lines, stations, values)


def _check_gravity(table: Table, values: NDArray[np.float64]) -> None:
    low, high = GRAVITY_RANGE
    wrong = (values < low) | (values > high)
    for row in np.flatnonzero(wrong)[:1]:
        cause = f"gravity {values[row]:.12g} {_gravity_fault(values[wrong])}"
        raise table.error(cause, int(row), GRAVITY.name)


def _gravity_fault(wrong: NDArray[np.float64]) -> str:
    low, high = GRAVITY_RANGE
    for unit, factor in _OTHER_UNITS.items():
        if ((wrong * factor > low) & (wrong * factor < high)).all():
            return f"looks like {unit}, but the unit must be mGal; multiply by {factor:g}"
    if wrong[0] in (0, -999, -9999, -99999):
        return "is not gravity in mGal; leave the cell empty where there is no value"
    if abs(wrong[0]) < 100_000:
        return (
            "is too small for gravity in mGal: it looks relative, or has its leading digits "
            "(such as 978000) dropped; give the full value"
        )
    return "is not gravity in mGal, which is near 980000; check the value and its unit"


def _check_density(table: Table, values: NDArray[np.float64]) -> None:
    for row in np.flatnonzero((values <= 0) | (values > 25))[:1]:
        cause = (
            f"density {values[row]:g} is not in g/cm3, such as 2.67 (2670 kg/m3); check its unit"
        )
        raise table.error(cause, int(row), DENSITY.name)
