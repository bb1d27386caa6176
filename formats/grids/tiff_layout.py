"""Checking that a TIFF holds all that its directory promises (TIFF 6.0, and BigTIFF).

GDAL finds a missing strip only when it reads it, and passes over a tag that is cut off.
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from ..errors import FormatError
from .lattice import check_shape
from .storage import Buffer, truncated

MAX_BLOCK = 1 << 28  # nodes in a strip or tile, which is unpacked whole

_MAX_DIRECTORIES, _MAX_TAGS = 64, 4096
_WIDTH, _HEIGHT, _BITS, _COMPRESSION, _SAMPLES, _ROWS_PER_STRIP = 256, 257, 258, 259, 277, 278
_SUBFILE_TYPE, _TILE_WIDTH, _TILE_HEIGHT, _NODATA = 254, 322, 323, 42113
_STRIP_OFFSETS, _STRIP_SIZES, _TILE_OFFSETS, _TILE_SIZES = 273, 279, 324, 325
_TYPE_SIZES = {3: 2, 4: 4, 5: 8, 8: 2, 9: 4, 10: 8, 11: 4, 12: 8, 13: 4, 16: 8, 17: 8, 18: 8}

_Unsigned = NDArray[np.uint64]


def check_layout(data: Buffer) -> None:
    """Check the grid, and the masks and overviews that follow it."""
    for tags in islice(_directories(data), _MAX_DIRECTORIES):
        _check_image(data, tags)


def _check_image(data: Buffer, tags: dict[int, _Unsigned]) -> None:
    def single(tag: int, default: int) -> int:
        return int(tags[tag][0]) if tag in tags and tags[tag].size else default

    columns, rows = single(_WIDTH, 0), single(_HEIGHT, 0)
    check_shape(columns, rows)
    width = single(_TILE_WIDTH, columns) or 1
    height = single(_TILE_HEIGHT, min(rows, single(_ROWS_PER_STRIP, rows))) or 1
    none = np.zeros(0, np.uint64)
    offsets = tags.get(_TILE_OFFSETS, tags.get(_STRIP_OFFSETS, none)).astype(np.float64)
    sizes = tags.get(_TILE_SIZES, tags.get(_STRIP_SIZES, none)).astype(np.float64)
    blocks = -(-columns // width) * -(-rows // height)
    if min(offsets.size, sizes.size) < blocks or offsets.size != sizes.size:
        raise truncated(min(offsets.size, sizes.size), blocks, "strips or tiles")
    _require(data, int((offsets + sizes).max()))
    if single(_COMPRESSION, 1) == 1 and sizes.all():
        _require(data, columns * rows * single(_BITS, 1) // 8)
    elif width * height * single(_SAMPLES, 1) > MAX_BLOCK:
        cause = f"strips or tiles of {width} x {height} nodes are too large to unpack"
        raise FormatError(f"{cause} (the limit is {MAX_BLOCK}); write the grid in smaller tiles")
    if not sizes.all() and _NODATA not in tags and not single(_SUBFILE_TYPE, 0):
        raise FormatError("parts were never written and no void value is stated; export it again")


def _require(data: Buffer, size: int) -> None:
    if size > len(data):
        raise truncated(len(data), size, "bytes or more")


def _directories(data: Buffer) -> Iterator[dict[int, _Unsigned]]:
    """The values of each tag, read as unsigned numbers of their own size."""
    order = "<" if data[:2] == b"II" else ">"

    def numbers(position: int, size: int, count: int = 1) -> _Unsigned:
        _require(data, position + size * count)
        return np.frombuffer(data, f"{order}u{size}", count, position)

    word, counter = (8, 8) if numbers(2, 2)[0] == 43 else (4, 2)
    entry, link = 4 + 2 * word, word
    while start := int(numbers(link, word)[0]):
        link = start + counter + entry * int(numbers(start, counter)[0])
        _require(data, link + word)
        tags = {}
        for position in range(start + counter, link, entry)[:_MAX_TAGS]:
            tag, kind = map(int, numbers(position, 2, 2))
            count, pointer = map(int, numbers(position + 4, word, 2))
            size = _TYPE_SIZES.get(kind, 1)
            inline = size * count <= word
            tags[tag] = numbers(position + 4 + word if inline else pointer, size, count)
        yield tags
