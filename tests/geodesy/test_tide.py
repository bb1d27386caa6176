import numpy as np
import pytest

from regrav.geodesy.tide import tide_correction_mgal
from support import shared
from support.gravimeter import column, rows_of


def seconds(text):
    return np.array(text, "datetime64[s]").astype(float)


@pytest.mark.parametrize("program", ["longmantide", "gsolve"])
def test_within_half_a_microgal_of_other_programs(program):
    rows = rows_of(shared("public/surveys/longman_reference.csv"))
    times = seconds([row["time_utc"].rstrip("Z") for row in rows])
    place = (column(rows, name) for name in ("lon", "lat", "height_m"))
    tide = tide_correction_mgal(times, *place, factor=1.1575)
    assert np.abs(tide - column(rows, f"{program}_total_mgal")).max() < 0.0005


def test_under_a_total_eclipse_both_bodies_pull_upwards():
    """On 11 July 1991 both stood overhead at 22 N, 105 W: 2 GM r / d³ each, the Moon at perigee."""
    radius = 6.375e6
    moon = 2 * 4.9028e12 * radius / 3.577e8**3 * (1 + 1.5 * radius / 3.577e8)
    sun = 2 * 1.32712e20 * radius / 1.5209e11**3
    tide = tide_correction_mgal(seconds("1991-07-11T19:06"), -105.2, 22.0, factor=1)
    assert tide == pytest.approx(1e5 * (moon + sun), rel=0.015)


def test_the_mean_over_the_sphere_is_nothing():
    sines, weights = np.polynomial.legendre.leggauss(8)
    lon, lat = np.arange(0, 360, 30.0), np.degrees(np.arcsin(sines))[:, None]
    tide = tide_correction_mgal(seconds("2024-03-11T11:00"), lon, lat)
    assert np.ptp(tide) > 0.2
    assert abs(weights @ tide.mean(axis=1) / 2) < 2e-4  # the flattening leaves a little
