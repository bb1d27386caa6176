"""physheight line: Severo's line, exact synthetic loops, networks and refusals."""

import csv

import numpy as np
import pytest

from support import FIXTURES, run
from support.icgem import MODEL, gdf, numbers, saved, table
from support.levelling import write_loop

SEVERO = FIXTURES / "severo-2013"
SIMULATED = FIXTURES / "simulated" / "levelling"
NETWORK = SIMULATED / "sections.csv", SIMULATED / "benchmarks.csv"
THESIS = SEVERO / "sections.csv", SIMULATED / "line-benchmarks.csv", "--start", "1776L=12.5"
PHYSICAL = ("dynamic", "helmert", "helmert_density", "normal")


def line(*arguments):
    return run("physheight", "line", *arguments)


def solved(*arguments):
    done = line(*arguments, "--format", "json")
    assert done.status == 0, done.err
    return done.json


@pytest.fixture
def job(tmp_path):
    """Files for sections such as ``A,B,1``, between benchmarks of equal latitude and gravity."""

    def write(sections, names="ABCDE", header="from,to,dn_m", g=980000):
        marks = {"station": names, "lat": [40] * len(names), "g_mgal": [g] * len(names)}
        text = "\n".join([header, *sections.split()])
        return saved(tmp_path / "s.csv", text), table(tmp_path / "b.csv", **marks)

    return write


def test_severo_sums_and_outliers():
    done = line(*THESIS, "--normal-gravity", "--format", "json")
    summary = done.json["summary"]
    with (SEVERO / "expected-summary.csv").open() as stream:
        expected = dict(list(csv.reader(stream))[1:])
    assert summary["outliers"] == expected.pop("outliers").split()
    assert {name: round(summary[name], 4) for name in expected} == {
        name: float(value) for name, value in expected.items()
    }
    assert "sections.csv:43: warning" in done.err
    assert "88 of 88 benchmarks is from the normal field" in done.err


def test_severo_local_density_adds_the_published_4_4_mm():
    """12.22 less 11.78 cm, which depends on heights and densities alone."""
    last = solved(*THESIS, "--normal-gravity")["stations"][-1]
    gain = last["helmert_density_correction_m"] - last["helmert_correction_m"]
    assert gain == pytest.approx(0.0044, abs=0.00015)


def test_a_loop_levelled_as_a_line_returns_to_its_height(tmp_path):
    *files, truth = write_loop(tmp_path, 600, closed=False)
    rows = solved(*files, "--start", f"B0={truth[0]}", "--start-kind", "geopotential")["stations"]
    assert numbers(rows, "geopotential_m2s2") == pytest.approx(truth, abs=1e-4, rel=0)
    assert abs(rows[-1]["levelled_m"] - rows[0]["levelled_m"]) > 0.02
    for kind in PHYSICAL:
        assert abs(rows[-1][f"{kind}_m"] - rows[0][f"{kind}_m"]) < 1e-5


def test_a_closed_loop_has_a_raw_misclosure_but_no_physical_one(tmp_path):
    found = solved(*write_loop(tmp_path, 600, closed=True)[:2], "--start", "B0=1586")
    (loop,), sections = found["loops"], found["sections"]
    assert abs(loop["raw_misclosure_m"]) > 0.02
    assert abs(loop["misclosure_m"]) < 1e-5
    for kind in PHYSICAL:
        assert abs(sum(row["dn_m"] + row[f"{kind}_correction_m"] for row in sections)) < 1e-5
    assert found["summary"]["suspects"] == []


@pytest.mark.parametrize("latitude", ["45", "29 S", "0"])
def test_heights_equal_levelled_differences_plus_equations_7_and_17(tmp_path, latitude):
    files = write_loop(tmp_path, 40, closed=False)[:2]
    found = solved(*files, "--start", "B0=1586", "--reference-latitude", latitude)
    rows, gamma = found["stations"], found["summary"]["reference_gravity_mgal"]
    published = {"45": 980619.9203, "29 S": 979247.2, "0": 978032.6772}
    assert gamma == pytest.approx(published[latitude], abs=0.5 if latitude == "29 S" else 1e-4)
    columns = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    for kind in (*PHYSICAL, "normal_orthometric"):
        change = columns[f"{kind}_m"] - columns[f"{kind}_m"][0]
        expected = columns["levelled_m"] - 1586 + columns[f"{kind}_correction_m"]
        assert change == pytest.approx(expected, abs=1e-8)
    g, height = columns["g_mgal"], columns["helmert_m"]
    dynamic = np.cumsum([0, *(((g[1:] + g[:-1]) / 2 / gamma - 1) * np.diff(columns["levelled_m"]))])
    ends = ((g + 0.0424 * height) / gamma - 1) * height
    assert columns["dynamic_correction_m"] == pytest.approx(dynamic, abs=1e-8)
    assert columns["helmert_correction_m"] == pytest.approx(dynamic + ends[0] - ends, abs=1e-8)


