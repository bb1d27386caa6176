"""What a survey's own numbers say about its clock, its positions and its meter's tide."""

import numpy as np

from ...formats.time_columns import ASSUMED_UTC
from ...geodesy.arrays import Integers
from ...geodesy.constants import MEAN_EARTH_RADIUS
from ...geodesy.gravimeter.clock import find_clock_offset
from ...geodesy.gravimeter.occupations import changes
from ...geodesy.least_squares import name_some
from ...geodesy.tide import tide_correction_mgal
from .remarks import Remark
from .survey import Survey

_TIDE_AGREEMENT = 0.02  # mGal; two tide models differ by less
_FASTEST = 350.0  # m/s, faster than an airliner
_NEARBY = 50_000.0  # m; a wrong position this near does not harm the tide


def check_survey(survey: Survey) -> None:
    """Refuse times that run backwards, and warn of the rest."""
    with survey.blaming():
        order = survey.visits.in_loop_order()
    _check_travel(survey, order)
    _check_kept_tide(survey)
    _check_clock(survey)


def inactive_readings(survey: Survey) -> list[Remark]:
    readings = survey.readings
    return [
        Remark(
            f"the reading at {readings.stations[row]} is marked inactive, and is not used",
            readings.files[row],
            readings.lines[row],
        )
        for row in np.flatnonzero(~readings.active).tolist()
    ]


def _check_travel(survey: Survey, order: Integers) -> None:
    """A latitude with the wrong sign shows as a journey that nobody could make."""
    lon, lat = np.radians(survey.readings.positions[survey.used[order], :2]).T
    directions = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    metres = MEAN_EARTH_RADIUS * np.linalg.norm(np.diff(directions), axis=0)
    too_far = metres > _NEARBY + _FASTEST * np.diff(survey.visits.times[order])
    moves = np.flatnonzero(too_far & ~changes(survey.visits.loops[order])[1:])
    if len(moves):
        ends = survey.visits.stations[order[moves[:, None] + np.arange(2)]].tolist()
        legs = list(dict.fromkeys(f"{survey.names[a]} to {survey.names[b]}" for a, b in ends))
        cause = f"too far to travel in the time: {name_some(legs, 3)}"
        remark = survey.remark(f"{cause}; check the positions and their signs", order[moves[0] + 1])
        survey.remarks.warn_each([remark])


def _check_kept_tide(survey: Survey) -> None:
    kept = np.flatnonzero(survey.tide.kept[survey.used])
    if not len(kept):
        return
    rows = survey.used[kept]
    lon, lat, _ = survey.readings.positions[rows].T
    own = survey.tide.mgal[rows]
    gaps = np.nan_to_num(np.abs(own - tide_correction_mgal(survey.readings.times[rows], lon, lat)))
    worst = int(np.argmax(gaps))
    if not own.any():
        cause = "the meter's tide correction is zero throughout, so none is applied"
        remedy = "give --tide longman if the readings hold the tide"
    elif gaps[worst] > _TIDE_AGREEMENT:
        cause = f"the meter's tide correction is {gaps[worst]:.3f} mGal from Longman's"
        remedy = "check its clock and position, and give --tide longman to replace it"
    else:
        return
    survey.remarks.warn_each([survey.remark(f"{cause}; {remedy}", kept[worst])])


def _check_clock(survey: Survey) -> None:
    used, positions = survey.used, survey.readings.positions[survey.used]
    if not survey.tide.factor or np.isnan(positions[:, :2]).any():
        return
    bare = survey.reading_mgal + survey.height_mgal - np.nan_to_num(survey.readings.meter_tides)
    offset = find_clock_offset(
        survey.visits,
        survey.meters,
        bare[used],
        survey.tide.mgal[used],
        np.nan_to_num(positions),
        survey.tide.factor,
    )
    if offset is None:
        return
    side = "ahead of" if offset.hours > 0 else "behind"
    evidence = (
        f"the residuals fall from {offset.rms_mgal:.3f} to {offset.shifted_rms_mgal:.3f} mGal "
        f"if the times are {abs(offset.hours):g} h {side} UTC"
    )
    remedy = f"try --timezone {offset.hours:+03.0f}:00"
    if survey.times_in_words != ASSUMED_UTC:
        remedy = "check the time zone that was given"
    if survey.tide.kept.any():
        remedy += " with --tide longman"
    cause = f"local time may have been taken for UTC: {evidence}; {remedy}"
    survey.remarks.warn(cause, survey.readings.files[0])
