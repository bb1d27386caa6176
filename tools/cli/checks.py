"""Checks that the tools for heights and anomalies share."""

from argparse import Namespace
from collections.abc import Collection, Iterable, Sequence
from typing import TYPE_CHECKING

from .errors import UsageError
from .job import Job

if TYPE_CHECKING:
    from ...formats.station_tables import StationTable
    from ...geodesy.arrays import Floats

MAX_ANOMALY = 1000.0  # mGal; the Earth's largest free-air anomalies are a little under it
MAX_NAMED = 20  # stations that get a line of their own for one fault


def refuse_options(options: Namespace, names: Sequence[str], reason: str) -> None:
    """Refuse any of these options that was given, rather than ignore it."""
    for name in names:
        value = getattr(options, name)
        if value is not None and value is not False:
            raise UsageError(f"--{name.replace('_', '-')} {reason}")


def likely_meant(name: str, others: Collection[str]) -> str:
    """`` (is it X?)`` for a near miss among names that are themselves left over, else nothing."""
    from difflib import get_close_matches

    plain = {other.casefold().replace(" ", "").lstrip("0"): other for other in others}
    near = get_close_matches(name.casefold().replace(" ", "").lstrip("0"), plain, 1, 0.75)
    return f" (is it {plain[near[0]]}?)" if near else ""


def skip_rows(job: Job, table: "StationTable", rows: Iterable[int], cause: str) -> None:
    """Name the stations that could not be computed; past MAX_NAMED, count them."""
    listed = list(rows)
    for row in listed[:MAX_NAMED]:
        job.skipped(f"station {table.stations[row]} {cause}", table.name, table.lines[row])
    if len(listed) > MAX_NAMED:
        job.skipped(f"the same holds for {len(listed) - MAX_NAMED} more stations", table.name)


def warn_of_wild_gravity(job: Job, table: "StationTable", anomaly_mgal: "Floats") -> None:
    """Gravity that its latitude and height cannot explain points to a slip in one of the three."""
    wild = (abs(anomaly_mgal) > MAX_ANOMALY).nonzero()[0]
    for row in wild[:1]:
        others = f" (and {len(wild) - 1} more)" if len(wild) > 1 else ""
        job.warn(
            f"gravity at {table.stations[row]}{others} is {anomaly_mgal[row]:+.0f} mGal from "
            "normal gravity; check its gravity, latitude and height",
            table.name,
            table.lines[row],
        )
