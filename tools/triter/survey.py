"""A whole run: read the stations, compute them, say what went wrong, and build the result."""

import os
from argparse import Namespace
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...formats.table import TableSource, load_table_source
from ...formats.triter import StationList, read_stations
from ...geodesy.arrays import Flags
from ...geodesy.terrain.model import Masses, TerrainEffects
from ..cli import DataError, Job, Result, UsageError
from .outcome import Outcome, joined
from .points import load_points, on_points, usual_shortfall
from .reporting import build_result, summary_lines

_MOST_WARNINGS = 10  # of one kind
_SHORTEST_RADIUS = 100.0  # m; below it, kilometres were probably meant


def run_survey(options: Namespace, job: Job) -> Result:
    stations = read_stations(options.stations, options.dialect, options.projected)
    stations = _with_radii(stations, options, job)
    masses = Masses(
        1000 * options.density,
        1000 * options.water_density,
        options.water_level,
        options.gravitational_constant,
    )
    outcome = _compute(stations, masses, options, job)
    _protect_earlier_results(stations, outcome.effects, options)
    _remark(stations, outcome, options, job)
    if options.corrections:
        job.write(options.corrections, summary_lines(stations, outcome.effects))
    return build_result(stations, outcome, options)


def _with_radii(stations: StationList, options: Namespace, job: Job) -> StationList:
    if options.radius is not None:
        stations = replace(stations, radius=np.full(len(stations), options.radius))
    missing = np.isnan(stations.radius)
    if missing.all():
        raise UsageError(f"{stations.path} gives no radius; add --radius M or a radius_m column")
    if missing.any():
        raise stations.error("no radius; fill it in, or use --radius", int(missing.argmax()))
    if (shortest := stations.radius.min()) < _SHORTEST_RADIUS and stations.dialect != "1988":
        job.warn(f"a radius of only {shortest:g} m; radii are in metres, not kilometres")
    return stations


def _compute(stations: StationList, masses: Masses, options: Namespace, job: Job) -> Outcome:
    groups = list(stations.by_units())
    sources: list[TableSource] = options.elevations
    if len(groups) > 1 and sources:
        job.warn("the stations differ in their units; each reads the elevations in its own")
        sources = [load_table_source(source) for source in sources]
    parts = []
    for units, members, part in groups:
        points = load_points(sources, stations.dialect, units, options, job)
        parts.append((members, on_points(part, points, masses, options, job)))
    return joined(parts)


def _protect_earlier_results(
    stations: StationList, effects: TerrainEffects, options: Namespace
) -> None:
    """A run without a single result does not replace an earlier run's files with blanks."""
    if len(effects.failures) < len(stations):
        return
    for path in (options.output, options.corrections, options.plot):
        if path and os.path.isfile(path) and os.path.getsize(path):
            cause = f"station {stations.names[0]}: {effects.failures[0]}"
            kept = f"no station has a result, so {path} is left as it was"
            raise DataError(f"{cause} ({kept})", stations.path, stations.lines[0])


def _remark(stations: StationList, outcome: Outcome, options: Namespace, job: Job) -> None:
    effects = outcome.effects
    for index, cause in effects.failures.items():
        job.skipped(
            f"station {stations.names[index]}: {cause}", stations.path, stations.lines[index]
        )
    computed = ~np.isnan(effects.correction_mgal)
    partial = effects.coverage < 1 - usual_shortfall(effects.points.astype(float))
    warn_each(
        stations,
        computed & partial,
        lambda i: (
            f"the elevations cover {100 * effects.coverage[i]:.0f}% "
            f"of its {stations.radius[i]:g} m circle"
        ),
        "are partly covered; see the coverage_percent column",
        job,
    )
    if options.water_density:
        warn_each(
            stations,
            computed & (stations.height < options.water_level),
            lambda _: "it is below the water level; for dry land use --water-density 0",
            "are below the water level",
            job,
        )
    if computed.any() and outcome.summary["indirect_effect"] == "series":
        job.note(
            "the indirect effect follows the 2010 series, which diverges near a station; "
            "--corrected gives its closed form"
        )


def warn_each(
    stations: StationList, concerned: Flags, cause: Callable[[int], str], rest: str, job: Job
) -> None:
    """Warn of the first few stations by name, and count the others."""
    indices = np.flatnonzero(concerned)
    for i in indices[:_MOST_WARNINGS].tolist():
        job.warn(f"station {stations.names[i]}: {cause(i)}", stations.path, stations.lines[i])
    if len(indices) > _MOST_WARNINGS:
        job.warn(f"{len(indices) - _MOST_WARNINGS} more stations {rest}", stations.path)
