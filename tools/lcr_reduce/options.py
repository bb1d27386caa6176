"""The options that lcr-reduce and lcr-adjust share."""

import datetime
from argparse import Action, ArgumentParser, ArgumentTypeError

from ...formats.errors import FormatError
from ...formats.times import DateOrder, date_order, parse_zone
from .. import cli

LOOP_GAP = 6.0  # hours


def add_meter_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--calibration",
        nargs="+",
        action="extend",
        default=[],
        type=cli.InputPath,
        metavar="TABLE",
        help="calibration tables; each serves the meter named in it or in its file name",
    )
    parser.add_argument(
        "--stations",
        type=cli.InputPath,
        metavar="FILE",
        help="a table of station, lon, lat and height; it overrides positions in the readings",
    )


def add_reading_options(parser: ArgumentParser, title: str) -> list[Action]:
    """Each is None unless it is given."""
    group = parser.add_argument_group(title)
    return [
        group.add_argument(
            "--timezone",
            type=_zone,
            metavar="ZONE",
            help="of times with no offset: -03:00, or America/Sao_Paulo (default: UTC)",
        ),
        group.add_argument(
            "--date-format",
            type=_order,
            metavar="ORDER",
            help="dmy, mdy or ymd, or a pattern such as %%d/%%m/%%Y, where dates leave it open",
        ),
        group.add_argument(
            "--tide",
            choices=("meter", "longman", "none"),
            help="meter (default): keep the correction of a meter that made one, and use "
            "Longman's elsewhere; longman: put Longman's in its place; none: take it out",
        ),
        group.add_argument(
            "--tide-factor",
            type=_tide_factor,
            metavar="F",
            help="gravimetric factor of Longman's tide (default: 1.16); implies --tide longman",
        ),
        group.add_argument(
            "--loop-gap",
            type=cli.positive,
            metavar="HOURS",
            help=f"with no loop column, a longer pause starts a new loop (default: {LOOP_GAP:g})",
        ),
        group.add_argument(
            "--station-by-line",
            action="store_true",
            default=None,
            help="name a Scintrex station LINE/STATION, or LINE if the export has no stations",
        ),
    ]


def _zone(text: str) -> datetime.tzinfo:
    try:
        return parse_zone(text)
    except FormatError as error:
        raise ArgumentTypeError(error.cause) from None


def _order(text: str) -> DateOrder:
    try:
        return date_order(text)
    except FormatError as error:
        raise ArgumentTypeError(error.cause) from None


def _tide_factor(text: str) -> float:
    if (value := cli.non_negative(text)) > 2:
        raise ArgumentTypeError(f"{text} is not a gravimetric factor, such as 1.16")
    return value
