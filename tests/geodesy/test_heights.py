"""The kinds of height, and the loops of a levelling network."""

import csv
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from regrav.geodesy.heights import (
    Dynamic,
    Levelling,
    Normal,
    Orthometric,
    bouguer_separation,
    find_loops,
    find_paths,
    normal_orthometric_corrections,
    poincare_prey_gradient,
)
from regrav.geodesy.least_squares import Differences
from regrav.geodesy.normal_gravity import GRS80
from support import FIXTURES


def test_severo_table_4_and_equations_14_38_39():
    with (FIXTURES / "severo-2013" / "densities.csv").open() as stream:
        density, plate, prey = np.array([row[1:] for row in csv.reader(stream)][1:], float).T
    found = poincare_prey_gradient(1000 * density) * 1e5
    assert len(found) == 88
    assert found == pytest.approx(prey, abs=3e-4)
    assert 0.1543 - found == pytest.approx(plate, abs=3e-4)
    assert poincare_prey_gradient() * 1e5 == pytest.approx(0.0424, abs=1e-15)
    assert poincare_prey_gradient([2200, 2720]) * 1e5 == pytest.approx([0.0620, 0.0402], abs=2e-4)


@given(st.floats(-500, 9000), st.floats(-90, 90))
def test_a_height_comes_back_from_its_geopotential_number(height, lat):
    for system in (Dynamic(9.8), Normal(lat), Orthometric(9.78), Orthometric(9.78, 900, 1e-3)):
        assert system.height(system.geopotential([height])) == pytest.approx([height], abs=1e-9)


def test_helmert_heights_solve_their_quadratic():
    g, number = 9.79, 30_000.0
    root = 2 * number / (g + np.sqrt(g**2 + 4 * 0.0424e-5 * number))
    assert Orthometric(g).height([number]) == pytest.approx([root], abs=1e-9)


def test_a_bouguer_anomaly_of_minus_100_mgal_parts_the_surfaces_by_a_decimetre_a_kilometre():
    g = GRS80.surface_gravity(45) + (-100 - 196.7) * 1e-5
    rigorous = 1000 - Normal(45).height(Orthometric(g).geopotential([1000]))
    assert bouguer_separation(g, 45, 1000.0) == pytest.approx(100 / 980.5, abs=1e-5)
    assert rigorous == pytest.approx([100 / 980.5], abs=1e-4)


@pytest.mark.parametrize("lat", [-60, -29, 10, 45])
def test_equation_36_follows_a_normal_level_surface(lat):
    ends = np.array([lat, lat + 0.1])
    heights = Normal(ends).height(np.full(2, 10_000.0))
    section = Differences(["A", "B"], np.array([0]), np.array([1]), np.zeros(1), np.ones(1))
    found = normal_orthometric_corrections(Levelling.joined(section, np.array([0])), ends, heights)
    assert found == pytest.approx(np.diff(heights), rel=1e-3)


@given(st.integers(0, 10_000), st.integers(2, 25), st.integers(1, 20), st.integers(1, 2))
def test_loops_are_closed_independent_and_complete(seed, count, extra, held):
    random = np.random.default_rng(seed)
    pairs = [(node, random.integers(node)) for node in range(1, count)]
    pairs += [random.choice(count, 2, replace=False) for _ in range(extra)]
    start, end = random.permuted(random.permutation(pairs), axis=1).T
    known, heights = random.choice(count, held, replace=False), random.normal(size=count)
    paths, rise = find_paths(count, start, end, known), heights[end] - heights[start]
    assert paths.accumulate(rise, heights[known]) == pytest.approx(heights)
    loops = find_loops(paths)
    assert np.abs(loops.total(rise, heights[known])).max() < 1e-12
    members = np.array([loops.total(one) for one in np.eye(len(start))])
    assert np.linalg.matrix_rank(members) == members.shape[1] == extra + held - 1
    joined = set(map(frozenset, zip(start, end, strict=True)))
    for route in loops.routes():
        assert route[0] == route[-1] or {route[0], route[-1]} == set(known)
        assert set(map(frozenset, pairwise(route))) <= joined


def test_the_loops_of_a_ladder_are_its_cells():
    rails = [(node, node + 2) for node in range(8)]
    start, end = np.array([(0, 1), *rails, *((node, node + 1) for node in (2, 4, 6, 8))]).T
    loops = find_loops(find_paths(10, start, end, np.array([0])))
    assert np.diff(loops.offsets).tolist() == [4, 4, 4, 4]
