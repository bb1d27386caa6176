"""The variables of a netCDF-4 file, through GDAL, in the terms of a classic one."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from ..errors import FormatError
from . import gdal
from .lattice import check_shape
from .netcdf_classic import Attributes, Contents, Variable
from .storage import Stored

if TYPE_CHECKING:
    from rasterio.io import DatasetReader

_DRIVER = "netCDF"
_USUAL_AXES = ("lon", "lat", "x", "y", "longitude", "latitude", "easting", "northing")


def grid_names(stored: Stored) -> list[str]:
    """The variables with two or more dimensions."""
    with gdal.dataset(stored, _DRIVER) as dataset:
        if dataset.count:
            return [dataset.tags(1)["NETCDF_VARNAME"]]
        return [name.rpartition(":")[2] for name in dataset.subdatasets]


def read_contents(stored: Stored, name: str) -> Contents:
    """One grid variable, with its axes and its grid mapping."""
    with gdal.dataset(stored, _DRIVER, name) as dataset:
        check_shape(dataset.width, dataset.height)
        grid = _variable(stored, name, dataset)
        tags, transform = dataset.tags(), dataset.transform
    owners = {key.partition("#")[0] for key in tags if "#" in key} - {"NC_GLOBAL"}
    mapping = grid.text("grid_mapping")
    axes = _axes(stored, sorted(owners - {name.rpartition("/")[2], mapping}), grid)
    if len(axes) < 2:  # an axis without attributes leaves no tag
        axes += _axes(stored, [usual for usual in _USUAL_AXES if usual not in owners], grid)
    dimensions = _dimensions(axes, grid, transform.c + transform.a / 2, transform.a)
    grid = replace(grid, dimensions=("",) * (len(grid.shape) - 2) + dimensions)
    variables = {variable.name: variable for variable in (*axes, grid)}
    if mapping:
        attributes = _attributes(tags, f"{mapping}#")
        variables[mapping] = Variable(mapping, (), (), grid.dtype, grid.cells, attributes)
    return Contents(variables, _attributes(tags, "NC_GLOBAL#"))


def _variable(stored: Stored, name: str, dataset: "DatasetReader") -> Variable:
    shape = (dataset.count, dataset.height, dataset.width)
    attributes = _attributes(dataset.tags(1), "")
    if dataset.nodata is not None:  # GDAL also puts it for values outside the valid range
        attributes["_FillValue"] = (dataset.nodata,)
    cells = gdal.GdalCells(stored, _DRIVER, name)
    return Variable(name, (), shape, dataset.dtypes[0], cells, attributes)


def _axes(stored: Stored, names: list[str], grid: Variable) -> list[Variable]:
    axes = []
    for name in names:
        try:
            with gdal.dataset(stored, _DRIVER, name) as dataset:
                axis = _variable(stored, name, dataset)
        except FormatError:
            continue
        if axis.shape[:2] == (1, 1) and axis.shape[2] in grid.shape[-2:]:
            axes.append(replace(axis, dimensions=(name,), shape=axis.shape[2:]))
    return axes


def _dimensions(axes: list[Variable], grid: Variable, first: float, step: float) -> tuple[str, ...]:
    """GDAL does not name dimensions, but its transform follows the axis that varies fastest."""

    def misfit(axis: Variable) -> tuple[bool, float, bool]:
        start = axis.cells.read(slice(0, 1), slice(0, min(2, axis.shape[0]))).ravel().tolist()
        distance = abs(start[0] - first) + abs(start[-1] - first - step)
        northward = axis.name.lower().startswith(("y", "lat", "north"))
        return axis.shape[0] != grid.shape[-1], distance, northward

    if len(axes) != 2:
        return "", ""
    fastest, slowest = sorted(axes, key=misfit)
    return slowest.name, fastest.name


def _attributes(tags: Mapping[str, str], prefix: str) -> Attributes:
    attributes: Attributes = {}
    for key, text in tags.items():
        if key.startswith(prefix):
            try:
                attributes[key[len(prefix) :]] = tuple(map(float, text.strip("{}").split(",")))
            except ValueError:
                attributes[key[len(prefix) :]] = text
    return attributes
