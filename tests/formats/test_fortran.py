import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from regrav.formats.errors import FormatError
from regrav.formats.fortran import Descriptor, parse_format

finite = st.floats(allow_nan=False, allow_infinity=False)
ties = st.builds(lambda k, n: (2 * k + 1) / 2**n, st.integers(-9999, 9999), st.integers(1, 7))


@pytest.mark.parametrize(
    ("statement", "value", "text"),
    [
        ("I5", 42, "   42"),
        ("I3", -42, "-42"),
        ("I2", -42, "**"),
        ("I3", 7.0, "  7"),
        ("I3", np.int32(7), "  7"),
        ("F6.2", 5.4, "  5.40"),
        ("F6.2", np.float64(5.4), "  5.40"),
        ("F6.2", np.float32(5.4), "  5.40"),
        ("F6.2", 5, "  5.00"),
        ("F6.2", 0.125, "  0.13"),
        ("F6.2", -0.125, " -0.13"),
        ("F6.2", 2.675, "  2.67"),  # the double lies below the tie
        ("F6.2", Decimal("2.675"), "  2.68"),
        ("F6.2", -0.001, "  0.00"),
        ("F6.2", 59.996, " 60.00"),
        ("F6.2", 999.995, "******"),
        ("F3.1", -0.5, "-.5"),
        ("F2.1", -0.5, "**"),
        ("F4.0", 2.5, "  3."),
        ("F4.0", 2.4, "  2."),
        ("F4.0", -0.2, "  0."),
        ("E21.15", -4.79598834433366e-9, "-.479598834433366E-08"),
        ("E21.15", Decimal("2.1217199346822449"), "0.212171993468224E+01"),
        ("E10.3", 9.9996, " 0.100E+02"),
        ("E10.3", 0.0, " 0.000E+00"),
        ("E10.3", 1e-101, " 0.100-100"),
        ("D10.3", 1234.5, " 0.123D+04"),
        ("A4", "AB", "AB  "),
        ("A2", "ABCD", "AB"),
        ("F6.2", None, "      "),
    ],
)
def test_a_field_is_written_by_the_standard(statement, value, text):
    assert parse_format(statement).write(value) == text


def test_some_compilers_drop_the_leading_zero():
    assert parse_format("2F6.2", leading_zero=False).write(0.5, -0.25) == "   .50  -.25"


@pytest.mark.parametrize(
    ("statement", "values", "text"),
    [
        ("(/A6,2(I3,F6.2))", ("    A", 1, 2.5, 3, 4.5), "\n    A   1  2.50  3  4.50"),
        ("(I2,3X,I2,5X)", (1, 2), " 1    2"),
        ("(' N=',I2,' IT''S',2/1H*)", (3,), " N= 3 IT'S\n\n*"),
        ("(I2,' AND',I2,' MORE')", (1,), " 1 AND"),
        ("2(I1,2(1X,I1))", range(6), "0 1 23 4 5"),
    ],
)
def test_a_record_is_laid_out(statement, values, text):
    assert parse_format(statement).write(*values) == text


@pytest.mark.parametrize(
    ("statement", "text", "values"),
    [
        ("I3,F6.2", " 12  3456", [12, 34.56]),
        ("I3,F6.2", "", [0, 0.0]),
        ("F3.1,A4", "-.5 AB", [-0.5, "AB"]),
        ("E10.3/D10.3", " 0.100-100\n 0.123D+04", [1e-101, 1230.0]),
    ],
)
def test_a_record_is_read(statement, text, values):
    assert parse_format(statement).read(text) == values


@pytest.mark.parametrize(
    ("action", "cause"),
    [
        (lambda: parse_format("(I3"), "closing bracket"),
        (lambda: parse_format("I3)"), "cannot read the format"),
        (lambda: parse_format("(Q3)"), "cannot read the format"),
        (lambda: parse_format("9999(9999(I1))"), "fields"),
        (lambda: parse_format("I3").write(1, 2), "2 values"),
        (lambda: parse_format("I3").write(1.5), "whole number"),
        (lambda: parse_format("F6.2").write("1.5"), "text where a number"),
        (lambda: parse_format("F6.2").write(math.nan), "not a number"),
        (lambda: parse_format("F6.2").write(math.inf), "not a number"),
        (lambda: parse_format("F4.2").write(10.0, whole=True), "does not fit"),
        (lambda: parse_format("A2").write("ABC", whole=True), "does not fit"),
        (lambda: parse_format("F6.2").read("******"), "overflowed"),
        (lambda: parse_format("F6.2").read("1 2.50"), "shifted"),
        (lambda: parse_format("I3").read("1.5"), "whole number"),
        (lambda: parse_format("F6.2").read("  1O.5"), "letter O"),
    ],
)
def test_faults_are_named(action, cause):
    with pytest.raises(FormatError, match=cause):
        action()


def test_text_may_start_with_a_star():
    assert parse_format("A3").write("*A", whole=True) == "*A "


@given(st.floats(-1e18, 1e18) | ties, st.integers(0, 8))
def test_fixed_rounding_agrees_with_exact_fractions(value, decimals):
    units = math.floor(abs(Fraction(value)) * 10**decimals + Fraction(1, 2))
    written = Descriptor("F", 30, decimals).write(value)
    assert Fraction(written) * 10**decimals == (units if value > 0 else -units)
    assert ("-" in written) == (value < 0 and units > 0)


@given(st.sampled_from("FED"), st.integers(1, 25), st.integers(0, 16), finite | ties)
def test_a_field_has_its_width_and_a_double_prints_as_its_decimal(kind, width, decimals, value):
    descriptor = Descriptor(kind, width, decimals)
    assert len(descriptor.write(value)) == width
    assert descriptor.write(value) == descriptor.write(Decimal(value))


@given(finite)
def test_seventeen_digits_bring_a_double_back(value):
    descriptor = Descriptor("E", 25, 17)
    assert descriptor.read(descriptor.write(value)) == value


@given(st.integers(-9999, 99999), st.integers(-9999, 99999), st.text("AB -1", max_size=4))
def test_a_record_reads_back(whole, hundredths, name):
    layout = parse_format("(I5,F6.2/2X,A4)")
    values = [whole, hundredths / 100, name.strip()]
    assert layout.read(layout.write(*values)) == values


@given(st.text("IFEDAXH0123456789.,()/' ", max_size=14), st.text("0123456789.+-eED* ,", max_size=9))
def test_any_statement_and_record_is_read_or_refused(statement, record):
    try:
        layout = parse_format(statement)
        values = layout.read(record)
    except FormatError:
        return
    assert len(values) == len(list(layout.columns()))
