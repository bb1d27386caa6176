"""Timing and peak memory for the benchmarks, and the table that each one prints."""

import os
import platform
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from tabulate import tabulate

SHARED = Path(__file__).resolve().parents[2] / "shared"

# A child's peak memory starts from its parent's, so a small process stands in between.
_WATCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
status = subprocess.call(sys.argv[1:], stdout=subprocess.DEVNULL)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, status)
"""


@dataclass(frozen=True)
class Usage:
    seconds: float
    megabytes: float


def tool(command: str) -> str:
    """The installed script of a tool."""
    return str(Path(sys.executable).with_name(command))


def process(*command: object, repeat: int = 1, statuses: Sequence[int] = (0,)) -> Usage:
    """Best wall time and largest resident size of a whole process."""
    runs = []
    for _ in range(repeat):
        watcher = [sys.executable, "-S", "-c", _WATCHER, *map(str, command)]
        seconds, peak, status = subprocess.check_output(watcher, text=True).split()
        if int(status) not in statuses:
            raise SystemExit(f"{command[0]} ended with status {status}")
        runs.append((float(seconds), int(peak) / (1e6 if sys.platform == "darwin" else 1e6 / 1024)))
    return Usage(min(run[0] for run in runs), max(run[1] for run in runs))


def best_time(work: Callable[[], object], repeat: int = 3) -> float:
    """Best wall time of a call, in seconds."""
    times = []
    for _ in range(repeat):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def show(title: str, headers: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    machine = f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}"
    print(f"\n{title} ({machine})\n")
    print(tabulate(rows, headers, tablefmt="github", disable_numparse=True), flush=True)
