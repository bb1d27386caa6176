"""SRTM .hgt: big-endian 16-bit metres, north row first, placed by the name of the file."""

import re

from ..errors import FormatError
from .lattice import Bounds, Lattice
from .reference import GEOGRAPHIC
from .storage import Stored
from .tile import BinaryCells, Coding, Order, Tile

_SHAPES = {
    2 * rows * columns: (rows, columns)
    for rows, columns in ((1201, 1201), (3601, 3601), (3601, 1801))
}
_CORNER = re.compile(r"([ns])([0-9]{2})_?([ew])([0-9]{3})")


def recognises(stored: Stored) -> bool:
    if stored.own_name.endswith(".hgt"):
        return (
            b"\0" in stored.head or not stored.head_text.isascii() or stored.stated_size in _SHAPES
        )
    placed = _CORNER.search(stored.own_name) is not None
    # The .num and .raw files that come with the heights have the same names.
    return placed and "." not in stored.own_name and stored.stated_size in _SHAPES


def open_tile(stored: Stored) -> Tile:
    shape = _SHAPES.get(stored.stated_size)
    if shape is None:
        size = len(stored.data()) if stored.is_gzip else stored.stated_size
        raise FormatError(
            f"truncated, or not an SRTM tile: its size is {size} bytes, where 3 arc seconds take "
            "2884802 and 1 takes 25934402; copy the file again"
        )
    corner = _CORNER.search(stored.own_name) or _CORNER.search(
        stored.path.lower().rpartition("/")[2]
    )
    if corner is None:
        raise FormatError("an SRTM tile is placed by its name; rename it like S33W071.hgt")
    south = int(corner[2]) * (1 if corner[1] == "n" else -1)
    west = int(corner[4]) * (1 if corner[3] == "e" else -1)
    lattice = Lattice.between(Bounds(west, west + 1, south, south + 1), shape[1], shape[0])
    cells, coding = BinaryCells(stored, 0, ">i2", shape), Coding((-32768,), unit="m")
    return Tile(stored.name, "SRTM", lattice, cells, Order(north_first=True), coding, GEOGRAPHIC)
