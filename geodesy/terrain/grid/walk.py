"""The sum for one station: down the pyramid until each patch is small for its distance."""

import math

from ...arrays import Floats, Indices
from ...compiled import kernel
from .blocks import (
    Flaws,
    Places,
    Station,
    Sums,
    area_of,
    attraction,
    condensation,
    moved,
    places_of,
    share_inside,
    sight_of,
    with_flaws,
)
from .cells import near_cells
from .frames import View, part_of, span, view_from
from .lanes import INNER, LEAN, WIDTH, Lanes, lane, lanes_below, load_rows, root, spread
from .layout import (
    AREA,
    ATTRACTION,
    BEND,
    BEND_RADIUS,
    COLUMN,
    CONDENSATION,
    COVERED,
    FAR,
    FILLED,
    FILLED_AREA,
    FLAGS,
    FLAWED,
    GAP,
    GROUND,
    HALF_X,
    HALF_Y,
    HEIGHT,
    HEIGHT_CHANNELS,
    LEVEL,
    MARK_CHANNELS,
    NO_PATCH,
    NOT_BUILT,
    PAGE,
    RADIUS,
    ROW,
    SIDE,
    SIZE,
    TO_FILLED,
    TO_GAP,
    WET,
    Forest,
    Physics,
)
from .moments import (
    Moments,
    cell_marks,
    cell_moments,
    flooded_moments,
    load_corners,
    load_mark,
    load_moments,
    lowest,
)

# A block is summed from its moments only beyond so many times its size,
OPENING = 6.0
CELL_OPENING = 4.0
# and on the rim, where the circle cuts it, only beyond so many times its side.
RIM_OPENING = 24.0
STACK = 128  # three patches wait at each level


@kernel(**INNER)
def station_of(stations: Floats, index: int, physics: Physics) -> Station:
    height = stations[index, HEIGHT]
    return Station(
        height,
        max(height, physics.water_level),
        max(stations[index, GROUND], physics.water_level),
        stations[index, BEND],
        stations[index, BEND_RADIUS],
        stations[index, RADIUS],
    )


@kernel(**INNER)
def _added(a: Sums, b: Sums) -> Sums:
    return Sums(a.attraction + b.attraction, a.condensation + b.condensation, a.area + b.area)


@kernel(**INNER)
def _far_blocks(
    places: Places,
    covered: Lanes,
    bed: Moments,
    top: Moments,
    wet: bool,
    on_rim: bool,
    station: Station,
    physics: Physics,
) -> Sums:
    sight, area = sight_of(places), area_of(places) * covered
    if on_rim:
        area *= share_inside(sight.r, root(sight.radial * 12.0) * sight.inverse, station.radius)
    rock = attraction(sight, bed, station.height, physics.curvature)
    pull = rock * physics.rock
    if wet:
        pull += (attraction(sight, top, station.height, physics.curvature) - rock) * physics.water
    return Sums(pull * area, condensation(sight, top, station.datum) * area, area)


@kernel(**INNER)
def _blocks(
    forest: Forest, patch: int, view: View, on_rim: bool, station: Station, physics: Physics
) -> Sums:
    """A patch from its stored moments."""
    patches, places, covered = forest.patches, places_of(view), spread(1.0)
    flags, index = patches.links[patch, FLAGS], patch * HEIGHT_CHANNELS * WIDTH
    if flags & FLAWED:
        mark = load_mark(patches.marks, (patch * MARK_CHANNELS + COVERED) * WIDTH)
        places, covered = moved(places, mark.u, mark.v), mark.share
    bed, wet = load_moments(patches.bed, index), flags & WET != 0
    top = load_moments(patches.top, index) if wet else bed
    return _far_blocks(places, covered, bed, top, wet, on_rim, station, physics)


