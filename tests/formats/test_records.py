import pytest
from hypothesis import given
from hypothesis import strategies as st

from regrav.formats.errors import FormatError
from regrav.formats.fields import fixed_fields, free_fields, free_spans
from regrav.formats.fortran import parse_format
from regrav.formats.records import Document, Record

LAYOUT = (("a", "I"), ("b", "F"), ("c", "F"), ("d", "I"))


class Free(Document):
    def parse(self, text):
        for number, _ in text.numbered():
            yield Record("card", free_fields(text, number, LAYOUT, required=1))


class Fixed(Document):
    def parse(self, text):
        for number, _ in text.numbered():
            yield Record("card", fixed_fields(text, number, parse_format("A4,I3,F6.2"), "nab"))


def edited(kind, data, **values):
    document = kind.from_bytes(data)
    for name, value in values.items():
        document.records[0][name] = value
    return document.to_bytes()


@pytest.mark.parametrize(
    ("before", "values", "after"),
    [
        (b"1   2.50  3.0 4", {"b": 12.5}, b"1  12.50  3.0 4"),
        (b"1  12.50  3.0 4", {"b": 2}, b"1   2.00  3.0 4"),
        (b"1   2.50  3.0 4", {"b": 2.125}, b"1  2.125  3.0 4"),
        (b"1 2.5,3.,4", {"b": -1234.5, "c": 7}, b"1 -1234.5,7.,4"),
        (b"1,,3", {"b": 2.5}, b"1,2.5,3"),
        (b"1\t2\r\n\x1a", {"d": 9}, b"1\t2 0 9\r\n\x1a"),
        (b"1 +2.50E0", {"b": 2.5}, b"1 +2.50E0"),
    ],
)
def test_a_free_field_keeps_its_style_and_its_neighbours(before, values, after):
    assert edited(Free, before, **values) == after


def test_a_fixed_field_keeps_its_columns_and_rounds():
    assert edited(Fixed, b"AB  123456789 rest\n", a=-7) == b"AB   -7456789 rest\n"
    assert edited(Fixed, b"AB\n", b=1.005 + 1e-9) == b"AB       1.01\n"


@pytest.mark.parametrize(
    ("kind", "values"),
    [
        (Fixed, {"a": 1000}),
        (Fixed, {"n": "too long"}),
        (Free, {"a": 1.5}),
        (Free, {"b": float("nan")}),
        (Free, {"b": "text"}),
    ],
)
def test_a_value_that_does_not_fit_is_refused(kind, values):
    with pytest.raises(FormatError):
        edited(kind, b"1     2  3.00\n", **values)


numbers = st.floats(-1e9, 1e9).map(repr) | st.floats(-999, 999).map("{:.2f}".format)
gaps = st.sampled_from([" ", "    ", "\t", ",", " , "])
cards = st.tuples(st.integers(0, 99).map(str), gaps, numbers, gaps, numbers).map("".join)


@given(
    st.lists(st.tuples(cards, st.sampled_from(["\n", "\r\n", "  \r", "\n\n"])), min_size=1),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.floats(allow_nan=False, allow_infinity=False),
    st.data(),
)
def test_reading_loses_nothing_and_an_edit_touches_one_field(lines, encoding, value, data):
    original = "".join(card + end for card, end in lines).encode(encoding)
    document = Free.from_bytes(original)
    assert document.to_bytes() == original

    record = data.draw(st.sampled_from(document.records))
    record["b"] = value
    again = Free.from_bytes(document.to_bytes())
    assert [dict(r) for r in again.records] == [dict(r) for r in document.records]
    old, new = document.text.lines[record.line - 1], again.text.lines[record.line - 1]
    (old_start, old_stop), (new_start, new_stop) = free_spans(old)[1], free_spans(new)[1]
    assert old[:old_start].rstrip(" ") == new[:new_start].rstrip(" ")
    assert old[old_stop:] == new[new_stop:]
    assert again.text.with_lines({record.line: old}).to_bytes() == original
