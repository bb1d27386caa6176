import warnings
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from regrav.formats.astrog.decks import DeckA, DeckB, DeckC
from regrav.formats.astrog.listings import (
    ListingA,
    ListingB,
    ListingC,
    apply_carriage_control,
    read_listing,
)
from regrav.formats.astrog.points import Angle, Point
from regrav.formats.errors import FormatError, FormatWarning
from support import FIXTURES
from support.resaved import RESAVED

FOLDER = FIXTURES / "meneses-1981"
KINDS = {
    "a1.dat": DeckA,
    "b1.dat": DeckB,
    "c-chua.dat": DeckC,
    "a1.lst": ListingA,
    "b1.lst": ListingB,
    "c-chua.lst": ListingC,
}
RUNS = sorted(path.stem for path in FOLDER.glob("*.dat"))
PAIR = [
    Point(Angle(2, 59, 45.22), Angle(41, 45, 54.17)),
    Point(Angle(3, 0, 12.45), Angle(40, 21, 33.0)),
]
FIRST = "2 59 45.22 41 45 54.17 0\n"
SECOND = "3 0 12.45 40 21 33 1\n"

pytestmark = pytest.mark.filterwarnings("error")


def values(document):
    return [dict(record) for record in document.records]


@pytest.mark.parametrize("form", RESAVED)
@pytest.mark.parametrize("name", KINDS)
def test_files_come_back_byte_for_byte(name, form):
    data = RESAVED[form]((FOLDER / name).read_bytes())
    document = KINDS[name].from_bytes(data)
    assert document.to_bytes() == data
    assert values(document) == values(KINDS[name].read(FOLDER / name))


@pytest.mark.parametrize("name", RUNS)
def test_a_listing_gives_back_its_deck_and_is_rebuilt_from_its_values(name):
    listing = read_listing(FOLDER / f"{name}.lst")
    assert listing.deck().to_bytes() == (FOLDER / f"{name}.dat").read_bytes()
    assert type(listing).from_values(values(listing)).to_bytes() == listing.to_bytes()


@pytest.mark.parametrize("name", KINDS)
def test_a_file_of_another_kind_is_refused(name):
    for kind in set(KINDS.values()) - {KINDS[name]}:
        with pytest.raises(FormatError):
            kind.read(FOLDER / name)
    for data in (b"", b"1 2 3\n4 5 6\n", b"station,lat,lon\nA,1,2\n"):
        with pytest.raises(FormatError):
            KINDS[name].from_bytes(data)


@pytest.mark.parametrize(
    ("name", "index", "field", "value", "old", "new"),
    [
        ("a1.dat", 0, "lat_seconds", 45.3, b"45.22", b"45.30"),
        ("c-chua.dat", 0, "east_m", 803792.0, b"803792.792", b"803792.000"),
        ("a1.lst", 0, "distance_m", 99.12345, b"173909.0482", b"    99.1235"),
        ("b1.lst", 2, "eta_arcsec", 12.0, b"-6.87", b"12.00"),
        ("c-chua.lst", -1, "a", 0.5, b"-.479598834433366E-08", b"0.500000000000000E+00"),
    ],
)
def test_an_edit_changes_its_own_bytes_alone(name, index, field, value, old, new):
    document = KINDS[name].read(FOLDER / name)
    document.records[index][field] = value
    assert document.to_bytes() == (FOLDER / name).read_bytes().replace(old, new, 1)


@pytest.mark.parametrize(
    "cards",
    [
        "2,59,45.22,41,45,54.17\n3,,12.45,40,21,33.,1\n",
        "2\t59\t45.22 , 41 45  54.17,\n 3 0 1.245E1 40 21 33 -7\n",
        "2,59 45.22 41,45 54.17\n3 0 12.45 40,21 33 1\n",
        "2 59 45,22 41 45 54,17 0\n3 0 12,45 40 21 33,0 1\n",
        "# Piauí\n2 59 45.22 41 45 54.17 0 PARNAÍBA 2\n" + SECOND + "\n\n",
        "2 59 45.22 41 45 54.17".ljust(72) + "00000010\n" + SECOND.strip().ljust(72) + "00000020\n",
    ],
)
def test_free_field_spellings(cards):
    deck = DeckA.from_bytes(cards.encode("latin-1"))
    assert deck.points == PAIR
    assert deck.to_bytes() == cards.encode("latin-1")


