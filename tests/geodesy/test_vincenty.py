import numpy as np
import pytest
from pyproj import Geod

from regrav.geodesy.vincenty import azimuthal_equidistant


@pytest.mark.parametrize("centre", [(-44.9, -23), (179.99, 65), (10, 0), (0, 89.9), (30, -90)])
def test_within_a_tenth_of_a_millimetre_of_karney(centre):
    random = np.random.default_rng(1)
    azimuth = np.append(random.uniform(0, 360, 500), [0, 90, 180, 270])
    length = 10 ** random.uniform(-1, 7, azimuth.size)
    lon, lat, _ = Geod(ellps="GRS80").fwd(
        *(np.full(length.size, c) for c in centre), azimuth, length
    )
    expected = length * np.array([np.sin(np.radians(azimuth)), np.cos(np.radians(azimuth))])
    assert np.abs(azimuthal_equidistant(lon, lat, *centre) - expected.T).max() < 1e-4


def test_the_centre_is_the_origin():
    assert azimuthal_equidistant(12.5, 40, 12.5, 40).tolist() == [[0, 0]]
