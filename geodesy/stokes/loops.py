"""The compiled loops: interpolation between nodes, and the weight of each node in the integrals."""

import math
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Integers
from ..compiled import kernel

TAPS = 6  # nodes along each axis of the Lagrange interpolation
MARGIN = TAPS // 2
_VECTOR_MATH = {"contract", "nnan", "nsz"}

Spectra: TypeAlias = NDArray[np.complex128]


class Mesh(NamedTuple):
    """The geometry of a grid; angles in radians."""

    south: float
    lat_step: float
    lon_step: float
    period: int  # columns round the globe, or 0 for a regional grid
    source_rows: Integers  # for rows -MARGIN on: the row itself, its image over a pole, or -1
    areas: Floats  # of a node of each row, on the unit sphere, over 4π


class Window(NamedTuple):
    """Where weights lie: from a row, and from a column counted from the station's own."""

    lat: float  # of the station, in radians
    phase: float  # how far east of its column the station stands, in columns
    first_row: int
    first_offset: int


class Zones(NamedTuple):
    """Nodes fade in from ``inner`` to ``near``, and count out to ``cap``; in radians."""

    inner: float
    near: float
    cap: float


@kernel()
def fade_in(t: float) -> float:
    """From 0 to 1 as t does, with four derivatives vanishing at both ends."""
    t = min(max(t, 0.0), 1.0)
    return t**5 * (126 + t * (-420 + t * (540 + t * (-315 + 70 * t))))


@kernel()
def _lagrange(position: float, weights: Floats) -> int:
    """Fill in the weights of the six nodes about a position, and return the first node."""
    base = math.floor(position)
    t = position - base
    before, after = (t + 2) * (t + 1), (t - 2) * (t - 3)
    middle = t * (t - 1)
    weights[0] = -(t + 1) * middle * after / 120
    weights[1] = (t + 2) * middle * after / 24
    weights[2] = -before * (t - 1) * after / 12
    weights[3] = before * t * after / 12
    weights[4] = -before * middle * (t - 3) / 24
    weights[5] = before * middle * (t - 2) / 120
    return base - 2


@kernel()
def _source(mesh: Mesh, row: int, column: float, weights: Floats) -> tuple[int, int]:
    """The row that stands for ``row`` (-1 if none) and the first column of its ``weights``."""
    if not 0 <= row + MARGIN < mesh.source_rows.size:
        return -1, 0
    source = mesh.source_rows[row + MARGIN]
    return source, _lagrange(column if source == row else column + mesh.period / 2, weights)


@kernel()
def interpolate(mesh: Mesh, values: Floats, lat: Floats, columns: Floats) -> Floats:
    """Values at latitudes and fractional columns; the field is zero off the grid."""
    result = np.zeros(lat.size)
    down, across = np.empty(TAPS), np.empty(TAPS)
    for point in range(lat.size):
        first_row = _lagrange((lat[point] - mesh.south) / mesh.lat_step, down)
        for i in range(TAPS):
            row, first = _source(mesh, first_row + i, columns[point], across)
            for j in range(TAPS):
                column = (first + j) % mesh.period if mesh.period else first + j
                if row >= 0 and 0 <= column < values.shape[1]:
                    result[point] += down[i] * across[j] * values[row, column]
    return result


@kernel()
def destinations(lat: float, directions: Floats) -> tuple[Floats, Floats]:
    """Latitudes, and longitudes east of the station, of unit vectors (up, north, east) at it."""
    up, north, east = directions[0], directions[1], directions[2]
    outward = up * math.cos(lat) - north * math.sin(lat)
    axial = up * math.sin(lat) + north * math.cos(lat)
    return np.arctan2(axial, np.sqrt(outward**2 + east**2)), np.arctan2(east, outward)


