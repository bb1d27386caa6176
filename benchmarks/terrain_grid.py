"""triter on elevation grids: accuracy, speed beside Harmonica, scaling and memory."""

import csv
import io
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import harmonica
import numpy as np
import rasterio
from measure import SHARED, best_time, process, show, tool

from regrav.geodesy.terrain.grid import ElevationGrid, GridTerrain, Lattice, Stations
from regrav.tools import triter

ANDES = SHARED / "public/terrain/dem/S33W071.tif"
COAST = SHARED / "public/terrain/dem/gebco_2022_southern_california.asc"
STEP = 1 / 1200
RADIUS = 20_000.0
SURVEY = 100_000
MARGIN = 270  # nodes; a station so far inside the tile has its whole circle on it

# Compiled afresh, because numba keeps no assembly for a cached kernel.
_ASSEMBLY = """
import numpy as np
from regrav.geodesy.terrain.grid import *
from regrav.geodesy.terrain.grid.walk import walk
grid = ElevationGrid.from_array(Lattice(0, 0, 90, 90, 99, 99, None), np.zeros((99, 99)))
GridTerrain([grid]).effects(Stations([4000], [4000], 0, 3000, None))
print(walk.inspect_asm(walk.signatures[0]))
"""


def terrain_of(heights, west=-71.0, north=-32.0, curvature=False):
    lattice = Lattice(west, north, STEP, -STEP, *heights.shape)
    return GridTerrain([ElevationGrid.from_array(lattice, heights)], curvature=curvature)


def scattered(heights, count, radius=RADIUS):
    """Stations off the nodes, on the ground, all over the inner part of the tile."""
    east, south = np.random.default_rng(1988).uniform(MARGIN, 1200 - MARGIN, (2, count)) * STEP
    lon, lat = east - 71, -32 - south
    return Stations(lon, lat, terrain_of(heights).heights(lon, lat), radius)


def accuracy():
    rows = []
    for name, grid in (("andes", ANDES), ("coast", COAST)):
        stations = SHARED / f"reference/terrain/{name}-grid.csv"
        for column, options, floor, share in (
            ("flat_mgal", [], 0.005, 0.001),
            ("curved_mgal", ["--curvature"], 0.01, 0.003),
        ):
            command = [tool("triter"), stations, grid, "-q", "--format", "csv", *options]
            ours = numbers(subprocess.check_output(command, text=True), "terrain_correction_mgal")
            expected = numbers(stations.read_text(), column)
            misses = abs(ours - expected)
            used = (misses / (floor + share * abs(expected))).max()
            figures = f"{rms(misses):.4f}", f"{misses.max():.4f}", f"{100 * used:.0f}"
            rows.append((f"{name}, {column}", len(ours), *figures))
    headers = "Case", "Stations", "rms mGal", "Worst mGal", "Worst, % of tolerance"
    show("Against an independent integrator", headers, rows)


def numbers(table, column):
    return np.array([float(row[column]) for row in csv.DictReader(io.StringIO(table))])


def rms(values):
    return float(np.sqrt(np.mean(np.square(values))))


def flat_top_prisms(heights, row, column):
    """Harmonica's arguments for one station on a node: a prism for each node within the radius."""
    east, north = Lattice(-71, -32 - row * STEP, STEP, -STEP, 2, 2).spacing
    y, x = np.indices(heights.shape)
    x, y = (x - column) * east, (row - y) * north
    near, level = np.hypot(x, y) <= RADIUS, float(heights[row, column])
    x, y, ground = x[near], y[near], heights[near]
    sides = x - east / 2, x + east / 2, y - north / 2, y + north / 2
    prisms = np.column_stack([*sides, np.minimum(ground, level), np.maximum(ground, level)])
    return (0.0, 0.0, level), prisms, np.where(ground > level, -2670.0, 2670.0)


def prism_sum(job):
    return float(harmonica.prism_gravity(*job, "g_z", parallel=False, disable_checks=True))


def write_stations(path, stations):
    columns = np.arange(len(stations.x)), stations.x, stations.y, stations.height
    header = "station,lon,lat,height"
    np.savetxt(path, np.column_stack(columns), "S%d,%.7f,%.7f,%.1f", header=header, comments="")
    return path


