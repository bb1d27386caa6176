"""deflect: deflections of the vertical, astronomical levelling, astro-gravimetric interpolation."""

from argparse import Namespace
from collections.abc import Sequence
from importlib import import_module

from ..cli import Job, Result, run
from .parser import build_parser

__all__ = ["build_parser", "main"]


def compute(options: Namespace, job: Job) -> Result:
    result: Result = import_module(f".{options.command}", __name__).compute(options, job)
    return result


def main(argv: Sequence[str] | None = None) -> int:
    return run(build_parser(), compute, argv)
