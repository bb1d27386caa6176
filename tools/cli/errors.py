"""Exit statuses, and the errors that a tool raises itself."""

from ...formats.errors import located

DONE = 0
BAD_DATA = 1
BAD_USAGE = 2
INCOMPLETE = 3
INTERRUPTED = 130  # as the shell reports SIGINT
CLOSED_PIPE = 141  # and SIGPIPE


class UsageError(Exception):
    """The command line asks for something impossible: status 2."""


class DataError(Exception):
    """The files are readable but cannot be used together: status 1."""

    def __init__(self, cause: str, path: str | None = None, line: int | None = None) -> None:
        super().__init__(located(cause, path, line))
