"""Telling a file that was cut short from one that leaves something out on purpose."""

import numpy as np
from numpy.typing import NDArray

from ..errors import FormatError, warn
from ..text import Text, split_lines

_ELLIPSOIDAL = (2190, 2159)  # the last degree and order of EGM2008 and its successors


def check_last_number(text: Text, kind: str) -> None:
    """Refuse a file that stops, with no line end, in a number shorter than those above it."""
    *above, last = (line.split() for line in ["", *split_lines(text.content[-2000:])[-5:]])
    if text.content[-1:].isspace() or not last:
        return
    column = len(last) - 1
    tails = {len(row[column].partition(".")[2]) for row in above[1:] if len(row) > column}
    unfinished = last[column].lower().endswith(("e", "d", "-", "+"))
    if unfinished or (len(tails) == 1 and len(last[column].partition(".")[2]) < min(tails)):
        cause = f"the {kind} is truncated: it ends within a number; download it again"
        raise text.error(cause, text.content.count(text.line_end) + 1)


def check_complete(
    n: NDArray[np.int32], m: NDArray[np.int32], stated: int, wanted: int, name: str, last_line: int
) -> None:
    """Refuse a file whose end is missing, and warn of gaps elsewhere, up to degree ``wanted``.

    Degrees 0 and 1 may be left out, and so may every order above some limit.
    """
    by_degree = bool((np.diff(n) >= 0).all())
    top = int(m.max())
    limited = (by_degree and top < n.max() - 1) or (stated, top) == _ELLIPSOIDAL
    missing = np.tri(wanted + 1, min(top if limited else stated, wanted) + 1, dtype=bool)
    missing[:2] = False
    missing[n[n <= wanted], m[n <= wanted]] = False
    degrees, orders = np.nonzero(missing)
    if not len(degrees):
        if top == 0 and stated > 2:
            warn("the model has only terms of order 0; is it truncated?", name)
        return
    last = int(n[-1]), int(m[-1])
    follows = (
        (degrees > last[0]) | ((degrees == last[0]) & (orders > last[1]))
        if by_degree
        else (orders > last[1]) | ((orders == last[1]) & (degrees > last[0]))
    )
    if n.max() < wanted or (top > 0 and follows.all()):
        usable = f", or use --max-degree {degrees[0] - 1}" if degrees[0] > 2 else ""
        raise FormatError(
            f"the model is truncated: it ends at degree {last[0]}, order {last[1]}, but its "
            f"header says max_degree {stated}; download it again{usable}",
            name,
            last_line,
        )
    warn(
        f"{len(degrees)} coefficients are missing and count as zero, "
        f"the first of degree {degrees[0]}, order {orders[0]}",
        name,
    )
