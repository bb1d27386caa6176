"""GeoTIFF, through GDAL, whose transform is that of cell corners for either registration."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ..errors import FormatError, warn
from . import gdal
from .grid import Grid
from .lattice import SLACK, Lattice
from .reference import GEOGRAPHIC, ReferenceSystem, parse_crs, vertical_unit
from .storage import Stored
from .text_cells import head_words
from .tiff_layout import check_layout
from .tile import Coding, Order, Tile

if TYPE_CHECKING:
    from rasterio.crs import CRS
    from rasterio.io import DatasetReader

FORMAT = "GeoTIFF"


def recognises(stored: Stored) -> bool:
    return stored.head.startswith((b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"))


def open_tile(stored: Stored) -> Tile:
    check_layout(stored.data())
    with gdal.dataset(stored, "GTiff") as dataset:
        _check_bands(dataset, stored.name)
        world_file = stored.sidecar(".tfw", ".tifw") if dataset.transform.is_identity else None
        transform = _world_transform(world_file) if world_file else _own_transform(dataset)
        lattice, order = _placed(transform, dataset.width, dataset.height)
        voids = () if dataset.nodata is None else (dataset.nodata,)
        unit = dataset.units[0] or (vertical_unit(dataset.crs.to_wkt()) if dataset.crs else "")
        coding = Coding(voids, dataset.scales[0], dataset.offsets[0], unit)
        masked = any(flag.name == "per_dataset" for flag in dataset.mask_flag_enums[0])
        cells = gdal.GdalCells(stored, "GTiff", masked=masked)
        tile = Tile(stored.name, FORMAT, lattice, cells, order, coding, _system(dataset.crs))
    return replace(tile, paths=(world_file.path,)) if world_file else tile


def _check_bands(dataset: "DatasetReader", name: str) -> None:
    colours = [colour.name for colour in dataset.colorinterp]
    if dataset.dtypes[0].startswith("complex") or (
        dataset.dtypes[0] == "uint8" and colours[0] in ("red", "palette")
    ):
        raise FormatError("this is a picture, not a grid of values; use the grid that it shows")
    if (bands := len(colours) - colours.count("alpha")) > 1:
        warn(f"only the first of {bands} bands is read", name)


def _own_transform(dataset: "DatasetReader") -> Sequence[float]:
    if dataset.transform.is_identity:
        raise FormatError(
            "this TIFF has no reference system and does not say where it lies; "
            "export it as a GeoTIFF with north up"
        )
    return tuple(dataset.transform)[:6]


def _world_transform(world_file: Stored) -> Sequence[float]:
    numbers = [word.real for word in head_words(world_file, 7)]
    if len(numbers) != 6:
        raise FormatError("a world file holds six numbers; mend it", world_file.name)
    dx, y_skew, x_skew, dy, x, y = numbers  # of the first cell's centre
    return dx, x_skew, x - dx / 2, y_skew, dy, y - dy / 2


def _placed(transform: Sequence[float], columns: int, rows: int) -> tuple[Lattice, Order]:
    dx, x_skew, left, y_skew, dy, top = transform
    if abs(x_skew) * rows > SLACK * abs(dx) or abs(y_skew) * columns > SLACK * abs(dy):
        raise FormatError("the grid is rotated; resample it with north up")
    west = left + dx * (0.5 if dx > 0 else columns - 0.5)
    south = top + dy * (0.5 if dy > 0 else rows - 0.5)
    return Lattice(west, south, abs(dx), abs(dy), columns, rows), Order(dy < 0, dx < 0)


def _system(crs: "CRS | None") -> ReferenceSystem | None:
    """The usual systems are settled here, to spare the start of pyproj."""
    if not crs:
        return None
    wkt = crs.to_wkt()
    if crs.is_projected:
        return ReferenceSystem(False, wkt, crs.linear_units_factor[1])
    if wkt.startswith("LOCAL_CS") and not wkt.startswith('LOCAL_CS["local"'):
        return None  # what GDAL makes of incomplete keys
    if crs.is_geographic and '"Greenwich",0' in wkt and 'UNIT["degree"' in wkt:
        return GEOGRAPHIC if wkt.startswith('GEOGCS["WGS 84"') else ReferenceSystem(True, wkt)
    return parse_crs(wkt)


def encode(grid: Grid) -> Iterator[bytes]:
    import rasterio

    lattice, crs = grid.lattice, grid.crs
    left, top = lattice.west - lattice.dx / 2, lattice.north + lattice.dy / 2
    system = "EPSG:4326" if crs == GEOGRAPHIC else rasterio.CRS.from_wkt(crs.to_wkt())
    profile = {
        "width": lattice.columns,
        "height": lattice.rows,
        "crs": system,
        "transform": rasterio.Affine(lattice.dx, 0, left, 0, -lattice.dy, top),
        "dtype": grid.values.dtype,
        "compress": "deflate",
        "predictor": 3,
        "bigtiff": "if_safer",
    }
    with gdal.environment(), rasterio.MemoryFile() as memory:
        with memory.open(driver="GTiff", count=1, nodata=np.nan, **profile) as dataset:
            dataset.update_tags(AREA_OR_POINT="Point")
            dataset.units = (grid.unit,)
            dataset.write(grid.values[::-1], 1)
        data = memory.read()
    yield data