@pytest.mark.parametrize(
    ("cards", "line", "cause"),
    [
        ("2 59 45.22 41 45\n" + SECOND, 1, "short card: 5 of 6"),
        ("2 60 45.22 41 45 54.17\n" + SECOND, 1, "lat minutes of 60"),
        (FIRST + "3 0 12.45 40 21 60.00 1\n", 2, "lon seconds of 60"),
        ("-2 30 0 41 45 54.17\n" + SECOND, 1, "unsigned.*-1.50000"),
        (FIRST + SECOND + "not read\n", 3, "after the end"),
        (FIRST + FIRST, 2, "without its end flag"),
        (SECOND + SECOND, 1, "K is ignored"),
        (FIRST + "\n" + SECOND, 2, "blank cards"),
    ],
)
def test_doubtful_cards_are_named(cards, line, cause):
    with pytest.warns(FormatWarning, match=f"^deck:{line}: .*{cause}") as caught:
        deck = DeckA.from_bytes(cards.encode(), "deck")
    assert len(caught) == 1
    assert len(deck.points) == 2


@pytest.mark.parametrize(
    ("cards", "line", "cause"),
    [
        (FIRST + FIRST + SECOND, 3, "a card is missing"),
        (FIRST + "3 0 12.45 40 21 33 1 1\n", 2, "8 values on a card of 7"),
        (FIRST + "3 0 12.45 4O 21 33 1\n", 2, "letter O"),
        (FIRST + "3 12.45 40 21 33 1\n", 2, "not a whole number"),
        (FIRST + "93 0 12.45 40 21 33 1\n", 2, "over 90 degrees"),
    ],
)
def test_unusable_cards_are_refused(cards, line, cause):
    with pytest.raises(FormatError, match=f"^deck:{line}: .*{cause}"):
        DeckA.from_bytes(cards.encode(), "deck")


@pytest.mark.parametrize("name", ["a1.lst", "b1.lst", "c-chua.lst"])
def test_a_listing_is_read_after_printing_or_respacing(name):
    listing = read_listing(FOLDER / name)
    printed = apply_carriage_control(listing.text).to_bytes()
    respaced = "\n".join("\t".join(line.split()) for line in listing.text.lines).encode()
    for data in (printed, respaced):
        assert values(type(listing).from_bytes(data)) == values(listing)


@pytest.mark.parametrize("name", ["a1.lst", "b1.lst", "c-chua.lst"])
def test_a_listing_that_lacks_a_line_or_its_end_is_refused(name):
    lines = [line for line in (FOLDER / name).read_bytes().splitlines(True) if line.strip()]
    for damaged in (lines[:1], lines[:-1], lines[:-4] + lines[-3:], [*lines[:-1], lines[-1][:4]]):
        with pytest.raises(FormatError):
            KINDS[name].from_bytes(b"".join(damaged))


def test_touching_and_overflowed_fields():
    rows = values(ListingB.read(FOLDER / "b1.lst"))
    rows[0] |= {"observed_arcsec": 3600.25, "gravimetric_arcsec": 1e6}
    listing = ListingB.from_values(rows)
    assert "53.213600.25********" in listing.text.lines[1]
    assert dict(listing.records[0]) == rows[0] | {"gravimetric_arcsec": None}


def angles(limit):
    seconds = st.integers(0, 5999).map(lambda hundredths: hundredths / 100)
    return st.builds(Angle, st.integers(0, limit - 1), st.integers(0, 59), seconds)


@given(st.lists(st.builds(Point, *map(angles, (90, 360, 90, 360, 360))), min_size=2, max_size=2))
def test_any_pair_survives_a_deck(points):
    assert DeckB.from_bytes(DeckB.from_points(points).to_bytes()).points == points


@given(st.floats(0, 360))
def test_rounded_angles_carry(degrees):
    angle = Angle.rounded(degrees)
    assert max(angle.minutes, angle.seconds) < 60
    assert angle.arcseconds == pytest.approx(degrees * 3600, abs=0.005001)


@pytest.mark.parametrize("name", KINDS)
@given(st.integers(0, 10**4), st.integers(0, 30), st.text("0123456789 .,-*=EAB\n\té", max_size=6))
def test_a_damaged_file_is_refused_or_kept_whole(name, start, length, insert):
    data = (FOLDER / name).read_bytes()
    start %= len(data)
    data = data[:start] + insert.encode() + data[start + length :]
    with warnings.catch_warnings(), suppress(FormatError):
        warnings.simplefilter("ignore", FormatWarning)
        document = KINDS[name].from_bytes(data)
        assert document.to_bytes() == data
        assert len(document.points) > 1
