import json
import os
import stat
import subprocess
import sys

import numpy as np
import pytest

from regrav.geodesy.errors import GeodesyError
from regrav.tools import cli

TABLE = cli.ResultTable(
    {"station": ["010176", "=1+1"], "g_mgal": np.array([0.1 + 0.2, np.nan])}, {"g_mgal": ".3f"}
)


def tool(*arguments, work=None):
    parser = cli.make_parser("demo", "a summary", "A description.", ["demo in.csv"])
    parser.add_argument("inputs", nargs="*", type=cli.InputPath)
    parser.add_argument("--also", type=cli.OutputPath)
    cli.add_output_options(parser, ["stations"], "a line")

    def compute(options, job):
        if options.also:
            job.write(options.also, "new")
        if work:
            work(job)
        return cli.Result(
            {"stations": TABLE},
            {"count": np.int64(2), "rms": np.nan},
            plot=lambda figure: figure.subplots().semilogy([1, 1000], label="$"),
        )

    return cli.run(parser, compute, [str(argument) for argument in arguments])


def raising(error):
    def work(job):
        raise error

    return work


def test_the_three_formats(capsys):
    assert tool("--format", "csv") == 0
    assert capsys.readouterr().out == "station,g_mgal\n010176,0.30000000000000004\n'=1+1,\n"
    tool("--format", "json")
    assert json.loads(capsys.readouterr().out) == {
        "stations": [
            {"station": "010176", "g_mgal": 0.1 + 0.2},
            {"station": "=1+1", "g_mgal": None},
        ],
        "summary": {"count": 2, "rms": None},
    }
    tool()
    assert capsys.readouterr().out.split()[4:] == ["010176", "0.300", "=1+1", "count:", "2", "rms:"]


@pytest.mark.parametrize(
    ("error", "status", "said"),
    [
        (cli.DataError("cause", "f", 3), 1, "demo: f:3: cause\n"),
        (GeodesyError("two\nlines\x1b"), 1, "demo: two lines\\x1b\n"),
        (cli.UsageError("cause"), 2, "demo: cause\n"),
        (OSError(28, "No space left on device", "f"), 1, "demo: f: No space left on device\n"),
        (KeyboardInterrupt(), 130, ""),
    ],
)
def test_a_failure_is_one_line_and_leaves_old_files_whole(tmp_path, capsys, error, status, said):
    (tmp_path / "old").write_text("old")
    assert tool("--also", tmp_path / "old", "-o", tmp_path / "new", work=raising(error)) == status
    assert capsys.readouterr() == ("", said)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"old": "old"}


def test_quiet_hides_warnings_but_not_skipped_records(capsys):
    def work(job):
        job.warn("odd")
        job.skipped("station A: no data", "f", 2)

    assert tool("-q", work=work) == 3
    assert capsys.readouterr().err == "demo: f:2: station A: no data\n"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("in -o in", "also an input"),
        ("in -o link", "also an input"),
        ("-o out --also ./out", "two outputs"),
        ("-o missing/out", "folder does not exist"),
        ("-o .", "is a folder"),
        ("- -", "only one input"),
        ("--plot map.bmp", "must end in .png"),
        ("--form csv", "unrecognized"),
    ],
)
def test_bad_usage_is_refused_before_the_work(tmp_path, monkeypatch, capsys, arguments, cause):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in").touch()
    (tmp_path / "link").symlink_to("in")
    assert tool(*arguments.split(), work=raising(AssertionError())) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line


def test_links_permissions_and_devices_survive(tmp_path):
    (tmp_path / "real").touch(0o600)
    (tmp_path / "link").symlink_to("real")
    assert tool("--also", tmp_path / "link", "-o", os.devnull) == 0
    assert (tmp_path / "link").is_symlink()
    assert (tmp_path / "real").read_text() == "new"
    assert stat.S_IMODE((tmp_path / "real").stat().st_mode) == 0o600
    assert stat.S_ISCHR(os.stat(os.devnull).st_mode)


@pytest.mark.parametrize(
    ("ending", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_a_plot_is_the_same_bytes_each_time(tmp_path, ending, start):
    first, second = (tmp_path / f"{name}.{ending}" for name in "ab")
    assert tool("--plot", first) == tool("--plot", second) == 0
    assert first.read_bytes() == second.read_bytes()
    assert first.read_bytes().startswith(start)
    assert b"mathdefault" not in first.read_bytes()


def test_a_closed_pipe_ends_quietly():
    program = (
        "from regrav.tools.cli import *; parser = make_parser('demo', '', '', []);"
        "raise SystemExit(run(parser, lambda options, job: job.write(None, ['line\\n'] * 10**6)))"
    )
    with subprocess.Popen([sys.executable, "-c", program], stdout=-1, stderr=-1) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


def test_a_long_table_is_laid_out_as_a_short_one():
    def lines(repeats):
        columns = {"station": ["A", "010176", None], "g_mgal": [1.5, None, -978000.25]}
        table = cli.ResultTable(
            {name: own * repeats for name, own in columns.items()}, {"g_mgal": ".2f"}
        )
        return table.tabulated().splitlines()

    assert lines(400) == lines(1)[:2] + lines(1)[2:] * 400
