"""Levelling in a field whose potential is known: a flat Earth with a gradient and a buried mass."""

import numpy as np

from support.icgem import table

_MASS = 1.2e4  # Gm in m³/s², 5 km down: 48 mGal at sea level


def geopotential(x, y, z):
    """In m²/s², at metres east, north and up."""
    return (9.79 + 8e-9 * y) * z - 1.543e-6 * z**2 - _MASS / _distance(x, y, z)


def gravity(x, y, z):
    return 9.79 + 8e-9 * y - 3.086e-6 * z + _MASS * (z + 5000) / _distance(x, y, z) ** 3


def _distance(x, y, z):
    return np.sqrt((x - 4000) ** 2 + y**2 + (z + 5000) ** 2)


def _route(turn):
    return 9000 * np.cos(turn), 14_000 * np.sin(turn), 1100 + 900 * np.cos(turn + 1)


def write_loop(folder, sections, closed):
    """Levelling round a loop, each section in 200 set-ups; the files and the true numbers C.

    Unless ``closed``, the last benchmark is the first under another name.
    """
    turn = np.linspace(0, 2 * np.pi, 200 * sections + 1)
    steps = np.diff(geopotential(*_route(turn))) / gravity(*_route((turn[1:] + turn[:-1]) / 2))
    x, y, z = _route(turn[: -1 if closed else None : 200])
    names = [f"B{index}" for index in range(len(x))]
    ends = {"from": names[:sections], "to": [*names[1:], names[0]][:sections]}
    marks = {"lat": -29 + y / 111_000, "g_mgal": gravity(x, y, z) * 1e5}
    density = 2.4 + 0.3 * np.cos(x / 3000)
    return (
        table(folder / "sections.csv", **ends, dn_m=steps.reshape(sections, -1).sum(axis=1)),
        table(folder / "benchmarks.csv", station=names, **marks, density=density),
        geopotential(x, y, z),
    )
