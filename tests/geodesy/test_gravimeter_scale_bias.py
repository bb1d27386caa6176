"""Noise in the readings must not pull the scale towards zero, however large the network."""

import numpy as np
import pytest

from regrav.geodesy.gravimeter.calibration import Meter
from regrav.geodesy.gravimeter.combined import Intervals, adjust_intervals
from regrav.geodesy.gravimeter.loops import LoopReadings, adjust_loops
from regrav.geodesy.gravimeter.occupations import Visits
from regrav.geodesy.least_squares import Control

SCALE, NOISE, COUNT = 1.0005, 0.05, 6000
NAMES, GRAVITY = [f"S{index}" for index in range(60)], np.linspace(0, 2, 60)
CONTROL = Control(np.array([0, 59]), GRAVITY[[0, 59]], np.zeros(2))


def check(scale, sigma):
    # With the readings in the design matrix, the bias is the degrees of freedom times σ².
    assert COUNT * sigma**2 > 10 * sigma
    assert scale == pytest.approx(SCALE, abs=3 * sigma)


def test_the_combined_model():
    random = np.random.default_rng(0)
    start = random.integers(0, 60, COUNT)
    ends = np.column_stack([start, (start + random.integers(1, 60, COUNT)) % 60])
    readings = GRAVITY[ends] / SCALE + random.normal(0, NOISE, ends.shape)
    intervals = Intervals(NAMES, *ends.T, 0 * start, readings, np.ones(COUNT))
    result = adjust_intervals(intervals, [Meter("M")], CONTROL, NOISE)
    check(result.scales[0], result.scale_sigmas[0])


def test_the_loop_model():
    random = np.random.default_rng(0)
    stations, loops = random.integers(0, 60, COUNT), np.arange(COUNT) // 100
    values = GRAVITY[stations] / SCALE + random.normal(0, NOISE, COUNT)
    visits, zeros = Visits(stations, loops, 300.0 * np.arange(COUNT)), np.zeros(COUNT)
    readings = LoopReadings(
        NAMES, NAMES, visits, 0 * loops, values, zeros, zeros + NOISE, zeros != 0
    )
    scales = adjust_loops(readings, [Meter("M")], CONTROL).scales
    check(scales.values[0, 0], scales.sigmas[0, 0])
