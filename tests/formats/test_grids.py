"""Reading each grid format, against files by GDAL and scipy and against published extents."""

import gzip
import io
import pickle
import struct
import subprocess
import sys
import zipfile
from dataclasses import astuple

import numpy as np
import pytest
import rasterio
import rasterio.shutil
from hypothesis import example, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from regrav.formats.errors import FormatError, FormatWarning
from regrav.formats.grids import (
    GEOGRAPHIC,
    LOCAL,
    Bounds,
    is_grid,
    open_grid,
    parse_crs,
    read_grid,
)
from support import shared
from support.grids import (
    CORNER,
    PLANE,
    WRITERS,
    X,
    Y,
    assert_is_plane,
    by_gdal,
    esri,
    geotiff,
    rows_text,
    srtm_heights,
)

pytestmark = pytest.mark.filterwarnings("error::regrav.formats.errors.FormatWarning")

UTM = rasterio.Affine(30, 0, 400_000, 0, -30, 6_400_120)


@pytest.mark.parametrize("packing", ["plain", "renamed", "gzip", "zip"])
@pytest.mark.parametrize("name", WRITERS)
def test_every_format_gives_the_same_nodes(name, packing, tmp_path):
    path = WRITERS[name](tmp_path / name)
    data = path.read_bytes()
    if packing != "plain":
        path = tmp_path / "no ending"
        path.write_bytes(gzip.compress(data) if packing == "gzip" else data)
    if packing == "zip":
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("README.txt", "heights")
            archive.writestr(f"folder/{name}", data)
    assert is_grid(path)
    source = pickle.loads(pickle.dumps(open_grid(path)))
    assert_is_plane(source.read())
    assert_array_equal(source.read(Bounds(X[1] + 1e-4, X[3], Y[0], Y[1])).values, PLANE[:2, 1:4])


def test_standard_input(tmp_path, monkeypatch):
    data = geotiff(tmp_path / "a.tif").read_bytes()
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    assert not is_grid("-")
    assert_is_plane(read_grid("-"))


@pytest.mark.parametrize(
    "text",
    [
        "10 40 1000\n10.1 40 1001\n",
        "1 2 3 4 1 1\n2 3 4 5 1 1\n3 4 5 6 1 1\n",
        "1 2 3 4 1 1\n2 3 4 5 1 1\n",
        "station,lon,lat,height\nA,1,2,3\n",
        "dx dy dz\n1 2 3\n",
        "DSBB1 10 40 1000\n",
        "",
    ],
)
@pytest.mark.parametrize("name", ["points.txt", "points.asc", "points.grd"])
def test_points_and_tables_are_not_grids(text, name, tmp_path):
    (tmp_path / name).write_text(text)
    assert not is_grid(tmp_path / name)