@kernel(**INNER)
def _cells(
    forest: Forest, patch: int, parent: View, flaws: Flaws, station: Station, physics: Physics
) -> tuple[Sums, Flaws]:
    """The four patches of cells under a patch of level 1."""
    frames, links, stride = forest.frames, forest.patches.links, forest.nodes.shape[2]
    side, rim = frames[patch, SIDE] / 2, station.radius**2
    near_zone = (CELL_OPENING * frames[patch, SIZE] / 2) ** 2
    first = (links[patch, PAGE] * forest.nodes.shape[1] + links[patch, ROW]) * stride
    sums = Sums(spread(0.0), spread(0.0), spread(0.0))
    for child in range(4):
        view = part_of(parent, 2 * (child & 1) - 1.0, (child >> 1) - 0.5, 0.5)
        nearest, farthest = span(view, frames[patch, HALF_X] / 2, frames[patch, HALF_Y] / 2)
        if nearest >= rim:
            continue
        index = first + links[patch, COLUMN] + 2 * (child >> 1) * stride + 4 * (child & 1)
        corners, places, covered = (
            load_corners(forest.nodes, index, stride),
            places_of(view),
            spread(1.0),
        )
        if links[patch, FLAGS] & FLAWED:
            marks = cell_marks(load_rows(forest.states, index, stride))
            covered, flaws = (
                marks[0].share,
                with_flaws(flaws, places, marks[1], marks[2], station.radius),
            )
        on_rim = farthest > rim
        if nearest < near_zone or (on_rim and RIM_OPENING * side > station.radius):
            sums = _added(sums, near_cells(view, corners, covered, side, station, physics))
            continue
        bed, wet = cell_moments(corners), lanes_below(lowest(corners), physics.water_level) != 0
        top = flooded_moments(corners, physics.water_level) if wet else bed
        sums = _added(sums, _far_blocks(places, covered, bed, top, wet, on_rim, station, physics))
    return sums, flaws


@kernel(**INNER)
def _record(sums: Sums, flaws: Flaws, row: Floats) -> None:
    for index in range(WIDTH):
        row[ATTRACTION] += lane(sums.attraction, index)
        row[CONDENSATION] += lane(sums.condensation, index)
        row[AREA] += lane(sums.area, index)
        row[FILLED_AREA] += lane(flaws.filled_area, index)
        row[TO_FILLED] = min(row[TO_FILLED], lane(flaws.to_filled, index))
        row[TO_GAP] = min(row[TO_GAP], lane(flaws.to_gap, index))


@kernel(**LEAN)
def walk(
    forest: Forest, physics: Physics, stations: Floats, results: Floats, stack: Indices
) -> None:
    """Add each station's sums to its row of ``results``."""
    frames, links, marks = forest.frames, forest.patches.links, forest.patches.marks
    for index in range(len(stations)):
        place = stations[index, 0], stations[index, 1], stations[index, 2]
        station = station_of(stations, index, physics)
        rim, rim_side = station.radius**2, station.radius / RIM_OPENING
        sums = Sums(spread(0.0), spread(0.0), spread(0.0))
        flaws = Flaws(spread(0.0), spread(FAR), spread(FAR))
        tree = waiting = 0
        while waiting or tree < len(forest.roots):
            if waiting:
                waiting -= 1
                patch = stack[waiting]
            else:
                patch = forest.roots[tree]
                tree += 1
            view = view_from(frames, patch, place, physics.arc)
            nearest, farthest = span(view, frames[patch, HALF_X], frames[patch, HALF_Y])
            if not nearest < rim:
                continue
            on_rim, too_near = farthest > rim, nearest < (OPENING * frames[patch, SIZE]) ** 2
            if not (too_near or (on_rim and frames[patch, SIDE] > rim_side)):
                sums = _added(sums, _blocks(forest, patch, view, on_rim, station, physics))
                if links[patch, FLAGS] & FLAWED:
                    gap = load_mark(marks, (patch * MARK_CHANNELS + GAP) * WIDTH)
                    filled = load_mark(marks, (patch * MARK_CHANNELS + FILLED) * WIDTH)
                    flaws = with_flaws(flaws, places_of(view), gap, filled, station.radius)
            elif links[patch, LEVEL] == 1:
                part, flaws = _cells(forest, patch, view, flaws, station, physics)
                sums = _added(sums, part)
            elif links[patch, 0] == NOT_BUILT:
                results[index, ATTRACTION] = math.nan
            else:
                for child in range(4):
                    stack[waiting] = links[patch, child]
                    waiting += links[patch, child] != NO_PATCH
        _record(sums, flaws, results[index])
