import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from regrav.formats.errors import FormatError
from regrav.formats.geoid_inputs import read_anomaly_nodes, read_indirect_effects, read_points
from regrav.formats.grids import parse_crs
from regrav.formats.text import Text

NODES = "10 40 1\n11 40 2\n10 41 NaN\n11 41 4\n"
WITH_HEIGHTS = NODES.replace("\n", " 500\n")


@pytest.mark.parametrize(
    "text",
    [NODES, f"x y z\n{NODES}", f"lon lat z\n{NODES}", f"lon lat free_air_mgal z\n{WITH_HEIGHTS}"],
)
def test_nodes_in_degrees_with_a_void(text):
    grid = read_anomaly_nodes(Text(text), parse_crs("EPSG:32722"))
    assert (grid.crs.geographic, *grid.x, *grid.y) == (True, 10, 11, 40, 41)
    np.testing.assert_array_equal(grid.values, [[1, 2], [np.nan, 4]])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"lon lat bouguer z\n{WITH_HEIGHTS}", "z may be the height"),
        ("40 100 1\n41 100 2\n40 101 3\n41 101 4\n", "longitude and latitude, in this order"),
        ("x y z\n5e5 7e6 1\n6e5 7e6 2\n5e5 8e6 3\n6e5 8e6 4\n", "projection with --crs"),
    ],
)
def test_nodes_that_could_be_misread_are_refused(text, cause):
    with pytest.raises(FormatError, match=cause):
        read_anomaly_nodes(Text(text))


def test_tables_as_people_write_them():
    read = read_points(Text("Latitude;Longitude\n24 42 00 S;48 24 00 W\n"))
    assert (read.stations, *read.lat, *read.lon) == (["1"], -24.7, -48.4)
    effects = "station,indirect_effect_m\n007,-0.05\n7,\n007,-0.05\n"
    assert read_indirect_effects(Text(effects)) == {"007": -0.05}
    with pytest.raises(FormatError, match="second indirect effect"):
        read_indirect_effects(Text(effects + "007,-0.06\n"))


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.text("0123456789,.-e \n", max_size=60), st.booleans())
def test_damaged_node_tables_are_read_or_refused(body, headed):
    try:
        grid = read_anomaly_nodes(
            Text("lon,lat,anomaly\n" * headed + "0,0,1\n0,1,2\n1,0,3\n" + body)
        )
    except FormatError:
        return
    assert {1, 2, 3} <= set(grid.values.ravel())
