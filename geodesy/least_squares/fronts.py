"""The structure of a Cholesky factor, as a tree of dense blocks.

Columns that share nearly the same rows are grouped into one front, so that the arithmetic is
done by LAPACK in few calls.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import sparse

from ..arrays import Integers
from ..errors import GeodesyError
from .matrices import Matrix
from .ordering import fill_reducing_order

MAX_FACTOR_ENTRIES = 500_000_000  # 4 GB

_ROOT = -1
# A front may store this many zeros, which cost about as much as handling one more front...
_FREE_ZEROS = 1500
# ...and this share of its entries besides.
_ZERO_SHARE = 0.1


@dataclass(frozen=True, slots=True)
class Front:
    """Columns ``start:stop`` of the factor, which are zero below their block but in ``below``."""

    start: int
    stop: int
    below: Integers
    parent: int  # the front that holds all of ``below``, or -1
    places: Integers  # of ``below`` among the parent's rows

    @property
    def width(self) -> int:
        return self.stop - self.start

    @property
    def rows(self) -> Integers:
        return np.concatenate([np.arange(self.start, self.stop), self.below])


@dataclass(frozen=True)
class FrontTree:
    """Fronts, children first. Column j of the factor belongs to unknown ``order[j]``."""

    order: Integers
    fronts: list[Front]


def analyse(pattern: Matrix) -> FrontTree:
    """Plan the factorization of any symmetric matrix whose entries lie within ``pattern``."""
    order = fill_reducing_order(pattern)
    parents, heights = _elimination_tree(_reordered_triangle(pattern, order))
    groups = _postorder(_group_columns(parents, heights))
    order = order[[column for group in groups for column in group.columns]]
    return FrontTree(order, _fronts(groups, _reordered_triangle(pattern, order)))


def _reordered_triangle(matrix: Matrix, order: Integers) -> Matrix:
    """Row j of the result is column j of the reordered matrix, from the diagonal down."""
    return sparse.triu(matrix[order][:, order], format="csr")


def _elimination_tree(triangle: Matrix) -> tuple[list[int], list[int]]:
    """For each column of the factor, its first row below the diagonal, and how many there are."""
    count = triangle.shape[0]
    parents, heights = [*range(1, count), _ROOT], list(range(count - 1, -1, -1))
    inherited: dict[int, set[int]] = {}
    entries = 0
    for column, (start, stop) in enumerate(pairwise(triangle.indptr.tolist())):
        rows = inherited.pop(column, None) or set()
        rows.update(triangle.indices[start:stop].tolist())
        rows.discard(column)
        entries += len(rows)
        _check_size(entries + len(rows) ** 2)
        if len(rows) == heights[column]:
            break  # a full column fills all that follow
        heights[column] = len(rows)
        parents[column] = parent = min(rows, default=_ROOT)
        other = inherited.setdefault(parent, rows)
        if len(other) < len(rows):
            inherited[parent], rows, other = rows, other, rows
        if other is not rows:
            other.update(rows)
    return parents, heights


def _check_size(entries: int) -> None:
    if entries > MAX_FACTOR_ENTRIES:
        raise GeodesyError(
            "so many observations join distant parts of the network that its equations would "
            f"take over {MAX_FACTOR_ENTRIES * 8 // 10**9} GB; adjust the long ties first, then "
            "each region with those stations as control"
        )


@dataclass(slots=True)
class _Group:
    """A front in the making."""

    columns: list[int]
    height: int  # rows below the block, at most
    entries: int  # of its columns in the exact factor
    children: "list[_Group]"

    def absorbs(self, other: "_Group", height: int) -> bool:
        """Take in the other's columns, unless that would store too many zeros."""
        width, entries = len(self.columns) + len(other.columns), self.entries + other.entries
        if width * (width + 1) // 2 + width * height - entries > (
            _FREE_ZEROS + _ZERO_SHARE * entries
        ):
            return False
        # Within a dense block any order of the columns will do.
        if len(self.columns) < len(other.columns):
            self.columns, other.columns = other.columns, self.columns
        self.columns += other.columns
        self.children += other.children
        self.height, self.entries = height, entries
        return True


def _group_columns(parents: list[int], heights: list[int]) -> list[_Group]:
    """Merge columns into their parents, or else with their siblings; return the roots."""
    waiting: dict[int, list[_Group]] = {}
    for column, (parent, height) in enumerate(zip(parents, heights, strict=True)):
        group = _Group([column], height, height + 1, [])
        children = sorted(waiting.pop(column, ()), key=lambda child: -child.height)
        apart = [child for child in children if not group.absorbs(child, height)]
        group.children += _bundled(apart, height + 1)
        waiting.setdefault(parent, []).append(group)
    return _bundled(waiting[_ROOT], 0)


def _bundled(siblings: list[_Group], greatest_height: int) -> list[_Group]:
    bundles = siblings[:1]
    for group in siblings[1:]:
        if not bundles[-1].absorbs(group, min(bundles[-1].height + group.height, greatest_height)):
            bundles.append(group)
    return bundles


def _postorder(roots: list[_Group]) -> list[_Group]:
    visited, pending = [], list(roots)
    while pending:
        visited.append(pending.pop())
        pending += visited[-1].children
    return visited[::-1]


def _fronts(groups: list[_Group], triangle: Matrix) -> list[Front]:
    bounds = np.cumsum([0] + [len(group.columns) for group in groups]).tolist()
    numbers = {id(group): number for number, group in enumerate(groups)}
    nowhere = np.empty(0, np.int64)
    fronts: list[Front] = []
    for number, (group, (start, stop)) in enumerate(zip(groups, pairwise(bounds), strict=True)):
        children = [numbers[id(child)] for child in group.children]
        own = triangle.indices[triangle.indptr[start] : triangle.indptr[stop]]
        inherited = [fronts[child].below for child in children]
        rows = np.unique(np.concatenate([np.arange(start, stop), own, *inherited]))
        fronts.append(Front(start, stop, rows[stop - start :], _ROOT, nowhere))
        for child in children:
            old = fronts[child]
            fronts[child] = Front(
                old.start, old.stop, old.below, number, rows.searchsorted(old.below)
            )
    return fronts
