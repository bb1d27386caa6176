"""ICGEM files written for the tests, and plain tables."""

import os

import numpy as np

from support import FIXTURES

# As the tools do, and before pyharm is loaded: its own threads sum in any order.
os.environ["OMP_NUM_THREADS"] = "1"

MODEL = FIXTURES / "simulated" / "geopotential" / "model.gfc"


def gfc(records, **changes):
    """A model's text. A keyword set to None is left out."""
    header = {
        "product_type": "gravity_field",
        "modelname": "TEST",
        "earth_gravity_constant": "3.986004415E+14",
        "radius": "6378136.3",
        "max_degree": 2,
        "tide_system": "tide_free",
    } | changes
    lines = [f"{key} {value}" for key, value in header.items() if value is not None]
    return "\n".join([*lines, "end_of_head ====", *records, ""])


def gdf(lons, lats, value, height=None, **changes):
    """A grid's text as ICGEM prints it: north first, four decimals of a degree."""
    header = {
        "modelname": "TEST",
        "max_used_degree": 360,
        "tide_system": "tide_free",
        "functional": "gravity_earth (centrifugal term included)",
        "unit": "mgal",
        "refsysname": "GRS80",
        "number_of_gridpoints": len(lons) * len(lats),
        "gapvalue": "9999999.0000",
        "grid_format": "long_lat_height_value" if height else "long_lat_value",
    } | changes
    rows = [
        f"{lon:12.4f}{lat:12.4f} {height(lon, lat) if height else ''} {value(lon, lat):.9f}"
        for lat in sorted(lats, reverse=True)
        for lon in lons
    ]
    return "\n".join([*(f"{k} {v}" for k, v in header.items()), "end_of_head ====", *rows, ""])


def saved(path, text):
    path.write_text(text, encoding="utf-8")
    return path


def table(path, **columns):
    rows = (",".join(map(str, row)) for row in zip(*columns.values(), strict=True))
    return saved(path, "\n".join([",".join(columns), *rows, ""]))


def numbers(rows, name):
    """A column of a tool's CSV; NaN where it is empty."""
    return np.array([row[name] or "nan" for row in rows], float)
