"""The sparse solver against dense algebra and closed forms."""

import numpy as np
import pytest
from scipy import sparse, stats

from regrav.geodesy import least_squares as lsq
from regrav.geodesy.errors import GeodesyError
from regrav.geodesy.least_squares import fronts, ordering


def incidence(count, start, end):
    rows = np.tile(np.arange(len(start)), 2)
    signs = np.repeat([-1.0, 1.0], len(start))
    return sparse.csr_array((signs, (rows, np.r_[start, end])), (len(start), count))


def problem(shape, count=600):
    """A network with two weighted stations and two dense columns in units far apart."""
    random = np.random.default_rng(count)
    start = np.r_[np.arange(count - 1), random.integers(0, count, 2 * count)]
    steps = {
        "grid": random.choice([1, 24, 25], 2 * count),
        "tangle": random.integers(1, count, 2 * count),
        "star": np.where(start[count - 1 :], -start[count - 1 :], 1),
        "line": np.ones(2 * count, int),
    }[shape]
    end = (start + np.r_[np.ones(count - 1, int), steps]) % count
    ties = incidence(count, start, end)
    dense = random.normal(size=(len(start), 2)) * [1e4, 1e-4]
    design = sparse.block_array([[ties, dense], [sparse.eye_array(2, count), None]]).tocsr()
    return design, random.normal(size=design.shape[0]), random.uniform(0.1, 10, design.shape[0])


@pytest.mark.parametrize("large", [False, True], ids=["bit matrix", "SuperLU"])
@pytest.mark.parametrize("shape", ["grid", "tangle", "star", "line"])
def test_every_statistic_equals_the_dense_one(shape, large, monkeypatch):
    if large:
        monkeypatch.setattr(ordering, "_BIT_MATRIX_LIMIT", 0)
    design, observed, weights = problem(shape)
    result = lsq.adjust(design, observed, weights)
    dense = design.toarray()
    inverse = np.linalg.inv(dense.T @ (weights[:, None] * dense))
    values = inverse @ dense.T @ (weights * observed)
    residuals = dense @ values - observed
    factor = weights @ residuals**2 / (len(observed) - len(values))
    redundancies = 1 - weights * np.sum(dense @ inverse * dense, axis=1)
    close = {"rel": 1e-7, "abs": 1e-10}
    assert result.values == pytest.approx(values, **close)
    assert result.variance_factor == pytest.approx(factor)
    assert result.sigmas == pytest.approx(np.sqrt(factor * inverse.diagonal()), rel=1e-8)
    assert result.prior_sigmas == pytest.approx(np.sqrt(inverse.diagonal()), rel=1e-8)
    assert result.redundancies == pytest.approx(redundancies, **close)
    checked = redundancies > 1e-6
    tau = residuals[checked] * np.sqrt(weights[checked] / redundancies[checked] / factor)
    assert result.standardized_residuals[checked] == pytest.approx(tau, abs=1e-7)
    assert np.isnan(result.standardized_residuals[~checked]).all()
    first, second = np.random.default_rng(1).integers(0, len(values), (2, 200))
    covariance = factor * inverse
    assert result.covariances(first, second) == pytest.approx(covariance[first, second], **close)
    functions = incidence(len(values), first, second)
    expected = np.sqrt(np.abs((functions @ covariance @ functions.T).diagonal()))
    assert result.propagate(functions) == pytest.approx(expected, **close)


def test_a_solver_follows_new_values_and_new_patterns():
    solver = lsq.Solver()
    for shape, factor in [("grid", 1), ("grid", 3), ("tangle", 1)]:
        design, observed, weights = problem(shape, 200)
        root = np.sqrt(weights)
        dense = factor * design.toarray() * root[:, None]
        lengths = np.linalg.norm(dense, axis=0)
        expected = np.linalg.lstsq(dense / lengths, observed * root)[0] / lengths
        assert solver.solve(factor * design, observed, weights) == pytest.approx(expected)


def test_entries_that_cancel_in_the_normal_matrix_keep_their_place():
    pairs = sparse.kron(sparse.eye_array(100), [[1.0, 1], [1, -1], [1, 1], [1, -1]])
    assert lsq.adjust(pairs, np.ones(400), np.ones(400)).redundancies == pytest.approx(0.5)


def network(count, start, end, observed, sigma=1.0):
    names = [f"S{i}" for i in range(count)]
    sigmas = np.full(len(start), sigma)
    return lsq.Differences(names, np.array(start), np.array(end), np.array(observed, float), sigmas)


def control(stations, values, sigma=0.0):
    return lsq.Control(np.array(stations), np.array(values, float), np.full(len(values), sigma))


