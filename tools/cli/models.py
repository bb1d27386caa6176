"""The options of the tools that use a geopotential model or normal gravity. Light to import."""

import argparse
import os
import re
from typing import TYPE_CHECKING

from ...geodesy.errors import GeodesyError
from .errors import DataError, UsageError
from .job import Job
from .options import InputPath, count, number

if TYPE_CHECKING:
    from ...formats.text import Source
    from ...geodesy.geopotential import GravityModel
    from ...geodesy.normal_gravity import NormalField

TIDE_SYSTEMS = ("tide-free", "zero-tide", "mean-tide")


def add_model_options(parser: "argparse._ActionsContainer", help: str) -> None:
    """Add ``--model``, with ``help`` for its purpose, and the options that qualify it."""
    parser.add_argument("--model", type=InputPath, metavar="FILE", help=help)
    parser.add_argument(
        "--max-degree", type=count, metavar="N", help="use the model up to degree N only"
    )
    add_epoch_and_tide_options(parser)


def add_epoch_and_tide_options(parser: "argparse._ActionsContainer") -> None:
    parser.add_argument(
        "--epoch",
        type=epoch,
        metavar="DATE",
        help="date for a model's time-variable terms, as 2010-01-01 or 2010.0 "
        "(default: their reference date)",
    )
    parser.add_argument(
        "--tide-system",
        type=lambda text: text.lower().replace("_", "-"),
        choices=TIDE_SYSTEMS,
        help="convert the model to this system (default: keep its own)",
    )


def add_normal_field_option(parser: "argparse._ActionsContainer") -> None:
    parser.add_argument(
        "--ellipsoid",
        metavar="NAME",
        help="the normal gravity field: GRS80 (default; also SIRGAS), WGS84 or GRS67",
    )


def epoch(text: str) -> float:
    """The ``type`` of an ISO date or a decimal year; the value is a decimal year."""
    import datetime

    from ...formats.icgem.variations import decimal_year

    if re.fullmatch(r"[0-9]{4}([.,][0-9]*)?", text):
        return number(text.replace(",", "."))
    try:
        moment = datetime.datetime.fromisoformat(text)
        offset = moment.utcoffset() or datetime.timedelta()
        return decimal_year(moment.replace(tzinfo=None) - offset)
    except (ValueError, OverflowError):
        cause = f"{text!r} is not a date such as 2010-01-01, or a year such as 2010.5"
        raise argparse.ArgumentTypeError(cause) from None


def chosen_normal_field(options: argparse.Namespace) -> "NormalField":
    from ...geodesy.normal_gravity import named_field

    try:
        return named_field(options.ellipsoid or "GRS80")
    except GeodesyError as error:
        raise UsageError(f"--ellipsoid: {error}") from None


def chosen_model(options: argparse.Namespace, job: Job) -> "GravityModel | None":
    """The model of ``add_model_options``, or None without ``--model``."""
    if options.model is None:
        for name in ("max_degree", "epoch", "tide_system"):
            if getattr(options, name) is not None:
                raise UsageError(f"--{name.replace('_', '-')} needs --model")
        return None
    model = load_model(options.model, options.max_degree, options, job)
    require_degree(options.max_degree, model.max_degree, options.model)
    return model


def require_degree(asked: int | None, available: int, path: str) -> None:
    if asked is not None and asked > available:
        raise DataError(f"the model ends at degree {available}; lower --max-degree {asked}", path)


def load_model(
    source: "Source", max_degree: int | None, options: argparse.Namespace, job: Job
) -> "GravityModel":
    """A .gfc file up to ``max_degree`` at most, at ``--epoch`` and in ``--tide-system``."""
    from ...formats.icgem import read_coefficients
    from ...formats.text import read_text
    from ...geodesy.geopotential import GravityModel, require_pyharm

    # With threads of its own, pyharm sums in an order that depends on their number.
    os.environ["OMP_NUM_THREADS"] = "1"
    require_pyharm()
    text = read_text(source)
    read = read_coefficients(text, max_degree, options.epoch)
    if read.varies and options.epoch is None:
        job.note("time-variable terms are taken at their reference date; see --epoch", text.name)
    elif options.epoch is not None and not read.varies:
        job.note("the model has no time-variable terms, so --epoch changes nothing", text.name)
    with job.blaming(text.name):
        model = GravityModel(
            read.name, read.gm, read.radius, read.cosine, read.sine, read.tide_system
        )
        if options.tide_system:
            return model.in_tide_system(options.tide_system.replace("-", "_"))
    return model
