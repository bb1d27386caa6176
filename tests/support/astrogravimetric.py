"""The whole astro-gravimetric method as a closed loop, through the commands themselves.

A model supplies the astronomy at eight stations round a square of one degree, and the gravity
anomalies within three degrees of its centre. The station at the centre is withheld.
"""

from dataclasses import dataclass

import numpy as np

from . import run
from .plumb_lines import column, direction, table, tilted

XI_ETA = ("xi_arcsec", "eta_arcsec")
OFFSETS = [(north / 2, east / 2) for north in (0, -1, 1) for east in (0, -1, 1)]
NEAR_ZONE = 3.0  # degrees of arc
REGIONS = {
    "Alps": (46.5, 9.0),
    "Colorado": (39.0, -106.0),
    "Paraná": (-25.5, -49.0),
    "New South Wales": (-35.0, 149.0),
    "Fiji, on the date line": (-17.0, 180.0),
}


@dataclass
class Loop:
    """The size of each method's error at the withheld station, in arc seconds."""

    with_gravity: float
    without_gravity: float


def csv_of(*command, stdin=""):
    done = run(*command, "--format", "csv", stdin=stdin)
    assert done.status == 0, done.err
    return done


def near_zone(lat, lon):
    """West, east, south and north."""
    reach = round(NEAR_ZONE / np.cos(np.radians(lat)) * 2) / 2
    return lon - reach, lon + reach, lat - NEAR_ZONE, lat + NEAR_ZONE


def places_about(lat, lon):
    return [(lat + north, (lon + east + 180) % 360 - 180) for north, east in OFFSETS]


def points_table(places):
    return table("station,lat,lon,height", [[f"S{n}", *place, 0] for n, place in enumerate(places)])


def withheld(places, true, anomalies, folder, *stokes_options):
    """Interpolate at the first place from astronomy at the others, and a grid of anomalies."""
    rows = [[f"S{n}", *p, *direction(tilted(*p, *true[n]))] for n, p in enumerate(places)]
    astronomy = table("station,lat,lon,astro_lat,astro_lon", rows[1:])
    observed, near = folder / "observed.csv", folder / "near.csv"
    csv_of("deflect", "astro", "-", "-o", observed, stdin=astronomy)
    stokes = ("stokes", anomalies, "--points", "-", "-o", near, *stokes_options)
    csv_of(*stokes, stdin=points_table(places))
    found = (
        column(csv_of("deflect", "interpolate", observed, near, *flag).rows, *XI_ETA)
        for flag in ([], ["--no-gravity"])
    )
    return Loop(*(float(np.linalg.norm(value - true[0])) for value in found))


def model_loop(model, lat, lon, folder, *stokes_options):
    places, anomalies = places_about(lat, lon), folder / "anomalies.tif"
    true = column(csv_of("gravmodel", model, "-", stdin=points_table(places)).rows, *XI_ETA)
    region = "/".join(map(str, near_zone(lat, lon)))
    grid = ("--region", region, "--spacing", "5m", "--quantity", "anomaly")
    csv_of("gravmodel", model, *grid, "--grid-output", anomalies)
    return withheld(places, true, anomalies, folder, *stokes_options)
