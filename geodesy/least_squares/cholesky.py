"""Multifrontal Cholesky factorization, and the inverse at the places where the factor has entries.

With a front's columns of the factor split into the block L11 and the rows L21 below it, and with
Y = L21 L11⁻¹, the inverse Z follows from the root down (Takahashi's equations):

    Z21 = -Z22 Y        Z11 = (L11 L11ᵀ)⁻¹ - Yᵀ Z21

Z22 lies within the parent's front, so no other part of the inverse is ever needed.
"""

from collections.abc import Iterator

import numpy as np
from scipy.linalg import blas, lapack

from ..arrays import Floats, Integers
from .fronts import Front, FrontTree
from .matrices import Matrix

_STRIP = 256  # columns copied at a time, so that a large front is never held twice


class Panels:
    """Values in the shape of a factor: for each front, a square block and the rows below it."""

    def __init__(self, tree: FrontTree) -> None:
        self.tree = tree
        self.widths = np.array([front.width for front in tree.fronts])
        self.heights = np.array([len(front.below) for front in tree.fronts])
        self.offsets = np.cumsum([0, *(self.widths * (self.widths + self.heights))])
        self.values = np.zeros(self.offsets[-1])

    def blocks(self, number: int) -> tuple[Floats, Floats]:
        """Views in LAPACK's order, so that it works on them in place."""
        width = self.tree.fronts[number].width
        panel = self.values[self.offsets[number] : self.offsets[number + 1]]
        return (
            panel[: width * width].reshape(width, width).T,
            panel[width * width :].reshape(width, -1).T,
        )


class PanelIndex:
    """Where entries of a symmetric matrix, by their unknowns, stand in ``Panels.values``."""

    def __init__(self, panels: Panels) -> None:
        tree = panels.tree
        self._panels = panels
        self._column = np.argsort(tree.order)
        self._front = np.repeat(np.arange(len(tree.fronts)), panels.widths)
        self._starts = np.cumsum(panels.widths) - panels.widths
        self._first_key = np.cumsum(panels.heights) - panels.heights
        count = len(tree.order)
        keys = [number * count + front.below for number, front in enumerate(tree.fronts)]
        self._keys = np.concatenate([*keys, [len(tree.fronts) * count]])

    def locate(self, first: Integers, second: Integers) -> Integers:
        """The place of each pair, or -1 where the factor has none."""
        panels, first, second = self._panels, self._column[first], self._column[second]
        row, column = np.maximum(first, second), np.minimum(first, second)
        front = self._front[column]
        start, width = self._starts[front], panels.widths[front]
        places: Integers = panels.offsets[front] + (column - start) * width + row - start
        under = np.flatnonzero(row >= start + width)
        front, width = front[under], width[under]
        keys = front * len(self._column) + row[under]
        found = self._keys.searchsorted(keys)
        within = (column - start)[under] * panels.heights[front] + found - self._first_key[front]
        places[under] = np.where(
            self._keys[found] == keys, panels.offsets[front] + width * width + within, -1
        )
        return places


def factorize(matrix: Matrix, tree: FrontTree) -> Panels | None:
    """The Cholesky factor of a symmetric matrix, or None if it is not positive definite."""
    factor = Panels(tree)
    entries = matrix.tocoo()
    once = entries.row >= entries.col
    rows, columns = entries.row[once].astype(np.int64), entries.col[once].astype(np.int64)
    factor.values[PanelIndex(factor).locate(rows, columns)] = entries.data[once]
    updates: dict[int, Floats] = {}
    for number, front in enumerate(tree.fronts):
        block, below = factor.blocks(number)
        if lapack.dpotrf(block, lower=1, clean=0, overwrite_a=1)[1]:
            return None
        update = updates.pop(number, None)
        if len(front.below):
            blas.dtrsm(1.0, block, below, side=1, lower=1, trans_a=1, overwrite_b=1)
            if update is None:
                update = _square(len(front.below))
            blas.dsyrk(-1.0, below, beta=1.0, c=update, lower=1, overwrite_c=1)
            if front.parent not in updates:
                updates[front.parent] = _square(len(tree.fronts[front.parent].below))
            for strip, parent, places in _overlaps(update, front, factor, updates[front.parent]):
                parent[places] += strip
    return factor


def _square(size: int) -> Floats:
    return np.zeros((size, size), order="F")


def _overlaps(
    square: Floats, front: Front, panels: Panels, rest: Floats
) -> Iterator[tuple[Floats, Floats, Integers]]:
    """Pair strips of a square over ``front.below`` with their places in the parent's front.

    ``rest`` is the square over the parent's own rows below. Only lower triangles count.
    """
    block, below = panels.blocks(front.parent)
    split = int(front.places.searchsorted(len(block)))
    inner, outer = front.places[:split], front.places[split:] - len(block)
    for part, target, rows, columns in (
        (square[:split, :split], block, inner, inner),
        (square[split:, :split], below, outer, inner),
        (square[split:, split:], rest, outer, outer),
    ):
        for start in range(0, len(columns), _STRIP):
            strip = slice(start, start + _STRIP)
            top = 0 if target is below else start
            places = columns[strip, None] * len(target) + rows[top:]
            yield part.T[strip, top:], target.T.reshape(-1), places


def substitute(factor: Panels, right: Floats) -> Floats:
    """Solve for the columns of ``right``, forward and back."""
    tree = factor.tree
    work = right[tree.order]
    steps = [(front, *factor.blocks(number)) for number, front in enumerate(tree.fronts)]
    for front, block, below in steps:
        own = slice(front.start, front.stop)
        work[own] = blas.dtrsm(1.0, block, work[own], lower=1)
        work[front.below] -= below @ work[own]
    for front, block, below in reversed(steps):
        own = slice(front.start, front.stop)
        work[own] -= below.T @ work[front.below]
        work[own] = blas.dtrsm(1.0, block, work[own], lower=1, trans_a=1)
    solution = np.empty_like(work)
    solution[tree.order] = work
    return solution


def invert_in_place(factor: Panels) -> None:
    """Replace a factor by the entries of the inverse matrix at the same places."""
    fronts = factor.tree.fronts
    ancestors: list[tuple[int, Floats]] = []  # each with its Z22
    for number in reversed(range(len(fronts))):
        front = fronts[number]
        while ancestors and ancestors[-1][0] != front.parent:
            ancestors.pop()
        block, below = factor.blocks(number)
        rest = _square(len(front.below))
        if len(front.below):
            for strip, parent, places in _overlaps(rest, front, factor, ancestors[-1][1]):
                strip[:] = parent[places]
            reduced = blas.dtrsm(1.0, block, below, side=1, lower=1)
            blas.dsymm(-1.0, rest, reduced, c=below, lower=1, overwrite_c=1)
        lapack.dpotri(block, lower=1, overwrite_c=1)
        if len(front.below):
            blas.dgemm(-1.0, reduced, below, beta=1.0, c=block, trans_a=1, overwrite_c=1)
        ancestors.append((number, rest))
