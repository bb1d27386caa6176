"""Closed loops of stokes: the globe at 15', and a regional cap beside GeoidLab and plain sums.

The truth is synthesised with scipy's harmonics. GeoidLab needs numpy 1, so it runs in an
environment of its own: set GEOIDLAB_PYTHON to that interpreter.
"""

import os
import subprocess
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from measure import SHARED, Usage, best_time, process, show, tool

from regrav.formats.grids import Grid, Lattice, read_grid, write_grid
from regrav.geodesy.arrays import Floats
from regrav.geodesy.normal_gravity import GRS80
from regrav.geodesy.stokes import (
    TEMPLATES,
    Geoid,
    Integration,
    SphericalGrid,
    StokesKernel,
    at_points,
    by_template,
    on_grid,
)

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
from support.harmonics import ARCSECONDS, GRAVITY, RADIUS, Field, cap_factors, relative_rms

MODEL = SHARED / "public" / "geopotential" / "EGM96.gfc.gz"
NAME = "EGM96" if MODEL.exists() else "A simulated field"
WORLD = Lattice(-180, -90, 0.25, 0.25, 1441, 721)
ANDES = Lattice(-75, -35, 1 / 12, 1 / 12, 121, 121)
INSIDE = slice(30, -30)  # the nodes of ANDES whose caps it holds
CAP_DEGREES = 2.0
ERRORS = ["N (%)", "xi (%)", "eta (%)"]

# GeoidLab 0.1.0 at its best: its default window is not the cap (14 % off here), and it takes the
# spacing from the output region, so the fixed window is used and the true spacing is set.
GEOIDLAB = """
import sys, time, numpy, xarray
from geoidlab.geoid import ResidualGeoid
given = numpy.load(sys.argv[1])
lat, lon = given["lat"], given["lon"]
data = xarray.Dataset({"Dg": (("lat", "lon"), given["values"])}, {"lat": lat, "lon": lon})
def geoid(margin):
    box = tuple(float(axis[end]) for axis in (lon, lat) for end in (margin, -1 - margin))
    job = ResidualGeoid(data, float(sys.argv[3]), box, "og", "grs80", window_mode="fixed")
    job.dphi, job.dlam = lat[1] - lat[0], lon[1] - lon[0]
    return job.compute_geoid()
geoid(lat.size // 2 - 1)
start = time.perf_counter()
heights = geoid(int(sys.argv[4]))
numpy.savez(sys.argv[2], n=heights, seconds=time.perf_counter() - start)
"""


def field_to(degree: int) -> Field:
    return Field.from_model(MODEL, degree) if MODEL.exists() else Field.random(2, degree)


def stacked(geoid: Geoid) -> Floats:
    return np.array([geoid.n, geoid.xi_arcsec, geoid.eta_arcsec])


def percentages(found: Floats, expected: Floats) -> list[str]:
    return [f"{100 * e:.2g}" if np.isfinite(e) else "" for e in relative_rms(found, expected)]


def plain_sums(grid: SphericalGrid, lat: float, lon: float, cap: float = np.pi) -> Floats:
    """The baseline (Heiskanen and Moritz 1967, 2-24): a sum over nodes, the own cell as a disc."""
    rows = np.abs(grid.latitudes - lat) <= np.degrees(cap)
    phi, there = np.radians(lat), np.radians(grid.latitudes[rows])[:, None]
    east = np.radians(grid.longitudes - lon)
    north = np.cos(phi) * np.sin(there) - np.sin(phi) * np.cos(there) * np.cos(east)
    up = np.sin(phi) * np.sin(there) + np.cos(phi) * np.cos(there) * np.cos(east)
    psi = np.arccos(up.clip(-1, 1))
    counted = (psi > 1e-6) & (psi <= cap)
    dy, dx = np.radians(grid.lat_step), np.radians(grid.lon_step)
    masses = (grid.values[rows] * np.cos(there))[counted] * dx * dy / (4 * np.pi)
    azimuth = np.arctan2(np.cos(there) * np.sin(east), north)[counted]
    value, slope = StokesKernel().value(psi[counted]), StokesKernel().slope(psi[counted])
    far = np.array([value, slope * np.cos(azimuth), slope * np.sin(azimuth)]) @ masses
    i, j = round((lat - grid.south) / grid.lat_step), round((lon - grid.west) / grid.lon_step)
    g, disc = grid.values, np.sqrt(dx * dy * np.cos(phi) / np.pi)
    to_north = (g[i + 1, j] - g[i - 1, j]) / (2 * dy)
    to_east = (g[i, (j + 1) % grid.width] - g[i, j - 1]) / (2 * dx * np.cos(phi))
    near = disc * np.array([g[i, j], -to_north / 2, -to_east / 2])
    return (far + near) * np.array([RADIUS, ARCSECONDS, ARCSECONDS]) * 1e-5 / GRAVITY


def three_grids(folder: Path, *command: object) -> tuple[Usage, Floats]:
    outputs = {f"--{name}-output": folder / f"{name}.nc" for name in ("grid", "xi", "eta")}
    usage = process(*command, *(part for pair in outputs.items() for part in pair))
    return usage, np.array([read_grid(path).values for path in outputs.values()])