def test_errors_grow_as_the_root_of_the_distance_along_a_long_open_line():
    count = 12_000
    steps = np.random.default_rng(2).normal(0, 5, count - 1)
    line = network(count, np.arange(count - 1), np.arange(1, count), steps, 0.01)
    result = lsq.adjust_differences(line, control([0], [980_000]))
    assert result.values == pytest.approx(980_000 + np.r_[0, steps.cumsum()], abs=1e-8)
    assert result.sigmas == pytest.approx(0.01 * np.sqrt(np.arange(count)), rel=1e-7)
    assert not result.adjustment.redundancies.any()
    assert result.adjustment.chi_square_test() is None
    assert not result.adjustment.outlier_test().flagged.any()


def test_whole_gravity_values_lose_no_digits():
    count = 3000
    truth = 980_000 + np.random.default_rng(3).normal(0, 100, count)
    ties = incidence(count, np.arange(count - 1), np.arange(1, count))
    design = sparse.vstack([ties, sparse.eye_array(1, count)])
    weights = np.r_[np.full(count - 1, 1e4), 1.0]
    assert lsq.solve(design, design @ truth, weights) == pytest.approx(truth, abs=1e-8)


def test_a_loop_shares_its_misclosure_evenly():
    result = lsq.adjust_differences(
        network(3, [0, 1, 2], [1, 2, 0], [1, 2, -2.7]), control([0], [5])
    )
    assert result.values == pytest.approx([5, 5.9, 7.8])
    assert result.residuals == pytest.approx([-0.1] * 3)
    assert result.adjusted_sigmas == pytest.approx([np.sqrt(0.03 * 2 / 3)] * 3)


def test_weighted_control_yields_and_fixed_control_does_not():
    tie = network(2, [0], [1], [10.3])
    weighted = lsq.adjust_differences(tie, control([0, 1], [0, 10], sigma=1.0))
    assert weighted.values == pytest.approx([-0.1, 10.1])
    fixed = lsq.adjust_differences(tie, control([0, 1], [0, 10]))
    assert (fixed.values.tolist(), fixed.sigmas.tolist()) == ([0, 10], [0, 0])
    assert fixed.residuals == pytest.approx([-0.3])
    assert lsq.adjust_differences(tie, control([0, 1], [0, 10]), None).scale == pytest.approx(
        10 / 10.3
    )


def test_noise_shrinks_a_free_scale_unless_it_is_estimated_without_bias():
    random = np.random.default_rng(5)
    truth = random.normal(0, 5, 300)
    truth[:2] = 0, 10
    start = random.integers(0, 300, 6000)
    end = (start + random.integers(1, 300, 6000)) % 300
    observed = (truth[end] - truth[start]) / 1.02 + random.normal(0, 0.05, 6000)
    ties, known = network(300, start, end, observed, 0.05), control([0, 1], [0, 10])
    usual = lsq.adjust_differences(ties, known, None)
    unbiased = lsq.adjust_differences(ties, known, None, unbiased=True)
    # With two fixed stations the answer is their difference over that of the free network.
    free = np.linalg.lstsq(incidence(300, start, end).toarray(), observed)[0]
    assert unbiased.scale == pytest.approx(10 / (free[1] - free[0]), rel=1e-10)
    assert unbiased.values == pytest.approx((free - free[0]) * unbiased.scale, abs=1e-9)
    assert unbiased.residuals == pytest.approx(unbiased.adjusted - unbiased.scale * observed)
    assert abs(unbiased.scale - 1.02) < 3 * unbiased.scale_sigma < abs(usual.scale - 1.02)
    assert usual.scale - unbiased.scale == pytest.approx(usual.scale_bias, rel=1e-6)


@pytest.mark.parametrize("seed", range(6))
def test_rank_deficiency_names_exactly_the_unknowns_adrift(seed):
    random = np.random.default_rng(seed)
    held, _, _ = problem("grid", 300)
    adrift = incidence(400, np.r_[0:399, 0:380], np.r_[1:400, 20:400])
    design = sparse.block_diag([held, adrift, sparse.csr_array((1, 1))])
    weights = 10 ** random.uniform(-2, 2, design.shape[0])
    with pytest.raises(lsq.RankDeficiencyError) as caught:
        lsq.solve(design, np.ones(len(weights)), weights)
    assert caught.value.unknowns.tolist() == list(range(302, 703))


