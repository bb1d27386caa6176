"""From the command line to the exit status, with every failure turned into one line."""

import os
import sys
import warnings
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import TypeAlias

from ...formats.errors import FormatError, FormatWarning, located
from ...geodesy.errors import GeodesyError
from .errors import BAD_DATA, BAD_USAGE, CLOSED_PIPE, INTERRUPTED, DataError, UsageError
from .job import Job
from .options import InputPath, OutputPath
from .results import Result

Compute: TypeAlias = Callable[[Namespace, Job], Result | None]


def run(
    parser: ArgumentParser,
    compute: Compute,
    argv: Sequence[str] | None = None,
    failure: int = BAD_DATA,
) -> int:
    """Parse, compute and write. ``compute`` returns None if it wrote through the job itself.

    ``failure`` is the status for bad data.
    """
    # Threaded BLAS sums in an order that depends on the core count, and is slow to start.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    job = Job(parser.prog)

    def parse_and_compute() -> None:
        options = _parse(parser, argv)
        job.quiet = options.quiet
        _declare_files(options, job)
        deliver(compute(options, job), options, job)

    return guarded(job, parse_and_compute, failure)


def guarded(job: Job, work: Callable[[], object], failure: int = BAD_DATA) -> int:
    """Do the work and commit its outputs, or report why not; return the exit status."""
    try:
        with _warnings_as_lines(job):
            work()
            job.commit()
        sys.stdout.flush()
    except SystemExit as stop:  # --help and --version
        return int(stop.code or 0)
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        with suppress(OSError, ValueError):  # or the flush at exit complains again
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return CLOSED_PIPE
    except UsageError as error:
        job.say(str(error))
        return BAD_USAGE
    except Exception as error:
        if os.environ.get("REGRAV_TRACEBACK"):
            raise
        job.say(describe(error))
        return failure
    finally:
        job.discard()
    return job.status


def describe(error: Exception) -> str:
    """The one line that stands for an exception."""
    if isinstance(error, FormatError | GeodesyError | DataError | UsageError):
        return str(error)
    if isinstance(error, OSError):
        return located(error.strerror or str(error), error.filename)
    if isinstance(error, MemoryError):
        return "not enough memory for this job; split it into smaller ones"
    return (
        f"internal error ({type(error).__name__}: {error}); "
        "please report it, with the output under REGRAV_TRACEBACK=1"
    )


def deliver(result: Result | None, options: Namespace, job: Job) -> None:
    """Write a result as the options of ``add_output_options`` ask."""
    if result is None:
        return
    given = vars(options)
    if picture := given.get("plot"):
        if result.plot is None:
            raise UsageError("this run has nothing to plot")
        from .plots import render_plot

        job.write(picture, render_plot(result.plot, picture.picture_format))
    job.write(given.get("output"), result.render(given.get("format"), given.get("table")))


def _parse(parser: ArgumentParser, argv: Sequence[str] | None) -> Namespace:
    """Let options stand between the files, which argparse allows only without subcommands."""
    if parser._subparsers is None:
        return parser.parse_intermixed_args(argv)
    return parser.parse_args(argv)


def _declare_files(options: Namespace, job: Job) -> None:
    values = [
        item
        for value in vars(options).values()
        for item in (value if isinstance(value, list | tuple) else [value])
    ]
    inputs = [job.reads(value) for value in values if isinstance(value, InputPath)]
    if inputs.count("-") > 1:
        raise UsageError("only one input can be standard input (-)")
    for value in values:
        if isinstance(value, OutputPath):
            job.will_write(value)


@contextmanager
def _warnings_as_lines(job: Job) -> Iterator[None]:
    seen: set[str] = set()

    def show(message: Warning | str, *_: object, **__: object) -> None:
        if str(message) not in seen:
            seen.add(str(message))
            if isinstance(message, FormatWarning):
                job.warn(message.cause, message.path, message.line)
            else:
                job.warn(str(message))

    with warnings.catch_warnings():
        warnings.simplefilter("always", FormatWarning)
        warnings.simplefilter("ignore", DeprecationWarning)
        warnings.simplefilter("ignore", PendingDeprecationWarning)
        warnings.showwarning = show
        yield
