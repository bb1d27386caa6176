import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from regrav.geodesy.errors import GeodesyError
from regrav.geodesy.gravimeter.calibration import Calibration
from regrav.geodesy.gravimeter.occupations import Visits
from regrav.geodesy.gravimeter.traverses import Verdict, reduce_traverses

TRUE = np.array([2000.0, 2050.0, 1990.0, 1990.01])


def reduce(route, errors=None, hours=None, drift=0.0, **options):
    stations = np.array(["ABCD".index(letter) for letter in route])
    hours = np.arange(len(route), dtype=float) if hours is None else np.array(hours, float)
    readings = TRUE[stations] + drift * hours
    for index, error in (errors or {}).items():
        readings[index] += error
    visits = Visits(stations, np.zeros(len(route), np.int64), 3600 * hours)
    return reduce_traverses(visits, readings, **options)


def test_the_factors_are_summed():
    table = Calibration(0, 100, np.array([1.06825, 1.06823, 1.06818]))
    expected = [0, 106.825, 106.825 + 106.823 + 50 * 1.06818, 320.466]
    assert table.to_mgal(np.array([0, 100, 250, 300.0])) == pytest.approx(expected, abs=1e-10)
    assert table.covers(np.array([-0.1, 0, 300, 300.1])).tolist() == [False, True, True, False]


def test_legs_are_weighted_by_inverse_time():
    means = reduce("ABA", {1: 0.01, 2: 0.04}, [0, 1, 4]).means
    assert means.values == pytest.approx([2000, 2000 + (50.01 + 49.97 / 3) / (4 / 3)], abs=1e-10)
    assert means.counts.tolist() == [2, 2]


def test_an_interval_near_zero_keeps_its_sign():
    """The thesis averages absolute values, which would give 0.02 here."""
    assert np.diff(reduce("CDC", drift=0.02).means.values) == pytest.approx([0.01], abs=1e-10)


@given(st.text("ABCD", min_size=1, max_size=12), st.data())
def test_linear_drift_cancels_in_any_closed_traverse(middle, data):
    route = f"AB{middle}A"
    steps = data.draw(st.lists(st.floats(0.05, 2), min_size=len(route), max_size=len(route)))
    result = reduce(route, hours=np.cumsum(steps), drift=0.01, rest=0)
    reached = result.occupations.visits.stations[result.means.occupations]
    assert result.means.values - TRUE[reached] == pytest.approx(0.01 * steps[0], abs=1e-9)


def test_static_drift_is_taken_out_of_all_that_follows():
    result = reduce("ABBCBA", dict.fromkeys(range(2, 6), 0.3), [0, 1, 9, 10, 11, 12])
    assert result.static_drift == pytest.approx([0, 0, 0.3, 0.3, 0.3, 0.3])
    assert result.means.values == pytest.approx(TRUE[:3], abs=1e-10)


def test_repeated_readings_are_averaged():
    result = reduce("AABBA", {0: 0.004, 1: -0.004, 2: 0.01, 3: -0.01}, [0, 0.1, 1, 1.1, 2])
    assert result.means.values == pytest.approx(TRUE[:2], abs=1e-10)
    assert not result.static_drift.any()


def test_the_worst_leg_goes_first_and_the_rest_then_pass():
    result = reduce("ABABA", {4: 0.4})  # at first all four are over 0.05 from the mean
    assert result.legs.verdicts.tolist() == [0, 0, 0, Verdict.TOO_FAR]
    assert result.legs.deviations[3] == pytest.approx(0.3)
    assert result.means.values == pytest.approx(TRUE[:2], abs=1e-10)
    assert result.means.counts.tolist() == [3, 3]
    assert not result.legs.doubtful.any()


def test_the_tolerance_itself_passes_and_a_tie_is_doubtful():
    assert not reduce("ABA", {2: 0.1}).legs.verdicts.any()
    assert reduce("ABA", {2: 0.102}).legs.doubtful.tolist() == [True, False]


def test_a_bad_first_reading_is_replaced_from_the_second_station():
    result = reduce("ABCBABCBA", {0: 0.3})
    assert np.flatnonzero(result.legs.verdicts).tolist() == [0]
    assert result.means.values == pytest.approx(TRUE[:3], abs=1e-10)


def test_two_bad_opening_legs_discard_the_first_out_and_back():
    result = reduce("ABCBABCBA", {1: 0.3})
    assert result.legs.verdicts.tolist() == [Verdict.BAD_OPENING] * 4 + [Verdict.KEPT] * 4
    assert result.means.values == pytest.approx(TRUE[:3], abs=1e-10)
    assert result.means.counts.tolist() == [2, 2, 2]


def test_nothing_may_be_left_of_a_traverse():
    result = reduce("ABCBA", {1: 0.3})
    assert result.legs.verdicts.all()
    assert not len(result.means.values)


def test_mixed_traverses_are_kept_apart():
    stations, loops = np.array([0, 0, 1, 1, 0, 0]), np.array([0, 1] * 3)
    visits = Visits(stations, loops, 3600.0 * np.arange(6))
    result = reduce_traverses(visits, TRUE[stations] + 500 * loops)
    assert result.means.values == pytest.approx([2000, 2050, 2500, 2550])
    assert result.means.origins.tolist() == [0, 0, 2, 2]


@pytest.mark.parametrize(("hours", "cause"), [([0, 2, 1], "backwards"), ([0, 1, 1], "same time")])
def test_impossible_times_are_refused(hours, cause):
    with pytest.raises(GeodesyError, match=cause) as refusal:
        reduce("ABA", hours=hours)
    assert refusal.value.index == 2
