"""Points that stand at the same position."""

import numpy as np

from ...arrays import Floats, Integers
from ...compiled import kernel


def repeated_points(x: Floats, y: Floats, geographic: bool) -> tuple[Integers, Integers]:
    """The indices of points that repeat an earlier position, and of that earlier point."""
    if geographic:
        # One meridian has several names; round so that they all compare equal.
        x = np.where(np.abs(y) == 90, 0.0, np.round(np.mod(x, 360), 11) % 360)
    first = _first_occurrence((x + 0.0).view(np.int64), (y + 0.0).view(np.int64))
    repeats = np.flatnonzero(first >= 0)
    return repeats, first[repeats].astype(np.int64)


@kernel()
def _first_occurrence(x: Integers, y: Integers) -> Integers:
    size = 2
    while size < 2 * len(x):
        size *= 2
    table, first = np.full(size, -1, np.int32), np.full(len(x), -1, np.int64)
    for i in range(len(x)):
        mixed = (x[i] ^ (x[i] >> 32)) * 0x2545F4914F6CDD1D + (y[i] ^ (y[i] >> 32))
        slot = ((mixed ^ (mixed >> 29)) * 0x369DEA0F31A53F85 >> 32) & (size - 1)
        while table[slot] >= 0 and (x[table[slot]] != x[i] or y[table[slot]] != y[i]):
            slot = (slot + 1) & (size - 1)
        if table[slot] < 0:
            table[slot] = i
        else:
            first[i] = table[slot]
    return first
