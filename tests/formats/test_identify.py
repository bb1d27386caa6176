"""Formats are known by their content, however the file was saved or named."""

import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from regrav.formats.errors import FormatError
from regrav.formats.identify import FORMATS, column_names, identify, read_document
from regrav.formats.text import Text
from support import FIXTURES, shared
from support.archive import LEGACY
from support.resaved import RESAVED


def name_of(content):
    found = identify(Text(content))
    return found and found.name


@pytest.mark.parametrize("path", LEGACY, ids=lambda path: path.name)
def test_every_published_file_in_every_form(path):
    for form, resave in RESAVED.items():
        text = Text.from_bytes(resave(path.read_bytes()), "MISLEADING.CSV")
        assert identify(text).name == LEGACY[path], form
        assert type(read_document(text)) is FORMATS[LEGACY[path]].document_type


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("1 -44.95 -23.00 895.00 12000\n2 -44.90 -23.00 864.00 12000\n", "triter-2010"),
        ("1 500000 7000000 895 12000\n", "triter-2010"),
        ("São João 2   -44,95 -23,00 895,0 12000\n", "triter-2010"),
        ("a -44.9S -23.00 895.00 12000\n", "triter-2010"),
        ("17\n 50.37 123.05 2362.5 10.0 3 1\n 0 0.0 0.0\n", "triter-1988"),
        ("NORTH RIDGE\n5000,2000,100,900,1,1\n0\n", "triter-1988"),
        ("NORTH RIDGE\n 50.37 123.05 2362.5 10.0 3 1\n", "triter-1988"),
        ("# lon lat h\n-44.1 -23.0 5\n-44.2 -23.0 6\n", "triter-elevations"),
        ("0 0 1\n100 0 1\n200 0 1\n300 0 1\n", "triter-elevations"),
        ("0,0,5\n0,100,6\n100,0,7\n", "triter-elevations"),
        ("  5126.  -1.  895.000  1.487  -0.0647982 17\n", "triter-summary"),
        (" -44.950000 -23.000000 895.000" + " " * 22 + "far away\n", "triter-summary"),
        ("A B 10.5 C -3.2\nB C 4.0\n", "neighbours"),
        ("1 2 10.5 3 -4.2\n2 1 -10.5\n", "neighbours"),
        ("A B - 10,5\n", "neighbours"),
        ("0 0.00 1.06825\n100 106.83 1.06823\n200 213.65 1.06818\n", "calibration-table"),
        ("counter;factor\n0;1,068\n100;1,069\n", "calibration-table"),
        ("2,59,45.22,41,45,54.17\n3,41,12.45,40,21,33.19,1\n", "deck-a"),
        ("2 59 45,22 41 45 54,17 0 first\n3 41 12,45 40 21 33,19 1\n", "deck-a"),
        ("2 59 45.22 41 45 54.17 0".ljust(72) + "00000010\n", "deck-a"),
        ("station,lon,lat,height,radius_m\n1,-44,-23,5,900\n", "table"),
        ("Survey of 1998\n\nfrom;to;dg\nA;B;1,5\n", "table"),
        ("x y z\n1 2 3\n4 5 6\n", "table"),
        ('{"stations": [{"a": 1}]}', "json"),
        ('{"type": "FeatureCollection", "features": []}', "geojson"),
        ("ncols 2\nnrows 2\n", "grid"),
        ("", None),
        ("# only a comment\n", None),
        ("Dear colleague,\nthe tapes of 1988 are in the cellar.\n", None),
    ],
)
def test_shapes(content, expected):
    assert name_of(content) == expected


@pytest.mark.parametrize(
    ("file", "expected"),
    [
        ("simulated/geoid/anomalies.gri", "grid"),
        ("simulated/geopotential/model.gfc", "icgem-model"),
        ("dias-1997/calibration-coefficients.csv", "table"),
        ("simulated/gravimeter/readings.csv", "table"),
    ],
)
def test_paths(file, expected, tmp_path):
    (tmp_path / "unnamed").write_bytes((FIXTURES / file).read_bytes())
    assert identify(tmp_path / "unnamed").name == expected


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("CG-?_TestData.*", "gravimeter-export"),
        ("B44*.txt", "gravimeter-export"),
        ("*.gdf", "icgem-grid"),
    ],
)
def test_other_programs_files(pattern, expected):
    assert {identify(path).name for path in shared("public").rglob(pattern)} == {expected}


def test_what_has_no_document_is_refused_by_name():
    assert column_names(Text("title\na;b c\n1;2\n")) == ["a", "b c"]
    with pytest.raises(FormatError, match="table with a header"):
        read_document(Text("a,b\n1,2\n"))
    with pytest.raises(FormatError, match="not a format"):
        read_document(Text("words"))


def test_a_listing_costs_no_numpy():
    code = (
        "import sys; from regrav.formats import identify, text;"
        "identify.read_document(text.read_text(sys.argv[1])); sys.exit('numpy' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code, FIXTURES / "meneses-1981/b1.lst"], check=True)


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.text('0123456789 .,;-−\t\n#"eOa', max_size=200))
def test_any_text_gets_an_answer(content):
    assert name_of(content) in {*FORMATS, None}


def test_a_report_copied_from_a_web_page():
    report = (FIXTURES / "moura-2010" / "figure-3.3-transcribed.rel").read_text()
    plain, copied = (read_document(Text(report.replace(" ", blank))) for blank in " \xa0")
    assert copied.header.rock_density == 2.67
    assert [row.height for row in copied.rows] == [row.height for row in plain.rows]


def test_a_log_of_readings_is_no_station_file():
    assert name_of("80006 2010-04-22 08:15:30 5120.105 0.005 355 -999.9\n" * 3) is None
