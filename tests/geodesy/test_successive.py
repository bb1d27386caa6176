"""The triangular form of a sweep against the method done one station at a time."""

import numpy as np
import pytest

from regrav.geodesy import successive
from regrav.geodesy.errors import GeodesyError
from regrav.geodesy.least_squares import Control, Differences, adjust_differences


def simulated(seed, count=30):
    """A chain in shuffled order with a few cross ties, so that many stations must wait."""
    random = np.random.default_rng(seed)
    truth, chain = 979_000 + random.normal(0, 100, count), random.permutation(count)
    start, end = np.r_[chain[:-1], chain[:-9:4]], np.r_[chain[1:], chain[9::4]]
    observed = (truth[end] - truth[start]) / 1.001 + random.normal(0, 0.02, len(start))
    ties = Differences(list(map(str, range(count))), start, end, observed, np.ones(len(start)))
    known = chain[[0, 1, 12]]
    return ties, Control(known, truth[known], np.zeros(3))


def by_hand(ties, control, sweeps):
    known = dict(zip(control.stations, control.values, strict=True))
    values, scale = dict(known), 1.0
    forward = list(zip(ties.start, ties.end, ties.observed, strict=True))
    both_ways = forward + [(j, i, -dg) for i, j, dg in forward]
    for _ in range(sweeps):
        factors = [((known[j] - known[i]) / dg, dg) for i, j, dg in forward if {i, j} <= set(known)]
        for station in sorted(set(range(len(ties.names))) - set(known)):
            given = [(values[i], dg) for i, j, dg in both_ways if j == station and i in values]
            if given:
                values[station] = np.mean([g + scale * dg for g, dg in given])
                factors += [((values[station] - g) / dg, dg) for g, dg in given]
        scale = np.average([k for k, _ in factors], weights=[abs(dg) for _, dg in factors])
        yield [values.get(station, np.nan) for station in range(len(ties.names))], scale


@pytest.mark.parametrize("seed", range(8))
def test_every_sweep_equals_the_one_done_by_hand(seed):
    ties, control = simulated(seed)
    run = successive.approximate(ties, control, sweeps=15)
    assert np.isnan(run.history[1]).any()
    for number, (values, scale) in enumerate(by_hand(ties, control, 15), 1):
        assert run.history[number] == pytest.approx(values, abs=1e-7, nan_ok=True)
        assert run.scales[number - 1] == pytest.approx(scale, abs=1e-10)


def test_with_a_fixed_scale_the_limit_is_least_squares():
    ties, control = simulated(0)
    run = successive.approximate(ties, control, decimals=8, scale=1.001)
    assert run.settled
    assert run.values == pytest.approx(adjust_differences(ties, control, 1.001).values, abs=1e-6)
    assert (run.scale, run.scale_sigma) == (1.001, 0)


def test_a_long_history_is_cut_but_keeps_the_last_sweep(monkeypatch):
    monkeypatch.setattr(successive, "MAX_HISTORY", 100)
    assert list(successive.approximate(*simulated(0), sweeps=9).history) == [1, 2, 3, 9]


def test_the_number_of_sweeps_is_bounded(monkeypatch):
    monkeypatch.setattr(successive, "MAX_SWEEPS", 20)
    run = successive.approximate(*simulated(0), decimals=8)
    assert (len(run.scales), run.settled) == (20, False)
    monkeypatch.setattr(successive, "MAX_SWEEPS", 1)
    with pytest.raises(GeodesyError, match="sweeps to reach every station"):
        successive.approximate(*simulated(0))
