"""Scalar kernels for the indirect effect of Helmert's second condensation on the geoid.

δN = −πGρh_P²/γ + (Gρ/γ) ∬ [F(h) − F(h_P)] dS, with F(h) = asinh(h/d) − h/d. The first term of
F's series, −h³/6d³, gives equation 2.1 of Moura (2010), which diverges where d < h.
"""

import math

import numpy as np

from ..compiled import kernel
from .prisms import Corner

SERIES_LIMIT = 0.35  # of h/d; up to here column_series is good to 1e-7 of itself

_FINENESS = 0.2  # longest side over distance, at which three points integrate a triangle
_SMALLEST_SIDE = 0.5  # m
_DEPTH = 160


@kernel(inline="always")
def column_series(ratio: float) -> float:
    """F for a small h/d, without a logarithm, so that a loop over it vectorises."""
    t = ratio * ratio
    tail = -63 / 2816 + t * (231 / 13312 - t * 143 / 10240)
    return ratio * t * (-1 / 6 + t * (3 / 40 + t * (-5 / 112 + t * (35 / 1152 + t * tail))))


@kernel()
def column(ratio: float) -> float:
    """F: the potential at the geoid of a column of height h, less that of its condensed mass."""
    return column_series(ratio) if abs(ratio) < SERIES_LIMIT else math.asinh(ratio) - ratio


@kernel()
def condensation_integral(
    a: Corner, b: Corner, c: Corner, station_height: float, floor: float
) -> float:
    """∬ [F(h) − F(h_P)] dS in m², over a triangle that is bisected until small for its distance.

    The corners are (east, north) from the station and height above the geoid. Heights below
    ``floor`` count as ``floor``; ``station_height`` is taken as given.
    """
    pending = np.empty((_DEPTH, 3, 3))
    for axis in range(3):
        pending[0, 0, axis], pending[0, 1, axis], pending[0, 2, axis] = a[axis], b[axis], c[axis]
    total, top = 0.0, 0
    while top >= 0:
        longest, start = 0.0, 0
        for k in range(3):
            dx = pending[top, k, 0] - pending[top, (k + 1) % 3, 0]
            dy = pending[top, k, 1] - pending[top, (k + 1) % 3, 1]
            if dx * dx + dy * dy > longest:
                longest, start = dx * dx + dy * dy, k
        x = (pending[top, 0, 0] + pending[top, 1, 0] + pending[top, 2, 0]) / 3
        y = (pending[top, 0, 1] + pending[top, 1, 1] + pending[top, 2, 1]) / 3
        if longest > max(_FINENESS**2 * (x * x + y * y), _SMALLEST_SIDE**2) and top < _DEPTH - 1:
            end, apex = (start + 1) % 3, (start + 2) % 3
            for axis in range(3):
                middle = (pending[top, start, axis] + pending[top, end, axis]) / 2
                pending[top + 1, apex, axis] = pending[top, apex, axis]
                pending[top + 1, end, axis] = pending[top, end, axis]
                pending[top + 1, start, axis] = pending[top, end, axis] = middle
            top += 1
            continue
        height = (pending[top, 0, 2] + pending[top, 1, 2] + pending[top, 2, 2]) / 3
        ux, uy = pending[top, 0, 0] - x, pending[top, 0, 1] - y
        vx, vy = pending[top, 1, 0] - x, pending[top, 1, 1] - y
        weight = abs(ux * vy - uy * vx) / 2  # a third of the area
        for k in range(3):
            # Halfway from the centre to each corner: exact for quadratics.
            distance = math.hypot(x + pending[top, k, 0], y + pending[top, k, 1]) / 2
            if distance > 0:
                there = max((height + pending[top, k, 2]) / 2, floor)
                total += weight * (column(there / distance) - column(station_height / distance))
        top -= 1
    return total
