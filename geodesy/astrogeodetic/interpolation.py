"""Astro-gravimetric interpolation (sections 4.3 and 4.4).

The observed deflection less the gravimetric one of the near zone is the far zone's part, which
varies slowly. Give that part to these functions, and add the gravimetric deflection at each
target to what they return.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Integers
from ..ellipsoid import GRS80, Ellipsoid
from ..errors import GeodesyError
from ..least_squares import adjust
from .stations import LocalPlane, Stations, require_apart

_UNCHECKED = 1e-6  # a redundancy under this means that the other stations fix no plane
_BLOCK = 1 << 20  # targets times segments handled at once


@dataclass(frozen=True)
class Interpolation:
    """Rows of ξ, η. Residuals are a station's value less the one interpolated for it.

    ``leave_one_out_arcsec`` is the residual when the station is withheld; NaN if it cannot be.
    """

    deflection_arcsec: Floats  # by target
    sigma_arcsec: Floats
    residual_arcsec: Floats  # by station
    leave_one_out_arcsec: Floats


@dataclass(frozen=True)
class PlaneInterpolation(Interpolation):
    """``coefficients`` has rows A (per metre north), B (east) and C, and columns for ξ and η.

    ``magnification`` is a target's error for a unit error at every station.
    """

    centre: LocalPlane
    coefficients: Floats
    magnification: Floats


@dataclass(frozen=True)
class LineInterpolation(Interpolation):
    """A target lies ``share`` of the way from station ``segment`` to the next one.

    ``offset`` is its distance from that segment, as a part of the segment's length.
    """

    segment: Integers
    share: Floats
    offset: Floats


def by_plane(
    stations: Stations, lat: Floats, lon: Floats, ellipsoid: Ellipsoid = GRS80
) -> PlaneInterpolation:
    """A weighted plane through each component (4.4.3).

    Standard errors are scaled by the residuals, if there are more than three stations.
    """
    centre = LocalPlane.about(stations, ellipsoid)
    remedy = "a plane needs three that do, or use the two-point method"
    design = _with_constant(centre.spanned_by(stations, remedy))
    targets = _with_constant(centre.project(lat, lon))
    # Axes from here on: component, station or target, coefficient.
    values, sigmas = stations.deflection_arcsec.T, stations.sigma_arcsec.T
    basis, triangle = np.linalg.qr(design / sigmas[..., None])
    root = np.linalg.inv(triangle)
    coefficients = np.einsum("cij,csj,cs->ci", root, basis, values / sigmas)
    residuals = values - coefficients @ design.T
    redundancy = 1 - np.sum(basis**2, axis=-1)
    freedom = len(design) - 3
    scale = np.sqrt(np.sum((residuals / sigmas) ** 2, axis=1) / freedom) if freedom else 1.0
    return PlaneInterpolation(
        deflection_arcsec=targets @ coefficients.T,
        sigma_arcsec=np.linalg.norm(targets @ root, axis=-1).T * scale,
        residual_arcsec=residuals.T,
        leave_one_out_arcsec=(residuals / np.where(redundancy > _UNCHECKED, redundancy, np.nan)).T,
        centre=centre,
        coefficients=coefficients.T,
        magnification=np.linalg.norm(targets @ np.linalg.inv(np.linalg.qr(design)[1]), axis=1),
    )


def plane_blunders(stations: Stations, centre: LocalPlane) -> list[tuple[int, int]]:
    """Station and component (0 for ξ) of each component's worst value, if it is an outlier.

    It has to fail both Pope's test and Baarda's, so neither wrong weights nor a close fit flag it.
    """
    design = _with_constant(centre.project(stations.lat, stations.lon) / 1000)
    found = []
    for part in range(2):
        weights = stations.sigma_arcsec[:, part] ** -2.0
        fit = adjust(design, stations.deflection_arcsec[:, part], weights)
        if (fit.outlier_test().flagged & fit.outlier_test(prior=True).flagged).any():
            found.append((int(np.nanargmax(np.abs(fit.standardized_residuals))), part))
    return found


def _with_constant(places: Floats) -> Floats:
    return np.column_stack([places, np.ones(len(places))])


def by_two_points(
    stations: Stations, lat: Floats, lon: Floats, ellipsoid: Ellipsoid = GRS80
) -> LineInterpolation:
    """Equation 4.3.7 on the nearest segment of the profile that the stations form, in order.

    A target off the segment counts at its foot. Standard errors follow from the stations' own.
    """
    count = len(stations.names)
    if count < 2:
        raise GeodesyError(f"fewer than two stations ({count}); nothing can be interpolated")
    centre = LocalPlane.about(stations, ellipsoid)
    places, targets = centre.project(stations.lat, stations.lon), centre.project(lat, lon)
    lengths = np.linalg.norm(np.diff(places, axis=0), axis=1)
    require_apart(stations, np.arange(count - 1), np.arange(1, count), lengths)
    blocks = np.array_split(targets, len(targets) * count // _BLOCK + 1)
    segment = np.concatenate(
        [_foot(block[:, None], places[:-1], places[1:])[1].argmin(axis=1) for block in blocks]
    )
    share, distance = _foot(targets, places[segment], places[segment + 1])
    values, sigmas, part = stations.deflection_arcsec, stations.sigma_arcsec, share[:, None]
    withheld = np.full((count, 2), np.nan)
    inner = _foot(places[1:-1], places[:-2], places[2:])[0][:, None]
    withheld[1:-1] = values[1:-1] - (1 - inner) * values[:-2] - inner * values[2:]
    return LineInterpolation(
        deflection_arcsec=(1 - part) * values[segment] + part * values[segment + 1],
        sigma_arcsec=np.hypot((1 - part) * sigmas[segment], part * sigmas[segment + 1]),
        residual_arcsec=np.zeros((count, 2)),
        leave_one_out_arcsec=withheld,
        segment=segment,
        share=share,
        offset=distance / lengths[segment],
    )


def _foot(point: Floats, start: Floats, end: Floats) -> tuple[Floats, Floats]:
    """The share of the way at which the perpendicular falls, and the distance to the segment."""
    along, relative = end - start, point - start
    with np.errstate(invalid="ignore"):
        share = np.sum(relative * along, axis=-1) / np.sum(along**2, axis=-1)
    return share, np.linalg.norm(relative - np.clip(share, 0, 1)[..., None] * along, axis=-1)