@kernel()
def add_samples(
    mesh: Mesh, window: Window, lat: Floats, east: Floats, shares: Floats, weights: Floats
) -> None:
    """Hand the weights of samples between the nodes to the nodes that they are drawn from."""
    down, across = np.empty(TAPS), np.empty(TAPS)
    for sample in range(lat.size):
        first_row = _lagrange((lat[sample] - mesh.south) / mesh.lat_step, down)
        position = window.phase + east[sample] / mesh.lon_step - window.first_offset
        for i in range(TAPS):
            row, first = _source(mesh, first_row + i, position, across)
            row -= window.first_row
            if not 0 <= row < weights.shape[1]:
                continue
            for j in range(TAPS):
                column = first + j
                if mesh.period and not 0 <= column < mesh.period:
                    column %= mesh.period
                if 0 <= column < weights.shape[2]:
                    for part in range(3):
                        weights[part, row, column] += shares[part, sample] * down[i] * across[j]


@kernel()
def _share(mesh: Mesh, zones: Zones, s: float, east_part: float, cosine: float) -> float:
    """How much of a node counts, where it is near the station or astride the cap's edge."""
    psi = 2 * math.asin(s)
    sine2 = min((east_part / max(math.sin(psi), 1e-12)) ** 2, 1.0)
    depth = math.sqrt(mesh.lat_step**2 * (1 - sine2) + (mesh.lon_step * cosine) ** 2 * sine2)
    inside = min(max(0.5 + (zones.cap - psi) / max(depth, 1e-12), 0.0), 1.0)
    return inside * fade_in((psi - zones.inner) / (zones.near - zones.inner))


@kernel(fastmath=_VECTOR_MATH)
def set_nodes(
    mesh: Mesh, window: Window, zones: Zones, table: Floats, bearings: Floats, weights: Floats
) -> None:
    """Weights for N, ξ and η of the nodes beyond the near zone (3.4.9 and 3.5.7).

    ``bearings`` holds sin²(Δλ/2) and sin Δλ of each column. The loops over a row are kept
    apart so that the first and the last vectorise.
    """
    haversines, sines, width = bearings[0], bearings[1], weights.shape[2]
    halves, places = np.empty(width), np.empty(width)
    sin_lat, cos_lat = math.sin(window.lat), math.cos(window.lat)
    edge = max(mesh.lat_step, mesh.lon_step) / 2
    plain_from = math.sin(zones.near / 2)
    plain_to = math.sin(min(zones.cap - edge, math.pi) / 2)
    last = math.sin(min(zones.cap + edge, math.pi) / 2)
    half_table = (table.shape[0] - 2) / 2
    for row in range(weights.shape[1]):
        lat = mesh.south + (window.first_row + row) * mesh.lat_step
        cosine, area = math.cos(lat), mesh.areas[window.first_row + row]
        along, rise = math.sin((lat - window.lat) / 2) ** 2, math.sin(lat - window.lat)
        value, north, east = weights[0, row], weights[1, row], weights[2, row]
        for j in range(width):
            s2 = min(max(along + cos_lat * cosine * haversines[j], 1e-30), 1.0)
            halves[j] = math.sqrt(s2)
            places[j] = (math.sqrt(s2) - math.sqrt(1 - s2) + 1) * half_table
        for j in range(width):
            s, share, k = halves[j], area, np.uint32(places[j])
            if not plain_from <= s <= plain_to:
                share *= 0 if s > last else _share(mesh, zones, s, cos_lat * sines[j], cosine)
            t = places[j] - k
            value[j] = share * (table[k, 0] + t * (table[k + 1, 0] - table[k, 0]))
            north[j] = share * (table[k, 1] + t * (table[k + 1, 1] - table[k, 1]))
        for j in range(width):
            inverse = 1 / halves[j]
            slope = north[j] * inverse * inverse * inverse
            value[j] *= inverse
            north[j] = slope * (rise + 2 * sin_lat * cosine * haversines[j])
            east[j] = slope * cosine * sines[j]


@kernel()
def add_products(weights: Spectra, values: Spectra, total: Spectra) -> None:
    """Sum over the rows the spectra of the weights, conjugated, times those of the values."""
    for row in range(weights.shape[1]):
        for part in range(3):
            for j in range(weights.shape[2]):
                total[part, j] += weights[part, row, j].conjugate() * values[row, j]
