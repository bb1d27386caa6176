"""ICGEM's models and grids."""

import gzip
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from regrav.formats.errors import FormatError, FormatWarning
from regrav.formats.icgem import read_coefficients, read_functional_grid
from regrav.formats.text import Text
from support import shared
from support.icgem import MODEL, gdf, gfc
from support.resaved import RESAVED

C20 = "gfc 2 0 -4.8e-4 0"
REST = ["gfc 2 1 1e-9 2e-9", "gfc 2 2 2.4e-6 -1.4e-6"]
INTERVALS = [
    "gfct 2 0 -4.8e-4 0 1e-12 0 20000101.0000 20100101.0000",
    "trnd 2 0 1e-9 0 1e-12 0 20000101.0000 20100101.0000",
    "acos 2 0 3e-10 0 1e-12 0 20000101.0000 20100101.0000 0.5",
    "gfct 2 0 -4.9e-4 0 1e-12 0 20100101.0000 20200101.0000",
    "trnd 2 0 2e-9 0 1e-12 0 20100101.0000 20200101.0000",
]


def model(records, epoch=None, degree=None, **header):
    return read_coefficients(Text(gfc(records, **header), "m.gfc"), degree, epoch)


def grid(text):
    return read_functional_grid(Text(text, "g.gdf"))


def outcome(read, text):
    try:
        return read(Text(text, "f"))
    except (FormatError, FormatWarning) as error:
        return error


def triangle(degree, by_order=False, top=None):
    pairs = [(n, m) for n in range(2, degree + 1) for m in range(min(n, top or n) + 1)]
    pairs.sort(key=lambda pair: pair[::-1] if by_order else pair)
    return [f"gfc {n} {m} {n}.{m}1e-09 {m}.5e-09 1.0e-12 1.0e-12" for n, m in pairs]


@pytest.mark.parametrize(
    ("name", "degree"),
    [
        ("EGM96.gfc.gz", 360),
        ("EGM2008_to120.gfc.gz", 120),
        ("EIGEN-5C_to8.gfc", 8),
        ("EIGEN-6S_to20.gfc", 20),
    ],
)
def test_every_static_record_of_a_real_model(name, degree):
    path = shared(f"public/geopotential/{name}")
    read, data = read_coefficients(path), path.read_bytes()
    assert (len(read.cosine) - 1, read.tide_system, read.cosine[0, 0]) == (degree, "tide_free", 1)
    assert read.gm == 3.986004415e14
    lines = (gzip.decompress(data) if name.endswith(".gz") else data).lower().splitlines()
    records = [line.replace(b"d", b"e").split()[1:5] for line in lines if line.startswith(b"gfc ")]
    n, m, c, s = np.array(records, float).T
    assert np.array_equal(read.cosine[n.astype(int), m.astype(int)], c)
    assert np.array_equal(read.sine[n.astype(int), m.astype(int)], s)


@pytest.mark.parametrize(
    ("name", "expected"),
    [("EIGEN-5C_to8.gfc", -4.8416520946148e-4), ("EIGEN-6S_to20.gfc", -4.84165288456018e-4)],
)
def test_time_variable_terms_agree_with_pyharm(name, expected):
    read = read_coefficients(shared(f"public/geopotential/{name}"), epoch=2010.0)
    assert read.cosine[2, 0] == pytest.approx(expected, abs=2e-14, rel=0)


@pytest.mark.parametrize("resave", RESAVED.values(), ids=RESAVED)
def test_a_model_saved_by_another_system(resave):
    read = read_coefficients(Text.from_bytes(resave(MODEL.read_bytes())))
    assert np.array_equal(read.sine, read_coefficients(MODEL).sine)


@pytest.mark.parametrize(
    "record",
    [
        "gfc 2 0 -.48D-03 0.0d0",
        "  GFC\t2\t0\t-0.00048\t0\t1e-9\t0",
        "gfc 02 00 -0.48E-003 +0. 0 0 0 0",
        "\n# a remark\ngfc 2 0 -4.8e-4 0",
    ],
)
def test_spellings_of_a_record(record):
    read = model([record, *REST])
    assert read.cosine.tolist() == [[1, 0, 0], [0, 0, 0], [-4.8e-4, 1e-9, 2.4e-6]]


