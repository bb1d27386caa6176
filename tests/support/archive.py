"""The published legacy files and reports, with the format of each."""

from . import FIXTURES

_NAMED = {
    "rupert-1988/STATION.TST": "triter-1988",
    "rupert-1988/LOCAL.TST": "triter-1988",
    "rupert-1988/TERRAIN.TST": "triter-elevations",
    "rupert-1988/DEFAULT.CFG": "triter-config",
    "moura-2010/volta-redonda.dat": "triter-2010",
    "moura-2010/*.rel": "triter-report",
    "escobar-santos/table1.txt": "neighbours",
    "dias-1997/g257*": "calibration-table",
    "dias-1997/report-as-transcribed.txt": "calibration-report",
    **{f"meneses-1981/{program}*.dat": f"deck-{program}" for program in "abc"},
    **{f"meneses-1981/{program}*.lst": f"listing-{program}" for program in "abc"},
}
LEGACY = {path: name for files, name in _NAMED.items() for path in sorted(FIXTURES.glob(files))}
