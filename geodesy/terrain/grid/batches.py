"""The units of work, which need nothing but themselves and so can be sent to another machine."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import TypeAlias

import numpy as np

from ...arrays import Floats, Integers
from ...compiled import in_chunks
from .forest import Plan, join
from .layout import FAR, SUM_FIELDS, TO_FILLED, Forest, Physics
from .pages import Page
from .walk import STACK, walk

Summer: TypeAlias = Callable[[Floats], Floats]


@dataclass(frozen=True)
class Batch:
    """Stations that share terrain. ``prepare()`` gives the function that sums rows of them."""

    prepare: Callable[[], Summer]
    stations: Floats
    chunk: int  # rows that make a task
    targets: Integers  # where each row's sums belong
    worth: float  # of a row, in stations, for the progress count


# Yields each batch, a range of its rows and their sums, in the order given.
Runner: TypeAlias = Callable[[Iterable[Batch]], Iterator[tuple[Batch, slice, Floats]]]


def on_threads(threads: int | None) -> Runner:
    def run(batches: Iterable[Batch]) -> Iterator[tuple[Batch, slice, Floats]]:
        for batch in batches:
            work = partial(_sum_rows, batch, batch.prepare())
            yield from in_chunks(work, len(batch.stations), batch.chunk, threads)

    return run


def _sum_rows(batch: Batch, summer: Summer, start: int, stop: int) -> tuple[Batch, slice, Floats]:
    return batch, slice(start, stop), summer(batch.stations[start:stop])


def no_sums(count: int) -> Floats:
    sums = np.zeros((count, SUM_FIELDS))
    sums[:, TO_FILLED:] = FAR
    return sums


def prepare_pyramid(plan: Plan, pages: list[Page], physics: Physics) -> Summer:
    return partial(_walk, join(plan, pages), physics)


def _walk(forest: Forest, physics: Physics, stations: Floats) -> Floats:
    sums = no_sums(len(stations))
    walk(forest, physics, np.array(stations), sums, np.empty(STACK, np.int32))
    return sums


def prepare_prisms(page: Page, physics: Physics) -> Summer:
    return partial(_prisms, page, physics)


def _prisms(page: Page, physics: Physics, stations: Floats) -> Floats:
    from .exact import sum_prisms

    assert page.nodes is not None
    sums = no_sums(len(stations))
    states = np.zeros_like(page.nodes) if page.states is None else page.states
    sum_prisms(
        page.frames, page.patches.links, page.nodes, states, physics, np.array(stations), sums
    )
    return sums
