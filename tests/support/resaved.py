"""A text file as other systems would have saved it."""

import codecs
import gzip


def _lines(data):
    return data.rstrip(b"\x1a").replace(b"\r\n", b"\n").removesuffix(b"\n").split(b"\n")


def _ended(data, end):
    return b"".join(line + end for line in _lines(data))


RESAVED = {
    "as it is": lambda data: data,
    "LF": lambda data: _ended(data, b"\n"),
    "CR": lambda data: _ended(data, b"\r"),
    "DOS with Ctrl-Z": lambda data: _ended(data, b"\r\n") + b"\x1a",
    "80 columns": lambda data: b"".join(line.ljust(80) + b"\n" for line in _lines(data)),
    "no last line end": lambda data: b"\n".join(_lines(data)),
    "blank lines at the end": lambda data: _ended(data, b"\n") + b"\n  \n",
    "UTF-8 mark": lambda data: codecs.BOM_UTF8 + data,
    "UTF-16": lambda data: data.decode().encode("utf-16"),
    "gzip": lambda data: gzip.compress(data, mtime=1),
}
