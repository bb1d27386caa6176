"""Lists of neighbours, tables of ties and control, and the report of netadjust."""

import contextlib
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from regrav.formats.control import read_control
from regrav.formats.errors import FormatError
from regrav.formats.neighbours import NeighbourList
from regrav.formats.network_report import NetworkReport
from regrav.formats.text import Text
from regrav.formats.ties import TieTable, read_ties
from support import FIXTURES, run

PAPER = FIXTURES / "escobar-santos"
TABLE_1 = (PAPER / "table1.txt").read_text()


@cache
def sample(kind):
    if kind is NeighbourList:
        return TABLE_1
    return run("netadjust", PAPER / "ties.csv", PAPER / "control.csv").out


def listed(ties):
    return list(zip(ties.start, ties.end, ties.dg_mgal.tolist(), strict=True))


def neighbours(text):
    return listed(NeighbourList(Text(text)).ties())


def test_both_layouts_hold_the_same_ties():
    assert neighbours(TABLE_1) == listed(read_ties(PAPER / "ties.csv"))


@pytest.mark.parametrize("kind", [NeighbourList, NetworkReport])
@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode(),
        lambda text: text.replace("\n", "\r\n").encode() + b"\x1a",
        lambda text: "".join(line.ljust(80) + "\n" for line in text.splitlines()).encode(),
        lambda text: text.replace("23/2A", "São/2").encode("latin-1"),
        lambda text: text.rstrip().encode("utf-16"),
    ],
)
def test_files_come_back_byte_for_byte(kind, save):
    data = save(sample(kind))
    document = kind.from_bytes(data)
    assert document.to_bytes() == data
    assert len(document.records) == len(kind(Text(sample(kind))).records)


def test_an_edit_changes_its_own_field_alone():
    table = NeighbourList(Text(TABLE_1))
    table.records[0]["dg_2_mgal"] = 134.6
    assert table.to_bytes().decode() == TABLE_1.replace(" 34.646", "134.600")
    report = NetworkReport(Text(sample(NetworkReport)))
    report.of_kind("approximations")[0]["iteration_1"] = 1.5
    assert report.to_bytes().decode() == sample(NetworkReport).replace("640.260", "  1.500")


def test_each_document_refuses_the_other_kinds():
    for kind, other in [(NeighbourList, NetworkReport), (NetworkReport, NeighbourList)]:
        for text in (sample(other), (PAPER / "ties.csv").read_text(), ""):
            with pytest.raises(FormatError):
                kind(Text(text))


def test_signs_apart_decimal_commas_and_comments():
    text = "# Tabela 1\nA\tB - 22,585; C −1,5  # noted\n\nB A 22,585\n"
    assert neighbours(text) == [("B", "A", -22.585), ("C", "A", -1.5)]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("A B 1\nB A 1\n", "line 2: the two ends .* disagree: 1.0 here, 1.0 on line 1"),
        ("A B 1 B 1\nB A -1\n", "disagree: -1.0 here, 1.0 and 1.0 on line 1"),
        ("A B 1 C\n", "incomplete"),
        ("A B 1.5 C 1,234\n", "mixed"),
        ("A B 149537\n", "check its unit"),
    ],
)
def test_faults_in_a_list_of_neighbours(text, words):
    with pytest.raises(FormatError, match=words):
        neighbours(text)


def test_the_canonical_layout_is_that_of_table_1():
    built = NeighbourList.from_ties(read_ties(PAPER / "ties.csv"))
    assert built.text.lines[:2] == TABLE_1.splitlines()[:2]


names = st.text("AB/1é", min_size=1, max_size=12)


@given(st.lists(st.tuples(names, names, st.floats(-9e3, 9e3)), min_size=1, max_size=8))
def test_any_ties_survive_a_list_of_neighbours(ties):
    ties = [(start, end + "x" * (start == end), value) for start, end, value in ties]
    start, end, values = map(list, zip(*ties, strict=True))
    built = NeighbourList.from_ties(TieTable("", [], start, end, np.array(values)))

    def unordered(ties):
        return sorted(min((a, b, value), (b, a, -value)) for a, b, value in ties)

    assert unordered(listed(built.ties())) == unordered(ties)


@pytest.mark.parametrize("kind", [NeighbourList, NetworkReport])
@given(st.integers(0, 2000), st.integers(0, 40), st.text(" \n-;#,.1A", max_size=4))
def test_a_damaged_file_is_read_whole_or_refused(kind, start, length, junk):
    data = (sample(kind)[:start] + junk + sample(kind)[start + length :]).encode()
    with contextlib.suppress(FormatError):
        assert kind.from_bytes(data).to_bytes() == data


def test_a_report_built_from_values_reads_back():
    ties = {"from": ["Rio  Claro", "-"], "to": ["010", "B"], "dg_mgal": [0.0005, None]}
    report = NetworkReport.from_values("least-squares", {"summary": {"ties": [2]}, "tie": ties})
    assert report.method == "least-squares"
    assert [dict(record) for record in report.records] == [
        {"ties": 2},
        {"from": "Rio Claro", "to": "010", "dg_mgal": 0.001},
        {"from": "-", "to": "B", "dg_mgal": None},
    ]


def test_a_report_cut_short_is_refused():
    with pytest.raises(FormatError, match="truncated"):
        NetworkReport(Text(sample(NetworkReport)[:3000].rpartition("\n")[0]))


def test_control_is_fixed_unless_it_has_a_sigma():
    control = read_control(Text("Station;g (mGal);sd (µGal)\n01;1,5;\n1;2,5;10\n01;1,5;0\n"))
    assert (control.stations, control.lines) == (["01", "1"], [2, 3])
    assert (control.g_mgal.tolist(), control.sigma_mgal.tolist()) == ([1.5, 2.5], [0, 0.01])
