"""The time-variable records of a model, and their sum at an epoch.

Format 1.0 gives each coefficient one reference date. Format 2.0 gives every record an interval.
"""

import calendar
import datetime
import math
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from ..errors import FormatError, quoted
from ..numbers import parse_real

BASE = "gfct"
PERIODIC = {"acos": math.cos, "asin": math.sin}
KEYS = (BASE, "trnd", "dot", *PERIODIC)


def decimal_year(moment: datetime.datetime) -> float:
    """The year and the part of it that has passed."""
    days = (moment - datetime.datetime(moment.year, 1, 1)) / datetime.timedelta(days=1)
    return moment.year + days / (365 + calendar.isleap(moment.year))


def _year(word: str) -> float:
    """From yyyymmdd or yyyymmdd.hhmm. Published models have minutes of 60."""
    try:
        if not (match := re.fullmatch(r"([0-9]{8})(?:\.([0-9]{0,4}))?", word)):
            raise ValueError
        day = datetime.datetime(int(word[:4]), int(word[4:6]), int(word[6:8]))
        hours, minutes = divmod(int((match[2] or "").ljust(4, "0")), 100)
        return decimal_year(day + datetime.timedelta(hours=hours, minutes=minutes))
    except (ValueError, OverflowError):
        raise FormatError(f"{quoted(word)} is not a date such as 20050101") from None


@dataclass(frozen=True, slots=True)
class Variation:
    """One record. ``value`` is C + iS; times are in years, and None where the record has none."""

    key: str
    line: int
    value: complex
    start: float | None
    stop: float | None
    period: float

    @classmethod
    def parse(cls, key: str, line: int, value: complex, rest: list[str], intervals: bool) -> Self:
        """``rest`` holds the words after S: pairs of sigmas, then dates, then the period."""
        dates = 2 if intervals else int(key == BASE)
        sigmas = len(rest) - dates - (key in PERIODIC)
        if sigmas not in (0, 2, 4):
            raise FormatError(f"this {key} record has too few or too many values; mend the line")
        years: list[float | None] = [*map(_year, rest[sigmas : sigmas + dates]), None, None]
        period = parse_real(rest[-1]) if key in PERIODIC else 1.0
        if period < 1e-6:
            raise FormatError(f"a period of {period:g} years is impossible; mend the line")
        return cls("trnd" if key == "dot" else key, line, value, years[0], years[1], period)

    def covers(self, epoch: float | None) -> bool:
        if self.start is None or self.stop is None:
            return True
        return epoch is not None and self.start <= epoch < self.stop

    def after(self, years: float) -> complex:
        if self.key in PERIODIC:
            return self.value * PERIODIC[self.key](2 * math.pi * years / self.period)
        return self.value if self.key == BASE else self.value * years


def value_at(records: Sequence[Variation], epoch: float | None, name: str) -> complex:
    """One coefficient at a decimal year, or at its own reference date for None."""
    current: dict[tuple[str, float], list[Variation]] = defaultdict(list)
    for record in records:
        if record.covers(epoch):
            current[record.key, record.period].append(record)
    for first, *repeats in current.values():
        if repeats:
            cause = f"this record repeats the one on line {first.line}; keep one"
            raise FormatError(cause, name, repeats[0].line)
    if (BASE, 1.0) not in current:
        raise FormatError(_no_base(records, epoch), name, records[0].line)
    reference = current[BASE, 1.0][0].start or 0.0
    return sum(
        record.after(0.0 if epoch is None else epoch - (record.start or reference))
        for (record,) in current.values()
    )


def _no_base(records: Sequence[Variation], epoch: float | None) -> str:
    bases = [record for record in records if record.key == BASE]
    if not bases:
        return f"this {records[0].key} record has no {BASE} record to give its date; mend the file"
    first = min(record.start or 0.0 for record in bases)
    span = f"{first:.3f} to {max(record.stop or 0.0 for record in bases):.3f}"
    if epoch is None:
        return f"the model changes with time; give an epoch (--epoch) from {span}"
    return f"epoch {epoch:.3f} is outside the model's validity; its intervals run from {span}"
