"""netadjust by least squares on simulated networks, beside two plain solutions in SciPy.

Each is a whole process, from CSV to CSV, on one thread. The baselines form the same normal
equations and then either invert them densely (LAPACK) or factorize them with SuperLU and solve for
the inverse column by column. Where that would take too long, a sample of columns is timed.
"""

import csv
import os
import sys
import tempfile
import time
from pathlib import Path

import measure
import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import splu

SCALE, NOISE = 1.0004, 0.02
SAMPLE = 48  # columns of the inverse
DENSE_LIMIT = 5000
# Stations, ties, and how many of the ties join any two stations rather than neighbours.
CASES = [
    (500, 6000, 0),
    (5000, 60_000, 0),
    (5000, 60_000, 55_000),
    (100_000, 500_000, 0),
    (100_000, 500_000, 1000),
]


def simulate(folder: Path, stations: int, ties: int, distant: int) -> None:
    """Stations on a square grid, tied up to two steps away; one in a hundred is control."""
    random, side = np.random.default_rng(1), round(stations**0.5)
    start = np.concatenate([np.arange(stations), random.integers(0, stations, ties - stations)])
    steps = random.choice([1, 2, side - 1, side, side + 1, 2 * side], ties)
    steps[:stations] = 1
    steps[ties - distant :] = random.integers(1, stations, distant)
    end = np.where(start + steps < stations, start + steps, np.abs(start - steps))
    end = np.where(end == start, start - 1, end)
    gravity = 979_000 + random.normal(0, 100, stations)
    measured = (gravity[end] - gravity[start]) / SCALE + random.normal(0, NOISE, ties)
    rows = (f"S{i},S{j},{dg:.4f}\n" for i, j, dg in zip(start, end, measured, strict=True))
    (folder / "ties.csv").write_text("from,to,dg_mgal\n" + "".join(rows))
    known = (f"S{i},{gravity[i]:.4f}\n" for i in random.permutation(stations)[: stations // 100])
    (folder / "control.csv").write_text("station,g_mgal\n" + "".join(known))


def read(path: Path) -> list[list[str]]:
    with path.open() as stream:
        return list(csv.reader(stream))[1:]


def baseline(kind: str, folder: Path) -> None:
    """Write gravity and standard errors, and the seconds that the columns left out would take."""
    ties, known = read(folder / "ties.csv"), dict(read(folder / "control.csv"))
    names = sorted({name for tie in ties for name in tie[:2]} - set(known))
    number = {name: index for index, name in enumerate([*names, *known])}
    ends = [number[name] for tie in ties for name in tie[:2]]
    signs = sparse.csc_array(([-1.0, 1.0] * len(ties), (np.arange(len(ends)) // 2, ends)))
    measured = np.array([float(tie[2]) for tie in ties])
    design = sparse.hstack([signs[:, : len(names)], sparse.csc_array(-measured[:, None])]).tocsc()
    observed = measured - signs[:, len(names) :] @ (np.array([*known.values()], float) - 979_000)
    normal, spared = (design.T @ design).tocsc(), 0.0
    if kind == "dense":
        inverse = linalg.inv(normal.toarray(), overwrite_a=True)
        values, cofactors = inverse @ (design.T @ observed), inverse.diagonal()
    else:
        factor = splu(normal, "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
        values, began = factor.solve(design.T @ observed), time.perf_counter()
        cofactors = factor.solve(np.eye(len(values), SAMPLE)).diagonal()
        spared = (time.perf_counter() - began) * (len(values) / SAMPLE - 1)
    variance = np.sum((design @ values - observed) ** 2) / (len(ties) - len(values))
    rows = zip(names, values + 979_000, np.sqrt(variance * cofactors), strict=False)
    with (folder / f"{kind}.csv").open("w") as stream:
        csv.writer(stream).writerows([("station", "g_mgal", "sigma_mgal"), *rows])
    (folder / "spared").write_text(str(spared))


def compare(folder: Path, stations: int, distant: int) -> list[str]:
    repeat = 2 if stations <= DENSE_LIMIT else 1
    inputs = folder / "ties.csv", folder / "control.csv"
    options = "--method", "least-squares", "--format", "csv", "-q", "-o", folder / "ours.csv"
    ours = measure.process(measure.tool("netadjust"), *inputs, *options, repeat=repeat)
    cells, reference = [usage(ours), "", ""], "sparse"
    if not distant or stations > DENSE_LIMIT:
        plain = measure.process(sys.executable, __file__, "sparse", folder)
        spared = float((folder / "spared").read_text())
        cells[2] = f"{usage(plain)}; about {plain.seconds + spared:,.1f} s"
    if stations <= DENSE_LIMIT:
        cells[1] = usage(measure.process(sys.executable, __file__, "dense", folder))
        reference = "dense"
    results = {row[0]: row[1:3] for row in read(folder / "ours.csv")}
    pairs = [(results[row[0]], row[1:]) for row in read(folder / f"{reference}.csv")]
    return [*cells, f"{np.ptp(np.array(pairs, float), axis=1).max():.0e}"]


def usage(used: measure.Usage) -> str:
    return f"{used.seconds:.2f} s, {used.megabytes:.0f} MB"


def main() -> None:
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    rows = []
    with tempfile.TemporaryDirectory() as name:
        for stations, ties, distant in CASES:
            simulate(Path(name), stations, ties, distant)
            sizes = f"{stations:,} / {ties:,}", f"{distant:,}"
            rows.append([*sizes, *compare(Path(name), stations, distant)])
    headers = [
        *("stations / ties", "long ties", "netadjust, every σ and residual test"),
        *("dense inverse", f"SuperLU, {SAMPLE} σ; every σ", "largest difference (mGal)"),
    ]
    measure.show("Least squares on simulated networks", headers, rows)


if __name__ == "__main__":
    if len(sys.argv) > 1:
        baseline(sys.argv[1], Path(sys.argv[2]))
    else:
        main()
