"""An order of elimination that keeps the Cholesky factor sparse: least degree first."""

import math

import numpy as np
from scipy import sparse

from ..arrays import Flags, Integers
from .matrices import Matrix

# A small graph is held as a matrix of bits (8 MB), and so is a larger one with long ties (72 MB):
# for those, that is ten times quicker than SuperLU's ordering.
_SMALL, _BIT_MATRIX_LIMIT = 8000, 24_000
_FEW_STEPS = 5
_DENSE_SHARE = 0.25  # once every unknown meets this share of the others, order no longer matters


def fill_reducing_order(pattern: Matrix) -> Integers:
    """The unknowns of a symmetric pattern in order of elimination; dense columns come last."""
    count = pattern.shape[0]
    if count <= _SMALL or (count <= _BIT_MATRIX_LIMIT and has_long_ties(pattern)):
        return _least_degree_on_bits(pattern)
    dense = _dense_columns(pattern)
    thin = np.flatnonzero(~dense)
    if len(thin):
        thin = thin[_multiple_minimum_degree(pattern[thin][:, thin])]
    return np.concatenate([thin, np.flatnonzero(dense)])


def has_long_ties(pattern: Matrix) -> bool:
    """Whether a few steps lead from one unknown to most, dense columns aside: the factor fills."""
    thin, links = ~_dense_columns(pattern), abs(pattern)
    reached = np.arange(len(thin)) == np.argmax(np.diff(pattern.indptr) * thin)
    for _ in range(_FEW_STEPS):
        reached = (links @ reached > 0) & thin
    return bool(reached.mean() > 0.5)


def _dense_columns(pattern: Matrix) -> Flags:
    return np.diff(pattern.indptr) > 5 * math.sqrt(pattern.shape[0])


def _multiple_minimum_degree(pattern: Matrix) -> Integers:
    """SuperLU's ordering, which scipy offers only with a factorization: ask for a trivial one."""
    from scipy.sparse.linalg import spilu

    nearly_identity = sparse.tril(pattern, -1, format="csc")
    nearly_identity.data[:] = 1e-9
    factor = spilu(
        nearly_identity + sparse.eye_array(pattern.shape[0], format="csc"),
        drop_tol=0.5,
        fill_factor=1,
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0,
        relax=1,
        panel_size=1,
        options={"SymmetricMode": True},
    )
    return np.argsort(factor.perm_c)


def _least_degree_on_bits(pattern: Matrix) -> Integers:
    count = pattern.shape[0]
    rows = np.concatenate([np.repeat(np.arange(count), np.diff(pattern.indptr)), np.arange(count)])
    columns = np.concatenate([pattern.indices, np.arange(count)])
    packed = np.zeros((count, 8 * math.ceil(count / 64)), np.uint8)
    np.bitwise_or.at(packed, (rows, columns // 8), (128 >> (columns % 8)).astype(np.uint8))
    adjacent = packed.view(np.uint64)
    degrees = np.bitwise_count(adjacent).sum(axis=1, dtype=np.int64)
    eliminated = count + 1
    order: list[int] = []
    while len(order) < count:
        pivot = int(degrees.argmin())
        if degrees[pivot] > _DENSE_SHARE * (count - len(order)):
            break
        members = np.flatnonzero(np.unpackbits(packed[pivot]).view(bool))
        merged = adjacent[members] | adjacent[pivot]
        sizes = np.bitwise_count(merged).sum(axis=1, dtype=np.int64)
        # Members with no neighbour outside the clique go with the pivot, at no cost in fill.
        leaving = members[sizes == len(members)]
        gone = np.zeros(8 * packed.shape[1], bool)
        gone[leaving] = True
        adjacent[members] = merged & ~np.packbits(gone).view(np.uint64)
        degrees[members] = sizes - len(leaving)
        degrees[leaving] = eliminated
        order += leaving.tolist()
    return np.concatenate([np.array(order, np.int64), np.flatnonzero(degrees != eliminated)])