def test_order_and_direction_of_sections_and_the_start_do_not_matter(tmp_path):
    before = {row["station"]: row for row in solved(*NETWORK, "--start", "BASE=120")["stations"]}
    header, *rows = (row.split(",") for row in NETWORK[0].read_text().split())
    turned = [f"{b},{a},{-float(dn)},{km}" for a, b, dn, km in reversed(rows)]
    sections = saved(tmp_path / "s.csv", "\n".join([",".join(header), *turned]))
    for kind in ("helmert", "normal", "dynamic"):
        start = "--start", f"PEAK={before['PEAK'][f'{kind}_m']}", "--start-kind", kind
        for row in solved(sections, NETWORK[1], *start)["stations"]:
            assert row["helmert_m"] == pytest.approx(before[row["station"]]["helmert_m"], abs=1e-8)


def test_a_network_against_dense_least_squares():
    found = solved(*NETWORK, "--start", "BASE=120")
    rows, sections = found["stations"], found["sections"]
    design = np.array(
        [[(s["to"] == r["station"]) - (s["from"] == r["station"]) for r in rows] for s in sections]
    )
    steps = np.abs(design) @ numbers(rows, "g_mgal") / 2e5 * numbers(sections, "dn_m")
    root = numbers(sections, "length_km") ** -0.5
    weighted = design[:, 1:] * root[:, None]
    rises, (squares,), *_ = np.linalg.lstsq(weighted, steps * root, rcond=None)
    start = 120 * (979242.63 + 0.0424 * 120) * 1e-5
    assert numbers(rows[1:], "geopotential_m2s2") == pytest.approx(start + rises, abs=1e-8, rel=0)
    sigmas = np.sqrt(squares / 2 * np.diag(np.linalg.inv(weighted.T @ weighted))) / 9.806199
    assert numbers(rows[1:], "sigma_m") == pytest.approx(sigmas)


@pytest.mark.parametrize(
    ("column", "first", "second"),
    [("length_km", 1, 3), ("length_m", 1000, 3000), ("distance", 7, 21), ("sigma_mm", 1, 3**0.5)],
)
def test_a_line_between_two_starts_shares_its_misclosure(job, column, first, second):
    files = job(f"A,B,1,{first} B,C,1,{second}", "ABC", f"from,to,dn_m,{column}")
    found = solved(*files, "--start", "A=0", "--start", "C=2.008")
    assert [row["helmert_m"] for row in found["stations"]] == pytest.approx([0, 1.002, 2.008])
    assert found["loops"][0]["route"] == "A > B > C"
    assert found["loops"][0]["raw_misclosure_m"] == pytest.approx(-0.008)


def test_forward_and_backward_runs_are_averaged(job):
    found = solved(*job("A,B,1.002 B,A,-1.000", "AB"), "--start", "A=-400")
    assert found["stations"][1]["helmert_m"] == pytest.approx(-398.999, abs=1e-4)


def test_a_blunder_is_warned_of_and_located(job):
    pairs = [(a, b) for a in "ABCDE" for b in "ABCDE" if a < b] * 2
    rises = [ord(b) - ord(a) + 0.001 * (-1) ** i + (i == 5) for i, (a, b) in enumerate(pairs)]
    files = job(" ".join(f"{a},{b},{dn}" for (a, b), dn in zip(pairs, rises, strict=True)))
    done = line(*files, "--start", "A=0", "--format", "json")
    assert done.json["summary"]["suspects"] == ["B-D"]
    assert "exceed the tolerance" in done.err
    assert "exceed" not in line(*files, "--start", "A=0", "--tolerance", 500).err


