"""The options, inputs and outputs of the tools that work with grids. Light to import."""

import argparse
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ...formats.errors import FormatError
from .errors import UsageError
from .job import Job
from .options import OutputPath, number, positive

if TYPE_CHECKING:
    from ...formats.grids import Grid, GridSource, Lattice, ReferenceSystem

GRID_ENDINGS = (".tif", ".tiff", ".asc", ".grd", ".nc", ".gri")

_PER_DEGREE = {"": 1, "d": 1, "m": 60, "'": 60, "s": 3600, '"': 3600}


class GridPath(OutputPath):
    """An output whose ending gives the grid format."""

    def __init__(self, path: str) -> None:
        if os.path.splitext(path)[1].lower() not in GRID_ENDINGS:
            raise argparse.ArgumentTypeError(
                f"{path!r} must end in one of {' '.join(GRID_ENDINGS)}"
            )


@dataclass(frozen=True)
class Region:
    west: float
    east: float
    south: float
    north: float


@dataclass(frozen=True)
class Spacing:
    """In a grid's own units. ``angular`` says that it was given in degrees, minutes or seconds."""

    dx: float
    dy: float
    angular: bool = False


def add_crs_option(parser: "argparse._ActionsContainer") -> None:
    parser.add_argument(
        "--crs",
        help="reference system of the grids that state none: a code such as EPSG:32719, WKT, "
        "a PROJ string, geographic (degrees) or local (a plane in metres)",
    )


def add_region_option(parser: "argparse._ActionsContainer", help: str) -> None:
    parser.add_argument("--region", type=region, metavar="W/E/S/N", help=help)


def add_spacing_option(parser: "argparse._ActionsContainer", help: str) -> None:
    parser.add_argument(
        "--spacing",
        type=spacing,
        metavar="DX[/DY]",
        help=f"{help}; 15m is 15 arc minutes and 30s is 30 arc seconds",
    )


def region(text: str) -> Region:
    """The ``type`` of W/E/S/N. ``170/-170`` crosses the date line, and becomes 170 to 190."""
    parts = text.split("/")
    if len(parts) != 4:
        raise argparse.ArgumentTypeError(f"{text!r} is not W/E/S/N, such as -71/-70/-33/-32")
    west, east, south, north = map(number, parts)
    if (east < 0 < west <= 180 or 0 <= east < 180 < west <= 360) and max(-south, north) <= 90:
        east += 360
    if west > east or south > north:
        raise argparse.ArgumentTypeError(f"{text!r} must have west before east, south before north")
    return Region(west, east, south, north)


def spacing(text: str) -> Spacing:
    """The ``type`` of DX or DX/DY."""
    parts = [re.fullmatch(r"(?s)(.*?)([dms'\"]?)", part) for part in text.split("/")]
    steps = [positive(part[1]) / _PER_DEGREE[part[2]] for part in parts if part]
    if len(steps) > 2:
        raise argparse.ArgumentTypeError(f"{text!r} is not DX or DX/DY")
    return Spacing(steps[0], steps[-1], any(part and part[2] for part in parts))


def chosen_crs(options: argparse.Namespace) -> "ReferenceSystem | None":
    if options.crs is None:
        return None
    from ...formats.grids import parse_crs

    try:
        return parse_crs(options.crs)
    except FormatError as error:
        raise UsageError(f"--crs: {error.cause}") from None


def region_lattice(region: Region, spacing: Spacing, geographic: bool = True) -> "Lattice":
    """The nodes of ``--region`` and ``--spacing``, from the south-west corner."""
    from ...formats.grids import MAX_NODES, Bounds, Lattice

    if geographic and (max(-region.south, region.north) > 90 or region.east - region.west > 360):
        raise UsageError("--region is W/E/S/N in degrees, within 90 of the equator and 360 wide")
    if spacing.angular and not geographic:
        raise UsageError("--spacing is an angle, but the grid is projected; give a plain number")
    too_many = UsageError(f"--region and --spacing give too many nodes (the limit is {MAX_NODES})")
    bounds = Bounds(region.west, region.east, region.south, region.north)
    try:
        lattice = Lattice.covering(bounds, spacing.dx, spacing.dy)
    except FormatError:
        raise too_many from None
    if lattice.rows * lattice.columns > MAX_NODES:
        raise too_many
    return lattice


def open_inputs(
    job: Job,
    paths: Iterable[str],
    crs: "ReferenceSystem | None" = None,
    assume: "ReferenceSystem | None" = None,
) -> "list[GridSource]":
    """Open grids, the finest first, and guard each of their files against being overwritten."""
    from ...formats.grids import open_grids

    sources = open_grids(paths, crs, assume)
    for source in sources:
        for path in source.paths:
            job.reads(path)
    return sources


def save_grid(job: Job, path: str, grid: "Grid") -> None:
    """Write a grid, and its .prj if it has one, once the run has succeeded."""
    from ...formats.grids import grid_files

    for name, pieces in grid_files(grid, path).items():
        job.write(name, pieces)
