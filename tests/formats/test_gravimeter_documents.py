import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from regrav.formats.errors import FormatError
from regrav.formats.gravimeter.calibration import CalibrationFile, CalibrationRow, read_calibration
from regrav.formats.gravimeter.report import CalibrationReport
from regrav.formats.text import Text
from support.gravimeter import DIAS, G257, SIMULATED, column, gravity_of, rows_of

MAKER, REPORT = DIAS / "g257-as-transcribed.txt", DIAS / "report-as-transcribed.txt"
SAVED_AS = {
    "as is": lambda text: text.encode(),
    "dos": lambda text: text.replace("\n", "\r\n").encode() + b"\x1a",
    "padded": lambda text: "".join(f"{line:80}\n" for line in text.splitlines()).encode(),
    "latin-1": lambda text: text.encode("latin-1"),
    "utf-16": lambda text: text.encode("utf-16"),
    "no last line end": lambda text: text.rstrip("\n").encode(),
    "spaces": lambda text: text.expandtabs().encode(),
}


def values(document):
    return [(record.kind, dict(record)) for record in document.records]


def rows(report):
    return {record.kind: report.of_kind(record.kind) for record in report.records}


@pytest.mark.parametrize("save", SAVED_AS.values(), ids=SAVED_AS)
@pytest.mark.parametrize(
    ("kind", "path"),
    [(CalibrationFile, MAKER), (CalibrationFile, G257), (CalibrationReport, REPORT)],
)
def test_every_byte_comes_back(kind, path, save):
    data = save(path.read_text(encoding="utf-8"))
    document = kind.from_bytes(data)
    assert document.to_bytes() == data
    assert values(document) == values(kind.read(path))


def test_the_check_names_the_misread_rows_and_no_others():
    (table,) = read_calibration(MAKER)
    found = [(fault.row.counter, fault.column) for fault in table.misreadings()]
    assert table.meter == "257"
    assert found == [(500, "value_mgal")] + [(c, "factor") for c in (3700, *range(4200, 5900, 100))]
    assert read_calibration(G257)[0].misreadings() == []


def test_mending_a_value_changes_its_bytes_alone():
    document = CalibrationFile.read(MAKER)
    next(row for row in document.of_kind("row") if row["counter"] == 500)["value_mgal"] = 534.09
    assert document.to_bytes() == MAKER.read_bytes().replace(b"537,09", b"534,09")


def test_the_makers_layout_is_built_from_values():
    assert CalibrationFile.from_tables(read_calibration(MAKER)).to_bytes() == MAKER.read_bytes()


@pytest.mark.parametrize(
    "content",
    [
        "# meter_id,G7|counter_reading,value_mgal,interval_factor|100,104,1.05|200,209,1.06",
        "LaCoste & Romberg model G-7|100 104.00 1.05|200 209.00 1.06|300 315.00",
        "Gravímetro nr. G7|100;104,00;1,05|200;209,00;1,06",
        'G7|Factor,note,mGal,Counter|1.05,"a, b",104,100|"1,06",,209,200',
        "G7|counter,mgal|100,104|200,209|300,315",
        "meter,counter,factor|G7,100,1.05|G7,200,1.06",
    ],
)
def test_other_layouts(content):
    (table,) = read_calibration(Text(content.replace("|", "\n")))
    assert (table.meter.replace("-", ""), table.rows[0].counter) == ("G7", 100)
    assert table.factors == pytest.approx([1.05, 1.06])


@pytest.mark.parametrize(
    "row",
    [
        "1 000;1 068,03;1,07",
        "1\u202f000;1\xa0068,03;1,07",
        "1.000;1.068,03;1,07",
        "1,000;1,068.03;1.07",
        "1'000;1,068.03;1.07",
        "1000;1068.03;1.07;read again on a clean copy of the maker's own sheet",
    ],
)
def test_no_row_of_a_table_is_passed_over(row):
    rows = "counter;mgal;factor\n800;854,43;1,068\n900;961,23;1,068\n"
    (table,) = read_calibration(Text(rows + row))
    assert table.rows[-1] == CalibrationRow(1000, 1068.03, 1.07, 4)