def test_a_workbook_with_a_picture_is_not_a_grid(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w") as archive:
        archive.writestr("[Content_Types].xml", "<Types/>")
        archive.write(geotiff(tmp_path / "a.tif"), "xl/media/image1.tif")
    assert not is_grid(tmp_path / "a.xlsx")


@pytest.mark.parametrize(("name", "side"), [("S33W071.hgt", 1201), ("s33w071.SRTMGL1.HGT", 3601)])
def test_srtm_is_placed_by_its_name(name, side, tmp_path):
    heights = srtm_heights(side)
    heights[0, 1] = -32768
    (tmp_path / name).write_bytes(heights.tobytes())
    source = open_grid(tmp_path / name)
    assert astuple(source.lattice.bounds) == pytest.approx((-71, -70, -33, -32), abs=1e-12)
    north_west = source.window(range(side - 2, side), range(3))
    assert_array_equal(north_west, [[3, 4, 5], [0, np.nan, 2]])


def test_packed_srtm(tmp_path):
    data = srtm_heights().tobytes()
    (tmp_path / "N42E001.hgt.gz").write_bytes(gzip.compress(data, 1))
    with zipfile.ZipFile(tmp_path / "download.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("n42e001.hgt", data)
        archive.writestr("n42e001.num", data)
        archive.writestr("__MACOSX/._n42e001.hgt", b"\0\5")
    for name in ("N42E001.hgt.gz", "download.zip"):
        grid = read_grid(tmp_path / name)
        assert (grid.lattice.west, grid.lattice.south) == (1, 42)
        assert_array_equal(grid.values[::-1], srtm_heights())


def test_a_geotiff_of_points_has_its_tie_point_on_a_node(tmp_path):
    path = geotiff(tmp_path / "a.tif")
    with rasterio.open(path, "r+") as dataset:
        dataset.update_tags(AREA_OR_POINT="Point")
        dataset.transform = CORNER
    assert struct.pack("<d", 10.0) in path.read_bytes()
    assert_is_plane(read_grid(path))


def test_a_geotiff_with_south_up_and_east_first(tmp_path):
    transform = rasterio.Affine(-1 / 120, 0, X[-1] + 1 / 240, 0, 1 / 120, 40 - 1 / 240)
    assert_is_plane(read_grid(geotiff(tmp_path / "a.tif", PLANE[::-1, ::-1], transform)))


def test_a_world_file_places_a_plain_tiff(tmp_path):
    path = geotiff(tmp_path / "a.tif", transform=None, crs=None)
    (tmp_path / "a.tfw").write_text(f"{1 / 120}\n0\n0\n{-1 / 120}\n10\n{Y[-1]}\n")
    assert_is_plane(read_grid(path, GEOGRAPHIC))


def test_a_mask_marks_voids(tmp_path):
    path = geotiff(tmp_path / "a.tif")
    with rasterio.Env(GDAL_TIFF_INTERNAL_MASK="YES"), rasterio.open(path, "r+") as dataset:
        dataset.write_mask(PLANE[::-1] != 1102)
    assert_array_equal(np.isnan(read_grid(path).values), PLANE == 1102)


def test_scale_offset_and_feet(tmp_path):
    stored = PLANE.astype("i2")
    band = {"scales": 0.5, "offsets": 10, "units": "ft"}
    grid = read_grid(geotiff(tmp_path / "a.tif", stored, band=band, nodata=1000))
    assert_allclose(grid.values, np.where(PLANE == 1000, np.nan, (PLANE / 2 + 10) * 0.3048))
    assert grid.unit == "m"


def test_survey_feet_from_a_vertical_system(tmp_path):
    grid = read_grid(geotiff(tmp_path / "a.tif", transform=UTM, crs="EPSG:2227+6360"))
    assert_allclose(grid.values, PLANE * 1200 / 3937, rtol=1e-12)
    assert grid.crs.metres_per_unit == pytest.approx(1200 / 3937, rel=1e-12)
    assert grid.crs.same_as(parse_crs("EPSG:2227"))


def test_a_plane_in_feet_with_heights_in_no_unit_is_remarked_on(tmp_path):
    with pytest.warns(FormatWarning, match="not in metres"):
        read_grid(geotiff(tmp_path / "a.tif", transform=UTM, crs="EPSG:2227"))


@pytest.mark.parametrize("marker", [-32768, -32767, -9999, -9999.9, 9999, 32767, 65535, -99999])
def test_undeclared_markers_are_voids(marker, tmp_path):
    values = np.where(PLANE == 1101, marker, PLANE).astype("f4")
    with pytest.warns(FormatWarning, match=f"{marker} is taken as a void"):
        grid = read_grid(geotiff(tmp_path / "a.tif", values))
    assert_array_equal(grid.values, np.where(PLANE == 1101, np.nan, PLANE))


@pytest.mark.parametrize("marker", [-3.4028235e38, 1.70141e38, np.inf, np.nan])
def test_huge_numbers_are_voids(marker, tmp_path):
    values = np.where(PLANE == 1101, marker, PLANE).astype("f4")
    assert np.isnan(read_grid(geotiff(tmp_path / "a.tif", values)).values).sum() == 1


def test_9999_feet_is_a_height(tmp_path):
    path = geotiff(tmp_path / "a.tif", np.full((4, 6), 9999, "i2"), band={"units": "feet"})
    assert_allclose(read_grid(path).values, 3047.6952)


@pytest.mark.parametrize(
    "respell",
    [
        lambda text: text.upper().replace("\n", "\r\n").encode() + b"\x1a",
        lambda text: text.encode("utf-16"),
        lambda text: ("\n" + text.replace(" ", "\t")).encode("utf-8-sig"),
        lambda text: text.replace("1101", "1101.0").replace(".", ",").encode(),
        lambda text: text.replace(" ", ", ").encode(),
        lambda text: text.replace("\n", " ").replace("1101", "1.101D+03").encode(),
        lambda text: text.replace(" 1", "\n1").rstrip().encode(),
    ],
)
def test_text_as_people_save_it(respell, tmp_path):
    path = esri(tmp_path / "a.asc")
    path.write_bytes(respell(path.read_text()))
    assert_is_plane(read_grid(path))


@pytest.mark.filterwarnings("ignore::regrav.formats.errors.FormatWarning")
@given(
    st.lists(
        st.from_regex(r"[+-]?[0-9]{0,3}\.?[+.-]{0,1}[0-9]{0,17}", fullmatch=True).filter(bool),
        min_size=1,
        max_size=3,
    )
)
@example(["-.5", "7.", "0.1"])
@example([".-5"])
@example(["1.2.3"])
@example(["900.7199254740993"])
def test_numbers_are_read_to_the_last_bit_or_refused(tmp_path, words):
    path = tmp_path / "a.asc"
    header = f"ncols {len(words)} nrows 1 xllcorner 0 yllcorner 0 cellsize 0.1"
    path.write_text(f"{header}\n{' '.join(words)}\n")
    try:
        expected = [float(word) for word in words]
    except ValueError:
        with pytest.raises(FormatError, match="is not a number"):
            read_grid(path)
    else:
        assert open_grid(path).tiles[0].cells.read(slice(1), slice(3)).tolist() == [expected]


def test_a_rounded_cell_size_is_restored(tmp_path):
    lattice = open_grid(esri(tmp_path / "a.asc", np.ones((2, 1201)), step="0.000833")).lattice
    assert lattice.east == pytest.approx(11, abs=1e-12)
    assert open_grid(esri(tmp_path / "a.asc", step="0.00083")).lattice.dx == 0.00083


def test_a_gravsoft_label_at_one_arc_second(tmp_path):
    # Dividing by the spacing as it is written would give 3598 columns.
    values = np.arange(7202.0).reshape(2, 3601)
    (tmp_path / "a.gri").write_text("40 40.000278 10 11 0.000278 0.000278\n" + rows_text(values))
    grid = read_grid(tmp_path / "a.gri")
    assert (grid.lattice.dx, grid.lattice.dy) == (1 / 3600, 1 / 3600)
    assert_array_equal(grid.values, values[::-1])


def test_gravsoft_in_utm_has_negative_northings_in_the_south(tmp_path):
    (tmp_path / "a.gri").write_text("-200 0 500000 500100 200 50\n1 19\n1 2 3\n4 5 9999\n")
    grid = read_grid(tmp_path / "a.gri")
    assert_array_equal(grid.values, [[4, 5, np.nan], [1, 2, 3]])
    assert_allclose(grid.crs.to_lonlat(grid.x[0], grid.y[-1]), (-69, 0), atol=1e-9)


def test_a_given_system_names_the_hemisphere_of_a_gravsoft_zone(tmp_path):
    (tmp_path / "a.gri").write_text("6400000 6400050 500000 500050 50 50\n1 19\n1 2\n3 4\n")
    assert open_grid(tmp_path / "a.gri").crs.label == "EPSG:32619"
    assert open_grid(tmp_path / "a.gri", parse_crs("EPSG:32719")).crs.label == "EPSG:32719"


@pytest.mark.parametrize(
    ("name", "driver", "options"),
    [("a.asc", "AAIGrid", {}), ("a.nc", "netCDF", {}), ("a.nc", "netCDF", {"format": "NC4"})],
)
def test_projected_grids_bring_their_system(name, driver, options, tmp_path):
    grid = read_grid(by_gdal(tmp_path / name, driver, crs="EPSG:32719", transform=UTM, **options))
    assert grid.lattice.bounds == Bounds(400_015, 400_165, 6_400_015, 6_400_105)
    assert_array_equal(grid.values, PLANE)
    assert grid.crs.same_as(parse_crs("EPSG:32719"))
    assert not grid.crs.same_as(parse_crs("EPSG:32718"))
    assert_allclose(grid.crs.from_lonlat(-69, 0), (500_000, 10_000_000), atol=1e-6)


def test_an_arcinfo_projection_file(tmp_path):
    (tmp_path / "a.PRJ").write_text("Projection GEOGRAPHIC\nZunits FEET\nUnits DD\nParameters\n")
    grid = read_grid(esri(tmp_path / "a.asc", step=1))
    assert grid.crs.geographic
    assert_allclose(grid.values, PLANE * 0.3048)


@pytest.mark.parametrize(
    ("place", "crs", "assume", "expected"),
    [
        ((10, 40, 0.01), None, None, "EPSG:4326"),
        ((10, 40, 0.01), None, LOCAL, "EPSG:4326"),
        ((10, 40, 0.01), "EPSG:32719", None, "EPSG:4326"),
        ((10, 40, 0.01), "local", None, "local"),
        ((0, -90, 60), None, None, "EPSG:4326"),
        ((10, 40, 1), None, None, None),
        ((10, 40, 1), None, GEOGRAPHIC, "EPSG:4326"),
        ((10, 40, 1), None, LOCAL, "local"),
        ((4e5, 6e6, 30), None, GEOGRAPHIC, None),
        ((4e5, 6e6, 30), None, LOCAL, "local"),
        ((4e5, 6e6, 30), "EPSG:32719", GEOGRAPHIC, "EPSG:32719"),
    ],
)
def test_the_rule_for_files_without_a_system(place, crs, assume, expected, tmp_path):
    path, crs = esri(tmp_path / "a.asc", PLANE, *place), crs and parse_crs(crs)
    if expected:
        assert open_grid(path, crs, assume).crs.label == expected
    else:
        with pytest.raises(FormatError, match=r"no reference system.*--crs"):
            open_grid(path, crs, assume)


def test_a_files_own_system_wins(tmp_path):
    path = geotiff(tmp_path / "a.tif", transform=UTM, crs="EPSG:32719")
    with pytest.warns(FormatWarning, match="own reference system"):
        assert open_grid(path, parse_crs("EPSG:32718")).crs.label == "WGS 84 / UTM zone 19S"


@pytest.mark.parametrize(
    ("name", "loaded"),
    [("striped.tif", ["rasterio"]), ("corner.asc", []), ("classic.nc", []), ("six.grd", [])],
)
def test_only_what_is_needed_is_imported(name, loaded, tmp_path):
    script = (
        "import sys; from regrav.formats.grids import read_grid; read_grid(sys.argv[1]);"
        "print(*sorted({'rasterio', 'pyproj', 'scipy'} & set(sys.modules)))"
    )
    command = [sys.executable, "-c", script, WRITERS[name](tmp_path / name)]
    assert subprocess.check_output(command, text=True).split() == loaded


@pytest.mark.parametrize(
    ("name", "voids"),
    [
        ("dem/S33W071.tif", 0),
        ("dem/N49W123.tif", 34926),
        ("dem/N42E001.hgt", 7652),
        ("dem/gebco_2022_southern_california.asc", 0),
        ("formats/SRTMGL3_front_range.asc", 0),
        ("formats/tut_relief.nc", 0),
        ("formats/tut_bathy.nc", 0),
        ("formats/surfer-6-ascii.grd", 0),
        ("formats/sample-1-surfer10.grd", 1),
        ("formats/sample1.binary.grd", 1),
        ("formats/sample1.surfer7.grd", 1),
        ("formats/aconcagua_gmt_dsbb.grd", 0),
    ],
)
def test_public_samples_agree_with_gdal(name, voids):
    path = shared(f"public/terrain/{name}")
    grid = read_grid(path, assume=LOCAL)
    with rasterio.open(path) as dataset:
        expected = dataset.read(1, masked=True).astype(float).filled(np.nan)[::-1]
        corners = (*dataset.xy(dataset.height - 1, 0), *dataset.xy(0, dataset.width - 1))
    assert_allclose((grid.x[0], grid.y[0], grid.x[-1], grid.y[-1]), corners, rtol=0, atol=1e-9)
    assert_array_equal(grid.values, np.where(expected > 1e38, np.nan, expected))
    assert np.isnan(grid.values).sum() == voids
    assert grid.crs.geographic == ("surfer" not in name and "sample" not in name)


def test_public_gravsoft_samples():
    rows = read_grid(shared("public/terrain/formats/gravsoft_grid.gri"))
    assert astuple(rows.lattice.bounds) == pytest.approx((4, 32, 71.995, 72))
    assert np.isnan(rows.values).sum() == 3973
    # TCGRID wrote the means of 5 x 5 nodes, rounded to metres.
    means = read_grid(shared("public/terrain/formats/andes_15s_tcgrid.gri"))
    fine = read_grid(shared("public/terrain/dem/S33W071.tif"))
    blocks = fine.values[:1200, :1200].reshape(240, 5, 240, 5).mean(axis=(1, 3))
    assert_allclose(means.values[:240, :240], blocks, atol=0.51)
    assert_allclose((means.x[:240], means.y[:240]), (fine.x[2::5], fine.y[2::5]), rtol=0, atol=1e-9)
