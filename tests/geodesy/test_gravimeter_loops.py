from dataclasses import replace

import numpy as np
import pytest

from regrav.geodesy.errors import GeodesyError
from regrav.geodesy.gravimeter.calibration import Calibration, Meter
from regrav.geodesy.gravimeter.clock import find_clock_offset
from regrav.geodesy.gravimeter.loops import LoopReadings, adjust_loops
from regrav.geodesy.gravimeter.occupations import Visits
from regrav.geodesy.least_squares import Control
from regrav.geodesy.tide import tide_correction_mgal

GRAVITY = 979000 + np.array([0, 37.0, 81, 122, 170, 199, 260, 313, 355, 400])
METER = Meter("G1", Calibration(0, 100, np.full(70, 1.05)))


def survey(seed=0, noise=0.0, distortion=lambda z: 0 * z, drift=(0.01,), jump=0.0):
    """Three loops of 24 readings. ``distortion(z)`` is what the true mGal exceed z by."""
    random = np.random.default_rng(seed)
    stations = np.concatenate([np.resize(random.permutation(10), 24) for _ in range(3)])
    loops, hours = np.repeat(np.arange(3), 24), np.tile(0.4 * np.arange(24), 3)
    times = 1.7e9 + 3600 * (hours + 24 * loops)
    tide, tares = tide_correction_mgal(times, -44, -22), (np.arange(72) == 40) & (jump != 0)
    true = GRAVITY[stations] - 976000 + 0.3 * loops + np.polyval([*drift[::-1], 0], hours) - tide
    true += jump * (loops == 1) * np.cumsum(tares)
    z = true.copy()
    for _ in range(12):
        z = true - distortion(z)
    values = (z + random.normal(0, noise, 72)) / 1.05
    visits, meters = Visits(stations, loops, times), np.zeros(72, np.int64)
    names = [f"S{index}" for index in range(10)]
    return LoopReadings(names, "123", visits, meters, values, tide, np.full(72, 0.01), tares)


def control(*stations, sigma=0.0):
    return Control(np.array(stations), GRAVITY[list(stations)], np.full(len(stations), sigma))


def test_drift_tare_and_scale_come_back():
    readings = survey(distortion=lambda z: 0.002 * z, drift=(0.01, -0.002), jump=0.07)
    result = adjust_loops(readings, [METER], control(0, 9), drift_degree=2)
    assert result.solution.g_mgal == pytest.approx(GRAVITY, abs=1e-8)
    assert result.scales.values[0] == pytest.approx([1.002, 0, 0], abs=1e-10)
    assert result.drifts.values == pytest.approx(np.tile([0.01, -0.002], (3, 1)), abs=1e-8)
    assert result.tares.values == pytest.approx([0.07], abs=1e-8)
    assert result.tare_readings.tolist() == [40]


def test_a_held_scale_is_ordinary_least_squares():
    readings = survey(noise=0.01)
    result = adjust_loops(readings, [replace(METER, scale=1.001)], control(0))
    in_loop = np.eye(3)[readings.visits.loops]
    design = np.hstack(
        [np.eye(10)[readings.visits.stations][:, 1:], in_loop, in_loop * result.hours[:, None]]
    )
    observed = 1.001 * 1.05 * readings.values + readings.corrections_mgal
    x, squares, *_ = np.linalg.lstsq(design, observed)
    sigmas = np.sqrt(squares / (72 - 15) * np.diag(np.linalg.inv(design.T @ design)))
    assert result.solution.g_mgal[1:] - GRAVITY[0] == pytest.approx(x[:9], abs=1e-8)
    assert result.solution.sigma_mgal == pytest.approx([0, *sigmas[:9]], rel=1e-6)


def test_a_cubic_scale_comes_back():
    cubic = np.polynomial.Polynomial([0, 1e-3, 2e-6, -5e-9])
    readings = survey(distortion=lambda z: cubic(z - 3200))
    result = adjust_loops(readings, [METER], control(0, 3, 6, 9), scale_order=3)
    u = result.centres_mgal[0] - 3200
    expected = [1 + cubic.deriv()(u), cubic.deriv(2)(u) / 2, -5e-9]
    assert result.scales.values[0] == pytest.approx(expected, rel=1e-6)
    assert result.solution.g_mgal == pytest.approx(GRAVITY, abs=1e-7)


def test_estimates_scatter_as_their_sigmas_say():
    def distortion(z):
        return 5e-4 * z - 0.06 * np.sin(2 * np.pi * z / 1.05 / 70.94 + 1.0)

    scores, meter = [], replace(METER, periods=(70.94,))
    for seed in range(80):
        readings = survey(seed, 0.01, distortion, jump=0.05)
        result = adjust_loops(readings, [meter], control(0, 1, 2, 4, 6, 9))
        (screw,) = result.screw_errors
        scores.append(
            [
                (result.scales.values[0, 0] - 1.0005) / result.scales.sigmas[0, 0],
                (screw.amplitude_mgal - 0.06) / screw.amplitude_sigma_mgal,
                (screw.phase_deg - np.degrees(1)) / screw.phase_sigma_deg,
                (result.tares.values[0] - 0.05) / result.tares.sigmas[0],
                (result.solution.g_mgal[5] - GRAVITY[5]) / result.solution.sigma_mgal[5],
            ]
        )
    assert np.sqrt(np.mean(np.square(scores), axis=0)) == pytest.approx(1, abs=0.25)


@pytest.mark.parametrize(
    ("known", "meter", "order", "cause"),
    [
        (control(0), METER, 1, "scale of meter G1: that takes two"),
        (control(0, sigma=0.01), METER, 1, "scale of meter G1: that takes two"),
        (control(0, 9), METER, 2, "scale of meter G1 to order 2"),
        (control(0, 9), replace(METER, periods=(70.94,)), 1, "periodic error of meter G1"),
    ],
)
def test_neither_noise_nor_tide_passes_for_a_calibration(known, meter, order, cause):
    with pytest.raises(GeodesyError, match=cause):
        adjust_loops(survey(noise=0.01), [meter], known, scale_order=order)


def clock_offset(readings, hours):
    visits = replace(readings.visits, times=readings.visits.times + 3600 * hours)
    tide = tide_correction_mgal(visits.times, -44, -22)
    positions = np.tile([-44, -22, 0.0], (72, 1))
    return find_clock_offset(visits, readings.meters, 1.05 * readings.values, tide, positions, 1.16)


@pytest.mark.parametrize("hours", [-8, -3, 2, 12])
def test_a_local_clock_is_found(hours):
    assert clock_offset(survey(noise=0.005), hours).hours == hours


def test_a_right_clock_is_left_in_peace():
    noises = np.resize([0.005, 0.02, 0.1], 45)
    assert not any(clock_offset(survey(seed, noise), 0) for seed, noise in enumerate(noises))
