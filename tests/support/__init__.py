"""Paths and runners for the tests. Larger test-only code has its own module in this package."""

import csv
import importlib
import io
import json
import sys
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass
from pathlib import Path
from unittest import mock

import pytest

ROOT = Path(__file__).resolve().parents[2]
FIXTURES = ROOT / "fixtures"


def shared(relative):
    """A file of the reference material beside the checkout; skips the test where it is absent."""
    path = ROOT.parent / "shared" / relative
    if not path.exists():
        pytest.skip(f"needs ../shared/{relative}, which the repository may not hold")
    return path


@dataclass
class Run:
    status: int
    data: bytes
    err: str

    @property
    def out(self):
        return self.data.decode()

    @property
    def rows(self):
        return list(csv.DictReader(io.StringIO(self.out)))

    @property
    def json(self):
        return json.loads(self.out)

    def error(self, status=1):
        """The single line of a refusal."""
        assert self.status == status, self.err
        assert len(self.err.splitlines()) == 1, self.err
        assert "internal error" not in self.err
        return self.err.strip()


def run(command, *arguments, stdin=b""):
    """Run a tool in this process, as the shell would."""
    module = importlib.import_module("regrav.tools." + command.replace("-", "_"))
    source = io.TextIOWrapper(io.BytesIO(stdin.encode() if isinstance(stdin, str) else stdin))
    out, err = io.TextIOWrapper(io.BytesIO(), encoding="utf-8"), io.StringIO()
    with mock.patch.object(sys, "stdin", source), redirect_stdout(out), redirect_stderr(err):
        status = module.main([str(argument) for argument in arguments])
    out.flush()
    return Run(status, out.buffer.getvalue(), err.getvalue())


def executable(command):
    """The installed script of a tool, for tests that need a process of its own."""
    return str(Path(sys.executable).with_name(command))