def test_prose_that_begins_with_a_keyword_is_not_the_header():
    text = "radius of the cap was 5\nnorm is not an issue\nbegin_of_head\n" + gfc([C20, *REST])
    assert read_coefficients(Text(text)).radius == 6378136.3


def test_unnormalized_coefficients():
    read = model(["gfc 2 0 -1.08e-3 0", *REST], norm="unnormalized")
    assert read.cosine[2, 0] == pytest.approx(-1.08e-3 / math.sqrt(5))
    assert read.cosine[2, 2] == pytest.approx(2.4e-6 * math.sqrt(12 / 5))


def test_format_1_sums_trend_and_periods_from_the_reference_date():
    records = [
        "gfct 2 0 -4.8e-4 0 0 0 20050101",
        "trnd 2 0 1e-9 0 0 0",
        "acos 2 0 3e-10 0 0 0 1.0",
        "asin 2 0 5e-10 0 0 0 1.0",
        "acos 2 0 7e-10 0 0 0 0.5",
    ]
    change = model(records + REST, 2007.25).cosine[2, 0] + 4.8e-4
    assert change == pytest.approx(2.25e-9 + 5e-10 - 7e-10, abs=1e-18)


@pytest.mark.parametrize(
    ("epoch", "expected"),
    [(2004.25, -4.8e-4 + 4.25e-9 - 3e-10), (2010.0, -4.9e-4), (2013.0, -4.9e-4 + 6e-9)],
)
def test_format_2_takes_the_interval_of_the_epoch(epoch, expected):
    read = model(INTERVALS + REST, epoch, format="icgem2.0")
    assert read.cosine[2, 0] == pytest.approx(expected, abs=1e-18, rel=0)


@pytest.mark.parametrize("epoch", [None, 1999.9, 2020.0])
def test_format_2_needs_an_epoch_within_its_validity(epoch):
    with pytest.raises(FormatError, match=r"2000\.000 to 2020\.000"):
        model(INTERVALS + REST, epoch, format="icgem2.0")


@pytest.mark.parametrize(
    ("records", "header", "cause"),
    [
        ([C20, "gfx 2 1 0 0", REST[1]], {}, "m.gfc:9: unknown record key 'gfx'"),
        ([C20, "gfcxyz 2 1 0 0", REST[1]], {}, "unknown record key 'gfcxyz'"),
        ([C20, "gfc 2 1 nan 0", REST[1]], {}, "m.gfc:9"),
        ([C20, "gfc 2 1 1e-9", REST[1]], {}, "m.gfc:9: the line lacks"),
        ([C20, *REST, C20], {}, "also on line 8"),
        ([C20, *REST, "gfc 2 3 0 0"], {}, "impossible"),
        ([C20, *REST, "gfc 99999999999 0 0 0"], {}, "impossible"),
        ([C20, *REST, "gfc 3 0 0 0"], {}, "above the header's max_degree"),
        (["trnd 2 0 1e-9 0", *REST], {}, "no gfct record"),
        (["gfct 2 0 1e-9 0 20051301", *REST], {}, "not a date"),
        ([], {}, "truncated"),
        ([C20, *REST], {"max_degree": 10**9}, "limit"),
        ([C20, *REST], {"radius": None}, "radius: not in the header"),
        ([C20, *REST], {"product_type": "topography"}, "not a gravity_field"),
        ([C20, *REST], {"norm": "schmidt"}, "fully_normalized"),
    ],
)
def test_faulty_models(records, header, cause):
    with pytest.raises(FormatError, match=cause):
        model(records, **header)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("by_order", [False, True])
def test_a_model_cut_anywhere_is_refused_or_whole(by_order):
    text = gfc(triangle(5, by_order), max_degree=5)
    whole = read_coefficients(Text(text))
    for end in range(len(text)):
        read = outcome(read_coefficients, text[:end])
        if isinstance(read, Exception):
            assert "truncated" in str(read), text[:end]
        else:
            assert np.array_equal([read.cosine, read.sine], [whole.cosine, whole.sine])


def test_a_cut_within_the_last_exponent_is_refused():
    records = [f"gfc 2 {m} 0.10E-24 0.83E-24" for m in range(3)]
    with pytest.raises(FormatError, match=":10: the model is truncated"):
        read_coefficients(Text(gfc(records)[:-2], "m"))