def beside_harmonica(heights, folder):
    down, across = np.random.default_rng(2010).integers(MARGIN, 1200 - MARGIN, (2, 30))
    nodes = Stations(across * STEP - 71, -32 - down * STEP, heights[down, across], RADIUS)
    jobs = [flat_top_prisms(heights, *node) for node in zip(down, across, strict=True)]
    exact = terrain_of(heights).effects(nodes, exact=True).correction_mgal
    theirs = rms(np.array([prism_sum(job) for job in jobs]) - exact)
    ours = rms(terrain_of(heights).effects(nodes).correction_mgal - exact)
    survey = scattered(heights, SURVEY)
    table = write_stations(folder / "survey.csv", survey)
    options = "--radius", RADIUS, "--threads", 1, "-q", "--format", "csv", "-o", folder / "out.csv"
    arguments = [str(word) for word in (table, ANDES, *options)]
    peer = best_time(lambda: [prism_sum(job) for job in jobs]) / len(jobs)
    times = {
        "GridTerrain.effects, with building its pyramid": best_time(
            lambda: terrain_of(heights).effects(survey, threads=1)
        ),
        "triter, with reading and writing": best_time(lambda: triter.main(arguments)),
        "triter, the whole process": process(tool("triter"), *arguments, repeat=3).seconds,
    }
    rows = [(f"Harmonica {harmonica.__version__}", f"{1e3 * peer:.1f}", 1, f"{theirs:.3f}")]
    for name, seconds in times.items():
        each = seconds / SURVEY
        rows.append((name, f"{1e3 * each:.4f}", f"{peer / each:.0f}", f"{ours:.4f}"))
    headers = "Program", "ms a station", "Times Harmonica", "rms from --exact, mGal"
    show(f"{SURVEY:,} stations, 20 km, one core", headers, rows)


def off_the_nodes(heights):
    stations = scattered(heights, 30)
    quick, exact = (terrain_of(heights).effects(stations, exact=it) for it in (False, True))
    pull = abs(quick.correction_mgal - exact.correction_mgal)
    shift = abs(quick.indirect_effect - exact.indirect_effect)
    return [
        ("off the nodes, worst difference from --exact", f"{pull.max():.4f} mGal"),
        ("the same for the indirect effect", f"{1000 * shift.max():.4f} mm"),
    ]


def scaling(heights):
    wide, corner = np.pad(heights, 2400, "reflect"), (-73.0, -30.0)
    near, far = (scattered(heights, SURVEY, radius=radius) for radius in (RADIUS, 166_700.0))

    def seconds(stations, threads):
        terrain = terrain_of(wide, *corner, curvature=True)
        return best_time(lambda: terrain.effects(stations, threads=threads), 1)

    # In turns, so that a slow spell of the machine falls on all three.
    rounds = [(seconds(near, 1), seconds(far, 1), seconds(near, 2)) for _ in range(4)]
    one, distant, two = np.min(rounds, axis=0)
    return [
        ("time at 166.7 km over time at 20 km", f"{distant / one:.2f}"),
        ("speed on two threads over speed on one", f"{one / two:.2f}"),
    ]


def whole_jobs(heights, folder):
    rows = []
    for count, repeat in ((10, 5), (1_000_000, 1)):
        table = write_stations(folder / "job.csv", scattered(heights, count))
        options = "--radius", RADIUS, "-q", "--format", "csv"
        usage = process(tool("triter"), table, ANDES, *options, repeat=repeat)
        figures = f"{usage.seconds:.2f} s, {usage.megabytes:.0f} MB"
        rows.append((f"whole command, {count:,} stations", figures))
    return rows


def vector_share(folder):
    command = ["env", f"NUMBA_CACHE_DIR={folder}", sys.executable, "-c", _ASSEMBLY]
    kinds = re.findall(r"\bv?(?:sqrt|div)([ps])s\b", subprocess.check_output(command, text=True))
    return [("vector roots and divisions in the x86 kernel", f"{kinds.count('p')} of {len(kinds)}")]


def main():
    with rasterio.open(ANDES) as tile:
        heights = tile.read(1).astype(np.float32)
    accuracy()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        beside_harmonica(heights, folder)
        rows = off_the_nodes(heights) + scaling(heights)
        rows += whole_jobs(heights, folder) + vector_share(folder)
    show("Scaling", ("Measure", "Result"), rows)


if __name__ == "__main__":
    main()
