"""The one text reader: any encoding, line end, DOS end mark or gzip, and back to the same bytes."""

import os
import re
import sys
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import BinaryIO, Self, TypeAlias

from .encodings import byte_order_mark, decode_unmarked, garbled_at
from .errors import FormatError, quoted, warn

MAX_BYTES = 2 << 30  # on disk, and again after decompression
MAX_LINE_LENGTH = 4 << 20  # characters; a row of a global grid fits
STANDARD_INPUT = "<stdin>"

FilePath: TypeAlias = str | os.PathLike[str]
Source: TypeAlias = "FilePath | Text"

_GZIP = b"\x1f\x8b"
_LINE_END = re.compile(r"(\r\r\n|\r\n|\r|\n)")
_BLOCK = 1 << 22


@dataclass(frozen=True)
class Text:
    """A decoded file, with all that is needed to write it back as it was."""

    content: str = field(repr=False)
    name: str = ""
    encoding: str = "utf-8"
    mark: bytes = b""
    trailer: bytes = field(default=b"", repr=False)  # Ctrl-Z or NUL padding, and what follows
    archive: bytes | None = field(default=None, repr=False)  # the gzip stream as it was read
    compressed: bool = False

    @classmethod
    def from_bytes(cls, data: bytes, name: str = "") -> Self:
        archive = data if data.startswith(_GZIP) else None
        if archive is not None:
            data = _decompress(archive, name)
        mark, encoding = byte_order_mark(data)
        body = data[len(mark) :] if mark else data
        if encoding in (None, "utf-8"):
            body, trailer = _split_trailer(body, name)
            content, encoding = decode_unmarked(body)
        else:
            content, trailer = _decode_wide(body, str(encoding), name)
        _check_is_text(content, name)
        if (position := garbled_at(content, str(encoding))) is not None:
            cause = f"not UTF-8, and read as {encoding} its names look garbled; save it as UTF-8"
            warn(cause, name, _line_at(content, position))
        return cls(content, name, str(encoding), mark, trailer, archive, archive is not None)

    @classmethod
    def from_lines(
        cls, lines: Iterable[str], line_end: str = "\n", encoding: str = "utf-8"
    ) -> Self:
        """A new file, each line ended alike."""
        return cls("".join(line + line_end for line in lines), encoding=encoding)

    def to_bytes(self) -> bytes:
        if self.archive is not None:
            return self.archive
        try:
            data = self.mark + self.content.encode(self.encoding) + self.trailer
        except UnicodeEncodeError as error:
            letter = quoted(self.content[error.start : error.end])
            cause = f"{letter} does not exist in the file's encoding, {self.encoding}"
            raise FormatError(cause, self.name, _line_at(self.content, error.start)) from None
        if self.compressed:
            import gzip

            return gzip.compress(data, mtime=0)
        return data

    @cached_property
    def lines(self) -> list[str]:
        """The lines without their ends; line number n is ``lines[n - 1]``."""
        return split_lines(self.content)

    @property
    def line_end(self) -> str:
        """The first line end in the file."""
        match = _LINE_END.search(self.content)
        return match.group() if match else "\n"

    def numbered(self, comments: tuple[str, ...] = ()) -> Iterator[tuple[int, str]]:
        """Number and text of each line that is neither blank nor starts with a comment mark."""
        for first, lines in self.blocks():
            for number, line in enumerate(lines, first):
                stripped = line.lstrip()
                if stripped and not stripped.startswith(comments):
                    yield number, line

    def blocks(self) -> Iterator[tuple[int, list[str]]]:
        """The lines a few megabytes at a time, each batch with the number of its first line."""
        start, number = 0, 1
        while start < len(self.content):
            match = _LINE_END.search(self.content, start + _BLOCK)
            stop = match.end() if match else len(self.content)
            lines = split_lines(self.content[start:stop])
            yield number, lines
            start, number = stop, number + len(lines)

    def with_lines(self, changed: Mapping[int, str]) -> Self:
        """A copy with the numbered lines replaced and every other byte kept."""
        if not changed:
            return self
        pieces = _LINE_END.split(self.content)
        for number, line in changed.items():
            pieces[2 * (number - 1)] = line
        return replace(self, content="".join(pieces), archive=None)

    def error(self, cause: str, line: int | None = None, column: int | None = None) -> FormatError:
        return FormatError(cause, self.name, line, column)


