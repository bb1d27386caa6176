"""Stations as the nodes of a graph: their numbers, and which of them hang together."""

import re
from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ..arrays import Integers
from ..errors import GeodesyError

_PADDING = re.compile(r"[\s_]+|(?<![0-9.])0+(?=[0-9])")


def likeness(name: str) -> str:
    """The same for names that differ only in case, blanks or leading zeros."""
    return _PADDING.sub("", name.casefold())


def index_stations(*name_lists: Sequence[str]) -> tuple[list[str], list[Integers]]:
    """All names in order of first appearance, and each list as indices into them."""
    numbers: dict[str, int] = {}
    indices = [
        np.array([numbers.setdefault(name, len(numbers)) for name in names], np.int64)
        for names in name_lists
    ]
    return list(numbers), indices


def connected_parts(count: int, start: Integers, end: Integers) -> Integers:
    """The part of each of ``count`` stations, numbered from 0 in order of their first stations."""
    ties = sparse.coo_array((np.ones(len(start)), (start, end)), (count, count))
    return connected_components(ties.tocsr(), directed=False)[1].astype(np.int64)


def uncontrolled_parts(
    count: int, start: Integers, end: Integers, control: Integers
) -> list[Integers]:
    """The stations of each part that holds none of the ``control`` stations."""
    parts = connected_parts(count, start, end)
    adrift = np.flatnonzero(~np.isin(parts, parts[control]))
    adrift = adrift[np.argsort(parts[adrift], kind="stable")]
    return np.split(adrift, np.flatnonzero(np.diff(parts[adrift])) + 1) if len(adrift) else []


def require_control(
    names: Sequence[str], start: Integers, end: Integers, control: Integers
) -> None:
    """Refuse a part with no control by name. The error's index is that of its first tie."""
    parts = uncontrolled_parts(len(names), start, end, control)
    if not parts:
        return
    ties = np.flatnonzero(np.isin(start, parts[0]))
    among = f" (one of {len(parts)} such parts)" if len(parts) > 1 else ""
    raise GeodesyError(
        f"the part of the network with {name_some([names[i] for i in parts[0]])} has no control "
        f"station{among}; connect it to the rest, give it control, or check the names",
        int(ties[0]) if len(ties) else None,
    )


def name_some(names: Sequence[str], limit: int = 5) -> str:
    """``A, B and C``, or ``A, B, C, D, E and 12 more``, for a message."""
    shown = [*names[:limit], f"{len(names) - limit} more"] if len(names) > limit + 1 else [*names]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))
