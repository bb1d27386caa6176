"""The elevations of a region, triangulated once and ordered in strips for quick look-up."""

import math
from dataclasses import dataclass

import numpy as np

from ...arrays import Flags, Floats, Indices, Integers, Singles
from ...compiled import kernel
from .delaunay import GHOST, triangulate
from .frames import Frame, conformal_plane

_MASK_CELLS = 2048
_STRIPS_PER_RADIUS = 24


@dataclass(frozen=True)
class Mesh:
    """Vertices sorted by strip and then by x; triangles sorted by their lowest vertex."""

    vectors: Floats
    heights: Floats
    keys: Floats  # strip number times ``width``, plus x from ``west``
    west: float
    south: float
    width: float
    strip_height: float
    triangles: Indices
    first_triangle: Indices  # per vertex, and one past the last
    diameters: Singles  # of each triangle's circumcircle
    degrees: Indices  # triangles at each vertex, ghosts included

    def spans_near(self, x: float, y: float, reach: float) -> Integers:
        """Start and stop of runs of vertices, shape (runs, 2), that cover a circle in the plane."""
        x, y = x - self.west, y - self.south
        strips = np.arange((y - reach) // self.strip_height, (y + reach) // self.strip_height + 1)
        off_centre = np.abs((strips + 0.5) * self.strip_height - y) - self.strip_height / 2
        half = np.sqrt(np.maximum(reach**2 - np.maximum(off_centre, 0) ** 2, 0))
        ends = np.clip(np.column_stack([x - half, x + half]), 0, self.width)
        return np.asarray(np.searchsorted(self.keys, strips[:, None] * self.width + ends))


def build_mesh(
    frame: Frame, vectors: Floats, heights: Floats, centres: tuple[Floats, Floats], reach: Floats
) -> Mesh:
    """Triangulate the points near the given circles, which lie in the frame's conformal plane."""
    x, y = conformal_plane(frame, vectors)
    west, south = float((centres[0] - reach).min()), float((centres[1] - reach).min())
    size = max((centres[0] + reach).max() - west, (centres[1] + reach).max() - south)
    cell = max(size / _MASK_CELLS, float(np.median(reach)) / _STRIPS_PER_RADIUS)
    wanted = _cells_near(centres[0] - west, centres[1] - south, reach, cell, int(size / cell) + 1)
    width = (len(wanted) + 1) * cell
    chosen, keys = _choose(x, y, wanted, west, south, cell, width)
    order = np.argsort(keys, kind="stable")
    chosen, keys = chosen[order], keys[order]
    x, y = x[chosen], y[chosen]
    del order
    corners = triangulate(x, y)[0]
    triangles, first, diameters, degrees = _index_triangles(corners, x, y)
    del corners, x, y
    return Mesh(
        *(vectors[chosen], heights[chosen], keys, west, south, width, cell),
        *(triangles, first, diameters, degrees),
    )


def _cells_near(x: Floats, y: Floats, reach: Floats, cell: float, count: int) -> Flags:
    wanted = np.zeros((count, count), np.bool_)
    bounds = np.maximum(np.column_stack([y - reach, y + reach, x - reach, x + reach]) // cell, 0)
    for bottom, top, left, right in bounds.astype(np.int64).tolist():
        wanted[bottom : top + 1, left : right + 1] = True
    return wanted


@kernel()
def _choose(
    x: Floats, y: Floats, wanted: Flags, west: float, south: float, cell: float, width: float
) -> tuple[Indices, Floats]:
    chosen, keys, count = np.empty(len(x), np.int32), np.empty(len(x)), 0
    for i in range(len(x)):
        column, row = (x[i] - west) / cell, (y[i] - south) / cell
        if 0 <= column < len(wanted) and 0 <= row < len(wanted) and wanted[int(row), int(column)]:
            chosen[count], keys[count] = i, int(row) * width + (x[i] - west)
            count += 1
    return chosen[:count], keys[:count]


@kernel()
def _index_triangles(
    corners: Indices, x: Floats, y: Floats
) -> tuple[Indices, Indices, Singles, Indices]:
    degrees, first = np.zeros(len(x), np.int32), np.zeros(len(x) + 2, np.int32)
    for side in range(0, len(corners), 3):
        for k in range(3):
            if corners[side + k] != GHOST:
                degrees[corners[side + k]] += 1
        lowest = min(corners[side], corners[side + 1], corners[side + 2])
        if lowest != GHOST:
            first[lowest + 2] += 1
    for vertex in range(1, len(first)):
        first[vertex] += first[vertex - 1]
    triangles = np.empty((first[-1], 3), np.int32)
    diameters = np.empty(first[-1], np.float32)
    for side in range(0, len(corners), 3):
        a, b, c = corners[side], corners[side + 1], corners[side + 2]
        if min(a, b, c) == GHOST:
            continue
        while a > b or a > c:
            a, b, c = b, c, a
        place = first[a + 1]
        first[a + 1] += 1
        triangles[place, 0], triangles[place, 1], triangles[place, 2] = a, b, c
        bx, by, cx, cy = x[b] - x[a], y[b] - y[a], x[c] - x[a], y[c] - y[a]
        sides = (bx * bx + by * by) * (cx * cx + cy * cy) * ((bx - cx) ** 2 + (by - cy) ** 2)
        diameters[place] = min(math.sqrt(sides) / max(abs(bx * cy - by * cx), 1e-200), 1e30)
    return triangles, first[:-1], diameters, degrees