def split_lines(content: str) -> list[str]:
    """Split at CR, LF or both. Unlike str.splitlines, a form feed stays in its line."""
    if "\r\r\n" in content:
        content = _LINE_END.sub("\n", content)
    elif "\r" in content:
        content = content.replace("\r\n", "\n").replace("\r", "\n")
    lines = content.split("\n")
    if not lines[-1]:
        lines.pop()
    return lines


def read_text(source: Source) -> Text:
    """Read a file, or standard input for ``-``. A Text passes through, so readers take either."""
    if isinstance(source, Text):
        return source
    return Text.from_bytes(read_bytes(source), display_name(source))


def display_name(path: FilePath) -> str:
    return STANDARD_INPUT if os.fspath(path) == "-" else os.fspath(path)


def read_bytes(path: FilePath) -> bytes:
    """The bytes of a file, or of standard input for ``-``, within the size limit."""
    name = display_name(path)
    try:
        if os.fspath(path) == "-":
            return _read_limited(sys.stdin.buffer, name)
        with open(path, "rb") as stream:
            if os.fstat(stream.fileno()).st_size > MAX_BYTES:
                raise _too_large(name)
            return _read_limited(stream, name)
    except FileNotFoundError:
        raise FormatError("no such file; check the name and the folder", name) from None
    except IsADirectoryError:
        raise FormatError("this is a folder; name a file in it", name) from None
    except OSError as error:
        raise FormatError(f"cannot be read: {error.strerror or error}", name) from None


def _read_limited(stream: BinaryIO, name: str) -> bytes:
    pieces, size = [], 0
    while piece := stream.read(_BLOCK):
        size += len(piece)
        if size > MAX_BYTES:
            raise _too_large(name)
        pieces.append(piece)
    return b"".join(pieces)


def _too_large(name: str) -> FormatError:
    return FormatError(f"larger than the limit of {MAX_BYTES >> 20} MiB; split the file", name)


def _decompress(archive: bytes, name: str) -> bytes:
    import gzip
    import io
    import zlib
    from typing import cast

    try:
        with gzip.GzipFile(fileobj=io.BytesIO(archive)) as stream:
            return _read_limited(cast(BinaryIO, stream), name)
    except (OSError, EOFError, zlib.error):
        raise FormatError("the gzip data is truncated or damaged; copy it again", name) from None


def _split_trailer(body: bytes, name: str) -> tuple[bytes, bytes]:
    """Cut at the DOS end mark. What follows it is sector padding, unless it looks like data."""
    end = body.find(b"\x1a")
    if end < 0:
        end = len(body.rstrip(b"\0")) if body.endswith(b"\0") else len(body)
    head, trailer = body[:end], body[end:]
    if head.startswith(b"\x89") and b"\0" in trailer:
        return body, b""  # the signatures of PNG and HDF5 hold a Ctrl-Z
    if b"\0" not in head and re.search(rb"[0-9A-Za-z]", trailer):
        cause = f"{len(trailer) - 1} bytes after the DOS end mark (Ctrl-Z) are not read"
        warn(f"{cause}; remove the mark if they are data", name, head.count(b"\n") + 1)
    return head, trailer


def _decode_wide(body: bytes, encoding: str, name: str) -> tuple[str, bytes]:
    # DOS tools append a one-byte end mark whatever the encoding.
    stray = b"\x1a" if len(body) % 2 and body.endswith(b"\x1a") else b""
    try:
        whole = body[: len(body) - len(stray)].decode(encoding)
    except UnicodeDecodeError:
        cause = f"not valid {encoding.upper()} text; the file is truncated or binary"
        raise FormatError(cause, name) from None
    content = whole.rstrip("\x1a")
    return content, whole[len(content) :].encode(encoding) + stray


def _check_is_text(content: str, name: str) -> None:
    position = content.find("\0")
    if position >= 0:
        cause = "binary data where text was expected; check that this is the right file"
        raise FormatError(cause, name, _line_at(content, position))
    position = 0
    while position + MAX_LINE_LENGTH < len(content):
        stop = position + MAX_LINE_LENGTH + 1
        last = max(content.rfind("\n", position, stop), content.rfind("\r", position, stop))
        if last < 0:
            cause = f"line longer than the limit of {MAX_LINE_LENGTH} characters"
            raise FormatError(cause, name, _line_at(content, position))
        position = last + 1


def _line_at(content: str, position: int) -> int:
    return len(_LINE_END.findall(content, 0, position)) + 1
