"""The cells near a station: quadrature over their triangles, and closed forms for the nearest."""

from ...compiled import kernel
from .blocks import Places, Station, Sums, area_of, line_potential, moved, places_of, share_inside
from .frames import View, part_of
from .lanes import (
    INNER,
    LEAN,
    WIDTH,
    Lanes,
    greater,
    lane,
    lanes_below,
    load,
    root,
    spread,
    where_below,
)
from .layout import LANE_U, LANE_V, Physics
from .moments import CELL_RULE, Corners, height_at, highest, lowest, shape_of
from .triangles import centre_of, prism, ring_of

CLOSED_FORM = 1.4  # cell sizes from the station, within which quadrature is not trusted

_POINT_WIDTH = 0.25  # of a cell: the ground that a point of the rule stands for


@kernel(**INNER)
def _bend(places: Places, u: float, v: float, station: Station) -> Lanes:
    """``bend_weight`` at a corner, times the station's bend."""
    corner = moved(places, spread(u), spread(v))
    squared = corner.x * corner.x + corner.y * corner.y
    fade = greater(1.0 - squared * (1 / station.bend_radius**2), 0.0)
    return fade * fade * station.bend


@kernel(**INNER)
def _from_station(c: Corners, places: Places, station: Station) -> Corners:
    return Corners(
        c.h00 - station.height + _bend(places, -0.5, -0.5, station),
        c.h10 - station.height + _bend(places, 0.5, -0.5, station),
        c.h01 - station.height + _bend(places, -0.5, 0.5, station),
        c.h11 - station.height + _bend(places, 0.5, 0.5, station),
    )


@kernel(**INNER)
def _column(s: Lanes, r: Lanes, z: Lanes, curvature: float) -> Lanes:
    excess = z * (z - s * curvature)
    slant = root(s + excess)
    return excess / (r * slant * (r + slant))


@kernel(**LEAN)
def _closed_form(
    view: View, c: Corners, index: int, height: float, physics: Physics
) -> tuple[float, float]:
    cell = part_of(view, float(LANE_U[index]), float(LANE_V[index]), 1.0)
    ring = ring_of(
        cell, lane(c.h00, index), lane(c.h10, index), lane(c.h01, index), lane(c.h11, index)
    )
    centre = centre_of(ring)
    total = plate = 0.0
    for side in range(4):
        effect, level = prism(centre, ring[side], ring[(side + 1) & 3], height, physics)
        total += effect
        plate += level
    return total, plate


@kernel(**LEAN)
def near_cells(
    view: View, heights: Corners, covered: Lanes, side: float, station: Station, physics: Physics
) -> Sums:
    """The effects of a patch of cells."""
    places = places_of(view)
    corners = _from_station(heights, places, station)
    shape, level = shape_of(corners), physics.water_level - station.height
    wet = lanes_below(lowest(corners), level)
    size = greater(highest(corners) - lowest(corners), side) * covered * CLOSED_FORM
    distance = root(places.x * places.x + places.y * places.y)
    # A station off the ground makes F singular, as foot/r; that part has a closed form.
    foot = where_below(distance, size, station.ground - station.datum, 0.0)
    width = root(area_of(places)) * _POINT_WIDTH
    pull = condensed = inside = spread(0.0)
    for point in range(len(CELL_RULE)):
        at = moved(places, spread(CELL_RULE[point, 0]), spread(CELL_RULE[point, 1]))
        s = greater(at.x * at.x + at.y * at.y, 0.02 * width * width)
        r, z = root(s), height_at(shape, point)
        weight = share_inside(r, width, station.radius) * CELL_RULE[point, 3]
        bed = _column(s, r, z, physics.curvature)
        pull += weight * physics.rock * bed
        if wet:
            z = greater(z, level)
            pull += weight * physics.water * (_column(s, r, z, physics.curvature) - bed)
        top, rise = z + station.height, z + (station.height - station.datum)
        ends = root(s + top * top) + root(s + station.datum**2)
        condensed += weight * (line_potential(rise, ends) - (rise - foot) / r)
        inside += weight
    area = area_of(places) * covered
    pull, condensed = pull * area, condensed * area
    closed = lanes_below(distance, size)
    for index in range(WIDTH):
        if closed >> index & 1:
            effect, plate = _closed_form(view, corners, index, station.height, physics)
            u, v = load(LANE_U, 0) - LANE_U[index], load(LANE_V, 0) - LANE_V[index]
            pull = where_below(u * u + v * v, 0.5, inside * effect, pull)
            condensed -= where_below(u * u + v * v, 0.5, inside * foot * plate, 0.0)
    return Sums(pull, condensed, inside * area)