def test_separate_lines_each_need_a_start(job):
    files = job("A,B,1 C,D,2 D,E,3")
    assert "s.csv:3: the line is broken between B and C" in line(*files, "--start", "A=0").error()
    assert "between B and C" in line(*files, "--start", "E=0").error()
    rows = solved(*files, "--start", "A=0", "--start", "E=10")["stations"]
    assert [row["helmert_m"] for row in rows] == pytest.approx([0, 1, 5, 7, 10], abs=1e-4)


def test_missing_gravity_comes_from_the_model_and_is_marked(tmp_path):
    pytest.importorskip("pyharm")
    marks = saved(tmp_path / "b.csv", NETWORK[1].read_text().replace("979008.37", ""))
    assert "PASS has no gravity" in line(NETWORK[0], marks, "--start", "BASE=120").error()
    done = line(NETWORK[0], marks, "--start", "BASE=120", "--model", MODEL, "--format", "csv")
    assert "1 of 5 benchmarks is from the model SIMULATED, not observed" in done.err
    assert [row["g_source"] for row in done.rows].index("model") == 2
    point = "lat,lon,height\n-29.25,-51.17,1104.6109\n"
    direct = run("gravmodel", MODEL, "-", "--levelled", "--format", "csv", stdin=point)
    assert numbers(done.rows, "g_mgal")[2] == pytest.approx(numbers(direct.rows, "g_mgal"), 1e-10)


def test_missing_gravity_from_a_grid_is_carried_to_the_benchmark(tmp_path):
    """The grid has a Bouguer anomaly of zero, on ground that is not the benchmarks'."""
    text = gdf([-52, -51], [-29.01, -28.99], lambda *_: 979247.0 - 0.1967 * 300, lambda *_: 300)
    marks = table(tmp_path / "b.csv", station="AB", lat=[-29] * 2, lon=[-51.5] * 2)
    files = saved(tmp_path / "s.csv", "from,to,dn\nA,B,1000"), marks
    rows = solved(*files, "--start", "A=0", "--model", saved(tmp_path / "g.gdf", text))["stations"]
    assert numbers(rows, "g_mgal") == pytest.approx([979247.0, 979247.0 - 196.7], abs=0.2)


@pytest.mark.parametrize(
    ("sections", "names", "g", "cause"),
    [
        ("A,B,1 B,x,1", "ABX", 980000, "s.csv:3: benchmark x is missing from"),
        ("A,B,1 B,B,1", "AB", 980000, "s.csv:3: the section runs from B to itself"),
        ("A,B,1 B,C,", "ABC", 980000, "no value for dn_m"),
        ("A,B,9000 B,C,9000", "ABC", 980000, "dn is in metres"),
        ("B,C,1", "ABC", 980000, "the start A is in no section"),
        ("A,B,1", "AB", 980.123, "looks like Gal"),
        ("A,B,1", "AB", 9.80123, "looks like m/s2"),
        ("A,B,1", "AB", 2123.4, "978000"),
    ],
)
def test_bad_data_is_named(job, sections, names, g, cause):
    assert cause in line(*job(sections, names, g=g), "--start", "A=0").error()


def test_a_benchmark_in_no_section_is_named(job):
    done = line(*job("A,B,1", "ABC"), "--start", "A=0")
    assert (done.status, "b.csv:4: warning: benchmark C is in no section" in done.err) == (0, True)


@pytest.mark.parametrize(
    "options",
    [
        "--start BASE",
        "--start BASE=1 --start BASE=2",
        "--start BASE=120000",
        "--start BASE=1 --reference-latitude 91",
        "--start BASE=1 --radius 5000",
        "--start BASE=1 --max-degree 5",
        "--start BASE=1 --outlier-limit 1",
        "--start BASE=1 --ellipsoid bessel",
        "--start BASE=1 --normal-gravity --model m.gfc",
    ],
)
def test_bad_usage(options):
    assert options.split()[-2].split("=")[0] in line(*NETWORK, *options.split()).error(2)


def test_report_layout(file_regression):
    file_regression.check(line(*NETWORK, "--start", "BASE=120").out, encoding="utf-8")


def test_the_profiles_of_figures_10_to_18(tmp_path):
    import matplotlib as mpl

    with mpl.rc_context({"svg.fonttype": "none"}):
        assert line(*THESIS, "--normal-gravity", "--plot", tmp_path / "p.svg").status == 0
    picture = (tmp_path / "p.svg").read_text(encoding="utf-8")
    for title in ("by reference latitude", "Quasigeoid above", "Density less", "Published less"):
        assert title in picture
