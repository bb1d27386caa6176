"""Spherical-harmonic models in ICGEM's .gfc format, versions 1.0 and 2.0."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ..errors import FormatError, quoted
from ..numbers import parse_integer, parse_real
from ..text import Source, Text, read_text
from . import variations
from .completeness import check_complete, check_last_number
from .header import Header, read_header
from .variations import Variation

MAX_DEGREE = 10_800
MAX_COEFFICIENT = 0.01  # beyond degree 0; the Earth's largest is 0.0005

_GM = "earth_gravity_constant"
_STATIC = "gfc"
_FIELDS = [("n", np.int32), ("m", np.int32), ("c", np.float64), ("s", np.float64)]
_TERM = np.dtype(_FIELDS)
_RECORD = np.dtype([("key", "S4"), *_FIELDS])


@dataclass(frozen=True, eq=False)
class Coefficients:
    """A model at one epoch: fully normalised ``cosine[n, m]`` and ``sine[n, m]``.

    ``gm`` is in m³/s² and ``radius`` in metres. ``varies`` says that it has time-variable terms.
    """

    name: str
    gm: float
    radius: float
    tide_system: str
    varies: bool
    cosine: NDArray[np.float64] = field(repr=False)
    sine: NDArray[np.float64] = field(repr=False)


def read_coefficients(
    source: Source, max_degree: int | None = None, epoch: float | None = None
) -> Coefficients:
    """Read a model up to ``max_degree`` or its own, whichever is lower, at a decimal year.

    Without an epoch, time-variable terms are taken at their reference dates.
    """
    text = read_text(source)
    header = read_header(text)
    stated = _stated_degree(header)
    gm = header.real(next((k for k in header.entries if k.endswith("gravity_constant")), _GM))
    radius = header.real("radius")
    if max_degree is None or max_degree >= stated:
        check_last_number(text, "model")
    body = _Body(text, header)
    terms, lines = body.terms(epoch)
    _check_terms(terms, lines, stated, text)
    degree = stated if max_degree is None else min(stated, max_degree)
    check_complete(terms["n"], terms["m"], stated, degree, text.name, int(lines[-1]))
    terms = terms[terms["n"] <= degree]
    scale = _normalisation(header, terms)
    cosine, sine = np.zeros((2, degree + 1, degree + 1))
    cosine[0, 0] = 1.0
    cosine[terms["n"], terms["m"]] = terms["c"] * scale
    sine[terms["n"], terms["m"]] = terms["s"] * scale
    name = header.word("modelname", text.name)
    return Coefficients(name, gm, radius, header.tide_system, bool(body.varying), cosine, sine)


def _stated_degree(header: Header) -> int:
    if "functional" in header and "max_degree" not in header:
        raise FormatError("this is an ICGEM grid; a model's .gfc file is needed", header.name)
    if (product := header.word("product_type", "gravity_field")).lower() != "gravity_field":
        raise header.error("product_type", f"{quoted(product)} is not a gravity_field model")
    if not 0 <= (degree := header.integer("max_degree")) <= MAX_DEGREE:
        raise header.error("max_degree", f"{degree} is not from 0 to the limit of {MAX_DEGREE}")
    return degree


def _normalisation(header: Header, terms: NDArray[np.void]) -> NDArray[np.float64] | float:
    norm = header.word("norm", "fully_normalized").lower()
    if norm.startswith("fully"):
        return 1.0
    if not norm.startswith("unnormali") or terms["n"].max(initial=0) > 140:
        raise header.error("norm", "must be fully_normalized, or unnormalized up to degree 140")
    return np.array(
        [
            math.exp((math.lgamma(n + m + 1) - math.lgamma(n - m + 1)) / 2)
            / math.sqrt((2 * n + 1) * (2 if m else 1))
            for n, m in terms[["n", "m"]].tolist()
        ]
    )


class _Body:
    """The records after the header: static ones a block at a time, the others one by one."""

    def __init__(self, text: Text, header: Header) -> None:
        self.text = text
        self.header = header
        self.intervals = header.word("format").lower() == "icgem2.0"
        self.varying: dict[tuple[int, int], list[Variation]] = defaultdict(list)

    def terms(self, epoch: float | None) -> tuple[NDArray[np.void], NDArray[np.int64]]:
        """Every coefficient at the epoch, and its line, in the order of the file."""
        pieces = [self._block(first, rows) for first, rows in self._blocks()]
        summed = []
        for (n, m), records in self.varying.items():
            value = variations.value_at(records, epoch, self.text.name)
            summed.append((n, m, value.real, value.imag))
        firsts = np.array([records[0].line for records in self.varying.values()], np.int64)
        terms = np.concatenate([*(piece[0] for piece in pieces), np.array(summed, _TERM)])
        lines = np.concatenate([*(piece[1] for piece in pieces), firsts])
        if not len(terms):
            raise self.text.error("the model is truncated: it has no coefficients", self.header.end)
        order = np.argsort(lines, kind="stable") if summed else slice(None)
        return terms[order], lines[order]

    def _blocks(self) -> Iterator[tuple[int, list[str]]]:
        for first, rows in self.text.blocks():
            skipped = max(self.header.end + 1 - first, 0)
            yield first + skipped, rows[skipped:]

    def _block(self, first: int, rows: list[str]) -> tuple[NDArray[np.void], NDArray[np.int64]]:
        if (terms := _plain(rows)) is not None:
            return terms, first + np.arange(len(rows))
        static = {}
        for line, row in enumerate(rows, first):
            key = row.split(None, 1)[:1]
            if key and key[0].lower() == _STATIC:
                static[line] = row
            elif key and not key[0].startswith("#"):
                self._add_variation(line, row.split())
        if (terms := _plain(list(static.values()))) is None:
            terms = np.array([self._term(line, row.split()) for line, row in static.items()], _TERM)
        return terms, np.array(list(static), np.int64)

    def _term(self, line: int, words: list[str]) -> tuple[int, int, float, float]:
        try:
            if len(words) < 5:
                raise FormatError("the line lacks degree, order, C or S; is the model truncated?")
            n, m = parse_integer(words[1]), parse_integer(words[2])
            if not 0 <= m <= n <= MAX_DEGREE:
                raise FormatError(_impossible(n, m))
            return n, m, parse_real(words[3]), parse_real(words[4])
        except FormatError as error:
            raise self.text.error(error.cause, line) from None

    def _add_variation(self, line: int, words: list[str]) -> None:
        key = words[0].lower()
        if key not in variations.KEYS:
            known = ", ".join((_STATIC, *variations.KEYS))
            cut = "; is the model truncated?" if len(words) == 1 else ""
            cause = f"unknown record key {quoted(words[0])} (the keys are {known}){cut}"
            raise self.text.error(cause, line)
        n, m, c, s = self._term(line, words)
        try:
            record = Variation.parse(key, line, complex(c, s), words[5:], self.intervals)
        except FormatError as error:
            raise self.text.error(error.cause, line) from None
        self.varying[n, m].append(record)


def _plain(rows: list[str]) -> NDArray[np.void] | None:
    """The quick way, for nothing but static records as programs print them."""
    if not rows or not rows[0].strip():
        return None
    if (records := _records(rows)) is None:
        records = _records([row.replace("D", "e").replace("d", "e") for row in rows])
    if records is None or len(records) < len(rows) or (records["key"] != _STATIC.encode()).any():
        return None
    finite = np.isfinite(records["c"]).all() and np.isfinite(records["s"]).all()
    return records[["n", "m", "c", "s"]].astype(_TERM) if finite else None


def _records(rows: list[str]) -> NDArray[np.void] | None:
    try:
        return np.loadtxt(rows, _RECORD, comments=None, usecols=range(5), ndmin=1)
    except (ValueError, OverflowError):
        return None


def _impossible(n: int, m: int) -> str:
    return f"degree {n} and order {m} are impossible; mend the line"


def _check_terms(
    terms: NDArray[np.void], lines: NDArray[np.int64], stated: int, text: Text
) -> None:
    n, m = terms["n"], terms["m"]
    for row in np.flatnonzero((m < 0) | (m > n))[:1]:
        raise text.error(_impossible(n[row], m[row]), int(lines[row]))
    for row in np.flatnonzero(n > stated)[:1]:
        cause = f"degree {n[row]} is above the header's max_degree of {stated}; mend one of them"
        raise text.error(cause, int(lines[row]))
    size = np.maximum(np.abs(terms["c"]), np.abs(terms["s"]))
    for row in np.flatnonzero(size > MAX_COEFFICIENT + (n == 0))[:1]:
        cause = f"{size[row]:g} is too large a coefficient; is the line or the model truncated?"
        raise text.error(cause, int(lines[row]))
    places = n * (n + 1) // 2 + m
    for place in np.flatnonzero(np.bincount(places) > 1)[:1]:
        first, again = np.flatnonzero(places == place)[:2]
        cause = f"degree {n[first]}, order {m[first]} is also on line {lines[first]}; keep one"
        raise text.error(cause, int(lines[again]))
