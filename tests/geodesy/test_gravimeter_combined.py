from dataclasses import replace

import numpy as np
import pytest

from regrav.geodesy.errors import GeodesyError
from regrav.geodesy.gravimeter.calibration import Meter
from regrav.geodesy.gravimeter.combined import Intervals, adjust_intervals
from regrav.geodesy.least_squares import Control, Solver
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


def tangled_network():
    """Enough stations, tied at random, for the steps to be taken by conjugate gradients."""
    random, count = np.random.default_rng(2), 2100
    gravity, start = random.uniform(0, 500, count), np.tile(np.arange(count), 4)
    ends = np.column_stack([start, (start + random.integers(1, count, len(start))) % count])
    readings = gravity[ends] / 1.0005 + random.normal(0, 0.019, ends.shape)
    names = [str(station) for station in range(count)]
    return gravity, Intervals(names, *ends.T, 0 * start, readings, np.ones(len(start)))


def test_long_ties_give_the_same_by_iteration_as_by_factorization(monkeypatch):
    gravity, intervals = tangled_network()
    problem = intervals, [Meter("M")], Control(np.arange(3), gravity[:3], np.zeros(3))
    with monkeypatch.context() as patch:
        patch.delattr(Solver, "solve")
        iterated = adjust_intervals(*problem)
    monkeypatch.setattr(Solver, "approach", Solver.solve)
    direct = adjust_intervals(*problem)
    assert iterated.solution.g_mgal == pytest.approx(direct.solution.g_mgal, abs=1e-8)
    assert iterated.solution.sigma_mgal == pytest.approx(direct.solution.sigma_mgal, rel=1e-8)
    assert iterated.scales[0] == pytest.approx(1.0005, abs=3 * iterated.scale_sigmas[0])


@pytest.mark.parametrize("sigma", [0, 0.01])
def test_long_ties_do_not_hide_a_free_scale(sigma):
    gravity, intervals = tangled_network()
    with pytest.raises(GeodesyError, match="takes two control stations"):
        adjust_intervals(
            intervals, [Meter("M")], Control(np.arange(1), gravity[:1], np.full(1, sigma))
        )
