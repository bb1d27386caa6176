"""The one door to GDAL: a local file, a named driver, and no sidecars, which could name a URL."""

import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..errors import FormatError
from .storage import Stored
from .tile import Numbers

if TYPE_CHECKING:
    from rasterio.io import DatasetReader

_SETTINGS = {
    "GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR",
    "GDAL_PAM_ENABLED": "NO",
    "GDAL_GEOREF_SOURCES": "INTERNAL",
    "GTIFF_POINT_GEO_IGNORE": "NO",
    "GTIFF_REPORT_COMPD_CS": "YES",
    "GTIFF_HONOUR_NEGATIVE_SCALEY": "YES",
    "GDAL_NETCDF_BOTTOMUP": "NO",
    "GDAL_NETCDF_CENTERLONG_180": "NO",
    "GDAL_NETCDF_IGNORE_XY_AXIS_NAME_CHECKS": "YES",
}
_VARIABLE_PATHS = {"netCDF": 'NETCDF:"{}":{}', "HDF5Image": 'HDF5:"{}"://{}'}


@contextmanager
def environment() -> Iterator[None]:
    import rasterio

    with rasterio.Env(**_SETTINGS), warnings.catch_warnings():
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
        yield


@contextmanager
def dataset(stored: Stored, driver: str, variable: str | None = None) -> Iterator["DatasetReader"]:
    import rasterio

    try:
        with environment(), ExitStack() as stack:
            path = stored.path
            if not stored.is_plain or '"' in path:
                path = stack.enter_context(rasterio.MemoryFile(bytes(stored.data()))).name
            if variable is not None:
                path = _VARIABLE_PATHS[driver].format(path, variable)
            yield stack.enter_context(rasterio.open(path, driver=driver))
    except (rasterio.errors.RasterioError, rasterio.errors.CRSError, UnicodeError):
        cause = "truncated or damaged, or coded in a way that GDAL cannot read"
        raise FormatError(f"{cause}; copy the file again", stored.name) from None


@dataclass(frozen=True)
class GdalCells:
    stored: Stored
    driver: str
    variable: str | None = None
    masked: bool = False  # voids are marked in a mask or an alpha band

    def read(self, rows: slice, columns: slice) -> Numbers:
        window = ((rows.start, rows.stop), (columns.start, columns.stop))
        with dataset(self.stored, self.driver, self.variable) as opened:
            numbers: Numbers = opened.read(1, window=window)
            if self.masked:
                return np.where(opened.read_masks(1, window=window), numbers, np.nan)
        return numbers
