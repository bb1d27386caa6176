"""The plumbing that every tool shares. A tool is a parser and a function::

    def build_parser() -> ArgumentParser: ...
    def compute(options: Namespace, job: Job) -> Result: ...
    def main(argv: Sequence[str] | None = None) -> int:
        return run(build_parser(), compute, argv)

Nothing heavy is imported here, so that ``--help`` answers at once.
"""

from .errors import DataError, UsageError
from .job import Job
from .options import (
    InputPath,
    OutputPath,
    PlotPath,
    add_corrected_option,
    add_output_options,
    add_threads_option,
    count,
    density,
    density_fault,
    make_parser,
    non_negative,
    number,
    positive,
)
from .results import Result, ResultTable, run_date
from .running import run

__all__ = [
    "DataError",
    "InputPath",
    "Job",
    "OutputPath",
    "PlotPath",
    "Result",
    "ResultTable",
    "UsageError",
    "add_corrected_option",
    "add_output_options",
    "add_threads_option",
    "count",
    "density",
    "density_fault",
    "make_parser",
    "non_negative",
    "number",
    "positive",
    "run",
    "run_date",
]
