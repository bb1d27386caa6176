from dataclasses import replace

import numpy as np
import pytest

from regrav.geodesy.errors import GeodesyError
from regrav.geodesy.gravimeter.combined import adjust_intervals
from regrav.geodesy.least_squares import Control
from support.gravimeter import dense_gauss_helmert, simulated_twin


def test_a_twin_without_noise_comes_back_exactly():
    twin = simulated_twin(0, noise=0)
    result = adjust_intervals(twin.intervals, twin.meters, twin.control)
    assert (len(twin.gravity), len(twin.intervals.start)) == (118, 380)
    assert result.solution.g_mgal == pytest.approx(twin.gravity, abs=1e-8)
    assert result.scales == pytest.approx(twin.scales, abs=1e-11)


def test_the_twin_comes_back_within_its_stated_errors_over_many_seeds():
    scores, factors, passed = {"g": [], "k": [], "alpha": []}, [], []
    for seed in range(100):
        twin = simulated_twin(seed)
        result = adjust_intervals(twin.intervals, twin.meters, twin.control)
        scores["g"] += [*(result.solution.g_mgal - twin.gravity) / result.solution.sigma_mgal]
        scores["k"] += [*(result.scales - twin.scales) / result.scale_sigmas]
        for refined, true in zip(result.tables, twin.tables, strict=True):
            errors = (refined.calibration.factors - true.factors)[refined.intervals]
            scores["alpha"] += [*errors / refined.sigmas]
        factors.append(result.solution.adjustment.variance_factor)
        passed.append(result.solution.adjustment.chi_square_test().passed)
    for name, values in scores.items():
        assert np.sqrt(np.mean(np.square(values))) == pytest.approx(1, abs=0.1), name
        assert abs(np.mean(values)) < 0.15, name
        assert np.mean(np.abs(values) < 1.96) == pytest.approx(0.95, abs=0.03), name
    assert np.mean(factors) == pytest.approx(1, abs=0.03)  # 3.4 standard errors
    assert sum(passed) >= 88


@pytest.mark.parametrize(("noise", "sigma_alpha"), [(1, 0.00004), (10, 0.001)])
def test_the_sparse_solution_is_the_dense_gauss_helmert_one(noise, sigma_alpha):
    twin = simulated_twin(7, noise)
    problem = twin.intervals, twin.meters, twin.control, 0.019, sigma_alpha
    x, observed, sigmas, observed_sigmas, factor = dense_gauss_helmert(*problem)
    result = adjust_intervals(*problem)
    solution = result.solution
    assert solution.g_mgal == pytest.approx(x[:118], abs=1e-7)
    assert result.scales == pytest.approx(x[118:], abs=1e-10)
    assert [*solution.sigma_mgal, *result.scale_sigmas] == pytest.approx(sigmas, rel=1e-6)
    assert solution.adjustment.variance_factor == pytest.approx(factor, rel=1e-7)
    adjusted = twin.intervals.readings + solution.corrections
    assert adjusted.ravel() == pytest.approx(observed[:760], abs=1e-7)
    first = 760
    for table in result.tables:
        own = first + table.intervals
        assert table.calibration.factors[table.intervals] == pytest.approx(observed[own], abs=1e-9)
        assert table.sigmas == pytest.approx(observed_sigmas[own], rel=1e-6)
        first += len(table.calibration.factors)


def test_tables_and_scales_can_be_held():
    twin = simulated_twin(1)
    meters = [replace(twin.meters[0], scale=1.0), *twin.meters[1:]]
    result = adjust_intervals(twin.intervals, meters, twin.control, sigma_alpha=0)
    assert (result.scales[0], result.scale_sigmas[0]) == (1, 0)
    for meter, table in zip(meters, result.tables, strict=True):
        assert np.array_equal(table.calibration.factors, meter.calibration.factors)
        assert not table.sigmas.any()


@pytest.mark.parametrize("sigma", [0, 0.01])
@pytest.mark.parametrize("seed", range(3))
def test_noise_does_not_pass_for_a_scale(seed, sigma):
    twin = simulated_twin(seed)
    control = Control(twin.control.stations[:1], twin.control.values[:1], np.array([sigma], float))
    with pytest.raises(GeodesyError, match="cannot determine the scale of meter 13, 61, 257"):
        adjust_intervals(twin.intervals, twin.meters, control)
