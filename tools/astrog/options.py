"""The arguments that the three programs share."""

from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Sequence

from ..cli import InputPath, add_corrected_option, add_output_options, number

CARDS = """
    Cards are free-field: blanks, tabs or one comma separate the values, and a missing one is
    zero. An angle is degrees, minutes and seconds without a sign: latitude south, longitude west,
    azimuth from the south.
"""


def add_deck_options(
    parser: ArgumentParser, correction: str, tables: Sequence[str], plot: str | None = None
) -> None:
    parser.add_argument(
        "deck",
        nargs="?",
        default="-",
        type=InputPath,
        metavar="DECK",
        help="the cards of unit 2 (default: standard input)",
    )
    add_corrected_option(parser, correction)
    add_output_options(parser, tables, plot).add_argument(
        "--carriage-control",
        action="store_true",
        help="act on column 1 of the listing as the printer did: 1 becomes a form feed",
    )


def add_fraction_option(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--fraction",
        type=_fraction,
        default=0.75,
        metavar="F",
        help="the simulated gravimetric part of each deflection, 0 to 1 (default: 0.75)",
    )


def _fraction(text: str) -> float:
    if not 0 <= (value := number(text)) <= 1:
        raise ArgumentTypeError(f"{text} must lie between 0 and 1; 75 percent is 0.75")
    return value
