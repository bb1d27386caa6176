"""Astronomical levelling: geoid heights from deflections, along a profile or over a network.

Lines that meet at a station share its error, so the deflections are adjusted together with the
geoid heights. Each line adds an error of its own, for what the geoid does between its ends.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ..arrays import Floats, Integers
from ..constants import ARCSECONDS_PER_RADIAN
from ..ellipsoid import GRS80, Ellipsoid
from ..geodesics import solver
from ..least_squares import Adjustment, Control, adjust, require_control
from ..least_squares.matrices import Matrix
from .stations import LocalPlane, Stations, require_apart

REFERENCE_LENGTH = 10e3  # m, of the line that ``line_sigma_arcsec`` is given for


@dataclass(frozen=True)
class Lines:
    """Geodesics between stations, given by index; both azimuths point from start to end."""

    start: Integers
    end: Integers
    length: Floats  # m
    start_azimuth: Floats
    end_azimuth: Floats


@dataclass(frozen=True)
class Levelling:
    """Geoid heights and standard errors by station, and the unadjusted rise of each line, in m.

    The rows of ``adjustment`` are the lines, ξ and η of each station, and the weighted control.
    """

    n: Floats
    sigma: Floats
    rise: Floats
    adjustment: Adjustment


def lines_between(
    stations: Stations, start: Integers, end: Integers, ellipsoid: Ellipsoid = GRS80
) -> Lines:
    lat, lon = stations.lat, stations.lon
    forward, back, length = solver(ellipsoid).inv(lon[start], lat[start], lon[end], lat[end])
    require_apart(stations, start, end, length)
    return Lines(start, end, length, (forward + 360) % 360, (back + 180) % 360)


def triangulated(stations: Stations, ellipsoid: Ellipsoid = GRS80) -> Lines:
    """The sides of the stations' Delaunay triangles."""
    from scipy.spatial import Delaunay

    places = LocalPlane.about(stations, ellipsoid).spanned_by(stations, "level them as a profile")
    mesh = Delaunay(places)
    # A station that no triangle holds is tied to its twin, so that the two are named.
    sides = [mesh.simplices[:, pair] for pair in ([0, 1], [1, 2], [2, 0])] + [mesh.coplanar[:, ::2]]
    start, end = np.unique(np.sort(np.vstack(sides), axis=1), axis=0).T.astype(np.int64)
    return lines_between(stations, start, end, ellipsoid)


def level(
    stations: Stations, lines: Lines, control: Control, line_sigma_arcsec: float = 0.5
) -> Levelling:
    """Adjust the geoid heights; ``control`` holds known ones in metres.

    ``line_sigma_arcsec`` is how far the mean slope of a 10 km line departs from the mean at its
    ends. It grows with the root of the length, as if the deflection were a random walk.
    """
    count = len(stations.names)
    require_control(stations.names, lines.start, lines.end, control.stations)
    weighted = control.sigmas > 0
    known = np.zeros(count)
    known[control.stations[~weighted]] = control.values[~weighted]
    free = np.setdiff1d(np.arange(count), control.stations[~weighted])

    heights, slopes = _identity(count), _rise_per_deflection(lines, count)
    differences, priors = heights[lines.end] - heights[lines.start], control.stations[weighted]
    rise = np.asarray(slopes @ stations.deflection_arcsec.ravel())
    design = sparse.block_array(
        [
            [differences[:, free], -slopes],
            [None, _identity(2 * count)],
            [heights[priors][:, free], None],
        ],
        format="csr",
        dtype=np.float64,
    )
    misclosure = rise - (known[lines.end] - known[lines.start])
    observed = [misclosure, np.zeros(2 * count), control.values[weighted]]
    slope_sigma = line_sigma_arcsec * np.sqrt(lines.length / REFERENCE_LENGTH)
    line_sigma = lines.length * slope_sigma / ARCSECONDS_PER_RADIAN
    sigmas = [line_sigma, stations.sigma_arcsec.ravel(), control.sigmas[weighted]]
    adjustment = adjust(design, np.concatenate(observed), np.concatenate(sigmas) ** -2.0)

    n, sigma = known.copy(), np.zeros(count)
    n[free], sigma[free] = adjustment.values[: len(free)], adjustment.sigmas[: len(free)]
    return Levelling(n, sigma, rise, adjustment)


def _identity(size: int) -> Matrix:
    return sparse.eye_array(size, format="csr")


def _rise_per_deflection(lines: Lines, count: int) -> Matrix:
    """Equation 2.5.6, which is 2.5.7 with each end's own azimuth; N rises against ξ and η."""
    first, last = np.radians(lines.start_azimuth), np.radians(lines.end_azimuth)
    directions = np.stack([np.cos(first), np.sin(first), np.cos(last), np.sin(last)])
    columns = np.stack([2 * lines.start, 2 * lines.start + 1, 2 * lines.end, 2 * lines.end + 1])
    factors = -directions * lines.length / (2 * ARCSECONDS_PER_RADIAN)
    rows = np.tile(np.arange(len(first)), 4)
    return sparse.csr_array((factors.ravel(), (rows, columns.ravel())), (len(first), 2 * count))
