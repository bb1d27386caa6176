"""GRAVSOFT text grids: a label (south, north, west, east, two spacings), then rows from the north.

A label in metres is followed by the numbers of an ellipsoid and a UTM zone.
"""

from collections.abc import Iterator
from itertools import groupby

from ..errors import FormatError
from ..numbers import is_real
from .grid import Grid
from .lattice import Lattice, check_shape, meant_spacing
from .reference import GEOGRAPHIC, ReferenceSystem
from .storage import Stored
from .text_cells import TextCells, Word, head_words, short_header, value_lines
from .tile import Coding, Order, Tile

UNKNOWN = "9999"

_VOIDS = (9999, 9999.9, 9999.99, 9999.999, 9999.9999)
_LARGEST_LATITUDE = 100  # a larger one is a northing
_ELLIPSOIDS = {1: "+datum=WGS84", 2: "+ellps=intl", 3: "+datum=NAD27", 4: "+ellps=bessel"}
_NORTHERN_CODES = {1: (32600, 1, 60), 2: (23000, 28, 38), 3: (26700, 1, 22)}  # EPSG, zones


def recognises(stored: Stored) -> bool:
    """A label that spans whole cells, and that is not the first row of a table of six columns."""
    words = head_words(stored, 200)
    if len(words) < 7 or not all(is_real(word.text) for word in words[:7]):
        return False
    widths = [len(list(line)) for _, line in groupby(words, lambda word: word.line)]
    if widths[0] != 6 or set(widths[1:-1] or widths[1:]) == {6}:
        return False
    try:
        steps = [_steps(*words[:2], words[4]), _steps(*words[2:4], words[5])]
    except FormatError:
        return False
    return all(step >= 1 and abs(step - round(step)) < 0.05 for step in steps)


def open_tile(stored: Stored) -> Tile:
    words = head_words(stored, 8)
    if len(words) < 7:
        raise short_header()
    in_metres = max(abs(word.real) for word in words[:2]) > _LARGEST_LATITUDE
    if in_metres and len(words) < 8:
        raise short_header()
    south, dy, rows = _axis(*words[:2], words[4])
    west, dx, columns = _axis(*words[2:4], words[5])
    lattice = Lattice(west, south, dx, dy, columns, rows)
    crs = _utm(words[6], words[7]) if in_metres else GEOGRAPHIC
    cells = TextCells(stored, 8 if in_metres else 6, lattice.shape)
    order, coding = Order(north_first=True), Coding(_VOIDS)
    return Tile(stored.name, "GRAVSOFT", lattice, cells, order, coding, crs)


def _steps(low: Word, high: Word, spacing: Word) -> float:
    """Cells between two limits, by the spacing as it is written or as it was before rounding."""
    span = high.real - low.real
    if not (span >= 0 and spacing.real > 0):
        cause = "the label must be south, north, west, east and two spacings above zero"
        raise FormatError(f"{cause}; mend it", line=low.line)
    choices = (span / spacing.real, span / meant_spacing(spacing.text, spacing.real))
    check_shape(choices[0] + 1, 1)
    return min(choices, key=lambda steps: abs(steps - round(steps)))


def _axis(low: Word, high: Word, spacing: Word) -> tuple[float, float, int]:
    """First node, spacing and count. The limits fix the spacing better than its few digits do."""
    steps = _steps(low, high, spacing)
    whole = round(steps)
    decimals = len(spacing.text.partition(".")[2])
    rounding = 10.0**-decimals / spacing.real if spacing.real < 1 else 0
    if abs(steps - whole) > 0.05 + whole * min(rounding, 0.01):
        cause = f"{low.text} to {high.text} is not a whole number of steps of {spacing.text}"
        raise FormatError(f"{cause}; mend the label", line=low.line)
    return low.real, (high.real - low.real) / whole if whole else spacing.real, whole + 1


def _utm(ellipsoid: Word, zone: Word) -> ReferenceSystem | None:
    """None for the zone numbers that stand for national projections."""
    if not all(word.real.is_integer() for word in (ellipsoid, zone)) or not (
        0 <= ellipsoid.real <= 9 and abs(zone.real) <= 99
    ):
        cause = "a label in metres must be followed by the ellipsoid number and the UTM zone"
        raise FormatError(f"{cause}; add a line such as '1 32'", line=ellipsoid.line)
    return _utm_system(ellipsoid.integer, zone.integer)


def _utm_system(ellipsoid: int, zone: int) -> ReferenceSystem | None:
    if ellipsoid not in _ELLIPSOIDS or not 1 <= abs(zone) <= 60:
        return None
    base, first, last = _NORTHERN_CODES.get(ellipsoid, (0, 0, 0))
    if first <= zone <= last:
        return ReferenceSystem(False, f"EPSG:{base + zone}")
    if ellipsoid == 1:
        return ReferenceSystem(False, f"EPSG:{32700 - zone}")
    south = " +south" if zone < 0 else ""
    return ReferenceSystem(False, f"+proj=utm +zone={abs(zone)}{south} {_ELLIPSOIDS[ellipsoid]}")


def encode(grid: Grid) -> Iterator[bytes]:
    lattice = grid.lattice
    label = (lattice.south, lattice.north, lattice.west, lattice.east, lattice.dy, lattice.dx)
    header = " ".join(f"{number:.15g}" for number in label) + "\n"
    if not grid.crs.geographic:
        header += _zone_line(grid)
    yield (header + "\n").encode()
    yield from value_lines(grid.values[::-1], UNKNOWN, 8)


def _zone_line(grid: Grid) -> str:
    in_metres = max(abs(grid.lattice.south), abs(grid.lattice.north)) > _LARGEST_LATITUDE
    zone = grid.crs.to_pyproj().utm_zone if grid.crs.definition and in_metres else None
    number = int(zone[:-1]) * (1 if zone[-1] == "N" else -1) if zone else 0
    for ellipsoid in _ELLIPSOIDS:
        system = _utm_system(ellipsoid, number)
        if system and system.same_as(grid.crs):
            return f"{ellipsoid} {number}\n"
    cause = f"a .gri file holds degrees, or UTM on WGS 84, ED50 or NAD27, not {grid.crs.label}"
    raise FormatError(f"{cause}; write another format, such as .tif")
