"""The .prj file that gives a reference system to a grid that holds none."""

import os
import re
from dataclasses import replace

from ..errors import FormatError, warn
from .reference import GEOGRAPHIC, ReferenceSystem, parse_crs, vertical_unit
from .storage import Stored, blaming
from .tile import Tile


def with_projection_file(tile: Tile, stored: Stored) -> Tile:
    sidecar = stored.sidecar(".prj")
    if sidecar is None:
        return tile
    definition = sidecar.head_text.strip()
    unit = tile.coding.unit or _height_unit(definition)
    with blaming(sidecar.name):
        crs = _stated_system(definition)
    if crs is None:
        warn("not a reference system in WKT, so it is not used", sidecar.name)
    coding, paths = replace(tile.coding, unit=unit), (*tile.paths, sidecar.path)
    return replace(tile, crs=crs, coding=coding, paths=paths)


def _stated_system(definition: str) -> ReferenceSystem | None:
    if re.match(r"(?i)projection\s+geographic\b(?s:.*)\bunits\s+dd\b", definition):  # ARC/INFO
        return GEOGRAPHIC
    if re.match(r"(?i)\w+\s*\[|epsg:|\+proj=", definition):
        return parse_crs(definition)
    return None


def already_states(path: str, crs: ReferenceSystem) -> bool:
    """Whether a .prj need not be written. It may belong to another grid of the same name."""
    try:
        definition = Stored.at(path).head_text.strip() if os.path.isfile(path) else ""
        stated = _stated_system(definition)
    except FormatError:
        return False
    return stated is not None and stated.same_as(crs) and not _height_unit(definition)


def _height_unit(definition: str) -> str:
    return "ft" if re.search(r"(?im)^zunits\s+feet", definition) else vertical_unit(definition)


def projection_file(crs: ReferenceSystem) -> bytes:
    if not crs.definition:
        return crs.to_wkt().encode() + b"\n"
    from pyproj.exceptions import CRSError

    try:
        return crs.to_pyproj().to_wkt("WKT1_ESRI").encode() + b"\n"
    except CRSError:
        raise FormatError(f"{crs.label} has no form for a .prj file; write a GeoTIFF") from None
