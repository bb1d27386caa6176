"""Written grids, read back by GDAL and by ourselves."""

import numpy as np
import pytest
import rasterio
from numpy.testing import assert_allclose, assert_array_equal

from regrav.formats.errors import FormatError
from regrav.formats.grids import (
    GEOGRAPHIC,
    LOCAL,
    Grid,
    Lattice,
    grid_files,
    parse_crs,
    read_grid,
    write_grid,
)
from support.grids import PLANE

VALUES = np.where(PLANE == 1101, np.nan, PLANE / 8)
DEGREES = Lattice(-71, -33, 1 / 1200, 1 / 600, 6, 4)
METRES = Lattice(400_000, 6_400_000, 30, 30, 6, 4)
PLACES = {"geographic": DEGREES, "EPSG:4674": DEGREES, "EPSG:32719": METRES, "local": METRES}


@pytest.mark.parametrize("system", PLACES)
@pytest.mark.parametrize("ending", [".tif", ".TIFF", ".asc", ".grd", ".nc"])
def test_written_grids_read_back(ending, system, tmp_path):
    path, lattice = tmp_path / f"a{ending}", PLACES[system]
    grid = Grid(lattice, VALUES, parse_crs(system), "mGal")
    write_grid(grid, path)
    back = read_grid(path)
    assert back.lattice == lattice
    assert back.crs.same_as(grid.crs)
    assert back.unit == ("" if ending in (".asc", ".grd") else "mGal")
    assert_array_equal(back.values, VALUES)
    with rasterio.open(path) as dataset:
        assert_array_equal(dataset.read(1, masked=True).filled(np.nan)[::-1], VALUES)
        assert_allclose(dataset.xy(3, 5), (lattice.east, lattice.south), rtol=0, atol=1e-9)
        if system == "EPSG:32719" and ending != ".grd":
            assert dataset.crs.to_epsg() == 32719
    assert b"".join(grid_files(grid, path)[str(path)]) == path.read_bytes()


def test_the_gravsoft_layout(tmp_path):
    write_grid(Grid(Lattice(10, 40, 0.5, 0.25, 2, 2), VALUES[:2, :2]), tmp_path / "a.gri")
    expected = "40 40.25 10 10.5 0.25 0.5\n\n137.5 9999\n\n125 125.125\n\n"
    assert (tmp_path / "a.gri").read_text() == expected


@pytest.mark.parametrize(
    ("system", "line"), [("EPSG:32719", "1 19"), ("EPSG:32632", "1 32"), ("EPSG:23032", "2 32")]
)
def test_gravsoft_in_utm_stays_in_place(system, line, tmp_path):
    grid = Grid(METRES, VALUES, parse_crs(system))
    write_grid(grid, tmp_path / "a.gri")
    assert (tmp_path / "a.gri").read_text().splitlines()[1] == line
    back = read_grid(tmp_path / "a.gri")
    assert_array_equal(back.values, VALUES)
    places = [each.crs.to_lonlat(each.x[0], each.y[0]) for each in (grid, back)]
    assert_allclose(*places, rtol=0, atol=1e-9)


def test_a_projection_file_is_replaced_only_when_it_is_wrong(tmp_path):
    write_grid(Grid(METRES, VALUES, parse_crs("EPSG:32719")), tmp_path / "a.asc")
    assert len(grid_files(read_grid(tmp_path / "a.asc"), tmp_path / "a.grd")) == 1
    write_grid(Grid(DEGREES, VALUES), tmp_path / "a.asc")
    assert read_grid(tmp_path / "a.asc").crs == GEOGRAPHIC


@pytest.mark.parametrize(
    ("name", "rows", "message"),
    [("a.gri", 4, "holds degrees, or UTM"), ("a.png", 4, "must end in"), ("a.nc", 1, "single row")],
)
def test_what_a_format_cannot_hold_is_refused_before_writing(name, rows, message, tmp_path):
    grid = Grid(METRES.part(range(rows), range(6)), VALUES[:rows], LOCAL)
    with pytest.raises(FormatError, match=message):
        write_grid(grid, tmp_path / name)
    assert not any(tmp_path.iterdir())
