"""What a tool returns, and its three renderings: report, csv and json."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import TYPE_CHECKING, Any

from .errors import UsageError
from .outputs import Content

if TYPE_CHECKING:
    import datetime

    from matplotlib.figure import Figure

_BATCH = 20_000
_LONG = 1000  # rows


@dataclass(frozen=True)
class ResultTable:
    """Columns of equal length, as lists or arrays. None or NaN is a value that was not computed.

    ``formats`` gives a report's number format per column, such as ``.3f``.
    """

    columns: Mapping[str, Any]
    formats: Mapping[str, str] = field(default_factory=dict)

    def rows(self) -> Iterator[tuple[Any, ...]]:
        length = max(map(len, self.columns.values()), default=0)
        for start in range(0, length, _BATCH):
            pieces = (column[start : start + _BATCH] for column in self.columns.values())
            yield from zip(*map(_plain, pieces), strict=True)

    def tabulated(self, names: Sequence[str] | None = None) -> str:
        """The table, or the named columns of it, laid out for reading."""
        from tabulate import tabulate

        shown = ResultTable({name: self.columns[name] for name in names or self.columns})
        rows = list(shown.rows())
        formats = [self.formats.get(name, "") for name in shown.columns]
        textual = [any(isinstance(row[i], str) for row in rows) for i in range(len(formats))]
        cells = [list(map(_readable, row, formats)) for row in rows]
        if len(rows) > _LONG:
            return _plainly_tabulated(list(shown.columns), cells, textual)
        table = tabulate(
            cells,
            headers=list(shown.columns),
            disable_numparse=True,  # station 010176 is not a number
            colalign=["left" if text else "right" for text in textual] if rows else None,
        )
        return table + "\n"


@dataclass(frozen=True)
class Result:
    """The tables (the main one first) and summary of a run, and how to report and draw them.

    Without ``report``, the report is the main table followed by the summary.
    """

    tables: Mapping[str, ResultTable]
    summary: Mapping[str, Any] = field(default_factory=dict)
    report: Callable[[], Content] | None = None
    plot: "Callable[[Figure], object] | None" = None

    def render(self, style: str | None, table: str | None = None) -> Content:
        if table and table not in self.tables:
            raise UsageError(f"this run has no table {table}; it has {', '.join(self.tables)}")
        chosen = self.tables[table or next(iter(self.tables))]
        if style == "json":
            return _batched(self._json_lines())
        if style == "csv" or (table and not style):
            from ...formats.delimited import csv_lines

            return _batched(csv_lines(list(chosen.columns), chosen.rows()))
        if table:
            return chosen.tabulated()
        if self.report is not None:
            return self.report()
        lines = [f"{name}: {_readable(_plain(v), '')}\n" for name, v in self.summary.items()]
        return chosen.tabulated() + ("\n" if lines else "") + "".join(lines)

    def _json_lines(self) -> Iterator[str]:
        import json

        encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False, default=str).encode
        yield "{\n"
        for name, table in self.tables.items():
            yield f"  {encode(name)}: ["
            separator = "\n"
            for row in table.rows():
                yield f"{separator}    {encode(dict(zip(table.columns, row, strict=True)))}"
                separator = ",\n"
            yield "\n  ],\n"
        yield f'  "summary": {encode(_plain(self.summary))}\n}}\n'


def _plainly_tabulated(names: list[str], cells: list[list[str]], textual: list[bool]) -> str:
    """The layout of ``tabulate``, which takes ten times as long over each cell."""
    columns = []
    for name, own, text in zip(names, zip(*cells, strict=True), textual, strict=True):
        width, pad = max(len(name) + 2, max(map(len, own))), str.ljust if text else str.rjust
        columns.append([pad(cell, width) for cell in (name, "-" * width, *own)])
    return "".join("  ".join(row).rstrip() + "\n" for row in zip(*columns, strict=True))


def _plain(value: Any) -> Any:
    """Python's own types for numpy's, and None for what is not finite."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, float):
        return value if value - value == 0 else None
    if isinstance(value, str | int | None):
        return value
    if isinstance(value, Mapping):
        return {str(name): _plain(item) for name, item in value.items()}
    if isinstance(value, Sequence):
        return [
            item
            if type(item) in (str, int) or (type(item) is float and item - item == 0)
            else _plain(item)
            for item in value
        ]
    return value


def _readable(value: object, number_format: str) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        text = format(value, number_format or (".10g" if isinstance(value, float) else "d"))
        return text.lstrip("-") if not text.strip("-0.") else text
    return "" if value is None else str(value)


def _batched(lines: Iterator[str]) -> Iterator[str]:
    while batch := "".join(islice(lines, _BATCH)):
        yield batch


def run_date() -> "datetime.datetime":
    """Now, or SOURCE_DATE_EPOCH (in UTC) for output that must not change from run to run."""
    import datetime

    epoch = os.environ.get("SOURCE_DATE_EPOCH")
    if not epoch:
        return datetime.datetime.now()
    try:
        return datetime.datetime.fromtimestamp(int(epoch), datetime.UTC)
    except (ValueError, OverflowError, OSError):
        raise UsageError(f"SOURCE_DATE_EPOCH={epoch!r} is not a count of seconds") from None
