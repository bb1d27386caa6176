"""Grids of a model's functionals in ICGEM's .gdf format."""

from dataclasses import dataclass

import numpy as np

from ..errors import FormatError, quoted
from ..grids import GEOGRAPHIC, Grid, grid_from_points
from ..number_columns import read_number_columns
from ..text import Source, Text, read_text
from .completeness import check_last_number
from .header import Header, read_header

_LAYOUTS = {
    "long_lat_value": ("longitude", "latitude", "value"),
    "long_lat_height_value": ("longitude", "latitude", "height", "value"),
}


@dataclass(frozen=True)
class FunctionalGrid:
    """``values`` of a ``functional`` such as ``gravity_earth``, in the header's ``unit``.

    ``heights`` are those of the nodes above the geoid, where the file lists them. Otherwise the
    nodes lie ``height_over_ellipsoid`` metres above the ``ellipsoid``, if the header says so.
    """

    model: str
    max_degree: int | None
    tide_system: str
    functional: str
    is_gravity: bool  # with the centrifugal acceleration, as a gravimeter senses it
    unit: str
    ellipsoid: str
    height_over_ellipsoid: float | None
    values: Grid
    heights: Grid | None


def holds_grid(text: Text) -> bool:
    """Whether an ICGEM file is a grid rather than a model."""
    header = read_header(text)
    return "max_degree" not in header and ("functional" in header or "grid_format" in header)


def read_functional_grid(source: Source) -> FunctionalGrid:
    """Read a grid. Its gaps become NaN."""
    text = read_text(source)
    header = read_header(text)
    if not holds_grid(text):
        raise text.error("the header names no functional; an ICGEM .gdf grid is needed")
    check_last_number(text, "grid")
    table = read_number_columns(text, _columns(text, header), header.end)
    _check_count(header, len(table.lines))
    lon, lat, *heights, values = table.values
    if "gapvalue" in header:
        values[np.isclose(values, header.real("gapvalue"), rtol=1e-12, atol=0)] = np.nan
    grids = [grid_from_points(lon, lat, z, GEOGRAPHIC, text.name) for z in (values, *heights)]
    return FunctionalGrid(
        header.word("modelname", text.name),
        header.integer("max_used_degree") if "max_used_degree" in header else None,
        header.tide_system,
        header.word("functional").lower(),
        _is_gravity(header),
        header.word("unit").lower(),
        header.word("refsysname"),
        header.real("height_over_ell") if "height_over_ell" in header else None,
        grids[0],
        grids[1] if heights else None,
    )


def _is_gravity(header: Header) -> bool:
    name, *remark = map(str.lower, header.entries.get("functional", (0, [""]))[1])
    spinning = "centrifugal term included" in " ".join(remark) and "gravity_" not in name
    named = name in ("gravity", "gravity_earth", "gravity_ell")
    return (named or spinning) and header.word("unit", "mgal").lower() == "mgal"


def _columns(text: Text, header: Header) -> tuple[str, ...]:
    """By the first row, because ``grid_format`` does not always mention a column of heights."""
    if (layout := header.word("grid_format", "long_lat_value").lower()) not in _LAYOUTS:
        raise header.error("grid_format", f"{quoted(layout)} is not {' or '.join(_LAYOUTS)}")
    rows = (line for number, line in text.numbered(("#",)) if number > header.end)
    width = len(next(rows, "").split())
    return _LAYOUTS["long_lat_height_value" if width == 4 else "long_lat_value"]


def _check_count(header: Header, count: int) -> None:
    key = "number_of_gridpoints"
    if not count or (key in header and count < header.integer(key)):
        promised = f" of its {header.word(key)}" if key in header else ""
        cause = f"the grid is truncated: it has {count}{promised} nodes; download it again"
        raise FormatError(cause, header.name)
    if key in header and count > header.integer(key):
        raise header.error(key, f"the file has more nodes, {count}; download it again")