def globe(folder: Path) -> None:
    field = field_to(120)
    values, expected = field.anomalies(WORLD.y, WORLD.x), field.geoid(WORLD.y, WORLD.x)
    write_grid(Grid(WORLD, values, unit="mGal"), folder / "world.nc")
    command = [tool("stokes"), folder / "world.nc", "--mean-gravity", GRAVITY * 1e5]
    process(*command, "--region", "0/10/0/1")  # compiles
    rows = []
    for name, options in (("stokes", []), ("stokes --threads 1", ["--threads", 1])):
        usage, found = three_grids(folder, *command, *options)
        figures = f"{usage.seconds:.1f}", f"{usage.megabytes:.0f}"
        rows.append([name, *figures, *percentages(found, expected)])

    grid = SphericalGrid.from_axes(WORLD.y, WORLD.x, values)
    i, j = np.random.default_rng(1).integers((1, 0), (720, 1440), (40, 2)).T
    lat, lon, sums = WORLD.y[i], WORLD.x[j], []
    seconds = best_time(lambda: sums.extend(map(plain_sums, [grid] * i.size, lat, lon)), 1)
    whole = f"{seconds / i.size * values.size:.0f}"
    errors = percentages(np.transpose(sums), expected[:, i, j])
    rows.append(["plain numpy sums, scaled from 40 nodes", whole, "", *errors])
    title = f"{NAME}, degrees 2-120, all {values.size} nodes at 15'; rms error against synthesis"
    show(title, ["program", "seconds", "MB", *ERRORS], rows)
    off_nodes(field, grid, lat + 0.11, lon + 0.07)


def off_nodes(field: Field, grid: SphericalGrid, lat: Floats, lon: Floats) -> None:
    how, expected = Integration(gravity=GRAVITY, threads=1), field.geoid_at(lat, lon)
    ways = {"grid integration": lambda: at_points(grid, lat, lon, how)} | {
        f"--template {name}": lambda t=template: by_template(grid, lat, lon, t, how).summed()
        for name, template in TEMPLATES.items()
    }
    rows = [
        [name, f"{1000 * best_time(way, 2) / lat.size:.0f}", *percentages(stacked(way()), expected)]
        for name, way in ways.items()
    ]
    show("The same grid at 40 stations between its nodes", ["method", "ms each", *ERRORS], rows)


def ellipsoid(folder: Path) -> None:
    """What the spherical approximation costs: gravmodel's field lies on the ellipsoid."""
    paths = {name: folder / f"model-{name}.nc" for name in ("anomaly", "zeta", "xi", "eta")}
    model = [tool("gravmodel"), "-q", MODEL, "--min-degree", 2, "--max-degree", 120]
    nodes = ["--region", "-180/180/-90/90", "--spacing", "15m"]
    for name, path in paths.items():
        process(*model, *nodes, "--quantity", name, "--grid-output", path)
    expected = np.array([read_grid(path).values for path in paths.values()])[1:]
    ways = {"stokes": [], "with --model to degree 10": ["--model", MODEL, "--max-degree", 10]}
    rows = []
    for name, options in ways.items():
        found = three_grids(folder, tool("stokes"), paths["anomaly"], *options)[1]
        metres = np.sqrt(np.mean((found[0] - expected[0]) ** 2))
        rows.append([name, f"{metres:.3f}", *percentages(found, expected)])
    show("EGM96, degrees 2-120, on the ellipsoid at 15'", ["program", "N (m)", *ERRORS], rows)


def region(folder: Path) -> None:
    field, radius = field_to(360), np.radians(CAP_DEGREES) * RADIUS
    field.coefficients[:61] = 0
    values, lat, lon = field.anomalies(ANDES.y, ANDES.x), ANDES.y[INSIDE], ANDES.x[INSIDE]
    factors = np.hstack([np.zeros((3, 2)), *(cap_factors(n, radius) for n in range(2, 361))])
    heights, slopes = (Field(field.coefficients * f[:, None]).geoid(lat, lon) for f in factors[:2])
    expected = np.array([heights[0], *slopes[1:]])

    grid = SphericalGrid.from_axes(ANDES.y, ANDES.x, values)
    how = Integration(radius=radius, gravity=GRAVITY, threads=1)
    found = stacked(on_grid(grid, lat, lon, how))
    seconds = best_time(lambda: on_grid(grid, lat, lon, how))
    rows = [["stokes", f"{seconds:.3f}", *percentages(found, expected)]]

    sums: list[Floats] = []
    work = (plain_sums(grid, y, x, np.radians(CAP_DEGREES)) for y in lat for x in lon)
    seconds = best_time(lambda: sums.extend(work), 1)
    rows.append(["plain numpy sums", f"{seconds:.1f}", *percentages(np.transpose(sums), expected)])

    if peer := os.environ.get("GEOIDLAB_PYTHON"):
        given, taken = folder / "given.npz", folder / "taken.npz"
        np.savez(given, lat=ANDES.y, lon=ANDES.x, values=values)
        command = [peer, "-c", GEOIDLAB, given, taken, str(CAP_DEGREES), str(INSIDE.start)]
        subprocess.run(command, check=True, capture_output=True)
        result, found = np.load(taken), np.full_like(expected, np.nan)
        found[0] = result["n"] * GRS80.surface_gravity(lat)[:, None] / GRAVITY
        rows.append(
            ["GeoidLab (N only)", f"{result['seconds']:.1f}", *percentages(found, expected)]
        )
    title = f"{NAME}, degrees 61-360, {found[0].size} nodes at 5', {CAP_DEGREES:g}° cap, one thread"
    show(title, ["program", "seconds", *ERRORS], rows)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        globe(Path(scratch))
        if MODEL.exists() and find_spec("pyharm"):
            ellipsoid(Path(scratch))
        region(Path(scratch))
