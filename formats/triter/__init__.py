"""The files of TRITER (Rupert 1988) and of its 2010 successor (Moura 2010)."""

from .config import Config, ConfigFile
from .elevations import ElevationFile, Elevations, read_elevations
from .report import CorrectionsFile, Histogram, Page, ReportFile, ReportHeader, ReportRow
from .stations import DIALECTS, StationList, read_stations, recognise_dialect
from .stations_1988 import MapGrid, Station1988, StationFile1988, grid_offsets
from .stations_2010 import Station2010, StationFile2010
from .units import Units

__all__ = [
    "DIALECTS",
    "Config",
    "ConfigFile",
    "CorrectionsFile",
    "ElevationFile",
    "Elevations",
    "Histogram",
    "MapGrid",
    "Page",
    "ReportFile",
    "ReportHeader",
    "ReportRow",
    "Station1988",
    "Station2010",
    "StationFile1988",
    "StationFile2010",
    "StationList",
    "Units",
    "grid_offsets",
    "read_elevations",
    "read_stations",
    "recognise_dialect",
]