def test_a_free_scale_is_named_with_the_stations_that_it_moves():
    # Unknowns: two stations tied to a fixed one, and the scale; the first tie measures nothing.
    design = np.array([[1, 0, 0], [0, 1, -7.3], [0, 1, -7.3]])
    with pytest.raises(lsq.RankDeficiencyError) as caught:
        lsq.adjust(design, np.zeros(3), np.ones(3))
    assert caught.value.unknowns.tolist() == [1, 2]


@pytest.mark.parametrize(
    ("ties", "known", "words"),
    [
        (([0, 2], [1, 3], [1, 1]), ([0], [0]), "with S2 and S3 has no control"),
        (([0, 1, 2], [1, 2, 3], [1, 1, 1]), ([0], [0]), "single control station, S0"),
        (([0, 2], [1, 3], [1, 1]), ([0, 2], [0, 5]), "S0 and S2, are not connected"),
        (([0, 1, 2], [1, 2, 3], [1, 1, 1]), ([0, 2], [5, 5]), "have the same value"),
        (([0, 1, 2], [1, 2, 3], [1, -1, 1]), ([0, 2], [5, 6]), "between the control .* zero"),
        (([0, 1, 3], [1, 2, 3], [1, 1, 1]), ([0, 2], [5, 6]), "S3 is tied to itself"),
        (([0, 1, 2], [1, 2, 3], [1, 1, 1]), ([0, 0], [5, 6]), "S0 is given twice"),
    ],
)
def test_networks_without_an_answer_are_refused_by_name(ties, known, words):
    with pytest.raises(GeodesyError, match=words):
        lsq.adjust_differences(network(4, *ties), control(*known), scale=None)


@pytest.mark.parametrize(("observed", "weight"), [(np.nan, 1), (1, 0), (1, np.inf)])
def test_an_unusable_observation_is_pointed_at(observed, weight):
    with pytest.raises(GeodesyError) as caught:
        lsq.solve(np.ones((2, 1)), np.array([1.0, observed]), np.array([1.0, weight]))
    assert caught.value.index == 1


def test_a_factor_too_large_is_refused_before_it_is_allocated(monkeypatch):
    monkeypatch.setattr(fronts, "MAX_FACTOR_ENTRIES", 10_000)
    with pytest.raises(GeodesyError, match="distant parts"):
        lsq.solve(*problem("tangle"))


def test_tests_of_a_mean_agree_with_the_textbook():
    sample = np.random.default_rng(4).normal(size=20)
    sample[7] = 9
    result = lsq.adjust(np.ones((20, 1)), sample, np.ones(20))
    chi_square = result.chi_square_test()
    assert (chi_square.lower, chi_square.upper) == pytest.approx(stats.chi2(19).interval(0.95))
    assert not chi_square.passed
    # For a mean, Pope's test is Grubbs', whose two-sided 5 % value for 20 readings is 2.708.
    # His tables give each reading a twentieth of the 5 %.
    critical = result.outlier_test(1 - (1 - 0.05 / 20) ** 20).critical
    assert critical * np.sqrt(19 / 20) == pytest.approx(2.708, abs=5e-4)
    for prior in (False, True):
        assert np.flatnonzero(result.outlier_test(prior=prior).flagged).tolist() == [7]


def test_a_clean_network_raises_false_alarms_at_the_stated_rate():
    design, _, weights = problem("grid", 40)
    solver, random = lsq.Solver(), np.random.default_rng(6)
    results = [solver.adjust(design, random.normal(0, weights**-0.5), weights) for _ in range(300)]
    # Three binomial standard errors of a rate of 0.2 in 300 trials are 0.07.
    alarms = [result.outlier_test(0.2).flagged.any() for result in results]
    assert np.mean(alarms) == pytest.approx(0.2, abs=0.07)
    failures = [not result.chi_square_test(0.2).passed for result in results]
    assert np.mean(failures) == pytest.approx(0.2, abs=0.07)


def test_rounding_error_in_perfect_data_is_never_an_outlier():
    design, _, weights = problem("grid")
    result = lsq.adjust(design, design @ np.linspace(0, 1000, design.shape[1]), weights)
    assert not result.outlier_test().flagged.any()


def test_parts_and_names():
    names, (start, end) = lsq.index_stations(["b", "x", "y"], ["a", "z", "w"])
    assert names == ["b", "x", "y", "a", "z", "w"]
    assert lsq.connected_parts(6, start, end).tolist() == [0, 1, 2, 0, 1, 2]
    adrift = lsq.uncontrolled_parts(6, start, end, np.array([4]))
    assert [part.tolist() for part in adrift] == [[0, 3], [2, 5]]
    assert lsq.name_some(names, 3) == "b, x, y and 3 more"
