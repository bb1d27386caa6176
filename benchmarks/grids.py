"""Reading simulated grids of 2401 x 2401 nodes, beside GDAL through rasterio."""

import tempfile
from pathlib import Path

import numpy as np
import rasterio
from measure import best_time, show

from regrav.formats.grids import Bounds, Grid, Lattice, open_grid, read_grid, write_grid

LATTICE = Lattice(-72, -34, 1 / 1200, 1 / 1200, 2401, 2401)
WINDOW = Bounds(-71.2, -70.8, -33.2, -32.8)
FORMATS = {"tif": "GeoTIFF", "nc": "netCDF", "asc": "ESRI ASCII", "grd": "Surfer text"}


def by_gdal(path: Path) -> np.ndarray:
    with rasterio.open(path) as dataset:
        return dataset.read(1, masked=True, out_dtype="float64").filled(np.nan)[::-1]


def timings(path: Path, grid: Grid) -> list[str]:
    write_grid(grid, path)
    assert np.allclose(read_grid(path).values, by_gdal(path))
    calls = (lambda: by_gdal(path), lambda: read_grid(path), lambda: open_grid(path).read(WINDOW))
    return [f"{best_time(call, repeat=2):.3f}" for call in calls]


def main() -> None:
    steps = np.random.default_rng(0).normal(0, 10, LATTICE.shape)
    grid = Grid(LATTICE, np.round(2000 + steps.cumsum(axis=1), 1))
    with tempfile.TemporaryDirectory() as folder:
        rows = [[name, *timings(Path(folder, f"a.{end}"), grid)] for end, name in FORMATS.items()]
    headers = ["Format", "GDAL, whole (s)", "regrav, whole (s)", "regrav, 481 x 481 window (s)"]
    show("Reading 5.8 million nodes", headers, rows)


if __name__ == "__main__":
    main()
