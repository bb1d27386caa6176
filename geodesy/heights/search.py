"""Shortest loops, by breadth-first search from both ends of each closing section.

A half is a link with a direction: half h of n links leads from ``here[h]`` to ``there[h]``, and
half (h + n) mod 2n is its reverse. Benchmark b has ``halves[firsts[b]:firsts[b + 1]]``.
"""

import numpy as np

from ..arrays import Integers
from ..compiled import kernel


@kernel()
def shortest_loops(
    here: Integers,
    there: Integers,
    usable: Integers,
    halves: Integers,
    firsts: Integers,
    closing: Integers,
) -> tuple[Integers, Integers]:
    """The halves of all loops, and where each loop begins among them."""
    count, links = len(firsts) - 1, len(here) // 2
    seen, came_by = np.full(count, -1), np.empty(count, np.int64)
    queues = np.empty((2, count), np.int64)
    offsets, walked = np.zeros(len(closing) + 1, np.int64), [0][:0]
    for loop, link in enumerate(closing):
        bridge = _meet(link, here, there, usable, halves, firsts, seen, came_by, queues)
        outward, node = [bridge], here[bridge]
        while node != there[link]:
            outward.append(came_by[node])
            node = here[came_by[node]]
        while outward:
            walked.append(outward.pop())
        node = there[bridge]
        while node != here[link]:
            walked.append((came_by[node] + links) % (2 * links))
            node = here[came_by[node]]
        walked.append(link)
        offsets[loop + 1] = len(walked)
    return offsets, np.array(walked)


@kernel()
def _meet(
    link: int,
    here: Integers,
    there: Integers,
    usable: Integers,
    halves: Integers,
    firsts: Integers,
    seen: Integers,
    came_by: Integers,
    queues: Integers,
) -> int:
    """The half on which the search from the link's end (side 0) meets that from its start."""
    heads, tails = [0, 0], [1, 1]
    queues[0, 0], queues[1, 0] = there[link], here[link]
    seen[there[link]], seen[here[link]] = 2 * link, 2 * link + 1
    side = 1
    while heads[0] < tails[0] and heads[1] < tails[1]:
        side = 1 - side
        level = queues[side, heads[side] : tails[side]]
        heads[side] = tails[side]
        for node in level:
            for half in halves[firsts[node] : firsts[node + 1]]:
                if usable[half] >= link:
                    break
                other = there[half]
                if seen[other] == 2 * link + 1 - side:
                    return int((half + side * (len(here) // 2)) % len(here))
                if seen[other] != 2 * link + side:
                    seen[other], came_by[other] = 2 * link + side, half
                    queues[side, tails[side]] = other
                    tails[side] += 1
    raise ValueError("the ends of a closing section are not joined")
