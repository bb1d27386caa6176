"""The tables of a geoid computation: stations, anomalies at nodes, and indirect effects."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from .columns import LATITUDE, LONGITUDE, METRES, MILLIGALS, STATION, Column
from .grids import GEOGRAPHIC, Grid, grid_from_points
from .number_columns import read_number_columns
from .table import TableSource, find_columns, load_table_source, read_table
from .text import Text

_ANOMALY = Column(
    "anomaly_mgal",
    ("anomaly", "gravity_anomaly", "dg", "delta_g", "anomalia", "value", "z"),
    units=MILLIGALS,
    blanks=True,
)
_INDIRECT = Column(
    "indirect_effect_m", ("indirect_effect",), units=METRES, blanks=True, limits=(-100, 100)
)


@dataclass(frozen=True)
class Points:
    """The stations of the file ``name``; degrees north and east."""

    name: str
    lines: list[int]
    stations: list[str]
    lat: NDArray[np.float64]
    lon: NDArray[np.float64]


def read_points(source: TableSource) -> Points:
    """Read ``station,lat,lon``; stations without a column of names are numbered from 1."""
    table = read_table(source, (replace(STATION, required=False), LATITUDE, LONGITUDE))
    numbers = [str(row + 1) for row in range(len(table))]
    names = table.texts("station") if "station" in table else numbers
    return Points(table.name, table.lines, names, table.numbers("lat"), table.numbers("lon"))


def read_anomaly_nodes(source: TableSource) -> Grid:
    """Read every node of a grid, in any order, as ``lon,lat,anomaly_mgal``, or with no header."""
    loaded, columns = load_table_source(source), (LONGITUDE, LATITUDE, _ANOMALY)
    if isinstance(loaded, Text) and not find_columns(loaded, columns):
        lon, lat, values = read_number_columns(loaded, ("longitude", "latitude", "anomaly")).values
    else:
        table = read_table(loaded, columns)
        lon, lat, values = (table.numbers(column.name) for column in columns)
    return grid_from_points(lon, lat, values, GEOGRAPHIC, loaded.name)


def read_indirect_effects(source: TableSource) -> dict[str, float]:
    """Read ``station,indirect_effect_m``, as ``triter`` writes them; empty cells are left out."""
    table = read_table(source, (STATION, _INDIRECT))
    effects: dict[str, float] = {}
    pairs = zip(table.texts("station"), table.numbers(_INDIRECT.name).tolist(), strict=True)
    for row, (station, effect) in enumerate(pairs):
        if not math.isnan(effect) and effects.setdefault(station, effect) != effect:
            raise table.error(f"station {station} has a second indirect effect; keep one", row)
    return effects