@pytest.mark.parametrize(
    "content", ["counter,factor|0,1.05|100,1.06|200,1.07", "counter,mgal|0,0|100,105|200,211"]
)
def test_the_makers_layout_gets_the_column_that_a_table_lacks(content):
    (table,) = CalibrationFile.from_tables(
        read_calibration(Text(content.replace("|", "\n")))
    ).tables
    assert [row.value_mgal for row in table.rows] == [0, 105, 211]
    assert [row.factor for row in table.rows[:2]] == [1.05, 1.06]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("300,320.47,1.06813\n", "", ":5: counter reading 400 follows 200"),
        ("300,320.47", "200,320.47", "two rows for counter reading 200"),
        ("320.47,1.06813", "320.47,", ":5: no factor at counter reading 300"),
        ("1.06813", "106813", "is not a factor"),
        ("320.47", "32O.47", ":5: .*letter O"),
        ("\n0,0.00,1.06825", "\nO,O.00,1.06825", ":2: counter: 'O' is not"),
    ],
)
def test_broken_tables_are_refused(old, new, cause):
    with pytest.raises(FormatError, match=cause):
        read_calibration(Text(G257.read_text().replace(old, new, 1), "t.csv"))


@pytest.mark.parametrize(
    ("kind", "path"),
    [
        (CalibrationFile, REPORT),
        (CalibrationFile, DIAS / "control.csv"),
        (CalibrationFile, SIMULATED / "readings.csv"),
        (CalibrationFile, SIMULATED / "stations.csv"),
        (CalibrationReport, MAKER),
    ],
)
def test_a_file_of_another_kind_is_refused(kind, path):
    with pytest.raises(FormatError):
        kind.read(path)


def test_the_report_holds_the_published_results():
    report = CalibrationReport.read(REPORT)
    assert dict(report.records[0]) == {
        "intervals": 380,
        "stations": 118,
        "meters": 6,
        "sigma_reading": 0.019,
        "sigma_alpha": 0.0004,
        "largest_reading_residual": -0.030484,
        "smallest_reading_residual": -0.000002,
        "largest_alpha_residual": 0.00008209,
        "smallest_alpha_residual": 0.0000000256,
        "prior_variance_factor": 1,
        "variance_factor": 0.995702,
    }
    assert gravity_of(report.of_kind("station")) == gravity_of(
        rows_of(DIAS / "adjusted-gravity.csv")
    )
    scales = gravity_of(rows_of(DIAS / "scale-factors.csv"), "k", "meter")
    assert gravity_of(report.of_kind("scale"), "scale", "meter") == scales
    factors, published = report.of_kind("factor"), rows_of(DIAS / "calibration-coefficients.csv")
    for name in published[0]:
        assert column(factors, name).tolist() == column(published, name).tolist()
    assert sum(meter["count"] for meter in report.of_kind("meter")) == 1554  # table 4.1.1
    assert len(report.of_kind("control")) == 9


@pytest.mark.parametrize("language", ["pt", "en"])
def test_the_canonical_report_says_the_same(language, file_regression):
    published = CalibrationReport.read(REPORT)
    built = CalibrationReport.from_rows(rows(published), language)
    assert (values(built), built.language) == (values(published), language)
    file_regression.check(built.text.content, encoding="utf-8")


def test_editing_the_report():
    report = CalibrationReport.read(REPORT)
    report.of_kind("station")[1]["g_mgal"] = 979349.8
    assert report.to_bytes() == REPORT.read_bytes().replace(b"979349,8183", b"979349,8000")


def test_names_with_spaces_and_numbers_survive():
    given_rows = rows(CalibrationReport.read(REPORT))
    names = ["São João 2", "12 7", "6/56a", "a=b: c", "BM 1.5 2.5"]
    given_rows["station"] = [{"station": n, "g_mgal": 978000.5, "sigma_mgal": 0} for n in names]
    built = CalibrationReport.from_rows(given_rows)
    assert [record["station"] for record in built.of_kind("station")] == names


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda text: text[:2000], "truncated|does not read"),
        (lambda text: text.replace("979342,0555", "979342,O555"), "does not read as station"),
        (lambda text: text.replace("1,04843", "1,O4843"), "does not read as counter"),
    ],
)
def test_a_damaged_report_is_refused(change, cause):
    with pytest.raises(FormatError, match=cause):
        CalibrationReport(Text(change(REPORT.read_text(encoding="utf-8"))))


@given(st.integers(0, 1500), st.integers(0, 20), st.text('0123456789,.-\t\n #=:"$x', max_size=6))
def test_damage_is_read_back_or_refused(start, length, filler):
    for kind, path in (
        (CalibrationFile, MAKER),
        (CalibrationFile, G257),
        (CalibrationReport, REPORT),
    ):
        text = path.read_text(encoding="utf-8")
        data = (text[:start] + filler + text[start + length :]).encode()
        with contextlib.suppress(FormatError):
            assert kind.from_bytes(data).to_bytes() == data