def test_the_whole_degrees_of_a_cut_model_can_be_used():
    records = triangle(6)[:-3]
    with pytest.raises(FormatError, match="--max-degree 5"):
        model(records, max_degree=6)
    assert model(records, degree=5, max_degree=6).sine[5, 5] == 5.5e-9


def test_orders_may_end_below_the_degree_as_in_egm2008():
    assert model(triangle(9, top=6), max_degree=9).sine[9, 6] == 6.5e-9


def test_a_gap_is_warned_of():
    records = triangle(4)
    del records[4]
    with pytest.warns(FormatWarning, match="degree 3, order 1"):
        model(records, max_degree=4)


@pytest.mark.parametrize(
    ("name", "shape", "north_west", "is_gravity"),
    [
        ("EGM96_gravity_ell.gdf", (19, 37), 983208.154488324071, True),
        ("EGM96_potential_ell.gdf", (19, 37), 6.2636990667161e07, False),
        ("format_sample_with_height.gdf", (7, 8), 0.0, True),
    ],
)
def test_real_grids(name, shape, north_west, is_gravity):
    path = shared(f"public/geopotential/{name}")
    read = read_functional_grid(path)
    assert (read.values.values.shape, read.is_gravity) == (shape, is_gravity)
    rows = np.loadtxt(path.read_text().split("end_of_head")[1].splitlines()[1:])
    assert rows[0, -1] == north_west
    assert np.array_equal(read.values.values[::-1].ravel(), rows[:, -1])
    assert (read.values.x[0], read.values.y[-1]) == tuple(rows[0, :2])
    if rows.shape[1] == 4:
        assert np.array_equal(read.heights.interpolate(*rows[:, :2].T), rows[:, 2])


def test_a_five_minute_grid_with_rounded_positions_and_a_gap():
    lons, lats = 308 + np.arange(14) / 12, -30 + np.arange(8) / 12
    read = grid(gdf(lons, lats, lambda lon, lat: 9999999 if (lon, lat) == (308, -30) else lon))
    assert read.values.x == pytest.approx(lons, abs=1e-9)
    assert np.argwhere(np.isnan(read.values.values)).tolist() == [[0, 0]]


def test_a_grid_that_lacks_lines_is_refused():
    lines = gdf([0, 1, 2], [0, 1, 2], max).splitlines(keepends=True)
    for end in range(len(lines)):
        with pytest.raises(FormatError, match="truncated"):
            grid("".join(lines[:end]))


def test_a_grid_cut_within_its_last_value_is_refused():
    text = gdf([0, 1], [0, 1], lambda lon, lat: 978123.456)
    assert grid(text.rstrip()).values.values[0, 1] == 978123.456
    with pytest.raises(FormatError, match="truncated"):
        grid(text[:-13])


def test_models_and_grids_are_told_apart():
    with pytest.raises(FormatError, match=r"\.gdf grid is needed"):
        grid(gfc([C20, *REST]))
    with pytest.raises(FormatError, match=r"\.gfc file is needed"):
        read_coefficients(Text(gdf([0, 1], [0, 1], max)))


WORDS = st.sampled_from(["", "nan", "inf", "-1", "1e999", "9" * 25, "x", "é", "0", "\n", "1e-320"])
SAMPLES = [
    (gfc(triangle(3), max_degree=3, norm="unnormalized"), read_coefficients),
    (gfc(INTERVALS + REST, format="icgem2.0"), lambda text: read_coefficients(text, None, 2005.0)),
    (gdf([0, 1, 2], [0, 1], max, min), read_functional_grid),
]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("text", "read"), SAMPLES, ids=["static", "varying", "grid"])
@given(changes=st.lists(st.tuples(st.integers(0, 999), WORDS), min_size=1, max_size=3))
def test_damage_gives_a_result_or_a_format_error(text, read, changes):
    words = text.replace("\n", " \n ").split(" ")
    filled = [index for index, word in enumerate(words) if word]
    for place, word in changes:
        words[filled[place % len(filled)]] = word
    found = outcome(read, " ".join(words))
    if isinstance(found, Exception):
        assert found.path == "f"
    else:
        assert not np.isinf(found.cosine if "gfc" in text else found.values.values).any()
