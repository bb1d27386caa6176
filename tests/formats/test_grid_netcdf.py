"""The layouts and conventions of netCDF grids."""

import numpy as np
import pytest
import rasterio
import rasterio.shutil
from numpy.testing import assert_array_equal

from regrav.formats.errors import FormatError
from regrav.formats.grids import (
    LOCAL,
    Bounds,
    is_grid,
    open_grid,
    read_grid,
)
from support.grids import (
    PLANE,
    X,
    Y,
    assert_is_plane,
    geotiff,
    netcdf,
)

pytestmark = pytest.mark.filterwarnings("error::regrav.formats.errors.FormatWarning")

LON, LAT = {"units": "degrees_east"}, {"units": "degrees_north"}


@pytest.mark.parametrize("hdf5", [False, True])
def test_netcdf_variables_are_chosen_by_name(hdf5, tmp_path):
    path, axes = tmp_path / "a.nc", {"lat": (Y, LAT), "lon": (X, LON)}
    if hdf5:
        with rasterio.open(geotiff(tmp_path / "a.tif")) as single:
            profile = single.profile | {"count": 2}
        with rasterio.open(tmp_path / "b.tif", "w", **profile) as double:
            for band, (name, values) in enumerate({"xi": -PLANE, "eta": PLANE}.items(), 1):
                double.write(values[::-1], band)
                double.update_tags(band, NETCDF_VARNAME=name)
        rasterio.shutil.copy(tmp_path / "b.tif", path, driver="netCDF", format="NC4")
    else:
        netcdf(path, axes, {"xi": (-PLANE, {}), "eta": (PLANE, {})})
    second = "eta"
    with pytest.raises(FormatError, match=r"several grids; choose among .*a\.nc\?") as refusal:
        open_grid(path)
    if hdf5:
        second = refusal.value.cause.split(", ")[1]
    assert is_grid(f"{path}?{second}")
    assert_is_plane(read_grid(f"{path}?{second}"))
    with pytest.raises(FormatError, match="no grid 'n'"):
        open_grid(f"{path}?n")


@pytest.mark.parametrize(
    ("axes", "values", "options"),
    [
        ({"lon": (X, LON), "lat": (Y[::-1], LAT)}, PLANE[::-1].T, {}),
        ({"y": (Y.astype("f4"), {}), "x": (X.astype("f4"), {})}, PLANE, {"version": 2}),
        ({"lat": (Y, {}), "lon": (X[::-1], {})}, PLANE[:, ::-1].astype("i2"), {"records": "lat"}),
        ({"t": (X[:1], {}), "b": (Y, LAT), "a": (X, LON)}, PLANE[None], {"records": "t"}),
    ],
)
def test_netcdf_layouts(axes, values, options, tmp_path):
    variables = {"error": (values * 0, {}), "z": (values, {})}
    assert_is_plane(read_grid(netcdf(tmp_path / "a.nc", axes, variables, **options)))


def test_netcdf_packing_depths_and_kilometres(tmp_path):
    axes = {"y": (np.arange(4.0), {"units": "km"}), "x": (np.arange(6.0), {"units": "km"})}
    packed = {"scale_factor": 2.0, "add_offset": 1.0, "missing_value": 1000, "positive": "down"}
    grid = read_grid(netcdf(tmp_path / "a.nc", axes, {"d": (PLANE.astype("i2"), packed)}), LOCAL)
    assert_array_equal(grid.values, np.where(PLANE == 1000, np.nan, -2 * PLANE - 1))
    assert grid.lattice.bounds == Bounds(0, 5000, 0, 3000)


def test_netcdf_valid_range_and_longitudes_over_the_date_line(tmp_path):
    axes = {"lat": (Y, LAT), "lon": (np.array([178.0, 179, -180, -179, -178, -177]), LON)}
    grid = read_grid(netcdf(tmp_path / "a.nc", axes, {"z": (PLANE, {"valid_max": 1304.0})}))
    assert_array_equal(grid.x, np.arange(178, 184))
    assert_array_equal(np.isnan(grid.values), PLANE == 1305)


def test_netcdf_of_early_gmt_with_pixel_registration(tmp_path):
    from scipy.io import netcdf_file

    half = np.array([-1, 1]) / 240
    pairs = {"x_range": X[[0, -1]] + half, "y_range": Y[[0, -1]] + half, "dimension": [6, 4]}
    with netcdf_file(tmp_path / "a.grd", "w") as file:
        file.createDimension("side", 2)
        file.createDimension("xysize", 24)
        for name, pair in pairs.items():
            file.createVariable(name, "f8", ("side",))[:] = pair
        z = file.createVariable("z", "f4", ("xysize",))
        z[:], z.node_offset = PLANE[::-1].ravel(), 1
    assert_is_plane(read_grid(tmp_path / "a.grd"))
