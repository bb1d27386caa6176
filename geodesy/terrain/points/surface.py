"""One station's triangulated surface, cut from the region's mesh and mended.

A triangle of the mesh also belongs to the station's own triangulation if its corners are all in
use and its circumcircle holds no added point (the station, its local grid). What is left, a hole
about the station and the gaps at the rim, is filled by triangulating just the loose vertices.
"""

import math
from dataclasses import dataclass

import numpy as np

from ...arrays import Flags, Floats, Indices, Integers, Singles
from ...compiled import kernel
from ...vincenty import azimuthal_equidistant
from .delaunay import GHOST, following, triangulate
from .frames import SERIES_REACH, Frame, conformal_scale, geographic_position, project
from .mesh import Mesh

_UNUSED = -1
_SAME_PLACE = 1e-3  # m; a sample of the local grid replaces a point this near
_MARGIN = 1.05  # for the scale of the region's plane


@dataclass(frozen=True)
class Surface:
    """Vertices are (east, north, height): the elevations, the local grid, and last the station."""

    vertices: Floats
    triangles: Indices
    outside: float  # how far (m) the station lies beyond the hull of the other vertices


class SurfaceCutter:
    """Cuts surfaces from a mesh. It holds scratch space, so each thread needs its own."""

    def __init__(self, mesh: Mesh) -> None:
        self._mesh = mesh
        self._slots = np.full(len(mesh.heights), _UNUSED, np.int32)

    def cut(
        self, frame: Frame, spans: Integers, radii: tuple[float, float], added: Floats, afresh: bool
    ) -> Surface:
        """The surface over the points between two radii, and ``added``, which ends in the station.

        With ``afresh`` nothing is taken from the mesh's triangles.
        """
        mesh, slots = self._mesh, self._slots
        members, positions = self._candidates(frame, spans, radii[1])
        vertices, members, touches = _select(members, positions, mesh.heights, added, *radii)
        loose = np.ones(len(vertices), np.bool_)
        room = np.empty((2 * len(vertices), 3), np.int32)
        kept = 0
        if not afresh:
            shape = mesh.triangles, mesh.first_triangle, mesh.diameters, mesh.degrees
            kept = _keep(*shape, spans, members, vertices, slots, loose, room)
        mended = _mend(frame, vertices, loose, room, kept)
        if mended is None:
            # The two planes settled a near tie differently, and the patch does not fit.
            return self.cut(frame, spans, radii, added, afresh=True)
        count, outside = mended
        return Surface(vertices, room[:count], 0.0 if touches else outside)

    def _candidates(self, frame: Frame, spans: Integers, radius: float) -> tuple[Indices, Floats]:
        members, positions = _project_spans(frame, self._mesh.vectors, spans)
        if frame.curvature and radius > SERIES_REACH:
            centre = geographic_position(np.array([frame.origin]))
            lon, lat = geographic_position(self._mesh.vectors[members])
            positions = azimuthal_equidistant(lon, lat, centre[0][0], centre[1][0])
        return members, positions


def _mend(
    frame: Frame, vertices: Floats, loose: Flags, room: Indices, kept: int
) -> tuple[int, float] | None:
    """Fill ``room`` after the kept triangles; the new count, and how far outside the station is."""
    members, x, y = _loose_in_plane(frame, vertices, loose)
    corners, twins = triangulate(x, y)
    count = _fill_gaps(corners, twins, members, loose, room, kept)
    return None if count < 0 else (count, _distance_outside(corners, x, y))


@kernel(fastmath={"contract"})
def _project_spans(frame: Frame, vectors: Floats, spans: Integers) -> tuple[Indices, Floats]:
    count = 0
    for run in range(len(spans)):
        count += spans[run, 1] - spans[run, 0]
    members, positions, count = np.empty(count, np.int32), np.empty((count, 2)), 0
    for run in range(len(spans)):
        start, stop = spans[run, 0], spans[run, 1]
        stored, numbers, plane = vectors[start:stop], members[count:], positions[count:]
        for i in range(stop - start):
            numbers[i] = start + i
            plane[i, 0], plane[i, 1] = project(frame, stored[i, 0], stored[i, 1], stored[i, 2])
        count += stop - start
    return members, positions


@kernel()
def _reach(added: Floats) -> float:
    farthest = 0.0
    for i in range(len(added)):
        farthest = max(farthest, math.hypot(added[i, 0], added[i, 1]))
    return farthest


@kernel()
def _select(
    members: Indices, positions: Floats, heights: Floats, added: Floats, inner: float, outer: float
) -> tuple[Floats, Indices, bool]:
    """The vertices, the mesh's number for each, and whether a point was dropped at the station."""
    vertices, count, touches = np.empty((len(members) + len(added), 3)), 0, False
    near = (_reach(added) + _SAME_PLACE) ** 2
    for i in range(len(members)):
        east, north = positions[i, 0], positions[i, 1]
        distance2 = east * east + north * north
        used = inner * inner < distance2 <= outer * outer
        touches |= distance2 <= inner * inner
        if used and distance2 <= near:
            for k in range(len(added) - 1):
                if abs(added[k, 0] - east) + abs(added[k, 1] - north) < _SAME_PLACE:
                    used = False
        if used:
            vertices[count, 0], vertices[count, 1] = east, north
            vertices[count, 2], members[count] = heights[np.uint32(members[i])], members[i]
            count += 1
    for k in range(len(added)):
        for axis in range(3):
            vertices[count + k, axis] = added[k, axis]
    return vertices[: count + len(added)], members[:count], touches


