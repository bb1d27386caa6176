"""Station positions: in a table of their own, or in the columns of another."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ..columns import HEIGHT, LATITUDE, LONGITUDE, STATION, header_key
from ..errors import warn
from ..table import Table, TableSource, read_table

_ELLIPSOIDAL = ("height_ellipsoidal", "ellipsoidal_height")
_HEIGHT = replace(
    HEIGHT, aliases=(*HEIGHT.aliases, "orthometric_height", "height_orthometric", *_ELLIPSOIDAL)
)
POSITION_COLUMNS = (LONGITUDE.optional(), LATITUDE.optional(), _HEIGHT.optional())


def positions_of(table: Table) -> NDArray[np.float64]:
    """Rows of longitude, latitude and height, from a table read with ``POSITION_COLUMNS``."""
    if HEIGHT.name in table:
        heading = table.header.cells[table.header.found[HEIGHT.name][0]]
        if "ellipsoidal" in header_key(heading):
            cause = "these heights are ellipsoidal; the tide does not mind, but anomalies do"
            warn(cause, table.name, table.header.line)
    return np.column_stack([table.numbers(column.name) for column in POSITION_COLUMNS])


def read_positions(source: TableSource, wanted: set[str]) -> dict[str, NDArray[np.float64]]:
    """Longitude, latitude and height of those ``wanted`` stations that a table lists."""
    angles = (replace(LONGITUDE, blanks=True), replace(LATITUDE, blanks=True))
    table = read_table(source, (STATION, *angles, POSITION_COLUMNS[2]))
    positions, rows = positions_of(table), dict[str, int]()
    for row, station in enumerate(table.texts(STATION.name)):
        if station not in wanted:
            continue
        first = rows.setdefault(station, row)
        if first != row and not np.array_equal(positions[first], positions[row], equal_nan=True):
            cause = f"station {station} has another position on line {table.lines[first]}"
            raise table.error(f"{cause}; keep one", row)
    return {station: positions[row] for station, row in rows.items()}
