"""One run of a tool: what it says on standard error, what it reads and writes, how it ends."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from ...formats.errors import located
from ...geodesy.errors import GeodesyError
from .errors import DONE, INCOMPLETE, DataError, UsageError
from .outputs import Content, Outputs, check_writable, feeds_standard_input, same_file

PROGRESS_DELAY = 1.0  # s of work before a bar appears

_VISIBLE = {code: f"\\x{code:02x}" for code in (*range(32), *range(127, 160))} | {9: " ", 10: " "}


class Job:
    def __init__(self, command: str, quiet: bool = False) -> None:
        self.command = command
        self.quiet = quiet
        self.status = DONE
        self._inputs: list[str] = []
        self._targets: list[str] = []
        self._outputs = Outputs()

    def say(self, message: str) -> None:
        """One line on standard error, even under ``--quiet``."""
        print(f"{self.command}: {message.translate(_VISIBLE)}", file=sys.stderr)

    def note(self, message: str, path: str | None = None, line: int | None = None) -> None:
        if not self.quiet:
            self.say(located(f"note: {message}", path, line))

    def warn(self, message: str, path: str | None = None, line: int | None = None) -> None:
        if not self.quiet:
            self.say(located(f"warning: {message}", path, line))

    def skipped(self, message: str, path: str | None = None, line: int | None = None) -> None:
        """Name a record that could not be computed. The run goes on, and ends with status 3."""
        self.status = INCOMPLETE
        self.say(located(message, path, line))

    @contextmanager
    def blaming(self, path: str, lines: Sequence[int] = ()) -> Iterator[None]:
        """Give a GeodesyError the file that it is about, and the line of its ``index``."""
        try:
            yield
        except GeodesyError as error:
            known = error.index is not None and error.index < len(lines)
            line = int(lines[error.index or 0]) if known else None
            raise DataError(str(error), path, line) from None

    @contextmanager
    def progress(self, total: int, unit: str) -> Iterator[Callable[[int], object]]:
        """Yield a function that advances a bar, shown on a terminal once the work proves long."""
        if self.quiet or not sys.stderr.isatty():
            yield lambda done: None
            return
        from tqdm import tqdm

        with tqdm(
            total=total, unit=f" {unit}", desc=self.command, delay=PROGRESS_DELAY, leave=False
        ) as bar:
            yield bar.update

    def reads(self, path: str) -> str:
        """Declare an input that is not an ``InputPath`` argument, such as one named in a file."""
        for target in self._targets:
            _refuse_overwriting(path, target)
        self._inputs.append(path)
        return path

    def will_write(self, path: str) -> str:
        """Declare an output that is not an ``OutputPath`` argument, before the work starts."""
        for source in self._inputs:
            _refuse_overwriting(source, path)
        if any(same_file(path, target) for target in self._targets):
            raise UsageError(f"{path}: named for two outputs; give each its own file")
        check_writable(path)
        self._targets.append(path)
        return path

    def write(self, path: str | None, content: Content) -> None:
        """Write a file, or standard output for None or ``-``, once the run has succeeded."""
        self._outputs.write(self._declared(path or "-"), content)

    def stage(self, path: str) -> str:
        """For a library that writes by name: the temporary file that will become ``path``."""
        return self._outputs.stage(self._declared(path))

    def commit(self) -> None:
        self._outputs.commit()

    def discard(self) -> None:
        self._outputs.discard()

    def _declared(self, path: str) -> str:
        return path if path in self._targets else self.will_write(path)


def _refuse_overwriting(source: str, target: str) -> None:
    if same_file(source, target) or (source == "-" and feeds_standard_input(target)):
        raise UsageError(f"{target}: this output is also an input; choose another name")