@kernel()
def _keep(
    triangles: Indices,
    first: Indices,
    diameters: Singles,
    degrees: Indices,
    spans: Integers,
    members: Indices,
    vertices: Floats,
    slots: Indices,
    loose: Flags,
    room: Indices,
) -> int:
    """Copy the triangles that stand into ``room``; a vertex that loses none is not loose."""
    lost, largest = np.empty(len(members), np.int32), np.empty(len(members))
    reach = _reach(vertices[len(members) :])
    for i in range(len(members)):
        v = np.uint32(members[i])
        slots[v], lost[i] = i, degrees[v]
        # A circle this small through the vertex cannot get to an added point.
        largest[i] = (math.sqrt(vertices[i, 0] ** 2 + vertices[i, 1] ** 2) - reach) * (1 / _MARGIN)
    count = 0
    for run in range(len(spans)):
        for place in range(first[spans[run, 0]], first[spans[run, 1]]):
            t = np.uint32(place)  # unsigned, or each look-up checks for a negative index
            a, b = slots[np.uint32(triangles[t, 0])], slots[np.uint32(triangles[t, 1])]
            c = slots[np.uint32(triangles[t, 2])]
            if (a | b | c) >= 0 and diameters[t] < largest[np.uint32(a)]:
                row = np.uint32(count)
                room[row, 0], room[row, 1], room[row, 2] = a, b, c
                lost[np.uint32(a)] -= 1
                lost[np.uint32(b)] -= 1
                lost[np.uint32(c)] -= 1
                count += 1
    for i in range(len(members)):
        v = np.uint32(members[i])
        slots[v], loose[i] = _UNUSED, (lost[i] > 0) | (degrees[v] == 0)
    return count


@kernel()
def _loose_in_plane(frame: Frame, vertices: Floats, loose: Flags) -> tuple[Indices, Floats, Floats]:
    count = 0
    for i in range(len(loose)):
        count += loose[i]
    members, x, y, count = np.empty(count, np.int32), np.empty(count), np.empty(count), 0
    for i in range(len(loose)):
        if loose[i]:
            scale = conformal_scale(frame, vertices[i, 0], vertices[i, 1])
            members[count], x[count], y[count] = i, scale * vertices[i, 0], scale * vertices[i, 1]
            count += 1
    return members, x, y


@kernel()
def _fill_gaps(
    corners: Indices, twins: Indices, members: Indices, loose: Flags, room: Indices, kept: int
) -> int:
    """Append the patch's triangles that do not lie over kept ones; -1 if the borders differ."""
    # The kept sides between loose vertices, as a linked list for each starting vertex.
    head = np.full(len(loose), -1, np.int32)
    ends, links = np.empty(6 * len(members), np.int32), np.empty(6 * len(members), np.int32)
    count = 0
    for t in range(kept):
        if loose[np.uint32(room[t, 0])] or loose[np.uint32(room[t, 1])]:
            for k in range(3):
                a, b = room[t, k], room[t, (k + 1) % 3]
                if loose[a] and loose[b]:
                    ends[count], links[count], head[a] = b, head[a], count
                    count += 1
    is_kept = np.zeros(len(corners), np.bool_)
    covered, pending, top = np.zeros(len(corners) // 3, np.bool_), np.empty_like(twins), 0
    border = 0
    for a in members:
        link = head[a]
        while link >= 0:
            border += not _listed(head, ends, links, ends[link], a)
            link = links[link]
    for side in range(len(corners)):
        start, end = corners[side], corners[following(side)]
        if start != GHOST and end != GHOST:
            a, b = members[start], members[end]
            if _listed(head, ends, links, a, b) and not _listed(head, ends, links, b, a):
                is_kept[side], border = True, border - 1
                if not covered[side // 3]:
                    covered[side // 3], pending[top], top = True, side // 3, top + 1
    if border:
        return -1
    while top:
        top -= 1
        t = pending[top]
        for side in range(3 * t, 3 * t + 3):
            if corners[side] == GHOST or is_kept[twins[side]]:
                return -1
            if not is_kept[side] and not covered[twins[side] // 3]:
                covered[twins[side] // 3], pending[top], top = True, twins[side] // 3, top + 1
    for t in range(len(covered)):
        if not covered[t] and min(corners[3 * t], corners[3 * t + 1], corners[3 * t + 2]) != GHOST:
            for k in range(3):
                room[kept, k] = members[corners[3 * t + k]]
            kept += 1
    return kept


@kernel()
def _listed(head: Indices, ends: Indices, links: Indices, start: int, end: int) -> bool:
    link = head[start]
    while link >= 0 and ends[link] != end:
        link = links[link]
    return bool(link >= 0)


@kernel()
def _distance_outside(corners: Indices, x: Floats, y: Floats) -> float:
    """Zero unless the last point is on the hull; then its distance from the side it replaces."""
    station, before, after = len(x) - 1, GHOST, GHOST
    for side in range(len(corners)):
        if corners[side] == station:
            second, third = corners[following(side)], corners[following(following(side))]
            if second == GHOST:
                before = third
            elif third == GHOST:
                after = second
    if before == GHOST:
        return 0.0 if len(corners) else math.inf
    dx, dy = x[after] - x[before], y[after] - y[before]
    along = min(max(-(x[before] * dx + y[before] * dy) / (dx * dx + dy * dy), 0.0), 1.0)
    return math.hypot(x[before] + along * dx, y[before] + along * dy)
