"""One mean reading for each station of a traverse (Dias 1997, sections 4.3, 4.5 and 4.6)."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from ..arrays import Flags, Floats, Integers
from ..errors import GeodesyError
from .occupations import REST, Occupations, Visits, changes, find_occupations, run_starts

TOLERANCE = 0.05  # counter units, 4.6.1


class Verdict(IntEnum):
    KEPT = 0
    TOO_FAR = 1  # from the mean of its pair of stations
    BAD_OPENING = 2  # in an out-and-back whose first two legs were both too far


@dataclass(frozen=True)
class Legs:
    """The moves from one station to the next; ``start`` and ``end`` index occupations.

    ``deviations`` are from the mean of the pair: the final mean for a leg that was kept, and the
    mean at that moment for one that was too far. ``doubtful`` marks a leg that was rejected
    although no majority of its pair was left to outvote it.
    """

    start: Integers
    end: Integers
    differences: Floats
    seconds: Floats
    deviations: Floats
    verdicts: Integers
    doubtful: Flags


@dataclass(frozen=True)
class MeanReadings:
    """The stations of each traverse, in the order in which they were reached.

    ``occupations`` are those at which they were reached, ``origins`` the entries from which (for a
    first station, its own), and ``counts`` the legs kept between the two.
    """

    occupations: Integers
    origins: Integers
    values: Floats
    counts: Integers


@dataclass(frozen=True)
class Reduction:
    """The steps from readings to means. Per occupation: ``static_drift``, which has been taken
    out of ``values``, and the entry of ``means`` that it went into (-1 if it was discarded).
    """

    occupations: Occupations
    static_drift: Floats
    values: Floats
    entries: Integers
    legs: Legs
    means: MeanReadings


def reduce_traverses(
    visits: Visits, readings: Floats, tolerance: float = TOLERANCE, rest: float = REST
) -> Reduction:
    """Reduce readings that are already free of the tide. ``rest`` is in seconds.

    Legs are weighted by the inverse of their duration, which cancels a linear drift in any
    traverse that ends where it began. Where the legs form a polygon, the same weights share out
    its misclosure.
    """
    occupations = find_occupations(visits, rest)
    own, raw = occupations.visits, occupations.means(readings)
    opens, moved = changes(own.loops), changes(own.stations)
    total = np.cumsum(np.where(opens | moved, 0.0, np.diff(raw, prepend=0.0)))
    static_drift = total - total[run_starts(opens)]
    values = raw - static_drift
    ends = np.flatnonzero(moved & ~opens)
    seconds = own.times[ends] - own.times[ends - 1]
    for end in ends[seconds <= 0][:1]:
        cause = "this reading has the same time as the one before it, at another station"
        raise GeodesyError(f"{cause}; check its time", int(occupations.first[end]))
    nodes = own.loops * (own.stations.max() + 1) + own.stations
    legs, live = _judged_legs(
        own.loops, nodes, ends, values[ends] - values[ends - 1], seconds, tolerance
    )
    entries = np.full(len(nodes), -1)
    entries[live] = _in_order_of_appearance(nodes[live])
    means = _mean_readings(own.loops, entries, values, legs)
    return Reduction(occupations, static_drift, values, entries, legs, means)


def _in_order_of_appearance(labels: Integers) -> Integers:
    _, first, inverse = np.unique(labels, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first))[inverse]


def _pairs(start: Integers, end: Integers) -> Integers:
    """The same number for all legs between two nodes, whichever way they go."""
    ends = np.unique(np.concatenate([start, end]), return_inverse=True)[1].reshape(2, -1)
    return np.unique(ends.min(axis=0) * ends.size + ends.max(axis=0), return_inverse=True)[1]


def _judged_legs(
    loops: Integers,
    nodes: Integers,
    ends: Integers,
    differences: Floats,
    seconds: Floats,
    tolerance: float,
) -> tuple[Legs, Flags]:
    """The legs with their verdicts, and the occupations that were not discarded."""
    pairs = _pairs(nodes[ends - 1], nodes[ends])
    signs = np.sign(nodes[ends] - nodes[ends - 1])
    live = np.ones(len(nodes), bool)
    while True:
        considered = live[ends - 1]
        kept, deviations = _reject(pairs, signs * differences, 1 / seconds, considered, tolerance)
        bad_openings = _bad_openings(loops[ends], considered, kept)
        if not len(bad_openings):
            break
        for start in ends[bad_openings] - 1:
            live[start : _return_to(start, loops, nodes)] = False
    verdicts = np.select([kept, considered], [Verdict.KEPT, Verdict.TOO_FAR], Verdict.BAD_OPENING)
    outvoted = 2 * np.bincount(pairs, kept) > np.bincount(pairs, considered)
    doubtful = (verdicts == Verdict.TOO_FAR) & ~outvoted[pairs]
    deviations = np.where(considered, signs * deviations, np.nan)
    return Legs(ends - 1, ends, differences, seconds, deviations, verdicts, doubtful), live


def _reject(
    pairs: Integers, values: Floats, weights: Floats, considered: Flags, tolerance: float
) -> tuple[Flags, Floats]:
    """Drop the worst leg of each pair until all are within the tolerance of their mean."""
    kept, deviations = considered.copy(), np.zeros(len(pairs))
    while True:
        sums = np.bincount(pairs, weights * values * kept)[pairs[kept]]
        deviations[kept] = values[kept] - sums / np.bincount(pairs, weights * kept)[pairs[kept]]
        # Rounded, so that of two equal offenders the earlier goes, and 0.05 itself passes.
        sizes = np.round(np.abs(deviations), 9)
        far = np.flatnonzero(kept & (sizes > tolerance))
        if not len(far):
            return kept, deviations
        far = far[np.lexsort((-sizes[far], pairs[far]))]
        kept[far[changes(pairs[far])]] = False


def _bad_openings(loops: Integers, considered: Flags, kept: Flags) -> Integers:
    """The first legs of traverses whose first two were both rejected (4.3, rule 5)."""
    legs = np.flatnonzero(considered)
    opens = changes(loops[legs])
    return legs[:-1][opens[:-1] & ~opens[1:] & ~kept[legs[:-1]] & ~kept[legs[1:]]]


def _return_to(start: int, loops: Integers, nodes: Integers) -> int:
    """The occupation from which a traverse next leaves the station of ``start``, or its end."""
    stop = int(np.searchsorted(loops, loops[start], side="right"))
    for index in range(start + 2, stop - 1):
        if nodes[index] == nodes[start] != nodes[index + 1]:
            return index
    return stop


def _mean_readings(loops: Integers, entries: Integers, values: Floats, legs: Legs) -> MeanReadings:
    live = np.flatnonzero(entries >= 0)
    reached = live[np.unique(entries[live], return_index=True)[1]]
    is_first = changes(loops[reached])
    origins = np.where(is_first, np.arange(len(reached)), entries[reached - 1])
    kept = legs.verdicts == Verdict.KEPT
    start, end = entries[legs.start[kept]], entries[legs.end[kept]]
    levels = _levels(start, end, legs.differences[kept], 1 / legs.seconds[kept], is_first)
    # The first station keeps its reading unless the first leg was rejected (4.3, rules 3 and 4).
    anchors = np.flatnonzero(is_first)
    seconds = np.flatnonzero(~is_first[1:] & is_first[:-1]) + 1
    shaky = np.isin(reached[seconds], legs.end[~kept])
    traverses = np.cumsum(is_first) - 1
    anchors[traverses[seconds[shaky]]] = seconds[shaky]
    means = levels + (values[reached[anchors]] - levels[anchors])[traverses]
    pairs = _pairs(np.concatenate([origins, start]), np.concatenate([np.arange(len(means)), end]))
    counts = np.bincount(pairs[len(means) :], minlength=len(pairs))[pairs[: len(means)]]
    counts[seconds - 1] = counts[seconds]
    return MeanReadings(reached, origins, means, counts)


def _levels(
    start: Integers, end: Integers, differences: Floats, weights: Floats, held: Flags
) -> Floats:
    """Weighted least squares with zero at the ``held`` entries; along a line, the means of 4.5."""
    levels = np.zeros(len(held))
    if len(start):
        places = np.tile(np.arange(len(start)), 2), np.concatenate([start, end])
        signs = np.repeat([-1.0, 1.0], len(start))
        design = sparse.csc_array((signs, places), (len(start), len(held)))[:, ~held]
        weighted = design.T @ sparse.diags_array(weights)
        levels[~held] = spsolve((weighted @ design).tocsc(), weighted @ differences)
    return levels
