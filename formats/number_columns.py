"""Long free-field files of numbers, read into arrays a block at a time."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .errors import FormatError
from .fields import free_fields, number_spans
from .text import Text

COMMENTS = ("#",)


@dataclass(frozen=True)
class NumberColumns:
    values: NDArray[np.float64]  # shape (columns, rows)
    lines: NDArray[np.int32]


def read_number_columns(text: Text, names: Sequence[str], after: int = 0) -> NumberColumns:
    """Every line after line ``after`` as one number per name, less blank and ``#`` lines."""
    values, numbers = [np.empty((len(names), 0))], [np.empty(0, np.int32)]
    for first, block in text.blocks():
        skipped = max(after + 1 - first, 0)
        lines, rows = (
            np.arange(first + skipped, first + len(block), dtype=np.int32),
            block[skipped:],
        )
        parsed = _plain(rows, len(names))
        if parsed is None or len(parsed) != len(rows):
            filled = [row.lstrip()[:1] not in ("", *COMMENTS) for row in rows]
            lines = lines[np.array(filled, bool)]
            rows = [row for row, keep in zip(rows, filled, strict=True) if keep]
        if parsed is None or len(parsed) != len(rows):
            parsed = np.array(
                [
                    _careful(text.name, *line, names)
                    for line in zip(lines.tolist(), rows, strict=True)
                ]
            ).reshape(-1, len(names))
        values.append(parsed.T)
        numbers.append(lines)
    whole = np.empty((len(names), sum(map(len, numbers))))
    return NumberColumns(np.concatenate(values, axis=1, out=whole), np.concatenate(numbers))


def _plain(rows: list[str], width: int) -> NDArray[np.float64] | None:
    """The quick way, for numbers as programs print them."""
    for delimiter in (None, ",", ";"):
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # about a block with no data
                parsed = np.loadtxt(rows, delimiter=delimiter, comments=COMMENTS[0], ndmin=2)
        except ValueError:
            continue
        return parsed if parsed.shape[1] == width and np.isfinite(parsed).all() else None
    return None


def without_comment(line: str) -> str:
    return line.partition(COMMENTS[0])[0]


def _careful(name: str, number: int, row: str, names: Sequence[str]) -> list[object]:
    try:
        layout = [(column, "F") for column in names]
        fields = free_fields(Text(row), 1, layout, number_spans(without_comment(row)))
    except FormatError as error:
        raise FormatError(error.cause, name, number, error.column) from None
    return [field.value for field in fields]
