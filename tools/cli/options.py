"""The parser that every tool starts from, and the options that mean the same in all of them."""

import argparse
import os
import re
import textwrap
from collections.abc import Sequence
from typing import Any, NoReturn

from ...formats.errors import FormatError
from ...formats.numbers import parse_real, reads_either_way
from .. import __version__
from .errors import UsageError

PLOT_FORMATS = ("png", "svg", "pdf")
MAX_DENSITY = 25.0  # g/cm³; a larger number is in kg/m³


class InputPath(str):
    """The ``type`` of an argument that names a file to read; no output may overwrite it."""


class OutputPath(str):
    """The ``type`` of an argument that names a file to write; checked before the work starts."""


class PlotPath(OutputPath):
    """An output whose ending gives the picture format."""

    def __init__(self, path: str) -> None:
        if self.picture_format not in PLOT_FORMATS:
            raise argparse.ArgumentTypeError(f"{path!r} must end in .png, .svg or .pdf")

    @property
    def picture_format(self) -> str:
        return os.path.splitext(self)[1][1:].lower()


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # Abbreviations would break scripts as soon as a longer option is added.
        settings.setdefault("allow_abbrev", False)
        settings.setdefault("formatter_class", argparse.RawDescriptionHelpFormatter)
        super().__init__(**settings)
        # So that -1e3 and -71/-70/-33/-32 are values, not options.
        self._negative_number_matcher = re.compile(r"-\.?\d")

    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message}; see {self.prog} --help")


def make_parser(
    command: str,
    summary: str,
    description: str,
    examples: Sequence[str],
    subcommands: "argparse._SubParsersAction[Any] | None" = None,
) -> argparse.ArgumentParser:
    """A parser with ``--version`` and ``--quiet``, whose help ends with the examples.

    ``summary`` is the one line of the manual's NAME section. Paragraphs of ``description`` are
    refilled. With ``subcommands`` (from ``add_subparsers``) the parser is made as one of them.
    """
    paragraphs = textwrap.dedent(description).strip().split("\n\n")
    settings: dict[str, Any] = {
        "description": "\n\n".join(
            textwrap.fill(text, 79, break_on_hyphens=False) for text in paragraphs
        ),
        "epilog": "examples:\n" + "\n".join(f"  {example}" for example in examples),
    }
    parser: argparse.ArgumentParser
    if subcommands is None:
        parser = _Parser(prog=command, **settings)
        parser.add_argument("--version", action="version", version=f"{command} {__version__}")
    else:
        parser = subcommands.add_parser(command, help=summary, **settings)
    vars(parser)["man_short_description"] = summary
    parser.add_argument(
        "-q",
        "--quiet",
        action="store_true",
        default=False if subcommands is None else argparse.SUPPRESS,
        help="print no notes, warnings or progress; errors are still printed",
    )
    return parser


def add_output_options(
    parser: argparse.ArgumentParser, tables: Sequence[str] = (), plot: str | None = None
) -> "argparse._ArgumentGroup":
    """Add ``-o``, ``--format``, ``--table`` and, if ``plot`` says what is drawn, ``--plot``."""
    group = parser.add_argument_group("output")
    group.add_argument(
        "-o", "--output", type=OutputPath, metavar="FILE", help="write the result to FILE"
    )
    group.add_argument(
        "--format",
        choices=("report", "csv", "json"),
        help="report (default), csv (one table at full precision) or json (all tables)",
    )
    if tables:
        listed = ", ".join([f"{tables[0]} (default)", *tables[1:]])
        group.add_argument(
            "--table",
            choices=tables,
            metavar="NAME",
            help=f"the table to write as csv: {listed}; implies --format csv",
        )
    if plot:
        group.add_argument(
            "--plot", type=PlotPath, metavar="FILE", help=f"draw {plot} (.png, .svg or .pdf)"
        )
    return group


def add_corrected_option(parser: "argparse._ActionsContainer", effect: str) -> None:
    parser.add_argument(
        "--corrected", action="store_true", help=f"mend the original's known errors: {effect}"
    )


def add_threads_option(parser: "argparse._ActionsContainer") -> None:
    parser.add_argument(
        "--threads",
        type=count,
        metavar="N",
        help="threads to compute with (default: all cores); the result does not depend on it",
    )


def number(text: str) -> float:
    """The ``type`` of a finite number, with a decimal point or an unmistakable decimal comma."""
    if "," in text and reads_either_way(text):
        raise argparse.ArgumentTypeError(f"{text!r} is ambiguous; write it without a comma")
    try:
        return parse_real(text, "," if "," in text and "." not in text else ".")
    except FormatError as error:
        raise argparse.ArgumentTypeError(error.cause) from None


def positive(text: str) -> float:
    if (value := number(text)) <= 0:
        raise argparse.ArgumentTypeError(f"{text} must be above zero")
    return value


def non_negative(text: str) -> float:
    if (value := number(text)) < 0:
        raise argparse.ArgumentTypeError(f"{text} must not be negative")
    return value


def count(text: str) -> int:
    if not (value := positive(text)).is_integer():
        raise argparse.ArgumentTypeError(f"{text} must be a whole number")
    return int(value)


def density(text: str) -> float:
    """The ``type`` of a density in g/cm³, zero included. Here a comma is always a decimal mark."""
    value = number(text.replace(",", "."))
    if cause := density_fault(value):
        raise argparse.ArgumentTypeError(cause)
    return value


def density_fault(value: float) -> str | None:
    if 0 <= value <= MAX_DENSITY:
        return None
    return f"{value:g} is not a density in g/cm3, such as 2.67 (2670 kg/m3)"
