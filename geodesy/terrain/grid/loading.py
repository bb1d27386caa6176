"""Cached kernels that load without the rest of the compiler."""

from typing import Any

from numba.core.runtime import rtsys

from ...compiled import Function


def quick_to_load(dispatcher: Function) -> Function:
    """For a kernel of plain arithmetic, which needs numba's runtime and nothing more.

    Before it reads its cache numba imports all that it could compile, scipy.linalg included,
    and that is a third of a small job. Compiling still imports it all.
    """
    cache: Any = getattr(dispatcher, "_cache", None)

    def load(signature: object, context: object) -> object:
        rtsys.initialize(context)
        with cache._guard_against_spurious_io_errors():
            return cache._load_overload(signature, context)

    if hasattr(cache, "_load_overload") and hasattr(cache, "_guard_against_spurious_io_errors"):
        cache.load_overload = load
    return dispatcher
